/* Virtuoso compares literals of any two types, where the standard has an error. For most pairs the
 * outcome depends on whether it uses an index. These are the ones where it does not. */
#include "endpoint/virtuoso/virtuoso.h"

#include "rdf/likeness.h"

static bool is_text(const lt_operand *operand)
{
    return operand->value.type == LT_STRING || operand->value.type == LT_TAGGED;
}

static bool are_unlike(const lt_term *a, const lt_term *b)
{
    lt_likeness x = lt_likeness_of(a);
    lt_likeness y = lt_likeness_of(b);
    if (lt_str_equal(a->text, b->text))
        return false;
    return x.kind != y.kind || x.kind == LT_LIKE_TEXT || x.value != y.value;
}

/* A filter takes a text to be greater than any number or date. */
static bool is_below(const lt_operand *a, const lt_operand *b)
{
    return (lt_value_is_number(&a->value) || lt_value_is_date(&a->value)) && is_text(b);
}

/* ORDER BY has simple literals, then those with a language, then numbers. The order of two
 * languages is the one in which they were loaded. */
static bool sorts_before(const lt_operand *a, const lt_operand *b)
{
    if (is_text(a) && lt_value_is_number(&b->value))
        return true;
    return a->value.type == LT_STRING && !a->term.datatype.len && b->value.type == LT_TAGGED;
}

lt_relation lt_virtuoso_relate_types(const lt_operand *a, const lt_operand *b, lt_purpose purpose)
{
    if (purpose == LT_FOR_EQUALITY)
        return are_unlike(&a->term, &b->term) ? LT_UNORDERED : LT_INCOMPARABLE;
    bool (*precedes)(const lt_operand *, const lt_operand *) =
        purpose == LT_FOR_ORDER ? is_below : sorts_before;
    if (precedes(a, b))
        return LT_LESS;
    return precedes(b, a) ? LT_GREATER : LT_INCOMPARABLE;
}
