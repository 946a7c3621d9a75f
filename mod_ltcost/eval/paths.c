#include "eval/paths.h"

#include "eval/decline.h"
#include "eval/match.h"
#include "eval/path_walk.h"

struct lt_path_matcher {
    lt_run *run;
    const lt_step *step;
    const lt_term *near; /* the end that the path is walked from */
    const lt_term *far;
    lt_path_part *path;
    lt_path_part *any_link; /* under SERVICE, for listing the terms of a document */
    lt_rows
        *table; /* its solutions, with those of START, DOCUMENT, GRAPH and END that are variables */
    int columns[END + 1];
    int variables[END + 1];
    lt_join *join;
};

static lt_path_scope scope_of(const lt_id *key)
{
    return (lt_path_scope){key[DOCUMENT], key[GRAPH]};
}

/* Whether the start of a walk is a subject or an object of its graph, as far as its document shows.
 */
static bool starts_at_node(const lt_path_matcher *m, const lt_id *key)
{
    lt_run *run = m->run;
    const lt_graph_set *graphs = lt_dataset_graphs(run->plan->dataset, m->step->op);
    lt_id term = lt_run_identity(run, key[START]);
    lt_id topic = key[DOCUMENT] ? lt_run_identity(run, key[DOCUMENT]) : term;
    lt_quad_pattern pattern = {.document = lt_id_is_in_store(topic) ? topic : LT_NO_ID,
                               .named_document = true};
    if (!lt_id_is_in_store(term))
        return false;
    lt_finding found = lt_store_look_up(run->store, pattern.document);
    /* On the Web a literal has no document, but the data may have given it in another. */
    if (found != LT_INDEXED && found != LT_DOCUMENT_READY)
        return lt_run_decode(run, term)->stored && lt_run_is_kind(run, term, LT_LITERAL);
    for (lt_direction way = LT_OUTGOING; way <= LT_INCOMING; way++) {
        pattern.quad = (lt_quad){.ids[LT_IN_GRAPH] = lt_run_identity(run, key[GRAPH])};
        pattern.quad.ids[lt_near_place(way)] = term;
        lt_cursor links = lt_cursor_open(run->store, &pattern);
        for (lt_quad link; lt_cursor_next(&links, &link); lt_run_work(run, 1))
            if (lt_graph_set_has(graphs, link.ids[LT_IN_GRAPH]))
                return true;
    }
    return false;
}

/* By the standard, a path of no links between two variables matches only the subjects and objects
 * of the graph, while a constant matches itself anyway. Engines differ on both. */
static bool may_start(const lt_path_matcher *m, const lt_id *key)
{
    lt_run *run = m->run;
    if (!lt_path_may_be_empty(m->step->op->path))
        return true;
    lt_ref start = lt_run_decode(run, key[START]);
    lt_run_consult_on(run, LT_ON_EMPTY_PATH, start);
    if (run->dialect->counts_routes)
        return true;
    bool in_graph = starts_at_node(m, key);
    if (!in_graph)
        lt_run_doubt(run, LT_DOUBT_PATH_FROM_NOWHERE, start);
    return in_graph || m->near->kind != LT_VARIABLE || m->far->kind != LT_VARIABLE;
}

