/* Puts the members of each group in the order that is expected to handle the fewest solutions.
 * It takes next whichever member multiplies them least, and tries several starts.
 *
 * This only proposes an order. The scheduler then checks, as it does for the written order, that
 * each OPTIONAL, MINUS, BIND and FILTER sees its variables bound as the query has it. */
#include "plan/planner.h"

#include <math.h>

/* What is assumed of a pattern whose ends are both known. */
#define TEST_GROWTH 0.5

enum {
    BARRIER_GROWTH = 8, /* a later pattern that multiplies solutions less goes before a barrier */
    LEAST_LATER_SCAN = 1000000, /* a scan multiplies all that went before, so it comes last */
    STARTS_TRIED = 4,
    LARGE_DOCUMENT_LINKS = 500,
    WORK_LIMIT = 200000, /* steps tried; what is left after that stays as written */
    NO_MEMBER = -1,
    BY_PREDICATE = LT_INCOMING + 1, /* the third way to a match, beside the two directions */
};

/* For each solution that comes in. Both are infinite for a step that cannot start. */
typedef struct {
    double growth; /* the solutions that go out */
    double work;   /* those that are made on the way */
} forecast;

static const forecast cannot_start = {INFINITY, INFINITY};

/* Where the scheduler knows how surely a variable is bound, this knows only whether it is. */
typedef struct {
    const lt_planner *planner;
    apr_pool_t *pool;
    const lt_plan_options *options;
    bool *known; /* by variable: it is bound to something that can be looked up */
    int *trail;  /* those variables, in the order in which they became known */
    int known_count;
    double (*fanouts)[BY_PREDICATE + 1]; /* by step and way; negative until it is needed */
    int *marks;                          /* by variable: scratch */
    int **barriers;                      /* by group: see find_barriers */
    long work_left;
    bool changed;
} orderer;

/* With `keep`, the order that it finds is the one that runs. Either way it leaves its variables
 * known. */
static forecast try_step(orderer *o, const lt_operation *op, bool keep);

static void learn(orderer *o, const lt_term *term)
{
    if (term && term->kind == LT_VARIABLE && !o->known[term->variable]) {
        o->known[term->variable] = true;
        o->trail[o->known_count++] = term->variable;
    }
}

static void learn_variable(orderer *o, int variable)
{
    learn(o, &(lt_term){.kind = LT_VARIABLE, .variable = variable});
}

static void forget_since(orderer *o, int count)
{
    while (o->known_count > count)
        o->known[o->trail[--o->known_count]] = false;
}

static bool is_given(const orderer *o, const lt_term *term)
{
    return term->kind != LT_VARIABLE || o->known[term->variable];
}

static bool is_seed(const orderer *o, const lt_term *term)
{
    return term && (term->kind == LT_IRI || (term->kind == LT_LITERAL && o->options->literals));
}

static double fanout_of(orderer *o, const lt_operation *match, lt_direction direction)
{
    double *fanout = &o->fanouts[match->id][direction];
    const lt_term *near = direction == LT_OUTGOING ? match->subject : match->object;
    if (*fanout < 0)
        *fanout = match->path
                      ? lt_fanout_expect_path(&o->options->facts, near, match->path, direction)
                      : lt_fanout_expect(&o->options->facts, near, match->predicate, direction);
    return *fanout;
}

static bool can_start_at_object(const orderer *o, const lt_operation *match)
{
    const lt_plan_options *options = o->options;
    if (options->avoid_incoming || !is_given(o, match->object))
        return false;
    if (match->object->kind != LT_VARIABLE)
        return is_seed(o, match->object);
    return options->literals || !lt_fanout_leads_to_literals(&options->facts, match->predicate);
}

static bool can_start_at_end(const orderer *o, const lt_operation *match)
{
    return is_given(o, match->subject) || can_start_at_object(o, match);
}

