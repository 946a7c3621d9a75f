/* Compares the number of triples that each predicate has in a pack and at the endpoint. */
#include "cli/check/check.h"

#include <stdio.h>

#include "base/map.h"
#include "cli/progress.h"
#include "io/json.h"
#include "rdf/likeness.h"

#define VIRTUOSO_SCHEMA "http://www.openlinksw.com/schemas/virtrdf#"

/* The sort is in a subquery because some stores refuse to sort past row 10,000 of a slice. */
#define PAGE_QUERY                                                                                 \
    "SELECT ?p ?n { { SELECT ?p (COUNT(*) AS ?n) { ?s ?p ?o } GROUP BY ?p ORDER BY ?p } } LIMIT "  \
    "10000 OFFSET "

enum { TERMS_PER_REPORT = 1 << 16 };

typedef struct {
    lt_str iri;
    uint64_t packed;
    uint64_t twins; /* of those, the ones whose value the same subject has in another form */
    uint64_t stored;
} predicate;

typedef struct {
    lt_map by_iri;
    apr_array_header_t *all; /* predicate *, as they were met */
} census;

static predicate *predicate_named(census *c, lt_str iri)
{
    lt_map_entry *entry = lt_map_put(&c->by_iri, 0, iri);
    if (!entry->value) {
        predicate *added = LT_NEW(c->all->pool, predicate);
        added->iri = iri;
        entry->value = APR_ARRAY_PUSH(c->all, predicate *) = added;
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
static void count_subject(census *c, const lt_store *pack, lt_id subject)
{
    lt_cursor links = lt_cursor_open_links(pack, subject, LT_OUTGOING, LT_NO_ID);
    lt_quad last = {0};
    predicate *p = NULL;
    for (lt_quad link; lt_cursor_next(&links, &link);) {
        lt_term term;
        if (p && link.ids[LT_PREDICATE] == last.ids[LT_PREDICATE])
            p->twins += are_twins(pack, last.ids[LT_OBJECT], link.ids[LT_OBJECT]);
        else if (lt_store_term(pack, link.ids[LT_PREDICATE], &term))
            p = predicate_named(c, term.text);
        else
            return;
        p->packed++;
        last = link;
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

static apr_status_t read_count(const json_t *row, uint64_t *count, lt_error *error)
{
    lt_str digits = value_in(row, "n");
    return digits.len && lt_str_to_size(digits, count)
               ? APR_SUCCESS
               : LT_FAIL(error, "the endpoint's count is not a number");
}

apr_status_t lt_check_count(const lt_checker *checker, apr_pool_t *pool, const char *pattern,
                            uint64_t *count, lt_error *error)
{
    const json_t *rows;
    LT_TRY(fetch_rows(checker, pool,
                      apr_pstrcat(pool, "SELECT (COUNT(*) AS ?n) { ", pattern, " }", NULL), &rows,
                      error));
    return read_count(json_array_get(rows, 0), count, error);
}

/* Any page may be cut short, so only an empty one ends the list. */
static apr_status_t count_store(census *c, const lt_checker *checker, apr_pool_t *pool,
                                lt_error *error)
{
    for (size_t offset = 0;;) {
        const json_t *rows;
        const char *query =
            apr_pstrcat(pool, PAGE_QUERY, apr_off_t_toa(pool, (apr_off_t)offset), NULL);
        LT_TRY(fetch_rows(checker, pool, query, &rows, error));
        size_t before = offset;
        for (size_t i = 0; i < json_array_size(rows); i++) {
            const json_t *row = json_array_get(rows, i);
            if (!value_in(row, "p").ptr)
                continue; /* some engines make one group of no solutions */
            predicate *p = predicate_named(c, value_in(row, "p"));
            if (p->stored)
                return LT_FAIL(error, "the endpoint lists a predicate twice; is it being updated?");
            LT_TRY(read_count(row, &p->stored, error));
            offset += p->stored != 0;
        }
        if (offset == before)
            return APR_SUCCESS;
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

apr_status_t lt_check_counts(const lt_checker *checker, apr_pool_t *pool, lt_tally *tally,
                             lt_error *error)
{
    census c = {lt_map_make(pool), apr_array_make(pool, 1, sizeof(predicate *))};
    uint64_t terms = checker->pack->last_id;
    for (lt_id id = 1; id <= terms; id++) {
        if (id % TERMS_PER_REPORT == 0)
            lt_progress_show((double)id / (double)terms, id, "terms");
        count_subject(&c, checker->pack, id);
    }
    lt_progress_say("the endpoint is counting its triples");
    LT_TRY(count_store(&c, checker, pool, error));

    bool merges = checker->verifier.traversal.dialect->indexes_by_value;
    bool sees_own_graphs = false;
    for (int i = 0; i < c.all->nelts; i++) {
        const predicate *p = APR_ARRAY_IDX(c.all, i, predicate *);
        lt_term term = lt_term_iri(p->iri);
        sees_own_graphs |= !p->packed && lt_str_starts(p->iri, LT_STR(VIRTUOSO_SCHEMA));
        if (p->stored <= p->packed && p->stored >= p->packed - (merges ? p->twins : 0))
            tally->same++;
        else
            lt_tally_differ(tally, lt_check_term_text(pool, &term),
                            apr_psprintf(pool,
                                         "%" APR_UINT64_T_FMT
                                         " triples at the endpoint and %" APR_UINT64_T_FMT
                                         " in the pack",
                                         p->stored, p->packed));
    }
    if (sees_own_graphs && !checker->default_graph)
        puts("The endpoint also answers from Virtuoso's own graphs. Give --default-graph IRI, and "
             "make that\ngraph the default for clients, with this in isql:");
    else if (sees_own_graphs)
        puts("The endpoint also answers from Virtuoso's own graphs, so it has no default graph. "
             "Give it one,\nwith this in isql:");
    if (sees_own_graphs)
        printf("  insert into DB.DBA.SYS_SPARQL_HOST (SH_HOST, SH_GRAPH_URI) values ('*', %s);\n",
               as_sql(pool, checker->default_graph ? checker->default_graph : "IRI"));
    return APR_SUCCESS;
}
