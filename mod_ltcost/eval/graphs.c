#include "eval/graphs.h"

#include "eval/decline.h"
#include "eval/match.h"

enum { VARIABLES_PER_STEP = 256 };

static void add_triple(lt_run *run, lt_row_set *graph, const lt_ref triple[LT_PLACE_COUNT])
{
    if (!triple[LT_SUBJECT] || !triple[LT_PREDICATE] || !triple[LT_OBJECT])
        return;
    if (!lt_run_is_kind(run, triple[LT_SUBJECT], LT_LITERAL) &&
        lt_run_is_kind(run, triple[LT_PREDICATE], LT_IRI))
        lt_row_set_put(run, graph, triple);
}

/* A blank node of the template is a variable without a name, and is new for each solution. */
static lt_ref instantiate(lt_run *run, const lt_term *term, const lt_ref *solution, lt_ref *blanks)
{
    if (term->kind != LT_VARIABLE || term->text.len)
        return lt_run_resolve(run, term, solution);
    if (!blanks[term->variable])
        blanks[term->variable] = lt_run_new_blank(run);
    return blanks[term->variable];
}

const lt_rows *lt_run_construct(lt_run *run, const lt_rows *solutions)
{
    const lt_query *query = run->plan->query;
    size_t variable_count = (size_t)query->variable_count;
    lt_ref *blanks = lt_run_alloc(run, variable_count, sizeof *blanks);
    lt_row_set graph = lt_row_set_make(run, LT_PLACE_COUNT);
    for (size_t i = 0; i < solutions->count; i++) {
        memset(blanks, 0, variable_count * sizeof *blanks);
        for (const lt_pattern *pattern = query->template; pattern; pattern = pattern->next) {
            const lt_term *terms[] = {pattern->subject, pattern->predicate, pattern->object};
            lt_ref triple[LT_PLACE_COUNT];
            lt_run_work(run, 1 + variable_count / VARIABLES_PER_STEP);
            for (lt_place place = 0; place < LT_PLACE_COUNT; place++)
                triple[place] = instantiate(run, terms[place], lt_rows_at(solutions, i), blanks);
            add_triple(run, &graph, triple);
        }
    }
    return graph.rows;
}

static void add_resource(lt_run *run, lt_row_set *resources, lt_ref id)
{
    if (lt_run_is_kind(run, id, LT_IRI))
        lt_row_set_put(run, resources, &id);
    else if (id)
        lt_run_doubt(run, LT_DOUBT_DESCRIBED_TERM, id);
}

static const lt_rows *list_resources(lt_run *run, const lt_rows *solutions)
{
    lt_row_set resources = lt_row_set_make(run, 1);
    for (const lt_item *column = run->plan->query->select.columns; column; column = column->next) {
        if (column->term->kind == LT_VARIABLE) {
            for (size_t i = 0; i < solutions->count; i++)
                add_resource(run, &resources, lt_rows_at(solutions, i)[column->term->variable]);
            continue;
        }
        add_resource(run, &resources, lt_run_intern(run, column->term));
    }
    return resources.rows;
}

static const lt_rows *find_links(lt_run *run, const lt_rows *resources, lt_direction direction)
{
    static const lt_term variables[] = {{.kind = LT_VARIABLE, .variable = LT_SUBJECT},
                                        {.kind = LT_VARIABLE, .variable = LT_PREDICATE},
                                        {.kind = LT_VARIABLE, .variable = LT_OBJECT}};
    lt_place near = direction == LT_OUTGOING ? LT_SUBJECT : LT_OBJECT;
    lt_step step = {.subject = &variables[LT_SUBJECT],
                    .predicate = &variables[LT_PREDICATE],
                    .object = &variables[LT_OBJECT],
                    .source = &variables[near],
                    .direction = direction};

    lt_rows *starts = lt_rows_make(run, LT_PLACE_COUNT);
    for (size_t i = 0; i < resources->count; i++)
        lt_rows_add(run, starts, NULL)[near] = *lt_rows_at(resources, i);

    const lt_rows *triples;
    while (!(triples = lt_run_match(run, &step, starts)))
        lt_run_wait(run);
    return triples;
}

static bool gives_type(const lt_run *run, const lt_ref *triple)
{
    return lt_str_is(lt_run_term(run, triple[LT_PREDICATE])->text, LT_RDF "type");
}

const lt_rows *lt_run_describe(lt_run *run, const lt_rows *solutions)
{
    const lt_rows *resources = list_resources(run, solutions);
    const lt_rows *outgoing = find_links(run, resources, LT_OUTGOING);
    const lt_rows *incoming = find_links(run, resources, LT_INCOMING);
    lt_row_set graph = lt_row_set_make(run, LT_PLACE_COUNT);

    bool typed = false;
    for (size_t i = 0; i < outgoing->count; i++) {
        typed = typed || gives_type(run, lt_rows_at(outgoing, i));
        add_triple(run, &graph, lt_rows_at(outgoing, i));
    }
    for (size_t i = 0; i < incoming->count; i++)
        if (!run->profile->describes_no_members || !gives_type(run, lt_rows_at(incoming, i)))
            add_triple(run, &graph, lt_rows_at(incoming, i));

    if (outgoing->count && !typed && !incoming->count)
        lt_run_consult_on(run, LT_ON_DESCRIBE_UNLINKED, lt_rows_at(outgoing, 0)[LT_SUBJECT]);
    return graph.rows;
}
