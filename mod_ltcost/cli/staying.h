/* Counts the requests of a log that would stay at the endpoint, by their shape and reason. */
#ifndef LT_CLI_STAYING_H
#define LT_CLI_STAYING_H

#include "io/json.h"
#include "route/policy.h"

typedef struct lt_staying lt_staying;

lt_staying *lt_staying_make(apr_pool_t *pool);

void lt_staying_add(lt_staying *staying, apr_pool_t *scratch, lt_str query,
                    const lt_assessment *assessment, const lt_obstacle *why);

/* The commonest first, each with requests, reason, message, remedy, shape and example. */
json_t *lt_staying_list(lt_staying *staying);

#endif
