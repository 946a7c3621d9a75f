#include "httpd/audit/review.h"

#include "httpd/audit/shapes.h"
#include "httpd/endpoint.h"

static const lt_rule *form_rule_in(const lt_decision *decision)
{
    return decision->why.reason == LT_REASON_QUIRK ? decision->why.rule : NULL;
}

/* The key is secret, so no client can tell which of its requests will be drawn. */
static bool is_drawn(uint64_t key, uint64_t requests, double share)
{
    uint64_t lot = lt_str_hash((lt_str){(const char *)&requests, sizeof requests}, key);
    return (double)(uint32_t)lot < share * (UINT32_MAX + 1.0);
}

static void apply(lt_decision *decision, lt_exchange *x, lt_situation *situation,
                  lt_shape_standing standing, bool sampled)
{
    const lt_policy *policy = &x->config->policy;
    lt_audit_case c = {.standing = standing,
                       .ruled = x->shape.ruled,
                       .sampled = sampled,
                       .unreachable = situation->unreachable};
    if (!c.ruled && !lt_reason_traverses(decision->why.reason))
        return;
    lt_reason reason = lt_policy_hold_back(policy, &c);
    if (reason == LT_REASON_QUIRK)
        return;
    if (!reason)
        reason = x->assessment.estimate.cost <= policy->threshold ? LT_REASON_CHEAP
                                                                  : LT_REASON_ENDPOINT_DOWN;
    decision->why = (lt_obstacle){.reason = reason};
    x->only_if_empty = standing.state == LT_SHAPE_TRUSTED_IF_EMPTY && !c.unreachable;
    if (c.ruled)
        situation->profile = lt_profile_without_form_rules(x->pool, situation->profile);
}

void lt_audit_review(lt_decision *decision, lt_exchange *x, lt_situation *situation)
{
    const lt_policy *policy = &x->config->policy;
    lt_shape_table *table = x->config->endpoint->shapes;
    apr_time_t now = x->r->request_time;
    if (!x->assessment.plan)
        return;
    x->shape = lt_shapes_identify(x, x->r, form_rule_in(decision));
    lt_shapes_admit(table, &x->shape, now);
    if (!lt_policy_audits(policy))
        return;
    lt_shape_standing standing = lt_shapes_standing(table, x->shape.key, now);
    /* An endpoint that fails its check is spared the samples. */
    bool sampled =
        !situation->endpoint_down && is_drawn(x->shape.key, standing.requests, policy->audit_share);
    apply(decision, x, situation, standing, sampled);
}

const char *lt_audit_foresee(lt_decision *decision, lt_exchange *x, lt_situation *situation,
                             const request_rec *target)
{
    const lt_config *config = x->config;
    if (!x->assessment.plan || !config->endpoint || !lt_policy_audits(&config->policy))
        return NULL;
    x->shape = lt_shapes_identify(x, target, form_rule_in(decision));
    lt_shape_standing standing =
        lt_shapes_standing(config->endpoint->shapes, x->shape.key, x->r->request_time);
    apply(decision, x, situation, standing,
          !situation->endpoint_down && config->policy.audit_share >= 1);
    /* Whether the answer is empty is not known without running the query. */
    if (x->only_if_empty && lt_reason_traverses(decision->why.reason))
        decision->why.reason = LT_REASON_AUDIT;
    return lt_shape_state_name(standing.state);
}
