#include "documents/access.h"

#include "base/escape.h"
#include "base/iri.h"
#include "http/client.h"

/* How many times over a chain of servers is taken to decode a path. */
enum { DECODINGS = 3 };

static int count_of(const apr_array_header_t *array)
{
    return array ? array->nelts : 0;
}

bool lt_target_allows(const void *context, const struct sockaddr *address)
{
    const lt_target *target = context;
    if (address->sa_family != AF_INET && address->sa_family != AF_INET6)
        return false;
    return target->mapping->wrote_address ||
           lt_address_is_allowed(address, target->access->networks);
}

static bool names_address(apr_pool_t *pool, lt_str authority)
{
    lt_str rest = lt_str_after(authority, 2);
    bool bracketed = lt_str_starts(rest, LT_STR("["));
    rest = lt_str_after(rest, bracketed);
    const char *host = lt_str_dup(pool, lt_str_cut(&rest, bracketed ? ']' : ':'));
    lt_network network;
    lt_error error;
    return strcasecmp(host, "localhost") == 0 ||
           lt_network_read(&network, host, &error) == APR_SUCCESS;
}

/* Whether any server, however often it decodes, could see a ".." segment or a NUL. */
static bool may_escape(apr_pool_t *pool, lt_str path)
{
    for (int round = 0; round < DECODINGS && lt_str_has(path, '%'); round++) {
        lt_buf decoded = lt_buf_make(pool, LT_NO_LIMIT);
        lt_unescape_url(&decoded, path, false);
        path = lt_buf_str(&decoded);
    }
    for (const char *dots; (dots = lt_str_find(path, LT_STR("..")));) {
        size_t at = (size_t)(dots - path.ptr);
        bool starts = at == 0 || path.ptr[at - 1] == '/' || path.ptr[at - 1] == '\\';
        if (starts && (at + 2 == path.len || strchr("/\\;?", path.ptr[at + 2])))
            return true;
        /* Go on from the second dot, which cannot start a segment. */
        while (at < path.len && path.ptr[at] == '.')
            at++;
        if (lt_str_has((lt_str){path.ptr, at}, '\0'))
            return true;
        path = lt_str_after(path, at);
    }
    return lt_str_has(path, '\0');
}

static bool is_unfit_for_url(unsigned char c)
{
    return c <= ' ' || c > '~' || strchr("\"<>\\^`{|}", c);
}

static bool starts_with_hex_pair(lt_str text)
{
    return text.len >= 2 && lt_hex_value(text.ptr[0]) >= 0 && lt_hex_value(text.ptr[1]) >= 0;
}

static void add_encoded(lt_buf *out, lt_str text)
{
    size_t kept = 0;
    for (size_t i = 0; i < text.len; i++) {
        unsigned char c = (unsigned char)text.ptr[i];
        bool stray_percent = c == '%' && !starts_with_hex_pair(lt_str_after(text, i + 1));
        if (stray_percent || is_unfit_for_url(c)) {
            lt_buf_add(out, (lt_str){text.ptr + kept, i - kept});
            lt_escape_url(out, (lt_str){text.ptr + i, 1});
            kept = i + 1;
        }
    }
    lt_buf_add(out, lt_str_after(text, kept));
}

bool lt_name_encode(lt_buf *out, lt_str name)
{
    name = lt_str_cut(&name, '#');
    add_encoded(out, name);
    return !may_escape(out->pool, name);
}

apr_status_t lt_mapping_make(lt_mapping *mapping, apr_pool_t *pool, const char *iri,
                             const char *url, lt_error *error)
{
    lt_str whole = lt_str_of(url ? url : iri), rest = whole;
    if (!lt_iri_is_absolute(lt_str_of(iri)))
        return LT_FAIL(error, "'%s' is not an absolute IRI", iri);
    LT_TRY(lt_http_check_url(lt_str_dup(pool, lt_str_cut(&rest, '#')), error));
    if (may_escape(pool, lt_iri_split(whole).path))
        return LT_FAIL(error, "'%s' may not have '..' in its path", whole.ptr);
    lt_buf encoded = lt_buf_make(pool, LT_NO_LIMIT);
    add_encoded(&encoded, whole);
    *mapping = (lt_mapping){lt_str_of(iri), lt_buf_str(&encoded),
                            names_address(pool, lt_iri_split(whole).authority)};
    return APR_SUCCESS;
}

/* A prefix that ends in its host's name does not cover longer names. */
static bool is_under(lt_str text, lt_str prefix)
{
    if (!lt_str_starts(text, prefix))
        return false;
    bool past_host = lt_str_ends(prefix, LT_STR("/")) && !lt_str_ends(prefix, LT_STR("//"));
    if (past_host || text.len == prefix.len)
        return true;
    size_t authority = lt_iri_split(prefix).authority.len;
    bool before_host = authority <= strlen("//");
    return before_host || lt_iri_split(text).authority.len == authority;
}