/* Adds where a row starts the path: under SERVICE, that may be anywhere. */
static void add_keys(const lt_path_matcher *m, lt_row_set *keys, const lt_id *row)
{
    lt_run *run = m->run;
    const lt_step *step = m->step;
    lt_id start = lt_run_resolve(run, m->near, row);
    lt_id source = lt_run_resolve(run, step->source, row);
    lt_id document = step->op->service ? source : LT_NO_ID;
    if (((step->loose_join & 1U << LT_SUBJECT) && !lt_run_resolve(run, step->op->subject, row)) ||
        ((step->loose_join & 1U << LT_OBJECT) && !lt_run_resolve(run, step->op->object, row)))
        lt_run_consult_on(run, LT_ON_UNBOUND_JOIN, LT_UNBOUND);
    if (!source)
        lt_run_stop(run, LT_REASON_UNBOUND, "?%.*s is unbound where it must be looked up",
                    LT_STR_ARG(step->source->text));
    const lt_term *variable = lt_graph_variable(step->op);
    lt_path_scope scope = {document, variable ? row[variable->variable] : LT_NO_ID};
    if (start) {
        lt_row_set_put(run, keys, (lt_id[]){start, document, scope.graph});
        return;
    }
    lt_rows *all = lt_path_match_links(run, m->any_link, LT_OUTGOING, LT_NO_ID, scope);
    for (size_t i = 0; all && i < all->count; i++) {
        lt_row_set_put(run, keys, lt_rows_at(all, i));
        lt_row_set_put(run, keys, (lt_id[]){lt_rows_at(all, i)[END], document, scope.graph});
    }
    lt_rows_release(run, all);
}

static void tabulate(const lt_path_matcher *m, const lt_id *key)
{
    lt_run *run = m->run;
    lt_id wanted = m->far->kind == LT_VARIABLE ? LT_NO_ID : lt_run_resolve(run, m->far, NULL);
    const lt_rows *ends = lt_path_follow(run, m->path, key[START], scope_of(key));
    size_t count = ends && may_start(m, key) ? ends->count : 0;
    lt_run_work(run, count);
    for (size_t i = 0; i < count; i++) {
        lt_id found[] = {key[START], key[DOCUMENT], key[GRAPH], *lt_rows_at(ends, i)};
        if (wanted && !lt_run_same(run, found[END], wanted))
            continue;
        lt_id *row = lt_rows_add(run, m->table, NULL);
        for (size_t column = 0; column < m->table->width; column++)
            row[column] = found[m->columns[column]];
    }
}

lt_path_matcher *lt_path_matcher_make(lt_run *run, const lt_step *step)
{
    static const lt_path any_link = {.kind = LT_PATH_NEGATED};
    /* Under SERVICE either end will do, and a constant saves trying every term. */
    bool outgoing = step->direction == LT_OUTGOING &&
                    !(step->op->service && step->op->subject->kind == LT_VARIABLE &&
                      step->op->object->kind != LT_VARIABLE);
    lt_path_matcher *m = lt_run_alloc(run, 1, sizeof *m);
    *m = (lt_path_matcher){
        .run = run,
        .step = step,
        .near = outgoing ? step->op->subject : step->op->object,
        .far = outgoing ? step->op->object : step->op->subject,
        .path =
            lt_path_part_make(run, step->op, step->op->path, outgoing ? LT_OUTGOING : LT_INCOMING),
        .any_link =
            step->op->service ? lt_path_part_make(run, step->op, &any_link, LT_OUTGOING) : NULL};

    const lt_term *terms[] = {[START] = m->near,
                              [DOCUMENT] = step->op->service,
                              [GRAPH] = lt_graph_variable(step->op),
                              [END] = m->far};
    size_t width = 0;
    for (int column = START; column <= END; column++)
        if (terms[column] && terms[column]->kind == LT_VARIABLE) {
            m->variables[width] = terms[column]->variable;
            m->columns[width++] = column;
        }
    m->table = lt_rows_make(run, width);
    m->join = lt_join_make(run, m->table, m->variables);
    return m;
}

lt_join *lt_path_matcher_walk(lt_path_matcher *m, const lt_rows *input)
{
    lt_run *run = m->run;
    size_t waiting = run->waiting;
    lt_row_set keys = lt_row_set_make(run, KEY_WIDTH);
    for (size_t i = 0; i < input->count; i++)
        add_keys(m, &keys, lt_rows_at(input, i));
    m->table->count = 0;
    lt_join_renew(m->join);
    for (size_t i = 0; i < keys.rows->count; i++)
        tabulate(m, lt_rows_at(keys.rows, i));
    lt_row_set_release(run, &keys);
    return run->waiting == waiting ? m->join : NULL;
}
