/* N-Triples and N-Quads. serd is not used here: it refuses IRIs that Virtuoso loads, and cannot say
 * what a bad line names. */
#include "rdf/read.h"

#include <apr_lib.h>

#include "base/iri.h"
#include "base/utf8.h"
#include "rdf/escapes.h"
#include "rdf/loader.h"
#include "rdf/mask.h"

/* What a line may hold: the places of a triple, and then these. */
enum { DATATYPE = LT_PLACE_COUNT, GRAPH, PART_COUNT };

typedef struct {
    const lt_rdf_reader *reader;
    apr_pool_t *scratch;           /* for resolved IRIs; cleared for each line */
    lt_str rest;                   /* of the line */
    lt_buf decoded[PART_COUNT];    /* the parts that had escapes */
    const char *fault;             /* why the line is bad */
    lt_str written[PART_COUNT];    /* those parts as they are written; the others are empty */
    lt_str unresolved[PART_COUNT]; /* the IRIs before the base is applied */
    lt_str locale;                 /* a language tag with _, or empty */
    bool has_graph;
    lt_term graph;
} scanner;

static bool refuse(scanner *s, const char *fault)
{
    s->fault = fault;
    return false;
}

static bool comes(scanner *s, char c)
{
    while (s->rest.len && (s->rest.ptr[0] == ' ' || s->rest.ptr[0] == '\t'))
        s->rest = lt_str_after(s->rest, 1);
    return s->rest.len && s->rest.ptr[0] == c;
}

static lt_str take(scanner *s, size_t len)
{
    lt_str taken = {s->rest.ptr, len};
    s->rest = lt_str_after(s->rest, len);
    return taken;
}

/* Takes the text between brackets or quotes, and decodes it. */
static bool take_enclosed(scanner *s, lt_term_kind kind, int part, lt_str *text)
{
    char closer = kind == LT_IRI ? '>' : '"';
    lt_str inside = lt_str_after(s->rest, 1);
    const char *end = memchr(inside.ptr, closer, inside.len);
    bool has_escape = end && lt_str_has(lt_str_between(inside.ptr, end), '\\');
    if (has_escape) {
        size_t at = 0;
        while (at < inside.len && inside.ptr[at] != closer)
            at += inside.ptr[at] == '\\' ? 2 : 1;
        end = at < inside.len ? inside.ptr + at : NULL;
    }
    if (!end)
        return refuse(s,
                      kind == LT_IRI ? "an IRI has no closing >" : "a string has no closing quote");
    *text = lt_str_between(inside.ptr, end);
    take(s, text->len + 2);
    if (!has_escape)
        return true;
    s->written[part] = *text;
    s->decoded[part].len = 0;
    if (!lt_rdf_unescape(&s->decoded[part], *text, kind))
        return refuse(s, "an invalid escape");
    *text = lt_buf_str(&s->decoded[part]);
    return true;
}

static bool take_iri(scanner *s, int part, lt_str *iri)
{
    if (!comes(s, '<'))
        return refuse(s, "not a statement of N-Triples or N-Quads");
    if (!take_enclosed(s, LT_IRI, part, iri))
        return false;
    s->unresolved[part] = *iri;
    if (s->reader->base.len)
        *iri = lt_iri_resolve(s->scratch, s->reader->base, *iri);
    return true;
}

static bool is_in_label(char c)
{
    return (unsigned char)c >= 0x80 || apr_isalnum(c) || c == '_' || c == '-' || c == '.';
}

static bool take_label(scanner *s, int part, lt_str *label)
{
    take(s, 2);
    size_t len = 0;
    while (len < s->rest.len && is_in_label(s->rest.ptr[len]))
        len++;
    while (len && s->rest.ptr[len - 1] == '.')
        len--;
    if (!len)
        return refuse(s, "a blank node has no label");
    *label = take(s, len);
    if (lt_label_needs_mask(label->ptr[0])) {
        s->decoded[part].len = 0;
        lt_buf_putc(&s->decoded[part], 'B');
        lt_buf_add(&s->decoded[part], *label);
        *label = lt_buf_str(&s->decoded[part]);
    }
    return true;
}

