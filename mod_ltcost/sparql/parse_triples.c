/* Triple patterns with their abbreviations, and property paths. */
#include "sparql/parser.h"

#define RDF_TERM(name)                                                                             \
    {                                                                                              \
        .kind = LT_IRI, .text = { LT_RDF name, sizeof(LT_RDF name) - 1 }                           \
    }
static const lt_term rdf_type = RDF_TERM("type"), rdf_first = RDF_TERM("first"),
                     rdf_rest = RDF_TERM("rest"), rdf_nil = RDF_TERM("nil");

/* A predicate or a path. */
typedef struct {
    const lt_term *term;
    const lt_path *path;
} verb_phrase;

static lt_path *parse_path(lt_parser *p, lt_path_kind kind);
static void parse_properties(lt_parser *p, const lt_term *subject, int start);

static lt_path *new_path(lt_parser *p, lt_path_kind kind, lt_path *parts)
{
    lt_path *path = apr_palloc(p->pool, sizeof *path);
    *path = (lt_path){.kind = kind, .parts = parts};
    return path;
}

static const lt_term *parse_predicate(lt_parser *p)
{
    if (lt_parser_take(p, LT_TOKEN_A))
        return &rdf_type;
    if (!lt_parser_at_iri(p))
        lt_parser_expected(p, "a predicate");
    return lt_parse_iri(p);
}

static lt_path *parse_link(lt_parser *p)
{
    lt_path *link = new_path(p, LT_PATH_LINK, NULL);
    link->iri = parse_predicate(p);
    if (++p->path_links > LT_MAX_PATTERNS)
        lt_parser_too_large(p, "patterns", LT_MAX_PATTERNS);
    return link;
}

static lt_path *parse_negated(lt_parser *p)
{
    lt_path *set = new_path(p, LT_PATH_NEGATED, NULL), **tail = &set->parts;
    bool bracketed = lt_parser_take(p, '(');
    if (bracketed && lt_parser_take(p, ')'))
        return set;
    do {
        *tail =
            lt_parser_take(p, '^') ? new_path(p, LT_PATH_INVERSE, parse_link(p)) : parse_link(p);
        tail = &(*tail)->next;
    } while (bracketed && lt_parser_take(p, '|'));
    if (bracketed)
        lt_parser_need(p, ')');
    return set;
}

static int parse_count(lt_parser *p, int absent)
{
    uint64_t count;
    if (p->token.kind != LT_TOKEN_INTEGER || !lt_str_to_size(p->token.value, &count))
        return absent;
    lt_parser_advance(p);
    return (int)LT_MIN(count, INT32_MAX);
}

static lt_path *parse_repeat(lt_parser *p, lt_path *path)
{
    int kind = p->token.kind;
    if (kind != '?' && kind != '*' && kind != '+' && !(kind == '{' && p->virtuoso))
        return path;
    lt_path *repeat = new_path(p, LT_PATH_REPEAT, path);
    repeat->min = kind == '+';
    repeat->max = kind == '?' ? 1 : -1;
    lt_parser_advance(p);
    if (kind == '{') {
        lt_parser_extension(p, p->token.start, "a counted path");
        repeat->min = parse_count(p, 0);
        repeat->max = lt_parser_take(p, ',') ? parse_count(p, -1) : repeat->min;
        lt_parser_need(p, '}');
    }
    return repeat;
}

static lt_path *parse_path_element(lt_parser *p)
{
    bool inverse = lt_parser_take(p, '^');
    lt_path *path;
    if (lt_parser_take(p, '!'))
        path = parse_negated(p);
    else if (p->token.kind == '(') {
        lt_parser_open(p, '(');
        path = parse_path(p, LT_PATH_ALTERNATIVE);
        lt_parser_close(p, ')');
    }
    else
        path = parse_link(p);
    path = parse_repeat(p, path);
    return inverse ? new_path(p, LT_PATH_INVERSE, path) : path;
}

/* Alternatives of sequences of elements. */
static lt_path *parse_path(lt_parser *p, lt_path_kind kind)
{
    bool sequence = kind == LT_PATH_SEQUENCE;
    lt_path *first = NULL, **tail = &first;
    do {
        *tail = sequence ? parse_path_element(p) : parse_path(p, LT_PATH_SEQUENCE);
        tail = &(*tail)->next;
    } while (lt_parser_take(p, sequence ? '/' : '|'));
    return first->next ? new_path(p, kind, first) : first;
}

/* Virtuoso's `expression` in a pattern. A blank node stands for its value. */
static const lt_term *parse_backquoted(lt_parser *p)
{
    lt_parser_extension(p, p->token.start, "an expression in backquotes");
    int patterns = p->query->pattern_count;
    lt_parser_open(p, '`');
    lt_parse_expression(p);
    lt_parser_close(p, '`');
    if (p->query->pattern_count != patterns)
        lt_parser_stop(p, LT_PARSE_BAD, p->previous_end, "a pattern inside backquotes");
    return lt_parser_variable(p, (lt_str){0});
}

