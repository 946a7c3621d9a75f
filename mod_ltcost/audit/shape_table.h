/* The shapes of one endpoint, and what the audit has proved of each. The table has a fixed size and
 * no pointers, so it may be in shared memory, and it takes no locks. All zeros is an empty table.
 *
 * A new shape takes the place of a rare one, and never of one that is busy or has just differed.
 * A shape that finds no place, or loses it, is simply not trusted. */
#ifndef LT_AUDIT_SHAPE_TABLE_H
#define LT_AUDIT_SHAPE_TABLE_H

#include <apr_tables.h>
#include <apr_time.h>

#include "audit/shape.h"
#include "base/reason.h"

enum {
    LT_SHAPE_CAPACITY = 2048,
    LT_SHAPE_TEXT_BYTES = 2048, /* what is kept of a shape's text, and of its example */
    LT_AGREEMENTS_TO_TRUST = 5, /* each on another query */
    LT_DIFFERED_SECONDS = 3600,
};

typedef enum {
    LT_SHAPE_NEW,
    LT_SHAPE_TRUSTED_IF_EMPTY, /* enough queries have agreed on an empty answer */
    LT_SHAPE_TRUSTED,  /* enough have agreed in which a triple matched, and one of them on a row */
    LT_SHAPE_DIFFERED, /* within the last hour */
} lt_shape_state;

typedef struct {
    lt_shape_state state;
    unsigned agreements; /* different queries in which a triple matched, until they are enough */
    bool has_differed;   /* at any time */
    uint64_t requests;
} lt_shape_standing;

typedef struct lt_shape_table lt_shape_table;

size_t lt_shape_table_size(void);

/* Gives a shape a place if it has none and there is one. False if it is left without. */
bool lt_shapes_admit(lt_shape_table *table, const lt_shape *shape, apr_time_t now);

/* Counts a request. If its shape has a place, that keeps where it went and why. */
void lt_shapes_count(lt_shape_table *table, uint64_t key, bool traversed, lt_reason reason);

/* All that have been counted. */
uint64_t lt_shapes_requests(const lt_shape_table *table);

lt_shape_standing lt_shapes_standing(const lt_shape_table *table, uint64_t key, apr_time_t now);

/* A query on which the answers have agreed. */
typedef struct {
    uint32_t filling; /* as in lt_shape */
    bool matched;     /* a triple did */
    bool empty;       /* the answer is */
} lt_evidence;

/* What an audit has found. An agreement within an hour of a difference counts for nothing.
 * lt_shapes_differ returns whether this difference is the one that starts the hour. */
void lt_shapes_agree(lt_shape_table *table, uint64_t key, lt_evidence evidence, apr_time_t now);
bool lt_shapes_differ(lt_shape_table *table, uint64_t key, apr_time_t now);

typedef struct {
    uint64_t key;
    lt_shape_standing standing;
    bool traversed;   /* the route of its latest request */
    lt_reason reason; /* likewise */
    lt_str text;      /* empty for a moment after the shape is admitted */
    lt_str example;   /* likewise */
    bool example_is_cut;
} lt_shape_row;

/* The `most` shapes with the most requests, as lt_shape_row, the busiest first. */
apr_array_header_t *lt_shapes_busiest(const lt_shape_table *table, apr_pool_t *pool, int most,
                                      apr_time_t now);

const char *lt_shape_state_name(lt_shape_state state);

#endif
