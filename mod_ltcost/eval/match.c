/* A row reads its triples in one scan, or in a few: a literal has one for each form of its value,
 * and the term that SERVICE names in a pack has one for each direction. */
#include "eval/match.h"

#include "eval/decline.h"

/* Steps for the first look-up of a term. */
enum { LOOK_UP_STEPS = 16 };

enum { QUADS_AT_ONCE = 64 };

struct lt_matcher {
    lt_run *run;
    lt_match_pattern pattern;
    lt_id constants[LT_QUAD_PLACES]; /* LT_NO_ID for a variable */
    lt_id constant_source;
    int places;          /* all four only if the graph is a variable */
    bool may_match_own;  /* triples in which the endpoint describes itself */
    bool named_document; /* SERVICE names a term that is at neither end of the pattern */

    /* The row at hand */
    const lt_id *row;
    lt_id ids[LT_QUAD_PLACES]; /* the pattern's terms, as far as they are bound */
    lt_quad_pattern sought;
    bool by_class;     /* the object has other forms, which are compared as they are read */
    bool both_ends;    /* a term's document is the triples that have it at either end */
    lt_id_range forms; /* of the literal that is looked up */
    lt_id first_form;  /* the first of those that is in its class */
    uint64_t scan, scan_count;
    lt_cursor cursor;
    lt_cursor opened; /* the cursor before it was read */
    bool is_indexed;
    bool can_rewind; /* another row with the same terms has the same one scan */
    lt_quad before;  /* the last that was in one of the graphs */

    /* For finding two forms of one value under one subject and predicate */
    bool may_meet_twins;
    lt_quad last;
    uint64_t group;       /* goes up with each subject and predicate */
    lt_number_map groups; /* by class: the last in which it was met */
};

static bool has_no_document(lt_finding found)
{
    return found == LT_UNDESCRIBED || found == LT_OUT_OF_REACH;
}

static void count_look_ups(lt_run *run, uint64_t count)
{
    size_t most = run->traversal->budget.lookups;
    run->outcome->lookups += (int)count;
    if ((size_t)run->outcome->lookups > most)
        lt_run_stop(run, LT_REASON_LOOKUPS, "it needs more than %zu look-ups", most);
}

lt_finding lt_run_look_up(lt_run *run, lt_id id)
{
    id = lt_run_identity(run, id);
    lt_finding found = lt_store_look_up(run->store, lt_id_is_in_store(id) ? id : LT_NO_ID);
    if (has_no_document(found))
        return found;
    uint64_t *counted = lt_number_map_put(&run->looked_up, id);
    if (*counted)
        return found;

    *counted = 1;
    lt_run_work(run, LOOK_UP_STEPS);
    lt_run_charge(run, LT_NUMBER_ENTRY_BYTES);
    if (lt_run_is_kind(run, id, LT_BLANK))
        return found;
    const lt_traversal *traversal = run->traversal;
    if (traversal->on_look_up)
        traversal->on_look_up(traversal->context, lt_ref_term(lt_run_decode(run, id)));
    count_look_ups(run, 1);
    return found;
}

/* Gives up unless the store has all the triples that the endpoint has with this term. None of the
 * endpoint's own literals has a language. */
static void check_coverage(const lt_matcher *m, lt_id id)
{
    lt_run *run = m->run;
    const lt_term *term = lt_ref_term(lt_run_decode(run, id));
    if (term->kind == LT_LITERAL
            ? !term->language.len
            : term->kind == LT_IRI &&
                  !lt_dataset_has_all_of(run->plan->dataset, m->pattern.graphs, term->text))
        lt_run_stop(run, LT_REASON_DATASET, "the endpoint may have '%.*s' in graphs of its own",
                    LT_STR_ARG(term->text));
}

