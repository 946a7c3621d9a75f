/* Expansion of arrays and objects: which context is in force, and what each keyword does. */
#include "rdf/jsonld/expand.h"

#include <stdlib.h>

/* An object while its entries are being expanded. */
typedef struct {
    lt_jsonld_place place;
    const lt_jsonld_context *for_types; /* the context before those of its types */
    lt_jsonld_item *item;
    bool has_many_types; /* or has one in an array, which a value may not */
} object;

static void expand_entries(lt_jsonld *run, object *o, json_t *entries);

const lt_jsonld_context *lt_jsonld_enter(lt_jsonld *run, const lt_jsonld_context *context,
                                         const lt_jsonld_term *term, lt_jsonld_scope scope)
{
    lt_jsonld_origin origin = {.source = term->source, .scope = scope};
    return term->context ? lt_jsonld_apply(run, context, term->context, origin) : context;
}

/* Whether a key is a keyword or its alias. No other key is expanded, which would take memory. */
static bool stands_for(lt_jsonld *run, const lt_jsonld_context *context, const char *key,
                       const char *keyword)
{
    return strcmp(key, keyword) == 0 ||
           lt_jsonld_is(lt_jsonld_find(run, context, lt_str_of(key))->iri, keyword);
}

static bool has_keyword(lt_jsonld *run, const lt_jsonld_context *context, json_t *entries,
                        const char *keyword)
{
    const char *key;
    json_t *value;
    json_object_foreach(entries, key, value)
    {
        if (stands_for(run, context, key, keyword))
            return true;
    }
    return false;
}

/* Whether an item here belongs to no property. */
static bool is_free(lt_jsonld_place place)
{
    return !place.key || strcmp(place.key, "@graph") == 0;
}

static void read_id(lt_jsonld *run, object *o, json_t *value)
{
    const char *name = lt_jsonld_name(run, value, "invalid @id value");
    o->item->id = lt_jsonld_iri(run, o->place.context, name, LT_TO_BASE);
}

static void read_type(lt_jsonld *run, object *o, json_t *value)
{
    o->has_many_types |= json_is_array(value) || o->item->datatype;
    for (size_t i = 0; i < lt_jsonld_count(value); i++) {
        const char *name = lt_jsonld_name(run, lt_jsonld_at(value, i), "invalid type value");
        o->item->datatype = lt_jsonld_iri(run, o->for_types, name, LT_TO_VOCABULARY | LT_TO_BASE);
        lt_jsonld_add_type(run, o->item, o->item->datatype);
    }
}

static void read_value(lt_jsonld *run LT_UNUSED, object *o, json_t *value)
{
    o->item->value = value;
}

static void read_language(lt_jsonld *run, object *o, json_t *value)
{
    o->item->language = lt_jsonld_name(run, value, "invalid language-tagged string");
}

static void read_direction(lt_jsonld *run, object *o LT_UNUSED, json_t *value)
{
    lt_jsonld_check_direction(run, value);
}

static void read_index(lt_jsonld *run, object *o LT_UNUSED, json_t *value)
{
    lt_jsonld_name(run, value, "invalid @index value");
}

static void read_list(lt_jsonld *run, object *o, json_t *value)
{
    lt_jsonld_place place = {.context = o->place.context, .key = o->place.key, .in_list = true};
    if (!is_free(place))
        lt_jsonld_expand(run, place, value, &o->item->members);
}

static void read_set(lt_jsonld *run, object *o, json_t *value)
{
    lt_jsonld_place place = {
        .context = o->place.context, .key = o->place.key, .in_list = o->place.in_list};
    lt_jsonld_expand(run, place, value, &o->item->members);
}

static void read_graph(lt_jsonld *run, object *o, json_t *value)
{
    lt_jsonld_place place = {.context = o->place.context, .key = "@graph"};
    lt_jsonld_expand(run, place, value, &o->item->members);
}

static void read_included(lt_jsonld *run, object *o, json_t *value)
{
    lt_jsonld_place place = {.context = o->place.context, .key = "@included"};
    lt_jsonld_items nodes = {0};
    lt_jsonld_expand(run, place, value, &nodes);
    lt_jsonld_require_nodes(run, &nodes, "invalid @included value");
    lt_jsonld_append(&o->item->included, nodes);
}

static void read_reverse(lt_jsonld *run, object *o, json_t *value)
{
    if (!json_is_object(value))
        lt_jsonld_fail(run, "invalid @reverse value", NULL);
    lt_jsonld_place place = {.context = o->place.context, .key = "@reverse"};
    lt_jsonld_items map = {0};
    lt_jsonld_expand(run, place, value, &map);
    for (lt_jsonld_property *p = map.first ? map.first->properties : NULL; p; p = p->next) {
        if (!p->is_reverse)
            lt_jsonld_require_nodes(run, &p->values, "invalid reverse property value");
        *lt_jsonld_add_property(run, o->item, p->iri, !p->is_reverse) = p->values;
    }
}

