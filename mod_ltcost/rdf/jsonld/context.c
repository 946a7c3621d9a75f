/* Context processing: applying a local context to an active one, and loading remote ones. */
#include "rdf/jsonld/context.h"

#include "base/iri.h"

typedef struct {
    json_t *context;
    const char *source; /* its IRI, after redirects */
} remote_context;

void lt_jsonld_descend(lt_jsonld *run)
{
    lt_jsonld_step(run);
    if (++run->context_depth > LT_JSONLD_MAX_DEPTH)
        lt_jsonld_fail(run, "contexts or definitions that refer to each other too deeply", NULL);
}

void lt_jsonld_check_direction(lt_jsonld *run, const json_t *value)
{
    lt_str text = lt_json_text(value);
    if (value && !json_is_null(value) && !lt_str_is(text, "ltr") && !lt_str_is(text, "rtl"))
        lt_jsonld_fail(run, "invalid base direction", text.ptr);
    if (text.len)
        lt_jsonld_doubt(run, LT_DOUBT_JSON_DIRECTION, text.ptr, NULL);
}

static const remote_context *load(lt_jsonld *run, const char *iri)
{
    lt_map_entry *known = lt_jsonld_put(run, &run->remote, lt_str_of(iri));
    if (known->value)
        return known->value;
    const lt_rdf_reader *reader = run->reader;
    if (run->remote.count > LT_JSONLD_MAX_REMOTE_CONTEXTS)
        lt_jsonld_stop(run, LT_FAIL(run->error, "it needs over %d remote contexts",
                                    LT_JSONLD_MAX_REMOTE_CONTEXTS));
    if (!reader->contexts.load)
        lt_jsonld_stop(run, LT_FAIL(run->error, "its remote context %s is not loaded", iri));

    remote_context *remote = lt_jsonld_alloc(run, sizeof *remote);
    remote->source = iri;
    lt_input *input;
    lt_jsonld_check(run, reader->contexts.load(reader->contexts.state, run->pool, &remote->source,
                                               &input, run->error));
    lt_buf text = lt_buf_make(run->pool, LT_JSONLD_MAX_CONTEXT_BYTES);
    lt_jsonld_check(run, lt_input_rest(input, &text, run->error));
    if (text.overflow)
        lt_jsonld_stop(run, LT_FAIL(run->error, "its context %s is over %d MB", iri,
                                    LT_JSONLD_MAX_CONTEXT_BYTES >> 20));
    lt_jsonld_spend(run, 2 * text.capacity);
    remote->context = json_object_get(lt_jsonld_parse(run, lt_buf_str(&text)), "@context");
    if (!remote->context)
        lt_jsonld_fail(run, "invalid remote context", iri);
    return known->value = remote;
}

static const char *locate(lt_jsonld *run, const json_t *reference, const char *source)
{
    return lt_jsonld_resolve(run, source, lt_jsonld_name(run, reference, "invalid @import value"));
}

static const lt_jsonld_context *apply_remote(lt_jsonld *run, const lt_jsonld_context *active,
                                             const json_t *reference, lt_jsonld_origin origin)
{
    lt_jsonld_trail trail = {locate(run, reference, origin.source), origin.trail};
    for (const lt_jsonld_trail *earlier = origin.trail; earlier; earlier = earlier->next) {
        if (strcmp(earlier->iri, trail.iri) != 0)
            continue;
        /* A term may have the context that defines it as its scoped context. */
        if (origin.trial)
            return active;
        lt_jsonld_fail(run, "context overflow", trail.iri);
    }
    const remote_context *remote = load(run, trail.iri);
    origin.source = remote->source;
    origin.trail = &trail;
    return lt_jsonld_apply(run, active, remote->context, origin);
}

static json_t *with_import(lt_jsonld *run, json_t *entries, const char *source)
{
    enum { MERGED_ENTRY_BYTES = 128 };
    json_t *reference = json_object_get(entries, "@import");
    if (!reference)
        return entries;
    const remote_context *remote = load(run, locate(run, reference, source));
    if (!json_is_object(remote->context))
        lt_jsonld_fail(run, "invalid remote context", remote->source);
    if (json_object_get(remote->context, "@import"))
        lt_jsonld_fail(run, "invalid context entry", remote->source);

    json_t *merged = lt_json_own(run->pool, json_object());
    json_t *const parts[] = {remote->context, entries};
    for (size_t i = 0; i < LT_COUNT(parts); i++) {
        const char *name;
        json_t *value;
        json_object_foreach(parts[i], name, value)
        {
            lt_jsonld_spend(run, MERGED_ENTRY_BYTES + strlen(name));
            json_object_set(merged, name, value);
        }
    }
    return merged;
}

static const char *read_base(lt_jsonld *run, const char *base, const json_t *value)
{
    if (json_is_null(value))
        return NULL;
    const char *iri = lt_jsonld_resolve(run, base, lt_jsonld_name(run, value, "invalid base IRI"));
    if (!lt_iri_is_absolute(lt_str_of(iri)))
        lt_jsonld_fail(run, "invalid base IRI", iri);
    return iri;
}

