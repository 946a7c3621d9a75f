#include "plan/planner.h"

#include <apr_tables.h>

typedef struct {
    lt_plan *plan;
    apr_pool_t *pool;
    const lt_plan_options *options;
    const lt_term *service;
} outliner;

/* The members of a group, as they are collected. */
typedef struct {
    lt_step *group, *first, **tail;
} collector;

static lt_step *outline_group(outliner *o, const lt_pattern *group);
static lt_step *outline_select(outliner *o, const lt_pattern *pattern, const lt_select *select);

static lt_step *new_step(outliner *o, lt_step_kind kind, const lt_pattern *pattern)
{
    lt_step *step = apr_palloc(o->pool, sizeof *step);
    int id = ++o->plan->step_count;
    *step = (lt_step){.kind = kind, .id = id, .last_id = id, .pattern = pattern};
    if (pattern->kind != LT_TRIPLE && pattern->end_mention > pattern->first_mention) {
        step->mentions = o->plan->query->mentions + pattern->first_mention;
        step->mention_count = pattern->end_mention - pattern->first_mention;
    }
    return step;
}

static lt_step *end_step(const outliner *o, lt_step *step)
{
    step->last_id = o->plan->step_count;
    return step;
}

static void begin_group(outliner *o, collector *c, const lt_pattern *pattern)
{
    *c = (collector){.group = new_step(o, LT_STEP_GROUP, pattern), .tail = &c->first};
}

static void collect(collector *c, lt_step *step)
{
    *c->tail = step;
    c->tail = &step->written_next;
    c->group->member_count++;
    c->group->filter_count += step->kind == LT_STEP_FILTER;
}

static lt_step *end_group(outliner *o, const collector *c)
{
    lt_step *group = c->group;
    group->members = apr_palloc(o->pool, sizeof(lt_step *) * (size_t)group->member_count);
    int filters = 0, others = group->filter_count;
    for (lt_step *step = c->first; step; step = step->written_next)
        group->members[step->kind == LT_STEP_FILTER ? filters++ : others++] = step;
    return end_step(o, group);
}

static void mention(lt_step *step, int *space, const lt_term *term)
{
    step->mentions = space;
    if (term && term->kind == LT_VARIABLE)
        space[step->mention_count++] = term->variable;
}

static void add_match(outliner *o, collector *c, const lt_pattern *pattern, const lt_term *subject,
                      const lt_term *predicate, const lt_path *path, const lt_term *object)
{
    lt_step *step = new_step(o, LT_STEP_MATCH, pattern);
    step->mention_count = 0;
    step->subject = subject;
    step->predicate = predicate;
    step->path = path;
    step->object = object;
    step->service = o->service;
    step->place = o->plan->match_count++;
    mention(step, step->variables, subject);
    mention(step, step->variables, predicate);
    mention(step, step->variables, object);
    mention(step, step->variables, o->service);
    collect(c, step);
}

static const lt_term *new_variable(outliner *o)
{
    lt_term *term = LT_NEW(o->pool, lt_term);
    term->kind = LT_VARIABLE;
    term->variable = o->plan->variable_count++;
    return term;
}

static void add_path(outliner *o, collector *c, const lt_pattern *pattern, const lt_term *start,
                     const lt_path *path, const lt_term *end)
{
    if (path->kind == LT_PATH_LINK)
        add_match(o, c, pattern, start, path->iri, NULL, end);
    else if (path->kind == LT_PATH_INVERSE)
        add_path(o, c, pattern, end, path->parts, start);
    else if (path->kind == LT_PATH_SEQUENCE) {
        for (const lt_path *part = path->parts; part; part = part->next) {
            const lt_term *reached = part->next ? new_variable(o) : end;
            add_path(o, c, pattern, start, part, reached);
            start = reached;
        }
    }
    else if (path->kind == LT_PATH_ALTERNATIVE) {
        lt_step *step = new_step(o, LT_STEP_UNION, pattern), **tail = &step->body;
        int *space = LT_NEW_ARRAY(o->pool, int, 3);
        mention(step, space, start);
        mention(step, space, end);
        mention(step, space, o->service);
        for (const lt_path *part = path->parts; part; part = part->next, tail = &(*tail)->next) {
            collector branch;
            begin_group(o, &branch, pattern);
            add_path(o, &branch, pattern, start, part, end);
            *tail = end_group(o, &branch);
        }
        collect(c, end_step(o, step));
    }
    else
        add_match(o, c, pattern, start, NULL, path, end);
}

