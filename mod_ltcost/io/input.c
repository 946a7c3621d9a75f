#include "io/input.h"

#include <apr_file_io.h>
#include <bzlib.h>
#include <zlib.h>
#include <assert.h>

#include "base/utf8.h"
#include "io/wrapper.h"

enum { CHUNK = 64 * 1024 };

/* Bytes pass through three stages: raw, expanded, text. Each holds what the next has not taken. */
struct lt_input {
    const char *name;
    apr_file_t *file;       /* NULL for bytes in memory, or from a source */
    lt_input_source source; /* or zeros */
    uint64_t size, taken;
    lt_str raw, expanded, text;
    char *raw_space, *expanded_space, *text_space;

    enum { NOT_YET_KNOWN, PLAIN, GZIP, BZIP2 } compression;
    bool in_member; /* a compressed member has begun and not ended */
    z_stream gzip;
    bz_stream bzip2;

    enum { UNKNOWN_ENCODING, UTF8, UTF16_LE, UTF16_BE } encoding;
    int odd_byte;       /* half a UTF-16 unit, or -1 */
    uint32_t surrogate; /* half a pair, or 0 */

    lt_buf line;
    uint64_t line_number;
    bool after_cr, in_long_line;
};

static apr_status_t end_member(void *data)
{
    lt_input *input = data;
    if (input->in_member && input->compression == GZIP)
        inflateEnd(&input->gzip);
    else if (input->in_member)
        BZ2_bzDecompressEnd(&input->bzip2);
    input->in_member = false;
    return APR_SUCCESS;
}

lt_input *lt_input_from_memory(apr_pool_t *pool, const char *name, lt_str bytes)
{
    lt_input *input = LT_NEW(pool, lt_input);
    input->name = name;
    input->raw = bytes;
    input->odd_byte = -1;
    input->line = lt_buf_make(pool, LT_NO_LIMIT);
    apr_pool_cleanup_register(pool, input, end_member, apr_pool_cleanup_null);
    return input;
}

apr_status_t lt_input_open(lt_input **input, apr_pool_t *pool, const char *path, lt_error *error)
{
    bool piped = strcmp(path, "-") == 0;
    apr_file_t *file;
    apr_status_t status = piped ? apr_file_open_stdin(&file, pool)
                                : apr_file_open(&file, path, APR_FOPEN_READ, 0, pool);
    if (status != APR_SUCCESS)
        return LT_FAIL_SYSTEM(error, status, "open", path);
    *input = lt_input_from_memory(pool, piped ? "standard input" : path, LT_STR(""));
    (*input)->file = file;
    (*input)->raw_space = apr_palloc(pool, CHUNK);
    apr_finfo_t info;
    if (apr_file_info_get(&info, APR_FINFO_SIZE, file) == APR_SUCCESS)
        (*input)->size = (uint64_t)info.size;
    return APR_SUCCESS;
}

lt_input *lt_input_from_source(apr_pool_t *pool, const char *name, const lt_input_source *source)
{
    lt_input *input = lt_input_from_memory(pool, name, LT_STR(""));
    input->source = *source;
    input->raw_space = apr_palloc(pool, CHUNK);
    return input;
}

const char *lt_input_name(const lt_input *input)
{
    return input->name;
}

uint64_t lt_input_line_number(const lt_input *input)
{
    return input->line_number;
}

double lt_input_progress(const lt_input *input)
{
    if (input->source.progress)
        return input->source.progress(input->source.state);
    return input->size ? (double)input->taken / (double)input->size : -1;
}

static apr_status_t read_raw(lt_input *input, char *to, size_t *len, lt_error *error)
{
    if (!input->file)
        return input->source.read(input->source.state, to, len, error);
    apr_status_t status = apr_file_read(input->file, to, len);
    return status == APR_SUCCESS || status == APR_EOF
               ? APR_SUCCESS
               : LT_FAIL_SYSTEM(error, status, "read", input->name);
}

static apr_status_t fill_raw(lt_input *input, lt_error *error)
{
    if (input->raw.len || !input->raw_space)
        return APR_SUCCESS;
    /* A pipe may give a byte at a time, and most signatures take four. It may also be waiting for
     * the answer to its first line, so more is waited for only until a line has ended. */
    size_t got = 0, len = 0;
    do {
        len = CHUNK - got;
        LT_TRY(read_raw(input, input->raw_space + got, &len, error));
        got += len;
    } while (len && !input->taken &&
             (got < 4 || (got < LT_WRAPPER_HEAD && !memchr(input->raw_space, '\n', got))));
    input->raw = (lt_str){input->raw_space, got};
    input->taken += got;
    return APR_SUCCESS;
}

