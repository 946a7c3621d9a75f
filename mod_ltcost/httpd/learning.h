/* The habits of each endpoint, shared by all children and kept through restarts. A check finds them
 * by its own queries. Without one they are read off the endpoint's responses as those pass. */
#ifndef LT_HTTPD_LEARNING_H
#define LT_HTTPD_LEARNING_H

#include <stdatomic.h>

#include "httpd/exchange.h"

/* Habits in shared memory. Zero is none known. */
typedef _Atomic uint64_t lt_shared_habits;

lt_habits lt_shared_habits_get(const lt_shared_habits *shared);
void lt_shared_habits_set(lt_shared_habits *shared, lt_habits habits);

/* For the register_hooks and post_config hooks. */
void lt_learning_register(void);
int lt_learning_start(apr_pool_t *configuration_pool, server_rec *server);

/* What is known of the endpoint that an exchange would go to. */
lt_habits lt_learning_habits(const lt_exchange *x);

/* Learns from the response to an exchange that is going to the endpoint. */
void lt_learning_watch(lt_exchange *x);

#endif