/* All the triples of the predicate, or the average for a variable. */
static double growth_of_scan(orderer *o, const lt_operation *match)
{
    if (!lt_plan_may_scan(o->planner, match) || !is_given(o, match->predicate))
        return INFINITY;
    double *triples = &o->fanouts[match->id][BY_PREDICATE];
    if (*triples < 0)
        *triples = lt_fanout_count_predicate(o->options->facts.pack, match->predicate);
    return o->known_count ? fmax(*triples, LEAST_LATER_SCAN) : *triples;
}

static double growth_of_match(orderer *o, const lt_operation *match)
{
    if (!match->subject || (match->path && match->graph && !is_given(o, match->graph)))
        return INFINITY;
    if (match->service)
        return is_given(o, match->service) ? 1 : INFINITY;
    if (!can_start_at_end(o, match))
        return growth_of_scan(o, match);
    if (is_given(o, match->subject))
        return is_given(o, match->object) ? TEST_GROWTH : fanout_of(o, match, LT_OUTGOING);
    return fanout_of(o, match, LT_INCOMING);
}

static forecast try_match(orderer *o, const lt_operation *match, bool keep)
{
    double growth = growth_of_match(o, match);
    if (isinf(growth))
        return cannot_start;

    /* Without a pack, testing against a class would fetch all its members. */
    if (keep && !o->options->facts.pack && match->subject->kind == LT_VARIABLE &&
        is_given(o, match->subject) && match->object->kind == LT_IRI &&
        fanout_of(o, match, LT_INCOMING) > LARGE_DOCUMENT_LINKS) {
        lt_draft_of(o->planner, match)->prefers_subject = true;
        o->changed = true;
    }
    if (keep && !match->service && !can_start_at_end(o, match)) {
        lt_draft_of(o->planner, match)->starts_at_predicate = true;
        o->changed = true;
    }
    learn(o, match->graph);
    learn(o, match->subject);
    learn(o, match->predicate);
    learn(o, match->object);
    return (forecast){growth, growth};
}

static forecast try_graph(orderer *o, const lt_operation *op)
{
    const lt_plan_options *options = o->options;
    double growth = is_given(o, op->graph)
                        ? TEST_GROWTH
                        : (double)lt_graph_set_size(&options->dataset->named, options->facts.pack);
    learn(o, op->graph);
    return (forecast){growth, growth};
}

static forecast try_values(orderer *o, const lt_values *values)
{
    double growth = values->height;
    for (int column = 0; column < values->width; column++) {
        if (is_given(o, values->variables[column]))
            growth = TEST_GROWTH;
        if (!values->height || is_seed(o, values->cells[column]))
            learn(o, values->variables[column]);
    }
    return (forecast){growth, growth};
}

/* Afterwards a variable is known if every branch has made it so. */
static forecast try_union(orderer *o, const lt_operation *op, bool keep)
{
    forecast sum = {0, 0};
    int before = o->known_count;
    int *shared = NULL;
    int shared_count = 0;
    for (const lt_operation *branch = op->body; branch; branch = branch->next) {
        forecast one = try_step(o, branch, keep);
        sum = (forecast){sum.growth + one.growth, sum.work + one.work};
        if (branch == op->body) {
            shared_count = o->known_count - before;
            shared = apr_pmemdup(o->pool, o->trail + before, sizeof(int) * (size_t)shared_count);
        }
        for (int i = shared_count - 1; i >= 0; i--)
            if (!o->known[shared[i]])
                shared[i] = shared[--shared_count];
        forget_since(o, before);
    }
    for (int i = 0; i < shared_count; i++)
        learn_variable(o, shared[i]);
    return sum;
}

/* OPTIONAL, MINUS or EXISTS. */
static forecast try_side(orderer *o, const lt_operation *op, bool keep)
{
    int before = o->known_count;
    forecast inside = try_step(o, op->body, keep);
    if (op->kind == LT_ALGEBRA_OPTIONAL)
        return (forecast){fmax(inside.growth, 1), inside.work + 1};
    forget_since(o, before);
    return (forecast){1, inside.work + 1};
}

