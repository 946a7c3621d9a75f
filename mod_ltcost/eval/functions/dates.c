/* The functions on dates and times. Each gives a part as it is written, whatever the zone. */
#include "eval/functions/functions.h"

#include "eval/decline.h"
#include "eval/functions/arithmetic.h"

enum { OFFSET_BYTES = sizeof "+01:00" - 1, FIELD_BYTES = sizeof "00:" - 1 };

/* Whether the argument has what the function asks for. If not, that is a type error. */
static bool has_part(lt_run *run, const lt_arguments *call, bool of_time)
{
    lt_ref ref = call->refs[0];
    const lt_value *value = lt_ref_value(ref);
    if (of_time ? value->type == LT_DATE_TIME : lt_value_is_date(value)) {
        lt_run_vet(run, ref);
        return true;
    }
    /* Some engines take a date for its midnight. */
    if (lt_value_is_date(value))
        lt_run_doubt(run, LT_DOUBT_TIME_OF_DATE, ref);
    lt_run_type_error(run, ref);
    return false;
}

/* Nothing, "Z" or the like of "+01:00". */
static lt_str zone_of(lt_ref date)
{
    lt_str text = lt_ref_term(date)->text;
    if (!lt_ref_value(date)->zoned)
        return LT_STR("");
    return lt_str_after(text, text.len - (lt_str_ends(text, LT_STR("Z")) ? 1 : OFFSET_BYTES));
}

static int two_digits(const char *text)
{
    return (text[0] - '0') * 10 + text[1] - '0';
}

lt_ref lt_function_part_of_date(lt_run *run, const lt_arguments *call)
{
    if (!has_part(run, call, false))
        return LT_UNBOUND;
    const lt_value *value = lt_ref_value(call->refs[0]);
    switch (call->op) {
    case LT_OP_YEAR: return lt_run_integer(run, value->year);
    case LT_OP_MONTH: return lt_run_integer(run, value->month);
    default: return lt_run_integer(run, value->day);
    }
}

lt_ref lt_function_part_of_time(lt_run *run, const lt_arguments *call)
{
    if (!has_part(run, call, true))
        return LT_UNBOUND;
    lt_str hours = lt_ref_term(call->refs[0])->text;
    lt_str_cut(&hours, 'T');
    hours.len -= zone_of(call->refs[0]).len;
    if (call->op == LT_OP_HOURS)
        return lt_run_integer(run,
                              lt_ref_value(call->refs[0])->at_24_hours ? 0 : two_digits(hours.ptr));

    lt_str minutes = lt_str_after(hours, FIELD_BYTES);
    if (call->op == LT_OP_MINUTES)
        return lt_run_integer(run, two_digits(minutes.ptr));

    lt_term written = lt_term_literal(lt_str_after(minutes, FIELD_BYTES), LT_STR(LT_XSD "decimal"));
    lt_value seconds = lt_value_of(&written);
    if (seconds.type != LT_DECIMAL)
        lt_run_decline(run, LT_GAP_NUMBER_RANGE, call->refs[0]);
    return lt_run_number(run, &seconds);
}

lt_ref lt_function_tz(lt_run *run, const lt_arguments *call)
{
    if (!has_part(run, call, true))
        return LT_UNBOUND;
    lt_str zone = zone_of(call->refs[0]);
    if (lt_str_ends(zone, LT_STR("00:00")))
        lt_run_doubt(run, LT_DOUBT_ZONE_OF_ZERO, call->refs[0]);
    return lt_run_string(run, zone, LT_UNBOUND);
}

lt_ref lt_function_timezone(lt_run *run, const lt_arguments *call)
{
    if (!has_part(run, call, true))
        return LT_UNBOUND;
    lt_str zone = zone_of(call->refs[0]);
    if (!zone.len)
        return lt_run_type_error(run, call->refs[0]);

    int hours = zone.len == OFFSET_BYTES ? two_digits(zone.ptr + 1) : 0;
    int minutes = zone.len == OFFSET_BYTES ? two_digits(zone.ptr + 1 + FIELD_BYTES) : 0;
    lt_buf text = lt_run_begin_text(run);
    if (!hours && !minutes)
        lt_buf_puts(&text, "PT0S");
    else
        lt_buf_puts(&text, zone.ptr[0] == '-' ? "-PT" : "PT");
    if (hours)
        lt_buf_printf(&text, "%dH", hours);
    if (minutes)
        lt_buf_printf(&text, "%dM", minutes);

    lt_term duration = *lt_ref_term(lt_run_end_text(run, &text, LT_UNBOUND));
    duration.datatype = LT_STR(LT_XSD "dayTimeDuration");
    return lt_run_intern(run, &duration);
}
