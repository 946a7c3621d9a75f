/* The one reader of users' files. It undoes gzip and bzip2, drops a byte-order mark and turns
 * UTF-16 into UTF-8, all by content, so that every format accepts the same variants. Other
 * archives and compressions are refused by name; io/members.h opens those for the command. */
#ifndef LT_IO_INPUT_H
#define LT_IO_INPUT_H

#include "base/buf.h"
#include "base/error.h"

typedef struct lt_input lt_input;

/* Opens a file, or standard input for "-". The pool closes it. */
apr_status_t lt_input_open(lt_input **input, apr_pool_t *pool, const char *path, lt_error *error);

/* Reads bytes in memory as if they were a file. */
lt_input *lt_input_from_memory(apr_pool_t *pool, const char *name, lt_str bytes);

/* Where the bytes of an input come from, if from neither a file nor memory. */
typedef struct {
    /* Takes up to *len bytes and sets *len to their number, which is 0 only at the end. */
    apr_status_t (*read)(void *state, char *to, size_t *len, lt_error *error);
    double (*progress)(const void *state); /* as lt_input_progress */
    void *state;
} lt_input_source;

lt_input *lt_input_from_source(apr_pool_t *pool, const char *name, const lt_input_source *source);

/* Shows the next bytes with gzip or bzip2 undone, but not as text. Up to `take` of them are taken;
 * all stay valid until the next call. It cannot follow a call that reads text. */
apr_status_t lt_input_binary(lt_input *input, size_t take, lt_str *bytes, lt_error *error);

/* Whether bytes start as gzip or bzip2 does. */
bool lt_input_is_compressed(lt_str bytes);

/* Whether gzip or bzip2 is being undone. It is known once bytes have been shown. */
bool lt_input_was_compressed(const lt_input *input);

/* The name for messages. */
const char *lt_input_name(const lt_input *input);

/* The number of lines that lt_input_line has returned. */
uint64_t lt_input_line_number(const lt_input *input);

/* The share of the file that has been read, or a negative number if its size is unknown. */
double lt_input_progress(const lt_input *input);

/* Shows the next bytes without taking them; *bytes is empty at the end. */
apr_status_t lt_input_peek(lt_input *input, lt_str *bytes, lt_error *error);

/* Takes `count` of the bytes last shown. */
void lt_input_skip(lt_input *input, size_t count);

/* Takes up to *len bytes and sets *len to their number, which is less only at the end. */
apr_status_t lt_input_read(lt_input *input, void *to, size_t *len, lt_error *error);

/* Takes a line that ends in LF, CRLF or CR; it is valid until the next call. Returns APR_EOF after
 * the last one, and APR_ENOSPC for a line of more than `limit` bytes; the next call goes on after
 * that line. */
apr_status_t lt_input_line(lt_input *input, size_t limit, lt_str *line, lt_error *error);

/* Puts back the line just taken. It copies what is at hand, so it is not for every line. */
void lt_input_unread_line(lt_input *input);

/* Takes the rest, until the buffer overflows. */
apr_status_t lt_input_rest(lt_input *input, lt_buf *out, lt_error *error);

#endif
