#include "algebra/algebra.h"

#include <apr_tables.h>

#include "algebra/walk.h"

typedef struct {
    lt_algebra *algebra;
    apr_pool_t *pool;
    const lt_algebra_options *options;
    const lt_term *service; /* of the matches that are made now */
} builder;

/* A list of children, as it grows. */
typedef struct {
    const lt_operation *parent;
    const lt_operation **tail;
} list;

static void add_element(builder *b, list *to, const lt_pattern *pattern);

static list body_of(lt_operation *op)
{
    return (list){op, &op->body};
}

static void mention_all_in(const builder *b, lt_operation *op, const lt_pattern *pattern)
{
    if (pattern->kind != LT_TRIPLE && pattern->end_mention > pattern->first_mention) {
        op->mentions = b->algebra->query->mentions + pattern->first_mention;
        op->mention_count = pattern->end_mention - pattern->first_mention;
    }
}

static void mention_terms(const builder *b, lt_operation *op, const lt_term *subject,
                          const lt_term *predicate, const lt_term *object)
{
    const lt_term *terms[] = {subject, predicate, object, b->service};
    int *mentions = apr_palloc(b->pool, sizeof(int) * LT_COUNT(terms));
    op->mentions = mentions;
    op->mention_count = 0;
    for (size_t i = 0; i < LT_COUNT(terms); i++)
        if (terms[i] && terms[i]->kind == LT_VARIABLE)
            mentions[op->mention_count++] = terms[i]->variable;
}

/* Appends an operation. If it gets children, `finish` must follow them. */
static lt_operation *add(builder *b, list *to, lt_operation_kind kind, const lt_pattern *pattern)
{
    lt_operation *op = apr_palloc(b->pool, sizeof *op);
    int id = ++b->algebra->operation_count;
    *op = (lt_operation){
        .kind = kind, .id = id, .last_id = id, .pattern = pattern, .parent = to->parent};
    mention_all_in(b, op, pattern);
    *to->tail = op;
    to->tail = &op->next;
    return op;
}

static lt_operation *finish(const builder *b, lt_operation *op)
{
    op->last_id = b->algebra->operation_count;
    return op;
}

/* Triple patterns and paths */

static lt_operation *add_match(builder *b, list *to, const lt_pattern *pattern,
                               const lt_term *subject, const lt_term *predicate,
                               const lt_term *object)
{
    lt_operation *match = add(b, to, LT_ALGEBRA_MATCH, pattern);
    match->subject = subject;
    match->predicate = predicate;
    match->object = object;
    match->service = b->service;
    match->place = b->algebra->match_count++;
    mention_terms(b, match, subject, predicate, object);
    return match;
}

static const lt_term *new_variable(builder *b)
{
    lt_term *term = LT_NEW(b->pool, lt_term);
    term->kind = LT_VARIABLE;
    term->variable = b->algebra->variable_count++;
    return term;
}

static void add_path(builder *b, list *to, const lt_pattern *pattern, const lt_term *start,
                     const lt_path *path, const lt_term *end)
{
    switch (path->kind) {
    case LT_PATH_LINK: add_match(b, to, pattern, start, path->iri, end); break;
    case LT_PATH_REPEAT:
    case LT_PATH_NEGATED: add_match(b, to, pattern, start, NULL, end)->path = path; break;
    case LT_PATH_INVERSE: add_path(b, to, pattern, end, path->parts, start); break;
    case LT_PATH_SEQUENCE:
        for (const lt_path *part = path->parts; part; part = part->next) {
            const lt_term *reached = part->next ? new_variable(b) : end;
            add_path(b, to, pattern, start, part, reached);
            start = reached;
        }
        break;
    case LT_PATH_ALTERNATIVE: {
        lt_operation *alternative = add(b, to, LT_ALGEBRA_UNION, pattern);
        mention_terms(b, alternative, start, NULL, end);
        list branches = body_of(alternative);
        for (const lt_path *part = path->parts; part; part = part->next) {
            lt_operation *branch = add(b, &branches, LT_ALGEBRA_GROUP, pattern);
            list members = body_of(branch);
            add_path(b, &members, pattern, start, part, end);
            finish(b, branch);
        }
        finish(b, alternative);
    }
    }
}

/* Groups */

static void add_elements(builder *b, list *to, const lt_pattern *group)
{
    for (const lt_pattern *child = group->children; child; child = child->next)
        add_element(b, to, child);
}

static lt_operation *add_group(builder *b, list *to, const lt_pattern *pattern)
{
    lt_operation *group = add(b, to, LT_ALGEBRA_GROUP, pattern);
    list members = body_of(group);
    add_elements(b, &members, pattern);
    return finish(b, group);
}

/* Adds a group among the members of another. NULL if it only joins, and so is merged. */
static lt_operation *add_nested_group(builder *b, list *to, const lt_pattern *group)
{
    for (const lt_pattern *child = group->children; child; child = child->next)
        if (child->kind == LT_OPTIONAL || child->kind == LT_MINUS || child->kind == LT_FILTER ||
            child->kind == LT_BIND)
            return add_group(b, to, group);
    add_elements(b, to, group);
    return NULL;
}

/* UNION, OPTIONAL, MINUS or EXISTS. */
static lt_operation *add_wrapper(builder *b, list *to, lt_operation_kind kind,
                                 const lt_pattern *pattern)
{
    lt_operation *wrapper = add(b, to, kind, pattern);
    if (kind != LT_ALGEBRA_UNION)
        wrapper->slot = b->algebra->variable_count++;
    list groups = body_of(wrapper);
    const lt_pattern *group = kind == LT_ALGEBRA_EXISTS ? pattern : pattern->children;
    for (; group; group = group->next)
        add_group(b, &groups, group);
    return finish(b, wrapper);
}

