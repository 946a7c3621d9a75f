#include "httpd/builtin.h"

#include "httpd/stale.h"
#include "httpd/web/fetch_limits.h"
#include "httpd/web/socache.h"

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
    lt_web_options options = config->web;
    options.patient = patient;
    options.cache.store = lt_socache_store(x->pool, config);
    options.cache.edition = lt_stale_edition(config);
    options.stats = config->assessor.model.stats;
    options.limits = lt_fetch_limits_open(x->pool, config);

    traversal.store = lt_web_store_make(x->pool, &options, config->assessor.model.pack);
    lt_reason reason = traverse(x, &traversal, answer);
    lt_fetch_limits_close(&options.limits);
    x->cache = lt_web_cache_counts(traversal.store);
    return reason;
}

lt_reason lt_builtin_traverse(lt_exchange *x, const lt_decision *decision, lt_str *answer)
{
    const lt_model *model = &x->config->assessor.model;
    lt_traversal traversal = decision->traversal;
    if (!model->pack || model->beside_web)
        return traverse_with_web(x, traversal, decision->patient, answer);
    traversal.store = model->pack;
    return traverse(x, &traversal, answer);
}

lt_reason lt_builtin_run(lt_exchange *x, const lt_situation *situation, lt_str *answer)
{
    lt_route_facts facts = lt_facts_in(x, situation);
    lt_decision decision = lt_route_prepare(&facts, x->pool);
    x->detail = decision.detail;
    return decision.why.reason ? decision.why.reason : lt_builtin_traverse(x, &decision, answer);
}
