/* IRI references by RFC 3986. apr_uri neither resolves references nor keeps their spelling, and
 * RDF compares IRIs byte for byte. */
#ifndef LT_BASE_IRI_H
#define LT_BASE_IRI_H

#include "base/buf.h"

/* The five parts, each with its delimiter, so that joined they give the reference back. */
typedef struct {
    lt_str scheme;    /* "http:" */
    lt_str authority; /* "//example.org:80" */
    lt_str path;
    lt_str query;    /* "?a=b" */
    lt_str fragment; /* "#me" */
} lt_iri_parts;

lt_iri_parts lt_iri_split(lt_str iri);

/* Whether the reference starts with a scheme. */
bool lt_iri_is_absolute(lt_str iri);

/* Appends the path without its "." and ".." segments. */
void lt_iri_add_path(lt_buf *out, lt_str path);

/* Resolves a reference. An absolute one is returned as it is. */
lt_str lt_iri_resolve(apr_pool_t *pool, lt_str base, lt_str reference);

#endif
