/* Matches a triple pattern against the store. Private to eval/. */
#ifndef LT_EVAL_MATCH_H
#define LT_EVAL_MATCH_H

#include "eval/rows.h"

/* A triple pattern, and how a row reaches its triples. */
typedef struct {
    const lt_term *terms[LT_QUAD_PLACES]; /* the graph only if it is a variable, or else NULL */
    const lt_graph_set *graphs;
    const lt_term *source; /* the term that is looked up: one of those, or what SERVICE names */
    bool by_predicate;     /* ... and whether as the predicate */
    lt_direction direction;
    unsigned loose; /* a bit for each place whose variable an earlier step may leave unbound */
} lt_match_pattern;

typedef struct lt_matcher lt_matcher;

/* Asks the store for a term's links, and counts that as a look-up the first time. */
lt_finding lt_run_look_up(lt_run *run, lt_id id);

lt_matcher *lt_matcher_make(lt_run *run, const lt_match_pattern *pattern);

/* Turns to the next row, which must stay as it is until it has been extended. A row whose document
 * is coming has no extension in this pass. */
void lt_matcher_start(lt_matcher *m, const lt_id *row);

/* Adds extensions of that row until the table has `most` rows. False if none is left. */
bool lt_matcher_extend(lt_matcher *m, lt_rows *output, size_t most);

/* Adds all those of a row. False if its document is coming. */
bool lt_matcher_extend_all(lt_matcher *m, const lt_id *row, lt_rows *output);

#endif