static void expand_keyword(lt_jsonld *run, object *o, const char *keyword, json_t *value)
{
    static const struct {
        const char *keyword;
        unsigned flag;
        void (*read)(lt_jsonld *run, object *o, json_t *value);
    } readers[] = {{"@id", LT_HAS_ID, read_id},
                   {"@type", LT_HAS_TYPE, read_type},
                   {"@value", LT_HAS_VALUE, read_value},
                   {"@language", LT_HAS_LANGUAGE, read_language},
                   {"@direction", LT_HAS_DIRECTION, read_direction},
                   {"@index", LT_HAS_INDEX, read_index},
                   {"@list", LT_HAS_LIST, read_list},
                   {"@set", LT_HAS_SET, read_set},
                   {"@graph", LT_HAS_GRAPH, read_graph},
                   {"@included", LT_HAS_INCLUDED, read_included},
                   {"@reverse", LT_HAS_REVERSE, read_reverse}};
    for (size_t i = 0; i < LT_COUNT(readers); i++) {
        if (strcmp(keyword, readers[i].keyword) != 0)
            continue;
        if (o->item->has & readers[i].flag & ~(unsigned)(LT_HAS_TYPE | LT_HAS_INCLUDED))
            lt_jsonld_fail(run, "colliding keywords", keyword);
        o->item->has |= readers[i].flag;
        readers[i].read(run, o, value);
    }
}

/* The entries of a nested object count as those of the object around it. */
static void expand_nest(lt_jsonld *run, const object *o, const char *key, json_t *value)
{
    const lt_jsonld_context *context = o->place.context;
    object nested = *o;
    nested.place.key = key;
    nested.place.context = lt_jsonld_enter(
        run, context, lt_jsonld_find(run, context, lt_str_of(key)), LT_PROPERTY_SCOPED);
    for (size_t i = 0; i < lt_jsonld_count(value); i++) {
        json_t *entries = lt_jsonld_at(value, i);
        if (!json_is_object(entries) || has_keyword(run, context, entries, "@value"))
            lt_jsonld_fail(run, "invalid @nest value", key);
        expand_entries(run, &nested, entries);
    }
}

static void expand_entries(lt_jsonld *run, object *o, json_t *entries)
{
    const char *key;
    json_t *value;
    json_object_foreach(entries, key, value)
    {
        const char *iri = lt_jsonld_iri(run, o->place.context, key, LT_TO_VOCABULARY);
        /* A term that the context maps to null is left out on purpose. A mistyped keyword is not.
         */
        if (!iri && key[0] == '@')
            lt_jsonld_doubt(run, LT_DOUBT_JSON_UNDEFINED_KEY, key, NULL);
        if (!iri || strcmp(key, "@context") == 0)
            continue;
        lt_jsonld_place place = {.context = o->place.context, .key = key};
        if (!lt_jsonld_is_keyword(iri)) {
            if (strchr(iri, ':'))
                lt_jsonld_expand_property(run, place, iri, value, o->item);
            else
                lt_jsonld_doubt(run, LT_DOUBT_JSON_UNDEFINED_KEY, key, NULL);
        }
        else if (lt_jsonld_is(o->place.key, "@reverse"))
            lt_jsonld_fail(run, "invalid reverse property map", key);
        else if (strcmp(iri, "@nest") == 0)
            expand_nest(run, o, key, value);
        else
            expand_keyword(run, o, iri, value);
    }
}

