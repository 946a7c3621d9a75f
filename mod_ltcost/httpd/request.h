/* Reads the query out of a request, and leaves the request as it was for the next handler. */
#ifndef LT_HTTPD_REQUEST_H
#define LT_HTTPD_REQUEST_H

#include "httpd/exchange.h"

/* Fills in the exchange's protocol. Returns OK, DECLINED if the request is no SPARQL operation, or
 * an HTTP status if the client's body broke off. */
int lt_request_read(lt_exchange *x);

/* The same for a handler that is itself the service: OK, or the handler's result after it has
 * told a client without a query what to send. */
int lt_request_require(lt_exchange *x);

/* Turns a direct POST into the same query as a form POST. */
void lt_request_make_form(lt_exchange *x);

/* Puts what was read of the body back in front of a request's input. */
void lt_request_replay(request_rec *r, const lt_exchange *x);

/* Gives a subrequest a body of its own. */
void lt_request_give_body(request_rec *sub, lt_str body);

void lt_request_register(void);

#endif
