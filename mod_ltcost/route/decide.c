#include "route/decide.h"

#include "algebra/walk.h"
#include "plan/rewrite.h"
#include "route/overrun.h"

static lt_obstacle because(lt_reason reason)
{
    return (lt_obstacle){.reason = reason};
}

/* Why the endpoint's answer to this request may not be the one that the documents give. */
static lt_reason check_request(const lt_route_facts *facts)
{
    const lt_request_facts *request = &facts->request;
    if (facts->protocol->obstacle)
        return facts->protocol->obstacle;
    if (facts->stale)
        return LT_REASON_STALE;
    if (request->from_traversal)
        return LT_REASON_LOOP;
    if (request->credentials && !facts->policy->reroute_credentials)
        return LT_REASON_CREDENTIALS;
    if (request->soap)
        return LT_REASON_PARAMETER;
    /* The endpoint may add CORS headers that a browser needs and an answer of ours would lack. */
    return request->cross_origin && !facts->situation.unreachable ? LT_REASON_CORS : LT_REASON_NONE;
}

static const lt_format *negotiate(const lt_route_facts *facts)
{
    lt_str named = facts->protocol->format;
    return lt_dialect_format(facts->policy->dialect, &facts->situation.habits.spelling,
                             facts->assessment->plan->query->form, named,
                             facts->is_prediction && named.len ? NULL : facts->request.accept);
}

/* Why the backend could not write the answer as the endpoint would. */
static lt_reason check_writing(const lt_route_facts *facts, const lt_format *format)
{
    const lt_protocol *protocol = facts->protocol;
    lt_backend backend = facts->policy->backend;
    bool supposes_format = facts->is_prediction && !protocol->format.len;
    if (!supposes_format && (!format || (format->columns && backend != LT_BUILTIN)))
        return LT_REASON_FORMAT;
    if (!supposes_format && !lt_protocol_can_wrap(protocol, format))
        return LT_REASON_PARAMETER;
    /* Only the built-in backend counts rows, and a redirect's answer cannot be wrapped. */
    if ((protocol->max_rows && backend != LT_BUILTIN) ||
        (protocol->callback.len && backend == LT_REDIRECT))
        return LT_REASON_PARAMETER;
    bool is_ask = facts->assessment->plan->query->form == LT_ASK;
    return is_ask && facts->learns_habits && !facts->situation.habits.ask_known ? LT_REASON_FORMAT
                                                                                : LT_REASON_NONE;
}

static bool hides_sort_key(const lt_operation *op, const void *argument LT_UNUSED)
{
    return op->kind == LT_ALGEBRA_SELECT && lt_select_hides_sort_key(op->select);
}

/* An external backend consults no rule on values, so a join or a sort that may meet one is kept
 * from it. */
static const lt_rule *find_rule(const lt_dialect *dialect, const lt_plan *plan)
{
    const lt_rule *rule = lt_dialect_structure_rule(dialect, plan->algebra);
    if (!rule && plan->loose_join)
        rule = lt_dialect_value_rule(dialect, LT_ON_UNBOUND_JOIN, &(lt_case){0});
    if (!rule && lt_algebra_find(plan->algebra->root, LT_INTO_ALL, hides_sort_key, NULL))
        rule = lt_dialect_value_rule(dialect, LT_ON_SEVERAL_KEYS, &(lt_case){0});
    return rule;
}

static lt_obstacle check_external(const lt_dialect *dialect, const lt_plan *plan, lt_str *rewritten,
                                  apr_pool_t *pool)
{
    const lt_rule *rule = plan->loose_source ? NULL : find_rule(dialect, plan);
    if (rule)
        return (lt_obstacle){.reason = LT_REASON_DIALECT, .rule = rule};

    /* Pages that come from two engines need not fit together. */
    if (plan->query->select.offset > 0 && !plan->query->select.order_by)
        return because(LT_REASON_ORDER);

    lt_error error;
    return because(lt_plan_rewrite(plan, pool, rewritten, &error));
}

static bool is_cheap(const lt_route_facts *facts)
{
    return facts->assessment->estimate.cost <= facts->policy->threshold;
}

