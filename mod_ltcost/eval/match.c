/* Matches a triple pattern against the documents that its solutions lead to. */
#include "eval/run.h"

enum { SUBJECT, PREDICATE, OBJECT };

typedef struct {
    lt_run *run;
    const lt_step *step;
    const lt_term *terms[3];
    lt_id constants[3], source_constant;
    bool whole_document; /* SERVICE names a document that is at neither end of the pattern */
    lt_rows *output;
} matcher;

/* A row's view of the pattern: its bound terms, and the document that answers it. */
typedef struct {
    const lt_id *row;
    lt_id ids[3];
    lt_id source;
    lt_direction direction;
} probe;

lt_source *lt_run_look_up(lt_run *run, lt_id iri)
{
    lt_known *known = lt_run_term(run, iri);
    if (known->source || known->outside)
        return known->source;
    lt_run_charge(run, 4 * known->term.text.len + 512);
    lt_run_work(run, 16);
    known->source = lt_library_want(&run->library, known->term.text);
    known->outside = !known->source;
    if (known->source && (size_t)++run->outcome->lookups > run->traversal->budget.lookups)
        lt_run_stop(run, LT_REASON_LOOKUPS, "it needs more than %zu look-ups",
                    run->traversal->budget.lookups);
    return known->source;
}

static bool is_kind(const matcher *m, lt_id id, lt_term_kind kind)
{
    return id && lt_run_term(m->run, id)->term.kind == kind;
}

static bool has_document(const matcher *m, lt_id id)
{
    return is_kind(m, id, LT_BLANK) ? lt_run_term(m->run, id)->source != NULL
                                    : is_kind(m, id, LT_IRI) && lt_run_look_up(m->run, id);
}

/* Finds the row's document, and asks for it. False if the row cannot match. */
static bool aim(const matcher *m, const lt_id *row, probe *p)
{
    lt_run *run = m->run;
    const lt_step *step = m->step;
    *p = (probe){.row = row, .direction = step->direction};
    for (int i = 0; i < 3; i++) {
        p->ids[i] = m->constants[i] ? m->constants[i] : row[m->terms[i]->variable];
        if (!p->ids[i] && run->virtuoso && (step->loose_join >> i & 1))
            lt_run_stop(run, LT_REASON_UNBOUND, "?%.*s is unbound in a join",
                        LT_STR_ARG(m->terms[i]->text));
    }
    lt_id subject = p->ids[SUBJECT];
    if (is_kind(m, subject, LT_LITERAL) ||
        (p->ids[PREDICATE] && !is_kind(m, p->ids[PREDICATE], LT_IRI)))
        return false;
    p->source = m->source_constant ? m->source_constant : row[step->source->variable];
    if (!p->source)
        lt_run_stop(run, LT_REASON_UNBOUND, "?%.*s is unbound where it must be looked up",
                    LT_STR_ARG(step->source->text));
    /* The subject's document will do where the object has none; and only it knows a blank node. */
    if (subject && !m->whole_document &&
        (is_kind(m, subject, LT_BLANK) || !has_document(m, p->source))) {
        p->source = subject;
        p->direction = LT_OUTGOING;
    }
    if (has_document(m, p->source))
        return true;
    if (is_kind(m, p->source, LT_LITERAL))
        lt_run_stop(run, LT_REASON_LITERAL, "?%.*s is a literal, which has no document",
                    LT_STR_ARG(step->source->text));
    /* That the endpoint has nothing on an IRI does not mean that nothing links to it. */
    if (!run->traversal->outside_is_empty || p->direction == LT_INCOMING || m->whole_document ||
        lt_access_covers(&run->traversal->access, lt_run_term(run, p->source)->term.text))
        lt_run_stop(run, LT_REASON_NOT_ALLOWED, "<%.*s> may not be fetched",
                    LT_STR_ARG(lt_run_term(run, p->source)->term.text));
    return false;
}

static size_t degree(const lt_source *source, uint32_t number, lt_direction direction)
{
    size_t count;
    lt_block_range(&source->document, direction, &(lt_row3){{number}}, 1, &count);
    return count;
}

static uint32_t number_in(const lt_source *source, const lt_known *known)
{
    if (known->term.kind == LT_BLANK)
        return known->source == source ? known->number : LT_NOT_IN_BLOCK;
    return lt_block_find(&source->document, &known->term, known->hash);
}

/* A document must be about what it was asked for. */
static void check_source(const matcher *m, const probe *p)
{
    lt_run *run = m->run;
    const lt_known *known = lt_run_term(run, p->source);
    const lt_source *source = known->source;
    if (m->whole_document || run->traversal->only_document)
        return;
    if (known->term.kind == LT_BLANK && !degree(source, known->number, p->direction))
        lt_run_stop(run, LT_REASON_BLANK_NODE, "%s does not describe its blank node",
                    source->target.url);
    if (source->document.triple_count && number_in(source, known) == LT_NOT_IN_BLOCK)
        lt_run_stop(run, LT_REASON_BAD_DOCUMENT, "%s does not mention <%.*s>", source->target.url,
                    LT_STR_ARG(known->term.text));
}

