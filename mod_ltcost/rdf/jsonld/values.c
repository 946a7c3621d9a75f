/* Expansion of a property's values: scalars, and the containers that a term may ask for. */
#include "rdf/jsonld/expand.h"

void lt_jsonld_append(lt_jsonld_items *to, lt_jsonld_items from)
{
    if (!from.first)
        return;
    *(to->last ? &to->last->next : &to->first) = from.first;
    to->last = from.last;
}

lt_jsonld_item *lt_jsonld_add(lt_jsonld *run, lt_jsonld_items *items, unsigned has)
{
    lt_jsonld_item *item = lt_jsonld_alloc(run, sizeof *item);
    item->has = has;
    lt_jsonld_append(items, (lt_jsonld_items){item, item});
    return item;
}

lt_jsonld_items *lt_jsonld_add_property(lt_jsonld *run, lt_jsonld_item *node, const char *iri,
                                        bool is_reverse)
{
    lt_jsonld_property *property = lt_jsonld_alloc(run, sizeof *property);
    *property =
        (lt_jsonld_property){.iri = iri, .is_reverse = is_reverse, .next = node->properties};
    node->properties = property;
    return &property->values;
}

void lt_jsonld_add_type(lt_jsonld *run, lt_jsonld_item *node, const char *iri)
{
    lt_jsonld_add(run, lt_jsonld_add_property(run, node, LT_RDF "type", false), LT_HAS_ID)->id =
        iri;
}

void lt_jsonld_require_nodes(lt_jsonld *run, const lt_jsonld_items *items, const char *problem)
{
    for (const lt_jsonld_item *item = items->first; item; item = item->next)
        if (item->has & (LT_HAS_VALUE | LT_HAS_LIST))
            lt_jsonld_fail(run, problem, NULL);
}

void lt_jsonld_expand_scalar(lt_jsonld *run, lt_jsonld_place place, json_t *value,
                             lt_jsonld_items *out)
{
    const lt_jsonld_term *term = lt_jsonld_find(run, place.context, lt_str_of(place.key));
    bool by_vocabulary = lt_jsonld_is(term->type, "@vocab");
    bool is_reference = by_vocabulary || lt_jsonld_is(term->type, "@id");
    if (is_reference && json_is_string(value)) {
        lt_jsonld_add(run, out, LT_HAS_ID)->id =
            lt_jsonld_iri(run, place.context, lt_jsonld_name(run, value, "invalid @id value"),
                          by_vocabulary ? LT_TO_VOCABULARY | LT_TO_BASE : LT_TO_BASE);
        return;
    }
    lt_jsonld_item *item = lt_jsonld_add(run, out, LT_HAS_VALUE);
    item->value = value;
    if (term->type && !is_reference && !lt_jsonld_is(term->type, "@none"))
        item->datatype = term->type;
    else if (json_is_string(value))
        item->language = term->has_language ? term->language : place.context->language;
}

static bool is_none(lt_jsonld *run, const lt_jsonld_context *context, const char *key)
{
    return lt_jsonld_is(lt_jsonld_iri(run, context, key, LT_TO_VOCABULARY), "@none");
}

static void expand_language_map(lt_jsonld *run, const lt_jsonld_context *context, json_t *map,
                                lt_jsonld_items *out)
{
    const char *language;
    json_t *texts;
    json_object_foreach(map, language, texts)
    {
        for (size_t i = 0; i < lt_jsonld_count(texts); i++) {
            json_t *text = lt_jsonld_at(texts, i);
            if (json_is_null(text))
                continue;
            if (!json_is_string(text))
                lt_jsonld_fail(run, "invalid language map value", language);
            lt_jsonld_item *item = lt_jsonld_add(run, out, LT_HAS_VALUE);
            item->value = text;
            item->language = is_none(run, context, language) ? NULL : language;
        }
    }
}

/* Puts each item into a graph of its own; with `but_graphs`, each that is not one already. */
static void wrap_in_graphs(lt_jsonld *run, lt_jsonld_items *items, bool but_graphs)
{
    lt_jsonld_item *next = items->first;
    *items = (lt_jsonld_items){0};
    for (lt_jsonld_item *item = next; item; item = next) {
        next = item->next;
        item->next = NULL;
        lt_jsonld_items alone = {item, item};
        if (but_graphs && (item->has & ~(unsigned)(LT_HAS_ID | LT_HAS_INDEX)) == LT_HAS_GRAPH)
            lt_jsonld_append(items, alone);
        else
            lt_jsonld_add(run, items, LT_HAS_GRAPH)->members = alone;
    }
}

