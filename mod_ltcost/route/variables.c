/* This reads the syntax tree, since Virtuoso checks even the groups that the algebra merges. */
#include "route/variables.h"

#include "algebra/walk.h"

/* The variables that one group binds. Marks of earlier groups need no clearing. */
typedef struct {
    int *marks;  /* for each variable, the latest scope that binds it */
    int current; /* the number of this scope */
    int marked;  /* the latest scope that binds any variable but a blank node */
} scope;

static void mark(scope *s, const lt_term *term)
{
    if (!term || term->kind != LT_VARIABLE)
        return;
    s->marks[term->variable] = s->current;
    if (term->text.len)
        s->marked = s->current;
}

static bool is_bound(const scope *s, const lt_term *term)
{
    return !term || term->kind != LT_VARIABLE || s->marks[term->variable] == s->current;
}

static void mark_pattern(scope *s, const lt_pattern *pattern)
{
    switch (pattern->kind) {
    case LT_TRIPLE:
        mark(s, pattern->subject);
        mark(s, pattern->predicate);
        mark(s, pattern->object);
        break;
    case LT_BIND: mark(s, pattern->term); break;
    case LT_VALUES:
        for (int i = 0; i < pattern->values->width; i++)
            mark(s, pattern->values->variables[i]);
        break;
    case LT_SUBQUERY:
        for (const lt_item *column = pattern->select->columns; column; column = column->next)
            mark(s, column->outer);
        break;
    case LT_FILTER:
    case LT_MINUS: break;
    case LT_GROUP:
    case LT_UNION:
    case LT_OPTIONAL:
    case LT_GRAPH:
    case LT_SERVICE:
        for (const lt_pattern *child = pattern->children; child; child = child->next)
            mark_pattern(s, child);
    }
}

static bool check_pattern(scope *s, const lt_pattern *pattern);

static bool is_unbound(const lt_expr *expr, const void *s)
{
    return !is_bound(s, expr->term);
}

/* The argument points to the scope's pointer, as a check changes the scope. */
static bool is_faulty_exists(const lt_expr *expr, const void *s)
{
    return expr->pattern && !check_pattern(*(scope *const *)s, expr->pattern);
}

static void enter_select(scope *s, const lt_select *select)
{
    s->current++;
    if (select->where)
        mark_pattern(s, select->where);
    for (int clause = 0; clause < LT_CLAUSE_COUNT; clause++)
        for (const lt_item *item = lt_select_clause(select, clause); item; item = item->next)
            if (item->expr)
                mark(s, item->term);
}

static bool is_column(const lt_select *select, const lt_term *variable)
{
    for (const lt_item *column = select->columns; column; column = column->next)
        if (column->term->kind == LT_VARIABLE && column->term->variable == variable->variable)
            return true;
    return false;
}

/* Virtuoso joins a trailing VALUES to the columns, where the standard joins it to the pattern. */
static bool check_trailing_values(const lt_select *select)
{
    for (int i = 0; select->values && i < select->values->values->width; i++)
        if (!is_column(select, select->values->values->variables[i]))
            return false;
    return true;
}

static bool check_select(scope *s, const lt_select *select)
{
    if ((select->star && !select->columns) || !check_trailing_values(select))
        return false;
    enter_select(s, select);
    for (int clause = 0; clause < LT_CLAUSE_COUNT; clause++)
        for (const lt_item *item = lt_select_clause(select, clause); item; item = item->next)
            if (!is_bound(s, item->term))
                return false;

    /* Inner scopes come last, since they overwrite the marks. */
    if (lt_select_find(select, is_unbound, s) || lt_select_find(select, is_faulty_exists, &s))
        return false;
    return !select->where || check_pattern(s, select->where);
}

static bool has_expression(const lt_pattern *pattern)
{
    return pattern->kind == LT_FILTER || pattern->kind == LT_BIND;
}

static bool check_pattern(scope *s, const lt_pattern *pattern)
{
    if (pattern->kind == LT_SUBQUERY)
        return check_select(s, pattern->select);
    if (has_expression(pattern))
        return !lt_expr_find(pattern->expr, is_faulty_exists, &s);

    s->current++;
    for (const lt_pattern *child = pattern->children; child; child = child->next) {
        /* Virtuoso reads what comes before a BIND as SELECT *, which must have a variable. */
        if (child->kind == LT_BIND &&
            (s->marked != s->current || lt_expr_find(child->expr, is_unbound, s)))
            return false;
        mark_pattern(s, child);
    }
    for (const lt_pattern *child = pattern->children; child; child = child->next)
        if (child->kind == LT_FILTER && lt_expr_find(child->expr, is_unbound, s))
            return false;
    for (const lt_pattern *child = pattern->children; child; child = child->next)
        if (!check_pattern(s, child))
            return false;
    return true;
}

bool lt_query_binds_all_it_uses(const lt_query *query, apr_pool_t *pool)
{
    scope s = {.marks = apr_pcalloc(pool, ((size_t)query->variable_count + 1) * sizeof(int))};
    enter_select(&s, &query->select);
    for (const lt_pattern *triple = query->template; triple; triple = triple->next)
        if (!is_bound(&s, triple->subject) || !is_bound(&s, triple->predicate) ||
            !is_bound(&s, triple->object))
            return false;
    return check_select(&s, &query->select);
}
