/* A snapshot in Prometheus's text format. */
#ifndef LT_HTTPD_STATUS_METRICS_H
#define LT_HTTPD_STATUS_METRICS_H

#include "io/json.h"

void lt_metrics_write(lt_buf *out, const json_t *snapshot);

#endif