/* A pack of one graph is taken to be all that the endpoint reads. */
static bool may_match_own_graphs(const lt_run *run, const lt_match_pattern *pattern)
{
    const lt_term *predicate = pattern->terms[LT_PREDICATE];
    lt_str iri = predicate->kind == LT_IRI ? predicate->text : (lt_str){0};
    return run->store->list_lengths[LT_GRAPHS] > 1 &&
           !lt_dataset_has_all_of(run->plan->dataset, pattern->graphs, iri);
}

lt_matcher *lt_matcher_make(lt_run *run, const lt_match_pattern *pattern)
{
    lt_matcher *m = lt_run_alloc(run, 1, sizeof *m);
    m->run = run;
    m->pattern = *pattern;
    m->groups = lt_number_map_make(run->pool);
    for (lt_place place = 0; place < LT_PLACE_COUNT; place++)
        if (pattern->terms[place]->kind != LT_VARIABLE) {
            lt_ref constant = lt_run_constant(run, pattern->terms[place]);
            lt_run_vet(run, constant);
            m->constants[place] = lt_ref_id(constant);
        }
    if (pattern->source->kind != LT_VARIABLE)
        m->constant_source = lt_run_resolve(run, pattern->source, NULL);
    m->may_match_own = may_match_own_graphs(run, pattern);
    m->places = pattern->terms[LT_IN_GRAPH] ? LT_QUAD_PLACES : LT_PLACE_COUNT;
    m->named_document = !pattern->by_predicate &&
                        !lt_term_equal(pattern->source, pattern->terms[LT_SUBJECT]) &&
                        !lt_term_equal(pattern->source, pattern->terms[LT_OBJECT]);
    return m;
}

/* Fills in the row's terms. False if no triple has such terms. */
static bool bind_places(lt_matcher *m)
{
    for (int place = 0; place < m->places; place++) {
        lt_id constant = m->constants[place];
        m->ids[place] = constant ? constant : m->row[m->pattern.terms[place]->variable];
        if (!m->ids[place] && (m->pattern.loose & 1U << place))
            lt_run_consult_on(m->run, LT_ON_UNBOUND_JOIN, LT_UNBOUND);
        m->sought.quad.ids[place] = lt_run_identity(m->run, m->ids[place]);
    }
    const lt_term *predicate = m->pattern.terms[LT_PREDICATE];
    return !lt_run_is_kind(m->run, m->ids[LT_SUBJECT], LT_LITERAL) &&
           (predicate->kind == LT_IRI || !m->ids[LT_PREDICATE] ||
            lt_run_is_kind(m->run, m->ids[LT_PREDICATE], LT_IRI));
}

/* Gives up on a row whose source has no document, unless it is known that nothing matches. */
static void check_absence(const lt_matcher *m, lt_id source, lt_finding found)
{
    const lt_term *term = lt_ref_term(lt_run_decode(m->run, source));
    if (term->kind == LT_LITERAL)
        lt_run_stop(m->run, LT_REASON_LITERAL, "?%.*s is a literal, which has no document",
                    LT_STR_ARG(m->pattern.source->text));

    /* That the endpoint has nothing on an IRI does not mean that nothing links to it. */
    if (found == LT_OUT_OF_REACH || m->sought.direction == LT_INCOMING || m->named_document)
        lt_run_stop(m->run, LT_REASON_NOT_ALLOWED, "<%.*s> may not be fetched",
                    LT_STR_ARG(term->text));
}

/* Counts a look-up for each hundred triples of a predicate that no row has read before. */
static void count_pages(const lt_matcher *m)
{
    uint64_t *counted = lt_number_map_put(&m->run->looked_up, m->sought.document);
    uint64_t pages = (m->cursor.next - m->opened.next - 1) / LT_TRIPLES_PER_LOOK_UP + 1;
    if (pages > *counted)
        count_look_ups(m->run, pages - *counted);
    *counted = LT_MAX(*counted, pages);
}

