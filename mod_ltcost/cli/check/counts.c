/* Compares the number of triples that each predicate and each graph has, in a pack and at the
 * endpoint. */
#include "cli/check/check.h"

#include <stdio.h>

#include "base/map.h"
#include "cli/progress.h"
#include "io/json.h"
#include "rdf/likeness.h"

#define VIRTUOSO_SCHEMA "http://www.openlinksw.com/schemas/virtrdf#"
#define QUADS "GRAPH ?g { ?s ?p ?o }"

enum { TERMS_PER_REPORT = 1 << 16, GRAPHS_PER_QUERY = 50 };

/* Of a predicate or a graph. */
typedef struct {
    lt_str iri;
    uint64_t packed;
    uint64_t twins; /* of those, the ones whose value the same subject has in another form */
    uint64_t stored;
} count;

typedef struct {
    const lt_checker *checker;
    apr_pool_t *pool;
    lt_map by_iri;
    apr_array_header_t *all; /* count *, as they were met */
} census;

static census begin_census(const lt_checker *checker, apr_pool_t *pool)
{
    return (census){checker, pool, lt_map_make(pool), apr_array_make(pool, 1, sizeof(count *))};
}

static count *count_of(census *c, lt_str iri)
{
    lt_map_entry *entry = lt_map_put(&c->by_iri, 0, iri);
    if (!entry->value) {
        count *added = LT_NEW(c->pool, count);
        added->iri = iri;
        entry->value = APR_ARRAY_PUSH(c->all, count *) = added;
    }
    return entry->value;
}

static bool are_twins(const lt_store *pack, lt_id first, lt_id second)
{
    lt_term a;
    lt_term b;
    return lt_store_term(pack, first, &a) && a.datatype.len && lt_store_term(pack, second, &b) &&
           lt_likeness_of(&a).kind != LT_LIKE_TEXT && lt_likeness_hash(&a) == lt_likeness_hash(&b);
}

/* A pack numbers literals by their likeness, so twins are neighbours among a subject's links. */
static void count_subject(census *c, lt_id subject, const lt_graph_set *graphs, int place)
{
    const lt_store *pack = c->checker->pack;
    lt_cursor links = lt_cursor_open_links(pack, subject, LT_OUTGOING, LT_NO_ID);
    lt_quad last = {0};
    count *counted = NULL;
    bool is_twin = false;
    for (lt_quad link = {0}; lt_check_next_link(&links, graphs, &link); last = link) {
        if (link.ids[LT_PREDICATE] != last.ids[LT_PREDICATE])
            is_twin = false;
        else if (link.ids[LT_OBJECT] != last.ids[LT_OBJECT])
            is_twin = are_twins(pack, last.ids[LT_OBJECT], link.ids[LT_OBJECT]);
        lt_term term;
        if (link.ids[place] != last.ids[place])
            counted = link.ids[place] && lt_store_term(pack, link.ids[place], &term) &&
                              term.kind == LT_IRI
                          ? count_of(c, term.text)
                          : NULL;
        if (counted) {
            counted->packed++;
            counted->twins += is_twin;
        }
    }
}

/* Counts the quads of some graphs, by the term that they have in one place. */
static void count_pack(census *c, const lt_graph_set *graphs, int place)
{
    uint64_t terms = c->checker->pack->last_id;
    for (lt_id id = 1; id <= terms; id++) {
        if (id % TERMS_PER_REPORT == 0)
            lt_progress_show((double)id / (double)terms, id, "terms");
        count_subject(c, id, graphs, place);
    }
}

/* The rows may be cut at the endpoint's limit, but not at a timeout, which spoils their counts. */
static apr_status_t fetch_rows(const lt_checker *checker, apr_pool_t *pool, const char *query,
                               const json_t **rows, lt_error *error)
{
    lt_http_request request;
    LT_TRY(lt_verifier_send(&checker->verifier, pool, lt_str_of(query),
                            lt_verifier_format(LT_SELECT)->type, &request, error));
    if (apr_table_get(request.response, "X-SQL-State"))
        return LT_FAIL(error, "the endpoint ran out of time while counting");
    lt_str body = lt_buf_str(&request.body);
    const json_t *root = lt_json_own(pool, json_loadb(body.ptr, body.len, 0, NULL));
    *rows = json_object_get(json_object_get(root, "results"), "bindings");
    return json_is_array(*rows) ? APR_SUCCESS
                                : LT_FAIL(error, "the answer is not SPARQL results in JSON");
}

