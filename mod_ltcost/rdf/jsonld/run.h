/* One reading of JSON-LD: what it may spend, and how it fails. Private to rdf/jsonld/.
 *
 * The algorithms are those of "JSON-LD 1.1 Processing Algorithms and API". They call each other
 * deeply and any error ends them all, so a failure jumps out; all that they hold is in a pool. */
#ifndef LT_RDF_JSONLD_RUN_H
#define LT_RDF_JSONLD_RUN_H

#include <setjmp.h>

#include "base/map.h"
#include "io/json.h"
#include "rdf/loader.h"

enum {
    LT_JSONLD_MAX_DEPTH = 100, /* of arrays and objects; also of definitions that need others */
    LT_JSONLD_MAX_REMOTE_CONTEXTS = 32,
    LT_JSONLD_MAX_CONTEXT_BYTES = 4 << 20,
    LT_JSONLD_LEAST_STEPS = 1000000,
    LT_JSONLD_STEPS_PER_BYTE = 16 /* of the input and its contexts, on top of those */
};

typedef struct {
    const lt_rdf_reader *reader;
    apr_pool_t *pool;
    const char *base;      /* of the document, or NULL */
    lt_map remote;         /* the contexts that have been loaded, by IRI */
    lt_map applied;        /* the outcome of applying a local context to an active one */
    size_t memory_left;    /* bytes */
    size_t steps;          /* taken so far */
    size_t most_steps;     /* that may be taken */
    int context_depth;     /* of the contexts and definitions under way */
    unsigned blank_count;  /* of the labels made up so far */
    bool doubted;          /* the literal that is about to be emitted */
    bool has_long_integer; /* one over 64 bits, for which all numbers are read as doubles */
    lt_error *error;
    apr_status_t status; /* of the failure */
    jmp_buf escape;
} lt_jsonld;

/* Ends the reading for an error that the specification names; `culprit` may be NULL. */
_Noreturn void lt_jsonld_fail(lt_jsonld *run, const char *problem, const char *culprit);

/* Ends the reading for a failure whose message has been set. */
_Noreturn void lt_jsonld_stop(lt_jsonld *run, apr_status_t status);

/* The same, unless the status is success. */
void lt_jsonld_check(lt_jsonld *run, apr_status_t status);

/* Raises a doubt, as lt_loader_doubt does. */
void lt_jsonld_doubt(lt_jsonld *run, lt_dump_doubt doubt, const char *example,
                     const lt_term *stored);

/* Count work and memory, and end the reading at a limit. */
void lt_jsonld_step(lt_jsonld *run);
void lt_jsonld_spend(lt_jsonld *run, size_t bytes);

/* Zeroed memory, two texts joined, and a reference resolved: all are counted. */
void *lt_jsonld_alloc(lt_jsonld *run, size_t bytes);
const char *lt_jsonld_join(lt_jsonld *run, const char *start, const char *end);
const char *lt_jsonld_resolve(lt_jsonld *run, const char *base, const char *reference);

/* The entry of a map for a key that lasts, counted if it is new. */
lt_map_entry *lt_jsonld_put(lt_jsonld *run, lt_map *map, lt_str key);

/* Parses JSON, which the pool then owns. */
json_t *lt_jsonld_parse(lt_jsonld *run, lt_str text);

/* A string that serves as a name or an IRI. Anything else fails with `problem`. */
const char *lt_jsonld_name(lt_jsonld *run, const json_t *value, const char *problem);

/* The canonical form of RFC 8785, for a JSON literal. */
lt_str lt_jsonld_canonical(lt_jsonld *run, json_t *value);

/* The lexical form of a number, as an xsd:double or else as an xsd:integer. */
const char *lt_jsonld_number(lt_jsonld *run, const json_t *number, bool as_double);

/* Whether that form may lack digits of an integer that was written. */
bool lt_jsonld_is_rounded(const lt_jsonld *run, const json_t *number, bool as_double);

/* Whether two texts are equal, or both NULL. */
static inline bool lt_jsonld_is(const char *a, const char *b)
{
    return a && b ? strcmp(a, b) == 0 : a == b;
}

/* These see a value that is no array as an array of one, and NULL as an empty one. */
static inline size_t lt_jsonld_count(const json_t *value)
{
    return json_is_array(value) ? json_array_size(value) : value != NULL;
}

static inline json_t *lt_jsonld_at(json_t *value, size_t index)
{
    return json_is_array(value) ? json_array_get(value, index) : value;
}

#endif
