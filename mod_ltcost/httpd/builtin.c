#include "httpd/builtin.h"

#include "eval/traverse.h"
#include "httpd/web/fetch_limits.h"
#include "httpd/web/socache.h"
#include "httpd/stale.h"
#include "documents/pack_source.h"
#include "route/overrun.h"

const char *lt_situation_header(apr_pool_t *pool, lt_situation situation)
{
    const char *outage = situation.unreachable ? ", down" : ", slow";
    return apr_pstrcat(pool, LT_LOOP_HEADER ": ", situation.profile->name,
                       situation.endpoint_down ? outage : "",
                       lt_habits_tokens(pool, &situation.habits), NULL);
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
                          .habits = lt_habits_of_tokens(tokens),
                          .endpoint_down = unreachable || ap_find_token(r->pool, tokens, "slow"),
                          .unreachable = unreachable,
                          .unvouched = !is_from_front_end(r)};
}

static lt_budget budget_for(const lt_config *config, lt_situation situation)
{
    lt_budget budget = config->budget;
    if (situation.endpoint_down && !situation.unvouched)
        return lt_budget_scale(budget, config->outage_factor);
    /* A service of its own has no endpoint to leave the dear queries to. A front end that is
     * not trusted gets the same in an outage, which is no more than any client has. */
    if (!lt_config_has(config, LT_SET_LOOKUPS) &&
        (situation.profile->own_answers || situation.endpoint_down))
        budget.lookups *= config->outage_factor;
    return budget;
}

static lt_traversal traversal_for(const lt_exchange *x, lt_situation situation)
{
    /* With no endpoint to differ from, any rows that LIMIT allows are better than none. */
    bool first_page_in_outage =
        situation.unreachable && x->assessment.plan->query->select.offset <= 0;
    lt_budget budget = budget_for(x->config, situation);
    if (x->protocol.max_rows && !situation.profile->own_answers &&
        x->assessment.plan->query->form == LT_SELECT)
        budget.rows = LT_MIN(budget.rows, x->protocol.max_rows - 1);
    /* The endpoint marks even an answer that only reaches its limit. */
    if (situation.habits.max_rows)
        budget.rows = LT_MIN(budget.rows, situation.habits.max_rows - 1);
    return (lt_traversal){.profile = situation.profile,
                          .habits = situation.habits,
                          .budget = budget,
                          .any_slice = x->config->any_slice || situation.profile->own_answers ||
                                       first_page_in_outage};
}

static bool lacks_its_pack(const lt_config *config)
{
    return config->pack_file && !config->pack_file->pack;
}

void lt_builtin_foresee(lt_decision *decision, const lt_exchange *x, lt_situation situation)
{
    const lt_config *config = x->config;
    if (!lt_reason_traverses(decision->why.reason) || config->policy.backend != LT_BUILTIN)
        return;
    if (lacks_its_pack(config)) {
        *decision = (lt_decision){.why.reason = LT_REASON_BAD_DOCUMENT};
        return;
    }
    lt_traversal traversal = traversal_for(x, situation);
    lt_prospect prospect = {.pack = config->assessor.model.pack,
                            .web = &config->web,
                            .budget = traversal.budget,
                            .any_slice = traversal.any_slice};
    lt_policy_foresee(decision, &config->policy, &x->assessment, &prospect, x->pool);
}

static lt_reason traverse(lt_exchange *x, const lt_traversal *traversal, lt_str *answer)
{
    lt_outcome *outcome = &x->outcome;
    lt_traverse(outcome, x->pool, x->assessment.plan, x->format, traversal);
    if (outcome->reason)
        x->detail = outcome->error.message;
    else
        x->actual = outcome->lookups;
    *answer = outcome->body;
    return outcome->reason;
}

/* Only this way has a cache, leases and locks. */
static lt_reason traverse_with_web(lt_exchange *x, lt_traversal traversal, bool patient,
                                   lt_str *answer)
{
    const lt_config *config = x->config;
    const lt_pack *pack = config->assessor.model.pack;
    lt_web_options options = config->web;
    options.patient = patient;
    options.cache.store = lt_socache_store(x->pool, config);
    options.cache.edition = lt_stale_edition(config);
    options.stats = config->assessor.model.stats;
    options.limits = lt_fetch_limits_open(x->pool, config);

    lt_source *web = lt_web_make(x->pool, &options);
    traversal.source = pack ? lt_pack_source_make(x->pool, pack, web, &options.access) : web;
    lt_reason reason = traverse(x, &traversal, answer);
    lt_fetch_limits_close(&options.limits);
    x->cache = lt_web_cache_counts(web);
    return reason;
}

lt_reason lt_builtin_run(lt_exchange *x, lt_situation situation, lt_str *answer)
{
    const lt_model *model = &x->config->assessor.model;
    bool own = situation.profile->own_answers;
    if (lacks_its_pack(x->config)) {
        x->detail = x->config->pack_file->fault.message;
        return LT_REASON_BAD_DOCUMENT;
    }

    lt_traversal traversal = traversal_for(x, situation);
    /* Where nobody else could answer, trying is better than trusting an estimate. */
    if (!own && !situation.unreachable) {
        lt_reason overrun =
            lt_overrun_foresee(&x->assessment, &traversal.budget, traversal.any_slice);
        if (overrun) {
            x->detail = "the estimate foresees it, so no traversal was started";
            return overrun;
        }
    }
    if (!model->pack || model->beside_web)
        return traverse_with_web(x, traversal, own || situation.endpoint_down, answer);
    traversal.source = lt_pack_source_make(x->pool, model->pack, NULL, NULL);
    return traverse(x, &traversal, answer);
}
