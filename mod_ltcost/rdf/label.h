/* Blank node labels, which mean something only within one dump. */
#ifndef LT_RDF_LABEL_H
#define LT_RDF_LABEL_H

#include "base/str.h"

/* The seed for hashing the labels of a dump. Its number will not do: XXH3 joins a short text to
 * the seed before it mixes them, so "b0" under one seed can equal "b1" under the next. */
static inline uint64_t lt_label_seed(unsigned dump)
{
    return lt_str_hash((lt_str){(const char *)&dump, sizeof dump}, 0);
}

/* Every reader starts the labels that it makes up with b, and no others. */
static inline bool lt_label_is_made_up(lt_str label)
{
    return lt_str_starts(label, LT_STR("b"));
}

#endif
