/* One evaluation, its budgets, and the way out of it. Private to eval/.
 *
 * Giving up is a jump back to lt_traverse. That is safe because all memory is the pool's, and no
 * request is under way while the evaluator runs. */
#ifndef LT_EVAL_RUN_H
#define LT_EVAL_RUN_H

#include <setjmp.h>

#include "base/map.h"
#include "eval/traverse.h"

/* A term by its number. LT_UNBOUND is also the value of an expression that is an error. */
typedef uint32_t lt_ref;
enum { LT_UNBOUND = 0 };

typedef struct lt_interned lt_interned;
typedef struct lt_rows lt_rows;

enum { LT_ROOM_CLASSES = 48, LT_RECENT_IMPORTS = 512 };

/* The terms of a run; see terms.h. */
typedef struct {
    lt_interned **by_id;
    uint32_t count;
    lt_ref *slots; /* a hash table */
    uint32_t slot_count;
    lt_map classes; /* the first term of each class, by what its members share */
    lt_ref imported[LT_RECENT_IMPORTS]; /* recent ones, by the low bits of their keys */
    lt_ref booleans[2];                 /* false and true */
} lt_term_table;

typedef struct {
    const lt_plan *plan;
    const lt_traversal *traversal;
    const lt_profile *profile;
    const lt_format *format;
    apr_pool_t *pool;
    lt_outcome *outcome;
    lt_allowance allowance;
    int64_t steps_left;
    int64_t next_clock; /* when fewer steps are left than this, it is time to look at the clock */
    lt_term_table terms;
    uint32_t stamp;     /* match.c: one for each near end and predicate that it reads */
    lt_rows **finished; /* each step's solutions, by its id, kept from wave to wave */
    void *spare_room[LT_ROOM_CLASSES]; /* rows.c: lists of what tables have given back, by size */
    void **progress;                   /* likewise, what a step that waits has done so far */
    lt_map patterns;                   /* compiled regular expressions */
    lt_map labelled_blanks;            /* what BNODE has made, by label and solution */
    unsigned chosen_types;             /* a bit for each type that IF or COALESCE has given */
    jmp_buf escape;
} lt_run;

/* What is charged for a number or a label that is written out. */
enum { LT_SHORT_TEXT_BYTES = 32 };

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

/* Waits for the documents that have been asked for. */
void lt_run_wait(lt_run *run);

#endif
