/* Turtle, N-Triples and N-Quads, through serd. */
#include "rdf/read.h"

#include <stdio.h>

#include <serd/serd.h>

#include "base/iri.h"
#include "base/map.h"

/* serd recurses for each [ and (. This much stack is about a thousand levels. */
enum { MAX_STACK_BYTES = 256 * 1024 };

/* serd 0.30 keeps the subject and predicate of each quad until its reader is freed. */
enum { BYTES_PER_READER = 64 * 1024 };

typedef struct {
    const lt_rdf_reader *reader;
    apr_pool_t *pool, *scratch;
    lt_input *input;
    SerdReader *serd;
    bool lines;
    lt_str base;
    lt_map prefixes;
    const char *stack_base;
    uint64_t line; /* of Turtle: where serd has read to */
    size_t page_size;
    lt_buf iris[4];
    lt_term held[3]; /* the triple of the current line, until the line proves whole */
    bool holding;
    bool bad_syntax;
    apr_status_t status;
    lt_error *error;
} reading;

static SerdStatus refuse(reading *r, const char *cause)
{
    if (r->status == APR_SUCCESS) {
        r->bad_syntax = true;
        r->status = LT_FAIL(r->error, "%s, line %" APR_UINT64_T_FMT ": %s", lt_input_name(r->input),
                            r->lines ? lt_input_line_number(r->input) : r->line, cause);
    }
    return SERD_ERR_BAD_SYNTAX;
}

static SerdStatus on_error(void *handle, const SerdError *error)
{
    char cause[200];
    va_list args;
    va_copy(args, *error->args); /* NOLINT(clang-analyzer-valist.Uninitialized): serd started it */
    vsnprintf(cause, sizeof cause, error->fmt,
              args); /* NOLINT(clang-analyzer-valist.Uninitialized) */
    va_end(args);
    cause[lt_str_trim(lt_str_of(cause)).len] = '\0';
    return refuse(handle, cause);
}

static lt_str text_of(const SerdNode *node)
{
    return node && node->buf ? (lt_str){(const char *)node->buf, node->n_bytes} : (lt_str){0};
}

static SerdStatus on_base(void *handle, const SerdNode *iri)
{
    reading *r = handle;
    r->base = lt_str_copy(r->pool, lt_iri_resolve(r->scratch, r->base, text_of(iri)));
    return r->base.len > 8192 ? refuse(r, "the base IRI is longer than 8192 bytes") : SERD_SUCCESS;
}

static SerdStatus on_prefix(void *handle, const SerdNode *name, const SerdNode *node)
{
    reading *r = handle;
    lt_str iri = lt_iri_resolve(r->scratch, r->base, text_of(node));
    lt_map_entry *entry = lt_map_put(&r->prefixes, 0, text_of(name));
    if (!entry->value) {
        entry->key = lt_str_copy(r->pool, entry->key);
        entry->value = LT_NEW(r->pool, lt_str);
    }
    if (!lt_str_equal(*(lt_str *)entry->value, iri))
        *(lt_str *)entry->value = lt_str_copy(r->pool, iri);
    apr_pool_clear(r->scratch);
    return SERD_SUCCESS;
}

static lt_str expand(reading *r, const SerdNode *node, lt_buf *space)
{
    lt_str text = text_of(node);
    space->len = 0;
    if (node->type == SERD_CURIE) {
        lt_str name = lt_str_cut(&text, ':');
        const lt_str *prefix = lt_map_get(&r->prefixes, 0, name);
        if (prefix)
            lt_buf_add(space, *prefix);
        else
            refuse(r, apr_psprintf(r->scratch, "the prefix '%.*s:' is not declared",
                                   LT_STR_ARG(name)));
    }
    else if (node->type == SERD_URI)
        text = lt_iri_resolve(r->scratch, r->base, text);
    lt_buf_add(space, text);
    return lt_buf_str(space);
}

static SerdStatus on_statement(void *handle, SerdStatementFlags flags LT_UNUSED,
                               const SerdNode *graph LT_UNUSED, const SerdNode *subject,
                               const SerdNode *predicate, const SerdNode *object,
                               const SerdNode *datatype, const SerdNode *language)
{
    reading *r = handle;
    const SerdNode *nodes[] = {subject, predicate, object};
    if (r->stack_base - (const char *)__builtin_frame_address(0) > MAX_STACK_BYTES)
        return refuse(r, "brackets are nested too deeply");
    if (r->holding)
        return refuse(r, "more than one statement on a line");
    apr_pool_clear(r->scratch);
    for (int i = 0; i < 3; i++) {
        if (!nodes[i])
            return refuse(r, "a statement with a part missing");
        SerdType type = nodes[i]->type;
        r->held[i] = (lt_term){.kind = type == SERD_BLANK     ? LT_BLANK
                                       : type == SERD_LITERAL ? LT_LITERAL
                                                              : LT_IRI,
                               .text = expand(r, nodes[i], &r->iris[i])};
    }
    if (text_of(language).len)
        r->held[2].language = expand(r, language, &r->iris[3]);
    else if (text_of(datatype).ptr)
        r->held[2].datatype = expand(r, datatype, &r->iris[3]);
    r->holding = r->lines;
    if (!r->lines && r->status == APR_SUCCESS)
        r->status = r->reader->sink(r->reader->context, r->held, r->error);
    return r->status == APR_SUCCESS ? SERD_SUCCESS : SERD_ERR_UNKNOWN;
}

