/* Virtuoso puts the term of a GRAPH into each pattern inside it. The standard evaluates the group
 * for each graph, and the two agree only where plain patterns say which graph is meant. */
#include "endpoint/virtuoso/structure/sites.h"

#define GRAPHS ":g { :a :p :b . :b :p :c } :h { :a :p :b . :b :p :d }"

static bool needs_each_graph(const lt_operation *op, const void *argument LT_UNUSED)
{
    if (op->kind == LT_ALGEBRA_GRAPH)
        return true;
    return lt_graph_variable(op) &&
           (op->kind != LT_ALGEBRA_MATCH || op->path || !op->graph->text.len);
}

static bool has_graph_without_pattern(const lt_site *at)
{
    return at->algebra->has_graph &&
           lt_algebra_find(at->algebra->root, LT_INTO_ALL, needs_each_graph, NULL);
}

static bool has_own_graph(const lt_operation *match)
{
    const lt_term *graph = match->graph;
    return lt_term_equal(match->subject, graph) || lt_term_equal(match->object, graph) ||
           lt_match_has_predicate(match, graph);
}

/* It compares two places of one quad only by way of another pattern. */
static bool is_alone_with_own_graph(const lt_operation *op, const void *argument LT_UNUSED)
{
    if (op->kind != LT_ALGEBRA_MATCH || !lt_graph_variable(op) || !has_own_graph(op))
        return false;
    for (const lt_operation *other = op->parent->body; other; other = other->next)
        if (other->kind == LT_ALGEBRA_MATCH && other->graph == op->graph && !has_own_graph(other))
            return false;
    return true;
}

static bool names_own_graph(const lt_site *at)
{
    const lt_operation *first = at->algebra->root->body->body;
    return at->algebra->has_graph && (first->next || first->kind != LT_ALGEBRA_MATCH) &&
           lt_algebra_find(at->algebra->root, LT_INTO_ALL, is_alone_with_own_graph, NULL);
}

static bool has_graph_variable(const lt_operation *op, const void *argument LT_UNUSED)
{
    return lt_graph_variable(op) != NULL;
}

/* It lists the variable of a GRAPH with the first plain pattern inside it. */
static bool is_overtaken_in_star(const lt_site *at)
{
    const lt_operation *root = at->algebra->root;
    if (!at->select->star || at->algebra->query->form != LT_SELECT)
        return false;
    return lt_algebra_find(root, LT_INTO_SUBQUERIES, has_graph_variable, NULL) &&
           (lt_algebra_find_kind(root, LT_INTO_SUBQUERIES, LT_ALGEBRA_VALUES) ||
            lt_algebra_find_kind(root, LT_INTO_SUBQUERIES, LT_ALGEBRA_BIND));
}

const lt_structure_rule lt_virtuoso_graph_rules[] = {
    {has_graph_without_pattern,
     {"graph-by-graph",
      "GRAPH around no required pattern; or with a variable, around a path, MINUS, a subquery or "
      "another use of that variable",
      {GRAPHS, "SELECT * FROM NAMED :g FROM NAMED :h { GRAPH ?g { :a :p+ ?v } }", NULL}}},
    {names_own_graph,
     {"own-graph",
      "a pattern that has the variable of its GRAPH, unless another one there lacks it",
      {GRAPHS, "SELECT * { GRAPH ?g { :a :p ?g OPTIONAL { :a :q ?v } } }", NULL}}},
    {is_overtaken_in_star,
     {"star-with-graph",
      "SELECT * over GRAPH with a variable, and VALUES or BIND",
      {GRAPHS, "SELECT * { GRAPH ?g { VALUES ?v { :a :b } ?v :p ?w } }", NULL}}},
    {0},
};
