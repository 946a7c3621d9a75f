/* Each part of a path remembers where it leads from each term that it has been tried on. So a link
 * is read once, however many rows, waves and routes pass over it. */
#include "eval/path_walk.h"

#include "eval/decline.h"
#include "eval/match.h"

static const lt_term start_variable = {.kind = LT_VARIABLE, .variable = START};
static const lt_term document_variable = {.kind = LT_VARIABLE, .variable = DOCUMENT};
static const lt_term graph_variable = {.kind = LT_VARIABLE, .variable = GRAPH};
static const lt_term end_variable = {.kind = LT_VARIABLE, .variable = END};
static const lt_term predicate_variable = {.kind = LT_VARIABLE, .variable = PREDICATE};

/* Where one part leads from one term. */
typedef struct {
    const lt_rows *ends; /* one column; NULL until all are known */
    lt_row_set reached;  /* by a repeat, so far */
    size_t followed;     /* of those, how many it has gone on from */
} walk;

/* A part of a path, turned to face the way that it is walked. */
struct lt_path_part {
    const lt_operation *match;
    const lt_path *path;
    lt_direction direction;
    lt_path_part *parts; /* in the order of walking */
    lt_path_part *next;
    lt_matcher *matchers[2]; /* of a link or a negated set, by direction */
    lt_row_set keys;         /* where it has been walked from */
    walk **walks;            /* for each of those */
    size_t capacity;
};

lt_path_part *lt_path_part_make(lt_run *run, const lt_operation *match, const lt_path *path,
                                lt_direction direction)
{
    if (path->kind == LT_PATH_INVERSE)
        return lt_path_part_make(run, match, path->parts, lt_direction_reverse(direction));
    lt_path_part *p = lt_run_alloc(run, 1, sizeof *p);
    *p = (lt_path_part){.match = match,
                        .path = path,
                        .direction = direction,
                        .keys = lt_row_set_make(run, KEY_WIDTH)};
    lt_path_part **place = &p->parts;
    for (const lt_path *inner = path->parts; inner; inner = inner->next) {
        lt_path_part *made = lt_path_part_make(run, match, inner, direction);
        made->next = *place;
        *place = made;
        if (direction == LT_OUTGOING)
            place = &made->next;
    }
    return p;
}

static walk *find_walk(lt_run *run, lt_path_part *p, lt_id start, lt_path_scope scope)
{
    size_t index = lt_row_set_put(run, &p->keys, (lt_id[]){start, scope.document, scope.graph});
    if (index == p->capacity) {
        p->capacity = 2 * index + 1;
        walk **walks = lt_run_alloc(run, p->capacity, sizeof(walk *));
        if (index)
            memcpy(walks, p->walks, index * sizeof(walk *));
        p->walks = walks;
    }
    if (!p->walks[index])
        p->walks[index] = lt_run_alloc(run, 1, sizeof(walk));
    return p->walks[index];
}

static lt_id term_at(const lt_rows *terms, size_t index)
{
    return *lt_rows_at(terms, index);
}

/* Each function below that gives rows returns NULL if it must wait for documents. */

lt_rows *lt_path_match_links(lt_run *run, lt_path_part *p, lt_direction direction, lt_id start,
                             lt_path_scope scope)
{
    if (!scope.document && direction == LT_INCOMING && lt_run_is_kind(run, start, LT_LITERAL) &&
        lt_run_look_up(run, start) == LT_OUT_OF_REACH)
        lt_run_stop(run, LT_REASON_LITERAL,
                    "a path goes back from a literal, which has no document");
    if (!p->matchers[direction]) {
        lt_match_pattern link = {.source = scope.document ? &document_variable : &start_variable,
                                 .direction = direction};
        link.terms[lt_near_place(direction)] = &start_variable;
        link.graphs = lt_dataset_graphs(run->plan->dataset, p->match);
        link.terms[LT_IN_GRAPH] = scope.graph ? &graph_variable : NULL;
        link.terms[LT_PREDICATE] = p->path->iri ? p->path->iri : &predicate_variable;
        link.terms[lt_far_place(direction)] = &end_variable;
        p->matchers[direction] = lt_matcher_make(run, &link);
    }
    lt_id row[LINK_WIDTH] = {[START] = start, [DOCUMENT] = scope.document, [GRAPH] = scope.graph};
    lt_rows *links = lt_rows_make(run, LINK_WIDTH);
    if (lt_matcher_extend_all(p->matchers[direction], row, links))
        return links;
    lt_rows_release(run, links);
    return NULL;
}

