/* One evaluation: its budgets, its terms and its tables of solutions. Private to traverse/.
 *
 * Giving up is a jump back to lt_traverse. That is safe because all memory is the pool's, and no
 * request is under way while the evaluator runs. */
#ifndef LT_EVAL_RUN_H
#define LT_EVAL_RUN_H

#include <setjmp.h>

#include "documents/web.h"
#include "rdf/value.h"

/* A term by its number. 0 is "unbound", and in an expression "error". */
typedef uint32_t lt_id;

typedef struct {
    lt_term term;
    lt_value value;
    uint64_t hash;
    lt_id class;       /* shared by the terms that the endpoint takes to be one */
    uint32_t stamp;    /* scratch for match.c */
    uint32_t number;   /* of a blank node, in its source's document */
    lt_source *source; /* of an IRI once it is looked up; where a blank node is from */
    bool outside;      /* an IRI that may not be fetched */
} lt_known;

/* Solutions, `width` ids each. */
typedef struct {
    lt_id *cells;
    size_t count, capacity, width;
} lt_rows;

typedef struct {
    const lt_plan *plan;
    const lt_traversal *traversal;
    bool virtuoso; /* the answer must be Virtuoso's */
    apr_pool_t *pool;
    lt_outcome *outcome;
    lt_library library;
    size_t memory_left;
    int64_t steps_left, next_clock;

    lt_known **terms; /* by id */
    lt_id *slots;     /* a hash table of them */
    uint32_t term_count, slot_count, stamp;
    lt_map classes;
    lt_id booleans[2];

    lt_rows **finished; /* each step's solutions, by its id, kept from wave to wave */
    lt_map patterns;    /* compiled regular expressions */
    jmp_buf escape;
} lt_run;

/* run.c: budgets and tables */

_Noreturn void lt_run_stop(lt_run *run, lt_reason reason, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Gives up over a term that the endpoint may treat differently. */
_Noreturn void lt_run_doubt(lt_run *run, const char *what, lt_id id);

/* Charges memory that is about to be taken; or charges and takes it, zeroed. */
void lt_run_charge(lt_run *run, size_t bytes);
void *lt_run_alloc(lt_run *run, size_t count, size_t size);

void lt_run_check_budget(lt_run *run);

static inline void lt_run_work(lt_run *run, size_t steps)
{
    if ((run->steps_left -= (int64_t)steps) < run->next_clock)
        lt_run_check_budget(run);
}

lt_rows *lt_rows_make(lt_run *run, size_t width);

static inline lt_id *lt_rows_at(const lt_rows *rows, size_t index)
{
    return rows->cells + index * rows->width;
}

/* Appends a copy of a row, or for NULL one with nothing bound. Valid until the next is added. */
lt_id *lt_rows_add(lt_run *run, lt_rows *rows, const lt_id *row);

/* A set of rows, in the order in which they were first added. */
typedef struct {
    lt_rows *rows;
    uint32_t *slots;
    size_t slot_count;
} lt_row_set;

/* The index of the row in the set, which gains it if it is new. */
size_t lt_row_set_put(lt_run *run, lt_row_set *set, const lt_id *row);

/* terms.c: ids */

static inline lt_known *lt_run_term(const lt_run *run, lt_id id)
{
    return run->terms[id];
}

void lt_run_init_terms(lt_run *run);

/* The id of an IRI or a literal, whose text must outlive the run. */
lt_id lt_run_intern(lt_run *run, const lt_term *term);

/* The id of a term of a document. Blank nodes of different documents get different ones. */
lt_id lt_run_import(lt_run *run, lt_source *source, uint32_t number);

lt_id lt_run_new_blank(lt_run *run);

/* Whether two ids are one term. It gives up where only Virtuoso would say that they are. */
bool lt_run_same(lt_run *run, lt_id a, lt_id b);

/* A constant's id, or a variable's in the row. */
static inline lt_id lt_run_value(lt_run *run, const lt_term *term, const lt_id *row)
{
    return term->kind == LT_VARIABLE ? row[term->variable] : lt_run_intern(run, term);
}

/* match.c: look-ups */

/* Asks for an IRI's document. NULL if it may not be fetched. */
lt_source *lt_run_look_up(lt_run *run, lt_id iri);

/* Extends each row by a pattern. NULL if that needs documents that are now queued. */
lt_rows *lt_run_match(lt_run *run, const lt_step *step, const lt_rows *input);

/* evaluate.c: the steps */

/* The solutions of a SELECT step, after its modifiers; NULL as above. */
lt_rows *lt_run_select(lt_run *run, const lt_step *step);

/* modifiers.c and aggregate.c */

/* Applies all that follows WHERE. The rows keep their width. */
lt_rows *lt_run_modify(lt_run *run, const lt_step *step, lt_rows *rows);

/* The rows that an aggregate ranges over. */
typedef struct {
    const lt_rows *rows;
    uint32_t *members;
    size_t count;
} lt_group;

/* Returns a row for each group, with its keys bound, and in *groups the members of each. */
lt_rows *lt_run_group(lt_run *run, const lt_select *select, const lt_rows *rows, lt_group **groups);

lt_id lt_run_aggregate(lt_run *run, const lt_expr *call, const lt_group *group);

/* expression.c, compare.c, functions.c and regex.c */

/* `group` is NULL outside grouped queries. */
lt_id lt_run_evaluate(lt_run *run, const lt_expr *expr, const lt_id *row, const lt_group *group);

/* Whether an expression passes as a condition. */
bool lt_run_holds(lt_run *run, const lt_expr *expr, const lt_id *row, const lt_group *group);

/* A type error on a term: 0 by the standard. Virtuoso may do anything, so there it gives up. */
lt_id lt_run_type_error(lt_run *run, const char *what, lt_id id);

/* One of + - * / on two bound values. */
lt_id lt_run_arithmetic(lt_run *run, char sign, lt_id a, lt_id b);

lt_id lt_run_integer(lt_run *run, int64_t value);

/* One of = != < > <= >= on two bound values. */
lt_id lt_run_compare(lt_run *run, lt_op op, lt_id a, lt_id b);

/* -1, 0 or 1, as ORDER BY has it. It gives up where the order is the engine's own choice. */
int lt_run_order(lt_run *run, lt_id a, lt_id b);

/* A function of up to three bound values, with 0 for those that are absent. */
typedef lt_id lt_function(lt_run *run, lt_op op, const lt_id arguments[3]);

/* NULL if the function is not implemented, or not in a way that Virtuoso agrees with. */
lt_function *lt_function_find(lt_op op, bool virtuoso);

lt_function lt_run_regex;

/* spelling.c: Virtuoso's way with literals */

/* Gives up unless Virtuoso is sure to hold the value that the term has. */
void lt_virtuoso_check(lt_run *run, lt_id id);

/* The lexical form that Virtuoso gives a term: from STR() if `writer` is NULL, else in results. */
lt_str lt_virtuoso_spelling(lt_run *run, lt_id id, const lt_writer *writer);

/* write_solutions.c and write_graph.c: results */

/* A term as it goes into results. */
lt_term lt_run_spell(lt_run *run, lt_id id, lt_writer writer);

void lt_write_solutions(lt_run *run, lt_buf *out, const lt_rows *rows, lt_writer writer);
void lt_write_boolean(lt_run *run, lt_buf *out, bool answer, lt_writer writer);

/* `triples` is three wide. */
void lt_write_graph(lt_run *run, lt_buf *out, const lt_rows *triples, lt_writer writer);

#endif
