/* Each child's audits wait here for one thread, so that no connection waits for them. What that
 * thread cannot keep up with is dropped. */
#ifndef LT_HTTPD_AUDIT_QUEUE_H
#define LT_HTTPD_AUDIT_QUEUE_H

#include "httpd/audit/job.h"

/* For the child_init hook, after all that a traversal uses. */
void lt_audit_queue_start(apr_pool_t *child_pool, server_rec *server);

/* Whether a job would be taken now. */
bool lt_audit_queue_has_room(void);

/* Has a job run or dropped, and then destroys its pool. */
void lt_audit_queue_add(lt_audit_job *job);

#endif
