/* Turns triples into static Turtle documents, one for each IRI under a prefix, in bounded memory.
 * docs/formats.md describes the result. */
#ifndef LT_DOCUMENTS_PUBLISH_H
#define LT_DOCUMENTS_PUBLISH_H

#include <apr_tables.h>

#include "rdf/read.h"

typedef struct lt_publisher lt_publisher;

typedef struct {
    uint64_t documents;
    uint64_t incomplete;       /* those of them that are marked so */
    bool all_incomplete;       /* it is unknown what a skipped line touches */
    const char *unused_prefix; /* one that no subject or object starts with */
    uint64_t unservable;       /* occurrences of IRIs whose names no URL can hold */
} lt_publication;

/* The prefixes are distinct, as const char *. */
lt_publisher *lt_publisher_make(apr_pool_t *pool, const apr_array_header_t *prefixes);

/* The URL path under which one of the prefixes is served: "/" if it is the only one. */
const char *lt_publication_path(apr_pool_t *pool, const apr_array_header_t *prefixes, int index);

/* Blank nodes with the same label are one only within the same `file`. */
apr_status_t lt_publisher_add(lt_publisher *publisher, const lt_term triple[3], unsigned file,
                              lt_error *error);

/* Marks as incomplete the documents that a skipped line may have belonged in. */
apr_status_t lt_publisher_touch(lt_publisher *publisher, lt_touch_kind kind, const lt_term *term,
                                unsigned file, lt_error *error);

/* Writes the documents into a directory, which must exist and be empty. */
apr_status_t lt_publisher_write(lt_publisher *publisher, const char *directory,
                                lt_publication *publication, lt_error *error);

/* The configuration that serves such a directory, given by its absolute path. */
const char *lt_publication_config(apr_pool_t *pool, const char *directory, size_t max_age);

#endif
