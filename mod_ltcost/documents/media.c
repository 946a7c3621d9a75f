#include "documents/media.h"

#include "http/media_type.h"

const lt_document_type *lt_document_type_of(const apr_table_t *headers)
{
    static const lt_document_type types[] = {{"text/turtle", LT_TURTLE, false},
                                             {"application/x-turtle", LT_TURTLE, false},
                                             {"application/turtle", LT_TURTLE, false},
                                             {"text/n3", LT_TURTLE, false},
                                             {"text/rdf+n3", LT_TURTLE, false},
                                             {"text/plain", LT_TURTLE, false},
                                             {"application/octet-stream", LT_TURTLE, false},
                                             {"", LT_TURTLE, false},
                                             {"application/n-triples", LT_TURTLE, false},
                                             {"text/ntriples", LT_TURTLE, false},
                                             {"application/rdf+xml", LT_RDFXML, false},
                                             {"application/xml", LT_RDFXML, false},
                                             {"text/xml", LT_RDFXML, false},
                                             {"application/ld+json", LT_JSONLD, true},
                                             {"application/json", LT_JSONLD, true},
                                             {"text/html", LT_HTML, true},
                                             {"application/xhtml+xml", LT_HTML, true}};
    lt_str type = lt_media_type_of(apr_table_get(headers, "Content-Type"));
    for (size_t i = 0; i < LT_COUNT(types); i++)
        if (lt_str_equal_nocase(type, lt_str_of(types[i].type)))
            return &types[i];
    return NULL;
}

lt_str lt_link_with(const apr_table_t *headers, const char *text)
{
    lt_str rest = lt_str_of(apr_table_get(headers, "Link"));
    for (lt_str_cut(&rest, '<'); rest.len;) {
        lt_str target = lt_str_cut(&rest, '>');
        if (lt_str_find(lt_str_cut(&rest, '<'), lt_str_of(text)))
            return target;
    }
    return (lt_str){0};
}
