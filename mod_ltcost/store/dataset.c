#include "store/dataset.h"

#include <stdlib.h>

#include "algebra/walk.h"

typedef struct {
    apr_pool_t *pool;
    const lt_store *store;
    const lt_algebra *algebra;
    const lt_dataset_request *request;
    lt_dataset *dataset;
    bool adds;                    /* it is Virtuoso's way; see lt_dialect.adds_datasets */
    bool is_one_graph;            /* the whole store is the default graph, whatever names it has */
    apr_array_header_t *defaults; /* lt_str: the names that the request and the query give */
    apr_array_header_t *named;
} resolver;

static int compare_ids(const void *a, const void *b)
{
    lt_id left = *(const lt_id *)a;
    lt_id right = *(const lt_id *)b;
    return (left > right) - (left < right);
}

static int compare_names(const void *a, const void *b)
{
    return lt_str_compare(*(const lt_str *)a, *(const lt_str *)b);
}

lt_graph_set lt_graph_set_of(lt_id *ids, size_t count)
{
    qsort(ids, count, sizeof *ids, compare_ids);
    return (lt_graph_set){.ids = ids, .count = count};
}

bool lt_graph_set_lists(const lt_graph_set *set, lt_id graph)
{
    return set->count && bsearch(&graph, set->ids, set->count, sizeof graph, compare_ids);
}

uint64_t lt_graph_set_size(const lt_graph_set *set, const lt_store *store)
{
    return set->all ? store->list_lengths[LT_GRAPHS] : set->count;
}

lt_id lt_graph_set_at(const lt_graph_set *set, const lt_store *store, uint64_t index)
{
    if (index >= lt_graph_set_size(set, store))
        return LT_NO_ID;
    return set->all ? lt_store_listed(store, LT_GRAPHS, index).id : set->ids[index];
}

const lt_graph_set *lt_dataset_graphs(const lt_dataset *dataset, const lt_operation *op)
{
    if (!op->graph)
        return &dataset->defaults;
    return op->graph->kind == LT_VARIABLE ? &dataset->named : dataset->by_operation[op->id];
}

bool lt_dataset_has_all_of(const lt_dataset *dataset, const lt_graph_set *set, lt_str iri)
{
    return !set->has_more || (iri.len && !dataset->dialect->has_own_triples(iri));
}

static void doubt(const resolver *r, const char *why)
{
    if (!r->dataset->obstacle)
        r->dataset->obstacle = why;
}

static uint64_t graph_count(const resolver *r)
{
    return r->store ? r->store->list_lengths[LT_GRAPHS] : 0;
}

static bool has_all_graphs(const resolver *r)
{
    return r->store && r->store->coverage == LT_GRAPHS_ALL;
}

static lt_id find_graph(const resolver *r, lt_str name)
{
    lt_term term = lt_term_iri(name);
    return graph_count(r)
               ? lt_store_find_listed(r->store, LT_GRAPHS, lt_store_find(r->store, &term)).id
               : LT_NO_ID;
}

static lt_graph_set set_of(const resolver *r, const lt_str *names, size_t count)
{
    lt_id *ids = apr_palloc(r->pool, count * sizeof *ids);
    lt_graph_set set = {.ids = ids, .merges = !r->adds};
    for (size_t i = 0; i < count; i++) {
        lt_id id = r->is_one_graph ? LT_NO_ID : find_graph(r, names[i]);
        if (id)
            ids[set.count++] = id;
        else if (r->is_one_graph && lt_str_is(names[i], r->request->default_graph))
            set.all = set.merges = true;
        else if (!has_all_graphs(r))
            doubt(r, apr_psprintf(r->pool, "it is not known what the graph <%.*s> holds",
                                  LT_STR_ARG(names[i])));
    }
    /* Virtuoso has put those in some graph, which may be one of these. */
    if (set.count && r->adds && r->store->unnamed_quads)
        doubt(r, "the pack has triples whose graph is not known");
    qsort(ids, set.count, sizeof *ids, compare_ids);
    return set;
}

