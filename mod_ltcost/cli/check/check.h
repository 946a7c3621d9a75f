/* The parts of `ltcost check`, which compares a pack with the store behind an endpoint. */
#ifndef LT_CLI_CHECK_CHECK_H
#define LT_CLI_CHECK_CHECK_H

#include "cli/verify.h"
#include "cost/assess.h"
#include "store/store.h"

#define LT_CHECK_DATA_ADVICE "pack a fresh dump of just the graphs that such a client sees"

#define LT_CHECK_ANY_LINK "<urn:any> ?p ?o"

typedef struct {
    const lt_store *pack;
    lt_assessor assessor;
    lt_verifier verifier;
    const char *default_graph; /* the one that a rerouted request may name, or NULL */
    size_t max_rows;           /* of an answer that the module would give */
} lt_checker;

/* How the things of one kind have compared. */
typedef struct {
    size_t same;
    size_t different;
    size_t partly;    /* no difference was found, but not all of it could be compared */
    lt_error why;     /* of the last of those */
    size_t row_limit; /* the endpoint's, if the module would give an answer past it; else 0 */
} lt_tally;

/* check.c: counts a difference, and prints the first few. */
void lt_tally_differ(lt_tally *tally, const char *subject, const char *detail);

/* check.c: assesses a query as one of the verifier's client. */
void lt_check_assess(const lt_checker *checker, apr_pool_t *pool, lt_str query,
                     lt_assessment *assessment);

/* check.c: the graphs that the module would read for a pattern, for the verifier's client. */
const lt_dataset *lt_check_dataset(const lt_checker *checker, apr_pool_t *pool,
                                   const char *pattern);

/* check.c: goes on to the next link that counts in a set of graphs. `link` is zeros at first. */
bool lt_check_next_link(lt_cursor *links, const lt_graph_set *graphs, lt_quad *link);

/* counts.c: compares the number of triples of each predicate. */
apr_status_t lt_check_predicates(const lt_checker *checker, apr_pool_t *pool, lt_tally *tally,
                                 lt_error *error);

/* counts.c: the same for each graph that a query may name. */
apr_status_t lt_check_graphs(const lt_checker *checker, apr_pool_t *pool, lt_tally *tally,
                             lt_error *error);

/* counts.c: the number of solutions that a pattern has at the endpoint. */
apr_status_t lt_check_count(const lt_checker *checker, apr_pool_t *pool, const char *pattern,
                            uint64_t *count, lt_error *error);

/* document.c: compares the links, both ways, of an IRI or a literal. It need not be in the
 * pack. */
void lt_check_document(const lt_checker *checker, apr_pool_t *pool, const lt_term *term,
                       lt_tally *tally);

/* query.c: compares the answers to a query, and prints whose fault a difference is. Fails
 * unless they are the same. */
apr_status_t lt_check_query(const lt_checker *checker, apr_pool_t *pool, const lt_plan *plan,
                            lt_error *error);

/* rasqal.c: rasqal's answer over some N-Triples, in the verifier's format, and in the style
 * and with the habits of `like`. Fails where it has none, or none that can be trusted. */
apr_status_t lt_rasqal_answer(lt_outcome *answer, apr_pool_t *pool, const lt_query *query,
                              lt_str triples, const lt_traversal *like, lt_error *error);

/* A term as SPARQL writes it. */
static inline const char *lt_check_term_text(apr_pool_t *pool, const lt_term *term)
{
    lt_buf text = lt_buf_make(pool, LT_NO_LIMIT);
    lt_term_write(&text, term);
    return lt_buf_str(&text).ptr;
}

#endif
