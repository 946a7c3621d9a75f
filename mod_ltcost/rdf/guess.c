#include "rdf/guess.h"

#include <apr_lib.h>

lt_syntax lt_syntax_find(lt_str name)
{
    static const struct {
        const char *name;
        lt_syntax syntax;
    } names[] = {{"ntriples", LT_LINES}, {"nt", LT_LINES},      {"nquads", LT_LINES},
                 {"nq", LT_LINES},       {"turtle", LT_TURTLE}, {"ttl", LT_TURTLE},
                 {"n3", LT_TURTLE},      {"rdfxml", LT_RDFXML}, {"rdf", LT_RDFXML},
                 {"xml", LT_RDFXML},     {"trig", LT_TRIG},     {"jsonld", LT_JSONLD},
                 {"json", LT_JSONLD}};
    for (size_t i = 0; i < LT_COUNT(names); i++)
        if (lt_str_equal_nocase(name, lt_str_of(names[i].name)))
            return names[i].syntax;
    return LT_ANY_SYNTAX;
}

/* The last extension that is not a compression's. */
static lt_str extension_of(const char *path)
{
    const char *slash = strrchr(path, '/');
    lt_str rest = lt_str_of(slash ? slash + 1 : path), last = LT_STR("");
    for (lt_str_cut(&rest, '.'); rest.len;) {
        lt_str extension = lt_str_cut(&rest, '.');
        if (!lt_str_is_among_nocase(extension, "gz bz2 xz zst zstd lz4 lzma"))
            last = extension;
    }
    return last;
}

static bool starts_nocase(lt_str text, lt_str start)
{
    text.len = LT_MIN(text.len, start.len);
    return lt_str_equal_nocase(text, start);
}

static bool looks_like_xml(lt_str head)
{
    head = lt_str_trim(head);
    if (lt_str_starts(head, LT_STR("<?xml")) || lt_str_starts(head, LT_STR("<!")))
        return true;
    lt_str tag = lt_str_cut(&head, '>');
    const char *declaration = lt_str_find(tag, LT_STR("xmlns"));
    return lt_str_starts(tag, LT_STR("<")) && declaration && apr_isspace(declaration[-1]);
}

static bool looks_like_html(lt_str head)
{
    head = lt_str_trim(head);
    return starts_nocase(head, LT_STR("<!DOCTYPE html")) || starts_nocase(head, LT_STR("<html>")) ||
           starts_nocase(head, LT_STR("<html "));
}

static bool looks_like_json(lt_str head)
{
    head = lt_str_trim(head);
    if (lt_str_starts(head, LT_STR("[")))
        head = lt_str_trim(lt_str_after(head, 1));
    return lt_str_starts(head, LT_STR("{")) &&
           lt_str_starts(lt_str_trim(lt_str_after(head, 1)), LT_STR("\""));
}

static bool looks_like_turtle(lt_str head)
{
    for (lt_str line; line = lt_str_trim(lt_str_cut(&head, '\n')), head.len || line.len;) {
        lt_str start = {line.ptr, LT_MIN(line.len, 7)};
        bool whole = head.len != 0;
        if (lt_str_starts(line, LT_STR("@")) || lt_str_equal_nocase(start, LT_STR("PREFIX ")) ||
            lt_str_equal_nocase(start, LT_STR("BASE <h")) || lt_str_starts(line, LT_STR("[")) ||
            (whole && line.len && line.ptr[0] != '#' && strchr(";,[", line.ptr[line.len - 1])) ||
            (line.len && lt_str_find(line, LT_STR("> a <")) && !lt_str_has(line, '"')))
            return true;
    }
    return false;
}

/* The length of the string that the text starts with, or of all the text if it does not end. */
static size_t string_length(lt_str text)
{
    bool is_long = text.len >= 3 && text.ptr[1] == text.ptr[0] && text.ptr[2] == text.ptr[0];
    lt_str quotes = {text.ptr, is_long ? 3 : 1};
    for (size_t at = quotes.len; at < text.len; at += text.ptr[at] == '\\' ? 2 : 1)
        if (lt_str_starts(lt_str_after(text, at), quotes))
            return at + quotes.len;
    return text.len;
}