static const lt_mapping *find_mapping(const lt_access *access, lt_str text, bool by_url)
{
    const lt_mapping *best = NULL;
    size_t longest = 0;
    for (int i = 0; i < count_of(access->mappings); i++) {
        const lt_mapping *mapping = &APR_ARRAY_IDX(access->mappings, i, lt_mapping);
        lt_str prefix = by_url ? mapping->url : mapping->iri;
        if (prefix.len >= longest && is_under(text, prefix)) {
            best = mapping;
            longest = prefix.len;
        }
    }
    return best;
}

static bool set_url(lt_target *target, apr_pool_t *pool, const lt_mapping *mapping, lt_str name,
                    bool as_data)
{
    lt_str rest = mapping->url;
    lt_buf url = lt_buf_make(pool, LT_NO_LIMIT);
    lt_buf_add(&url, lt_str_cut(&rest, '#'));
    if (url.len == mapping->url.len) {
        /* After a "?" the name is the value of a parameter, and must not add others. */
        if (as_data && lt_str_has(mapping->url, '?'))
            lt_escape_url(&url, lt_str_cut(&name, '#'));
        else if (!lt_name_encode(&url, name))
            return false;
        /* The prefix and the name may each bring one dot of a "..". */
        if (!is_under(lt_buf_str(&url), mapping->url) ||
            (!lt_str_ends(mapping->url, LT_STR("/")) &&
             may_escape(pool, lt_iri_split(lt_buf_str(&url)).path)))
            return false;
    }
    target->mapping = mapping;
    target->url = lt_buf_str(&url).ptr;
    return true;
}

bool lt_access_locate(const lt_access *access, apr_pool_t *pool, lt_str iri, lt_target *target)
{
    const lt_mapping *mapping = find_mapping(access, iri, false);
    target->access = access;
    return mapping && set_url(target, pool, mapping, lt_str_after(iri, mapping->iri.len),
                              !lt_str_equal(mapping->iri, mapping->url));
}

bool lt_access_covers(const lt_access *access, lt_str iri)
{
    return find_mapping(access, iri, false) != NULL;
}

bool lt_access_redirect(lt_target *target, apr_pool_t *pool, const char *location)
{
    lt_iri_parts parts =
        lt_iri_split(lt_iri_resolve(pool, lt_str_of(target->url), lt_str_of(location)));
    lt_buf text = lt_buf_make(pool, LT_NO_LIMIT);
    lt_buf_add(&text, parts.scheme);
    lt_buf_add(&text, parts.authority);
    lt_iri_add_path(&text, parts.path);
    lt_buf_add(&text, parts.query);
    lt_str url = lt_buf_str(&text);
    const lt_mapping *mapping = find_mapping(target->access, url, true);
    if (mapping)
        return set_url(target, pool, mapping, lt_str_after(url, mapping->url.len), false);
    return lt_access_locate(target->access, pool, url, target);
}

lt_str lt_target_iri(const lt_target *target, apr_pool_t *pool)
{
    lt_str url = lt_str_of(target->url);
    lt_buf iri = lt_buf_make(pool, LT_NO_LIMIT);
    lt_buf_add(&iri, target->mapping->iri);
    lt_buf_add(&iri, lt_str_after(url, LT_MIN(url.len, target->mapping->url.len)));
    return lt_buf_str(&iri);
}

bool lt_mapping_reverse(const lt_mapping *mapping, apr_pool_t *pool, lt_str path, lt_str *iri)
{
    lt_iri_parts parts = lt_iri_split(mapping->url);
    lt_str prefix = lt_str_after(mapping->url, parts.scheme.len + parts.authority.len);
    prefix.len -= parts.fragment.len;
    if (!lt_str_starts(path, prefix))
        return false;
    lt_str name = lt_str_after(path, prefix.len);
    lt_buf whole = lt_buf_make(pool, LT_NO_LIMIT);
    lt_buf_add(&whole, mapping->iri);
    if (parts.query.len && !lt_str_equal(mapping->iri, mapping->url))
        lt_unescape_url(&whole, name, false);
    else
        lt_buf_add(&whole, name);
    *iri = lt_buf_str(&whole);
    return true;
}

uint64_t lt_access_hash(const lt_access *access)
{
    uint64_t hash = 0;
    for (int i = 0; i < count_of(access->mappings); i++) {
        const lt_mapping *mapping = &APR_ARRAY_IDX(access->mappings, i, lt_mapping);
        hash = lt_str_hash(mapping->url, lt_str_hash(mapping->iri, hash));
    }
    if (access->networks)
        hash = lt_str_hash(
            (lt_str){access->networks->elts, sizeof(lt_network) * (size_t)access->networks->nelts},
            hash);
    return hash;
}
