/* LTCostEndpointCheck: an ASK in the background, whose verdict all children share.
 *
 * Each child has a watchdog thread for each check, and whichever first finds the check due claims
 * it. No lock is held, so a child that is killed stops nothing. */
#ifndef LT_HTTPD_HEALTH_H
#define LT_HTTPD_HEALTH_H

#include "endpoint/habits.h"
#include "httpd/config.h"

typedef enum { LT_HEALTH_UNKNOWN, LT_HEALTH_UP, LT_HEALTH_DOWN } lt_health;

/* Finds or adds the check with these settings. A timeout of 0 takes the default. */
lt_check *lt_check_register(apr_pool_t *configuration_pool, const char *url,
                            apr_interval_time_t interval, apr_interval_time_t timeout);

/* Sets up all the checks; for the post_config hook. */
int lt_checks_start(apr_pool_t *configuration_pool, server_rec *server);

/* The latest verdict. All of these take NULL for no check. */
lt_health lt_check_health(const lt_check *check);

/* Whether the request has no endpoint to go to. One that is down may only be busy. */
bool lt_check_finds_unreachable(const lt_check *check, const request_rec *r);

/* What the checks have learnt of the endpoint. */
lt_habits lt_check_habits(const lt_check *check);

/* Whether this is the URL that is checked, and it last refused all updates. */
bool lt_check_found_read_only(const lt_check *check, const char *url);

/* Adds a limit on rows that a client's query has met. */
void lt_check_note_row_limit(const lt_check *check, uint32_t limit);

/* Seconds until a new verdict can be expected. */
int lt_check_retry_after(const lt_check *check);

/* mod_proxy shuns a worker for a minute after an error. This ends that for the request's worker
 * once a later check has passed. */
void lt_check_revive_worker(const lt_check *check, const request_rec *r);

#endif
