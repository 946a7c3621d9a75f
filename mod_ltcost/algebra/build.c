#include "algebra/algebra.h"

#include <apr_tables.h>

#include "algebra/path.h"
#include "algebra/walk.h"

typedef struct {
    lt_algebra *algebra;
    apr_pool_t *pool;
    const lt_algebra_options *options;
    const lt_term *service; /* of the matches that are made now */
    const lt_term *graph;   /* likewise */
    bool knows_graph; /* the members of the group at hand so far are sure to bind or test it */
    long copies_left; /* of mentions, to which the graph's variable is added */
} builder;

enum { MOST_COPIED_MENTIONS = 1 << 20 };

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
    const lt_term *terms[] = {subject, predicate, object, b->service, b->graph};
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

static bool has_graph_variable(const builder *b)
{
    return b->graph && b->graph->kind == LT_VARIABLE;
}

/* All that has a pattern inside it also has the variable of the GRAPH around it. */
static void mention_graph(builder *b, lt_operation *op)
{
    b->copies_left -= op->mention_count;
    b->algebra->ignores_graph |= b->copies_left < 0;
    if (b->copies_left < 0)
        return;
    int *mentions = apr_palloc(b->pool, sizeof(int) * (size_t)(op->mention_count + 1));
    if (op->mention_count)
        memcpy(mentions, op->mentions, sizeof(int) * (size_t)op->mention_count);
    mentions[op->mention_count++] = b->graph->variable;
    op->mentions = mentions;
}

static lt_operation *finish(builder *b, lt_operation *op)
{
    op->last_id = b->algebra->operation_count;
    if (has_graph_variable(b) && (op->body || op->exists))
        mention_graph(b, op);
    return op;
}

/* Goes before whatever must be evaluated graph by graph, and where no match has named the graph. */
static void settle_graph(builder *b, list *to, const lt_pattern *pattern)
{
    if (!b->graph || b->knows_graph)
        return;
    lt_operation *op = add(b, to, LT_ALGEBRA_GRAPH, pattern);
    op->graph = b->graph;
    op->mentions = &b->graph->variable;
    op->mention_count = has_graph_variable(b);
    b->knows_graph = true;
}

static void settle_graph_variable(builder *b, list *to, const lt_pattern *pattern)
{
    if (has_graph_variable(b))
        settle_graph(b, to, pattern);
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
    match->graph = b->graph;
    b->knows_graph |= predicate != NULL;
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
    case LT_PATH_NEGATED:
        settle_graph_variable(b, to, pattern);
        add_match(b, to, pattern, start, NULL, end)->path = path;
        b->knows_graph |= !lt_path_may_be_empty(path);
        break;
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
        bool known_before = b->knows_graph, known_after = true;
        for (const lt_path *part = path->parts; part; part = part->next) {
            lt_operation *branch = add(b, &branches, LT_ALGEBRA_GROUP, pattern);
            list members = body_of(branch);
            b->knows_graph = known_before;
            add_path(b, &members, pattern, start, part, end);
            known_after &= b->knows_graph;
            finish(b, branch);
        }
        b->knows_graph = known_after;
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
    b->knows_graph = false;
    add_elements(b, &members, pattern);
    settle_graph_variable(b, &members, pattern);
    return finish(b, group);
}

/* Adds a group among the members of another. NULL if it only joins, and so is merged. */
static lt_operation *add_nested_group(builder *b, list *to, const lt_pattern *group)
{
    for (const lt_pattern *child = group->children; child; child = child->next)
        if (child->kind == LT_OPTIONAL || child->kind == LT_MINUS || child->kind == LT_FILTER ||
            child->kind == LT_BIND) {
            bool known = b->knows_graph;
            lt_operation *added = add_group(b, to, group);
            b->knows_graph |= known;
            return added;
        }
    add_elements(b, to, group);
    return NULL;
}

