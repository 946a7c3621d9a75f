/* Finds whose fault it is that the endpoint and traversal answer a query differently: first by
 * comparing the documents that traversal read, and then by asking rasqal over those documents. */
#include "cli/check/check.h"

#include <stdio.h>

#include "base/map.h"
#include "cli/progress.h"

enum { MOST_TRIPLE_BYTES = 64 << 20 };

typedef struct {
    const lt_checker *checker;
    apr_pool_t *pool;
    const lt_plan *plan;
    apr_array_header_t *looked_up; /* lt_term, each once */
    lt_map seen;                   /* the same, by their text */
    lt_endpoint_answer theirs;
} inquiry;

static void record(void *context, const lt_term *term)
{
    inquiry *q = context;
    lt_map_entry *entry = lt_map_put(&q->seen, 0, lt_str_of(lt_check_term_text(q->pool, term)));
    if (!entry->value)
        APR_ARRAY_PUSH(q->looked_up, lt_term) =
            (lt_term){.kind = term->kind,
                      .text = lt_str_copy(q->pool, term->text),
                      .datatype = lt_str_copy(q->pool, term->datatype),
                      .language = lt_str_copy(q->pool, term->language)};
    entry->value = q;
}

static lt_outcome traverse_as(inquiry *q, const lt_dialect *dialect)
{
    lt_traversal traversal = q->checker->verifier.traversal;
    traversal.on_look_up = record;
    traversal.context = q;
    traversal.dialect = dialect;
    if (dialect == &lt_own_dialect)
        traversal.habits = (lt_habits){0};
    lt_outcome outcome;
    lt_traverse(&outcome, q->pool, q->plan, lt_verifier_format(q->plan->query->form), &traversal);
    return outcome;
}

/* The standard's evaluation, written down as the endpoint would. */
static const lt_dialect *without_rules(apr_pool_t *pool, const lt_dialect *original)
{
    lt_dialect *dialect = apr_pmemdup(pool, &lt_own_dialect, sizeof *dialect);
    dialect->style = original->style;
    dialect->spell = original->spell;
    dialect->blank_prefix = original->blank_prefix;
    dialect->star_column = original->star_column;
    return dialect;
}

/* Gathers documents as N-Triples, each triple once. */
typedef struct {
    const lt_store *pack;
    lt_map met;              /* the terms and the triples so far, by their numbers */
    apr_array_header_t *ids; /* the terms whose documents are wanted */
    lt_buf triples;
    bool has_blanks;
} gatherer;

static void want(gatherer *g, lt_id id)
{
    lt_str key = {(const char *)&id, sizeof id};
    if (id == LT_NO_ID || lt_map_get(&g->met, 0, key))
        return;
    lt_map_put(&g->met, 0, lt_str_copy(g->ids->pool, key))->value = g;
    APR_ARRAY_PUSH(g->ids, lt_id) = id;
}

/* A blank node belongs to the documents that have it, and so do its links. */
static void gather_triple(gatherer *g, const lt_id ids[LT_PLACE_COUNT])
{
    lt_term triple[LT_PLACE_COUNT];
    for (int place = 0; place < LT_PLACE_COUNT; place++) {
        if (!lt_store_term(g->pack, ids[place], &triple[place]))
            return;
        if (triple[place].kind == LT_BLANK) {
            triple[place].text =
                lt_str_of(apr_psprintf(g->ids->pool, "b%" APR_UINT64_T_FMT, ids[place]));
            g->has_blanks = true;
            want(g, ids[place]);
        }
    }
    lt_str key = {(const char *)ids, LT_PLACE_COUNT * sizeof *ids};
    if (!lt_map_get(&g->met, 0, key)) {
        lt_map_put(&g->met, 0, lt_str_copy(g->ids->pool, key))->value = g;
        lt_triple_write(&g->triples, triple);
    }
}

static void gather_links(gatherer *g, lt_id id, lt_direction direction)
{
    lt_cursor links = lt_cursor_open_links(g->pack, id, direction, LT_NO_ID);
    for (lt_quad link; !g->triples.overflow && lt_cursor_next(&links, &link);)
        gather_triple(g, link.ids);
}

static gatherer gather(const inquiry *q)
{
    gatherer g = {.pack = q->checker->pack,
                  .met = lt_map_make(q->pool),
                  .ids = apr_array_make(q->pool, 1, sizeof(lt_id)),
                  .triples = lt_buf_make(q->pool, MOST_TRIPLE_BYTES)};
    for (int i = 0; i < q->looked_up->nelts; i++)
        want(&g, lt_store_find(g.pack, &APR_ARRAY_IDX(q->looked_up, i, lt_term)));
    for (int i = 0; i < g.ids->nelts; i++) {
        gather_links(&g, APR_ARRAY_IDX(g.ids, i, lt_id), LT_OUTGOING);
        gather_links(&g, APR_ARRAY_IDX(g.ids, i, lt_id), LT_INCOMING);
    }
    return g;
}

