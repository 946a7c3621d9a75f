/* Estimates how many IRIs a plan looks up. docs/cost-model.md defines the methods. */
#ifndef LT_COST_ESTIMATE_H
#define LT_COST_ESTIMATE_H

#include "plan/plan.h"
#include "stats/image.h"

typedef enum {
    LT_AUTO,
    LT_AGNOSTIC,
    LT_PREDICATES_METHOD,
    LT_JOINS,
    LT_FILTERS,
    LT_METHOD_COUNT
} lt_method;

/* Estimates stop growing here. */
#define LT_MAX_COST 1e15

typedef struct {
    lt_method method;
    const lt_stats *stats;      /* the operator's; may be NULL */
    const lt_store *pack;       /* may be NULL */
    const lt_stats *pack_stats; /* the pack's own, which serve unless there are others */
    bool beside_web;            /* IRIs that the pack lacks may have documents on the Web */
    /* The operator's values. LT_UNKNOWN takes the statistics' value, or else the paper's. */
    double parameters[LT_PARAMETER_COUNT];
} lt_model;

/* Where a node's number came from. */
typedef enum {
    LT_FROM_QUERY,
    LT_FROM_CONSTANTS,
    LT_FROM_AVERAGE,
    LT_FROM_DEGREE,
    LT_FROM_SAMPLE,
    LT_FROM_PAIRS,
    LT_FROM_CALIBRATION,
} lt_basis;

typedef struct {
    double bindings; /* expected distinct values */
    double lookups;  /* what it adds to the cost; seeds are counted apart */
    double fanout;   /* for each binding of its parent */
    lt_basis basis;
} lt_node_estimate;

typedef struct {
    double cost;
    lt_method method;        /* the one used: `auto` gives way where the statistics are plain */
    lt_node_estimate *nodes; /* by the nodes' ids */

    /* Only `auto` with a pack knows these. Else they are 0. */
    double solutions; /* of WHERE */
    double handled;   /* the solutions of all its steps together */
    bool sampled;     /* those two rest on a sample of some step's solutions, not on all of them */
    bool guessed;     /* ... or on guesses, such as the share that a filter passes */
} lt_estimate;

/* `auto`, with no statistics and no parameter set. */
lt_model lt_model_default(void);

static inline const lt_stats *lt_model_stats(const lt_model *model)
{
    return model->stats ? model->stats : model->pack_stats;
}

double lt_model_parameter(const lt_model *model, lt_parameter parameter);

/* Estimates an answerable plan. The cost is rounded to two places. */
void lt_estimate_plan(lt_estimate *estimate, apr_pool_t *pool, const lt_plan *plan,
                      const lt_model *model);

/* Writes a cost as a plain decimal with at most two places. */
const char *lt_cost_format(apr_pool_t *pool, double cost);

const char *lt_method_name(lt_method method);
bool lt_method_find(const char *name, lt_method *method);
const char *lt_parameter_name(lt_parameter parameter);
const char *lt_basis_name(lt_basis basis);

/* Reads a value for a parameter: 0 or more, and for a factor at most 1. */
apr_status_t lt_parameter_read(lt_parameter parameter, lt_str text, double *value, lt_error *error);

#endif
