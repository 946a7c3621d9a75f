/* The algebra of a query: what it means, as a tree of operations in written order. It is built once
 * and never changed, and the rules of an endpoint and each plan read the same one.
 *
 * The syntax tree says how the query is spelt, and serves for printing it. Here the spelling is
 * gone: sequence, inverse and alternative paths are matches and unions, a group that only joins is
 * merged into the one around it, and what GRAPH or SERVICE names is a term of each match inside it.
 * A plan (plan/plan.h) adds how to find the solutions, of which the algebra says nothing. */
#ifndef LT_ALGEBRA_ALGEBRA_H
#define LT_ALGEBRA_ALGEBRA_H

#include "sparql/tree.h"

/* A switch over these names each one, so that the compiler finds all that a new one must touch. */
typedef enum {
    LT_ALGEBRA_MATCH,
    LT_ALGEBRA_GROUP,
    LT_ALGEBRA_UNION,
    LT_ALGEBRA_OPTIONAL,
    LT_ALGEBRA_MINUS,
    LT_ALGEBRA_EXISTS,
    LT_ALGEBRA_FILTER,
    LT_ALGEBRA_BIND,
    LT_ALGEBRA_VALUES,
    LT_ALGEBRA_GRAPH,  /* each named graph in turn, where no match is sure to say which is meant */
    LT_ALGEBRA_SELECT, /* a subquery, or the query itself */
} lt_operation_kind;

typedef struct lt_operation lt_operation;

struct lt_operation {
    lt_operation_kind kind;
    int id, last_id; /* operations are numbered as written, from 1; the last one inside this */
    int slot;        /* a spare variable in which the evaluator numbers rows */
    int mention_count;
    const int *mentions;       /* the variables that occur in it, once for each occurrence */
    const lt_pattern *pattern; /* the part of the syntax tree that it comes from */
    /* Of a match, a GRAPH, or a MINUS or subquery under GRAPH with a variable: the IRI or variable
     * of the graph that it reads. NULL for the default graph. */
    const lt_term *graph;
    const lt_operation *parent, *next;
    /* The members of a group, the groups of a union, or the one group of the other wrappers. */
    const lt_operation *body;
    const lt_operation *exists; /* the EXISTS in its expressions */
    union {
        struct { /* MATCH. One without terms stands for a call to another endpoint. */
            const lt_term *subject, *predicate, *object;
            const lt_path *path;    /* a repeat or a negated set, where there is no predicate */
            const lt_term *service; /* the document that SERVICE names, if any */
            int place;              /* among the matches, as written */
        };
        struct { /* FILTER and BIND */
            const lt_expr *expr;
            const lt_term *variable; /* that BIND binds */
            /* A FILTER for each operand of &&, unless there is an EXISTS. Together they mean the
             * same as this one, so they are not its children. */
            const lt_operation *conjuncts;
        };
        struct { /* VALUES. One that trails a SELECT is the first member of that one's group. */
            const lt_values *values;
            bool after_grouping; /* ... which groups, so it joins the groups and not the rows */
        };
        const lt_select *select; /* SELECT */
    };
};

typedef struct {
    bool services;           /* read SERVICE as SPARQL-LD does, not as a call to another endpoint */
    const lt_term *document; /* if set, it answers every pattern, as if SERVICE named it */
    bool graphs;             /* else GRAPH is read as a plain group, as the paper has it */
} lt_algebra_options;

typedef struct {
    const lt_query *query;
    const lt_operation *root; /* a SELECT */
    int operation_count, match_count;
    int variable_count; /* the query's, the joints of paths, and the slots */
    bool has_conjuncts; /* some FILTER has them */
    bool has_graph;     /* the query has GRAPH */
    bool ignores_graph; /* ... which is read as a plain group, and need not mean the same */
    const lt_operation **by_pattern; /* the SELECT or EXISTS around a group, by the pattern's id */
} lt_algebra;

const lt_algebra *lt_algebra_build(apr_pool_t *pool, const lt_query *query,
                                   const lt_algebra_options *options);

/* Whether `inner` is `outer`, or lies in it at any depth. */
static inline bool lt_operation_contains(const lt_operation *outer, const lt_operation *inner)
{
    return outer->id <= inner->id && inner->id <= outer->last_id;
}

static inline bool lt_operation_mentions(const lt_operation *op, int variable)
{
    for (int i = 0; i < op->mention_count; i++)
        if (op->mentions[i] == variable)
            return true;
    return false;
}

/* The variable of the GRAPH that it reads, or NULL. */
static inline const lt_term *lt_graph_variable(const lt_operation *op)
{
    return op->graph && op->graph->kind == LT_VARIABLE ? op->graph : NULL;
}

/* Whether it is a union that stands for a path p|q. */
static inline bool lt_operation_is_alternative(const lt_operation *op)
{
    return op->kind == LT_ALGEBRA_UNION && op->pattern->kind == LT_TRIPLE;
}

/* Whether its result depends on all that is written before it in its group. */
static inline bool lt_operation_is_barrier(const lt_operation *op)
{
    if (op->kind == LT_ALGEBRA_BIND)
        return op->expr->op != LT_OP_TERM || op->expr->term->kind == LT_VARIABLE;
    return op->kind == LT_ALGEBRA_OPTIONAL || op->kind == LT_ALGEBRA_MINUS;
}

#endif
