#include "base/iri.h"

#include <apr_lib.h>

static size_t scheme_length(lt_str iri)
{
    for (size_t i = 0; i < iri.len; i++) {
        char c = iri.ptr[i];
        if (c == ':')
            return i ? i + 1 : 0;
        if (!apr_isalpha(c) && !(i && (apr_isdigit(c) || c == '+' || c == '-' || c == '.')))
            break;
    }
    return 0;
}

bool lt_iri_is_absolute(lt_str iri)
{
    return scheme_length(iri) != 0;
}

/* Takes `skip` bytes and then all up to the next of `stops`. */
static lt_str take(lt_str *rest, size_t skip, lt_str stops)
{
    lt_str head = *rest;
    for (size_t i = 0; i < stops.len && head.len > skip; i++) {
        const char *stop = memchr(head.ptr + skip, stops.ptr[i], head.len - skip);
        if (stop)
            head.len = (size_t)(stop - head.ptr);
    }
    *rest = lt_str_after(*rest, head.len);
    return head;
}

lt_iri_parts lt_iri_split(lt_str iri)
{
    lt_iri_parts parts = {.scheme = {iri.ptr, scheme_length(iri)}};
    lt_str rest = lt_str_after(iri, parts.scheme.len);
    if (lt_str_starts(rest, LT_STR("//")))
        parts.authority = take(&rest, 2, LT_STR("/?#"));
    parts.path = take(&rest, 0, LT_STR("?#"));
    parts.query = take(&rest, 0, LT_STR("#"));
    parts.fragment = rest;
    return parts;
}

void lt_iri_add_path(lt_buf *out, lt_str path)
{
    size_t root = out->len;
    while (path.len) {
        lt_str segment = take(&path, 1, LT_STR("/"));
        bool rooted = segment.ptr[0] == '/';
        lt_str name = lt_str_after(segment, rooted);
        if (!lt_str_is(name, ".") && !lt_str_is(name, "..")) {
            lt_buf_add(out, segment);
            continue;
        }
        while (name.len == 2 && out->len > root && out->data[--out->len] != '/')
            continue;
        if (!rooted)
            path = lt_str_after(path, path.len != 0);
        else if (!path.len)
            lt_buf_putc(out, '/');
    }
}

static lt_str merge_paths(apr_pool_t *pool, const lt_iri_parts *base, lt_str path)
{
    lt_str folder = base->authority.len && !base->path.len ? LT_STR("/") : base->path;
    while (folder.len && folder.ptr[folder.len - 1] != '/')
        folder.len--;
    lt_buf merged = lt_buf_make(pool, LT_NO_LIMIT);
    lt_buf_add(&merged, folder);
    lt_buf_add(&merged, path);
    return lt_buf_str(&merged);
}

lt_str lt_iri_resolve(apr_pool_t *pool, lt_str base_iri, lt_str reference)
{
    if (lt_iri_is_absolute(reference))
        return reference;
    lt_iri_parts base = lt_iri_split(base_iri), target = lt_iri_split(reference);
    if (!target.authority.len) {
        target.authority = base.authority;
        if (!target.path.len) {
            target.path = base.path;
            if (!target.query.len)
                target.query = base.query;
        }
        else if (target.path.ptr[0] != '/')
            target.path = merge_paths(pool, &base, target.path);
    }
    lt_buf out = lt_buf_make(pool, LT_NO_LIMIT);
    lt_buf_add(&out, base.scheme);
    lt_buf_add(&out, target.authority);
    lt_iri_add_path(&out, target.path);
    lt_buf_add(&out, target.query);
    lt_buf_add(&out, target.fragment);
    return lt_buf_str(&out);
}