static forecast try_select(orderer *o, const lt_operation *op, bool keep)
{
    int before = o->known_count;
    forecast inside = try_step(o, op->body, keep);
    forget_since(o, before);
    for (const lt_item *column = op->select->columns; column; column = column->next)
        learn(o, column->outer);
    learn(o, op->graph);
    if (op->select->limit >= 0 && !isinf(inside.growth))
        inside.growth = fmin(inside.growth, (double)op->select->limit);
    return inside;
}

static forecast try_expression(orderer *o, const lt_operation *op, bool keep)
{
    for (const lt_operation *exists = op->exists; keep && exists; exists = exists->next)
        try_step(o, exists, keep);
    if (op->kind == LT_ALGEBRA_BIND)
        learn(o, op->variable);
    return (forecast){1, 1};
}

/* For each member, the last barrier before it that it may not pass, or NO_MEMBER. It may pass one
 * if each variable that they share is bound by a pattern before that barrier. */
static const int *find_barriers(orderer *o, const lt_draft *group)
{
    enum { SETTLED = -1 }; /* else a mark is 0, or 1 + the barrier that has the variable */
    ptrdiff_t id = group - o->planner->drafts;
    if (o->barriers[id])
        return o->barriers[id];
    int *barriers = o->barriers[id] = LT_NEW_ARRAY(o->pool, int, group->member_count + 1);
    for (int i = group->filter_count; i < group->member_count; i++) {
        const lt_operation *member = group->members[i];
        barriers[i] = NO_MEMBER;
        for (int k = 0; k < member->mention_count; k++) {
            int *mark = &o->marks[member->mentions[k]];
            if (*mark == SETTLED)
                continue;
            if (*mark && *mark - 1 < i)
                barriers[i] = LT_MAX(barriers[i], *mark - 1);
            if (lt_operation_is_barrier(member))
                *mark = i + 1;
            else if (member->kind == LT_ALGEBRA_MATCH && !*mark)
                *mark = SETTLED;
        }
    }
    for (int i = group->filter_count; i < group->member_count; i++)
        for (int k = 0; k < group->members[i]->mention_count; k++)
            o->marks[group->members[i]->mentions[k]] = 0;
    return barriers;
}

/* One way through a group. */
typedef struct {
    const lt_draft *group;
    const int *barriers;
    bool *taken;    /* by member */
    int first_open; /* the first member, filters aside, that is not taken */
} route;

static route begin_route(orderer *o, const lt_draft *group)
{
    return (route){group, find_barriers(o, group),
                   LT_NEW_ARRAY(o->pool, bool, group->member_count + 1), group->filter_count};
}

static double growth_if_next(orderer *o, const route *r, int member)
{
    const lt_operation *op = r->group->members[member];
    o->work_left--;
    if (r->taken[member] || (r->barriers[member] != NO_MEMBER && !r->taken[r->barriers[member]]))
        return INFINITY;
    if (lt_operation_is_barrier(op))
        return member == r->first_open ? BARRIER_GROWTH : INFINITY;
    int before = o->known_count;
    double growth = try_step(o, op, false).growth;
    forget_since(o, before);
    return growth;
}

/* The member that multiplies the solutions least. If none can start, the first as written. */
static int choose_next(orderer *o, const route *r)
{
    int best = r->first_open;
    double least = INFINITY;
    for (int i = r->first_open; i < r->group->member_count && o->work_left > 0; i++) {
        double growth = growth_if_next(o, r, i);
        if (growth < least) {
            best = i;
            least = growth;
        }
    }
    return best;
}

/* Goes through a group from a member, or for NO_MEMBER from the best. Lists the order if asked. */
static forecast follow(orderer *o, const lt_draft *group, int start, const lt_operation **order)
{
    route r = begin_route(o, group);
    forecast total = {1, 0};
    for (int place = group->filter_count; place < group->member_count; place++) {
        int member = r.first_open;
        if (place == group->filter_count && start != NO_MEMBER)
            member = start;
        else if (place < group->member_count - 1)
            member = choose_next(o, &r);
        forecast one = try_step(o, group->members[member], order != NULL);
        if (isinf(one.work) || isinf(total.work))
            total = cannot_start;
        else
            total = (forecast){total.growth * one.growth, total.work + total.growth * one.work};
        if (order)
            order[place] = group->members[member];
        r.taken[member] = true;
        while (r.taken[r.first_open])
            r.first_open++;
    }
    return total;
}