static int compare_names(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

/* Applies the scoped contexts of the types that one key gives, in the order of their names. */
static void enter_types(lt_jsonld *run, object *o, json_t *types)
{
    const char **names = lt_jsonld_alloc(run, lt_jsonld_count(types) * sizeof *names);
    for (size_t i = 0; i < lt_jsonld_count(types); i++)
        names[i] = lt_jsonld_name(run, lt_jsonld_at(types, i), "invalid type value");
    qsort((void *)names, lt_jsonld_count(types), sizeof *names, compare_names);
    for (size_t i = 0; i < lt_jsonld_count(types); i++) {
        const lt_jsonld_term *term = lt_jsonld_find(run, o->for_types, lt_str_of(names[i]));
        o->place.context = lt_jsonld_enter(run, o->place.context, term, LT_TYPE_SCOPED);
    }
}

static void choose_context(lt_jsonld *run, object *o, json_t *entries)
{
    const lt_jsonld_context *context = o->place.context;
    const lt_jsonld_term *term = lt_jsonld_find(run, context, lt_str_of(o->place.key));
    if (context->previous && !o->place.in_map && !has_keyword(run, context, entries, "@value") &&
        !(json_object_size(entries) == 1 && has_keyword(run, context, entries, "@id")))
        context = context->previous;
    context = lt_jsonld_enter(run, context, term, LT_PROPERTY_SCOPED);
    json_t *local = json_object_get(entries, "@context");
    if (local)
        context = lt_jsonld_apply(run, context, local, (lt_jsonld_origin){.source = run->base});
    o->place.context = o->for_types = context;

    const char **keys = lt_jsonld_alloc(run, json_object_size(entries) * sizeof *keys);
    size_t count = 0;
    const char *key;
    json_t *value;
    json_object_foreach(entries, key, value)
    {
        if (stands_for(run, context, key, "@type"))
            keys[count++] = key;
    }
    qsort((void *)keys, count, sizeof *keys, compare_names);
    for (size_t i = 0; i < count; i++)
        enter_types(run, o, json_object_get(entries, keys[i]));
}

/* False if the value is null. */
static bool check_value(lt_jsonld *run, const object *o)
{
    const lt_jsonld_item *item = o->item;
    const unsigned tags = LT_HAS_LANGUAGE | LT_HAS_DIRECTION;
    if ((item->has & ~(tags | LT_HAS_VALUE | LT_HAS_TYPE | LT_HAS_INDEX)) ||
        ((item->has & LT_HAS_TYPE) && (item->has & tags)))
        lt_jsonld_fail(run, "invalid value object", NULL);
    if (lt_jsonld_is(item->datatype, "@json") && !o->has_many_types)
        return true;
    if (json_is_null(item->value))
        return false;
    if (json_is_object(item->value) || json_is_array(item->value))
        lt_jsonld_fail(run, "invalid value object value", NULL);
    if (item->language && !json_is_string(item->value))
        lt_jsonld_fail(run, "invalid language-tagged value", NULL);
    if ((item->has & LT_HAS_TYPE) && (o->has_many_types || !lt_jsonld_is_iri(item->datatype)))
        lt_jsonld_fail(run, "invalid typed value", item->datatype);
    return true;
}

/* Returns false, as for anything that expands to nothing. */
static bool drop_free(lt_jsonld *run, json_t *element)
{
    const char *example = json_is_object(element) ? json_object_iter_key(json_object_iter(element))
                                                  : json_string_value(element);
    lt_jsonld_doubt(run, LT_DOUBT_JSON_FREE_VALUE, example ? example : "a number or a boolean",
                    NULL);
    return false;
}

static bool expand_object(lt_jsonld *run, lt_jsonld_place place, json_t *entries,
                          lt_jsonld_items *out)
{
    lt_jsonld_items alone = {0};
    object o = {.place = place, .item = lt_jsonld_add(run, &alone, 0)};
    choose_context(run, &o, entries);
    expand_entries(run, &o, entries);

    unsigned has = o.item->has;
    if ((has & LT_HAS_VALUE) && !check_value(run, &o))
        return false;
    unsigned kind = has & ~(unsigned)LT_HAS_INDEX;
    if ((has & (LT_HAS_LIST | LT_HAS_SET)) && kind != LT_HAS_LIST && kind != LT_HAS_SET)
        lt_jsonld_fail(run, "invalid set or list object", NULL);
    if (is_free(place) && (has & (LT_HAS_VALUE | LT_HAS_LIST)))
        return drop_free(run, entries);
    if (has == LT_HAS_LANGUAGE)
        return false;
    lt_jsonld_append(out, has & LT_HAS_SET ? o.item->members : alone);
    return true;
}

bool lt_jsonld_expand(lt_jsonld *run, lt_jsonld_place place, json_t *element, lt_jsonld_items *out)
{
    lt_jsonld_step(run);
    if (json_is_object(element))
        return expand_object(run, place, element, out);
    if (json_is_array(element)) {
        for (size_t i = 0; i < json_array_size(element); i++) {
            json_t *member = json_array_get(element, i);
            bool is_list = place.in_list && json_is_array(member);
            lt_jsonld_expand(run, place, member,
                             is_list ? &lt_jsonld_add(run, out, LT_HAS_LIST)->members : out);
        }
        return true;
    }
    if (json_is_null(element))
        return false;
    if (is_free(place))
        return drop_free(run, element);
    const lt_jsonld_term *term = lt_jsonld_find(run, place.context, lt_str_of(place.key));
    place.context = lt_jsonld_enter(run, place.context, term, LT_PROPERTY_SCOPED);
    lt_jsonld_expand_scalar(run, place, element, out);
    return true;
}
