/* Term definitions: what one entry of a local context says about its key. */
#include "rdf/jsonld/context.h"

const lt_jsonld_term lt_jsonld_undefined = {0};

/* Their addresses are the values in a definer's `progress`. */
static char started, finished;

const lt_jsonld_term *lt_jsonld_find(lt_jsonld *run, const lt_jsonld_context *context, lt_str name)
{
    for (; context; context = context->under) {
        lt_jsonld_step(run);
        const lt_jsonld_term *term = lt_map_get(&context->terms, 0, name);
        if (term)
            return term;
    }
    return &lt_jsonld_undefined;
}

static void set_term(lt_jsonld *run, lt_jsonld_context *context, const char *name,
                     const lt_jsonld_term *term)
{
    context->protected_count -= lt_jsonld_find(run, context, lt_str_of(name))->is_protected;
    context->protected_count += term->is_protected;
    lt_jsonld_put(run, &context->terms, lt_str_of(name))->value = (void *)term;
}

static void finish(lt_jsonld *run, lt_jsonld_definer *definer, const char *name)
{
    lt_jsonld_put(run, &definer->progress, lt_str_of(name))->value = &finished;
}

static void check_shape(lt_jsonld *run, const char *name, json_t *value)
{
    static const char *const keys[] = {"@id",        "@reverse",   "@container", "@context",
                                       "@direction", "@index",     "@language",  "@nest",
                                       "@prefix",    "@protected", "@type"};
    size_t size = json_object_size(value);
    if (strcmp(name, "@type") == 0) {
        size_t allowed = lt_jsonld_is(lt_json_text_in(value, "@container"), "@set");
        allowed += json_object_get(value, "@protected") != NULL;
        if (!size || size != allowed)
            lt_jsonld_fail(run, "keyword redefinition", name);
    }
    else if (lt_jsonld_is_keyword(name))
        lt_jsonld_fail(run, "keyword redefinition", name);

    size_t known = 0;
    for (size_t i = 0; i < LT_COUNT(keys); i++)
        known += json_object_get(value, keys[i]) != NULL;
    bool is_short = json_is_null(value) || json_is_string(value);
    if (!name[0] || known != size || (!is_short && !json_is_object(value)))
        lt_jsonld_fail(run, "invalid term definition", name);
}

static const char *read_type(lt_jsonld *run, lt_jsonld_definer *definer, const json_t *value)
{
    const char *name = lt_jsonld_name(run, value, "invalid type mapping");
    const char *type = lt_jsonld_iri_defining(run, definer, name);
    if (!lt_jsonld_is(type, "@id") && !lt_jsonld_is(type, "@json") &&
        !lt_jsonld_is(type, "@none") && !lt_jsonld_is(type, "@vocab") && !lt_jsonld_is_iri(type))
        lt_jsonld_fail(run, "invalid type mapping", name);
    return type;
}

static bool has_inner_colon(const char *name)
{
    const char *colon = strchr(name + 1, ':');
    return colon && colon[1];
}

static bool names_resource(const char *iri)
{
    return lt_jsonld_is_iri(iri) || lt_jsonld_is_blank(iri);
}

static void map_to_id(lt_jsonld *run, lt_jsonld_definer *definer, const char *name, const char *id,
                      lt_jsonld_term *term)
{
    term->iri = lt_jsonld_iri_defining(run, definer, id);
    if (!lt_jsonld_is_keyword(term->iri) && !names_resource(term->iri))
        lt_jsonld_fail(run, "invalid IRI mapping", name);
    if (lt_jsonld_is(term->iri, "@context"))
        lt_jsonld_fail(run, "invalid keyword alias", name);
    /* A term that reads as an IRI may stand only for that. */
    if (has_inner_colon(name) || strchr(name, '/')) {
        finish(run, definer, name);
        if (!lt_jsonld_is(lt_jsonld_iri_defining(run, definer, name), term->iri))
            lt_jsonld_fail(run, "invalid IRI mapping", name);
    }
}

