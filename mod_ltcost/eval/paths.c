#include "eval/paths.h"

#include "eval/decline.h"
#include "eval/join.h"
#include "eval/match.h"
#include "eval/path_walk.h"

typedef struct {
    lt_run *run;
    const lt_step *step;
    const lt_term *near; /* the end that the path is walked from */
    const lt_term *far;
    lt_path_part *path;
    lt_row_set keys; /* where the rows start it */
    size_t keyed;    /* how many rows have added theirs */
} path_matcher;

static bool has_as_node(const lt_run *run, const lt_document *document, lt_ref term)
{
    lt_link any = {document ? lt_run_key_in(run, document, term) : LT_NO_KEY, LT_NO_KEY, LT_NO_KEY};
    return any.near != LT_NO_KEY && (document->methods->links(document, LT_OUTGOING, &any).count ||
                                     document->methods->links(document, LT_INCOMING, &any).count);
}

/* By the standard, a path of no links between two variables matches only the subjects and objects
 * of the graph, while a constant matches itself anyway. Engines differ on both. */
static bool may_start(const path_matcher *m, const lt_ref *key)
{
    lt_run *run = m->run;
    if (!lt_path_may_be_empty(m->step->path))
        return true;
    lt_run_consult_on(run, LT_ON_EMPTY_PATH, key[START]);
    if (run->profile->counts_routes)
        return true;
    const lt_interned *start = lt_run_interned(run, key[START]);
    bool in_graph = key[DOCUMENT] ? has_as_node(run, lt_run_look_up(run, key[DOCUMENT]), key[START])
                                  : has_as_node(run, start->origin, key[START]) ||
                                        has_as_node(run, start->document, key[START]);
    if (!in_graph)
        lt_run_doubt(run, LT_DOUBT_PATH_FROM_NOWHERE, key[START]);
    return in_graph || m->near->kind != LT_VARIABLE || m->far->kind != LT_VARIABLE;
}

/* Adds where a row starts the path: under SERVICE, that may be anywhere. False if it must wait. */
static bool add_keys(path_matcher *m, const lt_ref *row)
{
    lt_run *run = m->run;
    const lt_step *step = m->step;
    lt_ref start = lt_run_resolve(run, m->near, row);
    lt_ref source = lt_run_resolve(run, step->source, row);
    lt_ref document = step->service ? source : LT_UNBOUND;
    if (((step->loose_join & 1U << LT_SUBJECT) && !lt_run_resolve(run, step->subject, row)) ||
        ((step->loose_join & 1U << LT_OBJECT) && !lt_run_resolve(run, step->object, row)))
        lt_run_consult_on(run, LT_ON_UNBOUND_JOIN, LT_UNBOUND);
    if (!source)
        lt_run_stop(run, LT_REASON_UNBOUND, "?%.*s is unbound where it must be looked up",
                    LT_STR_ARG(step->source->text));
    if (start) {
        lt_row_set_put(run, &m->keys, (lt_ref[]){start, document});
        return true;
    }
    const lt_rows *all = lt_path_match_links(run, NULL, LT_OUTGOING, LT_UNBOUND, document);
    for (size_t i = 0; all && i < all->count; i++) {
        lt_row_set_put(run, &m->keys, lt_rows_at(all, i));
        lt_row_set_put(run, &m->keys, (lt_ref[]){lt_rows_at(all, i)[END], document});
    }
    return all != NULL;
}

/* The path's solutions, with a column for each of START, DOCUMENT and END that is a variable. */
static lt_rows *tabulate(const path_matcher *m, int *variables)
{
    lt_run *run = m->run;
    const lt_term *terms[] = {[START] = m->near, [DOCUMENT] = m->step->service, [END] = m->far};
    int columns[LT_COUNT(terms)];
    size_t width = 0;
    for (int column = START; column <= END; column++)
        if ((column != DOCUMENT || m->step->service) && terms[column]->kind == LT_VARIABLE) {
            variables[width] = terms[column]->variable;
            columns[width++] = column;
        }

    lt_ref wanted = m->far->kind == LT_VARIABLE ? LT_UNBOUND : lt_run_intern(run, m->far);
    lt_rows *table = lt_rows_make(run, width);
    for (size_t i = 0; i < m->keys.rows->count; i++) {
        const lt_ref *key = lt_rows_at(m->keys.rows, i);
        const lt_rows *ends = lt_path_follow(run, m->path, key[START], key[DOCUMENT]);
        size_t count = may_start(m, key) ? ends->count : 0;
        lt_run_work(run, count);
        for (size_t j = 0; j < count; j++) {
            lt_ref found[] = {key[START], key[DOCUMENT], *lt_rows_at(ends, j)};
            if (wanted && !lt_run_same(run, found[END], wanted))
                continue;
            lt_ref *row = lt_rows_add(run, table, NULL);
            for (size_t column = 0; column < width; column++)
                row[column] = found[columns[column]];
        }
    }
    return table;
}

static path_matcher *make_matcher(lt_run *run, const lt_step *step)
{
    /* Under SERVICE either end will do, and a constant saves trying every term. */
    bool outgoing =
        step->direction == LT_OUTGOING &&
        !(step->service && step->subject->kind == LT_VARIABLE && step->object->kind != LT_VARIABLE);
    path_matcher *m = lt_run_alloc(run, 1, sizeof *m);
    *m = (path_matcher){
        .run = run,
        .step = step,
        .near = outgoing ? step->subject : step->object,
        .far = outgoing ? step->object : step->subject,
        .path = lt_path_part_make(run, step->path, outgoing ? LT_OUTGOING : LT_INCOMING),
        .keys = lt_row_set_make(run, KEY_WIDTH)};
    return m;
}

lt_rows *lt_run_path(lt_run *run, const lt_step *step, const lt_rows *input)
{
    if (!run->progress[step->id])
        run->progress[step->id] = make_matcher(run, step);
    path_matcher *m = run->progress[step->id];

    bool ready = true;
    for (size_t i = m->keyed; i < input->count; i++) {
        if (!add_keys(m, lt_rows_at(input, i)))
            ready = false;
        if (ready)
            m->keyed++;
    }
    for (size_t i = 0; i < m->keys.rows->count; i++) {
        const lt_ref *key = lt_rows_at(m->keys.rows, i);
        if (!lt_path_follow(run, m->path, key[START], key[DOCUMENT]))
            ready = false;
    }
    if (!ready)
        return NULL;
    int variables[END + 1];
    const lt_rows *table = tabulate(m, variables);
    return lt_run_join(run, input, table, variables);
}
