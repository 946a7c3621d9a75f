/* Tells the client and the logs what became of a query: headers, environment variables, one debug
 * line. Only this module may speak in X-LT-Cost headers. */
#ifndef LT_HTTPD_REPORT_H
#define LT_HTTPD_REPORT_H

#include "httpd/exchange.h"

/* Drops the X-LT-Cost headers of a table. */
void lt_report_strip(apr_table_t *headers);

/* Reports an exchange whose route is settled. The headers go on whatever response follows. */
void lt_report(lt_exchange *x);

/* Carries a report over to a request that an internal redirect made, as for ErrorDocument. */
void lt_report_again(request_rec *r, lt_exchange *x);

/* Adds the CORS header of LTCostAllowOrigin to a response of our own. */
void lt_report_origin(const lt_exchange *x);

void lt_report_register(void);

#endif