static apr_status_t free_serd(void *data)
{
    reading *r = data;
    serd_reader_free(r->serd);
    r->serd = NULL;
    return APR_SUCCESS;
}

static void new_serd(reading *r)
{
    r->serd = serd_reader_new(r->lines ? SERD_NQUADS : SERD_TURTLE, r, NULL, on_base, on_prefix,
                              on_statement, NULL);
    serd_reader_set_strict(r->serd, true);
    serd_reader_set_error_sink(r->serd, on_error, r);
    r->status = APR_SUCCESS;
    r->bad_syntax = false;
}

static reading *start(const lt_rdf_reader *reader, apr_pool_t *pool, lt_input *input, bool lines,
                      lt_error *error)
{
    reading *r = LT_NEW(pool, reading);
    *r = (reading){.reader = reader,
                   .pool = pool,
                   .input = input,
                   .lines = lines,
                   .base = reader->base,
                   .prefixes = lt_map_make(pool),
                   .stack_base = __builtin_frame_address(0),
                   .line = 1,
                   .error = error};
    for (size_t i = 0; i < LT_COUNT(r->iris); i++)
        r->iris[i] = lt_buf_make(pool, LT_NO_LIMIT);
    apr_pool_create(&r->scratch, pool);
    new_serd(r);
    apr_pool_cleanup_register(pool, r, free_serd, apr_pool_cleanup_null);
    return r;
}

static void read_line(reading *r, lt_str line)
{
    r->holding = false;
    line = lt_str_trim(line);
    if (!line.len || line.ptr[0] == '#' || lt_str_is(line, "\x1a"))
        return;
    if (lt_str_has(line, '\0'))
        refuse(r, "a NUL character");
    else if (serd_reader_read_string(r->serd, (const uint8_t *)line.ptr) != SERD_SUCCESS ||
             !r->holding)
        refuse(r, "not a statement of N-Triples or N-Quads");
    if (r->status == APR_SUCCESS)
        r->status = r->reader->sink(r->reader->context, r->held, r->error);
}

apr_status_t lt_rdf_read_lines(const lt_rdf_reader *reader, apr_pool_t *pool, lt_input *input,
                               lt_error *error)
{
    reading *r = start(reader, pool, input, true, error);
    for (size_t bytes = 0;;) {
        lt_str line;
        r->status = lt_input_line(input, LT_MAX_RDF_LINE, &line, error);
        if (r->status == APR_EOF)
            return APR_SUCCESS;
        if (r->status == APR_SUCCESS)
            read_line(r, line);
        if (r->status != APR_SUCCESS &&
            (!reader->skip || !(r->bad_syntax || r->status == APR_ENOSPC)))
            return r->status;
        if (r->status != APR_SUCCESS)
            reader->skip(reader->context, error);
        else if ((bytes += line.len) < BYTES_PER_READER)
            continue;
        bytes = 0;
        free_serd(r);
        new_serd(r);
    }
}

/* serd does not tell a sink where it is, so the line is exact only if it is fed bytewise. */
static size_t feed(void *to, size_t size LT_UNUSED, size_t count, void *handle)
{
    reading *r = handle;
    if (r->status != APR_SUCCESS ||
        (r->status = lt_input_read(r->input, to, &count, r->error)) != APR_SUCCESS)
        return 0;
    lt_str bytes = {to, count};
    if (lt_str_has(bytes, '\0')) {
        refuse(r, "a NUL character");
        return 0;
    }
    while (lt_str_has(bytes, '\n')) {
        lt_str_cut(&bytes, '\n');
        r->line++;
    }
    /* serd takes a short page to be full, and ends at a NUL. */
    if (count && count < r->page_size)
        ((char *)to)[count] = '\0';
    return count;
}

static int has_failed(void *handle)
{
    return ((const reading *)handle)->status != APR_SUCCESS;
}

apr_status_t lt_rdf_read_turtle(const lt_rdf_reader *reader, apr_pool_t *pool, lt_input *input,
                                lt_error *error)
{
    reading *r = start(reader, pool, input, false, error);
    r->page_size = reader->rough_lines ? 4096 : 1;
    SerdStatus status =
        serd_reader_read_source(r->serd, feed, has_failed, r, (const uint8_t *)"", r->page_size);
    lt_str rest = {0};
    if (r->status == APR_SUCCESS)
        r->status = lt_input_peek(input, &rest, error);
    if (status > SERD_FAILURE || rest.len)
        refuse(r, "not valid Turtle");
    return r->status;
}
