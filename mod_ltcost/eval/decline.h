/* Giving up over a value: by one of the common rules, or by one of the dialect's.
 * Private to eval/. */
#ifndef LT_EVAL_DECLINE_H
#define LT_EVAL_DECLINE_H

#include "endpoint/common_rules.h"
#include "eval/terms.h"

/* Gives up, since the evaluator has no answer for this term. */
_Noreturn void lt_run_decline(lt_run *run, lt_gap gap, lt_ref ref);

/* Gives up, since engines differ on this term. It returns where no other engine must agree. */
void lt_run_doubt(lt_run *run, lt_doubt doubt, lt_ref ref);

/* Gives up because of one of the dialect's rules. */
_Noreturn void lt_run_decline_by(lt_run *run, const lt_rule *rule, lt_occasion occasion,
                                 const lt_case *c);

static inline bool lt_run_has_rules(const lt_run *run, lt_occasion occasion)
{
    return run->dialect->value_rules && run->dialect->value_rules[occasion];
}

/* Gives up if one of the dialect's rules applies. */
static inline void lt_run_consult(lt_run *run, lt_occasion occasion, const lt_case *c)
{
    const lt_rule *rule = lt_dialect_value_rule(run->dialect, occasion, c);
    if (rule)
        lt_run_decline_by(run, rule, occasion, c);
}

/* The same for a case of one term, and of two. */
static inline void lt_run_consult_on(lt_run *run, lt_occasion occasion, lt_ref ref)
{
    lt_run_consult(run, occasion, &(lt_case){.first = lt_ref_operand(ref)});
}

static inline void lt_run_consult_on_pair(lt_run *run, lt_occasion occasion, lt_ref a, lt_ref b)
{
    lt_case c = {.first = lt_ref_operand(a), .second = lt_ref_operand(b)};
    lt_run_consult(run, occasion, &c);
}

/* The same for a term that stands for others that equal it: LT_ON_REPEATING or LT_ON_GROUPING. */
void lt_run_consult_on_equals(lt_run *run, lt_occasion occasion, lt_id id);

/* Gives up unless the endpoint is sure to hold the value that the term has. */
void lt_run_vet(lt_run *run, lt_ref ref);

/* A type error on a term: LT_UNBOUND, unless the endpoint may do something else. */
lt_ref lt_run_type_error(lt_run *run, lt_ref ref);

/* Gives up because it is not known how the endpoint writes something. NULL stands for STR(). */
_Noreturn void lt_run_lack_habit(lt_run *run, lt_str what, const lt_format *format);

/* The lexical form that the endpoint gives a term: in a format, or for NULL from STR(). */
lt_str lt_run_spell(lt_run *run, lt_ref ref, const lt_format *format);

#endif
