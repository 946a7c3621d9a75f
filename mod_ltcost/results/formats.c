#include "results/formats.h"

#include <float.h>

#include "http/media_type.h"

#define PLAIN(type) type, type
#define UTF8(type) type, type "; charset=UTF-8"

#define XML LT_AS_XML, false, lt_write_xml, lt_write_xml_boolean, lt_xml_can_hold, NULL
#define JSON LT_AS_JSON, false, lt_write_json, lt_write_json_boolean, NULL, NULL
#define CSV LT_AS_CSV, false, lt_write_csv, NULL, NULL, NULL
#define TSV LT_AS_TSV, false, lt_write_tsv, NULL, NULL, NULL
#define TURTLE LT_AS_TURTLE, true, lt_write_turtle, NULL, NULL, NULL
#define NTRIPLES LT_AS_NTRIPLES, true, lt_write_ntriples, NULL, NULL, NULL
#define RDFXML LT_AS_RDFXML, true, lt_write_rdfxml, NULL, lt_rdfxml_can_hold, NULL
#define JSONLD LT_AS_JSONLD, true, lt_write_jsonld, NULL, NULL, NULL
#define RDFJSON LT_AS_RDFJSON, true, lt_write_rdfjson, NULL, NULL, NULL

/* The first for solutions, and the first for graphs, are the defaults. */
static const lt_format formats[] = {
    {UTF8("application/sparql-results+xml"), "xml sparql", XML},
    {PLAIN("application/sparql-results+json"), "json", JSON},
    {PLAIN("application/json"), "", JSON},
    {UTF8("text/csv"), "csv", CSV},
    {UTF8("text/tab-separated-values"), "tsv", TSV},
    {UTF8("text/turtle"), "turtle ttl", TURTLE},
    {UTF8("application/x-turtle"), "", TURTLE},
    {UTF8("application/turtle"), "", TURTLE},
    {UTF8("application/n-triples"), "ntriples nt", NTRIPLES},
    {UTF8("text/ntriples"), "", NTRIPLES},
    {UTF8("text/plain"), "", NTRIPLES},
    {UTF8("application/rdf+xml"), "rdfxml rdf xml", RDFXML},
    {UTF8("text/n3"), "n3", TURTLE},
    {UTF8("text/rdf+n3"), "", TURTLE},
    {PLAIN("application/ld+json"), "jsonld json-ld", JSONLD},
    {PLAIN("application/x-json+ld"), "", JSONLD},
    {PLAIN("application/rdf+json"), "rdfjson", RDFJSON},
    {PLAIN("application/x-rdf+json"), "", RDFJSON},
    {PLAIN("application/json"), "", RDFJSON},
};

static const lt_str short_columns[LT_PLACE_COUNT] = {{"s", 1}, {"p", 1}, {"o", 1}};
static const lt_str long_columns[LT_PLACE_COUNT] = {
    {"subject", 7}, {"predicate", 9}, {"object", 6}};

static const lt_format triple_tables[] = {
    {PLAIN("application/sparql-results+json"), "", LT_AS_RDFJSON, true, lt_write_rdfjson_table,
     NULL, NULL, short_columns},
    {UTF8("text/csv"), "", LT_AS_CSV, true, lt_write_csv, NULL, NULL, long_columns},
};

const lt_format *lt_format_find_table(lt_str type)
{
    for (size_t i = 0; i < LT_COUNT(triple_tables); i++)
        if (lt_str_is(type, triple_tables[i].type))
            return &triple_tables[i];
    return NULL;
}

static bool suits(const lt_format *format, lt_query_form form)
{
    return format->for_graphs == lt_form_yields_graph(form);
}

bool lt_format_is_covered(const lt_format *format, lt_str range)
{
    if (lt_str_ends(range, LT_STR("/*")))
        return lt_str_is(range, "*/*") ||
               lt_str_starts(lt_str_of(format->type), (lt_str){range.ptr, range.len - 1});
    return lt_str_is(range, format->type);
}

const lt_format *lt_format_find(lt_query_form form, lt_str range)
{
    for (size_t i = 0; i < LT_COUNT(formats); i++)
        if (suits(&formats[i], form) && lt_format_is_covered(&formats[i], range))
            return &formats[i];
    return NULL;
}

const lt_format *lt_format_of(lt_notation notation)
{
    const lt_format *format = formats;
    while (format->notation != notation)
        format++;
    return format;
}

static const lt_format *find_named(lt_query_form form, lt_str name)
{
    for (size_t i = 0; i < LT_COUNT(formats); i++)
        if (suits(&formats[i], form) &&
            (lt_str_is(name, formats[i].type) || lt_str_is_among_nocase(name, formats[i].names)))
            return &formats[i];
    return NULL;
}

lt_str lt_accept_next(lt_str *accept, double *quality)
{
    lt_str item = lt_str_cut(accept, ',');
    lt_str range = lt_media_type_cut(&item);
    *quality = 1;
    for (lt_str value; item.len;) {
        lt_str name = lt_media_parameter_cut(&item, &value);
        if (lt_str_is(name, "level") || (lt_str_is(name, "q") && !lt_str_to_double(value, quality)))
            *quality = -1;
    }
    return range;
}

/* A client that lists such a type beside one for graphs means it for solutions. */
static bool is_last_resort(const lt_format *format)
{
    return format->for_graphs && lt_format_find(LT_SELECT, lt_str_of(format->type));
}

const lt_format *lt_format_choose(lt_query_form form, lt_str parameter, const char *accept)
{
    if (parameter.len)
        return find_named(form, parameter);

    const lt_format *best = NULL;
    double best_quality = 0;
    for (lt_str rest = lt_str_of(accept && *accept ? accept : "*/*"); rest.len;) {
        double quality;
        const lt_format *format = lt_format_find(form, lt_accept_next(&rest, &quality));
        if (format && quality > 0 && is_last_resort(format))
            quality = DBL_MIN;
        if (format && quality > best_quality) {
            best = format;
            best_quality = quality;
        }
    }
    return best;
}