static const char *read_vocabulary(lt_jsonld *run, const lt_jsonld_context *context,
                                   const json_t *value)
{
    if (json_is_null(value))
        return NULL;
    const char *name = lt_jsonld_name(run, value, "invalid vocab mapping");
    const char *iri = lt_jsonld_iri(run, context, name, LT_TO_VOCABULARY | LT_TO_BASE);
    if (!lt_iri_is_absolute(lt_str_of(iri)) && !lt_jsonld_is_blank(iri))
        lt_jsonld_fail(run, "invalid vocab mapping", name);
    return iri;
}

static void read_settings(lt_jsonld *run, lt_jsonld_definer *definer)
{
    lt_jsonld_context *context = definer->context;
    json_t *entries = definer->entries;
    json_t *value = json_object_get(entries, "@version");
    if (value && json_real_value(value) != 1.1)
        lt_jsonld_fail(run, "invalid @version value", NULL);
    if ((value = json_object_get(entries, "@base")) && !definer->origin.trail)
        context->base = read_base(run, context->base, value);
    if ((value = json_object_get(entries, "@vocab")))
        context->vocabulary = read_vocabulary(run, context, value);
    if ((value = json_object_get(entries, "@language")))
        context->language =
            json_is_null(value) ? NULL : lt_jsonld_name(run, value, "invalid default language");
    lt_jsonld_check_direction(run, json_object_get(entries, "@direction"));
    if ((value = json_object_get(entries, "@propagate")) && !json_is_boolean(value))
        lt_jsonld_fail(run, "invalid @propagate value", NULL);
    if ((value = json_object_get(entries, "@protected")) && !json_is_boolean(value))
        lt_jsonld_fail(run, "invalid @protected value", NULL);
    definer->protects = json_is_true(value);
}

static bool is_setting(const char *name)
{
    static const char settings[] =
        "@base @direction @import @language @propagate @protected @version @vocab";
    return lt_str_is_among(lt_str_of(name), settings);
}

static lt_jsonld_context *derive(lt_jsonld *run, const lt_jsonld_context *active)
{
    lt_jsonld_context *context = lt_jsonld_alloc(run, sizeof *context);
    *context = *active;
    context->terms = lt_map_make(run->pool);
    context->under = active->terms.count ? active : active->under;
    return context;
}

static const lt_jsonld_context *apply_object(lt_jsonld *run, const lt_jsonld_context *active,
                                             json_t *entries, lt_jsonld_origin origin)
{
    lt_jsonld_definer definer = {.context = derive(run, active),
                                 .entries = with_import(run, entries, origin.source),
                                 .origin = origin,
                                 .progress = lt_map_make(run->pool)};
    read_settings(run, &definer);
    const char *name;
    json_t *value;
    json_object_foreach(definer.entries, name, value)
    {
        if (!is_setting(name))
            lt_jsonld_define(run, &definer, name);
    }
    return definer.context;
}

static const lt_jsonld_context *apply_null(lt_jsonld *run, const lt_jsonld_context *active,
                                           lt_jsonld_scope scope, bool propagates)
{
    if (active->protected_count && scope != LT_PROPERTY_SCOPED)
        lt_jsonld_fail(run, "invalid context nullification", NULL);
    lt_jsonld_context *context = lt_jsonld_alloc(run, sizeof *context);
    context->base = run->base;
    context->previous = propagates ? NULL : active->previous;
    return context;
}

static const lt_jsonld_context *apply_each(lt_jsonld *run, const lt_jsonld_context *active,
                                           json_t *local, lt_jsonld_origin origin)
{
    json_t *propagate = json_object_get(local, "@propagate");
    bool propagates = propagate ? json_is_true(propagate) : origin.scope != LT_TYPE_SCOPED;
    if (!propagates && !active->previous) {
        lt_jsonld_context *passing = derive(run, active);
        passing->previous = active;
        active = passing;
    }
    for (size_t i = 0; i < lt_jsonld_count(local); i++) {
        json_t *part = lt_jsonld_at(local, i);
        if (json_is_null(part))
            active = apply_null(run, active, origin.scope, propagates);
        else if (json_is_string(part))
            active = apply_remote(run, active, part, origin);
        else if (json_is_object(part))
            active = apply_object(run, active, part, origin);
        else
            lt_jsonld_fail(run, "invalid local context", NULL);
    }
    return active;
}

/* Scoped and remote contexts are applied to the same active context for node after node, so the
 * outcome is kept. That of a trial is not: its active context is still being made. */
const lt_jsonld_context *lt_jsonld_apply(lt_jsonld *run, const lt_jsonld_context *active,
                                         json_t *local, lt_jsonld_origin origin)
{
    const uintptr_t words[] = {(uintptr_t)active, (uintptr_t)local, origin.scope,
                               (uintptr_t)origin.source, origin.trail != NULL};
    lt_str key = {(const char *)words, sizeof words};
    const lt_jsonld_context *outcome = origin.trial ? NULL : lt_map_get(&run->applied, 0, key);
    if (outcome)
        return outcome;

    lt_jsonld_descend(run);
    outcome = apply_each(run, active, local, origin);
    run->context_depth--;
    if (!origin.trial) {
        key.ptr = memcpy(lt_jsonld_alloc(run, key.len), words, key.len);
        lt_jsonld_put(run, &run->applied, key)->value = (void *)outcome;
    }
    return outcome;
}
