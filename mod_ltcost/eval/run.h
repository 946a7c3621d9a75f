/* One evaluation, its budgets, and the way out of it. Private to eval/.
 *
 * Giving up is a jump back to lt_traverse. That is safe because all memory is the pool's, and no
 * request is under way while the evaluator runs. */
#ifndef LT_EVAL_RUN_H
#define LT_EVAL_RUN_H

#include <setjmp.h>

#include "base/map.h"
#include "base/number_map.h"
#include "eval/traverse.h"

/* A term that has been decoded or computed; see terms.h. Rows hold ids, and expressions these. */
typedef struct lt_decoded *lt_ref;

/* An unbound variable, and the value of an expression that is an error. */
#define LT_UNBOUND ((lt_ref)NULL)

typedef struct lt_rows lt_rows;

enum { LT_ROOM_CLASSES = 48, LT_RECENT_CONSTANTS = 16 };

typedef struct {
    lt_ref *by_number;
    size_t count, room;
    lt_number_map by_hash; /* numbers, by a term's hash or the next free key after it */
    lt_number_map by_id;   /* numbers, by the store's id */
    lt_map classes;        /* the id that stands for each class, by what its members share */
    struct {
        const lt_term *written;
        lt_ref ref;
    } constants[LT_RECENT_CONSTANTS]; /* of the query, by the low bits of their addresses */
    lt_ref booleans[2];               /* false and true */
} lt_term_table;

typedef struct {
    const lt_plan *plan;
    const lt_traversal *traversal;
    const lt_store *store;
    const lt_dialect *dialect;
    const lt_format *format;
    apr_pool_t *pool;
    lt_outcome *outcome;
    lt_allowance allowance;
    int64_t steps_left;
    int64_t next_clock; /* when fewer steps are left than this, it is time to look at the clock */
    size_t waiting;     /* rows that this pass has dropped, since their documents are coming */
    lt_term_table terms;
    lt_number_map looked_up;           /* the ids that have been counted as look-ups */
    struct lt_stream **streams;        /* evaluate.c: one for each step, by its id */
    void *spare_room[LT_ROOM_CLASSES]; /* rows.c: lists of what tables have given back, by size */
    lt_map patterns;                   /* compiled regular expressions */
    uint64_t solution;                 /* goes up whenever expressions turn to another one */
    lt_map labelled_blanks;            /* what BNODE has made, by label and solution */
    unsigned chosen_types;             /* a bit for each type that IF or COALESCE has given */
    jmp_buf escape;
} lt_run;

/* What is charged for a number or a label that is written out. */
enum { LT_SHORT_TEXT_BYTES = 32 };

/* The steps that it takes to find a term or a stretch of links in the store. */
enum { LT_SEEK_STEPS = 4 };

/* The bytes of text that count as one step: to compare or hash, to search or copy, and to decode.
 */
enum { LT_BYTES_COMPARED = 256, LT_BYTES_SEARCHED = 64, LT_BYTES_DECODED = 16 };

/* Gives up. */
_Noreturn void lt_run_stop(lt_run *run, lt_reason reason, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Charges memory that is about to be taken; or charges and takes it, zeroed. */
void lt_run_charge(lt_run *run, size_t bytes);
void *lt_run_alloc(lt_run *run, size_t count, size_t size);

/* Gives up if the steps or the time have run out. */
void lt_run_check_budget(lt_run *run);

/* Charges steps. */
static inline void lt_run_work(lt_run *run, size_t steps)
{
    run->steps_left -= (int64_t)steps;
    if (run->steps_left < run->next_clock)
        lt_run_check_budget(run);
}

/* Gives up if an answer has too many rows, which an endpoint would cut short. */
void lt_run_check_length(lt_run *run, size_t rows);

/* Ends a pass that has dropped rows: waits for their documents. */
void lt_run_wait(lt_run *run);

#endif
