#include "eval/match.h"

#include "eval/decline.h"

/* Steps for asking for a document, and for finding a stretch of links in it. */
enum { LOOK_UP_STEPS = 16, SEEK_STEPS = 4 };

typedef struct {
    lt_run *run;
    const lt_step *step;
    const lt_term *terms[LT_PLACE_COUNT];
    lt_ref constants[LT_PLACE_COUNT]; /* LT_UNBOUND for a variable */
    lt_ref source_constant;           /* likewise, for the term whose document answers */
    bool whole_document; /* SERVICE names a document that is at neither end of the pattern */
    lt_rows *output;
} matcher;

/* A row's view of the pattern. */
typedef struct {
    const lt_ref *row;
    lt_ref ids[LT_PLACE_COUNT]; /* the pattern's terms, as far as they are bound */
    lt_ref source;              /* whose document answers it */
    const lt_document *document;
    lt_direction direction;
} probe;

const lt_document *lt_run_look_up(lt_run *run, lt_ref id)
{
    lt_interned *interned = lt_run_interned(run, id);
    if (interned->looked_up)
        return interned->document;

    lt_source *source = run->traversal->source;
    lt_run_work(run, LOOK_UP_STEPS);
    interned->document = source->look_up(source, &interned->operand.term);
    interned->looked_up = true;
    if (!run->allowance.memory_left)
        lt_run_charge(run, 1);

    size_t most = run->traversal->budget.lookups;
    if (interned->document && (size_t)++run->outcome->lookups > most)
        lt_run_stop(run, LT_REASON_LOOKUPS, "it needs more than %zu look-ups", most);
    return interned->document;
}

/* Gives up on a row whose source has no document, unless it is known that nothing matches. */
static void check_absence(const matcher *m, const probe *p)
{
    lt_run *run = m->run;
    const lt_term *term = lt_run_term(run, p->source);
    if (term->kind == LT_LITERAL)
        lt_run_stop(run, LT_REASON_LITERAL, "?%.*s is a literal, which has no document",
                    LT_STR_ARG(m->step->source->text));

    /* That the endpoint has nothing on an IRI does not mean that nothing links to it. */
    const lt_source *source = run->traversal->source;
    if (p->direction == LT_INCOMING || m->whole_document || term->kind != LT_IRI ||
        !source->is_undescribed(source, term->text))
        lt_run_stop(run, LT_REASON_NOT_ALLOWED, "<%.*s> may not be fetched",
                    LT_STR_ARG(term->text));
}

/* Fills in the row's terms. False if no triple has such terms. */
static bool bind_places(const matcher *m, probe *p)
{
    lt_run *run = m->run;
    for (lt_place place = 0; place < LT_PLACE_COUNT; place++) {
        lt_ref constant = m->constants[place];
        p->ids[place] = constant ? constant : p->row[m->terms[place]->variable];
        if (!p->ids[place] && (m->step->loose_join & 1U << place))
            lt_run_consult_on(run, LT_ON_UNBOUND_JOIN, LT_UNBOUND);
    }
    lt_ref predicate = p->ids[LT_PREDICATE];
    return !lt_run_is_kind(run, p->ids[LT_SUBJECT], LT_LITERAL) &&
           (!predicate || lt_run_is_kind(run, predicate, LT_IRI));
}

/* Finds the row's document, and asks for it. False if the row cannot match. */
static bool aim(const matcher *m, const lt_ref *row, probe *p)
{
    lt_run *run = m->run;
    const lt_step *step = m->step;
    *p = (probe){.row = row, .direction = step->direction};
    if (!bind_places(m, p))
        return false;

    p->source = m->source_constant ? m->source_constant : row[step->source->variable];
    if (!p->source)
        lt_run_stop(run, LT_REASON_UNBOUND, "?%.*s is unbound where it must be looked up",
                    LT_STR_ARG(step->source->text));

    /* The subject's document will do where the object has none, and is quicker than a literal's.
     * Only it knows a blank node. */
    lt_ref subject = p->ids[LT_SUBJECT];
    if (subject && !m->whole_document &&
        (lt_run_is_kind(run, subject, LT_BLANK) || lt_run_is_kind(run, p->source, LT_LITERAL) ||
         !lt_run_look_up(run, p->source))) {
        p->source = subject;
        p->direction = LT_OUTGOING;
    }
    p->document = lt_run_look_up(run, p->source);
    if (!p->document)
        check_absence(m, p);
    return p->document != NULL;
}

