/* The rules on values that hold under every dialect. The evaluator itself knows where each applies.
 * t/http/common_rules.t runs their examples. */
#ifndef LT_ENDPOINT_COMMON_RULES_H
#define LT_ENDPOINT_COMMON_RULES_H

#include "endpoint/rule.h"

/* Where engines differ. A service of our own gives its own answer, and in each example Virtuoso or
 * Oxigraph gives another. */
typedef enum {
    LT_DOUBT_MIXED_ZONES,
    LT_DOUBT_EQUAL_ACROSS_TYPES,
    LT_DOUBT_SORTED_TYPES,
    LT_DOUBT_ENDLESS_QUOTIENT,
    LT_DOUBT_TIME_OF_DATE,
    LT_DOUBT_ZONE_OF_ZERO,
    LT_DOUBT_UNLISTED_CAST,
    LT_DOUBT_PADDED_CAST,
    LT_DOUBT_ROUNDED_CAST,
    LT_DOUBT_RESPELT_CAST,
    LT_DOUBT_LABELLED_BLANK,
    LT_DOUBT_REGEX_FLAG_Q,
    LT_DOUBT_FAULTY_REPLACE,
    LT_DOUBT_AGGREGATED_ERROR,
    LT_DOUBT_TIED_EXTREME,
    LT_DOUBT_JOINED_TERM,
    LT_DOUBT_PATH_FROM_NOWHERE,
    LT_DOUBT_PARALLEL_LINKS,
    LT_DOUBT_DESCRIBED_TERM,
    LT_DOUBT_COUNT
} lt_doubt;

/* Where the evaluator has no answer, even for a service of our own. */
typedef enum {
    LT_GAP_UNKNOWN_VALUE,
    LT_GAP_NUMBER_RANGE,
    LT_GAP_SORTED_NAN,
    LT_GAP_MALFORMED_TERM,
    LT_GAP_SUBSTR_RANGE,
    LT_GAP_REGEX_SYNTAX,
    LT_GAP_REGEX_CHARACTERS,
    LT_GAP_UNWRITABLE_TERM,
    LT_GAP_COUNT
} lt_gap;

extern const lt_rule lt_doubts[LT_DOUBT_COUNT];
extern const lt_rule lt_gaps[LT_GAP_COUNT];

#endif
