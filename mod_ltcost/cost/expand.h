/* What the statistics expect of one hop from a set of IRIs. Private to cost/.
 *
 * A set is known by its size and by a sample: its smallest keys. Such samples merge into the sample
 * of the union, so the degrees of real IRIs carry on from hop to hop. Where the sample runs out,
 * co-occurrence and then averages take over. */
#ifndef LT_COST_EXPAND_H
#define LT_COST_EXPAND_H

#include "cost/methods.h"

enum { LT_SET_SAMPLE = 32 };

typedef struct {
    double size;
    uint64_t given; /* a feature that all its members have, or LT_NO_FEATURE */
    bool typical;   /* they are all the IRIs with that feature, or a fair part of them */
    bool whole;     /* the sample is the set */
    int sampled;
    uint64_t keys[LT_SET_SAMPLE]; /* ascending */
} lt_set;

typedef struct {
    double share;   /* of the set, those that have the predicate */
    uint32_t kept;  /* a bit for each sampled key that has it */
    double fanout;  /* neighbours of each of those, literals included */
    lt_set reached; /* the IRIs among all the neighbours */
    lt_basis basis;
} lt_hop;

/* `predicate` may be "any predicate". Only with `sample` does the reached set get one. */
void lt_expand(lt_hop *hop, const lt_stats *stats, const lt_set *from,
               const lt_predicate *predicate, lt_direction direction, bool sample);

/* The same for a path. False if the statistics know too little of its predicates. */
bool lt_expand_path(lt_hop *hop, const lt_stats *stats, const lt_set *from, const lt_path *path,
                    lt_direction direction);

#endif
