#include <stdio.h>

#include "cli/dumps.h"
#include "cli/progress.h"
#include "http/client.h"
#include "cli/output.h"
#include "stats/build.h"
#include "stats/endpoint.h"
#include "cli/traversal.h"

static const lt_option options[] = {
    {"output", "FILE", "the statistics file to write", 'o'},
    {"max-size", "N", "room for the degrees of single IRIs (128M); 0 for none", 0},
    {"endpoint", "URL", "ask this SPARQL endpoint for the averages, in place of reading dumps", 0},
    {"ca-file", "FILE", "with --endpoint: further certificate authorities to trust, as PEM", 0},
    {"graph", "IRI", "with --endpoint: the graph; else all, the store's own included", 0},
    {"timeout", "SECONDS", "with --endpoint: time for one query (600)", 0},
    {"retries", "N", "with --endpoint: further tries of a query that fails (4)", 0},
    {"page-size", "N", "with --endpoint: predicates to list at a time (10000)", 0},
    {"skip-failed", NULL, "with --endpoint: leave unknown a figure that cannot be had", 0},
    {0}};

static apr_status_t add_triple(void *builder, const lt_term triple[3], unsigned dump,
                               lt_error *error)
{
    return lt_stats_builder_add(builder, triple, dump, error);
}

static apr_status_t build_from_dumps(const lt_call *call, lt_str *image, lt_error *error)
{
    size_t degree_bytes = LT_DEFAULT_DEGREE_BYTES;
    LT_TRY(lt_call_size(call, "max-size", &degree_bytes, error));
    if (degree_bytes > (size_t)8 << 30)
        return LT_USAGE(error, "--max-size can be at most 8G");
    lt_stats_builder *builder = lt_stats_builder_make(call->pool);
    LT_TRY(lt_call_read_dumps(call, &(lt_dump_reading){.sink = add_triple, .context = builder},
                              error));
    lt_progress_say("merging the sorted triples");
    return lt_stats_builder_finish(builder, degree_bytes, image, error);
}

static void note(const char *message)
{
    lt_call_note("%s", message);
}

static void show_progress(size_t done, size_t total)
{
    lt_progress_show((double)done / (double)total, done, "predicates");
}

static apr_status_t build_from_endpoint(const lt_call *call, const char *journal, lt_str *image,
                                        lt_error *error)
{
    lt_endpoint_survey survey = {.url = lt_call_text(call, "endpoint"),
                                 .graph = lt_call_text(call, "graph"),
                                 .journal = journal,
                                 .retries = 4,
                                 .page_size = 10000,
                                 .skip_failed = lt_call_text(call, "skip-failed"),
                                 .note = note,
                                 .progress = show_progress};
    double seconds = 600;
    LT_TRY(lt_call_size(call, "retries", &survey.retries, error));
    LT_TRY(lt_call_size(call, "page-size", &survey.page_size, error));
    LT_TRY(lt_call_number(call, "timeout", &seconds, error));
    survey.timeout = (apr_interval_time_t)(LT_MIN(seconds, 1e9) * 1e6);
    if (call->operand_count || !survey.page_size)
        return LT_USAGE(error, "%s",
                        survey.page_size ? "give dumps or --endpoint, not both"
                                         : "--page-size must be at least 1");
    if (lt_http_check_url(survey.url, error) != APR_SUCCESS)
        return APR_BADARG;
    LT_TRY(lt_call_http_init(call, error));
    return lt_stats_ask_endpoint(image, call->pool, &survey, error);
}

static apr_status_t run(const lt_call *call, lt_error *error)
{
    const char *output;
    lt_str image;
    lt_stats stats;
    LT_TRY(lt_call_required(call, "output", &output, error));
    LT_TRY(lt_call_check_output(call, output, NULL, error));
    const char *journal =
        lt_call_text(call, "endpoint") ? apr_pstrcat(call->pool, output, ".journal", NULL) : NULL;
    LT_TRY(journal ? build_from_endpoint(call, journal, &image, error)
                   : build_from_dumps(call, &image, error));
    LT_TRY(lt_stats_open(&stats, image, error));
    LT_TRY(lt_output_replace(call->pool, output, image, error));
    if (journal)
        remove(journal);
    lt_call_note("wrote %s: %" APR_UINT64_T_FMT " distinct triples, %zu bytes", output,
                 stats.summary.triples, image.len);
    return APR_SUCCESS;
}

const lt_command lt_stats_build_command = {
    "stats build",
    "DUMP...|--endpoint URL -o FILE",
    "make a statistics file",
    "Makes statistics from dumps: N-Triples, N-Quads, Turtle, TriG, RDF/XML or JSON-LD.\n"
    "Each may be compressed (gzip, bzip2, xz, zstd), a tar or zip archive, or a folder.\n"
    "'-' is standard input. Sorting takes about 100 bytes a triple under $TMPDIR.\n"
    "An endpoint gives only the paper's averages. FILE.journal keeps its answers, so a run can be "
    "resumed.",
    -1,
    {options, lt_dump_options},
    run,
    "dump.nt.gz -o data.stats"};
