#include "route/policy.h"

#include "plan/rewrite.h"

static lt_reason check_backend(const lt_policy *policy, const lt_plan *plan, apr_pool_t *pool,
                               lt_str *rewritten)
{
    lt_error error;
    if (policy->backend == LT_BUILTIN)
        return lt_traverse_check(plan, lt_stand_in_for(policy->dialect));
    if (policy->dialect == LT_VIRTUOSO && (plan->loose_join || lt_virtuoso_departs(plan)) &&
        !plan->loose_source)
        return LT_REASON_QUIRK;
    /* Pages that come from two engines need not fit together. */
    if (plan->query->select.offset > 0 && !plan->query->select.order_by)
        return LT_REASON_ORDER;
    return lt_plan_rewrite(plan, pool, rewritten, &error);
}

lt_reason lt_policy_decide(const lt_policy *policy, const lt_assessment *assessment,
                           lt_reason blocker, bool endpoint_down, apr_pool_t *pool,
                           lt_str *rewritten)
{
    lt_reason reason = lt_assessment_blocker(assessment, policy->default_graph);
    if (assessment->status != LT_ANSWERABLE)
        return blocker == LT_REASON_REPEATED ? blocker : reason;
    if (!policy->route)
        return LT_REASON_ANNOTATE;
    if (reason || blocker)
        return reason ? reason : blocker;
    bool cheap = assessment->estimate.cost <= policy->threshold;
    if (!cheap && !endpoint_down)
        return LT_REASON_EXPENSIVE;
    reason = check_backend(policy, assessment->plan, pool, rewritten);
    return reason ? reason : cheap ? LT_REASON_CHEAP : LT_REASON_ENDPOINT_DOWN;
}
