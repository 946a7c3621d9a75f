#include "plan/planner.h"

#include "base/map.h"

typedef struct {
    lt_plan *plan;
    const lt_plan_options *options;
    lt_node *latest; /* the nodes so far, latest first */
} surveyor;

static void block(lt_plan *plan, lt_reason reason)
{
    if (!plan->blocker)
        plan->blocker = reason;
    if (!plan->obstacle && reason != LT_REASON_OPERATOR)
        plan->obstacle = reason;
}

/* An arm of a star is a further pattern on a bound variable. One that is required, and neither
 * first nor last in the query, narrows what is looked up after it. */
static void count_arm(const surveyor *s, lt_node *node, const lt_step *match, const lt_step *side)
{
    if (!node || node->step == match)
        return;
    node->arms++;
    bool required = !side || node->step->id > side->id;
    node->star |= required && match->place > 0 && match->place < s->plan->match_count - 1;
}

static void survey_match(surveyor *s, const lt_step *step, const lt_step *side)
{
    step->from->resolved = true;
    step->from->last_lookup = LT_MAX(step->from->last_lookup, step->id);
    count_arm(s, step->from, step, side);
    if (step->to != step->from)
        count_arm(s, step->to, step, side);
    bool incoming =
        step->direction == LT_INCOMING ||
        (step->path && !step->service && lt_path_reads(step->path, step->direction, LT_INCOMING));
    if (incoming && s->options->avoid_incoming)
        block(s->plan, LT_REASON_INCOMING);
}

static void note_filter(lt_node *node, int id)
{
    if (node && id && (!node->first_filter || id < node->first_filter))
        node->first_filter = id;
}

/* A step lists the nodes that it makes latest first. */
static void number_nodes(surveyor *s, lt_node *made, bool optional)
{
    lt_node *before = s->latest, *last = NULL;
    for (lt_node *node = made; node; last = node, node = node->sibling) {
        node->next = node->sibling;
        node->optional = optional;
        s->plan->node_count++;
    }
    if (last) {
        last->next = before;
        s->latest = made;
    }
}

/* `side` is the innermost OPTIONAL, MINUS or EXISTS around the steps. */
static void survey_steps(surveyor *s, lt_step *first, const lt_step *side)
{
    lt_plan *plan = s->plan;
    for (lt_step *step = first; step; step = step->next) {
        bool is_side = step->kind == LT_STEP_OPTIONAL || step->kind == LT_STEP_MINUS ||
                       step->kind == LT_STEP_EXISTS;
        survey_steps(s, step->body, is_side ? step : side);
        survey_steps(s, step->exists, side);
        number_nodes(s, step->made, side && side->kind == LT_STEP_OPTIONAL);
        if (step->kind == LT_STEP_MATCH)
            survey_match(s, step, side);
        for (int i = 0; step->kind == LT_STEP_FILTER && i < step->mention_count; i++)
            note_filter(step->nodes[i], step->id);
        /* The standard leaves open what EXISTS substitutes in a subquery. */
        if (step->kind == LT_STEP_SELECT && side && side->kind == LT_STEP_EXISTS)
            step->blocker = LT_REASON_SCOPE;
        block(plan, step->blocker);
        /* VALUES has been put first, which changes what a group counts. */
        if (step->kind == LT_STEP_SELECT && step->select->values && step->select->grouped &&
            !s->options->apart)
            block(plan, LT_REASON_SCOPE);
        plan->loose_source |= step->loose_source;
        plan->loose_join |= step->loose_join != 0;
    }
}

/* What is done to a merge is done to its members, which come before it. */
static void settle_node(lt_node *node)
{
    for (int i = 0; node->kind == LT_NODE_MERGE && i < node->count; i++) {
        lt_node *member = node->members[i];
        member->resolved |= node->resolved;
        member->star |= node->star;
        member->arms = LT_MIN(member->arms + node->arms, 2);
        member->last_lookup = LT_MAX(member->last_lookup, node->last_lookup);
        note_filter(member, node->first_filter);
    }
    node->star = node->star && node->arms >= 2 && node->resolved;
    node->filtered = node->first_filter && node->first_filter < node->last_lookup;
}

static void list_seeds(lt_plan *plan, apr_pool_t *pool)
{
    size_t most = 0;
    for (const lt_node *node = plan->nodes; node; node = node->next)
        most += node->kind == LT_NODE_SEED ? (size_t)node->count : 0;
    plan->seeds = apr_palloc(pool, sizeof(lt_term *) * most);
    lt_map seen = lt_map_make(pool);
    for (lt_node *node = plan->nodes; node; node = node->next)
        for (int i = 0; node->kind == LT_NODE_SEED && node->resolved && i < node->count; i++) {
            if (most > 1)
                lt_map_put(&seen, 0, node->iris[i]->text);
            if (most == 1 || seen.count > (uint32_t)plan->seed_count) {
                plan->seeds[plan->seed_count++] = node->iris[i];
                node->new_seeds++;
            }
        }
}

void lt_plan_survey(lt_plan *plan, apr_pool_t *pool, lt_step *root, const lt_plan_options *options)
{
    surveyor s = {plan, options, NULL};
    if (plan->query->extension)
        plan->blocker = LT_REASON_EXTENSION;
    plan->obstacle = plan->blocker;
    survey_steps(&s, root, NULL);
    int id = plan->node_count;
    for (lt_node *node = s.latest, *earlier; node; node = earlier) {
        earlier = node->next;
        settle_node(node);
        node->id = --id;
        node->next = plan->nodes;
        plan->nodes = node;
    }
    list_seeds(plan, pool);
    if (plan->query->form == LT_DESCRIBE && options->avoid_incoming)
        block(plan, LT_REASON_INCOMING);
}