/* Blank nodes of different documents stay apart, but the endpoint would know one that two of them
 * share. So a document must own its blank node: reach it from its own side, by its only link. */
static void check_blank(const matcher *m, const probe *p, lt_id id, int place)
{
    const lt_known *known = lt_run_term(m->run, id);
    if (known->term.kind == LT_BLANK && m->run->traversal->stand_in != LT_OWN_ANSWER &&
        !m->run->traversal->only_document &&
        (place != OBJECT || p->direction != LT_OUTGOING ||
         degree(known->source, known->number, LT_INCOMING) != 1))
        lt_run_stop(m->run, LT_REASON_BLANK_NODE, "%s has a blank node that others may share",
                    known->source->target.url);
}

/* Two forms of one literal under one subject and predicate are one triple at the endpoint. */
static bool is_twin(const matcher *m, lt_id object)
{
    lt_run *run = m->run;
    lt_known *class = lt_run_term(run, lt_run_term(run, object)->class);
    bool seen = class->stamp == run->stamp;
    if (seen && run->virtuoso)
        lt_run_doubt(run, "whether another form of the same value is", object);
    class->stamp = run->stamp;
    return seen;
}

static void extend(const matcher *m, const probe *p, lt_source *source, const uint32_t numbers[3])
{
    lt_run *run = m->run;
    lt_id found[3] = {0};
    for (int i = OBJECT; i >= SUBJECT; i--) {
        if (p->ids[i] && !is_kind(m, p->ids[i], LT_LITERAL))
            continue;
        found[i] = lt_run_import(run, source, numbers[i]);
        if ((is_kind(m, found[i], LT_LITERAL) && is_twin(m, found[i])) ||
            (p->ids[i] && !lt_run_same(run, found[i], p->ids[i])))
            return;
    }
    lt_id *row = lt_rows_add(run, m->output, p->row);
    for (int i = 0; i < 3; i++) {
        if (p->ids[i])
            continue;
        /* A variable may stand twice in the pattern. */
        lt_id *cell = &row[m->terms[i]->variable];
        if (*cell && *cell != found[i]) {
            m->output->count--;
            return;
        }
        check_blank(m, p, *cell = found[i], i);
    }
}

static void match_row(const matcher *m, const probe *p)
{
    lt_run *run = m->run;
    lt_source *source = lt_run_term(run, p->source)->source;
    check_source(m, p);
    /* Literals are compared by id, since one has several forms. */
    uint32_t wanted[3] = {0};
    bool known[3];
    for (int i = 0; i < 3; i++) {
        known[i] = p->ids[i] && !is_kind(m, p->ids[i], LT_LITERAL);
        if (known[i] &&
            (wanted[i] = number_in(source, lt_run_term(run, p->ids[i]))) == LT_NOT_IN_BLOCK)
            return;
    }
    lt_direction order = known[OBJECT] && (!known[SUBJECT] || p->direction == LT_INCOMING)
                             ? LT_INCOMING
                             : LT_OUTGOING;
    int first = order == LT_OUTGOING ? SUBJECT : OBJECT, last = OBJECT - first;
    int prefix = !known[first] ? 0 : !known[PREDICATE] ? 1 : 2 + known[last];
    size_t count;
    const lt_row3 *triples = lt_block_range(
        &source->document, order, &(lt_row3){{wanted[first], wanted[PREDICATE], wanted[last]}},
        prefix, &count);
    lt_run_work(run, 4 + count);
    for (size_t t = 0; t < count; t++) {
        const uint32_t *terms = triples[t].terms,
                       numbers[3] = {terms[first], terms[PREDICATE], terms[last]};
        run->stamp += t == 0 || memcmp(terms, triples[t - 1].terms, 2 * sizeof *terms) != 0;
        bool fits = true;
        for (int i = 0; i < 3; i++)
            fits = fits && (!known[i] || numbers[i] == wanted[i]);
        if (fits)
            extend(m, p, source, numbers);
    }
}

lt_rows *lt_run_match(lt_run *run, const lt_step *step, const lt_rows *input)
{
    matcher m = {.run = run, .step = step, .terms = {step->subject, step->predicate, step->object}};
    for (int i = 0; i < 3; i++)
        if (m.terms[i]->kind != LT_VARIABLE)
            m.constants[i] = lt_run_intern(run, m.terms[i]);
    if (run->virtuoso && m.constants[OBJECT])
        lt_virtuoso_check(run, m.constants[OBJECT]);
    if (step->source->kind != LT_VARIABLE)
        m.source_constant = lt_run_intern(run, step->source);
    m.whole_document =
        !lt_term_equal(step->source, step->subject) && !lt_term_equal(step->source, step->object);

    probe p;
    bool ready = true;
    lt_run_work(run, input->count);
    for (size_t i = 0; i < input->count; i++)
        if (aim(&m, lt_rows_at(input, i), &p))
            ready &= lt_run_term(run, p.source)->source->ready;
    if (!ready)
        return NULL;
    m.output = lt_rows_make(run, input->width);
    for (size_t i = 0; i < input->count; i++)
        if (aim(&m, lt_rows_at(input, i), &p))
            match_row(&m, &p);
    return m.output;
}
