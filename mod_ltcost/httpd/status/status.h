/* SetHandler ltcost-status, and the module's section in mod_status. */
#ifndef LT_HTTPD_STATUS_STATUS_H
#define LT_HTTPD_STATUS_STATUS_H

#include "httpd/exchange.h"

/* HTML; JSON for ?json; Prometheus text for ?metrics. */
int lt_status_handler(request_rec *r);

/* For mod_status's status_hook. */
int lt_status_section(request_rec *r, int flags);

#endif