static lt_tally compare_documents(const inquiry *q)
{
    const apr_array_header_t *terms = q->looked_up;
    lt_tally tally = {0};
    /* The documents must be those of the graph that the query reads. */
    lt_checker checker = *q->checker;
    if (q->plan->query->dataset)
        checker.verifier.graph = checker.default_graph;
    apr_pool_t *pool;
    apr_pool_create(&pool, q->pool);
    for (int i = 0; i < terms->nelts && !tally.different; i++, apr_pool_clear(pool)) {
        lt_progress_show((double)i / terms->nelts, (unsigned)i, "documents");
        lt_check_document(&checker, pool, &APR_ARRAY_IDX(terms, i, lt_term), &tally);
    }
    lt_progress_clear();
    return tally;
}

static bool agree(const inquiry *q, const lt_outcome *answer, const lt_endpoint_answer *other)
{
    return lt_verifier_compare(q->pool, q->plan, answer, other).agreement == LT_AGREES;
}

/* Sets *endpoint_departs, or fails if rasqal cannot tell. */
static apr_status_t arbitrate(const inquiry *q, const lt_outcome *standard, lt_str triples,
                              bool *endpoint_departs, lt_error *error)
{
    const lt_query *query = q->plan->query;
    lt_outcome plain;
    lt_outcome styled;
    LT_TRY(lt_rasqal_answer(&plain, q->pool, query, triples,
                            &(lt_traversal){.dialect = &lt_own_dialect}, error));
    LT_TRY(
        lt_rasqal_answer(&styled, q->pool, query, triples, &q->checker->verifier.traversal, error));
    plain.openness = styled.openness = standard->openness;
    *endpoint_departs = !agree(q, &plain, &q->theirs) && !agree(q, &styled, &q->theirs);
    lt_endpoint_answer opinion = {.body = plain.body,
                                  .content_type = lt_verifier_format(query->form)->type};
    if (*endpoint_departs && (standard->reason || !agree(q, standard, &opinion)))
        return LT_FAIL(error, "rasqal agrees with neither");
    return APR_SUCCESS;
}

/* Always fails, with the verdict. */
static apr_status_t blame(inquiry *q, lt_error *error)
{
    lt_outcome standard = traverse_as(q, &lt_own_dialect);
    lt_tally documents = compare_documents(q);
    if (documents.different)
        return LT_FAIL(error, "the data differ; " LT_CHECK_DATA_ADVICE);

    if (!q->plan->dataset->is_plain)
        return LT_FAIL(error, "cannot tell whose fault it is: rasqal is not given named graphs");
    gatherer read = gather(q);
    bool endpoint_departs;
    if (read.triples.overflow)
        return LT_FAIL(error,
                       "cannot tell whose fault it is: the documents are too large for rasqal");
    if (arbitrate(q, &standard, lt_buf_str(&read.triples), &endpoint_departs, error) != APR_SUCCESS)
        return LT_FAIL(error, "cannot tell whose fault it is: %s", error->message);
    if (!endpoint_departs)
        return LT_FAIL(error,
                       "ltcost departs from the standard: rasqal gives the endpoint's answer from "
                       "the pack's triples. If --dialect is right, this is a bug");

    /* Data that could not be compared may still be the cause. */
    if (documents.partly || read.has_blanks)
        return LT_FAIL(error,
                       "cannot tell whether the endpoint or its data are at fault: rasqal agrees "
                       "with traversal, but not all the data could be compared (%s)",
                       documents.partly ? documents.why.message : "no query can name a blank node");
    return LT_FAIL(error, "the endpoint departs from the standard: it has the same documents, and "
                          "rasqal agrees with traversal");
}

apr_status_t lt_check_query(const lt_checker *checker, apr_pool_t *pool, const lt_plan *plan,
                            lt_error *error)
{
    const lt_verifier *verifier = &checker->verifier;
    inquiry q = {.checker = checker,
                 .pool = pool,
                 .plan = plan,
                 .looked_up = apr_array_make(pool, 1, sizeof(lt_term)),
                 .seen = lt_map_make(pool)};
    lt_outcome ours = traverse_as(&q, verifier->traversal.dialect);
    if (ours.reason) {
        printf("The module leaves this query to the endpoint (%s): %s\n",
               lt_reason_token(ours.reason), ours.error.message);
        ours = traverse_as(&q, without_rules(pool, verifier->traversal.dialect));
    }
    if (ours.reason)
        return LT_FAIL(error, "nothing was compared: traversal has no answer (%s): %s",
                       lt_reason_token(ours.reason), ours.error.message);
    if (lt_verifier_ask(verifier, pool, plan->query->text, lt_verifier_format(plan->query->form),
                        &q.theirs, error) != APR_SUCCESS)
        return LT_FAIL(error, "nothing was compared: %s: %s", verifier->url, error->message);

    lt_comparison comparison = lt_verifier_compare(pool, plan, &ours, &q.theirs);
    if (comparison.agreement == LT_NOT_COMPARED)
        return LT_FAIL(error, "nothing was compared: %s", comparison.detail.message);
    if (comparison.agreement == LT_DIFFERS) {
        printf("The answers differ: %s\n", comparison.detail.message);
        if (lt_is_past_row_limit(&ours, &q.theirs))
            return LT_FAIL(error, "the answer is past the endpoint's limit of %zu rows",
                           q.theirs.row_limit);
        return blame(&q, error);
    }
    if (ours.openness == LT_OPEN_SLICE)
        puts("The answers are of one size. Which rows they have, the query leaves open.");
    else
        printf("The answers are the same%s.\n", comparison.empty ? ", and empty" : "");
    return APR_SUCCESS;
}
