/* IRI expansion, and the kinds of name. */
#include <apr_lib.h>

#include "base/iri.h"
#include "rdf/jsonld/context.h"

bool lt_jsonld_is_keyword(const char *name)
{
    static const char *const keywords[] = {
        "@id",        "@type",      "@value",   "@language",  "@context",   "@graph",
        "@list",      "@set",       "@base",    "@container", "@direction", "@import",
        "@included",  "@index",     "@json",    "@nest",      "@none",      "@prefix",
        "@propagate", "@protected", "@reverse", "@version",   "@vocab"};
    for (size_t i = 0; name && name[0] == '@' && i < LT_COUNT(keywords); i++)
        if (strcmp(name, keywords[i]) == 0)
            return true;
    return false;
}

bool lt_jsonld_looks_like_keyword(const char *name)
{
    if (!name || name[0] != '@' || !name[1])
        return false;
    for (name++; apr_isalpha(*name);)
        name++;
    return !*name;
}

bool lt_jsonld_is_blank(const char *name)
{
    return name && name[0] == '_' && name[1] == ':';
}

bool lt_jsonld_is_iri(const char *name)
{
    if (!name || !lt_iri_is_absolute(lt_str_of(name)) || strpbrk(name, "<>\"{}|\\^`"))
        return false;
    for (const char *at = name; *at; at++)
        if ((unsigned char)*at <= ' ')
            return false;
    return strchr(name, '#') == strrchr(name, '#');
}

static const lt_jsonld_term *find_defining(lt_jsonld *run, const lt_jsonld_context *context,
                                           lt_jsonld_definer *definer, lt_str name)
{
    if (definer && name.ptr && json_object_getn(definer->entries, name.ptr, name.len))
        lt_jsonld_define(run, definer,
                         memcpy(lt_jsonld_alloc(run, name.len + 1), name.ptr, name.len));
    return lt_jsonld_find(run, context, name);
}

static const char *expand(lt_jsonld *run, const lt_jsonld_context *context,
                          lt_jsonld_definer *definer, const char *name, unsigned relative)
{
    if (lt_jsonld_looks_like_keyword(name))
        return lt_jsonld_is_keyword(name) ? name : NULL;
    const lt_jsonld_term *term = find_defining(run, context, definer, lt_str_of(name));
    if (lt_jsonld_is_keyword(term->iri) ||
        (term != &lt_jsonld_undefined && (relative & LT_TO_VOCABULARY)))
        return term->iri;

    const char *colon = name[0] ? strchr(name + 1, ':') : NULL;
    if (colon) {
        if (lt_jsonld_is_blank(name) || strncmp(colon, "://", 3) == 0)
            return name;
        term = find_defining(run, context, definer, lt_str_between(name, colon));
        if (term->iri && term->is_prefix)
            return lt_jsonld_join(run, term->iri, colon + 1);
        if (lt_iri_is_absolute(lt_str_of(name)))
            return name;
    }
    if ((relative & LT_TO_VOCABULARY) && context->vocabulary)
        return lt_jsonld_join(run, context->vocabulary, name);
    return relative & LT_TO_BASE ? lt_jsonld_resolve(run, context->base, name) : name;
}

const char *lt_jsonld_iri(lt_jsonld *run, const lt_jsonld_context *context, const char *name,
                          unsigned relative)
{
    return expand(run, context, NULL, name, relative);
}

const char *lt_jsonld_iri_defining(lt_jsonld *run, lt_jsonld_definer *definer, const char *name)
{
    return expand(run, definer->context, definer, name, LT_TO_VOCABULARY);
}
