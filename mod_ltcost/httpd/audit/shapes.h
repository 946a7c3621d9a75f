/* Each endpoint's table of shapes, in memory that the children of every generation share. */
#ifndef LT_HTTPD_AUDIT_SHAPES_H
#define LT_HTTPD_AUDIT_SHAPES_H

#include "httpd/config.h"

/* For the post_config hook, after lt_stale_start. */
int lt_shapes_start(apr_pool_t *configuration_pool, server_rec *server);

#endif
