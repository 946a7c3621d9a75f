/* Turtle and TriG, through serd. rdf/mask.h says what it is not trusted with. */
#include "rdf/read.h"

#include <stdio.h>

#include <apr_lib.h>
#include <serd/serd.h>

#include "base/iri.h"
#include "base/map.h"
#include "base/utf8.h"
#include "rdf/escapes.h"
#include "rdf/loader.h"
#include "rdf/mask.h"

/* serd recurses for each [ and (. This much stack is about a thousand levels. */
enum { MAX_STACK_BYTES = 256 * 1024 };

enum { PAGE_BYTES = 4096, MAX_BASE_BYTES = 8192 };

/* How much of what follows a line is tried with it, to tell Turtle from a bad line. */
enum { TRIAL_BYTES = 256 };

typedef struct {
    lt_str iri;
    lt_str written; /* the loader resolves a name and not its prefix */
} prefix;

typedef struct {
    const lt_rdf_reader *reader;
    apr_pool_t *pool;
    apr_pool_t *scratch; /* cleared for each statement */
    lt_input *input;
    lt_str base;
    lt_str written_base; /* the loader does not resolve a base */
    lt_map prefixes;
    bool doubted; /* the statement at hand */
    const char *stack_base;
    uint64_t line; /* where serd has read to */
    size_t page_size;
    lt_masker masker;
    lt_buf masked;   /* a piece of the input */
    size_t fed;      /* how much of that serd has had */
    bool exhausted;  /* serd has asked for more than there is */
    lt_buf unmasked; /* the node at hand, with its escapes */
    lt_buf texts[5]; /* of the triple's terms, of a datatype or language, and of the graph */
    apr_status_t status;
    lt_error *error;
} reading;

