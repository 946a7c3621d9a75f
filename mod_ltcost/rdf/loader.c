#include "rdf/loader.h"

#include <apr_lib.h>

#include "base/iri.h"

static apr_status_t touch(const lt_rdf_reader *reader, lt_touch_kind kind, const lt_term *term,
                          lt_error *error)
{
    return reader->touch ? reader->touch(reader->context, kind, term, error) : APR_SUCCESS;
}

apr_status_t lt_loader_doubt(const lt_rdf_reader *reader, lt_dump_doubt doubt, lt_str example,
                             const lt_term *stored, lt_error *error)
{
    if (!reader->doubt)
        return APR_SUCCESS;
    reader->doubt(reader->context, doubt, example);
    return stored ? touch(reader, LT_TOUCH_TERM, stored, error) : APR_SUCCESS;
}

apr_status_t lt_loader_doubt_any(const lt_rdf_reader *reader, lt_dump_doubt doubt, lt_str example,
                                 lt_touch_kind kind, lt_error *error)
{
    if (!reader->doubt)
        return APR_SUCCESS;
    reader->doubt(reader->context, doubt, example);
    return touch(reader, kind, NULL, error);
}

/* Only a path that is joined to the base's loses its dot segments. */
static void add_path(lt_buf *out, const lt_iri_parts *base, const lt_iri_parts *reference)
{
    if (lt_str_starts(reference->path, LT_STR("/")))
        lt_buf_add(out, reference->path);
    else if (!reference->path.len)
        lt_buf_add(out, reference->authority.len ? LT_STR("/") : base->path);
    else {
        lt_str folder = base->path;
        while (folder.len && folder.ptr[folder.len - 1] != '/')
            folder.len--;
        lt_buf joined = lt_buf_make(out->pool, LT_NO_LIMIT);
        lt_buf_add(&joined, folder.len ? folder : LT_STR("/"));
        lt_buf_add(&joined, reference->path);
        lt_iri_add_path(out, lt_buf_str(&joined));
    }
}

/* The loader makes up a scheme for a relative base, takes one that ends in # for a namespace, and
 * drops an empty host or query. */
static lt_str resolve(apr_pool_t *pool, lt_str base_iri, lt_str reference_iri)
{
    lt_buf out = lt_buf_make(pool, LT_NO_LIMIT);
    if (!reference_iri.len && !lt_str_has(base_iri, '#') && !lt_str_has(base_iri, '?'))
        return base_iri;
    if (!lt_iri_is_absolute(base_iri)) {
        const char *start = lt_str_starts(base_iri, LT_STR("//")) ? "http:" : "http://";
        base_iri = lt_str_of(apr_psprintf(pool, "%s%.*s", start, LT_STR_ARG(base_iri)));
    }
    lt_iri_parts base = lt_iri_split(base_iri);
    lt_iri_parts reference = lt_iri_split(reference_iri);
    if (base.fragment.len == 1 && reference.path.len && reference.path.len == reference_iri.len &&
        !lt_str_has(reference_iri, '/') && !lt_str_has(reference_iri, ';')) {
        reference.fragment = lt_str_of(apr_psprintf(pool, "#%.*s", LT_STR_ARG(reference_iri)));
        reference.path.len = 0;
    }
    lt_str host = reference.authority.len > strlen("//") ? reference.authority : base.authority;
    bool keeps_query = !reference.authority.len && !reference.path.len && reference.query.len <= 1;
    lt_str query = keeps_query ? base.query : reference.query;
    lt_buf_add(&out, base.scheme);
    if (host.len > strlen("//"))
        lt_buf_add(&out, host);
    add_path(&out, &base, &reference);
    if (query.len > 1)
        lt_buf_add(&out, query);
    lt_buf_add(&out, reference.fragment);
    return lt_buf_str(&out);
}

