/* Reads the dumps that a command line names, with a progress bar on a terminal. Each RDF file in a
 * folder or an archive is a dump of its own, with its own number and so its own blank nodes. With
 * --blank-nodes shared, all have the number 0. */
#ifndef LT_CLI_DUMPS_H
#define LT_CLI_DUMPS_H

#include "cli/cli.h"
#include "cli/doubts.h"

extern const lt_option lt_dump_options[];

/* Takes a triple of the dump with this number. */
typedef apr_status_t lt_dump_sink(void *context, const lt_term triple[3], unsigned dump,
                                  lt_error *error);

/* The same with its graph, which is NULL if neither the dump nor a file of
 * cli/graph_files.h names one. */
typedef apr_status_t lt_dump_quad_sink(void *context, const lt_term triple[3], const lt_term *graph,
                                       unsigned dump, lt_error *error);

/* Hears what a skipped line or a doubt touches, and so is not described in full. Only
 * LT_TOUCH_TERM comes with a term, whose blank node label is the one that triples have. */
typedef apr_status_t lt_dump_touch(void *context, lt_touch_kind kind, const lt_term *term,
                                   unsigned dump, lt_error *error);

typedef struct {
    lt_dump_sink *sink;
    lt_dump_quad_sink *quad_sink;  /* in place of that, for whatever keeps graphs */
    void (*forget)(void *context); /* with quad_sink: the reading starts again */
    lt_dump_touch *touch; /* whatever answers queries from the triples must give it; else NULL */
    void *context;
    const apr_array_header_t *graphs; /* const char *; if there are any, others are left out */
    double share_after;     /* how much of the progress bar is for work after the reading */
    lt_doubt_tally *doubts; /* if set, it gets their sum */
    bool *left_out;         /* if set, it gets whether any quad was */
} lt_dump_reading;

/* Reads all the operands. Fails if they hold no triple, or lack one of the graphs. */
apr_status_t lt_call_read_dumps(const lt_call *call, const lt_dump_reading *reading,
                                lt_error *error);

#endif
