#include "httpd/builtin.h"

#include "eval/traverse.h"
#include "httpd/fetch_limits.h"
#include "httpd/socache.h"

const char *lt_situation_header(apr_pool_t *pool, lt_situation situation)
{
    return apr_pstrcat(pool, LT_LOOP_HEADER ": ", situation.profile->name,
                       situation.endpoint_down ? ", down" : "",
                       situation.habits.ask_by_row ? ", ask-by-row" : "", NULL);
}

static const lt_profile *profile_named_in(apr_pool_t *pool, const char *tokens)
{
    const lt_profile *profile;
    for (size_t i = 0; (profile = lt_profile_at(i)); i++)
        if (ap_find_token(pool, tokens, profile->name))
            return profile;
    return &lt_own_profile;
}

lt_situation lt_situation_of(request_rec *r)
{
    const char *tokens = apr_table_get(r->headers_in, LT_LOOP_HEADER);
    return (lt_situation){.profile = profile_named_in(r->pool, tokens),
                          .habits.ask_by_row = ap_find_token(r->pool, tokens, "ask-by-row"),
                          .endpoint_down = ap_find_token(r->pool, tokens, "down")};
}

static lt_budget budget_for(const lt_config *config, lt_situation situation)
{
    lt_budget budget = config->budget;
    if (!lt_config_has(config, LT_SET_LOOKUPS)) {
        budget.lookups = lt_budget_default(config->policy.threshold).lookups;
        /* A service of its own has no endpoint to leave the dear queries to. */
        if (situation.profile->own_answers)
            budget.lookups *= config->outage_factor;
    }
    return situation.endpoint_down ? lt_budget_scale(budget, config->outage_factor) : budget;
}

lt_reason lt_builtin_run(lt_exchange *x, lt_situation situation, lt_str *answer)
{
    const lt_config *config = x->config;
    const lt_plan *plan = x->assessment.plan;
    bool own = situation.profile->own_answers;

    lt_web_options web = config->web;
    web.patient = own || situation.endpoint_down;
    web.cache.store = lt_socache_store(x->r);
    web.limits = lt_fetch_limits_open(x->r);

    /* With no endpoint to differ from, any rows that LIMIT allows are better than none. */
    bool first_page_in_outage = situation.endpoint_down && plan->query->select.offset <= 0;
    lt_traversal traversal = {.source = lt_web_make(x->r->pool, &web),
                              .profile = situation.profile,
                              .habits = situation.habits,
                              .budget = budget_for(config, situation),
                              .any_slice = config->any_slice || own || first_page_in_outage};

    lt_outcome outcome;
    lt_traverse(&outcome, x->r->pool, plan, x->format, &traversal);
    lt_fetch_limits_close(&web.limits);
    x->cache = lt_web_cache_counts(traversal.source);
    if (outcome.reason)
        x->detail = apr_pstrdup(x->r->pool, outcome.error.message);
    else
        x->actual = outcome.lookups;
    *answer = outcome.body;
    return outcome.reason;
}
