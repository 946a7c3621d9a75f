#include <unistd.h>

#include "cli/dumps.h"
#include "cli/progress.h"
#include "cli/output.h"
#include "stats/of_pack.h"

/* Of the whole time, as measured on plain N-Triples. */
static const double READING_SHARE = 0.45;

static const lt_option options[] = {
    {"output", "FILE", "the pack to write", 'o'},
    {"graph", "IRI", "leave out the other named graphs; repeat for more", 0},
    {0}};

static void show_merging(double share, uint64_t triples)
{
    lt_progress_show(READING_SHARE + (1 - READING_SHARE) * share, triples, "triples");
}

typedef struct {
    lt_pack_recipe recipe;
    apr_pool_t *pool; /* the builder's */
    lt_pack_builder *builder;
} packing;

static void start_afresh(void *context)
{
    packing *p = context;
    apr_pool_clear(p->pool);
    p->builder = lt_pack_builder_make(p->pool, &p->recipe);
}

static apr_status_t add_quad(void *context, const lt_term triple[3], const lt_term *graph,
                             unsigned dump, lt_error *error)
{
    const packing *p = context;
    return lt_pack_builder_add(p->builder, triple, graph, dump, error);
}

static apr_status_t touch(void *context, lt_touch_kind kind, const lt_term *term,
                          unsigned dump LT_UNUSED, lt_error *error)
{
    const packing *p = context;
    return lt_pack_builder_touch(p->builder, kind, term, error);
}

static void report(apr_pool_t *pool, const lt_pack_summary *summary)
{
    const char *graphs = "no named graph";
    if (summary->graphs)
        graphs =
            apr_psprintf(pool, "%" APR_UINT64_T_FMT " quads, %" APR_UINT64_T_FMT " named graph%s",
                         summary->quads, summary->graphs, summary->graphs == 1 ? "" : "s");
    lt_call_note("wrote %s: %" APR_UINT64_T_FMT " distinct triples, %" APR_UINT64_T_FMT
                 " terms, %s",
                 summary->name, summary->triples, summary->terms, graphs);
}

static apr_status_t run(const lt_call *call, lt_error *error)
{
    lt_pack_recipe recipe = {.sort_bytes = LT_PACK_SORT_BYTES,
                             .observer = lt_stats_observer(call->pool),
                             .progress = show_merging};
    LT_TRY(lt_call_required(call, "output", &recipe.path, error));
    LT_TRY(lt_call_check_output(call, recipe.path, NULL, error));
    if (strcmp(recipe.path, "-") == 0 && isatty(STDOUT_FILENO))
        return LT_USAGE(error, "a pack is not text; name a file for it");
    packing p = {.recipe = recipe};
    apr_pool_create(&p.pool, call->pool);
    start_afresh(&p);
    lt_doubt_tally doubts;
    bool left_out;
    lt_dump_reading reading = {.doubts = &doubts,
                               .left_out = &left_out,
                               .quad_sink = add_quad,
                               .touch = touch,
                               .forget = start_afresh,
                               .context = &p,
                               .graphs = lt_call_list(call, "graph"),
                               .share_after = 1 - READING_SHARE};
    lt_progress_start_clock();
    LT_TRY(lt_call_read_dumps(call, &reading, error));
    lt_doubt_tally_report_pack(&doubts);
    if (left_out)
        lt_pack_builder_leave_out(p.builder);
    lt_pack_summary summary;
    LT_TRY(lt_pack_builder_finish(p.builder, &summary, error));
    report(call->pool, &summary);
    return APR_SUCCESS;
}

const lt_command lt_pack_command = {
    "pack",
    "DUMP... -o FILE",
    "make a pack: all the documents and statistics in one file",
    "Makes a pack from dumps: N-Triples, N-Quads, Turtle, TriG, RDF/XML or JSON-LD.\n"
    "Each may be compressed (gzip, bzip2, xz, zstd), a tar or zip archive, or a folder.\n"
    "Graphs keep their names, which Virtuoso's NAME.graph and global.graph files give too.\n"
    "'-' is standard input. Sorting takes about 140 bytes a triple under $TMPDIR.",
    -1,
    {options, lt_dump_options},
    run,
    "dump.tar.xz -o data.pack"};