/* The reasons for a parsed query to stay, in their order. The audit and the budget come after. */
static lt_obstacle first_reason(const lt_route_facts *facts, lt_decision *decision,
                                apr_pool_t *pool)
{
    const lt_policy *policy = facts->policy;
    const lt_plan *plan = facts->assessment->plan;
    lt_reason of_query = lt_assessment_obstacle(facts->assessment);
    lt_reason of_request = check_request(facts);

    if (facts->assessment->status != LT_ANSWERABLE)
        return because(of_query);
    if (!policy->route || (policy->shadow && !lt_policy_audits(policy)))
        return because(LT_REASON_ANNOTATE);
    if (of_query)
        return because(of_query);
    if (!plan->dataset->is_plain && policy->backend != LT_BUILTIN)
        return because(LT_REASON_DATASET);
    if (plan->rewrite_obstacle && policy->backend != LT_BUILTIN)
        return lt_obstacle_to_rewriting(plan);
    if (of_request)
        return because(of_request);
    lt_reason of_writing = check_writing(facts, decision->format);
    if (of_writing)
        return because(of_writing);
    if (!is_cheap(facts) && (!facts->situation.endpoint_down || policy->shadow))
        return because(LT_REASON_EXPENSIVE);
    if (policy->backend != LT_BUILTIN)
        return check_external(policy->dialect, plan, &decision->rewritten, pool);
    return lt_obstacle_of(plan, policy->dialect);
}

static lt_shape identify(const lt_route_facts *facts, const lt_decision *decision, apr_pool_t *pool)
{
    lt_shape_context context = {.format = decision->format,
                                .wrapped = facts->protocol->callback.len != 0,
                                .graphs = lt_protocol_graphs(facts->protocol, pool),
                                .rule = decision->why.rule,
                                .scope = facts->audit.scope,
                                .secret = facts->audit.secret};
    lt_shape shape = lt_shape_of(pool, facts->assessment->plan->query, &context);
    if (facts->request.credentials)
        shape.example = LT_STR("");
    return shape;
}

/* Whether a request is audited though its shape is proven. The key is secret, so no client can tell
 * which will be. An endpoint that fails its check is spared the samples. */
static bool is_drawn(const lt_route_facts *facts, uint64_t key, uint64_t requests)
{
    uint32_t lot =
        facts->is_prediction
            ? UINT32_MAX
            : (uint32_t)lt_str_hash((lt_str){(const char *)&requests, sizeof requests}, key);
    return !facts->situation.endpoint_down && lot < facts->policy->audit_share * (UINT32_MAX + 1.0);
}

static lt_reason check_trust(const lt_route_facts *facts, uint64_t key, lt_shape_standing standing)
{
    lt_shape_state state = standing.state;
    if (facts->policy->shadow)
        return LT_REASON_AUDIT;
    if (state == LT_SHAPE_DIFFERED)
        return LT_REASON_DIFFERED;
    /* Nothing can be proved in an outage, so a shape is served unless something is against it. */
    if (facts->situation.unreachable)
        return standing.has_differed && state != LT_SHAPE_TRUSTED ? LT_REASON_DIFFERED
                                                                  : LT_REASON_NONE;
    /* Whether the answer is empty is not known without running the query. */
    bool unproven =
        state == LT_SHAPE_NEW || (state == LT_SHAPE_TRUSTED_IF_EMPTY && facts->is_prediction);
    return unproven || is_drawn(facts, key, standing.requests) ? LT_REASON_AUDIT : LT_REASON_NONE;
}

/* The audit can only hold a query back. What stays for another reason, such as a rule, stays. */
static void consult_audit(const lt_route_facts *facts, lt_decision *decision)
{
    uint64_t key = decision->shape.key;
    lt_shape_standing standing = lt_shapes_standing(facts->audit.table, key, facts->audit.now);
    decision->trust = standing.state;
    if (decision->why.reason)
        return;
    decision->why.reason = check_trust(facts, key, standing);
    decision->only_if_empty =
        standing.state == LT_SHAPE_TRUSTED_IF_EMPTY && !facts->situation.unreachable;
    decision->only_if_unmatched =
        decision->only_if_empty && standing.agreements < LT_AGREEMENTS_TO_TRUST;
}

bool lt_decision_vouches(const lt_decision *decision, const lt_outcome *outcome)
{
    return !(decision->only_if_empty && outcome->rows) &&
           !(decision->only_if_unmatched && outcome->matched);
}

static lt_budget budget_for(const lt_route_facts *facts)
{
    const lt_policy *policy = facts->policy;
    const lt_situation *situation = &facts->situation;
    bool own = situation->dialect->own_answers;
    lt_budget budget = policy->budget;
    if (situation->endpoint_down && !situation->unvouched)
        budget = lt_budget_scale(budget, policy->outage_factor);
    /* A service of its own has no endpoint to leave the expensive queries to. A front end that is
     * not trusted gets the same in an outage, which is no more than any client has. */
    else if (!policy->lookups_are_set && (own || situation->endpoint_down))
        budget.lookups *= policy->outage_factor;

    /* The endpoint marks even an answer that only reaches its limit, or the client's. */
    if (facts->protocol->max_rows && !own && facts->assessment->plan->query->form == LT_SELECT)
        budget.rows = LT_MIN(budget.rows, facts->protocol->max_rows - 1);
    if (situation->habits.max_rows)
        budget.rows = LT_MIN(budget.rows, situation->habits.max_rows - 1);
    return budget;
}

