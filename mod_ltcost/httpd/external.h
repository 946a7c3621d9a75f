/* Hands a rewritten query to a SPARQL-LD service elsewhere. */
#ifndef LT_HTTPD_EXTERNAL_H
#define LT_HTTPD_EXTERNAL_H

#include "httpd/exchange.h"

/* A whole answer, in memory: nothing reaches the client until it is known to be good. */
typedef struct {
    const char *content_type;
    lt_str body;
} lt_answer;

/* Asks the proxy backend. Of the client's request it sends only the query and the format. */
lt_reason lt_external_proxy(lt_exchange *x, lt_str rewritten, bool endpoint_down,
                            lt_answer *answer);

/* Sets the Location of a redirect. */
lt_reason lt_external_redirect(lt_exchange *x, lt_str rewritten);

void lt_external_register(void);

#endif