/* The links of a term in one direction; for LT_NO_KEY, all of the document's. */
static uint64_t degree(const lt_document *document, lt_key key, lt_direction direction)
{
    return document->methods->links(document, direction, &(lt_link){key, LT_NO_KEY, LT_NO_KEY})
        .count;
}

/* A document must be about what it was asked for. */
static void check_document(const matcher *m, const probe *p)
{
    lt_run *run = m->run;
    const lt_document *document = p->document;
    if (document->incomplete ||
        (document->blanks_incomplete && lt_run_is_kind(run, p->source, LT_BLANK)))
        lt_run_stop(run, LT_REASON_BAD_DOCUMENT,
                    "%s lacks lines of its dump that this query may need", document->name);
    if (m->whole_document || document->whole_graph)
        return;

    lt_key key = lt_run_key_in(run, document, p->source);
    if (lt_run_is_kind(run, p->source, LT_BLANK) && !degree(document, key, p->direction))
        lt_run_stop(run, LT_REASON_BLANK_NODE, "%s does not describe its blank node",
                    document->name);
    if (key == LT_NO_KEY && degree(document, LT_NO_KEY, LT_OUTGOING))
        lt_run_stop(run, LT_REASON_BAD_DOCUMENT, "%s does not mention <%.*s>", document->name,
                    LT_STR_ARG(lt_run_term(run, p->source)->text));
}

/* Blank nodes of different documents stay apart, but the endpoint would know one that two of them
 * share. So a document must own its blank node: reach it from its own side, by its only link. */
static void check_blank(const matcher *m, const probe *p, lt_ref id, lt_place place)
{
    lt_run *run = m->run;
    if (p->document->whole_graph || run->profile->own_answers || !lt_run_is_kind(run, id, LT_BLANK))
        return;
    bool owned = place == LT_OBJECT && p->direction == LT_OUTGOING &&
                 degree(p->document, lt_run_interned(run, id)->key, LT_INCOMING) == 1;
    if (!owned)
        lt_run_stop(run, LT_REASON_BLANK_NODE, "%s has a blank node that others may share",
                    p->document->name);
}

/* Two forms of one literal under one subject and predicate are one triple at the endpoint. */
static bool is_twin(lt_run *run, lt_ref object)
{
    lt_interned *class = lt_run_interned(run, lt_run_class(run, object));
    bool seen = class->stamp == run->stamp;
    if (seen)
        lt_run_consult_on(run, LT_ON_MERGING, object);
    class->stamp = run->stamp;
    return seen;
}

/* Literals are compared by id, since one has several forms; all else by key. */
static bool is_sought_by_key(const matcher *m, const probe *p, lt_place place)
{
    return p->ids[place] && !lt_run_is_kind(m->run, p->ids[place], LT_LITERAL);
}

/* Whether a literal of the data matches the object that the row has. */
static bool fits_object(const matcher *m, const probe *p, lt_ref found)
{
    lt_run *run = m->run;
    lt_ref object = p->ids[LT_OBJECT];
    if (!m->constants[LT_OBJECT] || found == object)
        return lt_run_same(run, found, object);
    if (lt_run_class(run, found) != lt_run_class(run, object))
        return false;

    /* A constant does not show in the answer, so any form of its value will do. */
    lt_run_vet(run, found);
    lt_run_consult_on_pair(run, LT_ON_SEEKING, found, object);
    return true;
}

