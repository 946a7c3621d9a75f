/* Equality and order of terms. */
#include "eval/run.h"

#include <math.h>

enum { UNORDERED = 2, INCOMPARABLE = 3 };

static int sign_of(int order)
{
    return (order > 0) - (order < 0);
}

static int compare_text(lt_run *run, const lt_known *a, const lt_known *b)
{
    lt_run_work(run, LT_MIN(a->term.text.len, b->term.text.len) / 256);
    return sign_of(lt_str_compare(a->term.text, b->term.text));
}

/* -1, 0 or 1 where the standard compares two literals by value. */
static int compare_values(lt_run *run, lt_id left, lt_id right)
{
    const lt_known *a = lt_run_term(run, left), *b = lt_run_term(run, right);
    const lt_value *x = &a->value, *y = &b->value;
    if (run->virtuoso) {
        lt_virtuoso_check(run, left);
        lt_virtuoso_check(run, right);
    }
    if (lt_value_is_number(x) && lt_value_is_number(y)) {
        /* Virtuoso promotes and rounds its own way, which shows when numbers are close. */
        if (run->virtuoso && LT_MAX(x->type, y->type) >= LT_FLOAT && left != right &&
            fabs(x->real - y->real) <= 1e-6 * fabs(x->real) &&
            !(x->real == y->real && x->real * 1024 == floor(x->real * 1024)))
            lt_run_doubt(run, "comparing numbers as close as", left);
        return lt_number_compare(x, y);
    }
    if (x->type != y->type)
        return INCOMPARABLE;
    if (x->type == LT_STRING && run->virtuoso && a->term.datatype.len != b->term.datatype.len)
        lt_run_doubt(run, "comparing xsd:string with a simple literal such as",
                     a->term.datatype.len ? right : left);
    if (x->type == LT_STRING)
        return compare_text(run, a, b);
    if (x->type != LT_BOOLEAN && x->type != LT_DATE && x->type != LT_DATE_TIME)
        return INCOMPARABLE;
    /* A time without a zone may be in any. */
    if (x->zoned != y->zoned && fabs(x->real - y->real) <= 2 * 24 * 3600)
        lt_run_doubt(run, "comparing times with and without a zone, such as", left);
    return (x->real > y->real) - (x->real < y->real);
}

/* Whether two terms that have no order are known to differ. */
static bool surely_differ(lt_run *run, lt_id left, lt_id right)
{
    lt_value_type x = lt_run_term(run, left)->value.type, y = lt_run_term(run, right)->value.type;
    if (x == LT_NOT_LITERAL || y == LT_NOT_LITERAL || x == LT_TAGGED || y == LT_TAGGED) {
        if (run->virtuoso && x != y &&
            lt_str_equal(lt_run_term(run, left)->term.text, lt_run_term(run, right)->term.text))
            lt_run_doubt(run, "the equality of terms with the text of", left);
        return true;
    }
    /* Here the standard gives an error, and lets engines give false instead. */
    if (run->traversal->stand_in != LT_OWN_ANSWER || x == LT_OPAQUE || y == LT_OPAQUE)
        lt_run_doubt(run, "the equality of another type with", left);
    return x != LT_FOREIGN && y != LT_FOREIGN;
}

lt_id lt_run_compare(lt_run *run, lt_op op, lt_id a, lt_id b)
{
    int order = compare_values(run, a, b);
    if (run->virtuoso && lt_run_term(run, a)->value.type == LT_BOOLEAN && op >= LT_OP_LT)
        lt_run_doubt(run, "the order of", a);
    if (order == INCOMPARABLE && (op == LT_OP_EQ || op == LT_OP_NE)) {
        if (a != b && !surely_differ(run, a, b))
            return 0;
        order = a == b ? 0 : UNORDERED;
    }
    if (order == INCOMPARABLE)
        return lt_run_type_error(run, "comparing",
                                 lt_run_term(run, b)->value.type == LT_OPAQUE ? b : a);
    bool holds = order == 0    ? op == LT_OP_EQ || op == LT_OP_LE || op == LT_OP_GE
                 : order == -1 ? op == LT_OP_NE || op == LT_OP_LT || op == LT_OP_LE
                 : order == 1  ? op == LT_OP_NE || op == LT_OP_GT || op == LT_OP_GE
                               : op == LT_OP_NE;
    return run->booleans[holds];
}

int lt_run_order(lt_run *run, lt_id left, lt_id right)
{
    const lt_known *a = lt_run_term(run, left), *b = lt_run_term(run, right);
    lt_run_work(run, 1);
    if (left == right || !left || !right)
        return (left != 0) - (right != 0);
    if (run->virtuoso && a->value.type == LT_BOOLEAN)
        lt_run_doubt(run, "the order of", left);
    bool own = run->traversal->stand_in == LT_OWN_ANSWER;
    if (a->term.kind != b->term.kind && !run->virtuoso)
        return a->term.kind < b->term.kind ? -1 : 1;
    if ((a->term.kind == LT_IRI && b->term.kind == LT_IRI) ||
        (a->value.type == LT_TAGGED && lt_str_equal_nocase(a->term.language, b->term.language)))
        return compare_text(run, a, b);
    int order = compare_values(run, left, right);
    if (order < UNORDERED)
        return order;
    if (!own || order == UNORDERED)
        lt_run_doubt(run, "the order of another kind of term and", left);
    /* Any order will do, as long as it is one. */
    int x = lt_value_is_number(&a->value) ? LT_INTEGER : (int)a->value.type,
        y = lt_value_is_number(&b->value) ? LT_INTEGER : (int)b->value.type;
    return x != y                              ? sign_of(x - y)
           : (order = compare_text(run, a, b)) ? order
           : left < right                      ? -1
                                               : 1;
}