static bool expand_gzip(lt_input *input)
{
    z_stream *z = &input->gzip;
    if (!input->in_member && inflateInit2(z, MAX_WBITS + 16) != Z_OK)
        return false;
    input->in_member = true;
    z->next_in = (Bytef *)input->raw.ptr;
    z->avail_in = (uInt)input->raw.len;
    z->next_out = (Bytef *)input->expanded_space;
    z->avail_out = CHUNK;
    int result = inflate(z, Z_NO_FLUSH);
    input->raw = lt_str_after(input->raw, input->raw.len - z->avail_in);
    input->expanded = (lt_str){input->expanded_space, CHUNK - z->avail_out};
    if (result == Z_STREAM_END)
        end_member(input);
    return result == Z_OK || result == Z_STREAM_END || result == Z_BUF_ERROR;
}

static bool expand_bzip2(lt_input *input)
{
    bz_stream *z = &input->bzip2;
    if (!input->in_member && BZ2_bzDecompressInit(z, 0, 0) != BZ_OK)
        return false;
    input->in_member = true;
    z->next_in = (char *)input->raw.ptr;
    z->avail_in = (unsigned)input->raw.len;
    z->next_out = input->expanded_space;
    z->avail_out = CHUNK;
    int result = BZ2_bzDecompress(z);
    input->raw = lt_str_after(input->raw, input->raw.len - z->avail_in);
    input->expanded = (lt_str){input->expanded_space, CHUNK - z->avail_out};
    if (result == BZ_STREAM_END)
        end_member(input);
    return result == BZ_OK || result == BZ_STREAM_END;
}

bool lt_input_is_compressed(lt_str bytes)
{
    return lt_str_starts(bytes, LT_STR("\x1f\x8b")) || lt_str_starts(bytes, LT_STR("BZh"));
}

bool lt_input_was_compressed(const lt_input *input)
{
    return input->compression == GZIP || input->compression == BZIP2;
}

static apr_status_t fill_expanded(lt_input *input, lt_error *error)
{
    while (!input->expanded.len) {
        LT_TRY(fill_raw(input, error));
        if (input->compression == NOT_YET_KNOWN) {
            input->compression = !lt_input_is_compressed(input->raw) ? PLAIN
                                 : input->raw.ptr[0] == 'B'          ? BZIP2
                                                                     : GZIP;
            if (input->compression != PLAIN)
                input->expanded_space = apr_palloc(input->line.pool, CHUNK);
        }
        bool at_end = input->raw.len == 0;
        if (at_end && !input->in_member)
            break;
        if (input->compression == PLAIN) {
            input->expanded = (lt_str){input->raw.ptr, LT_MIN(input->raw.len, CHUNK)};
            input->raw = lt_str_after(input->raw, input->expanded.len);
        }
        else if (!(input->compression == GZIP ? expand_gzip(input) : expand_bzip2(input)))
            return LT_FAIL(error, "%s: the compressed data is damaged", input->name);
        else if (at_end && input->in_member && !input->expanded.len)
            return LT_FAIL(error, "%s: the compressed data is cut short", input->name);
    }
    return APR_SUCCESS;
}

apr_status_t lt_input_binary(lt_input *input, size_t take, lt_str *bytes, lt_error *error)
{
    assert(input->encoding == UNKNOWN_ENCODING);
    LT_TRY(fill_expanded(input, error));
    *bytes = input->expanded;
    input->expanded = lt_str_after(*bytes, LT_MIN(take, bytes->len));
    return APR_SUCCESS;
}

/* Read as text, these would give a puzzling error, or lose what stands next to their headers. */
static apr_status_t refuse_wrapper(const lt_input *input, lt_error *error)
{
    const lt_wrapper *wrapper = lt_wrapper_of(input->expanded);
    return wrapper ? LT_FAIL(error, "%s is %s, which is not read; unpack it first, as with %s",
                             input->name, wrapper->description, wrapper->tool)
                   : APR_SUCCESS;
}

static void detect_encoding(lt_input *input)
{
    lt_str head = input->expanded;
    size_t mark = 0;
    input->encoding = UTF8;
    if (lt_str_starts(head, LT_STR("\xEF\xBB\xBF")))
        mark = 3;
    else if (lt_str_starts(head, LT_STR("\xFF\xFE")) || lt_str_starts(head, LT_STR("\xFE\xFF"))) {
        input->encoding = head.ptr[0] == '\xFF' ? UTF16_LE : UTF16_BE;
        mark = 2;
    }
    else if (head.len >= 4 && head.ptr[0] && !head.ptr[1] && head.ptr[2] && !head.ptr[3])
        input->encoding = UTF16_LE;
    else if (head.len >= 4 && !head.ptr[0] && head.ptr[1] && !head.ptr[2] && head.ptr[3])
        input->encoding = UTF16_BE;
    input->expanded = lt_str_after(head, mark);
    if (input->encoding != UTF8)
        input->text_space = apr_palloc(input->line.pool, (size_t)2 * CHUNK);
}

