#include "eval/compare.h"

#include <assert.h>
#include <math.h>

#include "eval/decline.h"

/* A time without a zone may be in any, so it has no sure order with one this close. */
#define ZONE_MARGIN_SECONDS (2.0 * 24 * 3600)

/* XML Schema's own margin, which is enough where no other engine must agree. */
#define WIDEST_ZONE_SECONDS (14.0 * 3600)

/* The work of finding two languages in their order. */
enum { LANGUAGE_STEPS = 8 };

static lt_relation relate_reals(double a, double b)
{
    if (a == b)
        return LT_EQUAL;
    return a < b ? LT_LESS : LT_GREATER;
}

static lt_relation relate_texts(lt_run *run, lt_ref a, lt_ref b)
{
    lt_str x = lt_ref_term(a)->text;
    lt_str y = lt_ref_term(b)->text;
    lt_run_work(run, LT_MIN(x.len, y.len) / LT_BYTES_COMPARED);
    return relate_reals(lt_str_compare(x, y), 0);
}

static bool depends_on_zone(const lt_value *x, const lt_value *y, double margin)
{
    return x->type == y->type && x->zoned != y->zoned && fabs(x->real - y->real) <= margin;
}

static lt_relation relate_values(lt_run *run, lt_ref a, lt_ref b)
{
    const lt_value *x = lt_ref_value(a);
    const lt_value *y = lt_ref_value(b);
    lt_run_vet(run, a);
    lt_run_vet(run, b);
    lt_run_consult_on_pair(run, LT_ON_COMPARING, a, b);

    if (lt_value_is_number(x) && lt_value_is_number(y))
        return isnan(x->real) || isnan(y->real) ? LT_UNORDERED
                                                : relate_reals(lt_number_compare(x, y), 0);
    if (x->type != y->type)
        return LT_INCOMPARABLE;
    if (x->type == LT_STRING)
        return relate_texts(run, a, b);
    if (x->type != LT_BOOLEAN && !lt_value_is_date(x))
        return LT_INCOMPARABLE;
    if (depends_on_zone(x, y, ZONE_MARGIN_SECONDS))
        lt_run_doubt(run, LT_DOUBT_MIXED_ZONES, a);
    return relate_reals(x->real, y->real);
}

/* By value; failing that, in the way that the endpoint is known to go beyond the standard. */
static lt_relation relate(lt_run *run, lt_ref a, lt_ref b, lt_purpose purpose)
{
    lt_relation found = relate_values(run, a, b);
    if (found != LT_INCOMPARABLE || a == b || !run->dialect->relate_types)
        return found;
    return run->dialect->relate_types(lt_ref_operand(a), lt_ref_operand(b), purpose);
}

/* Whether two terms that have no order are known to differ. */
static bool surely_differ(lt_run *run, lt_ref a, lt_ref b)
{
    lt_value_type x = lt_ref_value(a)->type;
    lt_value_type y = lt_ref_value(b)->type;
    if (x == LT_NOT_LITERAL || y == LT_NOT_LITERAL || x == LT_TAGGED || y == LT_TAGGED)
        return true;
    if (run->dialect->own_answers && (lt_ref_value(a)->malformed || lt_ref_value(b)->malformed))
        return false;
    if (x == LT_OPAQUE || y == LT_OPAQUE)
        lt_run_decline(run, LT_GAP_UNKNOWN_VALUE, x == LT_OPAQUE ? a : b);
    /* Here the standard gives an error, and lets engines give false instead. */
    lt_run_doubt(run, LT_DOUBT_EQUAL_ACROSS_TYPES, a);
    return x != LT_FOREIGN && y != LT_FOREIGN;
}

static bool satisfies(lt_relation found, lt_op op)
{
    switch (op) {
    case LT_OP_EQ: return found == LT_EQUAL;
    case LT_OP_NE: return found != LT_EQUAL;
    case LT_OP_LT: return found == LT_LESS;
    case LT_OP_GT: return found == LT_GREATER;
    case LT_OP_LE: return found == LT_LESS || found == LT_EQUAL;
    default: assert(op == LT_OP_GE); return found == LT_GREATER || found == LT_EQUAL;
    }
}

lt_ref lt_run_compare(lt_run *run, lt_op op, lt_ref a, lt_ref b)
{
    assert(a && b);
    if (run->dialect->own_answers &&
        depends_on_zone(lt_ref_value(a), lt_ref_value(b), WIDEST_ZONE_SECONDS))
        return LT_UNBOUND;
    lt_relation found = relate(run, a, b, lt_op_is_ordering(op) ? LT_FOR_ORDER : LT_FOR_EQUALITY);
    if (found == LT_INCOMPARABLE) {
        if (lt_op_is_ordering(op))
            return lt_run_type_error(run, lt_ref_value(b)->type == LT_OPAQUE ? b : a);
        if (a != b && !surely_differ(run, a, b))
            return LT_UNBOUND;
        found = a == b ? LT_EQUAL : LT_UNORDERED;
    }
    return lt_run_boolean(run, satisfies(found, op));
}

/* ORDER BY has unbound values first, then blank nodes, IRIs and literals. */
static int rank_of(lt_ref ref)
{
    static const int ranks[] = {[LT_BLANK] = 1, [LT_IRI] = 2, [LT_LITERAL] = 3, [LT_VARIABLE] = 0};
    return ref ? ranks[lt_ref_term(ref)->kind] : 0;
}

static lt_value_type family_of(const lt_value *value)
{
    return lt_value_is_number(value) ? LT_INTEGER : value->type;
}

/* Any order will do, as long as it is one. */
static lt_relation relate_arbitrarily(lt_run *run, lt_ref a, lt_ref b)
{
    lt_relation found = relate_reals(family_of(lt_ref_value(a)), family_of(lt_ref_value(b)));
    if (found == LT_EQUAL)
        found = relate_texts(run, a, b);
    return found == LT_EQUAL ? relate_reals((double)a->number, (double)b->number) : found;
}

/* The order of two languages is the endpoint's own, and is sure only for what it has stored. */
static lt_relation relate_languages(lt_run *run, lt_ref a, lt_ref b)
{
    if (!a->stored || !b->stored || a->computed || b->computed)
        return LT_INCOMPARABLE;
    lt_run_work(run, LANGUAGE_STEPS);
    return lt_languages_relate(run->traversal->habits.languages, lt_ref_term(a)->language,
                               lt_ref_term(b)->language);
}

int lt_run_order(lt_run *run, lt_ref a, lt_ref b)
{
    lt_run_work(run, 1);
    if (a == b)
        return LT_EQUAL;
    if (a && b)
        lt_run_consult_on_pair(run, LT_ON_SORTING, a, b);
    if (!a || !b || rank_of(a) != rank_of(b))
        return relate_reals(rank_of(a), rank_of(b));

    const lt_term *x = lt_ref_term(a);
    const lt_term *y = lt_ref_term(b);
    if (x->kind == LT_IRI || (x->language.len && lt_str_equal_nocase(x->language, y->language)))
        return relate_texts(run, a, b);

    lt_relation found = x->language.len && y->language.len ? relate_languages(run, a, b)
                                                           : relate(run, a, b, LT_FOR_SORTING);
    if (found == LT_UNORDERED)
        lt_run_decline(run, LT_GAP_SORTED_NAN, a);
    if (found == LT_INCOMPARABLE)
        lt_run_doubt(run, LT_DOUBT_SORTED_TYPES, a);
    if (found == LT_EQUAL)
        lt_run_consult_on(run, LT_ON_MERGING, a);
    return found == LT_INCOMPARABLE ? relate_arbitrarily(run, a, b) : found;
}
