#include "eval/functions/arithmetic.h"

#include "eval/decline.h"

enum { ARITHMETIC_STEPS = 8 };

static lt_id intern_number(lt_run *run, const lt_value *number)
{
    lt_run_charge(run, LT_SHORT_TEXT_BYTES);
    lt_term term = lt_number_term(run->pool, number, false);
    return lt_run_intern(run, &term);
}

lt_id lt_run_integer(lt_run *run, int64_t value)
{
    return intern_number(run, &(lt_value){.type = LT_INTEGER, .digits = value});
}

lt_id lt_run_arithmetic(lt_run *run, char sign, lt_id a, lt_id b)
{
    const lt_value *x = lt_run_value(run, a);
    const lt_value *y = lt_run_value(run, b);
    if (!lt_value_is_number(x) || !lt_value_is_number(y))
        return lt_run_type_error(run, "arithmetic on", lt_value_is_number(x) ? b : a);

    lt_run_vet(run, a);
    lt_run_vet(run, b);
    lt_value result;
    lt_run_work(run, ARITHMETIC_STEPS);
    lt_arithmetic outcome = lt_number_apply(sign, x, y, &result);
    if (outcome == LT_INEXACT)
        lt_run_decline(run, "this arithmetic on", a);

    lt_case c = {.first = lt_run_operand(run, a),
                 .second = lt_run_operand(run, b),
                 .sign = sign,
                 .result = outcome == LT_EXACT ? &result : NULL};
    lt_run_consult(run, LT_ON_ARITHMETIC, &c);
    return c.result ? intern_number(run, &result) : LT_UNBOUND;
}
