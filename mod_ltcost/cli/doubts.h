/* Sums up for the user what was doubtful in the dumps, and which queries that keeps at the
 * endpoint. */
#ifndef LT_CLI_DOUBTS_H
#define LT_CLI_DOUBTS_H

#include "rdf/read.h"

/* It starts as zeros, but for the pool. */
typedef struct {
    apr_pool_t *pool;
    struct {
        unsigned long long count;
        const char *first; /* the file and the text */
    } kinds[LT_DUMP_DOUBT_COUNT];
    bool some_term; /* these four say what has been touched */
    bool some_blank;
    bool any_literal;
    bool any_term;
} lt_doubt_tally;

void lt_doubt_tally_add(lt_doubt_tally *tally, lt_dump_doubt doubt, const char *file,
                        lt_str example);
void lt_doubt_tally_touch(lt_doubt_tally *tally, lt_touch_kind kind, const lt_term *term);

/* Notes each kind of doubt, with its first case. */
void lt_doubt_tally_report(const lt_doubt_tally *tally);

/* Notes which queries a pack with these touches does not answer. */
void lt_doubt_tally_report_pack(const lt_doubt_tally *tally);

#endif
