/* Whether one answer becomes another when its blank nodes are renamed. Private to audit/. */
#ifndef LT_AUDIT_RENAMING_H
#define LT_AUDIT_RENAMING_H

#include "audit/answer.h"

/* The answers are of one width and height, and alike but for their blank nodes. A row may only
 * stand for one of the same rank; `ranks` is NULL if all have one. Fails if that cannot be settled
 * within the reading's allowances. */
apr_status_t lt_renaming_exists(const lt_answer *ours, const lt_answer *theirs,
                                const uint32_t *ranks, bool *exists, lt_error *error);

#endif