/* Takes an IRI or a blank node. */
static bool take_node(scanner *s, int part, lt_term *term)
{
    bool blank = comes(s, '_') && lt_str_starts(s->rest, LT_STR("_:"));
    *term = (lt_term){.kind = blank ? LT_BLANK : LT_IRI};
    return blank ? take_label(s, part, &term->text) : take_iri(s, part, &term->text);
}

static bool take_literal(scanner *s, lt_term *term)
{
    *term = (lt_term){.kind = LT_LITERAL};
    if (!take_enclosed(s, LT_LITERAL, LT_OBJECT, &term->text))
        return false;
    if (lt_str_starts(s->rest, LT_STR("^^"))) {
        take(s, 2);
        return take_iri(s, DATATYPE, &term->datatype);
    }
    if (!lt_str_starts(s->rest, LT_STR("@")))
        return true;
    take(s, 1);
    size_t len = 0;
    while (len < s->rest.len &&
           (apr_isalnum(s->rest.ptr[len]) || lt_str_has(LT_STR("-_"), s->rest.ptr[len])))
        len++;
    term->language = take(s, len);
    if (lt_str_has(term->language, '_')) {
        s->locale = term->language;
        if (!lt_rdf_read_locale(&s->decoded[DATATYPE], &term->language))
            len = 0;
    }
    return (len && apr_isalpha(term->language.ptr[0])) || refuse(s, "an invalid language tag");
}

static bool take_subject_and_predicate(scanner *s, lt_term triple[3])
{
    triple[LT_PREDICATE] = (lt_term){.kind = LT_IRI};
    return take_node(s, LT_SUBJECT, &triple[LT_SUBJECT]) &&
           take_iri(s, LT_PREDICATE, &triple[LT_PREDICATE].text);
}

static bool take_statement(scanner *s, lt_term triple[3])
{
    memset(s->written, 0, sizeof s->written);
    s->locale.len = 0;
    if (!lt_utf8_valid(s->rest))
        return refuse(s, "invalid UTF-8");
    if (!take_subject_and_predicate(s, triple))
        return false;
    if (!(comes(s, '"') ? take_literal(s, &triple[LT_OBJECT])
                        : take_node(s, LT_OBJECT, &triple[LT_OBJECT])))
        return false;
    s->has_graph = comes(s, '<') || comes(s, '_');
    if (s->has_graph && !take_node(s, GRAPH, &s->graph))
        return false;
    if (!comes(s, '.'))
        return refuse(s, "the statement does not end with a dot");
    take(s, 1);
    return comes(s, '#') || !s->rest.len || refuse(s, "text after the statement");
}

static apr_status_t emit(const scanner *s, const lt_term triple[3], lt_error *error)
{
    const lt_rdf_reader *reader = s->reader;
    bool doubted = false;
    int last = s->has_graph && reader->quad_sink ? GRAPH : DATATYPE;
    for (int part = 0; part <= last; part++) {
        lt_term term = part == GRAPH      ? s->graph
                       : part == DATATYPE ? lt_term_iri(triple[LT_OBJECT].datatype)
                                          : triple[part];
        if (s->written[part].len)
            LT_TRY(lt_loader_check_escapes(reader, term.kind, s->written[part], &doubted, error));
        if (reader->base.len && term.kind == LT_IRI && term.text.len)
            LT_TRY(lt_loader_check_iri(reader, s->scratch, reader->base, s->unresolved[part],
                                       term.text, &doubted, error));
    }
    if (s->locale.len)
        LT_TRY(lt_loader_doubt(reader, LT_DOUBT_LOCALE_TAG, s->locale, NULL, error));
    return lt_loader_emit(reader, triple, s->has_graph ? &s->graph : NULL, doubted, error);
}

static apr_status_t touch(const scanner *s, lt_touch_kind kind, const lt_term *term,
                          lt_error *error)
{
    return s->reader->touch ? s->reader->touch(s->reader->context, kind, term, error) : APR_SUCCESS;
}