/* UNION, OPTIONAL, MINUS or EXISTS. */
static lt_operation *add_wrapper(builder *b, list *to, lt_operation_kind kind,
                                 const lt_pattern *pattern)
{
    if (kind == LT_ALGEBRA_OPTIONAL || kind == LT_ALGEBRA_MINUS)
        settle_graph_variable(b, to, pattern);
    lt_operation *wrapper = add(b, to, kind, pattern);
    if (kind != LT_ALGEBRA_UNION)
        wrapper->slot = b->algebra->variable_count++;
    if (kind == LT_ALGEBRA_MINUS && has_graph_variable(b))
        wrapper->graph = b->graph;
    bool known_before = b->knows_graph, known_after = kind == LT_ALGEBRA_UNION;
    list groups = body_of(wrapper);
    const lt_pattern *group = kind == LT_ALGEBRA_EXISTS ? pattern : pattern->children;
    for (; group; group = group->next) {
        add_group(b, &groups, group);
        known_after &= b->knows_graph;
    }
    b->knows_graph = known_before || known_after;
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

/* GRAPH */

static bool is_variable(const lt_term *term, int variable)
{
    return term && term->kind == LT_VARIABLE && term->variable == variable;
}

/* How often a variable stands in the patterns that every solution of a group or its branch has. */
static int count_required(const lt_pattern *pattern, int variable)
{
    if (pattern->kind == LT_TRIPLE)
        return is_variable(pattern->subject, variable) + is_variable(pattern->predicate, variable) +
               is_variable(pattern->object, variable);
    int count = 0;
    bool joins = pattern->kind == LT_GROUP || pattern->kind == LT_UNION;
    for (const lt_pattern *child = pattern->children; joins && child; child = child->next)
        count += count_required(child, variable);
    return count;
}

/* The group of a GRAPH does not see its variable, which is joined to it afterwards. That comes to
 * the same as binding it at once, unless a FILTER, an OPTIONAL or the like has it too. */
static bool hides_variable(const builder *b, const lt_pattern *graph)
{
    const lt_pattern *group = graph->children;
    int count = 0;
    for (int i = group->first_mention; i < group->end_mention; i++)
        count += is_variable(graph->term, b->algebra->query->mentions[i]);
    return count && count > count_required(group, graph->term->variable);
}

static void add_in_graph(builder *b, list *to, const lt_pattern *pattern, const lt_term *graph)
{
    const lt_term *outer = b->graph;
    bool known = b->knows_graph;
    b->graph = graph;
    b->knows_graph = false;
    add_nested_group(b, to, pattern->children);
    settle_graph(b, to, pattern);
    b->graph = outer;
    b->knows_graph = known;
}

static void add_graph(builder *b, list *to, const lt_pattern *pattern)
{
    b->algebra->has_graph = true;
    b->algebra->ignores_graph |= !b->options->graphs;
    if (!b->options->graphs || !hides_variable(b, pattern)) {
        add_in_graph(b, to, pattern, b->options->graphs ? pattern->term : NULL);
        return;
    }
    lt_expr *hidden = LT_NEW(b->pool, lt_expr);
    *hidden = (lt_expr){.op = LT_OP_TERM, .term = new_variable(b)};
    lt_operation *group = add(b, to, LT_ALGEBRA_GROUP, pattern);
    list members = body_of(group);
    add_in_graph(b, &members, pattern, hidden->term);
    lt_operation *bind = add(b, &members, LT_ALGEBRA_BIND, pattern);
    bind->expr = hidden;
    bind->variable = pattern->term;
    mention_terms(b, bind, hidden->term, NULL, pattern->term);
    finish(b, group);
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

static bool is_exists(const lt_expr *expr, const void *argument LT_UNUSED)
{
    return expr->pattern != NULL;
}

/* FILTER or BIND. */
static void add_expression(builder *b, list *to, lt_operation_kind kind, const lt_pattern *pattern)
{
    if (kind == LT_ALGEBRA_BIND && lt_expr_find(pattern->expr, is_exists, NULL))
        settle_graph_variable(b, to, pattern);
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
    b->knows_graph = false;
    add_nested_group(b, &members, select->where);
    settle_graph_variable(b, &members, select->where);
    finish(b, group);
}

static void add_select(builder *b, list *to, const lt_pattern *pattern, const lt_select *select)
{
    lt_operation *op = add(b, to, LT_ALGEBRA_SELECT, pattern);
    op->select = select;
    op->graph = has_graph_variable(b) ? b->graph : NULL;
    bool known = b->knows_graph;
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
    /* An aggregate has a row even in a graph that is not there. */
    b->knows_graph = known || op->graph || (b->knows_graph && !select->grouped);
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
    case LT_GRAPH: add_graph(b, to, pattern); break;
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
    builder b = {algebra, pool, options, options->document, .copies_left = MOST_COPIED_MENTIONS};
    add_select(&b, &(list){NULL, &algebra->root}, query->select.where, &query->select);
    return algebra;
}
