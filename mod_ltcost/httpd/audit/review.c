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

/* The audit can only hold a query back. What stays for another reason, such as a rule, stays. */
static void apply(lt_decision *decision, lt_exchange *x, const lt_situation *situation,
                  lt_shape_standing standing, bool sampled)
{
    if (!lt_reason_traverses(decision->why.reason))
        return;
    lt_audit_case c = {
        .standing = standing, .sampled = sampled, .unreachable = situation->unreachable};
    lt_reason reason = lt_policy_hold_back(&x->config->policy, &c);
    if (reason)
        decision->why = (lt_obstacle){.reason = reason};
    x->only_if_empty = standing.state == LT_SHAPE_TRUSTED_IF_EMPTY && !c.unreachable;
    x->only_if_unmatched = x->only_if_empty && standing.agreements < LT_AGREEMENTS_TO_TRUST;
}

void lt_audit_review(lt_decision *decision, lt_exchange *x, const lt_situation *situation)
{
    const lt_policy *policy = &x->config->policy;
    lt_shape_table *table = x->config->endpoint->shapes;
    apr_time_t now = x->r->request_time;
    if (!x->assessment.plan)
        return;
    x->shape = lt_shapes_identify(x, x->r, form_rule_in(decision));
    if (x->has_credentials)
        x->shape.example = LT_STR("");
    lt_shapes_admit(table, &x->shape, now);
    if (!lt_policy_audits(policy))
        return;
    lt_shape_standing standing = lt_shapes_standing(table, x->shape.key, now);
    /* An endpoint that fails its check is spared the samples. */
    bool sampled =
        !situation->endpoint_down && is_drawn(x->shape.key, standing.requests, policy->audit_share);
    apply(decision, x, situation, standing, sampled);
}

bool lt_audit_vouches(const lt_exchange *x)
{
    return !(x->only_if_empty && x->outcome.rows) && !(x->only_if_unmatched && x->outcome.matched);
}

const char *lt_audit_foresee(lt_decision *decision, lt_exchange *x, const lt_situation *situation,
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