/* Quotes cannot be trusted in a bad line, so whatever looks like a node counts, wherever it is. */
static apr_status_t touch_nodes(scanner *s, lt_error *error)
{
    for (lt_str rest = s->rest; rest.len; rest = lt_str_after(rest, 1)) {
        lt_term node;
        if (rest.ptr[0] != '<' && !lt_str_starts(rest, LT_STR("_:")))
            continue;
        s->rest = rest;
        if (!take_node(s, LT_OBJECT, &node) || lt_str_has(node.text, '<'))
            return touch(s, LT_TOUCH_ANY_TERM, NULL, error);
        LT_TRY(touch(s, LT_TOUCH_TERM, &node, error));
    }
    return APR_SUCCESS;
}

static bool has_any(lt_str text, const char *bytes)
{
    for (; *bytes; bytes++)
        if (lt_str_has(text, *bytes))
            return true;
    return false;
}

/* Reports every term that a more forgiving loader could have found in a bad line. */
static apr_status_t touch_line(scanner *s, lt_str line, lt_error *error)
{
    lt_term triple[3];
    s->rest = line;
    if (lt_str_has(line, '\0'))
        return touch(s, LT_TOUCH_ANY_TERM, NULL, error);
    if (!has_any(line, "<>:")) /* such as the rest of a string that was broken over lines */
        return touch(s, LT_TOUCH_ANY_LITERAL, NULL, error);
    if (!take_subject_and_predicate(s, triple) || lt_str_has(triple[LT_SUBJECT].text, '<') ||
        lt_str_has(triple[LT_PREDICATE].text, '<'))
        return touch(s, LT_TOUCH_ANY_TERM, NULL, error);
    LT_TRY(touch(s, LT_TOUCH_TERM, &triple[LT_SUBJECT], error));

    bool is_node = comes(s, '<') || comes(s, '_');
    bool is_literal = s->rest.len && lt_str_has(LT_STR("\"'+-0123456789"), s->rest.ptr[0]);
    if (!is_node && !is_literal)
        return touch(s, LT_TOUCH_ANY_TERM, NULL, error);
    if (is_literal || has_any(s->rest, "\"',;"))
        LT_TRY(touch(s, LT_TOUCH_ANY_LITERAL, NULL, error));
    return touch_nodes(s, error);
}

static apr_status_t skip_line(scanner *s, const lt_input *input, lt_str line, lt_error *error)
{
    lt_error_set(error, "%s, line %" APR_UINT64_T_FMT ": %s", lt_input_name(input),
                 lt_input_line_number(input), s->fault);
    if (!s->reader->skip)
        return LT_BAD_LINE;
    s->reader->skip(s->reader->context, error);
    return touch_line(s, line, error);
}

apr_status_t lt_rdf_read_lines(const lt_rdf_reader *reader, apr_pool_t *pool, lt_input *input,
                               bool may_be_turtle, lt_error *error)
{
    scanner s = {.reader = reader};
    apr_pool_create(&s.scratch, pool);
    for (size_t i = 0; i < PART_COUNT; i++)
        s.decoded[i] = lt_buf_make(pool, LT_NO_LIMIT);
    lt_str line;
    for (apr_status_t status;
         (status = lt_input_line(input, LT_MAX_RDF_LINE, &line, error)) != APR_EOF;) {
        if (status == APR_ENOSPC && reader->skip) {
            reader->skip(reader->context, error);
            LT_TRY(touch(&s, LT_TOUCH_ANY_TERM, NULL, error));
            continue;
        }
        LT_TRY(status);
        s.rest = lt_str_trim(line);
        if (!s.rest.len || s.rest.ptr[0] == '#' || lt_str_is(s.rest, "\x1a"))
            continue;
        if (reader->base.len)
            apr_pool_clear(s.scratch);
        lt_term triple[3];
        if (take_statement(&s, triple)) {
            if (!s.has_graph || !reader->wants_graph ||
                reader->wants_graph(reader->context, &s.graph))
                LT_TRY(emit(&s, triple, error));
            continue;
        }
        lt_str following;
        LT_TRY(lt_input_peek(input, &following, error));
        if (may_be_turtle && lt_rdf_starts_turtle(pool, line, following)) {
            lt_input_unread_line(input);
            return lt_rdf_read_turtle(reader, pool, input, LT_TURTLE, error);
        }
        LT_TRY(skip_line(&s, input, line, error));
    }
    return APR_SUCCESS;
}
