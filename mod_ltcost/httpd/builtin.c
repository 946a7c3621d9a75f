#include "httpd/builtin.h"

#include "eval/traverse.h"
#include "httpd/web/fetch_limits.h"
#include "httpd/web/socache.h"
#include "httpd/stale.h"

const char *lt_situation_header(apr_pool_t *pool, lt_situation situation)
{
    const char *outage = situation.unreachable ? ", down" : ", slow";
    return apr_pstrcat(pool, LT_LOOP_HEADER ": ", situation.profile->name,
                       situation.endpoint_down ? outage : "",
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

static bool is_from_front_end(request_rec *r)
{
    const apr_array_header_t *subnets = lt_config_of(r)->front_ends;
    for (int i = 0; subnets && i < subnets->nelts; i++)
        if (apr_ipsubnet_test(APR_ARRAY_IDX(subnets, i, apr_ipsubnet_t *), r->useragent_addr))
            return true;
    return false;
}

lt_situation lt_situation_of(request_rec *r)
{
    const char *tokens = apr_table_get(r->headers_in, LT_LOOP_HEADER);
    bool unreachable = ap_find_token(r->pool, tokens, "down");
    return (lt_situation){.profile = profile_named_in(r->pool, tokens),
                          .habits.ask_by_row = ap_find_token(r->pool, tokens, "ask-by-row"),
                          .endpoint_down = unreachable || ap_find_token(r->pool, tokens, "slow"),
                          .unreachable = unreachable,
                          .unvouched = !is_from_front_end(r)};
}

static lt_budget budget_for(const lt_config *config, lt_situation situation)
{
    lt_budget budget = config->budget;
    bool scaled = situation.endpoint_down && !situation.unvouched;
    if (!lt_config_has(config, LT_SET_LOOKUPS)) {
        budget.lookups = lt_budget_default(config->policy.threshold).lookups;
        /* A service of its own has no endpoint to leave the dear queries to. A front end that is
         * not trusted gets the same in an outage, which is no more than any client has. */
        if (!scaled && (situation.profile->own_answers || situation.endpoint_down))
            budget.lookups *= config->outage_factor;
    }
    return scaled ? lt_budget_scale(budget, config->outage_factor) : budget;
}

lt_reason lt_builtin_run(lt_exchange *x, lt_situation situation, lt_str *answer)
{
    const lt_config *config = x->config;
    const lt_plan *plan = x->assessment.plan;
    bool own = situation.profile->own_answers;

    lt_web_options web = config->web;
    web.patient = own || situation.endpoint_down;
    web.cache.store = lt_socache_store(x->r);
    web.cache.edition = lt_stale_edition(config);
    web.stats = config->assessor.model.stats;
    web.limits = lt_fetch_limits_open(x->r);

    /* With no endpoint to differ from, any rows that LIMIT allows are better than none. */
    bool first_page_in_outage = situation.unreachable && plan->query->select.offset <= 0;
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
