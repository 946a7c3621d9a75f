#include "results/formats.h"

#define PLAIN(type, writer)                                                                        \
    {                                                                                              \
        type, type, writer                                                                         \
    }
#define UTF8(type, writer)                                                                         \
    {                                                                                              \
        type, type "; charset=UTF-8", writer                                                       \
    }

/* The first for solutions, and the first for graphs, are the defaults. */
static const lt_format formats[] = {UTF8("application/sparql-results+xml", LT_AS_XML),
                                    PLAIN("application/sparql-results+json", LT_AS_JSON),
                                    PLAIN("application/json", LT_AS_JSON),
                                    UTF8("text/csv", LT_AS_CSV),
                                    UTF8("text/tab-separated-values", LT_AS_TSV),
                                    UTF8("text/turtle", LT_AS_TURTLE),
                                    UTF8("application/x-turtle", LT_AS_TURTLE),
                                    UTF8("application/turtle", LT_AS_TURTLE),
                                    UTF8("application/n-triples", LT_AS_NTRIPLES),
                                    UTF8("text/ntriples", LT_AS_NTRIPLES),
                                    UTF8("text/plain", LT_AS_NTRIPLES),
                                    UTF8("application/rdf+xml", LT_AS_RDFXML)};

static const struct {
    const char *name, *type;
    bool virtuoso_knows;
} aliases[] = {{"json", "application/sparql-results+json", true},
               {"xml", "application/sparql-results+xml", true},
               {"sparql", "application/sparql-results+xml", true},
               {"csv", "text/csv", true},
               {"turtle", "text/turtle", true},
               {"ttl", "text/turtle", true},
               {"rdf", "application/rdf+xml", true},
               {"tsv", "text/tab-separated-values", false},
               {"ntriples", "application/n-triples", false},
               {"nt", "application/n-triples", false},
               {"rdfxml", "application/rdf+xml", false}};

static bool suits(const lt_format *format, lt_query_form form)
{
    return (format->writer >= LT_AS_TURTLE) == (form == LT_CONSTRUCT || form == LT_DESCRIBE);
}

static bool covers(lt_str range, const lt_format *format)
{
    if (lt_str_ends(range, LT_STR("/*")))
        return lt_str_is(range, "*/*") ||
               lt_str_starts(lt_str_of(format->type), (lt_str){range.ptr, range.len - 1});
    return lt_str_is(range, format->type);
}

static const lt_format *find(lt_query_form form, lt_str range)
{
    for (size_t i = 0; i < LT_COUNT(formats); i++)
        if (suits(&formats[i], form) && covers(range, &formats[i]))
            return &formats[i];
    return NULL;
}

static const lt_format *find_named(lt_query_form form, lt_str name, bool as_virtuoso)
{
    /* Asked for a graph in "xml", Virtuoso writes RDF/XML. */
    if (lt_str_equal_nocase(name, LT_STR("xml")) && !suits(&formats[0], form))
        name = LT_STR("rdf");
    for (size_t i = 0; i < LT_COUNT(aliases); i++)
        if (lt_str_equal_nocase(name, lt_str_of(aliases[i].name)) &&
            (aliases[i].virtuoso_knows || !as_virtuoso))
            name = lt_str_of(aliases[i].type);
    return lt_str_has(name, '*') ? NULL : find(form, name);
}

/* Takes the next media range of an Accept header. Its quality is negative if it is unreadable. */
static lt_str next_range(lt_str *accept, double *quality)
{
    lt_str item = lt_str_cut(accept, ',');
    lt_str range = lt_str_trim(lt_str_cut(&item, ';'));
    *quality = 1;
    while (item.len) {
        lt_str value = lt_str_cut(&item, ';');
        lt_str name = lt_str_trim(lt_str_cut(&value, '='));
        if (lt_str_is(name, "level") ||
            (lt_str_is(name, "q") && !lt_str_to_double(lt_str_trim(value), quality)))
            *quality = -1;
    }
    return range;
}

const lt_format *lt_format_negotiate(lt_query_form form, lt_str parameter, const char *accept)
{
    const lt_format *named = parameter.len ? find_named(form, parameter, true) : NULL;
    lt_str best = {0};
    double best_quality = 0, quality;
    bool accepted = false;
    for (lt_str rest = lt_str_of(accept ? accept : "*/*"); rest.len;) {
        lt_str range = next_range(&rest, &quality);
        if (quality <= 0)
            return NULL;
        if (quality > best_quality) {
            best = range;
            best_quality = quality;
        }
        accepted |= named && covers(range, named);
    }
    /* Virtuoso tries only the first of the best ranges; and it answers 406 if Accept does not
     * cover the format that a parameter names. */
    if (parameter.len)
        return accepted ? named : NULL;
    return lt_str_is(best, "*/*") || !lt_str_has(best, '*') ? find(form, best) : NULL;
}

const lt_format *lt_format_choose(lt_query_form form, lt_str parameter, const char *accept)
{
    if (parameter.len)
        return find_named(form, parameter, false);
    const lt_format *best = NULL;
    double best_quality = 0, quality;
    for (lt_str rest = lt_str_of(accept && *accept ? accept : "*/*"); rest.len;) {
        const lt_format *format = find(form, next_range(&rest, &quality));
        if (format && quality > best_quality) {
            best = format;
            best_quality = quality;
        }
    }
    return best;
}