static verb_phrase parse_verb(lt_parser *p, int *links)
{
    *links = 0;
    if (p->token.kind == LT_TOKEN_VARIABLE)
        return (verb_phrase){.term = lt_parse_variable(p)};
    if (!p->paths)
        return (verb_phrase){.term = parse_predicate(p)};
    int before = p->path_links;
    const lt_path *path = parse_path(p, LT_PATH_ALTERNATIVE);
    *links = LT_MAX(p->path_links - before - 1, 0);
    p->path_links = before;
    return path->kind == LT_PATH_LINK ? (verb_phrase){.term = path->iri}
                                      : (verb_phrase){.path = path};
}

static bool at_verb(const lt_parser *p)
{
    int kind = p->token.kind;
    return kind == LT_TOKEN_VARIABLE || kind == LT_TOKEN_A || lt_parser_at_iri(p) ||
           (p->paths && (kind == '^' || kind == '!' || kind == '('));
}

static void add_triple(lt_parser *p, const lt_term *subject, verb_phrase verb,
                       const lt_term *object, int start)
{
    lt_pattern *triple = lt_parser_end(p, lt_parser_begin(p, LT_TRIPLE));
    /* Virtuoso runs these predicates as functions; bif:contains is its text search. */
    if (verb.term && p->virtuoso && verb.term->kind == LT_IRI &&
        (lt_str_starts(verb.term->text, LT_STR("bif:")) ||
         lt_str_starts(verb.term->text, LT_STR("sql:")) ||
         lt_str_starts(verb.term->text, LT_STR("http://www.openlinksw.com/schemas/bif#"))))
        lt_parser_extension(p, p->previous_end, "a vendor function");
    triple->start = start;
    triple->subject = subject;
    triple->predicate = verb.term;
    triple->path = verb.path;
    triple->object = object;
    *p->tail = triple;
    p->tail = &triple->next;
    lt_parser_bind(p, subject);
    if (verb.term)
        lt_parser_bind(p, verb.term);
    lt_parser_bind(p, object);
}

static int offset_here(const lt_parser *p)
{
    return (int)(p->token.start - p->query->text.ptr);
}

/* Reads a node up to its contents. *open is the bracket of a node that has some, else 0. */
static const lt_term *begin_node(lt_parser *p, char *open)
{
    int kind = p->token.kind;
    *open = 0;
    if (kind == LT_TOKEN_VARIABLE)
        return lt_parse_variable(p);
    if (kind == LT_TOKEN_BLANK)
        return lt_parse_blank_label(p);
    if (kind == '`')
        return parse_backquoted(p);
    if (kind == '[' || kind == '(') {
        char close = kind == '[' ? ']' : ')';
        lt_parser_open(p, (char)kind);
        if (p->token.kind == close)
            lt_parser_close(p, close);
        else
            *open = (char)kind;
        return kind == '(' && !*open ? &rdf_nil : lt_parser_variable(p, (lt_str){0});
    }
    const lt_term *constant = lt_parse_constant(p);
    if (!constant)
        lt_parser_expected(p, "a variable, an IRI, a literal or a blank node");
    return constant;
}

static void finish_node(lt_parser *p, const lt_term *node, char open);

/* The triple that leads to a node goes before those inside it, as it is written before them. */
static void parse_object(lt_parser *p, const lt_term *subject, verb_phrase verb, int start)
{
    char open;
    const lt_term *object = begin_node(p, &open);
    add_triple(p, subject, verb, object, start);
    finish_node(p, object, open);
}

static void finish_node(lt_parser *p, const lt_term *node, char open)
{
    if (open == '[') {
        parse_properties(p, node, offset_here(p));
        lt_parser_close(p, ']');
    }
    else if (open == '(') {
        while (node != &rdf_nil) {
            int start = offset_here(p);
            parse_object(p, node, (verb_phrase){.term = &rdf_first}, start);
            const lt_term *rest =
                p->token.kind == ')' ? &rdf_nil : lt_parser_variable(p, (lt_str){0});
            add_triple(p, node, (verb_phrase){.term = &rdf_rest}, rest, start);
            node = rest;
        }
        lt_parser_close(p, ')');
    }
}

static void parse_properties(lt_parser *p, const lt_term *subject, int start)
{
    for (;; start = offset_here(p)) {
        int links;
        verb_phrase verb = parse_verb(p, &links);
        for (;; start = offset_here(p)) {
            /* Each link of a path becomes a step of the plan, for each object. */
            p->path_links += links;
            parse_object(p, subject, verb, start);
            lt_parser_skip_option(p);
            if (!lt_parser_take(p, ','))
                break;
        }
        if (p->token.kind != ';')
            return;
        while (lt_parser_take(p, ';'))
            continue;
        if (!at_verb(p))
            return;
    }
}

void lt_parse_triples(lt_parser *p)
{
    int start = offset_here(p);
    char open;
    const lt_term *subject = begin_node(p, &open);
    finish_node(p, subject, open);
    if (!open || at_verb(p))
        parse_properties(p, subject, start);
}

lt_pattern *lt_parse_template(lt_parser *p)
{
    lt_pattern *triples = NULL;
    p->tail = &triples;
    p->paths = false;
    while (p->token.kind != '}') {
        lt_parse_triples(p);
        if (!lt_parser_take(p, '.'))
            break;
    }
    p->tail = NULL;
    return triples;
}
