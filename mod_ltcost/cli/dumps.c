#include "cli/dumps.h"

#include "cli/progress.h"
#include "base/iri.h"

enum { SHOWN_BAD_LINES = 5 };

const lt_option lt_dump_options[] = {
    {"format", "F", "ntriples, nquads, turtle, trig or rdfxml; else by name and content", 0},
    {"base", "IRI", "the base of relative IRIs; else they stay as written", 0},
    {"skip-bad-lines", NULL, "skip and count bad lines of N-Triples and N-Quads", 0},
    {0}};

typedef struct {
    lt_dump_sink *sink;
    lt_dump_touch *touch;
    void *context;
    lt_input *input;
    unsigned dump;
    unsigned long long triples;
    unsigned long long skipped;  /* lines */
    unsigned long long odd;      /* occurrences of IRIs with a character that no IRI may have */
    unsigned long long relative; /* occurrences of relative IRIs */
} progress;

static bool is_odd(lt_str iri)
{
    static const bool banned[256] = {
        [0 ... ' '] = true, ['"'] = true, ['<'] = true, ['>'] = true, ['\\'] = true,
        ['^'] = true,       ['`'] = true, ['{'] = true, ['|'] = true, ['}'] = true};
    bool odd = false;
    for (size_t i = 0; i < iri.len; i++)
        odd |= banned[(unsigned char)iri.ptr[i]];
    return odd;
}

static apr_status_t on_triple(void *context, const lt_term triple[3], lt_error *error)
{
    progress *p = context;
    if (p->triples++ % 32768 == 0)
        lt_progress_show(lt_input_progress(p->input), p->triples - 1, "triples");
    for (int i = 0; i < LT_PLACE_COUNT; i++) {
        lt_str iri;
        if (lt_term_names_iri(&triple[i], &iri)) {
            p->odd += is_odd(iri);
            p->relative += !lt_iri_is_absolute(iri);
        }
    }
    return p->sink(p->context, triple, p->dump, error);
}

static void on_bad_line(void *context, const lt_error *error)
{
    progress *p = context;
    if (++p->skipped <= SHOWN_BAD_LINES)
        lt_call_note("skipped %s", error->message);
}

static apr_status_t on_touch(void *context, lt_touch_kind kind, const lt_term *term,
                             lt_error *error)
{
    const progress *p = context;
    return p->touch(p->context, kind, term, p->dump, error);
}

static apr_status_t read_dump(progress *p, const lt_rdf_reader *reader, apr_pool_t *pool,
                              const char *path, lt_error *error)
{
    const progress before = *p;
    LT_TRY(lt_input_open(&p->input, pool, path, error));
    apr_status_t status = lt_rdf_read(reader, pool, p->input, error);
    lt_progress_clear();
    if (status == LT_BAD_LINE)
        return LT_FAIL(error, "%s (--skip-bad-lines goes on past such lines)", error->message);
    LT_TRY(status);
    if (p->triples > before.triples)
        return APR_SUCCESS;
    if (p->skipped > before.skipped)
        return LT_FAIL(error, "%s has no triples, only bad lines; is it N-Triples?",
                       lt_input_name(p->input));
    lt_call_note("%s holds no triples", lt_input_name(p->input));
    return APR_SUCCESS;
}

static const char *plural(unsigned long long count)
{
    return count == 1 ? "" : "s";
}

static void report(const progress *p)
{
    if (p->odd)
        lt_call_note("kept %llu odd IRI%s as written (with a space, a quote, a bar or the like)",
                     p->odd, plural(p->odd));
    if (p->relative)
        lt_call_note(
            "kept %llu relative IRI%s as written; give --base if the store was loaded with one",
            p->relative, plural(p->relative));
    if (p->skipped)
        lt_call_note("skipped %llu bad line%s", p->skipped, plural(p->skipped));
}

apr_status_t lt_call_read_dumps(const lt_call *call, lt_dump_sink *sink, lt_dump_touch *touch,
                                void *context, lt_error *error)
{
    const char *format = lt_call_text(call, "format");
    progress p = {.sink = sink, .touch = touch, .context = context};
    lt_rdf_reader reader = {.syntax = lt_syntax_find(lt_str_of(format)),
                            .base = lt_str_of(lt_call_text(call, "base")),
                            .sink = on_triple,
                            .skip = lt_call_text(call, "skip-bad-lines") ? on_bad_line : NULL,
                            .touch = touch ? on_touch : NULL,
                            .context = &p};
    if (format && reader.syntax == LT_ANY_SYNTAX)
        return LT_USAGE(error, "--format takes ntriples, nquads, turtle, trig or rdfxml, not '%s'",
                        format);
    if (!call->operand_count)
        return LT_USAGE(error, "name at least one dump, or - for standard input");
    for (; p.dump < (unsigned)call->operand_count; p.dump++) {
        apr_pool_t *pool;
        apr_pool_create(&pool, call->pool);
        LT_TRY(read_dump(&p, &reader, pool, call->operands[p.dump], error));
        apr_pool_destroy(pool);
    }
    report(&p);
    return p.triples ? APR_SUCCESS : LT_FAIL(error, "the input holds no triples");
}
