#include "httpd/builtin.h"

#include "httpd/gate.h"
#include "httpd/socache.h"

const char *lt_situation_header(apr_pool_t *pool, lt_situation situation)
{
    return apr_pstrcat(
        pool, LT_LOOP_HEADER ": ", situation.stand_in == LT_VIRTUOSO_ANSWER ? "virtuoso" : "strict",
        situation.endpoint_down ? ", down" : "", situation.ask_by_row ? ", ask-by-row" : "", NULL);
}

lt_situation lt_situation_of(request_rec *r)
{
    const char *value = apr_table_get(r->headers_in, LT_LOOP_HEADER);
    return (lt_situation){ap_find_token(r->pool, value, "virtuoso") ? LT_VIRTUOSO_ANSWER
                          : ap_find_token(r->pool, value, "strict") ? LT_STRICT_ANSWER
                                                                    : LT_OWN_ANSWER,
                          ap_find_token(r->pool, value, "down"),
                          ap_find_token(r->pool, value, "ask-by-row")};
}

lt_reason lt_builtin_run(lt_exchange *x, lt_situation situation, lt_str *answer)
{
    const lt_config *config = x->config;
    const lt_plan *plan = x->assessment.plan;
    lt_traversal traversal = config->traversal;
    /* A service of its own has no endpoint to leave the dear queries to. */
    if (!lt_config_has(config, LT_SET_LOOKUPS))
        traversal.budget.lookups =
            lt_budget_default(config->policy.threshold).lookups *
            (situation.stand_in == LT_OWN_ANSWER ? config->outage_factor : 1);
    traversal.stand_in = situation.stand_in;
    traversal.ask_by_row = situation.ask_by_row;
    traversal.patient = situation.endpoint_down || situation.stand_in == LT_OWN_ANSWER;
    if (situation.endpoint_down)
        traversal.budget = lt_budget_scale(traversal.budget, config->outage_factor);
    /* With no endpoint to differ from, any rows that LIMIT allows are better than none. */
    traversal.any_slice |= situation.stand_in == LT_OWN_ANSWER ||
                           (situation.endpoint_down && plan->query->select.offset <= 0);
    traversal.cache.store = lt_socache_store(x->r);
    traversal.gate = lt_gate_open(x->r);

    lt_outcome outcome;
    lt_traverse(&outcome, x->r->pool, plan, x->format, &traversal);
    lt_gate_close(&traversal.gate);
    x->cache = outcome.cache;
    if (outcome.reason)
        x->detail = apr_pstrdup(x->r->pool, outcome.error.message);
    else
        x->actual = outcome.lookups;
    *answer = outcome.body;
    return outcome.reason;
}
