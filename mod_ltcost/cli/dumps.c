#include "cli/dumps.h"

#include <math.h>
#include <sys/stat.h>

#include "base/escape.h"
#include "base/iri.h"
#include "base/map.h"
#include "cli/graph_files.h"
#include "cli/labels.h"
#include "cli/progress.h"
#include "rdf/guess.h"
#include "io/members.h"

enum { SHOWN_BAD_LINES = 5 };

const lt_option lt_dump_options[] = {
    {"format", "F", "ntriples, nquads, turtle, trig, rdfxml or jsonld; else guessed", 0},
    {"base", "IRI", "the base of relative IRIs; else they stay as written", 0},
    {"context", "IRI=FILE", "a local copy of a remote JSON-LD context; repeat for more", 0},
    {"blank-nodes", "HOW", "shared, if a label is the same node in every dump; or separate", 0},
    {"skip-bad-lines", NULL, "skip and count bad lines of N-Triples and N-Quads", 0},
    {0}};

typedef struct {
    const lt_dump_reading *reading;
    const lt_rdf_reader *reader;
    const char *output; /* the file that the command is to write, or NULL */
    lt_member_walk walk;
    lt_input *input;
    apr_pool_t *input_pool;
    lt_graph_files *graph_files;
    bool has_unnamed;         /* the input has had a triple that names no graph, ... */
    lt_graph_file graph_file; /* ... and this has been looked for */
    bool has_stdin;           /* among the operands */
    unsigned graph_files_met; /* among the operands, as a shell's * gives them */
    lt_labels labels;
    lt_doubt_tally doubts;
    lt_map members;           /* the names of those that have been read, of the operand at hand */
    unsigned dump;            /* counts the files, those in folders and archives too */
    double all_bytes;         /* of the dumps; not a number if one of them is a pipe */
    lt_map graphs;            /* the wanted ones, each with a bool: whether it has been met */
    unsigned long long quads; /* in those */
    unsigned long long left_out; /* quads of other graphs */
    unsigned long long triples;
    unsigned long long skipped;  /* lines */
    unsigned long long odd;      /* occurrences of IRIs with a character that no IRI may have */
    unsigned long long relative; /* occurrences of relative IRIs */
} progress;

static const char *plural(unsigned long long count)
{
    return count == 1 ? "" : "s";
}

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

static void show_progress(const progress *p)
{
    if ((p->triples + p->left_out) % 32768 != 0)
        return;
    double share =
        (p->walk.done_bytes + p->walk.file_bytes * lt_input_progress(p->input)) / p->all_bytes;
    lt_progress_show(isnan(share) ? -1 : share * (1 - p->reading->share_after), p->triples,
                     "triples");
}

static bool wants_graph(void *context, const lt_term *graph)
{
    progress *p = context;
    bool *met = graph->kind == LT_IRI ? lt_map_get(&p->graphs, 0, graph->text) : NULL;
    if (!met) {
        show_progress(p);
        p->left_out++;
        return false;
    }
    p->quads++;
    *met = true;
    return true;
}

static apr_status_t on_quad(void *context, const lt_term triple[3], const lt_term *graph,
                            lt_error *error)
{
    progress *p = context;
    show_progress(p);
    p->triples++;
    for (int i = 0; i < LT_PLACE_COUNT; i++) {
        lt_str iri;
        if (lt_term_names_iri(&triple[i], &iri)) {
            p->odd += is_odd(iri);
            p->relative += !lt_iri_is_absolute(iri);
        }
    }
    lt_term placed[] = {triple[LT_SUBJECT], triple[LT_PREDICATE], triple[LT_OBJECT]};
    LT_TRY(lt_labels_place(&p->labels, &placed[LT_SUBJECT], LT_SUBJECT, error));
    LT_TRY(lt_labels_place(&p->labels, &placed[LT_OBJECT], LT_OBJECT, error));
    const lt_dump_reading *to = p->reading;
    if (!to->quad_sink)
        return to->sink(to->context, placed, p->labels.scope, error);
    lt_term name = graph ? *graph : (lt_term){.kind = LT_IRI};
    LT_TRY(lt_labels_place(&p->labels, &name, LT_IN_GRAPH, error));
    return to->quad_sink(to->context, placed, graph ? &name : NULL, p->labels.scope, error);
}

static apr_status_t on_triple(void *context, const lt_term triple[3], lt_error *error)
{
    progress *p = context;
    if (p->reading->quad_sink && !p->has_unnamed)
        LT_TRY(lt_graph_files_find(p->graph_files, p->input_pool, lt_input_name(p->input),
                                   &p->graph_file, error));
    p->has_unnamed = true;
    if (!p->graph_file.file)
        return on_quad(p, triple, NULL, error);
    lt_term graph = lt_term_iri(p->graph_file.iri);
    return !p->graphs.count || wants_graph(p, &graph) ? on_quad(p, triple, &graph, error)
                                                      : APR_SUCCESS;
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
    progress *p = context;
    lt_doubt_tally_touch(&p->doubts, kind, term);
    lt_term placed = term ? *term : (lt_term){.kind = LT_IRI};
    LT_TRY(lt_labels_place(&p->labels, &placed, LT_SUBJECT, error));
    return p->reading->touch(p->reading->context, kind, term ? &placed : NULL, p->labels.scope,
                             error);
}

