/* Learns from real costs. */
#ifndef LT_COST_CALIBRATE_H
#define LT_COST_CALIBRATE_H

#include "cost/estimate.h"

typedef struct {
    const lt_plan *plan; /* answerable */
    double cost;
    bool at_least; /* the traversal was stopped there, so the real cost is that or more */
} lt_observation;

/* Makes the image of the model's statistics with corrections for `auto`, on top of any that they
 * have, and with f1 and f2 fitted. */
lt_str lt_calibrate(apr_pool_t *pool, const lt_model *model, const lt_observation *observations,
                    size_t count);

#endif
