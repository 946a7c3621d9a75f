/* Copies the endpoint's response as it passes, and has it audited when the request has ended. */
#ifndef LT_HTTPD_AUDIT_CAPTURE_H
#define LT_HTTPD_AUDIT_CAPTURE_H

#include "httpd/exchange.h"

/* Call it just before mod_proxy gets the request. */
void lt_audit_capture(const lt_exchange *x);

void lt_audit_capture_register(void);

#endif
