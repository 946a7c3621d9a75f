/* The plan of a query: in which order its patterns are matched, and from whose document.
 * Estimating, rewriting and traversing all read this one plan.
 *
 * It has two views. The steps are a tree like the query's, with each group in running order. The
 * nodes are a forest: each stands for the bindings of a variable, and its parent for the IRIs whose
 * documents yield them. Each step takes the solutions of those before it, so the planner also
 * checks that handing bindings on keeps the query's meaning. */
#ifndef LT_PLAN_PLAN_H
#define LT_PLAN_PLAN_H

#include "algebra/algebra.h"
#include "base/error.h"
#include "base/reason.h"
#include "sparql/tree.h"
#include "plan/fanout.h"
#include "algebra/path.h"

typedef struct lt_step lt_step;

typedef enum {
    LT_NODE_SEED,      /* IRIs written in the query, or literals where those have documents */
    LT_NODE_LINK,      /* the far end of a pattern */
    LT_NODE_PREDICATE, /* a variable as predicate */
    LT_NODE_COMPUTED,  /* IRIs that an expression makes */
    LT_NODE_MERGE,     /* what the branches of a union bind to one variable */
} lt_node_kind;

typedef struct lt_node {
    lt_node_kind kind;
    int id, count;
    int new_seeds; /* of its IRIs, those that are looked up and that no earlier node has */
    bool resolved; /* necessary to resolve: its bindings are looked up */
    bool star;     /* the centre of a star join, in the paper's sense */
    bool optional; /* it is bound inside an OPTIONAL */
    bool filtered; /* a FILTER names it before a pattern that resolves it */
    const lt_term *term;
    const lt_step *step; /* that makes it */
    struct lt_node *parent;
    union {
        const lt_term *const *iris; /* `count` of them, for a seed */
        struct lt_node **members;   /* `count` of them, for a merge */
    };
    struct lt_node *sibling;             /* the next that its step makes */
    struct lt_node *next;                /* the next in the plan; parents come first */
    int arms, first_filter, last_lookup; /* the planner's tallies behind the flags */
} lt_node;

typedef enum {
    LT_STEP_MATCH,
    LT_STEP_GROUP,
    LT_STEP_UNION,
    LT_STEP_OPTIONAL,
    LT_STEP_MINUS,
    LT_STEP_EXISTS,
    LT_STEP_FILTER,
    LT_STEP_BIND,
    LT_STEP_VALUES,
    LT_STEP_SELECT, /* a subquery, or the query itself */
} lt_step_kind;

struct lt_step {
    lt_step_kind kind;
    int id, last_id;   /* steps are numbered as written, from 1; the last one inside this */
    int slot;          /* a spare variable in which the evaluator numbers rows */
    lt_reason blocker; /* this and the next: as in lt_plan, for the one step */
    bool loose_source;
    unsigned loose_join; /* likewise; for a match, a bit for each of its three places */
    int mention_count;
    const int *mentions; /* the variables that occur in it */
    const lt_pattern *pattern;
    lt_step *next;
    /* The steps of a group, the groups of a union, or the one group of the other wrappers. */
    lt_step *body;
    lt_step *exists; /* the EXISTS steps of its expressions, to be run before them */
    lt_node *made;
    union {
        struct { /* MATCH */
            const lt_term *subject, *predicate, *object;
            const lt_path *path;    /* a repeat or a negated set, where there is no predicate */
            const lt_term *service; /* the document that SERVICE names, if any */
            const lt_term *source;  /* whose document answers it */
            lt_node *from, *to;     /* of the source; of the other end, if that is a variable */
            lt_direction direction;
            bool prefers_subject; /* as its source, where either end would do */
            int place;            /* among the matches, as written */
            int variables[4];
        };
        struct { /* GROUP: its steps in the order to try them, filters first */
            lt_step **members;
            int member_count, filter_count;
            bool apart;        /* it runs on its own, and is then joined to the solutions so far */
            bool filters_last; /* ... and its filters, being an OPTIONAL's, follow that join */
        };
        lt_node **nodes;         /* FILTER: of each mention; NULL where it is not reached */
        const lt_select *select; /* SELECT */
    };
    const lt_step *stuck; /* the pattern inside that nothing reached, when it was last tried */
    lt_step *written_next;
};

typedef struct {
    bool avoid_incoming;     /* documents may lack incoming links */
    bool services;           /* read SERVICE as SPARQL-LD does, not as a call to another endpoint */
    const lt_term *document; /* if set, it answers every pattern, as if SERVICE named it */
    bool literals;           /* a literal can be looked up, as in a pack */
    bool cheapest;           /* order patterns by `facts`, and not as they are written */
    bool apart;              /* the planner's own: it is making lt_plan.apart */
    bool split_filters;      /* likewise: each operand of && in a FILTER is a step of its own */
    lt_graph_facts facts;
} lt_plan_options;

typedef struct lt_plan {
    const lt_query *query;
    const lt_algebra *algebra;
    const struct lt_plan *written; /* the plan in written order, which may be this one */
    const struct lt_plan *unmoved; /* if patterns were moved: the plan that only splits filters */
    const lt_step *root;           /* a SELECT step */
    const lt_pattern *stuck; /* NULL if the query is answerable, and only then is the rest set */
    lt_reason blocker;       /* why traversal might change the answer, or LT_REASON_NONE */
    lt_reason obstacle;      /* likewise, but for operators that only SPARQL-LD lacks */
    const struct lt_plan *apart; /* a plan that avoids those two by running groups apart, or NULL */
    bool loose_source;           /* a look-up starts from a variable that may be unbound */
    bool loose_join;             /* a pattern joins on such a variable */
    bool has_conjunction;        /* some FILTER joins conditions with && */
    lt_node *nodes;
    int node_count, step_count, match_count;
    int variable_count; /* the query's, and those that the plan adds */
    int seed_count;     /* distinct IRIs of the query that are looked up */
    const lt_term **seeds;
    const lt_step **by_pattern; /* the step of each WHERE and EXISTS group, by its id */
} lt_plan;

/* Plans a query. Fails only if finding an order takes more work than a limit allows. */
apr_status_t lt_plan_build(lt_plan **plan, apr_pool_t *pool, const lt_query *query,
                           const lt_plan_options *options, lt_error *error);

/* Why the built-in evaluator cannot run a plan, or LT_REASON_NONE. */
static inline lt_reason lt_plan_obstacle(const lt_plan *plan)
{
    return plan->apart ? LT_REASON_NONE : plan->obstacle;
}

/* Says which pattern of an unanswerable query nothing reaches, and where it is. */
const char *lt_plan_explain_stuck(const lt_plan *plan, apr_pool_t *pool);

#endif
