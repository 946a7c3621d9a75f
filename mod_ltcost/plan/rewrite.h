/* Writes a plan as a SPARQL-LD query: each pattern inside a SERVICE that names its document.
 *
 * SERVICE is never SILENT, since a look-up that fails must fail the query and not thin its answer.
 * FROM is left out: documents have no graphs. */
#ifndef LT_PLAN_REWRITE_H
#define LT_PLAN_REWRITE_H

#include "plan/plan.h"

enum { LT_MAX_REWRITTEN_BYTES = 4 * 1024 * 1024 };

/* Names the operation if SPARQL-LD cannot say it, whatever is inside it. Else NULL. */
const char *lt_rewrite_lacks(const lt_operation *op);

/* Returns LT_REASON_NONE, or why no SPARQL-LD query means the same, which `error` explains. */
lt_reason lt_plan_rewrite(const lt_plan *plan, apr_pool_t *pool, lt_str *text, lt_error *error);

#endif
