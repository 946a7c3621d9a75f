/* From a response's bytes to the reader of its format. */
#include "audit/answer.h"

#include <limits.h>

#include <zlib.h>

#include "base/utf8.h"
#include "rdf/read.h"

enum { GZIP_WINDOW = MAX_WBITS + 16, ZLIB_WINDOW = MAX_WBITS, RAW_WINDOW = -MAX_WBITS };
enum { PIECE_BYTES = 8192 };

/* Appends what the bytes expand to, if there is a buffer, and counts it. Stops past `most`. */
static bool expand(lt_str packed, int window, size_t most, lt_buf *out, size_t *size)
{
    z_stream z = {.next_in = (Bytef *)packed.ptr, .avail_in = (uInt)packed.len};
    if (packed.len > UINT_MAX || inflateInit2(&z, window) != Z_OK)
        return false;
    int result = Z_OK;
    for (*size = 0; result == Z_OK && *size <= most;) {
        char piece[PIECE_BYTES];
        z.next_out = (Bytef *)piece;
        z.avail_out = sizeof piece;
        result = inflate(&z, Z_NO_FLUSH);
        *size += sizeof piece - z.avail_out;
        if (out)
            lt_buf_add_bytes(out, piece, sizeof piece - z.avail_out);
        if (result == Z_STREAM_END && z.avail_in && window == GZIP_WINDOW)
            result = inflateReset(&z); /* a further member */
    }
    inflateEnd(&z);
    return *size > most || (result == Z_STREAM_END && !z.avail_in);
}

apr_status_t lt_reading_decode(lt_reading *reading, lt_str *body, const char *coding,
                               lt_error *error)
{
    lt_str name = lt_str_trim(lt_str_of(coding));
    if (!name.len || lt_str_equal_nocase(name, LT_STR("identity")))
        return APR_SUCCESS;
    bool deflated = lt_str_equal_nocase(name, LT_STR("deflate"));
    if (!deflated && !lt_str_equal_nocase(name, LT_STR("gzip")) &&
        !lt_str_equal_nocase(name, LT_STR("x-gzip")))
        return LT_FAIL(error, "its coding is neither gzip nor deflate");

    /* The first pass only measures, so that a body that expands too far takes no memory. */
    int window = deflated ? ZLIB_WINDOW : GZIP_WINDOW;
    size_t size;
    bool whole = expand(*body, window, reading->memory_left, NULL, &size);
    if (!whole && deflated) {
        window = RAW_WINDOW; /* some servers leave out zlib's frame */
        whole = expand(*body, window, reading->memory_left, NULL, &size);
    }
    if (!whole)
        return LT_FAIL(error, "its compressed data is damaged or cut short");
    LT_TRY(lt_reading_charge(reading, size, error));
    lt_buf out = lt_buf_make(reading->pool, size);
    lt_buf_reserve(&out, size);
    expand(*body, window, out.limit, &out, &size);
    *body = lt_buf_str(&out);
    return APR_SUCCESS;
}

/* The readers of files would unpack or expand these, beyond what has been charged. */
static apr_status_t check_plain(lt_str body, lt_error *error)
{
    lt_str start = {body.ptr, LT_MIN(body.len, sizeof(uint32_t))};
    if (lt_input_is_compressed(body) || lt_str_has(start, '\0') || lt_utf8_span(body) < body.len)
        return LT_FAIL(error, "it is not text in UTF-8");
    if (lt_str_find(body, LT_STR("<!ENTITY")) && lt_str_find(body, LT_STR("<!DOCTYPE")))
        return LT_FAIL(error, "it declares XML entities");
    return APR_SUCCESS;
}

static apr_status_t read_graph(lt_answer *answer, lt_str body, lt_syntax syntax, lt_error *error)
{
    apr_pool_t *pool = answer->reading->pool;
    lt_rdf_reader reader = {
        .syntax = syntax, .sink = lt_answer_add_triple, .context = answer, .rough_lines = true};
    LT_TRY(check_plain(body, error));
    return lt_rdf_read(&reader, pool, lt_input_from_memory(pool, "the body", body), error);
}

static apr_status_t read_notation(lt_answer *answer, lt_str body, const lt_format *format,
                                  const char *blank_prefix, lt_error *error)
{
    switch (format->notation) {
    case LT_AS_JSON: return lt_answer_read_json(answer, body, error);
    case LT_AS_XML:
        LT_TRY(check_plain(body, error));
        return lt_answer_read_xml(answer, body, error);
    case LT_AS_CSV: return lt_answer_read_delimited(answer, body, ',', blank_prefix, error);
    case LT_AS_TSV: return lt_answer_read_delimited(answer, body, '\t', blank_prefix, error);
    case LT_AS_RDFJSON:
        return format->columns ? lt_answer_read_json(answer, body, error)
                               : lt_answer_read_rdfjson(answer, body, error);
    case LT_AS_JSONLD: return lt_answer_read_jsonld(answer, body, error);
    case LT_AS_TURTLE:
    case LT_AS_NTRIPLES: return read_graph(answer, body, LT_TURTLE, error);
    case LT_AS_RDFXML: return read_graph(answer, body, LT_RDFXML, error);
    }
    return LT_FAIL(error, "its format has no reader");
}

apr_status_t lt_answer_read(lt_answer *answer, lt_reading *reading, lt_str body,
                            const lt_format *format, const lt_result_style *style,
                            const char *blank_prefix, lt_error *error)
{
    *answer = (lt_answer){.reading = reading,
                          .is_graph = format->for_graphs,
                          .columns = apr_array_make(reading->pool, 1, sizeof(lt_str)),
                          .places = lt_map_make(reading->pool),
                          .width = format->for_graphs && !format->columns ? LT_PLACE_COUNT : 0,
                          .blanks = lt_map_make(reading->pool)};
    /* A reader may hold a copy of a term that is as long as the body. */
    LT_TRY(lt_reading_charge(reading, body.len, error));
    return read_notation(answer, body, format, style->quotes ? blank_prefix : NULL, error);
}
