/* Compares two answers to one query by meaning: the same columns, and the same rows as often, in
 * order as far as ORDER BY decides it, with blank nodes up to a one-to-one renaming. A graph is a
 * set of triples. All else that a client can see in a term counts, down to its spelling. */
#ifndef LT_AUDIT_COMPARE_H
#define LT_AUDIT_COMPARE_H

#include "eval/traverse.h"

/* A response's body, as the endpoint sent it. */
typedef struct {
    lt_str body;
    const char *content_type;
    const char *content_encoding; /* NULL if it has none */
    lt_str callback;  /* that the request named for JSONP, which an outcome's body may lack */
    size_t row_limit; /* the endpoint's, if it says that this answer has reached it; else 0 */
    bool refused;     /* it has the status 400: the endpoint takes the query for a bad one */
} lt_endpoint_answer;

/* Takes the row limit from a response's headers. False if they mark it as partial for another
 * cause, such as a timeout, which need not come again and so is nothing to compare with. */
bool lt_endpoint_answer_read_marks(lt_endpoint_answer *answer, apr_pool_t *pool,
                                   const apr_table_t *headers);

/* Whether traversal gives more rows than the endpoint ever would. That is a difference. */
static inline bool lt_is_past_row_limit(const lt_outcome *ours, const lt_endpoint_answer *theirs)
{
    return theirs->row_limit && ours->rows > theirs->row_limit;
}

typedef enum { LT_AGREES, LT_DIFFERS, LT_NOT_COMPARED } lt_agreement;

typedef struct {
    lt_agreement agreement;
    bool empty;        /* neither has a row or a triple; for ASK, both say no */
    size_t their_rows; /* or triples, if the endpoint's answer was read */
    lt_error detail;   /* the first rows that differ, or why they were not compared */
} lt_comparison;

/* `ours` is a finished traversal of the plan in this format. The work takes at most `memory`. */
void lt_answers_compare(lt_comparison *comparison, apr_pool_t *pool, const lt_plan *plan,
                        const lt_format *format, const lt_outcome *ours,
                        const lt_endpoint_answer *theirs, size_t memory);

#endif