/* Takes a term, a word or a mark of Turtle, roughly. It is empty at the end. */
static lt_str take_token(lt_str *rest)
{
    for (*rest = lt_str_trim(*rest); lt_str_starts(*rest, LT_STR("#")); *rest = lt_str_trim(*rest))
        while (rest->len && rest->ptr[0] != '\n' && rest->ptr[0] != '\r')
            *rest = lt_str_after(*rest, 1);
    size_t len = 0;
    if (rest->len && lt_str_has(LT_STR("{}[](),;."), rest->ptr[0]))
        len = 1;
    else
        while (len < rest->len && !apr_isspace(rest->ptr[len]) &&
               !lt_str_has(LT_STR("{}[](),;"), rest->ptr[len])) {
            lt_str here = lt_str_after(*rest, len);
            if (here.ptr[0] == '<') {
                len += lt_str_cut(&here, '>').len + 1;
                len = LT_MIN(len, rest->len);
                break;
            }
            bool quote = here.ptr[0] == '"' || here.ptr[0] == '\'';
            len += quote ? string_length(here) : here.ptr[0] == '\\' && here.len > 1 ? 2 : 1;
        }
    lt_str token = {rest->ptr, len};
    *rest = lt_str_after(*rest, len);
    return token;
}

static bool is_iri(lt_str token)
{
    return lt_str_starts(token, LT_STR("<")) && lt_str_ends(token, LT_STR(">"));
}

static bool is_node(lt_str token)
{
    return is_iri(token) || lt_str_starts(token, LT_STR("_:"));
}

static bool starts_with_directive(lt_str text)
{
    lt_str word = take_token(&text), next = take_token(&text);
    if (lt_str_starts(word, LT_STR("@")))
        return lt_str_starts(word, LT_STR("@prefix")) || lt_str_starts(word, LT_STR("@base"));
    return (lt_str_equal_nocase(word, LT_STR("PREFIX")) && lt_str_has(next, ':') &&
            (is_iri(take_token(&text)) || lt_str_ends(next, LT_STR(">")))) ||
           (lt_str_equal_nocase(word, LT_STR("BASE")) && is_iri(next));
}

/* Whether it starts as N-Triples, N-Quads, Turtle or TriG. Of two tags in a row, the second has no
 * scheme; a predicate has one. */
static bool starts_with_statement(lt_str text)
{
    if (starts_with_directive(text))
        return true;
    lt_str first = take_token(&text);
    while (lt_str_is(first, "{") || lt_str_equal_nocase(first, LT_STR("GRAPH")))
        first = take_token(&text);
    lt_str second = take_token(&text);
    if (lt_str_is(first, "[") && lt_str_is(second, "]"))
        second = take_token(&text);
    bool has_scheme = lt_str_find(second, LT_STR("://")) && !lt_str_has(second, '"');
    if (is_node(first) && lt_str_is(second, "{"))
        return true;
    if (!is_node(first) && !lt_str_is(first, "["))
        return false;
    if (lt_str_is(second, "a"))
        return is_iri(take_token(&text));
    if (!is_iri(second))
        return false;
    take_token(&text);
    return has_scheme || lt_str_is(take_token(&text), ".");
}

static bool starts_with_triple(lt_str text)
{
    return is_node(take_token(&text)) && is_iri(take_token(&text));
}

static bool starts_with_quad(lt_str text)
{
    lt_str subject = take_token(&text), predicate = take_token(&text), object = take_token(&text);
    bool is_object = is_node(object) || lt_str_starts(object, LT_STR("\""));
    return is_node(subject) && is_iri(predicate) && is_object &&
           !lt_str_ends(object, LT_STR(".")) && is_node(take_token(&text)) &&
           lt_str_is(take_token(&text), ".");
}

static bool has_graph_block(lt_str text)
{
    for (lt_str token; token = take_token(&text), token.len;)
        if (lt_str_is(token, "{"))
            return true;
    return false;
}

/* What a file is that no parser should be tried on, or NULL. */
static const char *foreign_nature(lt_str head)
{
    static const struct {
        const char *start;
        const char *nature;
    } starts[] = {{"%PDF-", "a PDF document"},
                  {"\x89PNG", "an image"},
                  {"\xFF\xD8\xFF", "an image"},
                  {"PAR1", "a Parquet table"},
                  {"SQLite format", "an SQLite database"},
                  {"LTPACK", "a pack"},
                  {"LTSTATS", "a statistics file"},
                  {"version https://git-lfs", "a pointer to a file in Git LFS"}};
    for (size_t i = 0; i < LT_COUNT(starts); i++)
        if (lt_str_starts(head, lt_str_of(starts[i].start)))
            return starts[i].nature;
    return NULL;
}

/* Names the format of a file that is not what it is said to be, which a parser's error would not.
 */
static apr_status_t check_content(const char *name, lt_syntax syntax, lt_str head, lt_error *error)
{
    if (syntax == LT_HTML)
        return APR_SUCCESS;
    if (looks_like_html(head))
        return LT_FAIL(error, "%s is an HTML page, not RDF; did its download fail?", name);
    if (syntax != LT_ANY_SYNTAX && syntax != LT_JSONLD && looks_like_json(head))
        return LT_FAIL(error, "%s is JSON or JSON-LD, and not in the format that was given", name);
    if (syntax != LT_ANY_SYNTAX && syntax != LT_RDFXML && looks_like_xml(head))
        return LT_FAIL(error, "%s is RDF/XML or other XML, and not in the format that was given",
                       name);
    if (syntax == LT_RDFXML && (lt_str_starts(lt_str_trim(head), LT_STR("@")) ||
                                lt_str_starts(lt_str_trim(head), LT_STR("<http://"))))
        return LT_FAIL(error, "%s is Turtle or N-Triples, and not in the format that was given",
                       name);
    return APR_SUCCESS;
}

