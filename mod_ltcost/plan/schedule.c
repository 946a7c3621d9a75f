/* Runs each group in the order of its members. A step that cannot start yet watches its variables
 * and is tried again when one is reached. A filter runs as soon as its variables are certain. */
#include "plan/planner.h"
#include "plan/scheduler.h"

enum { WAITING, WOKEN, DONE };

typedef struct {
    lt_step *group, **tail;
    unsigned char *states; /* of each member up to `fresh` */
    int fresh;             /* the first member not yet tried */
    int woken;             /* no member before this one is woken */
    int first_open;        /* the first member, filters aside, that has not run */
    bool closed;
    bool misread; /* a member sees a variable that it would not see as written */
} frame;

struct lt_watcher {
    frame *frame;
    int member, mention;
    lt_watcher *next;
};

static void watch(lt_scheduler *s, frame *f, int member, int mention, bool certain)
{
    lt_watcher **list = &s->watchers[2 * f->group->members[member]->mentions[mention] + certain];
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
    const lt_step *filter = f->group->members[member];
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
    lt_step *group = f->group, *step = group->members[member];
    bool faithful =
        !lt_step_is_barrier(step) ||
        (member == f->first_open && lt_scope_is_as_written(&s->scope, step, group, step->id));
    if (!lt_place_step(s, step, group))
        return false;
    if (!faithful) {
        step->blocker = LT_REASON_SCOPE;
        f->misread = true;
    }
    f->states[member] = DONE;
    *f->tail = step;
    f->tail = &step->next;
    step->next = NULL;
    while (f->first_open < f->fresh && f->states[f->first_open] == DONE)
        f->first_open++;
    if (f->first_open < f->fresh && lt_step_is_barrier(group->members[f->first_open]) &&
        member < f->first_open)
        wake(f, f->first_open);
    for (int i = 0; step->kind != LT_STEP_FILTER && i < step->mention_count; i++) {
        const lt_fact *fact = &s->scope.facts[step->mentions[i]];
        if (fact->node)
            wake_watchers(s, f, step->mentions[i], false);
        if (fact->certain)
            wake_watchers(s, f, step->mentions[i], true);
    }
    return true;
}

static void try_member(lt_scheduler *s, frame *f, int member)
{
    lt_step *step = f->group->members[member];
    f->states[member] = WAITING;
    if ((lt_step_is_barrier(step) && member != f->first_open) || run_member(s, f, member))
        return;
    for (int i = 0; i < step->mention_count; i++)
        if (!s->scope.facts[step->mentions[i]].node)
            watch(s, f, member, i, false);
}

static void run_ready(lt_scheduler *s, frame *f)
{
    while (s->work_left >= 0) {
        const unsigned char *woken =
            memchr(f->states + f->woken, WOKEN, (size_t)(f->fresh - f->woken));
        if (!woken && f->fresh == f->group->member_count)
            return;
        int member = woken ? (int)(woken - f->states) : f->fresh++;
        f->woken = member + 1;
        try_member(s, f, member);
    }
}

static bool run_filters(lt_scheduler *s, frame *f, bool open)
{
    lt_step *group = f->group;
    for (int member = 0; member < group->filter_count; member++) {
        lt_step *filter = group->members[member];
        if (f->states[member] != DONE && !run_member(s, f, member)) {
            group->stuck = filter->stuck;
            return false;
        }
        if (!open && !lt_scope_is_as_written(&s->scope, filter, group, group->last_id + 1)) {
            filter->blocker = LT_REASON_SCOPE;
            f->misread = true;
        }
    }
    return true;
}

/* Runs the members of a group, and with `early_filters` those filters that can run among them. */
static frame *run_members(lt_scheduler *s, lt_step *group, bool early_filters)
{
    int count = group->member_count, filters = group->filter_count;
    frame *f = apr_pcalloc(s->pool, sizeof *f + (size_t)count);
    *f = (frame){.group = group,
                 .tail = &group->body,
                 .states = (unsigned char *)(f + 1),
                 .fresh = filters,
                 .woken = filters,
                 .first_open = filters};
    group->body = NULL;
    s->work_left -= count;
    for (int member = 0; early_filters && member < filters; member++)
        if (!group->members[member]->exists)
            resume_filter(s, f, member, 0);
    run_ready(s, f);
    /* What waits may be reached only through a BIND that waits behind it. */
    for (int member = f->first_open + 1; member < f->fresh; member++)
        if (f->states[member] == WAITING && group->members[member]->kind == LT_STEP_BIND &&
            run_member(s, f, member))
            run_ready(s, f);
    group->stuck = s->work_left < 0        ? group
                   : f->first_open < count ? group->members[f->first_open]->stuck
                                           : NULL;
    return f;
}

static bool ran_all(const frame *f)
{
    return f->first_open == f->group->member_count && !f->group->stuck;
}

bool lt_schedule_apart(lt_scheduler *s, lt_step *group, bool open)
{
    const lt_change *mark = s->scope.undo;
    s->work_left -= group->mention_count;
    for (int i = 0; i < group->mention_count; i++)
        lt_scope_reach(&s->scope, group->mentions[i], NULL);
    group->apart = true;
    group->filters_last = open;
    frame *f = run_members(s, group, !open);
    bool done = ran_all(f) && (open || run_filters(s, f, false));

    /* Seen from outside, the join binds them all as the group's last step. */
    const lt_step join = {.id = group->last_id};
    for (const lt_change *c = lt_scope_take_back(&s->scope, mark); c && done; c = c->next)
        if (lt_fact_is_bound(&c->fact))
            lt_scope_bind(&s->scope, c->variable, c->fact.node, c->fact.certain, &join, group);
    done = done && (!open || run_filters(s, f, true));
    f->closed = true;
    if (!done)
        lt_scope_undo(&s->scope, mark);
    return done;
}

bool lt_schedule_group(lt_scheduler *s, lt_step *group, bool open)
{
    const lt_change *mark = s->scope.undo;
    group->apart = group->filters_last = false;
    frame *f = run_members(s, group, true);
    bool done = ran_all(f) && run_filters(s, f, open);
    f->closed = true;
    bool must_part = done && f->misread && s->may_part;
    if (!done || must_part)
        lt_scope_undo(&s->scope, mark);
    return must_part ? lt_schedule_apart(s, group, open) : done;
}

bool lt_plan_schedule(lt_plan *plan, apr_pool_t *pool, lt_step *root,
                      const lt_plan_options *options, bool incoming)
{
    lt_scheduler s = {.plan = plan,
                      .pool = pool,
                      .prefer_subject = options->avoid_incoming,
                      .literals = options->literals,
                      .incoming = incoming,
                      .may_part = options->apart,
                      .work_left = 250000 + 16L * root->mention_count,
                      .watchers = LT_NEW_ARRAY(pool, lt_watcher *, 2 * plan->variable_count)};
    lt_scope_init(&s.scope, pool, plan->variable_count);
    lt_place_root(&s, root);
    return s.work_left >= 0;
}
