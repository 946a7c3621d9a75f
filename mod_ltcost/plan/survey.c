/* Reads the finished steps once, in running order. Only now is it known which tries were the last,
 * and so which nodes belong to the plan. */
#include "plan/planner.h"

#include "base/map.h"
#include "plan/rewrite.h"

typedef struct {
    const lt_planner *planner;
    lt_plan *plan;
    const lt_node *latest; /* the nodes so far, latest first */
} surveyor;

static void block(lt_plan *plan, lt_reason reason)
{
    if (!plan->rewrite_obstacle)
        plan->rewrite_obstacle = reason;
    if (!plan->obstacle && reason != LT_REASON_OPERATOR)
        plan->obstacle = reason;
}

/* An arm of a star is a further pattern on a bound variable. One that is required, and neither
 * first nor last in the query, narrows what is looked up after it. */
static void count_arm(const surveyor *s, const lt_node *node, const lt_step *match,
                      const lt_operation *side)
{
    if (!node || node->step == match)
        return;
    lt_node_draft *draft = lt_node_draft_of(node);
    int place = match->op->place;
    bool required = !side || node->step->op->id > side->id;
    draft->arms++;
    draft->node.star |= required && place > 0 && place < s->plan->algebra->match_count - 1;
}

static void survey_match(surveyor *s, const lt_step *step, const lt_operation *side)
{
    const lt_operation *op = step->op;
    assert(step->from);
    lt_node_draft *from = lt_node_draft_of(step->from);
    from->node.resolved = true;
    from->last_lookup = LT_MAX(from->last_lookup, op->id);
    count_arm(s, step->from, step, side);
    if (step->to != step->from)
        count_arm(s, step->to, step, side);
    s->plan->scans |= step->by_predicate;
    if (step->by_predicate && !s->plan->rewrite_obstacle)
        s->plan->rewrite_obstacle = LT_REASON_NOT_REWRITABLE;
    bool incoming =
        step->direction == LT_INCOMING ||
        (op->path && !op->service && lt_path_reads(op->path, step->direction, LT_INCOMING));
    if (incoming && s->planner->options->avoid_incoming)
        block(s->plan, LT_REASON_INCOMING);
}

static void note_obstacles(surveyor *s, const lt_operation *op, const lt_operation *side)
{
    bool is_select = op->kind == LT_ALGEBRA_SELECT;
    /* The standard leaves open what EXISTS substitutes in a subquery. */
    if (lt_draft_of(s->planner, op)->misread ||
        (is_select && side && side->kind == LT_ALGEBRA_EXISTS))
        block(s->plan, LT_REASON_SCOPE);
    if (lt_rewrite_lacks(op))
        block(s->plan, LT_REASON_OPERATOR);
    /* VALUES has been put first, which changes what a group counts. */
    if (is_select && op->select->values && op->select->grouped && !s->plan->apart)
        block(s->plan, LT_REASON_SCOPE);
}

static void note_filter(const lt_node *node, int id)
{
    lt_node_draft *draft = lt_node_draft_of(node);
    if (draft && id && (!draft->first_filter || id < draft->first_filter))
        draft->first_filter = id;
}

/* A step lists the nodes that it makes latest first. */
static void collect_nodes(surveyor *s, const lt_node *made, bool optional)
{
    for (const lt_node *each = made; each; each = each->sibling) {
        lt_node *node = &lt_node_draft_of(each)->node;
        node->next = node->sibling ? node->sibling : s->latest;
        node->optional = optional;
        s->plan->node_count++;
    }
    if (made)
        s->latest = made;
}

/* `side` is the innermost OPTIONAL, MINUS or EXISTS around the steps. */
static void survey_steps(surveyor *s, const lt_step *first, const lt_operation *side)
{
    for (const lt_step *step = first; step; step = step->next) {
        const lt_operation *op = step->op;
        bool is_side = op->kind == LT_ALGEBRA_OPTIONAL || op->kind == LT_ALGEBRA_MINUS ||
                       op->kind == LT_ALGEBRA_EXISTS;
        survey_steps(s, step->body, is_side ? op : side);
        survey_steps(s, step->exists, side);
        collect_nodes(s, step->made, side && side->kind == LT_ALGEBRA_OPTIONAL);
        if (op->kind == LT_ALGEBRA_MATCH)
            survey_match(s, step, side);
        for (int i = 0; op->kind == LT_ALGEBRA_FILTER && i < op->mention_count; i++)
            note_filter(step->nodes[i], op->id);
        note_obstacles(s, op, side);
        s->plan->loose_source |= step->loose_source;
        s->plan->loose_join |= step->loose_join != 0;
    }
}

/* What is done to a merge is done to its members, which come before it. */
static void settle_node(lt_node_draft *draft)
{
    lt_node *node = &draft->node;
    for (int i = 0; node->kind == LT_NODE_MERGE && i < node->count; i++) {
        lt_node_draft *member = lt_node_draft_of(node->members[i]);
        member->node.resolved |= node->resolved;
        member->node.star |= node->star;
        member->arms = LT_MIN(member->arms + draft->arms, 2);
        member->last_lookup = LT_MAX(member->last_lookup, draft->last_lookup);
        note_filter(&member->node, draft->first_filter);
    }
    node->is_source = draft->last_lookup != 0;
    node->star = node->star && draft->arms >= 2 && node->resolved;
    node->filtered = draft->first_filter && draft->first_filter < draft->last_lookup;
}

static void list_seeds(lt_plan *plan, apr_pool_t *pool)
{
    size_t most = 0;
    for (const lt_node *node = plan->nodes; node; node = node->next)
        most += node->kind == LT_NODE_SEED ? (size_t)node->count : 0;
    plan->seeds = apr_palloc(pool, sizeof(lt_term *) * most);
    lt_map seen = lt_map_make(pool);
    for (const lt_node *node = plan->nodes; node; node = node->next)
        for (int i = 0; node->kind == LT_NODE_SEED && node->resolved && i < node->count; i++) {
            if (most > 1)
                lt_map_put(&seen, 0, node->iris[i]->text);
            if (most == 1 || seen.count > (uint32_t)plan->seed_count) {
                plan->seeds[plan->seed_count++] = node->iris[i];
                lt_node_draft_of(node)->node.new_seeds++;
            }
        }
}

void lt_plan_survey(const lt_planner *p)
{
    lt_plan *plan = p->plan;
    surveyor s = {p, plan, NULL};
    if (plan->query->extension)
        block(plan, LT_REASON_EXTENSION);
    if (plan->dataset->obstacle)
        plan->obstacle = LT_REASON_DATASET;
    if (plan->algebra->has_graph && !plan->rewrite_obstacle)
        plan->rewrite_obstacle = LT_REASON_DATASET;
    survey_steps(&s, plan->root, NULL);
    for (int id = plan->node_count - 1; id >= 0; id--) {
        assert(s.latest);
        lt_node_draft *draft = lt_node_draft_of(s.latest);
        s.latest = draft->node.next;
        settle_node(draft);
        draft->node.id = id;
        draft->node.next = plan->nodes;
        plan->nodes = &draft->node;
    }
    list_seeds(plan, p->pool);
    if (plan->query->form == LT_DESCRIBE && p->options->avoid_incoming)
        block(plan, LT_REASON_INCOMING);
}
