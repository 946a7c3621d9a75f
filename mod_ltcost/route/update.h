/* Whether a request asks the endpoint to change its data, by SPARQL Update or by the graph store
 * protocol. It needs no parser, so it also judges requests that are too large or too odd for one.
 * What cannot be read at all counts as an update: that costs rerouting, and never an answer. */
#ifndef LT_ROUTE_UPDATE_H
#define LT_ROUTE_UPDATE_H

#include "base/buf.h"

/* As much of a POST's body as it takes to judge it. */
typedef struct {
    lt_str type;        /* the media type, without parameters */
    lt_buf kept;        /* the start of the body; of a form, the start of each field */
    size_t field_bytes; /* seen of the current field, or of a body that is no form */
    bool unreadable;    /* it is compressed, or a whole field may have been missed */
} lt_body_digest;

lt_body_digest lt_body_digest_make(apr_pool_t *pool, const char *content_type, bool compressed);

/* Takes the next bytes of the body. */
void lt_body_digest_add(lt_body_digest *digest, lt_str bytes);

/* Whether a query string holds an update, in `update` or in `query`. */
bool lt_form_may_update(apr_pool_t *pool, lt_str form);

/* Whether a POST with this query string and this body may be an update. */
bool lt_post_may_update(apr_pool_t *pool, lt_str query_string, const lt_body_digest *body);

/* How much of a response's body it takes to judge it. */
enum { LT_ANSWER_START_BYTES = 1024 };

#endif
