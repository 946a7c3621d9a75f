/* Where the audit has its say in a request's route. */
#ifndef LT_HTTPD_AUDIT_REVIEW_H
#define LT_HTTPD_AUDIT_REVIEW_H

#include "httpd/builtin.h"

/* Finds the exchange's shape and gives it a place. Then keeps a query that the policy would reroute
 * at the endpoint, unless its shape has earned the trust. */
void lt_audit_review(lt_decision *decision, lt_exchange *x, const lt_situation *situation);

/* After the traversal: whether that trust reaches as far as its outcome. */
bool lt_audit_vouches(const lt_exchange *x);

/* As lt_audit_review for a prediction, which leaves no trace and draws no sample. `target` is the
 * request that the endpoint would get. Returns the name of the shape's state, or NULL without an
 * audit. */
const char *lt_audit_foresee(lt_decision *decision, lt_exchange *x, const lt_situation *situation,
                             const request_rec *target);

#endif