static void on_doubt(void *context, lt_dump_doubt doubt, lt_str example)
{
    progress *p = context;
    lt_doubt_tally_add(&p->doubts, doubt, lt_input_name(p->input), example);
}

/* Reading a dump never touches the network, so that it gives the same triples each time. */
static apr_status_t load_context(void *state, apr_pool_t *pool, const char **iri, lt_input **input,
                                 lt_error *error)
{
    const apr_array_header_t *copies = state;
    const char *start = apr_pstrcat(pool, *iri, "=", NULL);
    for (int i = 0; i < copies->nelts; i++) {
        const char *copy = APR_ARRAY_IDX(copies, i, const char *);
        if (lt_str_starts(lt_str_of(copy), lt_str_of(start)))
            return lt_input_open(input, pool, copy + strlen(start), error);
    }
    return LT_FAIL(error, "it names a remote context; download that, and give --context %sFILE",
                   start);
}

static bool is_same_file(const char *one, const char *other)
{
    struct stat a, b;
    return stat(one, &a) == 0 && stat(other, &b) == 0 && a.st_dev == b.st_dev &&
           a.st_ino == b.st_ino;
}

static void report_dump(const progress *p, unsigned long long count)
{
    lt_buf graph = lt_buf_make(p->input_pool, LT_NO_LIMIT);
    if (p->graph_file.file) {
        lt_buf_puts(&graph, apr_psprintf(graph.pool, "; %s names the graph ", p->graph_file.file));
        lt_escape_iri(&graph, p->graph_file.iri);
    }
    lt_call_note("read %s: %llu triple%s%s", lt_input_name(p->input), count, plural(count),
                 lt_buf_str(&graph).ptr);
}

static apr_status_t read_dump(void *context, const lt_member *member, lt_error *error)
{
    progress *p = context;
    const progress before = *p;
    const char *name = lt_input_name(member->input);
    if (member->in_collection) {
        lt_str head;
        LT_TRY(lt_input_peek(member->input, &head, error));
        const char *nature = lt_rdf_other_nature(name, head);
        if (nature) {
            lt_call_pass_over(name, nature);
            return APR_SUCCESS;
        }
        if (p->output && is_same_file(name, p->output))
            return LT_FAIL(error, "%s is an input; name another file for the output", name);
        lt_map_entry *met =
            lt_map_put(&p->members, 0, lt_str_copy(p->members.pool, lt_str_of(name)));
        if (met->value)
            return LT_FAIL(
                error, "%s is in its archive twice; unpack that, which keeps the later one", name);
        met->value = p;
    }
    p->input = member->input;
    p->input_pool = member->pool;
    p->has_unnamed = false;
    p->graph_file.file = NULL;
    lt_labels_begin(&p->labels, p->dump, name);
    apr_status_t status = lt_rdf_read(p->reader, member->pool, p->input, error);
    p->dump++;
    lt_progress_clear();
    if (status == LT_BAD_LINE)
        return LT_FAIL(error, "%s (--skip-bad-lines goes on past such lines)", error->message);
    LT_TRY(status);
    unsigned long long count = p->triples - before.triples + p->left_out - before.left_out;
    if (count && (member->in_collection || p->graph_file.file))
        report_dump(p, count);
    if (count)
        return APR_SUCCESS;
    if (p->skipped > before.skipped)
        return LT_FAIL(error, "%s has no triples, only bad lines; is it N-Triples?",
                       lt_input_name(p->input));
    lt_call_note("%s holds no triples", lt_input_name(p->input));
    return APR_SUCCESS;
}

/* Once a file of a graph's name has come too late, only others of its kind are of use. */
static apr_status_t visit(void *context, const lt_member *member, lt_error *error)
{
    progress *p = context;
    bool is_taken = false;
    if (p->reading->quad_sink)
        LT_TRY(lt_graph_files_offer(p->graph_files, member->input, &is_taken, error));
    p->graph_files_met += is_taken && !member->in_collection;
    if (p->graph_files->late && (p->has_stdin || isnan(p->all_bytes)))
        return LT_FAIL(error,
                       "%s comes after the triples whose graph it names, and a pipe cannot be read "
                       "again; save the input to a file",
                       p->graph_files->late);
    return is_taken || p->graph_files->late ? APR_SUCCESS : read_dump(p, member, error);
}

