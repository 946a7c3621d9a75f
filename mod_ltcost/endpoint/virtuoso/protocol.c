/* The parameters that Virtuoso reads, and its choice of format, oddities included, so that a client
 * gets the same type on either route. */
#include "endpoint/virtuoso/virtuoso.h"

static const struct {
    const char *name;
    lt_field_role role;
} parameters[] = {
    {"format", LT_FIELD_FORMAT},
    {"output", LT_FIELD_FORMAT},
    {"results", LT_FIELD_HARMLESS},
    {"debug", LT_FIELD_CHECKS_VARIABLES},
    {"signal_void", LT_FIELD_CHECKS_VARIABLES},
    {"timeout", LT_FIELD_NUMBER},
    {"should-sponge", LT_FIELD_CHANGES_IF_SET},
    {"explain", LT_FIELD_CHANGES_IF_SET},
    {"dryrun", LT_FIELD_CHANGES_IF_SET},
    {"log_debug_info", LT_FIELD_CHANGES_IF_SET},
    {"qtxt", LT_FIELD_CHANGES_IF_SET},
    {"save", LT_FIELD_CHANGES_IF_SET},
    {"xslt-uri", LT_FIELD_CHANGES_IF_SET},
    {"query-uri", LT_FIELD_CHANGES_IF_SET},
    {"get-login", LT_FIELD_CHANGES_IF_SET},
    {"sid", LT_FIELD_CHANGES_IF_SET},
    {"maxrows", LT_FIELD_MAX_ROWS},
    {"callback", LT_FIELD_CALLBACK},
    {"", LT_FIELD_CHANGES_IF_SET},
    {"find", LT_FIELD_CHANGES},
    {"ini", LT_FIELD_CHANGES},
    {"help", LT_FIELD_CHANGES},
    {"nsdecl", LT_FIELD_CHANGES},
    {"rdfinf", LT_FIELD_CHANGES},
};

lt_field_role lt_virtuoso_role_of(lt_str name, lt_field_role unknown)
{
    for (size_t i = 0; i < LT_COUNT(parameters); i++)
        if (lt_str_is(name, parameters[i].name))
            return parameters[i].role;

    bool binds_variable = lt_str_starts(name, LT_STR("?")) || lt_str_starts(name, LT_STR("$"));
    return binds_variable ? LT_FIELD_CHANGES : unknown;
}

/* A short name stands for the first of its types that suits the query. */
static const struct {
    const char *name;
    const char *type;
} short_names[] = {
    {"json", "application/sparql-results+json"},
    {"xml", "application/sparql-results+xml"},
    {"xml", "application/rdf+xml"},
    {"sparql", "application/sparql-results+xml"},
    {"csv", "text/csv"},
    {"turtle", "text/turtle"},
    {"ttl", "text/turtle"},
    {"rdf", "application/rdf+xml"},
    {"n3", "text/rdf+n3"},
    {"application/ld+json,application/x-json+ld", "application/x-json+ld"}, /* from SPARQLWrapper */
};

static const lt_format *find_type(lt_query_form form, lt_str range)
{
    const lt_format *format = lt_format_find(form, range);
    return format || !lt_form_yields_graph(form) ? format : lt_format_find_table(range);
}

static const lt_format *find_named(lt_query_form form, lt_str name)
{
    for (size_t i = 0; i < LT_COUNT(short_names); i++) {
        if (!lt_str_equal_nocase(name, lt_str_of(short_names[i].name)))
            continue;
        const lt_format *format = find_type(form, lt_str_of(short_names[i].type));
        if (format)
            return format;
    }
    return lt_str_has(name, '*') ? NULL : find_type(form, name);
}

/* Clients put these first, and it has none of them. */
static const char *const lacking_types[] = {
    "application/x-binary-rdf-results-table",
    "application/x-binary-rdf",
    "application/x-sparqlstar-results+json",
    "application/sparql-results+thrift",
    "application/rdf+thrift",
    "text/boolean",
};

static bool is_lacking(lt_str range)
{
    for (size_t i = 0; i < LT_COUNT(lacking_types); i++)
        if (lt_str_is(range, lacking_types[i]))
            return true;
    return false;
}

/* What it writes when it cannot write the type that it has picked; NULL if that is not known. */
static const lt_format *find_substitute(lt_query_form form, lt_str picked)
{
    if (is_lacking(picked))
        return lt_format_find(form, LT_STR("*/*"));
    if (lt_form_yields_graph(form) && lt_str_is(picked, "application/sparql-results+xml"))
        return lt_format_find(form, LT_STR("application/rdf+xml"));
    return NULL;
}

/* It answers 406 if Accept does not cover the format that it has chosen. */
static const lt_format *if_accepted(const lt_format *format, lt_str accept)
{
    double quality;
    while (format && accept.len)
        if (lt_format_is_covered(format, lt_accept_next(&accept, &quality)))
            return format;
    return NULL;
}

/* A type that is not listed here may be one that it has, and so keeps its quality. If it is then
 * picked, the request stays. */
static double weigh(lt_way way, lt_str range, double quality)
{
    const double share_of_unknown = 0.01;
    bool is_passed_over = way == LT_FIRST_KNOWN && (is_lacking(range) || lt_str_is(range, "*/*"));
    return is_passed_over ? share_of_unknown * quality : quality;
}

const lt_format *lt_virtuoso_negotiate_by(lt_way way, lt_query_form form, lt_str parameter,
                                          const char *accept)
{
    lt_str ranges = lt_str_of(accept ? accept : "*/*");
    lt_str best = {0};
    double best_quality = 0;
    for (lt_str rest = ranges; rest.len;) {
        double quality;
        lt_str range = lt_accept_next(&rest, &quality);
        if (quality <= 0)
            return NULL;
        quality = weigh(way, range, quality);
        if (quality > best_quality) {
            best = range;
            best_quality = quality;
        }
    }
    if (parameter.len)
        return if_accepted(find_named(form, parameter), ranges);

    /* It tries only the first of the best ranges. */
    if (lt_str_has(best, '*') && !lt_str_is(best, "*/*"))
        return NULL;
    /* Later releases have dropped this name. */
    if (way == LT_FIRST_KNOWN && lt_str_is(best, "application/x-json+ld"))
        return NULL;
    const lt_format *format = find_type(form, best);
    return format ? format : if_accepted(find_substitute(form, best), ranges);
}

const lt_format *lt_virtuoso_negotiate(lt_query_form form, lt_str parameter, const char *accept)
{
    const lt_format *format = lt_virtuoso_negotiate_by(LT_FIRST_LISTED, form, parameter, accept);
    return format == lt_virtuoso_negotiate_by(LT_FIRST_KNOWN, form, parameter, accept) ? format
                                                                                       : NULL;
}
