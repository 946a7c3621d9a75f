/* Whether the store refuses a client all updates. The response to a request often cannot tell: a
 * refused update and one that ran in part both get 500, and a gateway's error says nothing. So the
 * store is sent updates that change nothing, to see what it says to those. */
#ifndef LT_HTTPD_REFUSAL_H
#define LT_HTTPD_REFUSAL_H

#include "http/client.h"
#include "httpd/exchange.h"

typedef enum { LT_RIGHTS_UNKNOWN, LT_RIGHTS_READ_ONLY, LT_RIGHTS_MAY_UPDATE } lt_rights;

/* Asks the endpoint at model->url, with the model's pool and headers. Unknown if it is silent. */
lt_rights lt_rights_ask(lt_http_client *client, const lt_http_request *model,
                        apr_interval_time_t timeout);

/* Asks where mod_proxy sent this request, as its client. */
bool lt_endpoint_refuses_updates(const lt_exchange *x);

#endif