static apr_status_t read_operand(progress *p, apr_pool_t *pool, const char *path, lt_error *error)
{
    unsigned before = p->dump + p->graph_files_met;
    p->members = lt_map_make(pool);
    lt_graph_files_begin(p->graph_files, path);
    LT_TRY(lt_members_walk(&p->walk, pool, path, error));
    if (p->dump + p->graph_files_met == before && !p->graph_files->late)
        return LT_FAIL(error, "%s holds no RDF file", path);
    return APR_SUCCESS;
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
    lt_graph_files_report(p->graph_files);
    lt_doubt_tally_report(&p->doubts);
    if (p->reading->doubts)
        *p->reading->doubts = p->doubts;
    if (p->reading->left_out)
        *p->reading->left_out = p->left_out;
}

static lt_str graph_at(const apr_array_header_t *graphs, int i)
{
    return lt_str_unwrap(lt_str_of(APR_ARRAY_IDX(graphs, i, const char *)), '<', '>');
}

static apr_status_t report_graphs(const progress *p, lt_error *error)
{
    const apr_array_header_t *graphs = p->reading->graphs;
    for (int i = 0; i < graphs->nelts; i++)
        if (!*(const bool *)lt_map_get(&p->graphs, 0, graph_at(graphs, i)))
            return LT_FAIL(
                error, "the input has no graph <%.*s>%s", LT_STR_ARG(graph_at(graphs, i)),
                p->quads || p->left_out ? "" : "; it has no quads, so leave out --graph");
    if (p->left_out)
        lt_call_note("left out %llu quad%s of other graphs", p->left_out, plural(p->left_out));
    if (p->triples > p->quads)
        lt_call_note("kept %llu triple%s with no graph name", p->triples - p->quads,
                     plural(p->triples - p->quads));
    return APR_SUCCESS;
}

static apr_status_t read_all(const lt_call *call, const lt_dump_reading *reading,
                             lt_graph_files *graph_files, lt_error *error)
{
    const char *format = lt_call_text(call, "format");
    progress p = {.reading = reading,
                  .graph_files = graph_files,
                  .output = lt_call_text(call, "output"),
                  .doubts = {.pool = call->pool},
                  .graphs = lt_map_make(call->pool)};
    LT_TRY(lt_labels_make(&p.labels, call, reading->touch != NULL, error));
    for (int i = 0; reading->graphs && i < reading->graphs->nelts; i++)
        lt_map_put(&p.graphs, 0, graph_at(reading->graphs, i))->value = LT_NEW(call->pool, bool);
    lt_rdf_reader reader = {.syntax = lt_syntax_find(lt_str_of(format)),
                            .base = lt_str_of(lt_call_text(call, "base")),
                            .sink = on_triple,
                            .quad_sink = reading->quad_sink ? on_quad : NULL,
                            .skip = lt_call_text(call, "skip-bad-lines") ? on_bad_line : NULL,
                            .touch = reading->touch ? on_touch : NULL,
                            .doubt = on_doubt,
                            .wants_graph = p.graphs.count ? wants_graph : NULL,
                            .contexts = {load_context, (void *)lt_call_list(call, "context")},
                            .context = &p};
    if (format && reader.syntax == LT_ANY_SYNTAX)
        return LT_USAGE(error,
                        "--format takes ntriples, nquads, turtle, trig, rdfxml or jsonld, not '%s'",
                        format);
    if (!call->operand_count)
        return LT_USAGE(error, "name at least one dump, or - for standard input");
    p.reader = &reader;
    p.walk = (lt_member_walk){
        .visit = visit, .pass_over = lt_call_pass_over, .context = &p, .skips_copies = true};
    for (int i = 0; i < call->operand_count; i++) {
        p.all_bytes += lt_members_size(&p.walk, call->operands[i]);
        p.has_stdin |= strcmp(call->operands[i], "-") == 0;
    }
    for (int i = 0; i < call->operand_count; i++)
        LT_TRY(read_operand(&p, call->pool, call->operands[i], error));
    if (graph_files->late)
        return APR_SUCCESS;
    report(&p);
    if (p.graphs.count)
        LT_TRY(report_graphs(&p, error));
    return p.triples ? APR_SUCCESS : LT_FAIL(error, "the input holds no triples");
}

apr_status_t lt_call_read_dumps(const lt_call *call, const lt_dump_reading *reading,
                                lt_error *error)
{
    lt_graph_files files = lt_graph_files_make(call->pool);
    for (;;) {
        LT_TRY(read_all(call, reading, &files, error));
        if (!files.late)
            return APR_SUCCESS;
        lt_call_note("%s comes after the triples whose graph it names, so the reading starts again",
                     files.late);
        files.late = NULL;
        apr_array_clear(files.offered);
        reading->forget(reading->context);
    }
}