static const lt_rows *follow_link(lt_run *run, lt_path_part *p, lt_id start, lt_path_scope scope)
{
    lt_rows *links = lt_path_match_links(run, p, p->direction, start, scope);
    lt_rows *ends = links ? lt_rows_make(run, 1) : NULL;
    for (size_t i = 0; links && i < links->count; i++)
        lt_rows_add(run, ends, &lt_rows_at(links, i)[END]);
    lt_rows_release(run, links);
    return ends;
}

static bool is_excluded(lt_run *run, const lt_path_part *set, lt_direction direction,
                        lt_id predicate)
{
    for (const lt_path_part *member = set->parts; member; member = member->next) {
        lt_run_work(run, 1);
        if (member->direction == direction &&
            lt_term_equal(member->path->iri, lt_ref_term(lt_run_decode(run, predicate))))
            return true;
    }
    return false;
}

/* Engines differ on whether two predicates between the same terms are one solution or two. */
static void add_unexcluded(lt_run *run, lt_rows *ends, const lt_path_part *set,
                           lt_direction direction, const lt_rows *links)
{
    lt_row_set seen = lt_row_set_make(run, 1);
    for (size_t i = 0; i < links->count; i++) {
        const lt_id *link = lt_rows_at(links, i);
        if (is_excluded(run, set, direction, link[PREDICATE]))
            continue;
        if (run->dialect->counts_routes || lt_row_set_add(run, &seen, &link[END]))
            lt_rows_add(run, ends, &link[END]);
        else
            lt_run_doubt(run, LT_DOUBT_PARALLEL_LINKS, lt_run_decode(run, link[END]));
    }
    lt_row_set_release(run, &seen);
}

static const lt_rows *follow_negated(lt_run *run, lt_path_part *p, lt_id start, lt_path_scope scope)
{
    lt_rows *ends = lt_rows_make(run, 1);
    for (lt_direction direction = LT_OUTGOING; direction <= LT_INCOMING; direction++) {
        if (!lt_path_reads(p->path, p->direction, direction))
            continue;
        lt_rows *links = lt_path_match_links(run, p, direction, start, scope);
        if (!links)
            return NULL;
        add_unexcluded(run, ends, p, direction, links);
        lt_rows_release(run, links);
    }
    return ends;
}

static const lt_rows *follow_alternatives(lt_run *run, const lt_path_part *p, lt_id start,
                                          lt_path_scope scope)
{
    bool ready = true;
    for (lt_path_part *choice = p->parts; choice; choice = choice->next)
        if (!lt_path_follow(run, choice, start, scope))
            ready = false;
    lt_rows *ends = ready ? lt_rows_make(run, 1) : NULL;
    for (lt_path_part *choice = p->parts; ready && choice; choice = choice->next)
        lt_rows_add_all(run, ends, lt_path_follow(run, choice, start, scope));
    return ends;
}

/* Every term asks for its document before any waits, so that they share a wave. */
static bool follow_each(lt_run *run, lt_path_part *p, const lt_rows *starts, lt_path_scope scope)
{
    bool ready = true;
    for (size_t i = 0; i < starts->count; i++)
        if (!lt_path_follow(run, p, term_at(starts, i), scope))
            ready = false;
    return ready;
}

static const lt_rows *follow_sequence(lt_run *run, const lt_path_part *p, lt_id start,
                                      lt_path_scope scope)
{
    const lt_rows *reached = lt_path_follow(run, p->parts, start, scope);
    for (lt_path_part *hop = p->parts->next; hop && reached; hop = hop->next) {
        if (!follow_each(run, hop, reached, scope))
            return NULL;
        lt_rows *ends = lt_rows_make(run, 1);
        for (size_t i = 0; i < reached->count; i++)
            lt_rows_add_all(run, ends, lt_path_follow(run, hop, term_at(reached, i), scope));
        reached = ends;
    }
    return reached;
}