/* Chooses whose links answer the row, and looks them up. */
static lt_finding aim(lt_matcher *m)
{
    lt_run *run = m->run;
    lt_id source = m->constant_source ? m->constant_source : m->row[m->pattern.source->variable];
    if (!source)
        lt_run_stop(run, LT_REASON_UNBOUND, "?%.*s is unbound where it must be looked up",
                    LT_STR_ARG(m->pattern.source->text));

    /* The subject's document will do where the object has none, and is quicker than a literal's.
     * Only it knows a blank node. */
    lt_id subject = m->ids[LT_SUBJECT];
    m->sought.direction = m->pattern.direction;
    if (subject && source != subject && !m->named_document &&
        (lt_run_is_kind(run, subject, LT_BLANK) || lt_run_is_kind(run, source, LT_LITERAL) ||
         has_no_document(lt_run_look_up(run, source)))) {
        source = subject;
        m->sought.direction = LT_OUTGOING;
    }
    if (m->may_match_own || (m->pattern.by_predicate && source != subject))
        check_coverage(m, source);
    lt_finding found = lt_run_look_up(run, source);
    if (has_no_document(found))
        check_absence(m, source, found);
    else if (run->store->has_gaps &&
             lt_store_is_incomplete(run->store, lt_ref_term(lt_run_decode(run, source))))
        lt_run_stop(run, LT_REASON_BAD_DOCUMENT,
                    "%s lacks lines of its dump that this query may need", run->store->name);
    m->sought.document = lt_run_identity(run, source);
    m->sought.named_document = m->named_document;
    return found;
}

/* Whether a literal of the data is a form of the row's object. */
static bool fits_object(const lt_matcher *m, lt_id found)
{
    lt_run *run = m->run;
    lt_id object = m->ids[LT_OBJECT];
    if (found == lt_run_identity(run, object))
        return true;
    if (!m->constants[LT_OBJECT])
        return lt_run_same(run, found, object);
    if (lt_run_class(run, found) != lt_run_class(run, object))
        return false;

    /* A constant does not show in the answer, so any form of its value will do. */
    lt_ref form = lt_run_decode(run, found);
    lt_run_vet(run, form);
    lt_run_consult_on_pair(run, LT_ON_SEEKING, form, lt_run_decode(run, object));
    return true;
}

/* Says how many scans a row takes whose object is a literal. */
static uint64_t seek_literal(lt_matcher *m, lt_finding found)
{
    lt_run *run = m->run;
    lt_id *object = &m->sought.quad.ids[LT_OBJECT];
    bool is_looked_up =
        found == LT_INDEXED && !m->named_document && m->sought.direction == LT_INCOMING;
    if (is_looked_up && lt_run_type(run, *object).datatype.len)
        lt_run_vet(run, lt_run_decode(run, m->ids[LT_OBJECT]));
    if (lt_id_is_in_store(*object) && lt_store_is_alone(run->store, *object))
        return 1;
    *object = LT_NO_ID;
    m->by_class = !is_looked_up;
    if (m->by_class)
        return 1;
    m->forms = lt_store_find_alike(run->store, lt_ref_term(lt_run_decode(run, m->ids[LT_OBJECT])));
    m->first_form = LT_NO_ID;
    return m->forms.count;
}

static bool has_same_terms(const lt_matcher *m, const lt_id *row)
{
    for (int place = 0; place < m->places; place++)
        if (!m->constants[place] && m->ids[place] != row[m->pattern.terms[place]->variable])
            return false;
    return true;
}

static void rewind_scan(lt_matcher *m)
{
    m->cursor = m->opened;
    m->before = m->last = (lt_quad){0};
}

void lt_matcher_start(lt_matcher *m, const lt_id *row)
{
    lt_run *run = m->run;
    lt_run_work(run, 1);
    m->row = row;
    if (m->can_rewind && has_same_terms(m, row)) {
        rewind_scan(m);
        return;
    }
    m->can_rewind = false;
    m->scan = m->scan_count = m->forms.count = 0;
    m->cursor.next = m->cursor.end;
    m->by_class = false;
    if (!bind_places(m))
        return;
    lt_finding found = aim(m);
    run->waiting += found == LT_DOCUMENT_COMING;
    if (found != LT_INDEXED && found != LT_DOCUMENT_READY)
        return;
    m->scan_count = lt_run_is_kind(run, m->ids[LT_OBJECT], LT_LITERAL) ? seek_literal(m, found) : 1;
    m->is_indexed = found == LT_INDEXED;
    m->both_ends = m->named_document && m->is_indexed;
    m->scan_count += m->both_ends;
}

