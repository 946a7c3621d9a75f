/* The habits of each endpoint, shared by all children and kept through restarts. A check finds them
 * by its own queries. Without one they are read off the endpoint's responses as those pass, where
 * the Server header stands in for the probes. Those responses also show the limit on rows. */
#ifndef LT_HTTPD_LEARNING_H
#define LT_HTTPD_LEARNING_H

#include "httpd/exchange.h"

/* For the register_hooks and post_config hooks. */
void lt_learning_register(void);
int lt_learning_start(apr_pool_t *configuration_pool, server_rec *server);

/* What is known of the endpoint that a request would go to. LTCostMaxRows overrides its limit
 * on rows, which is then 0. */
lt_habits lt_learning_habits(const lt_config *config, const request_rec *r);

/* What is known of a section's endpoint, and whence; null if its kind has no habits. */
json_t *lt_learning_describe(const lt_endpoint *endpoint);

/* Learns from the response to an exchange that is going to the endpoint. */
void lt_learning_watch(lt_exchange *x);

#endif
