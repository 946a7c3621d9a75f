#include "eval/functions/arithmetic.h"

#include <math.h>

#include "eval/decline.h"
#include "eval/functions/functions.h"

enum { ARITHMETIC_STEPS = 8 };

lt_ref lt_run_number(lt_run *run, const lt_value *number)
{
    lt_run_charge(run, 2 * LT_SHORT_TEXT_BYTES);
    if (lt_value_is_floating(number))
        lt_run_work(run, LT_CONVERTING_STEPS);
    lt_term term = lt_number_term(run->pool, number, false);
    return lt_run_intern(run, &term);
}

lt_ref lt_run_integer(lt_run *run, int64_t value)
{
    return lt_run_number(run, &(lt_value){.type = LT_INTEGER, .digits = value});
}

/* For integers and decimals. Each engine has its own number of places. */
static lt_arithmetic divide(const lt_run *run, const lt_value *x, const lt_value *y,
                            lt_value *result)
{
    const lt_computing *computing = &run->dialect->computing;
    if (computing->divides_whole && x->type == LT_INTEGER && y->type == LT_INTEGER) {
        if (!y->digits)
            return LT_UNDEFINED;
        lt_wide quotient = x->digits / y->digits;
        *result = (lt_value){.type = LT_INTEGER, .digits = quotient, .real = (double)quotient};
        return LT_EXACT;
    }
    int places = computing->quotient_places;
    return lt_number_divide(x, y, places ? places : LT_MAX_PLACES, result);
}

lt_ref lt_run_arithmetic(lt_run *run, char sign, lt_ref a, lt_ref b)
{
    const lt_value *x = lt_ref_value(a);
    const lt_value *y = lt_ref_value(b);
    if (!lt_value_is_number(x) || !lt_value_is_number(y))
        return lt_run_type_error(run, lt_value_is_number(x) ? b : a);

    lt_run_vet(run, a);
    lt_run_vet(run, b);
    lt_value result;
    lt_run_work(run, ARITHMETIC_STEPS);
    bool exact = !lt_value_is_floating(x) && !lt_value_is_floating(y);
    lt_arithmetic outcome =
        sign == '/' && exact ? divide(run, x, y, &result) : lt_number_apply(sign, x, y, &result);
    if (outcome == LT_INEXACT)
        lt_run_decline(run, LT_GAP_NUMBER_RANGE, a);
    if (outcome == LT_ROUNDED && sign == '/' && !run->dialect->computing.quotient_places)
        lt_run_doubt(run, LT_DOUBT_ENDLESS_QUOTIENT, a);

    lt_case c = {.first = lt_ref_operand(a),
                 .second = lt_ref_operand(b),
                 .sign = sign,
                 .result = outcome == LT_UNDEFINED ? NULL : &result};
    lt_run_consult(run, LT_ON_ARITHMETIC, &c);
    if (!c.result)
        return LT_UNBOUND;
    lt_ref ref = lt_run_number(run, &result);
    /* The rules on reading are for how the endpoint stores a decimal, and this one it computes. */
    if (sign == '/' && result.type == LT_DECIMAL)
        ref->vetted = true;
    return ref;
}

lt_ref lt_function_abs(lt_run *run, const lt_arguments *call)
{
    bool negative = signbit(lt_ref_value(call->refs[0])->real);
    return lt_run_arithmetic(run, '*', call->refs[0], lt_run_integer(run, negative ? -1 : 1));
}

lt_ref lt_function_round(lt_run *run, const lt_arguments *call)
{
    lt_ref ref = call->refs[0];
    if (!lt_value_is_number(lt_ref_value(ref)))
        return lt_run_type_error(run, ref);
    lt_run_vet(run, ref);

    lt_rounding way = LT_TO_NEAREST;
    if (call->op != LT_OP_ROUND)
        way = call->op == LT_OP_CEIL ? LT_UPWARD : LT_DOWNWARD;
    lt_value rounded;
    if (lt_number_round(lt_ref_value(ref), way, &rounded) != LT_EXACT)
        lt_run_decline(run, LT_GAP_NUMBER_RANGE, ref);
    return lt_run_number(run, &rounded);
}
