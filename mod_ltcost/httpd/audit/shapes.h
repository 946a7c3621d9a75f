/* Each endpoint's table of shapes, in memory that the children of every generation share. */
#ifndef LT_HTTPD_AUDIT_SHAPES_H
#define LT_HTTPD_AUDIT_SHAPES_H

#include "httpd/exchange.h"

/* For the post_config hook, after lt_stale_start. */
int lt_shapes_start(apr_pool_t *configuration_pool, server_rec *server);

/* The shape of an exchange's parsed query, in a section that has an endpoint. `target` is the
 * request that mod_proxy would serve; `rule` is as in lt_shape_context. */
lt_shape lt_shapes_identify(const lt_exchange *x, const request_rec *target, const lt_rule *rule);

#endif
