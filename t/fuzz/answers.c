/* Two bodies, apart by a form feed, compared in every format. */
#include "audit/compare.h"
#include "fuzz/fuzz.h"

enum { MEMORY = 1 << 20 };

static lt_agreement compare(apr_pool_t *pool, const lt_format *format, const lt_dialect *dialect,
                            lt_str ours, lt_str theirs, const char *coding)
{
    lt_query query = {.form = format->for_graphs ? LT_CONSTRUCT : LT_SELECT};
    lt_endpoint_answer answer = {
        .body = theirs, .content_type = format->content_type, .content_encoding = coding};
    lt_comparison comparison;
    lt_answers_compare(&comparison, pool, &(lt_plan){.query = &query}, format,
                       &(lt_outcome){.body = ours, .dialect = dialect}, &answer, MEMORY);
    assert(comparison.agreement == LT_AGREES || comparison.detail.message[0]);
    assert(!strchr(comparison.detail.message, '\n') || comparison.agreement == LT_NOT_COMPARED);
    return comparison.agreement;
}

void fuzz_one(apr_pool_t *pool, lt_str bytes)
{
    static const struct {
        lt_query_form form;
        const char *name;
    } formats[] = {{LT_SELECT, "json"},
                   {LT_SELECT, "xml"},
                   {LT_SELECT, "csv"},
                   {LT_SELECT, "tsv"},
                   {LT_CONSTRUCT, "turtle"},
                   {LT_CONSTRUCT, "rdfxml"},
                   {LT_CONSTRUCT, "application/ld+json"},
                   {LT_CONSTRUCT, "application/rdf+json"}};
    const lt_dialect *dialect = bytes.len % 2 ? &lt_standard_dialect : lt_dialect_default();
    lt_str second = bytes;
    lt_str first = lt_str_cut(&second, '\f');
    for (size_t i = 0; i < LT_COUNT(formats); i++) {
        const lt_format *format =
            lt_format_choose(formats[i].form, lt_str_of(formats[i].name), NULL);
        assert(compare(pool, format, dialect, first, first, NULL) != LT_DIFFERS);
        lt_agreement forth = compare(pool, format, dialect, first, second, NULL);
        lt_agreement back = compare(pool, format, dialect, second, first, NULL);
        assert(forth == back || forth == LT_NOT_COMPARED || back == LT_NOT_COMPARED);
        compare(pool, format, dialect, first, second, i % 2 ? "gzip" : "deflate");
    }
}
