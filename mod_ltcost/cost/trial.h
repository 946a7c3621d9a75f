/* The `auto` method with a pack: a trial run of the plan on a sample of its solutions, with the
 * pack's own degrees. It is exact for as long as the sample holds them all. Private to cost/. */
#ifndef LT_COST_TRIAL_H
#define LT_COST_TRIAL_H

#include "cost/estimate.h"
#include "cost/sample.h"

/* The share of solutions that pass a test of which nothing is known. */
#define LT_UNKNOWN_SHARE 0.5

typedef struct {
    apr_pool_t *pool;
    const lt_model *model;
    const lt_dataset *dataset;
    bool needs_one_row;      /* the query asks only whether its one pattern has a triple */
    lt_graph_facts averages; /* for values that are not known */
    lt_estimate *estimate;
    int most_rows; /* of a sample */
} lt_trial;

/* The value of a constant: LT_NO_VALUE if no triple has it. */
lt_id lt_trial_value_of(const lt_trial *trial, const lt_term *constant);

/* Extends the solutions by a pattern, and charges its look-ups. */
lt_sample lt_trial_match(lt_trial *trial, const lt_step *step, const lt_sample *input);

/* Its part for a path, on a sample with rows. `sources` is how many terms the path starts from. */
lt_sample lt_trial_path(lt_trial *trial, const lt_step *step, const lt_sample *input,
                        double sources);

#endif
