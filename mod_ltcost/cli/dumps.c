#include "cli/dumps.h"

#include "cli/progress.h"
#include "rdf/read.h"

enum { SHOWN_BAD_LINES = 5 };

const lt_option lt_dump_options[] = {
    {"format", "F", "ntriples, nquads, turtle or rdfxml; else by name and content", 0},
    {"base", "IRI", "the base of relative IRIs", 0},
    {"skip-bad-lines", NULL, "skip and count bad lines of N-Triples and N-Quads", 0},
    {0}};

typedef struct {
    lt_dump_sink *sink;
    void *context;
    lt_input *input;
    unsigned dump;
    unsigned long long triples, skipped;
    bool sink_failed;
} progress;

static apr_status_t on_triple(void *context, const lt_term triple[3], lt_error *error)
{
    progress *p = context;
    if (p->triples++ % 32768 == 0)
        lt_progress_show(lt_input_progress(p->input), p->triples - 1, "triples");
    apr_status_t status = p->sink(p->context, triple, p->dump, error);
    p->sink_failed = status != APR_SUCCESS;
    return status;
}

static void on_bad_line(void *context, const lt_error *error)
{
    progress *p = context;
    if (++p->skipped <= SHOWN_BAD_LINES)
        lt_call_note("skipped %s", error->message);
}

apr_status_t lt_call_read_dumps(const lt_call *call, lt_dump_sink *sink, void *context,
                                lt_error *error)
{
    const char *format = lt_call_text(call, "format");
    progress p = {.sink = sink, .context = context};
    lt_rdf_reader reader = {.syntax = lt_syntax_find(lt_str_of(format)),
                            .base = lt_str_of(lt_call_text(call, "base")),
                            .sink = on_triple,
                            .skip = lt_call_text(call, "skip-bad-lines") ? on_bad_line : NULL,
                            .context = &p};
    if (format && reader.syntax == LT_ANY_SYNTAX)
        return LT_USAGE(error, "--format takes ntriples, nquads, turtle or rdfxml, not '%s'",
                        format);
    if (!call->operand_count)
        return LT_USAGE(error, "name at least one dump, or - for standard input");
    for (; p.dump < (unsigned)call->operand_count; p.dump++) {
        apr_pool_t *pool;
        apr_pool_create(&pool, call->pool);
        LT_TRY(lt_input_open(&p.input, pool, call->operands[p.dump], error));
        apr_status_t status = lt_rdf_read(&reader, pool, p.input, error);
        lt_progress_clear();
        if (status != APR_SUCCESS && !p.sink_failed && !reader.skip &&
            lt_input_line_number(p.input))
            return LT_FAIL(error, "%s (--skip-bad-lines goes on past such lines)", error->message);
        LT_TRY(status);
        apr_pool_destroy(pool);
    }
    if (p.skipped)
        lt_call_note("skipped %llu bad line%s", p.skipped, p.skipped == 1 ? "" : "s");
    return p.triples ? APR_SUCCESS : LT_FAIL(error, "the input holds no triples");
}
