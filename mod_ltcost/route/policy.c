#include "route/policy.h"

#include "plan/rewrite.h"
#include "route/overrun.h"

static lt_decision because(lt_reason reason)
{
    return (lt_decision){.why.reason = reason};
}

/* An external backend consults no rule on values, so a join that may meet one is kept from it. */
static const lt_rule *find_rule(const lt_profile *profile, const lt_plan *plan)
{
    const lt_rule *rule = lt_profile_form_rule(profile, plan);
    if (!rule && plan->loose_join)
        rule = lt_profile_value_rule(profile, LT_ON_UNBOUND_JOIN, &(lt_case){0});
    return rule;
}

static lt_decision check_external(const lt_policy *policy, const lt_plan *plan, apr_pool_t *pool)
{
    const lt_rule *rule = plan->loose_source ? NULL : find_rule(policy->profile, plan);
    if (rule)
        return (lt_decision){.why = {.reason = LT_REASON_QUIRK, .rule = rule}};

    /* Pages that come from two engines need not fit together. */
    if (plan->query->select.offset > 0 && !plan->query->select.order_by)
        return because(LT_REASON_ORDER);

    lt_decision decision = {0};
    lt_error error;
    decision.why.reason = lt_plan_rewrite(plan, pool, &decision.rewritten, &error);
    return decision;
}

lt_decision lt_policy_decide(const lt_policy *policy, const lt_assessment *assessment,
                             lt_reason blocker, bool endpoint_down, apr_pool_t *pool)
{
    const lt_plan *plan = assessment->plan;
    lt_reason reason = lt_assessment_blocker(assessment, policy->default_graph);
    if (assessment->status != LT_ANSWERABLE)
        return because(blocker == LT_REASON_REPEATED ? blocker : reason);
    if (!policy->route || (policy->shadow && !lt_policy_audits(policy)))
        return because(LT_REASON_ANNOTATE);
    if (!reason && plan->blocker && policy->backend != LT_BUILTIN)
        return (lt_decision){.why = lt_obstacle_to_rewriting(plan)};
    if (reason || blocker)
        return because(reason ? reason : blocker);

    bool cheap = assessment->estimate.cost <= policy->threshold;
    if (!cheap && (!endpoint_down || policy->shadow))
        return because(LT_REASON_EXPENSIVE);

    lt_decision decision = policy->backend == LT_BUILTIN
                               ? (lt_decision){.why = lt_obstacle_of(plan, policy->profile)}
                               : check_external(policy, plan, pool);
    if (!decision.why.reason)
        decision.why.reason = cheap ? LT_REASON_CHEAP : LT_REASON_ENDPOINT_DOWN;
    return decision;
}

lt_reason lt_policy_hold_back(const lt_policy *policy, const lt_audit_case *c)
{
    lt_shape_state state = c->standing.state;
    if (policy->shadow)
        return LT_REASON_AUDIT;
    if (state == LT_SHAPE_DIFFERED)
        return LT_REASON_DIFFERED;
    if (!c->unreachable)
        return state == LT_SHAPE_NEW || c->sampled ? LT_REASON_AUDIT : LT_REASON_NONE;

    /* Nothing can be proved in an outage, so a shape is served unless something speaks against it.
     */
    return c->standing.has_differed && state != LT_SHAPE_TRUSTED ? LT_REASON_DIFFERED
                                                                 : LT_REASON_NONE;
}

static bool is_out_of_reach(const lt_prospect *prospect, const lt_term *seed, bool outgoing,
                            apr_pool_t *pool)
{
    const lt_web_options *web = prospect->web;
    if (seed->kind != LT_IRI)
        return false;
    if (!lt_access_covers(&web->access, seed->text))
        return !prospect->pack && !(outgoing && web->outside_is_empty);
    lt_target target;
    return !lt_access_locate(&web->access, pool, seed->text, &target);
}

/* Whether a pattern starts from a named IRI that may not be fetched. */
static bool lacks_seed(const lt_step *step, const lt_prospect *prospect, apr_pool_t *pool)
{
    if (step->kind != LT_STEP_MATCH || !step->from || step->from->kind != LT_NODE_SEED)
        return false;
    bool outgoing = step->direction == LT_OUTGOING;

    /* A subject that is bound by then answers for its object. */
    if (!outgoing && step->to && step->to->step != step)
        return false;
    for (int i = 0; i < step->from->count; i++)
        if (is_out_of_reach(prospect, step->from->iris[i], outgoing, pool))
            return true;
    return false;
}

void lt_policy_foresee(lt_decision *decision, const lt_policy *policy,
                       const lt_assessment *assessment, const lt_prospect *prospect,
                       apr_pool_t *pool)
{
    if (!lt_reason_traverses(decision->why.reason) || policy->backend != LT_BUILTIN)
        return;
    lt_reason reason = lt_overrun_foresee(assessment, &prospect->budget, prospect->any_slice);
    for (const lt_node *node = assessment->plan->nodes; node && prospect->web && !reason;
         node = node->next)
        if (lacks_seed(node->step, prospect, pool))
            reason = LT_REASON_NOT_ALLOWED;
    if (reason)
        *decision = because(reason);
}