/* The smallest start may lead to a hub, so the few smallest are each followed to the end. */
static int choose_start(orderer *o, const lt_draft *group)
{
    route r = begin_route(o, group);
    double *growths = LT_NEW_ARRAY(o->pool, double, group->member_count);
    int startable = 0;
    for (int i = r.first_open; i < group->member_count; i++) {
        growths[i] = growth_if_next(o, &r, i);
        startable += !isinf(growths[i]);
    }
    int best = NO_MEMBER;
    double least = INFINITY;
    for (int tried = 0; startable > 1 && tried < LT_MIN(startable, STARTS_TRIED); tried++) {
        int start = r.first_open;
        for (int i = start; i < group->member_count; i++)
            start = growths[i] < growths[start] ? i : start;
        growths[start] = INFINITY;
        double work = follow(o, group, start, NULL).work;
        forget_since(o, 0);
        if (work < least) {
            best = start;
            least = work;
        }
    }
    return best;
}

static forecast try_group(orderer *o, lt_draft *group, bool keep)
{
    if (!keep)
        return follow(o, group, NO_MEMBER, NULL);

    size_t bytes = sizeof(lt_operation *) * (size_t)group->member_count;
    const lt_operation **order = apr_pmemdup(o->pool, group->members, bytes);
    bool has_choice = !o->known_count && group->member_count - group->filter_count > 2;
    forecast total = follow(o, group, has_choice ? choose_start(o, group) : NO_MEMBER, order);
    for (int i = 0; i < group->filter_count; i++)
        try_step(o, group->members[i], true);
    o->changed |= bytes && memcmp(order, group->members, bytes) != 0;
    group->members = order;
    return total;
}

static forecast try_step(orderer *o, const lt_operation *op, bool keep)
{
    if (--o->work_left < 0)
        return cannot_start;
    switch (op->kind) {
    case LT_ALGEBRA_MATCH: return try_match(o, op, keep);
    case LT_ALGEBRA_GROUP: return try_group(o, lt_draft_of(o->planner, op), keep);
    case LT_ALGEBRA_UNION: return try_union(o, op, keep);
    case LT_ALGEBRA_GRAPH: return try_graph(o, op);
    case LT_ALGEBRA_VALUES: return try_values(o, op->values);
    case LT_ALGEBRA_SELECT: return try_select(o, op, keep);
    case LT_ALGEBRA_FILTER:
    case LT_ALGEBRA_BIND: return try_expression(o, op, keep);
    case LT_ALGEBRA_OPTIONAL:
    case LT_ALGEBRA_MINUS:
    case LT_ALGEBRA_EXISTS: break;
    }
    return try_side(o, op, keep);
}

bool lt_plan_reorder(const lt_planner *p)
{
    const lt_plan *plan = p->plan;
    apr_pool_t *pool = p->pool;
    int variables = plan->variable_count + 1;
    orderer o = {.planner = p,
                 .pool = pool,
                 .options = p->options,
                 .known = LT_NEW_ARRAY(pool, bool, variables),
                 .trail = LT_NEW_ARRAY(pool, int, variables),
                 .marks = LT_NEW_ARRAY(pool, int, variables),
                 .fanouts = apr_palloc(pool, sizeof *o.fanouts * (size_t)(plan->step_count + 1)),
                 .barriers = LT_NEW_ARRAY(pool, int *, plan->step_count + 1),
                 .work_left = WORK_LIMIT};
    for (int id = 0; id <= plan->step_count; id++) {
        o.fanouts[id][LT_OUTGOING] = LT_UNKNOWN;
        o.fanouts[id][LT_INCOMING] = LT_UNKNOWN;
        o.fanouts[id][BY_PREDICATE] = LT_UNKNOWN;
    }
    try_step(&o, plan->algebra->root->body, true);
    return o.changed;
}
