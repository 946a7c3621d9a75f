/* Runs each group in the order of its members. A step that cannot start yet watches its variables
 * and is tried again when one is reached. A filter runs as soon as its variables are certain. */
#include "plan/scheduler.h"

enum { WAITING, WOKEN, DONE };

/* One try at a group. Its members go by their place in the group's draft. */
typedef struct {
    const lt_operation *group;
    lt_draft *draft;
    const lt_step **tail;  /* of the steps that have run */
    unsigned char *states; /* of each member up to `fresh` */
    int fresh;             /* the first member not yet tried */
    int woken;             /* no member before this one is woken */
    int first_open;        /* the first member, filters aside, that has not run */
    bool closed;           /* the try is over, so its watchers are void */
    bool misread;          /* a member sees a variable that it would not see as written */
} frame;

/* A member that waits for the variable of one of its mentions. */
struct lt_watcher {
    frame *frame;
    int member, mention;
    lt_watcher *next;
};

static void watch(lt_scheduler *s, frame *f, int member, int mention, bool certain)
{
    lt_watcher **list = &s->watchers[2 * f->draft->members[member]->mentions[mention] + certain];
    lt_watcher *watcher = apr_palloc(s->pool, sizeof *watcher);
    *watcher = (lt_watcher){f, member, mention, *list};
    *list = watcher;
}

static void wake(frame *f, int member)
{
    if (member < f->fresh && f->states[member] == WAITING) {
        f->states[member] = WOKEN;
        f->woken = LT_MIN(f->woken, member);
    }
}

/* Wakes a filter if all its variables from `mention` on are certain; else watches the next. */
static void resume_filter(lt_scheduler *s, frame *f, int member, int mention)
{
    const lt_operation *filter = f->draft->members[member];
    while (mention < filter->mention_count && s->scope.facts[filter->mentions[mention]].certain)
        mention++;
    if (mention < filter->mention_count)
        watch(s, f, member, mention, true);
    else
        wake(f, member);
}

static void wake_watchers(lt_scheduler *s, frame *f, int variable, bool certain)
{
    /* Those of enclosing groups lie deeper in the list. */
    lt_watcher **list = &s->watchers[2 * variable + certain];
    for (lt_watcher *watcher;
         (watcher = *list) && (watcher->frame == f || watcher->frame->closed);) {
        *list = watcher->next;
        if (watcher->frame == f && certain)
            resume_filter(s, f, watcher->member, watcher->mention);
        else if (watcher->frame == f)
            wake(f, watcher->member);
    }
}

static bool run_member(lt_scheduler *s, frame *f, int member)
{
    const lt_operation *group = f->group, *op = f->draft->members[member];
    assert(f->states[member] != DONE);
    bool faithful =
        !lt_operation_is_barrier(op) ||
        (member == f->first_open && lt_scope_is_as_written(&s->scope, op, group, op->id));
    if (!lt_place_step(s, op, group))
        return false;
    if (!faithful) {
        lt_draft_of(s->planner, op)->misread = true;
        f->misread = true;
    }
    f->states[member] = DONE;
    lt_step *step = lt_step_of(s->planner, op);
    *f->tail = step;
    f->tail = &step->next;
    step->next = NULL;
    while (f->first_open < f->fresh && f->states[f->first_open] == DONE)
        f->first_open++;
    if (f->first_open < f->fresh && lt_operation_is_barrier(f->draft->members[f->first_open]) &&
        member < f->first_open)
        wake(f, f->first_open);
    for (int i = 0; op->kind != LT_ALGEBRA_FILTER && i < op->mention_count; i++) {
        const lt_fact *fact = &s->scope.facts[op->mentions[i]];
        if (fact->node)
            wake_watchers(s, f, op->mentions[i], false);
        if (fact->certain)
            wake_watchers(s, f, op->mentions[i], true);
    }
    return true;
}

static void try_member(lt_scheduler *s, frame *f, int member)
{
    const lt_operation *op = f->draft->members[member];
    f->states[member] = WAITING;
    if ((lt_operation_is_barrier(op) && member != f->first_open) || run_member(s, f, member))
        return;
    for (int i = 0; i < op->mention_count; i++)
        if (!s->scope.facts[op->mentions[i]].node)
            watch(s, f, member, i, false);
}

static void run_ready(lt_scheduler *s, frame *f)
{
    while (s->work_left >= 0) {
        const unsigned char *woken =
            memchr(f->states + f->woken, WOKEN, (size_t)(f->fresh - f->woken));
        if (!woken && f->fresh == f->draft->member_count)
            return;
        int member = woken ? (int)(woken - f->states) : f->fresh++;
        f->woken = member + 1;
        try_member(s, f, member);
    }
}

