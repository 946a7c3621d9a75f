/* How far estimates are from real costs. */
#ifndef LT_COST_SCORE_H
#define LT_COST_SCORE_H

#include "base/buf.h"

typedef struct {
    double estimate, real;
} lt_trial;

typedef struct {
    size_t count;
    double average_difference; /* the paper's AvgAbsDiff */
    double percent_difference; /* its %AvgDiff: the average estimate over the average real cost */
    double q_median, q_p90;    /* of the larger of the two ratios, with both costs at least 1 */
    double right_side;         /* percent that are on the same side of the threshold */
} lt_score;

lt_score lt_score_trials(apr_pool_t *pool, const lt_trial *trials, size_t count, double threshold);

/* Sorts at least one value, and interpolates between the two nearest. */
double lt_quantile(double *values, size_t count, double share);

/* Draws estimate against real cost, on log scales, as SVG. */
void lt_score_draw(lt_buf *out, const lt_trial *trials, size_t count, double threshold,
                   const char *method);

#endif
