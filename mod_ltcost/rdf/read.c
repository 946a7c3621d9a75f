#include "rdf/read.h"

lt_syntax lt_syntax_find(lt_str name)
{
    static const struct {
        const char *name;
        lt_syntax syntax;
    } names[] = {{"ntriples", LT_LINES}, {"nt", LT_LINES},      {"nquads", LT_LINES},
                 {"nq", LT_LINES},       {"turtle", LT_TURTLE}, {"ttl", LT_TURTLE},
                 {"n3", LT_TURTLE},      {"rdfxml", LT_RDFXML}, {"rdf", LT_RDFXML},
                 {"xml", LT_RDFXML}};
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

static bool looks_like_xml(lt_str head)
{
    head = lt_str_trim(head);
    if (lt_str_starts(head, LT_STR("<?xml")) || lt_str_starts(head, LT_STR("<!")))
        return true;
    lt_str tag = lt_str_cut(&head, '>');
    return lt_str_starts(tag, LT_STR("<")) && lt_str_find(tag, LT_STR("xmlns"));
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

apr_status_t lt_rdf_read(const lt_rdf_reader *reader, apr_pool_t *pool, lt_input *input,
                         lt_error *error)
{
    lt_syntax syntax = reader->syntax;
    if (syntax == LT_ANY_SYNTAX) {
        lt_str head;
        LT_TRY(lt_input_peek(input, &head, error));
        syntax = syntax_by_name(lt_input_name(input));
        /* DBpedia's ".ttl" dumps are N-Triples, and only as such can their bad lines be skipped. */
        if (syntax == LT_ANY_SYNTAX || (syntax == LT_TURTLE && reader->skip))
            syntax = looks_like_xml(head)      ? LT_RDFXML
                     : looks_like_turtle(head) ? LT_TURTLE
                                               : LT_LINES;
    }
    apr_pool_t *scratch;
    apr_pool_create(&scratch, pool);
    apr_status_t status = syntax == LT_LINES    ? lt_rdf_read_lines(reader, scratch, input, error)
                          : syntax == LT_TURTLE ? lt_rdf_read_turtle(reader, scratch, input, error)
                                                : lt_rdf_read_xml(reader, scratch, input, error);
    apr_pool_destroy(scratch);
    return status;
}
