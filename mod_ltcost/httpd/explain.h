/* SetHandler ltcost-explain: the reasoning behind a query's estimate and route, as JSON. It runs
 * no query and fetches nothing. */
#ifndef LT_HTTPD_EXPLAIN_H
#define LT_HTTPD_EXPLAIN_H

#include "httpd/exchange.h"

int lt_explain_handler(request_rec *r);

#endif
