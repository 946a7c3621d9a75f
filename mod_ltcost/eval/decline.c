#include "eval/decline.h"

enum { MAX_QUOTED_BYTES = 300 };

/* `cause` opens the message. The operand may be NULL. */
static _Noreturn void give_up(lt_run *run, lt_reason reason, const char *cause, const lt_rule *rule,
                              const lt_operand *operand)
{
    lt_buf quoted = lt_buf_make(run->pool, MAX_QUOTED_BYTES);
    if (operand) {
        lt_buf_puts(&quoted, ": ");
        lt_term_write(&quoted, &operand->term);
    }
    lt_str term = lt_buf_str(&quoted);
    run->outcome->rule = rule;
    lt_run_stop(run, reason, "%s %s (rule %s)%.*s", cause, rule->meaning, rule->name, (int)term.len,
                term.ptr);
}

void lt_run_decline(lt_run *run, lt_gap gap, lt_ref ref)
{
    give_up(run, LT_REASON_VALUE, "traversal has no answer for", &lt_gaps[gap],
            lt_ref_operand(ref));
}

void lt_run_doubt(lt_run *run, lt_doubt doubt, lt_ref ref)
{
    if (!run->dialect->own_answers)
        give_up(run, LT_REASON_VALUE, "engines differ on", &lt_doubts[doubt], lt_ref_operand(ref));
}

void lt_run_decline_by(lt_run *run, const lt_rule *rule, lt_occasion occasion, const lt_case *c)
{
    give_up(run, occasion == LT_ON_UNBOUND_JOIN ? LT_REASON_UNBOUND : LT_REASON_VALUE,
            "the endpoint may depart from the standard on", rule, c->first);
}

void lt_run_consult_on_equals(lt_run *run, lt_occasion occasion, lt_id id)
{
    if (!lt_run_has_rules(run, occasion))
        return;
    lt_ref ref = lt_run_decode(run, id);
    lt_case c = {.first = &ref->operand,
                 .algebra = run->plan->algebra,
                 .mixed = ref->computed && ref->stored};
    if (c.mixed && occasion == LT_ON_GROUPING)
        lt_run_work(run, run->plan->query->text.len / LT_BYTES_DECODED);
    lt_run_consult(run, occasion, &c);
}

void lt_run_vet(lt_run *run, lt_ref ref)
{
    if (!ref)
        return;
    if (!ref->vetted && ref->operand.term.datatype.len)
        lt_run_consult_on(run, LT_ON_READING, ref);
    ref->vetted = true;
}

lt_ref lt_run_type_error(lt_run *run, lt_ref ref)
{
    lt_run_consult_on(run, LT_ON_TYPE_ERROR, ref);
    if (lt_ref_value(ref)->type == LT_OPAQUE)
        lt_run_decline(run, LT_GAP_UNKNOWN_VALUE, ref);
    return LT_UNBOUND;
}

void lt_run_lack_habit(lt_run *run, lt_str what, const lt_format *format)
{
    lt_run_stop(run, LT_REASON_VALUE, "it is not known how the endpoint writes %.*s in %s",
                LT_STR_ARG(what), format ? format->type : "STR");
}

lt_str lt_run_spell(lt_run *run, lt_ref ref, const lt_format *format)
{
    if (!run->dialect->spell || !ref->operand.term.datatype.len)
        return ref->operand.term.text;
    lt_case c = {.first = &ref->operand,
                 .format = format,
                 .spelling = run->traversal->habits.spelling,
                 .only_written = true};
    if (!format && ref->stored && lt_value_is_floating(&ref->operand.value)) {
        lt_str query = run->plan->query->text;
        lt_run_work(run, 1 + query.len / LT_BYTES_SEARCHED);
        c.stored = !lt_str_find(query, ref->operand.term.text);
    }
    if (!ref->vetted)
        lt_run_consult(run, LT_ON_READING, &c);
    lt_run_consult(run, LT_ON_SPELLING, &c);
    if (run->dialect->has_habits &&
        lt_spelling_lacks_literal(&c.spelling, format, &c.first->term, &c.first->value))
        lt_run_lack_habit(run, c.first->term.datatype, format);
    lt_run_charge(run, LT_SHORT_TEXT_BYTES);
    return run->dialect->spell(run->pool, &c);
}
