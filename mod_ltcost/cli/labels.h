/* Whether a blank node label means the same node in two dumps. By the standard it does not, and
 * Virtuoso's loader agrees. But the parts that Virtuoso writes of a store share that store's
 * labels, and only the user knows whether the endpoint is the store that wrote them or one that
 * read them. */
#ifndef LT_CLI_LABELS_H
#define LT_CLI_LABELS_H

#include "cli/cli.h"
#include "store/store.h"

typedef struct {
    unsigned scope; /* of the dump at hand: a label is one node within a scope */

    apr_pool_t *pool;
    enum { LT_LABELS_SEPARATE, LT_LABELS_SHARED, LT_LABELS_UNSTATED } choice;
    bool must_know; /* queries will be answered from the triples */
    unsigned dump;
    const char *name;
    bool is_foreign;  /* that dump has a label that no store would write */
    unsigned *owners; /* by a store's number for a node: 1 more than the first dump that had it */
    lt_buf renamed[LT_QUAD_PLACES];
} lt_labels;

/* Reads --blank-nodes. */
apr_status_t lt_labels_make(lt_labels *labels, const lt_call *call, bool must_know,
                            lt_error *error);

void lt_labels_begin(lt_labels *labels, unsigned dump, const char *name);

/* Gives a blank node the label that it has in its scope, valid until the next call for that place
 * of a quad. Fails if it shows that the choice cannot be left unstated. Other terms pass. */
apr_status_t lt_labels_place(lt_labels *labels, lt_term *term, int place, lt_error *error);

#endif