static lt_step *outline_wrapper(outliner *o, lt_step_kind kind, const lt_pattern *pattern,
                                const lt_pattern *groups)
{
    lt_step *step = new_step(o, kind, pattern), **tail = &step->body;
    if (kind != LT_STEP_UNION)
        step->slot = o->plan->variable_count++;
    for (const lt_pattern *group = groups; group; group = group->next, tail = &(*tail)->next)
        *tail = outline_group(o, group);
    return end_step(o, step);
}

static lt_step **add_exists(outliner *o, lt_step **tail, const lt_expr *expr)
{
    if (expr->pattern) {
        *tail = outline_wrapper(o, LT_STEP_EXISTS, expr->pattern, expr->pattern);
        o->plan->by_pattern[expr->pattern->id] = *tail;
        return &(*tail)->next;
    }
    for (const lt_expr *argument = expr->args; argument; argument = argument->next)
        tail = add_exists(o, tail, argument);
    return tail;
}

static lt_step *outline_expression(outliner *o, lt_step_kind kind, const lt_pattern *pattern)
{
    lt_step *step = new_step(o, kind, pattern);
    add_exists(o, &step->exists, pattern->expr);
    return end_step(o, step);
}

static bool has_exists(const lt_expr *expr)
{
    for (const lt_expr *argument = expr->args; argument; argument = argument->next)
        if (has_exists(argument))
            return true;
    return expr->pattern != NULL;
}

static void list_variables(apr_array_header_t *variables, const lt_expr *expr)
{
    if (expr->op == LT_OP_TERM && expr->term->kind == LT_VARIABLE)
        APR_ARRAY_PUSH(variables, int) = expr->term->variable;
    for (const lt_expr *argument = expr->args; argument; argument = argument->next)
        list_variables(variables, argument);
}

/* A step for one of the conditions that a FILTER joins with &&. */
static lt_step *outline_condition(outliner *o, const lt_pattern *filter, lt_expr *condition)
{
    lt_pattern *part = apr_pmemdup(o->pool, filter, sizeof *part);
    part->expr = condition;
    apr_array_header_t *variables = apr_array_make(o->pool, 1, sizeof(int));
    list_variables(variables, condition);

    lt_step *step = new_step(o, LT_STEP_FILTER, part);
    step->mentions = (const int *)variables->elts;
    step->mention_count = variables->nelts;
    return step;
}

/* Apart, each condition runs as soon as its own variables are bound. So a test of a label's
 * language drops the other labels before the abstracts multiply them. */
static void add_filter(outliner *o, collector *c, const lt_pattern *filter)
{
    bool is_conjunction = filter->expr->op == LT_OP_AND && !has_exists(filter->expr);
    o->plan->has_conjunction |= is_conjunction;
    if (!is_conjunction || !o->options->split_filters) {
        collect(c, outline_expression(o, LT_STEP_FILTER, filter));
        return;
    }
    for (lt_expr *condition = filter->expr->args; condition; condition = condition->next)
        collect(c, outline_condition(o, filter, condition));
}

static bool only_joins(const lt_pattern *group)
{
    for (const lt_pattern *child = group->children; child; child = child->next)
        if (child->kind == LT_OPTIONAL || child->kind == LT_MINUS || child->kind == LT_FILTER ||
            child->kind == LT_BIND)
            return false;
    return true;
}

static void add_element(outliner *o, collector *c, const lt_pattern *pattern);

