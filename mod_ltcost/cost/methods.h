/* The methods behind lt_estimate_plan. Each fills in the estimate's nodes. Private to cost/. */
#ifndef LT_COST_METHODS_H
#define LT_COST_METHODS_H

#include "cost/estimate.h"

/* Keeps a number between 0 and LT_MAX_COST, whatever a file or an overflow made of it. */
static inline double lt_saturate(double value)
{
    return value > 0 ? LT_MIN(value, LT_MAX_COST) : 0;
}

/* Whether a node stands for all that a path passes through, each of which is looked up. */
static inline bool lt_node_is_walked(const lt_node *node)
{
    return node->kind == LT_NODE_LINK && node->resolved && node->step->op->path &&
           node == node->step->to && lt_path_may_be_long(node->step->op->path);
}

/* paper.c: the paper's four methods. */
void lt_estimate_by_paper(lt_estimate *estimate, const lt_plan *plan, const lt_model *model);

/* The paper's fan-out of a link or predicate node: from the predicate's averages if `aware` and
 * they are known, else from the constants. */
double lt_paper_fanout(const lt_model *model, bool aware, const lt_node *node, lt_basis *basis);

/* auto.c: for statistics that hold degrees or co-occurrence. */
void lt_estimate_by_sets(lt_estimate *estimate, apr_pool_t *pool, const lt_plan *plan,
                         const lt_model *model);

/* trial.c: for a pack. */
void lt_estimate_by_trial(lt_estimate *estimate, apr_pool_t *pool, const lt_plan *plan,
                          const lt_model *model);

/* selectivity.c: the shares of a variable's IRIs, and of its other values, that pass a condition.
 */
typedef struct {
    double iris, others;
} lt_selectivity;

#define LT_EQUALITY_SHARE 0.1

/* `otherwise` is the share for a condition of no known kind. */
lt_selectivity lt_selectivity_of(const lt_expr *expr, double bindings, double otherwise);

/* corrections.c: corrects the look-ups of an estimate by what calibration has learnt. */
void lt_estimate_by_corrections(lt_estimate *estimate, apr_pool_t *pool, const lt_plan *plan,
                                const lt_stats *stats);

/* From general to particular: the kind of hop, its predicate, the path of predicates, that with
 * the predicates that go on from it; then the predicate with the seed's shape, the seed's last
 * word, the seed, and the seed with the path. */
enum { LT_CORRECTION_LEVELS = 8 };

typedef struct {
    uint64_t levels[LT_CORRECTION_LEVELS]; /* 0 from the first level that does not apply */
} lt_correction_keys;

/* The keys of each node, by its id, for an estimate that no correction has touched. */
lt_correction_keys *lt_correction_keys_of(apr_pool_t *pool, const lt_plan *plan,
                                          const lt_estimate *estimate);

double lt_correction_apply(double lookups, double sum);

#endif