static bool is_out_of_reach(const lt_route_facts *facts, const lt_term *seed, bool outgoing,
                            apr_pool_t *pool)
{
    const lt_web_options *web = facts->web;
    if (seed->kind != LT_IRI)
        return false;
    if (!lt_access_covers(&web->access, seed->text))
        return !facts->has_pack && !(outgoing && web->outside_is_empty);
    lt_target target;
    return !lt_access_locate(&web->access, pool, seed->text, &target);
}

/* Whether a pattern starts from a named IRI that may not be fetched. */
static bool lacks_seed(const lt_step *step, const lt_route_facts *facts, apr_pool_t *pool)
{
    if (step->op->kind != LT_ALGEBRA_MATCH || !step->from || step->from->kind != LT_NODE_SEED)
        return false;
    bool outgoing = step->direction == LT_OUTGOING;

    /* A subject that is bound by then answers for its object. */
    if (!outgoing && step->to && step->to->step != step)
        return false;
    for (int i = 0; i < step->from->count; i++)
        if (is_out_of_reach(facts, step->from->iris[i], outgoing, pool))
            return true;
    return false;
}

/* Gives the built-in backend its means, or the reason why those cannot be enough. */
static void prepare(const lt_route_facts *facts, lt_decision *decision, apr_pool_t *pool)
{
    const lt_situation *situation = &facts->situation;
    const lt_plan *plan = facts->assessment->plan;
    lt_reason *reason = &decision->why.reason;
    if (facts->pack_fault) {
        *reason = LT_REASON_BAD_DOCUMENT;
        decision->detail = facts->pack_fault;
        return;
    }

    bool own = situation->dialect->own_answers;
    /* With no endpoint to differ from, any rows that LIMIT allows are better than none. */
    bool first_page_in_outage = situation->unreachable && plan->query->select.offset <= 0;
    lt_traversal *traversal = &decision->traversal;
    *traversal =
        (lt_traversal){.dialect = situation->dialect,
                       .habits = situation->habits,
                       .budget = budget_for(facts),
                       .any_slice = facts->policy->any_slice || own || first_page_in_outage};
    decision->patient = own || situation->endpoint_down;

    /* Where nobody else could answer, trying is better than trusting an estimate. */
    if (!own && !situation->unreachable)
        *reason = lt_overrun_foresee(facts->assessment, &traversal->budget, traversal->any_slice);
    if (*reason)
        decision->detail = "the estimate foresees it, so no traversal was started";
    else if (facts->is_prediction && facts->web)
        for (const lt_node *node = plan->nodes; node && !*reason; node = node->next)
            if (lacks_seed(node->step, facts, pool))
                *reason = LT_REASON_NOT_ALLOWED;
}

lt_decision lt_route_prepare(const lt_route_facts *facts, apr_pool_t *pool)
{
    lt_decision decision = {0};
    prepare(facts, &decision, pool);
    return decision;
}

lt_decision lt_route_decide(const lt_route_facts *facts, apr_pool_t *pool)
{
    const lt_assessment *assessment = facts->assessment;
    if (facts->protocol->obstacle == LT_REASON_REPEATED)
        return (lt_decision){.why.reason = LT_REASON_REPEATED};
    if (!assessment->plan)
        return (lt_decision){.why.reason = lt_assessment_obstacle(assessment)};

    lt_decision decision = {.format = negotiate(facts)};
    decision.why = first_reason(facts, &decision, pool);
    if (decision.why.reason == LT_REASON_DATASET && !assessment->plan->stuck)
        decision.detail = assessment->plan->dataset->obstacle;
    if (facts->audit.table)
        decision.shape = identify(facts, &decision, pool);
    if (decision.shape.key && lt_policy_audits(facts->policy))
        consult_audit(facts, &decision);
    if (!decision.why.reason && facts->policy->backend == LT_BUILTIN)
        prepare(facts, &decision, pool);
    if (!decision.why.reason)
        decision.why.reason = is_cheap(facts) ? LT_REASON_CHEAP : LT_REASON_ENDPOINT_DOWN;

    if (assessment->status != LT_ANSWERABLE || check_request(facts))
        decision.format = NULL;
    return decision;
}
