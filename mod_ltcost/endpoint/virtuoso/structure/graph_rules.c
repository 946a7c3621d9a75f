/* Virtuoso puts the term of a GRAPH into each pattern inside it. The standard evaluates the group
 * for each graph, and the two agree only where plain patterns say which graph is meant. */
#include "endpoint/virtuoso/structure/sites.h"

#define GRAPHS "GRAPH :g { :a :p :b . :b :p :c } GRAPH :h { :a :p :b . :b :p :d }"

static bool needs_each_graph(const lt_operation *op, const void *argument LT_UNUSED)
{
    if (op->kind == LT_ALGEBRA_GRAPH)
        return true;
    return lt_graph_variable(op) && (op->kind != LT_ALGEBRA_MATCH || !op->graph->text.len);
}

static bool has_graph_without_pattern(const lt_site *at)
{
    return at->algebra->has_graph &&
           lt_algebra_find(at->algebra->root, LT_INTO_ALL, needs_each_graph, NULL);
}

const lt_structure_rule lt_virtuoso_graph_rules[] = {
    {has_graph_without_pattern,
     {"graph-by-graph",
      "GRAPH around no required pattern; or with a variable, around a path, MINUS, a subquery or "
      "another use of that variable",
      {GRAPHS, "SELECT * FROM NAMED :g FROM NAMED :h { GRAPH ?g { :a :p+ ?v } }", NULL}}},
    {0},
};
