/* SetHandler ltcost-traverse: a SPARQL-LD endpoint. It takes SERVICE <iri> and SERVICE ?var, and
 * plain queries that traversal can answer. */
#ifndef LT_HTTPD_SERVICE_H
#define LT_HTTPD_SERVICE_H

#include "httpd/exchange.h"

int lt_service_handler(request_rec *r);

#endif
