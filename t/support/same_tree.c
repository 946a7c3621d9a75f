#include "support/same_tree.h"

/* For each variable of one tree, 1 + its partner in the other. */
typedef struct {
    int *forward, *backward;
} pairing;

static bool same_patterns(pairing *p, const lt_pattern *a, const lt_pattern *b);

static bool same_term(pairing *p, const lt_term *a, const lt_term *b)
{
    if (!a || !b)
        return a == b;
    if (a->kind != LT_VARIABLE || b->kind != LT_VARIABLE)
        return lt_term_equal(a, b);
    if (!p->forward[a->variable] && !p->backward[b->variable]) {
        p->forward[a->variable] = b->variable + 1;
        p->backward[b->variable] = a->variable + 1;
    }
    return p->forward[a->variable] == b->variable + 1 && lt_str_equal(a->text, b->text);
}

static bool same_paths(pairing *p, const lt_path *a, const lt_path *b)
{
    for (; a && b; a = a->next, b = b->next)
        if (a->kind != b->kind || a->min != b->min || a->max != b->max ||
            !same_term(p, a->iri, b->iri) || !same_paths(p, a->parts, b->parts))
            return false;
    return a == b;
}

static bool same_exprs(pairing *p, const lt_expr *a, const lt_expr *b)
{
    for (; a && b; a = a->next, b = b->next)
        if (a->op != b->op || a->distinct != b->distinct || !same_term(p, a->term, b->term) ||
            !same_patterns(p, a->pattern, b->pattern) || !same_exprs(p, a->args, b->args))
            return false;
    return a == b;
}

static bool same_items(pairing *p, const lt_item *a, const lt_item *b)
{
    for (; a && b; a = a->next, b = b->next)
        if (a->descending != b->descending || a->named != b->named ||
            !same_term(p, a->term, b->term) || !same_term(p, a->outer, b->outer) ||
            !same_exprs(p, a->expr, b->expr))
            return false;
    return a == b;
}

static bool same_select(pairing *p, const lt_select *a, const lt_select *b)
{
    if (!a || !b)
        return a == b;
    return a->distinct == b->distinct && a->reduced == b->reduced && a->grouped == b->grouped &&
           a->limit == b->limit && a->offset == b->offset &&
           same_items(p, a->columns, b->columns) && same_patterns(p, a->where, b->where) &&
           same_items(p, a->group_by, b->group_by) && same_items(p, a->having, b->having) &&
           same_items(p, a->order_by, b->order_by) && same_patterns(p, a->values, b->values);
}

static bool same_values(pairing *p, const lt_values *a, const lt_values *b)
{
    if (!a || !b)
        return a == b;
    bool same = a->width == b->width && a->height == b->height;
    for (int i = 0; same && i < a->width; i++)
        same = same_term(p, a->variables[i], b->variables[i]);
    for (int i = 0; same && i < a->width * a->height; i++)
        same = same_term(p, a->cells[i], b->cells[i]);
    return same;
}

static bool same_pattern(pairing *p, const lt_pattern *a, const lt_pattern *b)
{
    if (a->kind != b->kind || a->silent != b->silent)
        return false;
    if (a->kind == LT_TRIPLE)
        return same_term(p, a->subject, b->subject) && same_term(p, a->predicate, b->predicate) &&
               same_paths(p, a->path, b->path) && same_term(p, a->object, b->object);
    return same_term(p, a->term, b->term) && same_exprs(p, a->expr, b->expr) &&
           same_values(p, a->values, b->values) && same_select(p, a->select, b->select) &&
           same_patterns(p, a->children, b->children);
}

static bool same_patterns(pairing *p, const lt_pattern *a, const lt_pattern *b)
{
    for (; a && b; a = a->next, b = b->next)
        if (!same_pattern(p, a, b))
            return false;
    return a == b;
}

static pairing new_pairing(apr_pool_t *pool, const lt_query *a, const lt_query *b)
{
    return (pairing){LT_NEW_ARRAY(pool, int, a->variable_count),
                     LT_NEW_ARRAY(pool, int, b->variable_count)};
}

bool same_tree(apr_pool_t *pool, const lt_query *a, const lt_query *b)
{
    /* The blank nodes of a template are its own, even where CONSTRUCT WHERE shares them. */
    pairing p = new_pairing(pool, a, b), template = new_pairing(pool, a, b);
    return a->form == b->form && lt_str_equal(a->base, b->base) &&
           same_items(&p, a->dataset, b->dataset) && same_select(&p, &a->select, &b->select) &&
           same_patterns(&template, a->template, b->template);
}
