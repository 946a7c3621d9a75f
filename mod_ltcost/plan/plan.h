/* The plan of a query: in which order its patterns are matched, and from whose document.
 * Estimating, rewriting and traversing all read this one plan, and none of them changes it.
 *
 * An operation (algebra/algebra.h) says what a part of the query means, and a query has one tree of
 * them. A step says how a plan runs one operation: when, and from which end. A node stands for the
 * values of a variable, which are what a look-up is paid for. So a plan has two views: the steps
 * for running it, and the nodes for estimating it. */
#ifndef LT_PLAN_PLAN_H
#define LT_PLAN_PLAN_H

#include "algebra/algebra.h"
#include "algebra/path.h"
#include "base/error.h"
#include "base/reason.h"
#include "plan/census.h"
#include "plan/fanout.h"

typedef struct lt_step lt_step;
typedef struct lt_node lt_node;

typedef enum {
    LT_NODE_SEED,      /* IRIs written in the query, or literals where those have documents */
    LT_NODE_LINK,      /* the far end of a pattern */
    LT_NODE_PREDICATE, /* a variable as predicate */
    LT_NODE_GRAPH,     /* a variable as graph */
    LT_NODE_COMPUTED,  /* IRIs that an expression makes */
    LT_NODE_MERGE,     /* what the branches of a union bind to one variable */
} lt_node_kind;

/* The nodes are a forest, in which a node's parent stands for the IRIs whose documents yield it. A
 * step makes a node only for a variable that it is the first to reach, so a step may make none or
 * several, and a variable has a node for each branch in which it is reached anew. */
struct lt_node {
    lt_node_kind kind;
    int id, count;
    int new_seeds;  /* of its IRIs, those that are looked up and that no earlier node has */
    bool resolved;  /* necessary to resolve: its bindings are looked up */
    bool is_source; /* ... for a match, and not only by DESCRIBE or along a path */
    bool star;      /* the centre of a star join, in the paper's sense */
    bool optional;  /* it is bound inside an OPTIONAL */
    bool filtered;  /* a FILTER names it before a pattern that resolves it */
    const lt_term *term;
    const lt_step *step; /* that makes it */
    const lt_node *parent;
    union {
        const lt_term *const *iris; /* `count` of them, for a seed */
        const lt_node **members;    /* `count` of them, for a merge */
    };
    const lt_node *sibling; /* the next that its step makes */
    const lt_node *next;    /* the next in the plan; parents come first */
};

/* The steps are a tree like the algebra's, but a group has its members in running order, and may
 * have the conjuncts of a FILTER in its place. Each step takes the solutions of those before it,
 * where the algebra works from the inside out. The planner checks that the two agree. */
struct lt_step {
    const lt_operation *op;
    const lt_step *next, *body, *exists; /* as in `op`; an EXISTS runs before its expression */
    const lt_node *made;
    bool loose_source;   /* this and the next: as in lt_plan, for the one step */
    unsigned loose_join; /* for a match, a bit for each place of its quads */
    union {
        struct {                      /* MATCH: the way to its triples */
            const lt_term *source;    /* whose document answers it */
            const lt_node *from, *to; /* of the source; of the other end, if that is a variable */
            lt_direction direction;
            bool by_predicate; /* the source is the predicate, whose document has all its triples */
        };
        struct {               /* GROUP */
            bool apart;        /* it runs on its own, and is then joined to the solutions so far */
            bool filters_last; /* ... and its filters, being an OPTIONAL's, follow that join */
        };
        const lt_node **nodes; /* FILTER: of each mention; NULL where it is not reached */
    };
};

typedef enum {
    LT_AS_WRITTEN,    /* but a pattern that cannot start waits, and a FILTER runs once it can */
    LT_SPLIT_FILTERS, /* ... and so does each conjunct of one */
    LT_CHEAPEST,      /* ... and patterns are ordered by `facts` */
} lt_plan_order;

typedef struct {
    bool avoid_incoming; /* documents may lack incoming links */
    bool services;       /* this and the next: as in lt_algebra_options */
    const lt_term *document;
    bool literals;    /* a literal can be looked up, as in a pack */
    bool predicates;  /* so can a predicate */
    bool never_apart; /* a group that would have to run apart is an obstacle */
    lt_plan_order order;
    lt_graph_facts facts;
    const lt_dataset *dataset;
} lt_plan_options;

typedef struct {
    const lt_algebra *algebra;
    const lt_query *query; /* the algebra's */
    int variable_count;    /* likewise */
    const lt_dataset *dataset;
    lt_census census;     /* if it has a match, the store's lists answer in place of that step */
    const lt_step *root;  /* a SELECT */
    const lt_step *steps; /* by the id of their operations, which is at most step_count */
    int step_count;
    const lt_pattern *stuck; /* NULL if the query is answerable, and only then is the rest set */
    lt_reason obstacle;      /* why traversal might change the answer, or LT_REASON_NONE */
    /* The same for SPARQL-LD, which lacks some operators and runs nothing apart. */
    lt_reason rewrite_obstacle;
    bool reordered;    /* LT_CHEAPEST found a better order than the written one */
    bool apart;        /* it keeps the query's scopes by running a part on its own */
    bool scans;        /* a match starts at its predicate */
    bool loose_source; /* a look-up starts from a variable that may be unbound */
    bool loose_join;   /* a pattern joins on such a variable */
    const lt_node *nodes;
    int node_count;
    int seed_count; /* distinct IRIs of the query that are looked up */
    const lt_term **seeds;
} lt_plan;

/* Plans a query. Fails only if finding an order takes more work than a limit allows. */
apr_status_t lt_plan_build(const lt_plan **plan, apr_pool_t *pool, const lt_algebra *algebra,
                           const lt_plan_options *options, lt_error *error);

/* The SELECT or EXISTS step around a group of the syntax tree. */
static inline const lt_step *lt_plan_step_around(const lt_plan *plan, const lt_pattern *group)
{
    return &plan->steps[plan->algebra->by_pattern[group->id]->id];
}

/* Says which pattern of an unanswerable query nothing reaches, and where it is. */
const char *lt_plan_explain_stuck(const lt_plan *plan, apr_pool_t *pool);

#endif
