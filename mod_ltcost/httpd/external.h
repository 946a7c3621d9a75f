/* Hands a rewritten query to a SPARQL-LD service elsewhere. */
#ifndef LT_HTTPD_EXTERNAL_H
#define LT_HTTPD_EXTERNAL_H

#include "httpd/facts.h"

/* Asks the proxy backend. Of the client's request it sends only the query and the format.
 * Nothing reaches the client until the whole answer is known to be good. */
lt_reason lt_external_proxy(lt_exchange *x, lt_str rewritten, const lt_situation *situation,
                            lt_str *answer);

/* Sets the Location of a redirect. */
lt_reason lt_external_redirect(lt_exchange *x, lt_str rewritten);

void lt_external_register(void);

#endif