static lt_str value_in(const json_t *row, const char *name)
{
    return lt_json_text(json_object_get(json_object_get(row, name), "value"));
}

static apr_status_t read_count(const json_t *row, uint64_t *number, lt_error *error)
{
    lt_str digits = value_in(row, "n");
    return digits.len && lt_str_to_size(digits, number)
               ? APR_SUCCESS
               : LT_FAIL(error, "the endpoint's count is not a number");
}

apr_status_t lt_check_count(const lt_checker *checker, apr_pool_t *pool, const char *pattern,
                            uint64_t *number, lt_error *error)
{
    const json_t *rows;
    LT_TRY(fetch_rows(checker, pool,
                      apr_pstrcat(pool, "SELECT (COUNT(*) AS ?n) { ", pattern, " }", NULL), &rows,
                      error));
    return read_count(json_array_get(rows, 0), number, error);
}

/* Has the endpoint count a pattern's solutions by ?key. Any page may be cut short, so only an empty
 * one ends the list. The sort is in a subquery because some stores refuse to sort past row 10,000
 * of a slice. */
static apr_status_t count_store(census *c, const char *dataset, const char *pattern,
                                const char *key, lt_error *error)
{
    for (size_t offset = 0;;) {
        const json_t *rows;
        const char *query = apr_psprintf(
            c->pool,
            "SELECT ?%s ?n %s{ { SELECT ?%s (COUNT(*) AS ?n) { %s } GROUP BY ?%s ORDER BY ?%s } } "
            "LIMIT 10000 OFFSET %" APR_SIZE_T_FMT,
            key, dataset, key, pattern, key, key, offset);
        LT_TRY(fetch_rows(c->checker, c->pool, query, &rows, error));
        size_t before = offset;
        for (size_t i = 0; i < json_array_size(rows); i++) {
            const json_t *row = json_array_get(rows, i);
            if (!value_in(row, key).ptr)
                continue; /* some engines make one group of no solutions */
            count *counted = count_of(c, value_in(row, key));
            if (counted->stored)
                return LT_FAIL(error, "the endpoint lists <%.*s> twice; is it being updated?",
                               LT_STR_ARG(counted->iri));
            LT_TRY(read_count(row, &counted->stored, error));
            offset += counted->stored != 0;
        }
        if (offset == before)
            return APR_SUCCESS;
    }
}

/* With `has_own`, the endpoint may have more than the pack where it describes itself. */
static void compare_counts(const census *c, const char *kind, bool has_own, lt_tally *tally)
{
    const lt_dialect *dialect = c->checker->verifier.traversal.dialect;
    for (int i = 0; i < c->all->nelts; i++) {
        const count *counted = APR_ARRAY_IDX(c->all, i, count *);
        bool is_own = has_own && dialect->has_own_triples(counted->iri);
        uint64_t least = counted->packed - (dialect->indexes_by_value ? counted->twins : 0);
        if (counted->stored >= least && (is_own || counted->stored <= counted->packed)) {
            tally->same += counted->packed != 0;
            continue;
        }
        lt_term term = lt_term_iri(counted->iri);
        lt_tally_differ(tally, apr_pstrcat(c->pool, kind, lt_check_term_text(c->pool, &term), NULL),
                        apr_psprintf(c->pool,
                                     "%" APR_UINT64_T_FMT
                                     " triples at the endpoint and %" APR_UINT64_T_FMT
                                     " in the pack",
                                     counted->stored, counted->packed));
    }
}