static bool decode_utf16(lt_input *input)
{
    size_t len = 0;
    for (size_t i = 0; i < input->expanded.len; i++) {
        int first = input->odd_byte, second = (unsigned char)input->expanded.ptr[i];
        input->odd_byte = first < 0 ? second : -1;
        if (first < 0)
            continue;
        uint32_t code =
            (uint32_t)(input->encoding == UTF16_LE ? second << 8 | first : first << 8 | second);
        if (input->surrogate) {
            if ((code & 0xFC00) != 0xDC00)
                return false;
            code = 0x10000 + ((input->surrogate & 0x3FF) << 10 | (code & 0x3FF));
            input->surrogate = 0;
        }
        else if ((code & 0xFC00) == 0xD800) {
            input->surrogate = code;
            continue;
        }
        size_t width = lt_utf8_encode(code, input->text_space + len);
        if (!width)
            return false;
        len += width;
    }
    input->text = (lt_str){input->text_space, len};
    return true;
}

apr_status_t lt_input_peek(lt_input *input, lt_str *bytes, lt_error *error)
{
    while (!input->text.len) {
        LT_TRY(fill_expanded(input, error));
        if (!input->expanded.len) {
            if (input->odd_byte >= 0 || input->surrogate)
                return LT_FAIL(error, "%s: the UTF-16 text is cut short", input->name);
            break;
        }
        if (input->encoding == UNKNOWN_ENCODING) {
            LT_TRY(refuse_wrapper(input, error));
            detect_encoding(input);
        }
        if (input->encoding == UTF8)
            input->text = input->expanded;
        else if (!decode_utf16(input))
            return LT_FAIL(error, "%s: malformed UTF-16; save the file as UTF-8", input->name);
        input->expanded.len = 0;
    }
    *bytes = input->text;
    return APR_SUCCESS;
}

void lt_input_skip(lt_input *input, size_t count)
{
    input->text = lt_str_after(input->text, count);
}

apr_status_t lt_input_read(lt_input *input, void *to, size_t *len, lt_error *error)
{
    size_t wanted = *len;
    for (*len = 0; *len < wanted;) {
        lt_str bytes;
        LT_TRY(lt_input_peek(input, &bytes, error));
        size_t count = LT_MIN(bytes.len, wanted - *len);
        if (!count)
            break;
        memcpy((char *)to + *len, bytes.ptr, count);
        lt_input_skip(input, count);
        *len += count;
    }
    return APR_SUCCESS;
}

/* Takes the bytes at hand up to a line end, and that too if it is there. */
static lt_str take_piece(lt_input *input, lt_str bytes, bool *ended)
{
    const char *lf = memchr(bytes.ptr, '\n', bytes.len);
    const char *cr = memchr(bytes.ptr, '\r', lf ? (size_t)(lf - bytes.ptr) : bytes.len);
    const char *end = cr ? cr : lf;
    lt_str piece = end ? lt_str_between(bytes.ptr, end) : bytes;
    *ended = end != NULL;
    input->after_cr = cr != NULL;
    lt_input_skip(input, piece.len + *ended);
    return piece;
}

apr_status_t lt_input_line(lt_input *input, size_t limit, lt_str *line, lt_error *error)
{
    input->line.len = 0;
    for (bool ended = false; !ended;) {
        lt_str bytes;
        LT_TRY(lt_input_peek(input, &bytes, error));
        if (!bytes.len && !input->line.len)
            return APR_EOF;
        if (!bytes.len)
            break;
        if (input->after_cr && bytes.ptr[0] == '\n') {
            input->after_cr = false;
            lt_input_skip(input, 1);
            continue;
        }
        lt_str piece = take_piece(input, bytes, &ended);
        if (input->in_long_line) {
            input->in_long_line = !ended;
            ended = false;
        }
        else if (input->line.len + piece.len > limit) {
            input->in_long_line = !ended;
            lt_error_set(error, "%s, line %" APR_UINT64_T_FMT ": the line is longer than %zu bytes",
                         input->name, ++input->line_number, limit);
            return APR_ENOSPC;
        }
        else
            lt_buf_add(&input->line, piece);
    }
    input->line_number++;
    *line = lt_buf_str(&input->line);
    /* Files joined with cat have a byte-order mark at the start of each part. */
    if (lt_str_starts(*line, LT_STR("\xEF\xBB\xBF")))
        *line = lt_str_after(*line, 3);
    return APR_SUCCESS;
}

void lt_input_unread_line(lt_input *input)
{
    lt_buf text = lt_buf_make(input->line.pool, LT_NO_LIMIT);
    lt_buf_add(&text, lt_buf_str(&input->line));
    lt_buf_putc(&text, input->after_cr ? '\r' : '\n');
    lt_buf_add(&text, input->text);
    input->text = lt_buf_str(&text);
    input->after_cr = false;
    input->line_number--;
}

apr_status_t lt_input_rest(lt_input *input, lt_buf *out, lt_error *error)
{
    lt_str bytes;
    do {
        LT_TRY(lt_input_peek(input, &bytes, error));
        lt_buf_add(out, bytes);
        lt_input_skip(input, bytes.len);
    } while (bytes.len && !out->overflow);
    return APR_SUCCESS;
}
