/* IP networks, and which addresses are public. */
#ifndef LT_DOCUMENTS_NETWORK_H
#define LT_DOCUMENTS_NETWORK_H

#include <netinet/in.h>

#include <apr_tables.h>

#include "base/error.h"
#include "base/str.h"

/* A network as the operator wrote it. Its bytes are part of cache keys. */
typedef struct {
    struct in6_addr address; /* an IPv4 one is mapped into IPv6 */
    int bits;                /* the length of the prefix, in IPv6 */
} lt_network;

/* Reads ADDRESS or ADDRESS/BITS. */
apr_status_t lt_network_read(lt_network *network, const char *text, lt_error *error);

/* Whether an IPv4 or IPv6 address is public, or in one of `networks` (lt_network; may be NULL). */
bool lt_address_is_allowed(const struct sockaddr *address, const apr_array_header_t *networks);

#endif