static void check_store(lt_run *run)
{
    if (run->allowance.failure)
        lt_run_stop(run, run->allowance.failure, "%s", run->outcome->error.message);
    if (!run->allowance.memory_left)
        lt_run_charge(run, 1);
}

static lt_cursor open_cursor(lt_run *run, const lt_quad_pattern *pattern)
{
    lt_run_work(run, LT_SEEK_STEPS);
    for (int place = 0; place < LT_QUAD_PLACES; place++)
        if (pattern->quad.ids[place] >= LT_FIRST_FREE_ID)
            return (lt_cursor){0};
    lt_cursor cursor = lt_cursor_open(run->store, pattern);
    check_store(run);
    return cursor;
}

static void open_scan(lt_matcher *m, uint64_t scan)
{
    lt_quad_pattern pattern = m->sought;
    if (m->both_ends) {
        lt_id *end = &pattern.quad.ids[scan == 0 ? LT_SUBJECT : LT_OBJECT];
        if (*end && *end != pattern.document)
            return;
        *end = pattern.document;
    }
    lt_id form = m->forms.first + scan;
    if (m->forms.count)
        pattern.quad.ids[LT_OBJECT] = pattern.document = form;
    lt_cursor cursor = open_cursor(m->run, &pattern);
    if (m->forms.count && (!lt_cursor_count(&cursor) || !fits_object(m, form)))
        return;
    m->opened = cursor;
    m->can_rewind = m->is_indexed && m->scan_count == 1 && !m->forms.count;
    rewind_scan(m);
    m->may_meet_twins = !pattern.quad.ids[LT_OBJECT] && lt_cursor_count(&cursor) > 1;
    if (m->forms.count && !m->first_form)
        m->first_form = form;
}

/* Two forms of one literal under one subject and predicate, in one graph, are one triple at the
 * endpoint. */
static bool is_twin(lt_matcher *m, const lt_quad *quad)
{
    lt_run *run = m->run;
    m->group += quad->ids[LT_SUBJECT] != m->last.ids[LT_SUBJECT] ||
                quad->ids[LT_PREDICATE] != m->last.ids[LT_PREDICATE];
    m->last = *quad;
    lt_id object = quad->ids[LT_OBJECT];
    if (lt_store_is_alone(run->store, object))
        return false;
    lt_id graph = m->pattern.graphs->merges ? LT_NO_ID : quad->ids[LT_IN_GRAPH];
    lt_id key[] = {lt_run_class(run, object), graph};
    uint64_t *group =
        lt_number_map_put(&m->groups, lt_str_hash((lt_str){(const char *)key, sizeof key}, 0));
    if (!*group)
        lt_run_charge(run, LT_NUMBER_ENTRY_BYTES);
    bool seen = *group == m->group;
    *group = m->group;
    if (seen)
        lt_run_consult_on(run, LT_ON_MERGING, lt_run_decode(run, object));
    return seen;
}

static bool is_in_graphs(const lt_matcher *m, const lt_quad *quad)
{
    lt_id graph = quad->ids[LT_IN_GRAPH];
    return lt_graph_set_has(m->pattern.graphs, graph) && (graph || m->places == LT_PLACE_COUNT);
}

static bool has_quad(const lt_matcher *m, lt_cursor *cursor)
{
    for (lt_quad quad; lt_cursor_next(cursor, &quad); lt_run_work(m->run, 1))
        if (is_in_graphs(m, &quad))
            return true;
    return false;
}

