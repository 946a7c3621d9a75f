/* Spots the requests that may have changed the endpoint's data. */
#ifndef LT_HTTPD_UPDATE_WATCH_H
#define LT_HTTPD_UPDATE_WATCH_H

#include "httpd/exchange.h"

/* For the register_hooks hook. */
void lt_update_watch_register(void);

/* Watches a request, and counts it before its response goes out if it may be an update that ran.
 * Call it before the body is read. */
void lt_update_watch(lt_exchange *x);

#endif