/* Adds the row as a triple that fits it extends it. */
static void extend(const matcher *m, const probe *p, const lt_key keys[LT_PLACE_COUNT],
                   lt_ref object)
{
    lt_run *run = m->run;
    lt_ref *row = lt_rows_add(run, m->output, p->row);
    for (lt_place place = 0; place < LT_PLACE_COUNT; place++) {
        if (p->ids[place])
            continue;
        lt_ref found = place == LT_OBJECT ? object : lt_run_import(run, p->document, keys[place]);

        /* A variable may stand twice in the pattern. */
        lt_ref *cell = &row[m->terms[place]->variable];
        if (*cell && *cell != found) {
            lt_rows_drop_last(m->output);
            return;
        }
        check_blank(m, p, found, place);
        *cell = found;
    }
    run->outcome->matched = true;
}

static void extend_if_fit(const matcher *m, const probe *p, const lt_key keys[LT_PLACE_COUNT])
{
    lt_run *run = m->run;
    if (is_sought_by_key(m, p, LT_OBJECT)) {
        extend(m, p, keys, p->ids[LT_OBJECT]);
        return;
    }
    lt_ref found = lt_run_import(run, p->document, keys[LT_OBJECT]);
    if (lt_run_is_kind(run, found, LT_LITERAL) && is_twin(run, found))
        return;
    if (!p->ids[LT_OBJECT] || fits_object(m, p, found))
        extend(m, p, keys, found);
}

/* The keys that a triple must have, with LT_NO_KEY for any. False if the document lacks a term. */
static bool find_keys(const matcher *m, const probe *p, lt_key wanted[LT_PLACE_COUNT])
{
    for (lt_place place = 0; place < LT_PLACE_COUNT; place++) {
        wanted[place] = LT_NO_KEY;
        if (!is_sought_by_key(m, p, place))
            continue;
        wanted[place] = lt_run_key_in(m->run, p->document, p->ids[place]);
        if (wanted[place] == LT_NO_KEY)
            return false;
    }
    return true;
}

static bool has_keys(const lt_key keys[LT_PLACE_COUNT], const lt_key wanted[LT_PLACE_COUNT])
{
    for (lt_place place = 0; place < LT_PLACE_COUNT; place++)
        if (wanted[place] != LT_NO_KEY && keys[place] != wanted[place])
            return false;
    return true;
}

/* Extends the row by the triples with these keys, but for those of one subject. */
static void scan(const matcher *m, const probe *p, const lt_key wanted[LT_PLACE_COUNT], lt_key but)
{
    lt_run *run = m->run;
    const lt_document *document = p->document;

    /* With both ends known a subject has fewer links to search, if this document has them all. */
    bool from_object =
        wanted[LT_OBJECT] != LT_NO_KEY && (wanted[LT_SUBJECT] == LT_NO_KEY ||
                                           (p->direction == LT_INCOMING && !document->whole_graph));
    lt_place near = from_object ? LT_OBJECT : LT_SUBJECT;
    lt_place far = from_object ? LT_SUBJECT : LT_OBJECT;
    lt_links links =
        document->methods->links(document, from_object ? LT_INCOMING : LT_OUTGOING,
                                 &(lt_link){wanted[near], wanted[LT_PREDICATE], wanted[far]});
    lt_run_work(run, SEEK_STEPS + links.count);

    lt_link before = {LT_NO_KEY, LT_NO_KEY, LT_NO_KEY};
    for (uint64_t i = 0; i < links.count; i++) {
        lt_link link = document->methods->link(document, &links, i);
        if (link.near != before.near || link.predicate != before.predicate)
            run->stamp++;
        before = link;

        lt_key keys[LT_PLACE_COUNT];
        keys[near] = link.near;
        keys[LT_PREDICATE] = link.predicate;
        keys[far] = link.far;
        if (has_keys(keys, wanted) && keys[LT_SUBJECT] != but)
            extend_if_fit(m, p, keys);
    }
}

/* SERVICE names a term, and its document is the triples that have it at either end. */
static void scan_both_ends(const matcher *m, const probe *p, const lt_key wanted[LT_PLACE_COUNT])
{
    lt_key key = lt_run_key_in(m->run, p->document, p->source);
    if (key == LT_NO_KEY)
        return;
    if (wanted[LT_SUBJECT] == LT_NO_KEY || wanted[LT_SUBJECT] == key)
        scan(m, p, (lt_key[]){key, wanted[LT_PREDICATE], wanted[LT_OBJECT]}, LT_NO_KEY);
    if (wanted[LT_OBJECT] == LT_NO_KEY || wanted[LT_OBJECT] == key)
        scan(m, p, (lt_key[]){wanted[LT_SUBJECT], wanted[LT_PREDICATE], key}, key);
}