/* The same, seen from the literal: whether the subject has also an earlier form of it. */
static bool has_earlier_twin(const lt_matcher *m, const lt_quad *quad)
{
    lt_run *run = m->run;
    lt_quad_pattern pattern = {.quad = *quad, .direction = LT_INCOMING};
    if (m->pattern.graphs->merges)
        pattern.quad.ids[LT_IN_GRAPH] = LT_NO_ID;
    for (lt_id form = m->first_form; form < quad->ids[LT_OBJECT]; form++) {
        pattern.quad.ids[LT_OBJECT] = pattern.document = form;
        lt_cursor cursor = open_cursor(run, &pattern);
        if (has_quad(m, &cursor) &&
            lt_run_class(run, form) == lt_run_class(run, m->ids[LT_OBJECT])) {
            lt_run_consult_on(run, LT_ON_MERGING, lt_run_decode(run, form));
            return true;
        }
    }
    return false;
}

static bool fits(lt_matcher *m, const lt_quad *quad)
{
    if (!is_in_graphs(m, quad))
        return false;
    if (m->pattern.graphs->merges) {
        bool is_repeat = memcmp(quad, &m->before, LT_PLACE_COUNT * sizeof(lt_id)) == 0;
        m->before = *quad;
        if (is_repeat)
            return false;
    }
    if (m->forms.count)
        return !has_earlier_twin(m, quad);
    /* The first of the two scans has had a triple with the term at both ends. */
    if (m->both_ends && m->scan == m->scan_count && quad->ids[LT_SUBJECT] == m->sought.document)
        return false;
    if (m->may_meet_twins && is_twin(m, quad))
        return false;
    return !m->by_class || fits_object(m, quad->ids[LT_OBJECT]);
}

/* A long IRI may be another term in the endpoint, whether or not it is ever decoded. A pack that
 * has one has gaps. */
static void check_length(lt_run *run, lt_id id)
{
    lt_term term;
    if (lt_store_term(run->store, id, &term) && term.kind == LT_IRI &&
        term.text.len > LT_LONGEST_SURE_IRI) {
        lt_run_decode(run, id);
        lt_run_stop(run, LT_REASON_BAD_DOCUMENT, "%s has an IRI that the store may have shortened",
                    run->store->name);
    }
}

static void extend(const lt_matcher *m, const lt_quad *quad, lt_rows *output)
{
    lt_id *row = lt_rows_add(m->run, output, m->row);
    for (int place = 0; place < m->places; place++) {
        if (m->ids[place])
            continue;
        /* A variable may stand twice in the pattern. */
        lt_id *cell = &row[m->pattern.terms[place]->variable];
        if (*cell && *cell != quad->ids[place]) {
            lt_rows_drop_last(output);
            return;
        }
        *cell = quad->ids[place];
        if (m->run->store->has_gaps)
            check_length(m->run, *cell);
    }
    m->run->outcome->matched = true;
}

bool lt_matcher_extend(lt_matcher *m, lt_rows *output, size_t most)
{
    for (;;) {
        while (!lt_cursor_count(&m->cursor)) {
            if (m->scan == m->scan_count)
                return false;
            open_scan(m, m->scan++);
        }
        if (output->count >= most)
            return true;
        lt_quad quads[QUADS_AT_ONCE];
        size_t wanted = LT_MIN(most - output->count, QUADS_AT_ONCE);
        lt_run_work(m->run, LT_MIN(wanted, lt_cursor_count(&m->cursor)));
        size_t count = lt_cursor_read(&m->cursor, quads, wanted);
        check_store(m->run);
        if (m->pattern.by_predicate && !m->ids[LT_SUBJECT] && !m->ids[LT_OBJECT])
            count_pages(m);
        for (size_t i = 0; i < count; i++)
            if (fits(m, &quads[i]))
                extend(m, &quads[i], output);
    }
}

bool lt_matcher_extend_all(lt_matcher *m, const lt_id *row, lt_rows *output)
{
    size_t waiting = m->run->waiting;
    lt_matcher_start(m, row);
    lt_matcher_extend(m, output, SIZE_MAX);
    return m->run->waiting == waiting;
}
