#include "rdf/read.h"

#include <apr_lib.h>

#include "base/iri.h"

bool lt_rdf_lacks_base(lt_str base, lt_str iri)
{
    return base.len && !lt_iri_is_absolute(base) && !lt_iri_is_absolute(iri);
}

apr_status_t lt_rdf_spend(const lt_rdf_reader *reader, size_t bytes, lt_error *error)
{
    if (!reader->memory_left)
        return APR_SUCCESS;
    if (bytes > *reader->memory_left) {
        lt_error_set(error, "the document takes too much memory");
        return APR_ENOMEM;
    }
    *reader->memory_left -= bytes;
    return APR_SUCCESS;
}

apr_status_t lt_rdf_check_time(const lt_rdf_reader *reader, lt_error *error)
{
    if (!reader->deadline || apr_time_now() <= reader->deadline)
        return APR_SUCCESS;
    lt_error_set(error, "the time ran out while it was read");
    return APR_TIMEUP;
}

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

static lt_syntax syntax_by_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    lt_str rest = lt_str_of(slash ? slash + 1 : path);
    lt_syntax syntax = LT_ANY_SYNTAX;
    for (lt_str_cut(&rest, '.'); rest.len;) {
        lt_str extension = lt_str_cut(&rest, '.');
        if (!lt_str_equal_nocase(extension, LT_STR("gz")) &&
            !lt_str_equal_nocase(extension, LT_STR("bz2")))
            syntax = lt_syntax_find(extension);
    }
    return syntax;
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

/* Names the format of a file that is not what it is said to be, which a parser's error would not.
 */
static apr_status_t check_content(const char *name, lt_syntax syntax, lt_str head, lt_error *error)
{
    if (syntax == LT_HTML)
        return APR_SUCCESS;
    if (looks_like_html(head))
        return LT_FAIL(error, "%s is an HTML page, not RDF; did its download fail?", name);
    if (syntax != LT_ANY_SYNTAX && syntax != LT_JSONLD && looks_like_json(head))
        return LT_FAIL(error, "%s is JSON or JSON-LD; name it .jsonld, or give its format", name);
    if (syntax != LT_ANY_SYNTAX && syntax != LT_RDFXML && looks_like_xml(head))
        return LT_FAIL(error, "%s is RDF/XML or other XML; name it .rdf, or give its format", name);
    if (syntax == LT_RDFXML && (lt_str_starts(lt_str_trim(head), LT_STR("@")) ||
                                lt_str_starts(lt_str_trim(head), LT_STR("<http://"))))
        return LT_FAIL(error, "%s is Turtle or N-Triples; name it .ttl, or give its format", name);
    return APR_SUCCESS;
}

apr_status_t lt_rdf_read(const lt_rdf_reader *reader, apr_pool_t *pool, lt_input *input,
                         lt_error *error)
{
    const char *name = lt_input_name(input);
    bool given = reader->syntax != LT_ANY_SYNTAX;
    lt_syntax syntax = given ? reader->syntax : syntax_by_name(name);
    lt_str head;
    LT_TRY(lt_input_peek(input, &head, error));
    LT_TRY(check_content(name, syntax, head, error));
    /* DBpedia's ".ttl" dumps are N-Triples, and only as such can their bad lines be skipped. */
    bool guessing = syntax == LT_ANY_SYNTAX || (!given && syntax == LT_TURTLE && reader->skip);
    if (guessing && looks_like_json(head))
        syntax = LT_JSONLD;
    else if (guessing && looks_like_xml(head))
        syntax = LT_RDFXML;
    else if (guessing)
        syntax = looks_like_turtle(head) ? LT_TURTLE : LT_LINES;

    apr_pool_t *scratch;
    apr_pool_create(&scratch, pool);
    apr_status_t status;
    switch (syntax) {
    case LT_LINES: status = lt_rdf_read_lines(reader, scratch, input, guessing, error); break;
    case LT_RDFXML: status = lt_rdf_read_xml(reader, scratch, input, error); break;
    case LT_JSONLD: status = lt_rdf_read_jsonld(reader, scratch, input, error); break;
    case LT_HTML: status = lt_rdf_read_html(reader, scratch, input, error); break;
    default: status = lt_rdf_read_turtle(reader, scratch, input, syntax, error);
    }
    apr_pool_destroy(scratch);
    return status;
}