/* False if it must wait. */
static bool reach_from(lt_run *run, const lt_path_part *repeat, walk *w, lt_id term,
                       lt_path_scope scope)
{
    const lt_rows *ends = lt_path_follow(run, repeat->parts, term, scope);
    for (size_t i = 0; ends && i < ends->count; i++)
        lt_row_set_put(run, &w->reached, lt_rows_at(ends, i));
    return ends != NULL;
}

/* A term on the route at hand. */
typedef struct {
    size_t place;        /* among those reached */
    const lt_rows *ends; /* of one more hop */
    size_t tried;        /* of those */
} stage;

/* The end of each route that passes no term twice. There may be very many: the budgets end that. */
static const lt_rows *list_routes(lt_run *run, const lt_path_part *repeat, walk *w, lt_id start,
                                  lt_path_scope scope)
{
    size_t first = lt_row_set_put(run, &w->reached, &start);
    bool *on_route = lt_run_alloc(run, w->reached.rows->count, sizeof *on_route);
    stage *route = lt_run_alloc(run, w->reached.rows->count, sizeof *route);
    lt_rows *ends = lt_rows_make(run, 1);
    if (repeat->path->min == 0)
        lt_rows_add(run, ends, &start);

    size_t length = 0;
    route[length++] = (stage){first, lt_path_follow(run, repeat->parts, start, scope), 0};
    on_route[first] = true;
    while (length) {
        stage *last = &route[length - 1];
        if (last->tried == last->ends->count) {
            on_route[last->place] = false;
            length--;
            continue;
        }
        lt_id term = term_at(last->ends, last->tried++);
        size_t place = lt_row_set_put(run, &w->reached, &term);
        if (on_route[place])
            continue;
        lt_rows_add(run, ends, &term);
        if (repeat->path->max != 1) {
            route[length++] = (stage){place, lt_path_follow(run, repeat->parts, term, scope), 0};
            on_route[place] = true;
        }
    }
    return ends;
}

static const lt_rows *follow_repeat(lt_run *run, const lt_path_part *p, walk *w, lt_id start,
                                    lt_path_scope scope)
{
    /* Other bounds are a vendor's extension, which is never run. */
    assert(p->path->min <= 1 && (p->path->max == 1 || p->path->max < 0));
    if (!w->reached.rows)
        w->reached = lt_row_set_make(run, 1);
    if (p->path->min == 0)
        lt_row_set_put(run, &w->reached, &start);
    if (!w->followed && !reach_from(run, p, w, start, scope))
        return NULL;

    bool ready = true;
    for (size_t i = w->followed; p->path->max != 1 && i < w->reached.rows->count; i++) {
        if (!reach_from(run, p, w, term_at(w->reached.rows, i), scope))
            ready = false;
        if (ready)
            w->followed++;
    }
    if (!ready)
        return NULL;
    return run->dialect->counts_routes ? list_routes(run, p, w, start, scope) : w->reached.rows;
}

const lt_rows *lt_path_follow(lt_run *run, lt_path_part *p, lt_id start, lt_path_scope scope)
{
    walk *w = find_walk(run, p, start, scope);
    if (w->ends)
        return w->ends;
    switch (p->path->kind) {
    case LT_PATH_LINK: return w->ends = follow_link(run, p, start, scope);
    case LT_PATH_NEGATED: return w->ends = follow_negated(run, p, start, scope);
    case LT_PATH_ALTERNATIVE: return w->ends = follow_alternatives(run, p, start, scope);
    case LT_PATH_SEQUENCE: return w->ends = follow_sequence(run, p, start, scope);
    case LT_PATH_REPEAT: return w->ends = follow_repeat(run, p, w, start, scope);
    case LT_PATH_INVERSE: break; /* its part was turned round instead */
    }
    assert(false);
    return NULL;
}
