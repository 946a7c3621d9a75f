/* Which URLs and addresses a traversal may reach. Queries choose what is fetched, so all that the
 * operator has not named is denied. */
#ifndef LT_DOCUMENTS_ACCESS_H
#define LT_DOCUMENTS_ACCESS_H

#include <sys/socket.h>

#include <apr_tables.h>

#include "base/buf.h"
#include "base/error.h"
#include "documents/network.h"

/* IRIs that start with `iri` are fetched from `url` followed by the rest. */
typedef struct {
    lt_str iri; /* a prefix of IRIs */
    lt_str url; /* a prefix of URLs, encoded */

    bool wrote_address; /* the URL's host is an IP address or localhost */
} lt_mapping;

typedef struct {
    const apr_array_header_t *mappings; /* lt_mapping; of equal prefixes the last counts */
    const apr_array_header_t *networks; /* lt_network: the private addresses that are allowed */
} lt_access;

/* A URL that may be fetched. */
typedef struct {
    const lt_access *access;
    const lt_mapping *mapping;
    const char *url;
} lt_target;

/* `url` may be NULL, for IRIs that are their own URLs. */
apr_status_t lt_mapping_make(lt_mapping *mapping, apr_pool_t *pool, const char *iri,
                             const char *url, lt_error *error);

/* Finds where an IRI's document is. False if it may not be fetched. */
bool lt_access_locate(const lt_access *access, apr_pool_t *pool, lt_str iri, lt_target *target);

/* Whether a mapping names the IRI, even if it is unfit to be fetched. */
bool lt_access_covers(const lt_access *access, lt_str iri);

/* Moves a target along a redirect: to a URL under a mapping, or to a mapped IRI. */
bool lt_access_redirect(lt_target *target, apr_pool_t *pool, const char *location);

/* The IRI that a target's URL stands for: the base of its relative IRIs. */
lt_str lt_target_iri(const lt_target *target, apr_pool_t *pool);

/* Reads a mapping backwards, from the path and query of a URL to an IRI whose document is there.
 * The host is left aside, since proxies change it. False if the mapping does not lead there. */
bool lt_mapping_reverse(const lt_mapping *mapping, apr_pool_t *pool, lt_str path, lt_str *iri);

/* Whether an lt_target may be fetched from this address; for lt_http_request. */
bool lt_target_allows(const void *target, const struct sockaddr *address);

/* A hash of the rules, so that what one set allowed is not served from a cache under another. */
uint64_t lt_access_hash(const lt_access *access);

/* Appends the part of an IRI after its prefix as a URL has it: without its fragment, and with
 * the bytes that a URL cannot hold encoded. False if no server could be trusted with it. */
bool lt_name_encode(lt_buf *out, lt_str name);

#endif
