#include "eval/graphs.h"

#include "eval/decline.h"
#include "eval/match.h"

enum { VARIABLES_PER_STEP = 256 };

/* Formats that nest triples group them by their ids, so each term gets just one. */
static void add_triple(lt_run *run, lt_row_set *graph, const lt_id triple[LT_PLACE_COUNT])
{
    if (!triple[LT_SUBJECT] || !triple[LT_PREDICATE] || !triple[LT_OBJECT])
        return;
    if (!lt_run_is_kind(run, triple[LT_SUBJECT], LT_LITERAL) &&
        lt_run_is_kind(run, triple[LT_PREDICATE], LT_IRI))
        lt_row_set_put(run, graph,
                       (lt_id[]){lt_run_identity(run, triple[LT_SUBJECT]),
                                 lt_run_identity(run, triple[LT_PREDICATE]), triple[LT_OBJECT]});
}

/* A blank node of the template is a variable without a name, and is new for each solution. */
static lt_id instantiate(lt_run *run, const lt_term *term, const lt_id *solution, lt_id *blanks)
{
    if (term->kind != LT_VARIABLE || term->text.len)
        return lt_run_resolve(run, term, solution);
    if (!blanks[term->variable])
        blanks[term->variable] = lt_ref_id(lt_run_new_blank(run));
    return blanks[term->variable];
}

const lt_rows *lt_run_construct(lt_run *run, const lt_rows *solutions)
{
    const lt_query *query = run->plan->query;
    size_t variable_count = (size_t)query->variable_count;
    lt_id *blanks = lt_run_alloc(run, variable_count, sizeof *blanks);
    lt_row_set graph = lt_row_set_make(run, LT_PLACE_COUNT);
    for (size_t i = 0; i < solutions->count; i++) {
        memset(blanks, 0, variable_count * sizeof *blanks);
        for (const lt_pattern *pattern = query->template; pattern; pattern = pattern->next) {
            const lt_term *terms[] = {pattern->subject, pattern->predicate, pattern->object};
            lt_id triple[LT_PLACE_COUNT];
            lt_run_work(run, 1 + variable_count / VARIABLES_PER_STEP);
            for (lt_place place = 0; place < LT_PLACE_COUNT; place++)
                triple[place] = instantiate(run, terms[place], lt_rows_at(solutions, i), blanks);
            add_triple(run, &graph, triple);
        }
    }
    return graph.rows;
}

static void add_resource(lt_run *run, lt_row_set *resources, lt_id id)
{
    if (lt_run_is_kind(run, id, LT_IRI))
        lt_row_set_put(run, resources, &id);
    else if (id)
        lt_run_doubt(run, LT_DOUBT_DESCRIBED_TERM, lt_run_decode(run, id));
}

static const lt_rows *list_resources(lt_run *run, const lt_rows *solutions)
{
    lt_row_set resources = lt_row_set_make(run, 1);
    size_t place = 0;
    for (const lt_item *column = run->plan->query->select.columns; column; column = column->next) {
        if (column->term->kind != LT_VARIABLE)
            add_resource(run, &resources, lt_run_resolve(run, column->term, NULL));
        for (size_t i = 0; column->term->kind == LT_VARIABLE && i < solutions->count; i++)
            add_resource(run, &resources, lt_rows_at(solutions, i)[place]);
        place++;
    }
    return resources.rows;
}

static const lt_rows *find_links(lt_run *run, const lt_rows *resources, lt_direction direction,
                                 const lt_graph_set *graphs)
{
    static const lt_term variables[] = {{.kind = LT_VARIABLE, .variable = LT_SUBJECT},
                                        {.kind = LT_VARIABLE, .variable = LT_PREDICATE},
                                        {.kind = LT_VARIABLE, .variable = LT_OBJECT}};
    lt_place near = lt_near_place(direction);
    lt_match_pattern pattern = {
        {&variables[LT_SUBJECT], &variables[LT_PREDICATE], &variables[LT_OBJECT]},
        .graphs = graphs,
        .source = &variables[near],
        .direction = direction};
    lt_matcher *matcher = lt_matcher_make(run, &pattern);
    lt_rows *triples = lt_rows_make(run, LT_PLACE_COUNT);
    for (;; triples->count = 0) {
        for (size_t i = 0; i < resources->count; i++) {
            lt_id row[LT_PLACE_COUNT] = {0};
            row[near] = *lt_rows_at(resources, i);
            lt_matcher_extend_all(matcher, row, triples);
        }
        if (!run->waiting)
            return triples;
        lt_run_wait(run);
    }
}

/* Adds the graphs in which the resources have links, by one predicate or for LT_NO_ID by any. */
static void add_graphs(lt_run *run, lt_row_set *graphs, const lt_rows *resources,
                       lt_direction direction, lt_id predicate)
{
    for (size_t i = 0; i < resources->count; i++) {
        lt_id resource = lt_run_identity(run, *lt_rows_at(resources, i));
        lt_cursor links = lt_cursor_open_links(
            run->store, lt_id_is_in_store(resource) ? resource : LT_NO_ID, direction, predicate);
        for (lt_quad link; lt_cursor_next(&links, &link);)
            lt_row_set_put(run, graphs, &link.ids[LT_IN_GRAPH]);
    }
}

/* Where no graph is named, Virtuoso describes from those that link to any of the resources, or
 * failing that from those that give one a type. */
static lt_graph_set choose_graphs(lt_run *run, const lt_rows *resources)
{
    lt_graph_set set = run->plan->dataset->described;
    if (!set.all || set.merges || !run->store->list_lengths[LT_GRAPHS])
        return set;
    lt_row_set graphs = lt_row_set_make(run, 1);
    add_graphs(run, &graphs, resources, LT_INCOMING, LT_NO_ID);
    lt_term type = lt_term_iri(LT_STR(LT_RDF "type"));
    lt_id predicate = lt_run_identity(run, lt_ref_id(lt_run_intern(run, &type)));
    if (!graphs.rows->count && lt_id_is_in_store(predicate))
        add_graphs(run, &graphs, resources, LT_OUTGOING, predicate);
    return graphs.rows->count ? lt_graph_set_of(graphs.rows->cells, graphs.rows->count) : set;
}

static bool gives_type(lt_run *run, const lt_id *triple)
{
    return lt_str_is(lt_ref_term(lt_run_decode(run, triple[LT_PREDICATE]))->text, LT_RDF "type");
}

const lt_rows *lt_run_describe(lt_run *run, const lt_rows *solutions)
{
    const lt_rows *resources = list_resources(run, solutions);
    lt_graph_set graphs = choose_graphs(run, resources);
    const lt_rows *outgoing = find_links(run, resources, LT_OUTGOING, &graphs);
    const lt_rows *incoming = find_links(run, resources, LT_INCOMING, &graphs);
    lt_row_set graph = lt_row_set_make(run, LT_PLACE_COUNT);

    bool typed = false;
    for (size_t i = 0; i < outgoing->count; i++) {
        typed = typed || gives_type(run, lt_rows_at(outgoing, i));
        add_triple(run, &graph, lt_rows_at(outgoing, i));
    }
    for (size_t i = 0; i < incoming->count; i++)
        if (!run->dialect->describes_no_members || !gives_type(run, lt_rows_at(incoming, i)))
            add_triple(run, &graph, lt_rows_at(incoming, i));

    if (graphs.all && outgoing->count && !typed && !incoming->count)
        lt_run_consult_on(run, LT_ON_DESCRIBE_UNLINKED,
                          lt_run_decode(run, lt_rows_at(outgoing, 0)[LT_SUBJECT]));
    return graph.rows;
}