/* Sorts them, and drops repeats. */
static lt_graph_set set_of_all(const resolver *r, apr_array_header_t *names)
{
    lt_str *all = (lt_str *)names->elts;
    qsort(all, (size_t)names->nelts, sizeof *all, compare_names);
    int kept = 0;
    for (int i = 0; i < names->nelts; i++)
        if (!kept || !lt_str_equal(all[kept - 1], all[i]))
            all[kept++] = all[i];
    names->nelts = kept;
    return set_of(r, all, (size_t)kept);
}

static lt_graph_set every_graph(const resolver *r)
{
    return (lt_graph_set){.all = true,
                          .merges = !r->adds || r->is_one_graph,
                          .has_more = r->adds && !has_all_graphs(r)};
}

static void gather_names(resolver *r)
{
    const lt_dataset_request *request = r->request;
    r->defaults = apr_array_make(r->pool, 1, sizeof(lt_str));
    r->named = apr_array_make(r->pool, 1, sizeof(lt_str));
    if (request->defaults)
        apr_array_cat(r->defaults, request->defaults);
    if (request->named)
        apr_array_cat(r->named, request->named);
    /* By the protocol, the request's dataset replaces the query's. */
    bool replaces = !r->adds && (r->defaults->nelts || r->named->nelts);
    bool takes_default = request->default_graph && !r->is_one_graph && !r->defaults->nelts;
    for (const lt_item *from = r->algebra->query->dataset; from && !replaces; from = from->next)
        APR_ARRAY_PUSH(from->named ? r->named : r->defaults, lt_str) = from->term->text;
    if (takes_default && r->adds)
        APR_ARRAY_PUSH(r->defaults, lt_str) = lt_str_of(request->default_graph);
}

static bool names_none(const resolver *r)
{
    return !r->defaults->nelts && !r->named->nelts;
}

/* A query that names no graph is taken to mean the pack's data. So if those are in several graphs,
 * the endpoint has no default graph, and nothing else. One graph may be its default among many. */
static bool is_whole_endpoint(const resolver *r)
{
    const lt_store *store = r->store;
    if (!store || store->coverage != LT_GRAPHS_OF_DUMPS || r->request->default_graph)
        return has_all_graphs(r);
    return r->adds ? graph_count(r) > 1 && !store->unnamed_quads : graph_count(r) > 0;
}

/* Virtuoso drops a pattern whose graph is left out, and errs on what was around it. */
static void leave_out(const resolver *r)
{
    const lt_operation *root = r->algebra->root, *only = root->body->body;
    if (!only)
        return;
    bool is_alone = !only->next && only->kind == LT_ALGEBRA_MATCH && !only->path;
    if (r->adds && (!is_alone || root->select->grouped || r->algebra->query->form != LT_SELECT))
        doubt(r, "the query reads a graph that its dataset leaves out");
}

static bool has_group_by(const lt_operation *op, const void *argument LT_UNUSED)
{
    return op->kind == LT_ALGEBRA_SELECT && op->select->group_by;
}

static lt_graph_set find_defaults(const resolver *r)
{
    static const lt_id unnamed = LT_NO_ID;
    if (!names_none(r)) {
        if (r->adds && !r->defaults->nelts && !is_whole_endpoint(r))
            doubt(r, "it is not known whether the endpoint has a default graph");
        if (!r->defaults->nelts)
            leave_out(r);
        return set_of_all(r, r->defaults);
    }
    if (r->adds || r->is_one_graph)
        return every_graph(r);
    lt_str name = lt_str_of(r->request->default_graph);
    if (name.len)
        return set_of(r, &name, 1);
    const lt_dialect *dialect = r->request->dialect;
    bool has_own_default = dialect && !dialect->own_answers && graph_count(r) &&
                           (r->store->unnamed_quads || has_all_graphs(r));
    return has_own_default ? (lt_graph_set){.ids = &unnamed, .count = 1} : every_graph(r);
}