/* Gives an item of a map what its key says about it. */
static void apply_key(lt_jsonld *run, const lt_jsonld_context *context, const lt_jsonld_term *term,
                      const char *key, lt_jsonld_item *item)
{
    enum { STRING_BYTES = 128 };
    if (term->index) {
        if (item->has & LT_HAS_VALUE)
            lt_jsonld_fail(run, "invalid value object", key);
        lt_jsonld_spend(run, STRING_BYTES + strlen(key));
        const char *iri = lt_jsonld_iri(run, context, term->index, LT_TO_VOCABULARY);
        lt_jsonld_expand_scalar(run, (lt_jsonld_place){.context = context, .key = term->index},
                                lt_json_own(run->pool, json_string(key)),
                                lt_jsonld_add_property(run, item, iri, false));
    }
    else if ((term->container & LT_IN_ID) && !(item->has & LT_HAS_ID)) {
        item->has |= LT_HAS_ID;
        item->id = lt_jsonld_iri(run, context, key, LT_TO_BASE);
    }
    else if (term->container & LT_IN_TYPE)
        lt_jsonld_add_type(run, item,
                           lt_jsonld_iri(run, context, key, LT_TO_VOCABULARY | LT_TO_BASE));
}

static void expand_map(lt_jsonld *run, lt_jsonld_place place, const lt_jsonld_term *term,
                       json_t *map, lt_jsonld_items *out)
{
    const lt_jsonld_context *outer = place.context;
    if ((term->container & (LT_IN_ID | LT_IN_TYPE)) && outer->previous)
        outer = outer->previous;
    const char *key;
    json_t *value;
    json_object_foreach(map, key, value)
    {
        lt_jsonld_place inner = {.context = outer, .key = place.key, .in_map = true};
        if (term->container & LT_IN_TYPE)
            inner.context = lt_jsonld_enter(run, outer, lt_jsonld_find(run, outer, lt_str_of(key)),
                                            LT_TYPE_SCOPED);
        lt_jsonld_items items = {0};
        lt_jsonld_expand(run, inner, value, &items);
        if (term->container & LT_IN_GRAPH)
            wrap_in_graphs(run, &items, true);
        if (!is_none(run, place.context, key))
            for (lt_jsonld_item *item = items.first; item; item = item->next)
                apply_key(run, place.context, term, key, item);
        lt_jsonld_append(out, items);
    }
}

void lt_jsonld_expand_property(lt_jsonld *run, lt_jsonld_place place, const char *iri,
                               json_t *value, lt_jsonld_item *node)
{
    const lt_jsonld_term *term = lt_jsonld_find(run, place.context, lt_str_of(place.key));
    unsigned container = term->container;
    lt_jsonld_items items = {0};
    place.in_list = (container & LT_IN_LIST) != 0;
    if (lt_jsonld_is(term->type, "@json")) {
        lt_jsonld_item *item = lt_jsonld_add(run, &items, LT_HAS_VALUE);
        item->value = value;
        item->datatype = "@json";
    }
    else if ((container & LT_IN_LANGUAGE) && json_is_object(value))
        expand_language_map(run, place.context, value, &items);
    else if ((container & (LT_IN_INDEX | LT_IN_ID | LT_IN_TYPE)) && json_is_object(value))
        expand_map(run, place, term, value, &items);
    else if (!lt_jsonld_expand(run, place, value, &items))
        return;

    bool is_list = json_is_object(value) && items.first && items.first == items.last &&
                   (items.first->has & LT_HAS_LIST);
    if (place.in_list && !is_list) {
        lt_jsonld_items members = items;
        items = (lt_jsonld_items){0};
        lt_jsonld_add(run, &items, LT_HAS_LIST)->members = members;
    }
    if ((container & LT_IN_GRAPH) && !(container & (LT_IN_ID | LT_IN_INDEX)))
        wrap_in_graphs(run, &items, false);
    if (term->is_reverse)
        lt_jsonld_require_nodes(run, &items, "invalid reverse property value");
    *lt_jsonld_add_property(run, node, iri, term->is_reverse) = items;
    node->has |= LT_HAS_PROPERTY;
}
