/* The expanded form of a document, in which no context is needed. It is kept as structures, and
 * only as far as triples depend on it. */
#ifndef LT_RDF_JSONLD_EXPAND_H
#define LT_RDF_JSONLD_EXPAND_H

#include "rdf/jsonld/context.h"

typedef struct lt_jsonld_item lt_jsonld_item;

/* An item is in one such list at a time. */
typedef struct {
    lt_jsonld_item *first;
    lt_jsonld_item *last;
} lt_jsonld_items;

typedef struct lt_jsonld_property {
    const char *iri;
    lt_jsonld_items values;
    bool is_reverse;
    struct lt_jsonld_property *next;
} lt_jsonld_property;

/* The keywords that an object has. */
enum {
    LT_HAS_ID = 1,
    LT_HAS_TYPE = 2,
    LT_HAS_VALUE = 4,
    LT_HAS_LANGUAGE = 8,
    LT_HAS_DIRECTION = 16,
    LT_HAS_INDEX = 32,
    LT_HAS_LIST = 64,
    LT_HAS_SET = 128,
    LT_HAS_GRAPH = 256,
    LT_HAS_INCLUDED = 512,
    LT_HAS_REVERSE = 1024,
    LT_HAS_PROPERTY = 2048 /* any key that is no keyword */
};

/* A value, a list, or else a node. */
struct lt_jsonld_item {
    unsigned has;                   /* LT_HAS_... */
    const char *id;                 /* NULL with LT_HAS_ID if it stands for nothing */
    json_t *value;                  /* with LT_HAS_VALUE */
    const char *datatype;           /* of that; "@json" for a JSON literal; or NULL */
    const char *language;           /* of that, or NULL */
    lt_jsonld_property *properties; /* types are among them, as rdf:type */
    lt_jsonld_items members;        /* of its list, set or graph */
    lt_jsonld_items included;
    lt_jsonld_item *next;
};

/* Where an element stands. */
typedef struct {
    const lt_jsonld_context *context;
    const char *key; /* that it is the value of; NULL at the top */
    bool in_map;     /* it is a value of an index, id or type map */
    bool in_list;    /* so an array within an array is a list */
} lt_jsonld_place;

/* expand.c: appends what an element expands to. False if that is null, and not just empty. */
bool lt_jsonld_expand(lt_jsonld *run, lt_jsonld_place place, json_t *element, lt_jsonld_items *out);

/* The context with a term's scoped context applied, if it has one. */
const lt_jsonld_context *lt_jsonld_enter(lt_jsonld *run, const lt_jsonld_context *context,
                                         const lt_jsonld_term *term, lt_jsonld_scope scope);

/* values.c: appends a new item. */
lt_jsonld_item *lt_jsonld_add(lt_jsonld *run, lt_jsonld_items *items, unsigned has);

/* Moves items to the end of a list. */
void lt_jsonld_append(lt_jsonld_items *to, lt_jsonld_items from);

/* Gives a node a property, and returns the list for its values. */
lt_jsonld_items *lt_jsonld_add_property(lt_jsonld *run, lt_jsonld_item *node, const char *iri,
                                        bool is_reverse);
void lt_jsonld_add_type(lt_jsonld *run, lt_jsonld_item *node, const char *iri);

/* Appends a string, number or boolean, as the term of its key has it understood. */
void lt_jsonld_expand_scalar(lt_jsonld *run, lt_jsonld_place place, json_t *value,
                             lt_jsonld_items *out);

/* Gives a node the property that place.key names, as its container has the value understood. */
void lt_jsonld_expand_property(lt_jsonld *run, lt_jsonld_place place, const char *iri,
                               json_t *value, lt_jsonld_item *node);

/* Fails with `problem` if any item is a value or a list. */
void lt_jsonld_require_nodes(lt_jsonld *run, const lt_jsonld_items *items, const char *problem);

/* triples.c: passes the triples of the top-level nodes to the reader's sink. */
void lt_jsonld_emit(lt_jsonld *run, const lt_jsonld_items *nodes);

#endif
