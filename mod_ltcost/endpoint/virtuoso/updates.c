/* Virtuoso's HTML forms, and its results of a query in JSON or XML, show that it changed nothing.
 */
#include "endpoint/virtuoso/virtuoso.h"

bool lt_virtuoso_rules_out_update(const char *server, const char *content_type, lt_str start)
{
    static const struct {
        const char *type;
        const char *mark; /* in a result, it follows the names of the columns */
    } answers[] = {{"text/html", "<title>Virtuoso SPARQL Query Editor</title>"},
                   {"text/html", "<title>Virtuoso SPARQL 1.1 Uniform RDF Graph Query Form</title>"},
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