static void add_group(outliner *o, collector *c, const lt_pattern *group)
{
    if (!only_joins(group))
        collect(c, outline_group(o, group));
    else
        for (const lt_pattern *child = group->children; child; child = child->next)
            add_element(o, c, child);
}

static void add_service(outliner *o, collector *c, const lt_pattern *pattern)
{
    if (!o->options->services) {
        /* A match with no terms, which nothing can reach. */
        add_match(o, c, pattern, NULL, NULL, NULL, NULL);
        return;
    }
    const lt_term *outer = o->service;
    o->service = pattern->term;
    lt_step **first = c->tail;
    add_group(o, c, pattern->children);
    o->service = outer;
    if (*first && (*first)->kind == LT_STEP_GROUP &&
        pattern->end_mention > pattern->first_mention) {
        (*first)->mentions = o->plan->query->mentions + pattern->first_mention;
        (*first)->mention_count = pattern->end_mention - pattern->first_mention;
    }
}

static void add_element(outliner *o, collector *c, const lt_pattern *pattern)
{
    switch (pattern->kind) {
    case LT_TRIPLE:
        if (pattern->path)
            add_path(o, c, pattern, pattern->subject, pattern->path, pattern->object);
        else
            add_match(o, c, pattern, pattern->subject, pattern->predicate, NULL, pattern->object);
        break;
    case LT_GROUP: add_group(o, c, pattern); break;
    case LT_GRAPH:
        o->plan->blocker = LT_REASON_DATASET;
        add_group(o, c, pattern->children);
        break;
    case LT_SERVICE: add_service(o, c, pattern); break;
    case LT_UNION: collect(c, outline_wrapper(o, LT_STEP_UNION, pattern, pattern->children)); break;
    case LT_OPTIONAL:
        collect(c, outline_wrapper(o, LT_STEP_OPTIONAL, pattern, pattern->children));
        break;
    case LT_MINUS: collect(c, outline_wrapper(o, LT_STEP_MINUS, pattern, pattern->children)); break;
    case LT_FILTER: add_filter(o, c, pattern); break;
    case LT_BIND: collect(c, outline_expression(o, LT_STEP_BIND, pattern)); break;
    case LT_VALUES: collect(c, new_step(o, LT_STEP_VALUES, pattern)); break;
    case LT_SUBQUERY: collect(c, outline_select(o, pattern, pattern->select)); break;
    }
}

static lt_step *outline_group(outliner *o, const lt_pattern *group)
{
    collector c;
    begin_group(o, &c, group);
    for (const lt_pattern *child = group->children; child; child = child->next)
        add_element(o, &c, child);
    return end_group(o, &c);
}

static lt_step *outline_select(outliner *o, const lt_pattern *pattern, const lt_select *select)
{
    lt_step *step = new_step(o, LT_STEP_SELECT, pattern);
    step->select = select;
    if (select->values && select->grouped && o->options->apart)
        step->slot = o->plan->variable_count++;
    if (select->values && !(select->grouped && o->options->apart)) {
        /* A trailing VALUES is a join, so it may go first and supply the seeds. */
        collector c;
        begin_group(o, &c, select->where);
        add_element(o, &c, select->values);
        add_group(o, &c, select->where);
        step->body = end_group(o, &c);
    }
    else
        step->body = outline_group(o, select->where);
    o->plan->by_pattern[select->where->id] = step;

    lt_step **tail = &step->exists;
    for (int clause = 0; clause < LT_CLAUSE_COUNT; clause++)
        for (const lt_item *item = lt_select_clause(select, clause); item; item = item->next)
            if (item->expr)
                tail = add_exists(o, tail, item->expr);
    return end_step(o, step);
}

lt_step *lt_plan_outline(lt_plan *plan, apr_pool_t *pool, const lt_plan_options *options)
{
    const lt_query *query = plan->query;
    plan->variable_count = query->variable_count;
    plan->by_pattern = LT_NEW_ARRAY(pool, const lt_step *, query->pattern_count);
    outliner o = {plan, pool, options, options->document};
    return outline_select(&o, query->select.where, &query->select);
}
