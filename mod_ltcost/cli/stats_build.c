#include "base/output.h"
#include "cli/dumps.h"
#include "stats/build.h"

static const lt_option options[] = {
    {"output", "FILE", "the statistics file to write", 'o'},
    {"max-size", "N", "room for the degrees of single IRIs (128M); 0 for none", 0},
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
    LT_TRY(lt_call_read_dumps(call, add_triple, builder, error));
    return lt_stats_builder_finish(builder, degree_bytes, image, error);
}

static apr_status_t run(const lt_call *call, lt_error *error)
{
    const char *output;
    lt_str image;
    lt_stats stats;
    LT_TRY(lt_call_required(call, "output", &output, error));
    LT_TRY(lt_output_check(call->pool, output, call->operands, call->operand_count, error));
    LT_TRY(build_from_dumps(call, &image, error));
    LT_TRY(lt_stats_open(&stats, image, error));
    LT_TRY(lt_output_replace(call->pool, output, image, error));
    lt_call_note("wrote %s: %" APR_UINT64_T_FMT " distinct triples, %zu bytes", output,
                 stats.summary.triples, image.len);
    return APR_SUCCESS;
}

const lt_command lt_stats_build_command = {
    "stats build",
    "DUMP... -o FILE",
    "make a statistics file",
    "Makes statistics from dumps: N-Triples, N-Quads, Turtle or RDF/XML, plain, gzip or bzip2.\n"
    "'-' is standard input. Sorting takes about 100 bytes a triple under $TMPDIR.",
    -1,
    {options, lt_dump_options},
    run};