/* Starts the waiting matches from their predicates, one at a time, until the rest can follow. */
static void start_at_predicates(lt_scheduler *s, frame *f)
{
    for (int member = f->first_open; s->scans && member < f->fresh; member++) {
        const lt_operation *op = f->draft->members[member];
        if (f->states[member] != WAITING || op->kind != LT_ALGEBRA_MATCH)
            continue;
        lt_draft *draft = lt_draft_of(s->planner, op);
        bool was_chosen = draft->starts_at_predicate;
        draft->starts_at_predicate = true;
        if (run_member(s, f, member))
            run_ready(s, f);
        draft->starts_at_predicate = was_chosen;
    }
}

static bool run_filters(lt_scheduler *s, frame *f, bool open)
{
    const lt_operation *group = f->group;
    for (int member = 0; member < f->draft->filter_count; member++) {
        const lt_operation *filter = f->draft->members[member];
        if (f->states[member] != DONE && !run_member(s, f, member)) {
            f->draft->stuck = lt_draft_of(s->planner, filter)->stuck;
            return false;
        }
        if (!open && !lt_scope_is_as_written(&s->scope, filter, group, group->last_id + 1)) {
            lt_draft_of(s->planner, filter)->misread = true;
            f->misread = true;
        }
    }
    return true;
}

/* Runs the members of a group, and with `early_filters` those filters that can run among them. */
static frame *run_members(lt_scheduler *s, const lt_operation *group, bool early_filters)
{
    assert(group->kind == LT_ALGEBRA_GROUP);
    lt_draft *draft = lt_draft_of(s->planner, group);
    int count = draft->member_count, filters = draft->filter_count;
    frame *f = apr_pcalloc(s->pool, sizeof *f + (size_t)count);
    *f = (frame){.group = group,
                 .draft = draft,
                 .tail = &lt_step_of(s->planner, group)->body,
                 .states = (unsigned char *)(f + 1),
                 .fresh = filters,
                 .woken = filters,
                 .first_open = filters};
    *f->tail = NULL;
    s->work_left -= count;
    for (int member = 0; early_filters && member < filters; member++)
        if (!f->draft->members[member]->exists)
            resume_filter(s, f, member, 0);
    run_ready(s, f);
    /* What waits may be reached only through a BIND that waits behind it. */
    for (int member = f->first_open + 1; member < f->fresh; member++)
        if (f->states[member] == WAITING && f->draft->members[member]->kind == LT_ALGEBRA_BIND &&
            run_member(s, f, member))
            run_ready(s, f);
    start_at_predicates(s, f);
    if (s->work_left < 0)
        draft->stuck = group;
    else if (f->first_open < count)
        draft->stuck = lt_draft_of(s->planner, draft->members[f->first_open])->stuck;
    else
        draft->stuck = NULL;
    return f;
}

static bool ran_all(const frame *f)
{
    return f->first_open == f->draft->member_count && !f->draft->stuck;
}

bool lt_schedule_apart(lt_scheduler *s, const lt_operation *group, bool open)
{
    const lt_change *mark = s->scope.undo;
    s->work_left -= group->mention_count;
    for (int i = 0; i < group->mention_count; i++)
        lt_scope_reach(&s->scope, group->mentions[i], NULL);
    lt_step *step = lt_step_of(s->planner, group);
    step->apart = true;
    step->filters_last = open;
    frame *f = run_members(s, group, !open);
    bool done = ran_all(f) && (open || run_filters(s, f, false));

    /* Seen from outside, the join binds them all as the group's last step. */
    for (const lt_change *c = lt_scope_take_back(&s->scope, mark); c && done; c = c->next)
        if (lt_fact_is_bound(&c->fact))
            lt_scope_bind(&s->scope, c->variable, c->fact.node, c->fact.certain, group->last_id,
                          group);
    done = done && (!open || run_filters(s, f, true));
    f->closed = true;
    if (!done)
        lt_scope_undo(&s->scope, mark);
    return done;
}

bool lt_schedule_group(lt_scheduler *s, const lt_operation *group, bool open)
{
    const lt_change *mark = s->scope.undo;
    lt_step *step = lt_step_of(s->planner, group);
    step->apart = step->filters_last = false;
    frame *f = run_members(s, group, true);
    bool done = ran_all(f) && run_filters(s, f, open);
    f->closed = true;
    bool must_part = done && f->misread && s->may_part;
    if (!done || must_part)
        lt_scope_undo(&s->scope, mark);
    return must_part ? lt_schedule_apart(s, group, open) : done;
}

bool lt_plan_schedule(const lt_planner *p, bool incoming, bool scans)
{
    const lt_algebra *algebra = p->plan->algebra;
    lt_scheduler s = {.planner = p,
                      .pool = p->pool,
                      .incoming = incoming,
                      .scans = scans,
                      .may_part = p->plan->apart,
                      .work_left = 250000 + 16L * algebra->root->mention_count,
                      .watchers = LT_NEW_ARRAY(p->pool, lt_watcher *, 2 * algebra->variable_count)};
    lt_scope_init(&s.scope, p->pool, algebra->variable_count);
    lt_place_root(&s);
    return s.work_left >= 0;
}
