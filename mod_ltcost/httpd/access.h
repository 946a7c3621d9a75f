/* Keeps the status and explain handlers as private as the section that names them. */
#ifndef LT_HTTPD_ACCESS_H
#define LT_HTTPD_ACCESS_H

#include "httpd/config.h"

/* httpd merges a virtual host's <Location /> after the main server's <Location /ltcost>, so that a
 * "Require all granted" for the site opens those handlers too. This is false, and logs why, for a
 * client that has no login and is let in only in that way. */
bool lt_access_is_meant(request_rec *r);

#endif
