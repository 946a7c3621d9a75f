/* Where the audit has its say in a request's route. */
#ifndef LT_HTTPD_AUDIT_REVIEW_H
#define LT_HTTPD_AUDIT_REVIEW_H

#include "httpd/builtin.h"

/* Finds the exchange's shape and gives it a place. Then changes the policy's decision to what that
 * shape has earned; where that overrules a rule, the situation gets a profile without rules. */
void lt_audit_review(lt_decision *decision, lt_exchange *x, lt_situation *situation);

/* The same for a prediction, which leaves no trace and draws no sample. `target` is the request
 * that the endpoint would get. Returns the name of the shape's state, or NULL without an audit. */
const char *lt_audit_foresee(lt_decision *decision, lt_exchange *x, lt_situation *situation,
                             const request_rec *target);

#endif