/* Whether a link to one form of a literal also goes to a form with a lower key. */
static bool has_earlier_twin(const matcher *m, const probe *p, lt_key first, const lt_link *link)
{
    lt_run *run = m->run;
    const lt_document *document = p->document;
    for (lt_key key = first; key < link->near; key++) {
        lt_run_work(run, SEEK_STEPS);
        if (!document->methods
                 ->links(document, LT_INCOMING, &(lt_link){key, link->predicate, link->far})
                 .count)
            continue;
        lt_ref twin = lt_run_import(run, document, key);
        if (lt_run_class(run, twin) == lt_run_class(run, p->source)) {
            lt_run_consult_on(run, LT_ON_MERGING, twin);
            return true;
        }
    }
    return false;
}

/* Extends the row by the subjects that have any form of its literal. */
static void scan_literal(const matcher *m, const probe *p, lt_key predicate)
{
    lt_run *run = m->run;
    const lt_document *document = p->document;
    lt_run_vet(run, p->source);
    lt_keys alike = document->methods->find_alike(document, lt_run_term(run, p->source));
    lt_key first_fit = LT_NO_KEY;
    for (lt_key key = alike.first; key < alike.first + alike.count; key++) {
        lt_links links =
            document->methods->links(document, LT_INCOMING, &(lt_link){key, predicate, LT_NO_KEY});
        lt_run_work(run, SEEK_STEPS);
        if (!links.count || !fits_object(m, p, lt_run_import(run, document, key)))
            continue;
        lt_run_work(run, links.count);
        first_fit = LT_MIN(first_fit, key);
        for (uint64_t i = 0; i < links.count; i++) {
            lt_link link = document->methods->link(document, &links, i);
            if (!has_earlier_twin(m, p, first_fit, &link))
                extend(m, p, (lt_key[]){link.far, link.predicate, key}, p->source);
        }
    }
}

static void match_row(const matcher *m, const probe *p)
{
    lt_key wanted[LT_PLACE_COUNT];
    check_document(m, p);
    if (!find_keys(m, p, wanted))
        return;
    if (m->whole_document && p->document->stands_for_many)
        scan_both_ends(m, p, wanted);
    else if (lt_run_is_kind(m->run, p->source, LT_LITERAL))
        scan_literal(m, p, wanted[LT_PREDICATE]);
    else
        scan(m, p, wanted, LT_NO_KEY);
}

static matcher make_matcher(lt_run *run, const lt_step *step)
{
    matcher m = {.run = run, .step = step, .terms = {step->subject, step->predicate, step->object}};
    for (lt_place place = 0; place < LT_PLACE_COUNT; place++)
        if (m.terms[place]->kind != LT_VARIABLE)
            m.constants[place] = lt_run_intern(run, m.terms[place]);
    lt_run_vet(run, m.constants[LT_OBJECT]);
    if (step->source->kind != LT_VARIABLE)
        m.source_constant = lt_run_intern(run, step->source);
    m.whole_document =
        !lt_term_equal(step->source, step->subject) && !lt_term_equal(step->source, step->object);
    return m;
}

lt_rows *lt_run_match(lt_run *run, const lt_step *step, const lt_rows *input)
{
    matcher m = make_matcher(run, step);
    probe p;

    /* Every row asks for its document before any is matched, so that they share a wave. */
    bool ready = true;
    lt_run_work(run, input->count);
    for (size_t i = 0; i < input->count; i++)
        if (aim(&m, lt_rows_at(input, i), &p) && !p.document->ready)
            ready = false;
    if (!ready)
        return NULL;

    m.output = lt_rows_make(run, input->width);
    lt_rows_reserve(run, m.output, input->count);
    for (size_t i = 0; i < input->count; i++)
        if (aim(&m, lt_rows_at(input, i), &p))
            match_row(&m, &p);
    return m.output;
}