static SerdStatus refuse(reading *r, const char *cause)
{
    if (r->status == APR_SUCCESS)
        r->status = LT_FAIL(r->error, "%s, line %" APR_UINT64_T_FMT ": %s", lt_input_name(r->input),
                            r->line, cause);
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

static void check(reading *r, apr_status_t status)
{
    if (r->status == APR_SUCCESS)
        r->status = status;
}

static lt_str text_of(const SerdNode *node)
{
    return node && node->buf ? (lt_str){(const char *)node->buf, node->n_bytes} : (lt_str){0};
}

/* The text of an IRI or a string, which may be put in `space`. */
static lt_str decode(reading *r, const SerdNode *node, lt_buf *space)
{
    lt_str text = text_of(node);
    if (!lt_str_has(text, LT_MASK))
        return text;
    r->unmasked.len = 0;
    space->len = 0;
    lt_unmask(&r->unmasked, text);
    lt_str written = lt_buf_str(&r->unmasked);
    lt_term_kind kind = node->type == SERD_URI ? LT_IRI : LT_LITERAL;
    if (lt_rdf_unescape(space, written, kind))
        check(r, lt_loader_check_escapes(r->reader, kind, written, &r->doubted, r->error));
    else
        refuse(r, "an invalid escape");
    return lt_buf_str(space);
}

static lt_str resolve(reading *r, lt_str iri)
{
    if (lt_rdf_lacks_base(r->base, iri))
        refuse(r, LT_RELATIVE_BASE);
    return r->base.len ? lt_iri_resolve(r->scratch, r->base, iri) : iri;
}

static void check_iri(reading *r, lt_str reference, lt_str iri)
{
    check(r, lt_loader_check_iri(r->reader, r->scratch, r->written_base, reference, iri,
                                 &r->doubted, r->error));
}

/* The IRI of a directive. A doubt about it holds for a number of terms that is not followed. */
static lt_str decode_declared(reading *r, const SerdNode *node)
{
    r->doubted = false;
    lt_str iri = decode(r, node, &r->texts[0]);
    if (r->doubted && r->reader->touch)
        check(r, r->reader->touch(r->reader->context, LT_TOUCH_ANY_TERM, NULL, r->error));
    return iri;
}

static SerdStatus on_base(void *handle, const SerdNode *iri)
{
    reading *r = handle;
    r->written_base = lt_str_copy(r->pool, decode_declared(r, iri));
    r->base = lt_str_copy(r->pool, resolve(r, r->written_base));
    if (r->base.len > MAX_BASE_BYTES)
        return refuse(r, "the base IRI is longer than 8192 bytes");
    return SERD_SUCCESS;
}

static SerdStatus on_prefix(void *handle, const SerdNode *name, const SerdNode *node)
{
    reading *r = handle;
    lt_str written = decode_declared(r, node);
    lt_str iri = resolve(r, written);
    lt_map_entry *entry = lt_map_put(&r->prefixes, 0, text_of(name));
    if (!entry->value) {
        entry->key = lt_str_copy(r->pool, entry->key);
        entry->value = LT_NEW(r->pool, prefix);
    }
    prefix *declared = entry->value;
    if (!lt_str_equal(declared->iri, iri) || !lt_str_equal(declared->written, written))
        *declared = (prefix){lt_str_copy(r->pool, iri), lt_str_copy(r->pool, written)};
    apr_pool_clear(r->scratch);
    return SERD_SUCCESS;
}

/* Appends a masked local name, with `escape` before each character that had a backslash. */
static void add_local(lt_buf *out, lt_str local, const char *escape)
{
    for (size_t i = 0; i < local.len; i++) {
        if (local.ptr[i] == '%' && i + 1 < local.len && !apr_isxdigit(local.ptr[i + 1])) {
            lt_buf_puts(out, escape);
            i++;
        }
        lt_buf_putc(out, local.ptr[i]);
    }
}

static lt_str join(reading *r, lt_str start, lt_str local)
{
    lt_buf out = lt_buf_make(r->scratch, LT_NO_LIMIT);
    lt_buf_add(&out, start);
    add_local(&out, local, "\\");
    return lt_buf_str(&out);
}

static lt_str expand_name(reading *r, const prefix *declared, lt_str local, lt_buf *space)
{
    space->len = 0;
    lt_buf_add(space, declared->iri);
    if (lt_str_has(local, '%'))
        add_local(space, local, "");
    else
        lt_buf_add(space, local);
    if (space->len < declared->iri.len + local.len) {
        lt_term stored = lt_term_iri(join(r, declared->iri, local));
        r->doubted = true;
        check(r, lt_loader_doubt(r->reader, LT_DOUBT_ESCAPED_NAME, stored.text, &stored, r->error));
    }
    else if (r->written_base.len && !lt_iri_is_absolute(declared->written))
        check_iri(r, join(r, declared->written, local), lt_buf_str(space));
    return lt_buf_str(space);
}

static lt_str expand(reading *r, const SerdNode *node, lt_buf *space)
{
    if (node->type == SERD_URI) {
        lt_str reference = decode(r, node, space);
        lt_str iri = resolve(r, reference);
        check_iri(r, reference, iri);
        return iri;
    }
    if (node->type != SERD_CURIE)
        return decode(r, node, space);
    lt_str local = text_of(node);
    lt_str name = lt_str_cut(&local, ':');
    const prefix *declared = lt_map_get(&r->prefixes, 0, name);
    if (!lt_str_has(text_of(node), ':'))
        refuse(r, apr_psprintf(r->scratch, "'%.*s' is not a term", LT_STR_ARG(name)));
    else if (!declared)
        refuse(r, apr_psprintf(r->scratch, "the prefix '%.*s:' is not declared", LT_STR_ARG(name)));
    else
        return expand_name(r, declared, local, space);
    return local;
}

static lt_str read_language(reading *r, lt_str masked)
{
    const char *mask = lt_str_find(masked, LT_STR(LT_MASKED_UNDERSCORE));
    if (!mask)
        return masked;
    lt_str language = lt_str_between(masked.ptr, mask);
    lt_str region = lt_str_after(masked, language.len + strlen(LT_MASKED_UNDERSCORE));
    lt_str tag =
        lt_str_of(apr_psprintf(r->scratch, "%.*s_%.*s", LT_STR_ARG(language), LT_STR_ARG(region)));
    check(r, lt_loader_doubt(r->reader, LT_DOUBT_LOCALE_TAG, tag, NULL, r->error));
    if (!lt_rdf_read_locale(&r->texts[3], &tag))
        refuse(r, "an invalid language tag");
    return tag;
}

/* False if the statement names no graph, or the reader has no use for the name. */
static bool read_graph(reading *r, const SerdNode *graph, lt_term *name)
{
    if (!graph || graph->type == SERD_NOTHING || (!r->reader->wants_graph && !r->reader->quad_sink))
        return false;
    *name = (lt_term){.kind = graph->type == SERD_BLANK ? LT_BLANK : LT_IRI,
                      .text = expand(r, graph, &r->texts[4])};
    if (!lt_utf8_valid(name->text))
        refuse(r, "invalid UTF-8");
    return true;
}

static SerdStatus on_statement(void *handle, SerdStatementFlags flags LT_UNUSED,
                               const SerdNode *graph, const SerdNode *subject,
                               const SerdNode *predicate, const SerdNode *object,
                               const SerdNode *datatype, const SerdNode *language)
{
    reading *r = handle;
    const SerdNode *nodes[] = {subject, predicate, object};
    if (r->stack_base - (const char *)__builtin_frame_address(0) > MAX_STACK_BYTES)
        return refuse(r, "brackets are nested too deeply");
    lt_term triple[3];
    apr_pool_clear(r->scratch);
    r->doubted = false;
    lt_term name;
    bool is_named = read_graph(r, graph, &name);
    bool wanted =
        !is_named || !r->reader->wants_graph || r->reader->wants_graph(r->reader->context, &name);
    for (int i = 0; i < 3; i++) {
        if (!nodes[i])
            return refuse(r, "a statement with a part missing");
        SerdType type = nodes[i]->type;
        triple[i] = (lt_term){.kind = type == SERD_BLANK     ? LT_BLANK
                                      : type == SERD_LITERAL ? LT_LITERAL
                                                             : LT_IRI,
                              .text = expand(r, nodes[i], &r->texts[i])};
        if (!lt_utf8_valid(triple[i].text))
            return refuse(r, "invalid UTF-8");
    }
    if (text_of(language).len)
        triple[2].language = read_language(r, text_of(language));
    else if (text_of(datatype).ptr)
        triple[2].datatype = expand(r, datatype, &r->texts[3]);
    if (r->status == APR_SUCCESS && wanted)
        r->status =
            lt_loader_emit(r->reader, triple, is_named ? &name : NULL, r->doubted, r->error);
    return r->status == APR_SUCCESS ? SERD_SUCCESS : SERD_ERR_UNKNOWN;
}

/* Whether there is masked text that serd has not had. */
static bool has_more(reading *r)
{
    while (r->fed == r->masked.len && r->status == APR_SUCCESS) {
        lt_str piece = {0};
        r->status = lt_input_peek(r->input, &piece, r->error);
        piece.len = LT_MIN(piece.len, PAGE_BYTES);
        r->fed = 0;
        r->masked.len = 0;
        lt_mask_turtle(&r->masker, &r->masked, piece);
        lt_input_skip(r->input, piece.len);
        if (!piece.len)
            break;
    }
    return r->status == APR_SUCCESS && r->fed < r->masked.len;
}

/* serd does not tell a sink where it is, so the line is exact only if it is fed bytewise. */
static size_t feed(void *to, size_t size LT_UNUSED, size_t wanted, void *handle)
{
    reading *r = handle;
    size_t count = 0;
    while (count < wanted && has_more(r)) {
        size_t len = LT_MIN(wanted - count, r->masked.len - r->fed);
        memcpy((char *)to + count, r->masked.data + r->fed, len);
        r->fed += len;
        count += len;
    }
    lt_str bytes = {to, count};
    if (lt_str_has(bytes, '\0'))
        refuse(r, "a NUL character");
    if (r->status != APR_SUCCESS)
        return 0;
    r->exhausted = count == 0;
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

static apr_status_t free_serd(void *serd)
{
    serd_reader_free(serd);
    return APR_SUCCESS;
}

static const reading *read_all(const lt_rdf_reader *reader, apr_pool_t *pool, lt_input *input,
                               SerdSyntax syntax, lt_error *error)
{
    reading *r = LT_NEW(pool, reading);
    *r = (reading){.reader = reader,
                   .pool = pool,
                   .input = input,
                   .base = reader->base,
                   .written_base = reader->base,
                   .prefixes = lt_map_make(pool),
                   .stack_base = __builtin_frame_address(0),
                   .line = lt_input_line_number(input) + 1,
                   .masker = {.lines = lt_input_line_number(input)},
                   .page_size = reader->rough_lines ? PAGE_BYTES : 1,
                   .masked = lt_buf_make(pool, LT_NO_LIMIT),
                   .unmasked = lt_buf_make(pool, LT_NO_LIMIT),
                   .error = error};
    for (size_t i = 0; i < LT_COUNT(r->texts); i++)
        r->texts[i] = lt_buf_make(pool, LT_NO_LIMIT);
    apr_pool_create(&r->scratch, pool);
    SerdReader *serd = serd_reader_new(syntax, r, NULL, on_base, on_prefix, on_statement, NULL);
    apr_pool_cleanup_register(pool, serd, free_serd, apr_pool_cleanup_null);
    serd_reader_set_strict(serd, true);
    serd_reader_set_error_sink(serd, on_error, r);
    SerdStatus status =
        serd_reader_read_source(serd, feed, has_failed, r, (const uint8_t *)"", r->page_size);
    if (status > SERD_FAILURE || has_more(r))
        refuse(r, "not valid Turtle");
    return r;
}

apr_status_t lt_rdf_read_turtle(const lt_rdf_reader *reader, apr_pool_t *pool, lt_input *input,
                                lt_syntax syntax, lt_error *error)
{
    const reading *r =
        read_all(reader, pool, input, syntax == LT_TRIG ? SERD_TRIG : SERD_TURTLE, error);
    if (!r->masker.hash_line || r->masker.hash_line > r->line)
        return r->status;
    const char *line = apr_psprintf(pool, "line %" APR_UINT64_T_FMT, r->masker.hash_line);
    if (r->status == APR_SUCCESS)
        return lt_loader_doubt_any(reader, LT_DOUBT_HASH_AFTER_NAME, lt_str_of(line),
                                   LT_TOUCH_ANY_TERM, error);
    lt_error_set(error, "%s; in %s, a # straight after a name starts a comment", error->message,
                 line);
    return r->status;
}

static apr_status_t ignore(void *context LT_UNUSED, const lt_term triple[3] LT_UNUSED,
                           lt_error *error LT_UNUSED)
{
    return APR_SUCCESS;
}

bool lt_rdf_starts_turtle(apr_pool_t *pool, lt_str line, lt_str following)
{
    apr_pool_t *scratch;
    apr_pool_create(&scratch, pool);
    lt_buf sample = lt_buf_make(scratch, LT_NO_LIMIT);
    lt_buf_putc(&sample, ' '); /* so that it is not taken for compressed data */
    lt_buf_add(&sample, line);
    lt_buf_putc(&sample, '\n');
    lt_buf_add_bytes(&sample, following.ptr, LT_MIN(following.len, TRIAL_BYTES));
    lt_rdf_reader reader = {.sink = ignore};
    lt_error error;
    lt_input *input = lt_input_from_memory(scratch, "", lt_buf_str(&sample));
    const reading *r = read_all(&reader, scratch, input, SERD_TURTLE, &error);
    bool is_turtle = r->status == APR_SUCCESS || (r->exhausted && following.len);
    apr_pool_destroy(scratch);
    return is_turtle;
}
