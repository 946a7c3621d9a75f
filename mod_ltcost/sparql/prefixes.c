/* Dialects, and the prefixes that a query may use without declaring them. */
#include "sparql/parser.h"

#include <stdlib.h>

#include "base/iri.h"
#include "base/utf8.h"

typedef struct {
    const char *name, *iri;
} prefix;

/* DB.DBA.SYS_XML_PERSISTENT_NS_DECL of a new Virtuoso 7.2.5, sorted by name. */
static const prefix predeclared[] = {
    {"bif", "bif:"},
    {"dawgt", "http://www.w3.org/2001/sw/DataAccess/tests/test-dawg#"},
    {"dbpedia", "http://dbpedia.org/resource/"},
    {"dbpprop", "http://dbpedia.org/property/"},
    {"dc", "http://purl.org/dc/elements/1.1/"},
    {"fn", "http://www.w3.org/2005/xpath-functions/#"},
    {"foaf", "http://xmlns.com/foaf/0.1/"},
    {"geo", "http://www.w3.org/2003/01/geo/wgs84_pos#"},
    {"go", "http://purl.org/obo/owl/GO#"},
    {"ldp", "http://www.w3.org/ns/ldp#"},
    {"math", "http://www.w3.org/2000/10/swap/math#"},
    {"mesh", "http://purl.org/commons/record/mesh/"},
    {"mf", "http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#"},
    {"nci", "http://ncicb.nci.nih.gov/xml/owl/EVS/Thesaurus.owl#"},
    {"obo", "http://www.geneontology.org/formats/oboInOwl#"},
    {"ogc", "http://www.opengis.net/"},
    {"ogcgml", "http://www.opengis.net/ont/gml#"},
    {"ogcgs", "http://www.opengis.net/ont/geosparql#"},
    {"ogcgsf", "http://www.opengis.net/def/function/geosparql/"},
    {"ogcgsr", "http://www.opengis.net/def/rule/geosparql/"},
    {"ogcsf", "http://www.opengis.net/ont/sf#"},
    {"owl", "http://www.w3.org/2002/07/owl#"},
    {"product", "http://www.buy.com/rss/module/productV2/"},
    {"protseq", "http://purl.org/science/protein/bysequence/"},
    {"rdf", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"},
    {"rdfa", "http://www.w3.org/ns/rdfa#"},
    {"rdfdf", "http://www.openlinksw.com/virtrdf-data-formats#"},
    {"rdfs", "http://www.w3.org/2000/01/rdf-schema#"},
    {"sc", "http://purl.org/science/owl/sciencecommons/"},
    {"scovo", "http://purl.org/NET/scovo#"},
    {"sd", "http://www.w3.org/ns/sparql-service-description#"},
    {"sioc", "http://rdfs.org/sioc/ns#"},
    {"skos", "http://www.w3.org/2004/02/skos/core#"},
    {"sql", "sql:"},
    {"vcard", "http://www.w3.org/2001/vcard-rdf/3.0#"},
    {"vcard2006", "http://www.w3.org/2006/vcard/ns#"},
    {"virtcxml", "http://www.openlinksw.com/schemas/virtcxml#"},
    {"virtrdf", "http://www.openlinksw.com/schemas/virtrdf#"},
    {"void", "http://rdfs.org/ns/void#"},
    {"xf", "http://www.w3.org/2004/07/xpath-functions"},
    {"xml", "http://www.w3.org/XML/1998/namespace"},
    {"xsd", "http://www.w3.org/2001/XMLSchema#"},
    {"xsl10", "http://www.w3.org/XSL/Transform/1.0"},
    {"xsl1999", "http://www.w3.org/1999/XSL/Transform"},
    {"xslwd", "http://www.w3.org/TR/WD-xsl"},
    {"yago", "http://dbpedia.org/class/yago/"},
};

static int compare_name(const void *name, const void *entry)
{
    return lt_str_compare(*(const lt_str *)name, lt_str_of(((const prefix *)entry)->name));
}

const char *lt_virtuoso_prefix(lt_str name)
{
    const prefix *found =
        bsearch(&name, predeclared, LT_COUNT(predeclared), sizeof(prefix), compare_name);
    return found ? found->iri : NULL;
}

/* Whether the whole text is one token of this kind. */
static bool read_token(const char *text, int kind, lt_token *token)
{
    lt_str all = lt_str_of(text);
    *token = (lt_token){.end = text};
    if (!lt_utf8_valid(all))
        return false;
    lt_token_next(token, text + all.len, false);
    return token->kind == kind && token->start == text && !*token->end && !token->escaped;
}

apr_status_t lt_prefixes_add(apr_hash_t *prefixes, const char *name, const char *iri,
                             lt_error *error)
{
    apr_pool_t *pool = apr_hash_pool_get(prefixes);
    lt_token named, expanded;
    if (!read_token(strchr(name, ':') ? name : apr_pstrcat(pool, name, ":", NULL), LT_TOKEN_NAME,
                    &named) ||
        named.value.len)
        return LT_FAIL(error, "'%s' cannot be the name of a prefix", name);
    if (!read_token(*iri == '<' ? iri : apr_pstrcat(pool, "<", iri, ">", NULL), LT_TOKEN_IRI,
                    &expanded) ||
        !lt_iri_is_absolute(expanded.value))
        return LT_FAIL(error, "'%s' is not an absolute IRI", iri);
    apr_hash_set(prefixes, lt_str_dup(pool, named.prefix), APR_HASH_KEY_STRING,
                 lt_str_dup(pool, expanded.value));
    return APR_SUCCESS;
}

apr_hash_t *lt_prefixes_predeclared(apr_pool_t *pool, const lt_parse_options *options)
{
    apr_hash_t *all = apr_hash_make(pool);
    for (size_t i = 0; options->grammar == LT_VIRTUOSO && i < LT_COUNT(predeclared); i++)
        apr_hash_set(all, predeclared[i].name, APR_HASH_KEY_STRING, predeclared[i].iri);
    return options->prefixes ? apr_hash_overlay(pool, options->prefixes, all) : all;
}