static void add_service(builder *b, list *to, const lt_pattern *pattern)
{
    if (!b->options->services) {
        add_match(b, to, pattern, NULL, NULL, NULL);
        return;
    }
    const lt_term *outer = b->service;
    b->service = pattern->term;
    lt_operation *group = add_nested_group(b, to, pattern->children);
    b->service = outer;
    if (group)
        mention_all_in(b, group, pattern);
}

/* Expressions */

static void add_exists(builder *b, list *to, const lt_expr *expr)
{
    if (expr->pattern)
        b->algebra->by_pattern[expr->pattern->id] =
            add_wrapper(b, to, LT_ALGEBRA_EXISTS, expr->pattern);
    for (const lt_expr *argument = expr->args; argument; argument = argument->next)
        add_exists(b, to, argument);
}

static void list_variables(apr_array_header_t *variables, const lt_expr *expr)
{
    if (lt_expr_is(expr, LT_VARIABLE))
        APR_ARRAY_PUSH(variables, int) = expr->term->variable;
    for (const lt_expr *argument = expr->args; argument; argument = argument->next)
        list_variables(variables, argument);
}

static void add_conjuncts(builder *b, lt_operation *filter)
{
    list conjuncts = {filter->parent, &filter->conjuncts};
    for (const lt_expr *operand = filter->expr->args; operand; operand = operand->next) {
        apr_array_header_t *variables = apr_array_make(b->pool, 2, sizeof(int));
        list_variables(variables, operand);
        lt_operation *conjunct = add(b, &conjuncts, LT_ALGEBRA_FILTER, filter->pattern);
        conjunct->expr = operand;
        conjunct->mentions = (const int *)variables->elts;
        conjunct->mention_count = variables->nelts;
    }
    b->algebra->has_conjuncts = true;
}

/* FILTER or BIND. */
static void add_expression(builder *b, list *to, lt_operation_kind kind, const lt_pattern *pattern)
{
    lt_operation *op = add(b, to, kind, pattern);
    op->expr = pattern->expr;
    op->variable = pattern->term;
    add_exists(b, &(list){op, &op->exists}, op->expr);
    if (kind == LT_ALGEBRA_FILTER && op->expr->op == LT_OP_AND && !op->exists)
        add_conjuncts(b, op);
    finish(b, op);
}

/* VALUES and SELECT */

static lt_operation *add_values(builder *b, list *to, const lt_pattern *pattern)
{
    lt_operation *op = add(b, to, LT_ALGEBRA_VALUES, pattern);
    op->values = pattern->values;
    return op;
}

/* A trailing VALUES is a join, so it may go first, where it can supply the seeds. */
static void add_where_with_values(builder *b, list *to, const lt_select *select)
{
    lt_operation *group = add(b, to, LT_ALGEBRA_GROUP, select->where);
    list members = body_of(group);
    add_values(b, &members, select->values)->after_grouping = select->grouped;
    add_nested_group(b, &members, select->where);
    finish(b, group);
}

static void add_select(builder *b, list *to, const lt_pattern *pattern, const lt_select *select)
{
    lt_operation *op = add(b, to, LT_ALGEBRA_SELECT, pattern);
    op->select = select;
    b->algebra->by_pattern[select->where->id] = op;
    if (select->values && select->grouped)
        op->slot = b->algebra->variable_count++;

    list body = body_of(op);
    if (select->values)
        add_where_with_values(b, &body, select);
    else
        add_group(b, &body, select->where);

    list exists = {op, &op->exists};
    for (int clause = 0; clause < LT_CLAUSE_COUNT; clause++)
        for (const lt_item *item = lt_select_clause(select, clause); item; item = item->next)
            if (item->expr)
                add_exists(b, &exists, item->expr);
    finish(b, op);
}

static void add_element(builder *b, list *to, const lt_pattern *pattern)
{
    switch (pattern->kind) {
    case LT_TRIPLE:
        if (pattern->path)
            add_path(b, to, pattern, pattern->subject, pattern->path, pattern->object);
        else
            add_match(b, to, pattern, pattern->subject, pattern->predicate, pattern->object);
        break;
    case LT_GROUP: add_nested_group(b, to, pattern); break;
    case LT_GRAPH:
        b->algebra->has_graph = true;
        add_nested_group(b, to, pattern->children);
        break;
    case LT_SERVICE: add_service(b, to, pattern); break;
    case LT_UNION: add_wrapper(b, to, LT_ALGEBRA_UNION, pattern); break;
    case LT_OPTIONAL: add_wrapper(b, to, LT_ALGEBRA_OPTIONAL, pattern); break;
    case LT_MINUS: add_wrapper(b, to, LT_ALGEBRA_MINUS, pattern); break;
    case LT_FILTER: add_expression(b, to, LT_ALGEBRA_FILTER, pattern); break;
    case LT_BIND: add_expression(b, to, LT_ALGEBRA_BIND, pattern); break;
    case LT_VALUES: add_values(b, to, pattern); break;
    case LT_SUBQUERY: add_select(b, to, pattern, pattern->select); break;
    }
}

const lt_algebra *lt_algebra_build(apr_pool_t *pool, const lt_query *query,
                                   const lt_algebra_options *options)
{
    lt_algebra *algebra = LT_NEW(pool, lt_algebra);
    algebra->query = query;
    algebra->variable_count = query->variable_count;
    algebra->by_pattern = LT_NEW_ARRAY(pool, const lt_operation *, query->pattern_count);
    builder b = {algebra, pool, options, options->document};
    add_select(&b, &(list){NULL, &algebra->root}, query->select.where, &query->select);
    return algebra;
}
