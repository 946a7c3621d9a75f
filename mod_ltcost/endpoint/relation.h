/* How two terms stand to each other. */
#ifndef LT_ENDPOINT_RELATION_H
#define LT_ENDPOINT_RELATION_H

typedef enum {
    LT_LESS = -1,
    LT_EQUAL = 0,
    LT_GREATER = 1,
    LT_UNORDERED,    /* they differ, but neither comes first, as with NaN */
    LT_INCOMPARABLE, /* the standard does not compare them by value */
} lt_relation;

typedef enum { LT_FOR_EQUALITY, LT_FOR_ORDER /* < > <= >= */, LT_FOR_SORTING } lt_purpose;

#endif
