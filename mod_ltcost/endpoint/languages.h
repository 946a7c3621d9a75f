/* Virtuoso sorts literals by language before it looks at their text, and languages by the number
 * that the store gave each when it first met it. This is that order, as one endpoint has shown it.
 * It may be read while it is learnt anew. */
#ifndef LT_ENDPOINT_LANGUAGES_H
#define LT_ENDPOINT_LANGUAGES_H

#include <stdatomic.h>

#include "base/str.h"
#include "endpoint/relation.h"

/* Later releases number some hundreds before any data is loaded. */
enum { LT_MOST_LANGUAGES = 1024 };

/* All zeros means that none is known. */
typedef struct {
    _Atomic uint64_t tags[LT_MOST_LANGUAGES]; /* the hash of each, by its number; 0 for none */
} lt_languages;

/* The query that asks for the order. It reads no data, and gives no language a number. */
const char *lt_languages_query(apr_pool_t *pool);

/* Learns from the answer to that in CSV. Any other text leaves no language known. */
void lt_languages_read(lt_languages *languages, lt_str answer);

/* These two take NULL for an order that is not known. */
size_t lt_languages_count(const lt_languages *languages);

/* How two different tags are sorted; LT_INCOMPARABLE unless both are known. */
lt_relation lt_languages_relate(const lt_languages *languages, lt_str a, lt_str b);

#endif
