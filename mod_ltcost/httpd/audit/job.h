/* One audit: all that is needed to answer a query again and compare, once its request has ended. */
#ifndef LT_HTTPD_AUDIT_JOB_H
#define LT_HTTPD_AUDIT_JOB_H

#include "audit/compare.h"
#include "httpd/builtin.h"

typedef struct lt_audit_job {
    lt_exchange x; /* without a request; its pool holds the job, and any thread may use it */
    lt_situation situation;
    server_rec *server;
    lt_endpoint_answer theirs;
    apr_interval_time_t endpoint_time;
    struct lt_audit_job *next; /* in the queue */
} lt_audit_job;

/* Makes a job, yet without an answer, in a pool from lt_handover_open. */
lt_audit_job *lt_audit_job_make(apr_pool_t *pool, const lt_exchange *x);

/* Traverses, compares, and records what it finds. */
void lt_audit_job_run(lt_audit_job *job);

/* Counts an audit that compares nothing. */
void lt_audit_skip(const lt_config *config, const server_rec *server, const char *why);

/* The same, where the cause is that this child cannot keep up. */
void lt_audit_drop(const lt_config *config, const server_rec *server);

#endif
