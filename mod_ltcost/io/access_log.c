#include "io/access_log.h"
#include "io/json.h"

/* Takes a word, or a quoted string with httpd's escapes undone. */
static lt_str take_field(lt_str *rest, apr_pool_t *pool, bool *quoted)
{
    *rest = lt_str_trim(*rest);
    if (!(*quoted = lt_str_starts(*rest, LT_STR("\""))))
        return lt_str_cut(rest, ' ');
    static const char written[] = "nrtbv", meant[] = "\n\r\t\b\v";
    lt_buf text = lt_buf_make(pool, LT_NO_LIMIT);
    size_t at = 1;
    for (; at < rest->len && rest->ptr[at] != '"'; at++) {
        char c = rest->ptr[at];
        if (c == '\\' && at + 1 < rest->len) {
            c = rest->ptr[++at];
            const char *known = memchr(written, c, sizeof written - 1);
            if (c == 'x' && at + 2 < rest->len && lt_hex_value(rest->ptr[at + 1]) >= 0 &&
                lt_hex_value(rest->ptr[at + 2]) >= 0) {
                c = (char)(lt_hex_value(rest->ptr[at + 1]) * 16 + lt_hex_value(rest->ptr[at + 2]));
                at += 2;
            }
            else if (known)
                c = meant[known - written];
        }
        lt_buf_putc(&text, c);
    }
    *quoted = at < rest->len;
    *rest = lt_str_after(*rest, at + *quoted);
    return lt_buf_str(&text);
}

static void read_request(lt_log_entry *entry, lt_str request)
{
    entry->method = lt_str_cut(&request, ' ');
    /* Careless clients leave spaces in the target, so the protocol is found from the end. */
    size_t end = request.len;
    while (end && request.ptr[end - 1] != ' ')
        end--;
    if (end && lt_str_starts(lt_str_after(request, end), LT_STR("HTTP/")))
        request.len = end - 1;
    entry->path = lt_str_cut(&request, '?');
    entry->form = request;
}

static void read_extra(lt_log_entry *entry, apr_pool_t *pool, lt_str field)
{
    uint64_t number;
    if (lt_str_to_size(field, &number)) {
        entry->bare = number;
        entry->bare_count++;
    }
    if (!lt_str_has(field, '='))
        return;
    lt_str value = field;
    lt_str name = lt_str_cut(&value, '=');
    if (lt_str_is(name, "actual") || lt_str_is(name, "reason"))
        entry->has_names = true;
    if (lt_str_is(name, "actual"))
        entry->actual = lt_str_to_size(value, &number) ? (int64_t)number : -1;
    else if (lt_str_is(name, "reason"))
        entry->reason = value;
    else if (lt_str_is(name, "query") && !lt_str_is(value, "-"))
        entry->form = lt_str_of(
            apr_pstrcat(pool, lt_str_dup(pool, entry->form), "&", lt_str_dup(pool, field), NULL));
}

static bool read_combined(lt_log_entry *entry, apr_pool_t *pool, lt_str line)
{
    const char *request = lt_str_find(line, LT_STR("] \""));
    bool quoted;

    *entry = (lt_log_entry){.actual = -1};
    if (!request)
        return false;
    lt_str rest = lt_str_after(line, (size_t)(request - line.ptr) + 2);
    read_request(entry, take_field(&rest, pool, &quoted));
    if (!quoted || !lt_str_to_size(take_field(&rest, pool, &quoted), &entry->status))
        return false;
    take_field(&rest, pool, &quoted);
    for (int fields = 0; rest.len && fields < 64; fields++) {
        lt_str field = take_field(&rest, pool, &quoted);
        if (!quoted && field.len)
            read_extra(entry, pool, field);
    }
    return true;
}

static lt_str before_fields(lt_str word)
{
    return lt_str_cut(&word, '=');
}