/* The IRI of a term that gives none. */
static const char *implied_iri(lt_jsonld *run, lt_jsonld_definer *definer, const char *name)
{
    const lt_jsonld_context *context = definer->context;
    const char *colon = strchr(name + 1, ':');
    if (colon && (lt_jsonld_is_blank(name) || strncmp(colon, "://", 3) == 0))
        return name;
    if (colon) {
        size_t length = (size_t)(colon - name);
        const char *prefix = memcpy(lt_jsonld_alloc(run, length + 1), name, length);
        if (json_object_get(definer->entries, prefix))
            lt_jsonld_define(run, definer, prefix);
        const char *start = lt_jsonld_find(run, context, lt_str_of(prefix))->iri;
        return start ? lt_jsonld_join(run, start, colon + 1) : name;
    }
    if (strcmp(name, "@type") == 0)
        return name;
    if (!context->vocabulary)
        lt_jsonld_fail(run, "invalid IRI mapping", name);
    return lt_jsonld_join(run, context->vocabulary, name);
}

/* False if the term maps to what may one day be a keyword, and so is passed over. */
static bool read_iri(lt_jsonld *run, lt_jsonld_definer *definer, const char *name, json_t *value,
                     lt_jsonld_term *term)
{
    json_t *id = json_is_object(value) ? json_object_get(value, "@id") : value;
    json_t *reverse = json_object_get(value, "@reverse");
    if (reverse) {
        if (id || json_object_get(value, "@nest"))
            lt_jsonld_fail(run, "invalid reverse property", name);
        const char *target = lt_jsonld_name(run, reverse, "invalid IRI mapping");
        if (lt_jsonld_looks_like_keyword(target))
            return false;
        term->is_reverse = true;
        term->iri = lt_jsonld_iri_defining(run, definer, target);
        if (!names_resource(term->iri))
            lt_jsonld_fail(run, "invalid IRI mapping", name);
        return true;
    }
    if (json_is_null(id))
        return true;
    const char *target = id ? lt_jsonld_name(run, id, "invalid IRI mapping") : name;
    if (strcmp(target, name) == 0) {
        term->iri = implied_iri(run, definer, name);
        return true;
    }
    if (lt_jsonld_looks_like_keyword(target) && !lt_jsonld_is_keyword(target))
        return false;
    map_to_id(run, definer, name, target, term);
    bool ends_open = strchr(":/?#[]@", term->iri[strlen(term->iri) - 1]) != NULL;
    term->is_prefix = json_is_string(value) && !strpbrk(name, ":/") &&
                      (ends_open || lt_jsonld_is_blank(term->iri));
    return true;
}

static unsigned container_flag(lt_jsonld *run, const json_t *value)
{
    static const struct {
        const char *name;
        unsigned flag;
    } kinds[] = {{"@graph", LT_IN_GRAPH},       {"@id", LT_IN_ID},     {"@index", LT_IN_INDEX},
                 {"@language", LT_IN_LANGUAGE}, {"@list", LT_IN_LIST}, {"@set", LT_IN_SET},
                 {"@type", LT_IN_TYPE}};
    for (size_t i = 0; i < LT_COUNT(kinds); i++)
        if (lt_str_is(lt_json_text(value), kinds[i].name))
            return kinds[i].flag;
    lt_jsonld_fail(run, "invalid container mapping", json_string_value(value));
}

static void read_container(lt_jsonld *run, const char *name, json_t *value, lt_jsonld_term *term)
{
    if (!value || json_is_null(value))
        return;
    for (size_t i = 0; i < lt_jsonld_count(value); i++)
        term->container |= container_flag(run, lt_jsonld_at(value, i));
    unsigned kind = term->container & ~(unsigned)LT_IN_SET;
    bool single = __builtin_popcount(kind) <= 1 && term->container != (LT_IN_LIST | LT_IN_SET);
    if (!single && kind != (LT_IN_GRAPH | LT_IN_ID) && kind != (LT_IN_GRAPH | LT_IN_INDEX))
        lt_jsonld_fail(run, "invalid container mapping", name);
    if (term->is_reverse && kind && kind != LT_IN_INDEX)
        lt_jsonld_fail(run, "invalid reverse property", name);
    if (kind != LT_IN_TYPE)
        return;
    if (!term->type)
        term->type = "@id";
    if (!lt_jsonld_is(term->type, "@id") && !lt_jsonld_is(term->type, "@vocab"))
        lt_jsonld_fail(run, "invalid type mapping", name);
}

