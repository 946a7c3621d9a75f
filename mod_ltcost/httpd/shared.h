/* Memory that all children share. It is asked for in the post_config hook, and starts as zeros,
 * which take room only where they are written. Each function logs a failure and returns NULL.
 *
 * What is kept outlives restarts, until httpd is stopped. A restart may load another release of the
 * module while the old children still write, so memory is found again only under the layout with
 * which it was made. */
#ifndef LT_HTTPD_SHARED_H
#define LT_HTTPD_SHARED_H

#include "httpd/config.h"

/* For the children of this generation alone. */
void *lt_shared_make(const server_rec *server, const char *name, size_t size);

/* What this release has kept under a name and with this size, or else fresh memory. */
void *lt_shared_keep(const server_rec *server, const char *name, size_t size);

/* Fresh memory in place of that. Children that a restart has left behind go on with the old. */
void *lt_shared_renew(const server_rec *server, const char *name, size_t size);

/* For what not even another release may forget. The name alone then stands for the layout. */
void *lt_shared_keep_across_releases(const server_rec *server, const char *name, size_t size);

#endif