/* Finds "METHOD TARGET" anywhere, or else a target with a query. */
static bool find_request(lt_log_entry *entry, lt_str text)
{
    static const char methods[] = "GET POST HEAD OPTIONS PUT DELETE";
    const lt_str separators = LT_STR(" \t\"");
    bool found = false;
    for (size_t start = 0, end = 0; start < text.len; start = ++end) {
        while (end < text.len && !lt_str_has(separators, text.ptr[end]))
            end++;
        lt_str word = {text.ptr + start, end - start};
        bool is_target = lt_str_starts(word, LT_STR("/")) || lt_str_starts(word, LT_STR("http"));
        bool has_query = lt_str_starts(word, LT_STR("query=")) ||
                         lt_str_find(word, LT_STR("?query=")) ||
                         lt_str_find(word, LT_STR("&query="));
        if (is_target && !found && (entry->method.len || has_query)) {
            entry->path = lt_str_cut(&word, '?');
            entry->form = word;
            found = true;
            if (word.len && entry->method.len)
                break;
        }
        /* Some logs have the query string as a field of its own. A URL here would be a referrer. */
        else if (has_query && !is_target && !lt_str_has(before_fields(word), '/')) {
            entry->form = lt_str_after(word, word.ptr[0] == '?');
            return true;
        }
        if (!entry->method.len && lt_str_is_among(word, methods)) {
            entry->method = word;
            found = false; /* a URL before the method gives way to one after it */
        }
    }
    return found || entry->form.len;
}

/* Of the codes that HTTP defines; 499 is nginx's for a client that has left. */
static bool is_status(uint64_t n)
{
    return (n >= 200 && n <= 206) || (n >= 300 && n <= 308) || (n >= 400 && n <= 431) || n == 499 ||
           (n >= 500 && n <= 511);
}

/* In an unknown format a size or a time may look like a status too, so any 200 is believed first.
 */
static uint64_t guess_status(lt_str line)
{
    uint64_t first = 0;
    for (size_t start = 0, end = 0; start < line.len; start = ++end) {
        bool quoted = false;
        for (; end < line.len && (quoted || !lt_str_has(LT_STR(" \t"), line.ptr[end])); end++)
            quoted ^= line.ptr[end] == '"';
        uint64_t number;
        if (!lt_str_to_size((lt_str){line.ptr + start, end - start}, &number) || !is_status(number))
            continue;
        if (number == 200)
            return number;
        first = first ? first : number;
    }
    return first;
}

/* It may be a number or a string, at any depth. */
static uint64_t find_status(json_t *object)
{
    const char *name;
    json_t *value;
    json_object_foreach(object, name, value)
    {
        uint64_t number = (uint64_t)json_integer_value(value);
        if (json_is_object(value))
            number = find_status(value);
        else if ((!strcasestr(name, "status") && !strcasestr(name, "code")) ||
                 (json_is_string(value) && !lt_str_to_size(lt_json_text(value), &number)))
            continue;
        if (is_status(number))
            return number;
    }
    return 0;
}

/* Lists an object's strings, with the method first. The referrer is another request's URL. */
static void list_strings(json_t *object, lt_buf *methods, lt_buf *others)
{
    const char *name;
    json_t *value;
    json_object_foreach(object, name, value)
    {
        lt_buf *list = strcasestr(name, "method") ? methods : others;
        if (strcasestr(name, "refer") || strcasestr(name, "origin"))
            continue;
        list_strings(value, methods, others);
        lt_buf_add(list, lt_json_text(value));
        lt_buf_putc(list, ' ');
    }
}

bool lt_log_entry_read(lt_log_entry *entry, apr_pool_t *pool, lt_str line)
{
    json_t *object = lt_str_starts(lt_str_trim(line), LT_STR("{"))
                         ? lt_json_own(pool, json_loadb(line.ptr, line.len, 0, NULL))
                         : NULL;
    if (!object && read_combined(entry, pool, line))
        return true;
    /* Such a line has a request that was cut short, or that is not followed by its status. */
    const char *request = object ? NULL : lt_str_find(line, LT_STR("] \""));
    if (request && !lt_str_has(lt_str_after(line, (size_t)(request - line.ptr) + 3), '"'))
        return false;
    if (object) {
        lt_buf methods = lt_buf_make(pool, LT_NO_LIMIT), others = methods;
        list_strings(object, &methods, &others);
        lt_buf_add(&methods, lt_buf_str(&others));
        line = lt_buf_str(&methods);
    }
    *entry =
        (lt_log_entry){.actual = -1, .status = object ? find_status(object) : guess_status(line)};
    bool found = find_request(entry, line);
    if (!entry->method.len)
        entry->method = LT_STR("GET");
    return found;
}

bool lt_log_entry_is_unanswered(const lt_log_entry *entry)
{
    /* The first two are how the module's redirect backend answers. */
    if (entry->status == 303 || entry->status == 307)
        return !lt_str_is(entry->reason, "cheap") && !lt_str_is(entry->reason, "endpoint-down");
    return entry->status >= 300 && entry->status != 304;
}