static void read_options(lt_jsonld *run, lt_jsonld_definer *definer, const char *name,
                         json_t *entries, lt_jsonld_term *term)
{
    json_t *value = json_object_get(entries, "@index");
    if (value) {
        term->index = lt_jsonld_name(run, value, "invalid term definition");
        if (!(term->container & LT_IN_INDEX) ||
            !lt_jsonld_is_iri(lt_jsonld_iri_defining(run, definer, term->index)))
            lt_jsonld_fail(run, "invalid term definition", name);
    }
    if (!json_object_get(entries, "@type")) {
        value = json_object_get(entries, "@language");
        term->has_language = value != NULL;
        if (value && !json_is_null(value))
            term->language = lt_jsonld_name(run, value, "invalid language mapping");
        term->direction = json_object_get(entries, "@direction");
        lt_jsonld_check_direction(run, term->direction);
    }
    if ((value = json_object_get(entries, "@nest"))) {
        term->nest = lt_jsonld_name(run, value, "invalid @nest value");
        if (lt_jsonld_is_keyword(term->nest) && !lt_jsonld_is(term->nest, "@nest"))
            lt_jsonld_fail(run, "invalid @nest value", name);
    }
    if ((value = json_object_get(entries, "@prefix"))) {
        if (!json_is_boolean(value))
            lt_jsonld_fail(run, "invalid @prefix value", name);
        term->is_prefix = json_is_true(value);
        if (strpbrk(name, ":/") || (term->is_prefix && lt_jsonld_is_keyword(term->iri)))
            lt_jsonld_fail(run, "invalid term definition", name);
    }
}

/* A scoped context must be sound even if nothing uses it. */
static void read_scoped_context(lt_jsonld *run, const lt_jsonld_definer *definer, json_t *value,
                                lt_jsonld_term *term)
{
    if (!value)
        return;
    lt_jsonld_origin origin = definer->origin;
    origin.scope = LT_PROPERTY_SCOPED;
    origin.trial = true;
    lt_jsonld_apply(run, definer->context, value, origin);
    term->context = value;
    term->source = origin.source;
}

static bool same_json(const json_t *a, const json_t *b)
{
    return a == b || json_equal(a, b);
}

static bool same_meaning(const lt_jsonld_term *a, const lt_jsonld_term *b)
{
    return lt_jsonld_is(a->iri, b->iri) && lt_jsonld_is(a->type, b->type) &&
           lt_jsonld_is(a->language, b->language) && lt_jsonld_is(a->index, b->index) &&
           lt_jsonld_is(a->nest, b->nest) && same_json(a->direction, b->direction) &&
           same_json(a->context, b->context) && a->container == b->container &&
           a->has_language == b->has_language && a->is_prefix == b->is_prefix &&
           a->is_reverse == b->is_reverse;
}

static const lt_jsonld_term *read_term(lt_jsonld *run, lt_jsonld_definer *definer, const char *name,
                                       json_t *value)
{
    lt_jsonld_term *term = lt_jsonld_alloc(run, sizeof *term);
    json_t *protects = json_object_get(value, "@protected");
    if (protects && !json_is_boolean(protects))
        lt_jsonld_fail(run, "invalid @protected value", name);
    term->is_protected = protects ? json_is_true(protects) : definer->protects;
    json_t *type = json_object_get(value, "@type");
    if (type)
        term->type = read_type(run, definer, type);
    if (!read_iri(run, definer, name, value, term))
        return &lt_jsonld_undefined;
    read_container(run, name, json_object_get(value, "@container"), term);
    read_options(run, definer, name, value, term);
    read_scoped_context(run, definer, json_object_get(value, "@context"), term);
    return term;
}

void lt_jsonld_define(lt_jsonld *run, lt_jsonld_definer *definer, const char *name)
{
    lt_map_entry *progress = lt_jsonld_put(run, &definer->progress, lt_str_of(name));
    if (progress->value == &started)
        lt_jsonld_fail(run, "cyclic IRI mapping", name);
    if (progress->value || (lt_jsonld_looks_like_keyword(name) && !lt_jsonld_is_keyword(name)))
        return;
    progress->value = &started;
    json_t *value = json_object_get(definer->entries, name);
    check_shape(run, name, value);

    const lt_jsonld_term *before = lt_jsonld_find(run, definer->context, lt_str_of(name));
    set_term(run, definer->context, name, &lt_jsonld_undefined);
    lt_jsonld_descend(run);
    const lt_jsonld_term *term = read_term(run, definer, name, value);
    run->context_depth--;
    if (before->is_protected && definer->origin.scope != LT_PROPERTY_SCOPED) {
        if (!same_meaning(before, term))
            lt_jsonld_fail(run, "protected term redefinition", name);
        term = before;
    }
    set_term(run, definer->context, name, term);
    finish(run, definer, name);
}
