#include "endpoint/updates.h"

#include "endpoint/virtuoso/virtuoso.h"

static const char graph_store[] = "/sparql-graph-crud";

bool lt_server_tells_refusal(const char *server)
{
    return lt_str_starts(lt_str_of(server), LT_STR("Virtuoso/"));
}

bool lt_dialect_tells_refusal(const lt_dialect *dialect)
{
    return dialect == &lt_virtuoso_dialect;
}

/* An update calls procedures that only the role SPARQL_UPDATE may. A lack of permission on a graph
 * is another error, and says nothing of other graphs. */
bool lt_response_refuses_update(int status, lt_str body)
{
    return status == 500 && lt_str_starts(body, LT_STR("Virtuoso 42000 Error SR186:"));
}

bool lt_url_is_graph_store(const char *url)
{
    return strstr(url, graph_store) != NULL;
}

const char *lt_sparql_url_beside(apr_pool_t *pool, const char *url)
{
    const char *found = strstr(url, graph_store);
    if (!found)
        return url;
    bool has_login = lt_str_starts(lt_str_of(found + strlen(graph_store)), LT_STR("-auth"));
    return apr_pstrcat(pool, lt_str_dup(pool, lt_str_between(url, found)),
                       has_login ? "/sparql-auth" : "/sparql", NULL);
}

/* Its HTML forms, its results of a query in JSON or XML, and the errors that its graph store gives
 * before it clears a graph, show that it changed nothing. */
bool lt_virtuoso_rules_out_update(const char *server, const char *content_type, lt_str start)
{
    static const struct {
        const char *type;
        const char *mark; /* in a result, it follows the names of the columns */
    } answers[] = {{"text/html", "<title>Virtuoso SPARQL Query Editor</title>"},
                   {"text/html", "<title>Virtuoso SPARQL 1.1 Uniform RDF Graph Query Form</title>"},
                   {"text/html", "<title>Virtuoso SPARQL 1.1 Graph Store</title>"},
                   {"text/html", "<xmp>SQ110:SECURITY: "},
                   {"text/html", "<xmp>SR619:SECURITY: "},
                   {"text/html", "<xmp>The request to SPARQL 1.1 Graph Store endpoint "},
                   {"text/html", "<xmp>The graph URI "},
                   {"text/html", "<xmp>The PUT request for graph "},
                   {"application/sparql-results+json", "\"results\":"},
                   {"application/sparql-results+json", "\"boolean\":"},
                   {"application/sparql-results+xml", "<results"},
                   {"application/sparql-results+xml", "<boolean>"}};
    /* Other endpoints may answer an update as they do an ASK. Virtuoso answers it as a SELECT, with
     * a column such as callret-0 or fmtaggret-, which no variable can be called. */
    if (!lt_str_starts(lt_str_of(server), LT_STR("Virtuoso/")) ||
        lt_str_find(start, LT_STR("ret-")) || lt_str_find(start, LT_STR("-- done")))
        return false;
    for (size_t i = 0; i < LT_COUNT(answers); i++)
        if (lt_str_starts(lt_str_of(content_type), lt_str_of(answers[i].type)) &&
            lt_str_find(start, lt_str_of(answers[i].mark)))
            return true;
    return false;
}
