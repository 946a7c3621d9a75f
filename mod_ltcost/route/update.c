#include "route/update.h"

#include <apr_lib.h>

#include "endpoint/updates.h"
#include "http/form.h"
#include "http/media_type.h"

/* A field is kept up to its first keyword, unless its prologue is longer than this. */
enum { FIELD_BYTES = 96 * 1024, BODY_BYTES = 1024 * 1024 };

#define MULTIPART_TYPE "multipart/form-data"

static const char query_words[] = "SELECT ASK CONSTRUCT DESCRIBE";
static const char update_words[] = "INSERT DELETE WITH LOAD CLEAR CREATE DROP COPY MOVE ADD MODIFY";
/* How the graph store protocol names a graph; graph-uri is Virtuoso's word. */
static const char graph_fields[] = "graph graph-uri default";
static const char update_types[] =
    "application/sparql-update text/turtle application/x-turtle application/turtle "
    "application/n-triples application/n-quads application/trig application/rdf+xml "
    "application/ld+json text/n3 text/rdf+n3";
/* The XML types are for SOAP, whose tags are passed over as IRIs are. */
static const char text_types[] =
    "application/sparql-query text/plain text/xml application/soap+xml";

static bool is_name_byte(char c)
{
    return apr_isalnum(c) || c == ':' || c == '_' || c == '-' || c == '.' || !apr_isascii(c);
}

/* The length of the comment, IRI, string, name or other byte that the text starts with. */
static size_t token_length(lt_str text)
{
    char first = text.ptr[0];
    size_t at = 1;
    if (first == '#')
        while (at < text.len && text.ptr[at] != '\n' && text.ptr[at] != '\r')
            at++;
    else if (first == '<' || first == '"' || first == '\'') {
        while (at < text.len && text.ptr[at] != (first == '<' ? '>' : first))
            at += first != '<' && text.ptr[at] == '\\' ? 2 : 1;
        at++;
    }
    else if (apr_isalpha(first) || first == ':' || first == '?' || first == '$')
        while (at < text.len && is_name_byte(text.ptr[at]))
            at++;
    return LT_MIN(at, text.len);
}

/* The first keyword after the prologue decides. `cut` says that the text may go on. */
static bool text_may_update(lt_str text, bool cut)
{
    /* Another module in front of this one sends these, and so may this one's own check. */
    if (lt_str_is(text, LT_EMPTY_INSERT) || lt_str_is(text, LT_EMPTY_DELETE))
        return false;
    while (text.len) {
        lt_str token = {text.ptr, token_length(text)};
        if (lt_str_is_among_nocase(token, query_words))
            return false;
        /* An escape may spell a keyword. */
        if (lt_str_is_among_nocase(token, update_words) || lt_str_starts(text, LT_STR("\\u")) ||
            lt_str_starts(text, LT_STR("\\U")))
            return true;
        text = lt_str_after(text, token.len);
    }
    return cut;
}

static bool field_may_update(lt_str name, lt_str value, bool posted)
{
    /* A form spends at most three bytes on one, so a field that was cut is longer than this. */
    bool cut = value.len > FIELD_BYTES / 4;
    if (lt_str_equal_nocase(name, LT_STR("query")))
        return text_may_update(value, cut);
    if (lt_str_equal_nocase(name, LT_STR("update")))
        return text_may_update(value, value.len > 0);
    return posted && lt_str_is_among_nocase(name, graph_fields);
}

static bool fields_may_update(apr_pool_t *pool, lt_str text, bool posted)
{
    lt_form form = lt_form_make(pool, text);
    for (lt_str name, value; lt_form_next(&form, &name, &value);)
        if (field_may_update(name, value, posted))
            return true;
    return false;
}

/* Takes each name= for the start of a part, which can only find too many. */
static bool parts_may_update(lt_str body)
{
    const lt_str marker = LT_STR("name=");
    const lt_str blank_line = LT_STR("\r\n\r\n");
    for (const char *found; (found = lt_str_find(body, marker));) {
        body = lt_str_after(body, (size_t)(found - body.ptr) + marker.len);
        body = lt_str_after(body, lt_str_starts(body, LT_STR("\"")));
        lt_str name = {body.ptr, body.len ? token_length(body) : 0};
        const char *headers_end = lt_str_find(body, blank_line);
        if (!headers_end)
            return true;
        body = lt_str_after(body, (size_t)(headers_end - body.ptr));
        const char *part_end = lt_str_find(body, LT_STR("\r\n--"));
        lt_str value = part_end ? lt_str_between(body.ptr, part_end) : body;
        if (field_may_update(name, lt_str_trim(value), true))
            return true;
        body = lt_str_after(body, value.len);
    }
    return false;
}

lt_body_digest lt_body_digest_make(apr_pool_t *pool, const char *content_type, bool compressed)
{
    return (lt_body_digest){.type = lt_str_copy(pool, lt_media_type_of(content_type)),
                            .kept = lt_buf_make(pool, LT_NO_LIMIT),
                            .unreadable = compressed};
}

void lt_body_digest_add(lt_body_digest *digest, lt_str bytes)
{
    bool is_form = lt_str_equal_nocase(digest->type, LT_STR(LT_FORM_TYPE));
    size_t limit = is_form ? FIELD_BYTES : BODY_BYTES;
    while (bytes.len && !digest->unreadable) {
        const char *separator = is_form ? memchr(bytes.ptr, '&', bytes.len) : NULL;
        size_t length = separator ? (size_t)(separator - bytes.ptr) : bytes.len;
        size_t room = limit - LT_MIN(digest->field_bytes, limit);
        lt_buf_add_bytes(&digest->kept, bytes.ptr, LT_MIN(length, room));
        digest->field_bytes += length;
        if (separator) {
            lt_buf_putc(&digest->kept, '&');
            digest->field_bytes = 0;
        }
        digest->unreadable = digest->kept.len > BODY_BYTES;
        bytes = lt_str_after(bytes, separator ? length + 1 : length);
    }
}

bool lt_form_may_update(apr_pool_t *pool, lt_str form)
{
    return fields_may_update(pool, form, false);
}

bool lt_post_may_update(apr_pool_t *pool, lt_str query_string, const lt_body_digest *body)
{
    lt_str kept = {body->kept.data, body->kept.len};
    bool cut = body->field_bytes > BODY_BYTES;
    if (body->unreadable || lt_str_is_among_nocase(body->type, update_types) ||
        fields_may_update(pool, query_string, true))
        return true;
    if (lt_str_equal_nocase(body->type, LT_STR(MULTIPART_TYPE)))
        return cut || parts_may_update(kept);
    if (lt_str_is_among_nocase(body->type, text_types))
        return text_may_update(kept, cut);
    /* An endpoint may take a body of any other type for a form. */
    return fields_may_update(pool, kept, true) ||
           (cut && !lt_str_equal_nocase(body->type, LT_STR(LT_FORM_TYPE)));
}
