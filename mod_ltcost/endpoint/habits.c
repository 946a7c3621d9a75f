#include "endpoint/habits.h"

#include <assert.h>

#include "rdf/term.h"

static const struct {
    const char *token;
    const char *server; /* how its Server header starts */
} releases[LT_SPELLING_COUNT] = {
    [LT_SPELLING_7_2_5] = {"spelling-7.2.5", "Virtuoso/07.20.3229"},
    [LT_SPELLING_7_2_13] = {"spelling-7.2.13", "Virtuoso/07.20.3239"},
};

#define PREFIX "PREFIX xsd: <" LT_XSD "> "
#define FLOAT "'48.856667'^^xsd:float"
#define DOUBLE "'1234567.891'^^xsd:double"
#define ROUND "'1.0E8'^^xsd:double"
#define TIME "'2001-02-03T04:05:06.5+00:00'^^xsd:dateTime"
#define DATE "'-0044-03-15+02:00'^^xsd:date"
#define SELECT PREFIX "SELECT (" FLOAT " AS ?a) (" DOUBLE " AS ?b) (" ROUND " AS ?c) {}"
#define CONSTRUCT                                                                                  \
    PREFIX "CONSTRUCT { <urn:s> <urn:p> " FLOAT ", " DOUBLE ", " TIME ", " DATE " } {}"

enum { MAX_SIGNS = 4 };

static const struct {
    const char *query;
    const char *accept;
    const char *signs[LT_SPELLING_COUNT][MAX_SIGNS]; /* what each spelling has in its answer */
} probes[] = {
    {SELECT,
     "application/sparql-results+json",
     {[LT_SPELLING_7_2_5] = {"\"48.8567\"", "\"1.23457e+06\"", "\"1e+08\""},
      [LT_SPELLING_7_2_13] = {"\"48.85666656494140625\"", "\"1234567.8910000000615\"",
                              "\"100000000.0\""}}},
    {SELECT,
     "application/sparql-results+xml",
     {[LT_SPELLING_7_2_5] = {">48.8567<", ">1.23457e+06<", ">1e+08<"},
      [LT_SPELLING_7_2_13] = {">1e+08<"}}},
    {CONSTRUCT,
     "text/turtle",
     {[LT_SPELLING_7_2_5] = {"\"48.85666656494140625\"", "\t1234567.8910000000615 ", ":06.500Z\"",
                             "\"-044-03-15+02:00\""}}},
    {CONSTRUCT,
     "application/ld+json",
     {[LT_SPELLING_7_2_5] = {"{ \"@graph\": [", "48.85666656494141", "1234567.891"}}},
};

static bool has(lt_str text, const char *part)
{
    return lt_str_find(text, lt_str_of(part)) != NULL;
}

bool lt_habits_read_ask(lt_habits *habits, lt_str answer)
{
    bool by_row = has(answer, LT_ASK_COLUMN);
    if (!by_row && !has(answer, "\"boolean\"") && !has(answer, "<boolean>"))
        return false;
    habits->ask_known = true;
    habits->ask_by_row = by_row;
    return true;
}

lt_spelling lt_spelling_of_server(const char *header)
{
    lt_str rest = lt_str_of(header);
    lt_str product = lt_str_cut(&rest, ' ');
    for (lt_spelling each = LT_SPELLING_UNKNOWN + 1; each < LT_SPELLING_COUNT; each++)
        if (lt_str_is(product, releases[each].server))
            return each;
    return LT_SPELLING_UNKNOWN;
}

static bool has_all(lt_str answer, const char *const signs[MAX_SIGNS])
{
    for (size_t i = 0; i < MAX_SIGNS && signs[i]; i++)
        if (!has(answer, signs[i]))
            return false;
    return true;
}

/* The first probe tells the spellings apart, and the others must bear it out. */
bool lt_spelling_probe(lt_spelling *spelling, lt_prober *ask, void *context)
{
    lt_str answer;
    if (!ask(context, probes[0].query, probes[0].accept, &answer))
        return false;
    lt_spelling found = LT_SPELLING_COUNT - 1;
    while (found && !has_all(answer, probes[0].signs[found]))
        found--;

    for (size_t i = 1; i < LT_COUNT(probes) && probes[i].signs[found][0]; i++) {
        if (!ask(context, probes[i].query, probes[i].accept, &answer))
            return false;
        if (!has_all(answer, probes[i].signs[found]))
            found = LT_SPELLING_UNKNOWN;
    }
    *spelling = found;
    return true;
}

const char *lt_spelling_token(lt_spelling spelling)
{
    assert(spelling > LT_SPELLING_UNKNOWN && spelling < LT_SPELLING_COUNT);
    return releases[spelling].token;
}