apr_status_t lt_loader_check_iri(const lt_rdf_reader *reader, apr_pool_t *pool, lt_str base,
                                 lt_str reference, lt_str ours, bool *doubted, lt_error *error)
{
    if (!reader->doubt || !base.len || lt_iri_is_absolute(reference))
        return APR_SUCCESS;
    lt_term stored = lt_term_iri(resolve(pool, base, reference));
    if (lt_str_equal(stored.text, ours))
        return APR_SUCCESS;
    *doubted = true;
    const char *both =
        apr_psprintf(pool, "<%.*s> for <%.*s>", LT_STR_ARG(stored.text), LT_STR_ARG(ours));
    return lt_loader_doubt(reader, LT_DOUBT_RELATIVE_IRI, lt_str_of(both), &stored, error);
}

/* Whether a valid escape, given without its backslash, is from D800 to DFFF. */
static bool is_surrogate(lt_str escape)
{
    size_t at = lt_str_starts(escape, LT_STR("u"))       ? 1
                : lt_str_starts(escape, LT_STR("U0000")) ? 5
                                                         : 0;
    return at && apr_toupper(escape.ptr[at]) == 'D' && lt_hex_value(escape.ptr[at + 1]) >= 8;
}

apr_status_t lt_loader_check_escapes(const lt_rdf_reader *reader, lt_term_kind kind, lt_str written,
                                     bool *doubted, lt_error *error)
{
    if (!reader->doubt || !lt_str_has(written, '\\'))
        return APR_SUCCESS;
    if (kind == LT_IRI &&
        (lt_str_has(written, ' ') || lt_str_has(written, '\t') || lt_str_has(written, '<'))) {
        lt_term stored = lt_term_iri(written);
        *doubted = true;
        return lt_loader_doubt(reader, LT_DOUBT_ESCAPED_IRI, written, &stored, error);
    }
    for (lt_str rest = written; lt_str_has(rest, '\\'); rest = lt_str_after(rest, 1)) {
        lt_str_cut(&rest, '\\');
        if (is_surrogate(rest)) {
            *doubted = true;
            return lt_loader_doubt(reader, LT_DOUBT_SURROGATES, written, NULL, error);
        }
    }
    return APR_SUCCESS;
}

/* `is_end` is true of a subject or an object. */
static apr_status_t check_term(const lt_rdf_reader *reader, const lt_term *term, bool is_end,
                               bool *doubted, lt_error *error)
{
    lt_str iri = term->kind == LT_IRI ? term->text : term->datatype;
    if (iri.len > LT_LONGEST_SURE_IRI) {
        /* A query that meets a long subject or object gives up there, so the other end's links stay
         * good. */
        bool is_met = is_end && term->kind == LT_IRI;
        *doubted |= !is_met;
        LT_TRY(lt_loader_doubt(reader, LT_DOUBT_LONG_IRI, iri, is_met ? term : NULL, error));
    }
    if (term->kind != LT_IRI || !lt_str_starts(iri, LT_STR("nodeID://")))
        return APR_SUCCESS;
    /* That node may be one of those that the loader has made for the dump's own. */
    *doubted = true;
    return lt_loader_doubt(reader, LT_DOUBT_NODE_IRI, iri,
                           &(lt_term){.kind = LT_BLANK, .text = iri}, error);
}

apr_status_t lt_loader_emit(const lt_rdf_reader *reader, const lt_term triple[3],
                            const lt_term *graph, bool doubted, lt_error *error)
{
    bool is_quad = graph && reader->quad_sink;
    for (int i = 0; reader->doubt && i < LT_PLACE_COUNT; i++)
        LT_TRY(check_term(reader, &triple[i], i != LT_PREDICATE, &doubted, error));
    if (is_quad && reader->doubt)
        LT_TRY(check_term(reader, graph, false, &doubted, error));
    if (is_quad && graph->kind == LT_BLANK) {
        doubted = true;
        LT_TRY(lt_loader_doubt(reader, LT_DOUBT_BLANK_GRAPH, triple[LT_SUBJECT].text, NULL, error));
    }
    if (doubted && reader->doubt) {
        LT_TRY(touch(reader, LT_TOUCH_TERM, &triple[LT_SUBJECT], error));
        LT_TRY(touch(reader, LT_TOUCH_TERM, &triple[LT_OBJECT], error));
    }
    return is_quad ? reader->quad_sink(reader->context, triple, graph, error)
                   : reader->sink(reader->context, triple, error);
}