static lt_graph_set find_named(const resolver *r)
{
    bool is_listed = r->named->nelts || (!r->adds && r->defaults->nelts);
    lt_graph_set set = is_listed ? set_of_all(r, r->named) : every_graph(r);
    if (set.all && (is_listed || !is_whole_endpoint(r)))
        doubt(r, "the endpoint may have other graphs than the pack");
    /* The variable is then a constant to it, as in the rule constant-groups. */
    if (r->adds && r->named->nelts == 1 &&
        lt_algebra_find(r->algebra->root, LT_INTO_ALL, has_group_by, NULL))
        doubt(r, "the query groups, and has only one named graph");
    set.merges = false;
    return set;
}

/* Virtuoso lets GRAPH name a default graph, unless the query has named ones. */
static const lt_graph_set *find_one(const resolver *r, lt_str name)
{
    const apr_array_header_t *allowed = r->adds && !r->named->nelts ? r->defaults : r->named;
    lt_graph_set *set = LT_NEW(r->pool, lt_graph_set);
    if (names_none(r) ||
        bsearch(&name, allowed->elts, (size_t)allowed->nelts, sizeof name, compare_names))
        *set = set_of(r, &name, 1);
    /* The endpoint may have that as its default graph without being told so here. */
    else if (r->adds && !r->named->nelts && !r->request->defaults && !is_whole_endpoint(r))
        doubt(r, "it is not known whether the endpoint has a default graph");
    else
        leave_out(r);
    return set;
}

static bool reads_defaults(const lt_operation *op, const void *argument LT_UNUSED)
{
    return op->kind == LT_ALGEBRA_MATCH && !op->graph;
}

static bool reads_named(const lt_operation *op, const void *argument LT_UNUSED)
{
    return lt_graph_variable(op) != NULL;
}

/* Never true: it notes the graph of each operation that names one. */
static bool note_graph(const lt_operation *op, const void *resolver_itself)
{
    const resolver *r = resolver_itself;
    if (op->graph && op->graph->kind != LT_VARIABLE)
        r->dataset->by_operation[op->id] = find_one(r, op->graph->text);
    return false;
}

const lt_dataset *lt_dataset_resolve(apr_pool_t *pool, const lt_store *store,
                                     const lt_algebra *algebra, const lt_dataset_request *request)
{
    lt_dataset *dataset = LT_NEW(pool, lt_dataset);
    resolver r = {pool,    store,   algebra,
                  request, dataset, .adds = request->dialect && request->dialect->adds_datasets};
    const char *own = request->default_graph;
    r.is_one_graph =
        own && !has_all_graphs(&r) && (graph_count(&r) <= 1 || !find_graph(&r, lt_str_of(own)));
    dataset->dialect = request->dialect;
    dataset->has_names = graph_count(&r) && !r.is_one_graph && !(r.adds && store->unnamed_quads);
    gather_names(&r);
    qsort(r.defaults->elts, (size_t)r.defaults->nelts, sizeof(lt_str), compare_names);
    qsort(r.named->elts, (size_t)r.named->nelts, sizeof(lt_str), compare_names);

    const lt_operation *root = algebra->root;
    if (!algebra->has_graph || lt_algebra_find(root, LT_INTO_ALL, reads_defaults, NULL))
        dataset->defaults = find_defaults(&r);
    dataset->described = dataset->defaults;
    if (algebra->query->form == LT_DESCRIBE && r.adds && !names_none(&r))
        dataset->described = set_of_all(&r, apr_array_append(pool, r.defaults, r.named));
    else if (algebra->query->form == LT_DESCRIBE)
        dataset->described = find_defaults(&r);
    dataset->is_plain = dataset->defaults.all && !algebra->has_graph && !r.named->nelts;
    if (!algebra->has_graph)
        return dataset;

    if (algebra->ignores_graph)
        doubt(&r, "GRAPH needs a pack, and the method auto");
    if (lt_algebra_find(root, LT_INTO_ALL, reads_named, NULL))
        dataset->named = find_named(&r);
    dataset->by_operation = LT_NEW_ARRAY(pool, const lt_graph_set *, algebra->operation_count + 1);
    lt_algebra_find(root, LT_INTO_ALL, note_graph, &r);
    return dataset;
}
