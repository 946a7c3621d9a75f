/* The stores behind the document cache: any ap_socache provider. One that fails or hangs is left
 * alone for a while, so that it costs fetches and not requests. */
#ifndef LT_HTTPD_WEB_SOCACHE_H
#define LT_HTTPD_WEB_SOCACHE_H

#include "httpd/config.h"

/* Finds or makes the store for PROVIDER[:ARGUMENTS]. Returns NULL, or what is wrong. */
const char *lt_socache_register(lt_socache **cache, apr_pool_t *configuration_pool,
                                const char *setting);

/* For the pre_config, post_config and child_init hooks. */
int lt_socache_register_mutex(apr_pool_t *configuration_pool);
int lt_socaches_start(apr_pool_t *configuration_pool, server_rec *server);
void lt_socaches_attach(apr_pool_t *child_pool, server_rec *server);

/* The store for a traversal, or NULL. */
const lt_cache_storage *lt_socache_store(apr_pool_t *pool, const lt_config *config);

#endif