static lt_guess guess_syntax(lt_syntax named, lt_str head, bool skipping)
{
    if (looks_like_json(head))
        return (lt_guess){LT_JSONLD, false};
    if (looks_like_xml(head))
        return (lt_guess){LT_RDFXML, false};
    bool has_statement = starts_with_statement(head);
    if (starts_with_quad(head))
        return (lt_guess){LT_LINES, false};

    /* After a plain triple, a brace is more likely part of a bad line. */
    if (has_statement && !starts_with_triple(head) && has_graph_block(head))
        return (lt_guess){LT_TRIG, false};
    bool has_prologue = starts_with_directive(head) && lt_str_has(lt_str_trim(head), '\n');
    if (named == LT_LINES && !has_prologue)
        return (lt_guess){LT_LINES, false};
    bool misnamed = has_statement && named != LT_TURTLE && named != LT_TRIG;
    /* DBpedia's ".ttl" dumps are N-Triples, and only as such can their bad lines be skipped. */
    if (named == LT_ANY_SYNTAX || misnamed || (named == LT_TURTLE && skipping))
        return (lt_guess){looks_like_turtle(head) ? LT_TURTLE : LT_LINES, true};
    return (lt_guess){named, false};
}

apr_status_t lt_rdf_guess(lt_guess *guess, const lt_rdf_reader *reader, const char *name,
                          lt_str head, lt_error *error)
{
    if (foreign_nature(head))
        return LT_FAIL(error, "%s is %s, not RDF", name, foreign_nature(head));
    LT_TRY(check_content(name, reader->syntax, head, error));
    *guess = reader->syntax != LT_ANY_SYNTAX
                 ? (lt_guess){reader->syntax, false}
                 : guess_syntax(lt_syntax_find(extension_of(name)), head, reader->skip != NULL);
    return APR_SUCCESS;
}

static bool has_any_of(lt_str text, const char *const *parts)
{
    for (; *parts; parts++)
        if (lt_str_find(text, lt_str_of(*parts)))
            return true;
    return false;
}

static const char *nature_of_xml(lt_str head)
{
    static const char *const hosts[] = {"<svg", "<xsl:", "<x:xmpmeta", "<html", NULL};
    static const char *const marks[] = {"22-rdf-syntax-ns#", "<TriX", "<trix", NULL};
    return has_any_of(head, marks) && !has_any_of(head, hosts) ? NULL : "XML but not RDF/XML";
}

static const char *nature_of_text(const char *name, lt_str head)
{
    static const char *const prose[] = {"README", "readme", "ReadMe", "Readme",
                                        ".md",    ".rst",   NULL};
    const char *slash = strrchr(name, '/');
    lt_str file = lt_str_of(slash ? slash + 1 : name), rest = head;
    if (lt_str_ends(file, LT_STR(".rq")) || lt_str_ends(file, LT_STR(".ru")) ||
        lt_str_ends(file, LT_STR(".sparql")))
        return "SPARQL";
    /* Statements may follow comments that fill all the bytes at hand. */
    if (starts_with_statement(head) || !take_token(&rest).len)
        return NULL;
    /* They may also follow a bad line, but in prose they are examples. */
    for (rest = head; rest.len && !has_any_of(file, prose);)
        if (starts_with_statement(lt_str_cut(&rest, '\n')))
            return NULL;
    return lt_str_has(head, '\0') ? "binary data" : "text but not RDF";
}

const char *lt_rdf_other_nature(const char *name, lt_str head)
{
    static const char *const keywords[] = {"\"@context\"", "\"@id\"", "\"@graph\"", "\"@type\"",
                                           NULL};
    lt_str extension = extension_of(name);
    bool is_general = lt_str_equal_nocase(extension, LT_STR("xml")) ||
                      lt_str_equal_nocase(extension, LT_STR("json"));
    if (lt_syntax_find(extension) != LT_ANY_SYNTAX && !is_general)
        return NULL;
    if (foreign_nature(head))
        return foreign_nature(head);
    if (looks_like_html(head))
        return "an HTML page";
    if (looks_like_json(head))
        return has_any_of(head, keywords) ? NULL : "JSON but not JSON-LD";
    return looks_like_xml(head) ? nature_of_xml(head) : nature_of_text(name, head);
}