static const char *as_sql(apr_pool_t *pool, const char *text)
{
    lt_buf out = lt_buf_make(pool, LT_NO_LIMIT);
    lt_buf_putc(&out, '\'');
    for (; *text; text++) {
        if (*text == '\'' || *text == '\\')
            lt_buf_putc(&out, *text);
        lt_buf_putc(&out, *text);
    }
    lt_buf_putc(&out, '\'');
    return lt_buf_str(&out).ptr;
}

static void advise_on_default_graph(const census *c)
{
    const lt_checker *checker = c->checker;
    bool sees_own_graphs = false;
    for (int i = 0; i < c->all->nelts; i++) {
        const count *counted = APR_ARRAY_IDX(c->all, i, count *);
        sees_own_graphs |= !counted->packed && lt_str_starts(counted->iri, LT_STR(VIRTUOSO_SCHEMA));
    }
    if (sees_own_graphs && !checker->default_graph)
        puts("The endpoint also answers from Virtuoso's own graphs. Give --default-graph IRI, and "
             "make that\ngraph the default for clients, with this in isql:");
    else if (sees_own_graphs)
        puts("The endpoint also answers from Virtuoso's own graphs, so it has no default graph. "
             "Give it one,\nwith this in isql:");
    if (sees_own_graphs)
        printf("  insert into DB.DBA.SYS_SPARQL_HOST (SH_HOST, SH_GRAPH_URI) values ('*', %s);\n",
               as_sql(c->pool, checker->default_graph ? checker->default_graph : "IRI"));
}

/* What GRAPH with a variable ranges over, if the module takes that to be all of the pack. */
static const lt_graph_set *find_all_graphs(const lt_checker *checker, apr_pool_t *pool)
{
    const lt_dataset *dataset =
        lt_check_dataset(checker, pool, "GRAPH ?g { " LT_CHECK_ANY_LINK " }");
    return dataset->obstacle ? NULL : &dataset->named;
}

apr_status_t lt_check_predicates(const lt_checker *checker, apr_pool_t *pool, lt_tally *tally,
                                 lt_error *error)
{
    census c = begin_census(checker, pool);
    const lt_graph_set *graphs = &lt_check_dataset(checker, pool, LT_CHECK_ANY_LINK)->defaults;
    count_pack(&c, graphs, LT_PREDICATE);
    lt_progress_say("the endpoint is counting its triples");
    LT_TRY(count_store(&c, "", "?s ?p ?o", "p", error));

    /* A store of several graphs cannot be asked to show only one. */
    bool has_own = graphs->has_more && find_all_graphs(checker, pool);
    compare_counts(&c, "", has_own, tally);
    if (!has_own)
        advise_on_default_graph(&c);
    return APR_SUCCESS;
}

/* Has the endpoint count just the graphs that the pack has. */
static apr_status_t count_named(census *c, lt_error *error)
{
    const int total = c->all->nelts;
    for (int first = 0; first < total; first += GRAPHS_PER_QUERY) {
        const char *dataset = "";
        for (int i = first; i < LT_MIN(total, first + GRAPHS_PER_QUERY); i++) {
            lt_term graph = lt_term_iri(APR_ARRAY_IDX(c->all, i, count *)->iri);
            dataset = apr_pstrcat(c->pool, dataset, "FROM NAMED ",
                                  lt_check_term_text(c->pool, &graph), " ", NULL);
        }
        LT_TRY(count_store(c, dataset, QUADS, "g", error));
    }
    return APR_SUCCESS;
}

apr_status_t lt_check_graphs(const lt_checker *checker, apr_pool_t *pool, lt_tally *tally,
                             lt_error *error)
{
    if (!lt_check_dataset(checker, pool, LT_CHECK_ANY_LINK)->has_names)
        return APR_SUCCESS;
    census c = begin_census(checker, pool);
    count_pack(&c, &(lt_graph_set){.all = true}, LT_IN_GRAPH);
    lt_progress_say("the endpoint is counting its graphs");
    const lt_graph_set *all = find_all_graphs(checker, pool);
    LT_TRY(all ? count_store(&c, "", QUADS, "g", error) : count_named(&c, error));
    compare_counts(&c, "graph ", all && all->has_more, tally);
    return APR_SUCCESS;
}
