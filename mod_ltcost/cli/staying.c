#include "cli/staying.h"

#include <math.h>
#include <stdlib.h>

#include "audit/shape.h"
#include "base/map.h"
#include "route/remedy.h"

/* A common shape shows up early, so those after the first MOST_KEPT are not counted. */
enum { MOST_KEPT = 20000, MOST_LISTED = 10, LONGEST_TEXT = 4096 };

typedef struct {
    lt_reason reason;
    const char *message;
    lt_str shape;   /* empty for queries that cannot be read */
    lt_str example; /* the first */
    double highest_cost;
    json_int_t requests;
    int number; /* in order of appearance */
} group;

struct lt_staying {
    lt_map by_shape;            /* the scope is the reason */
    apr_array_header_t *groups; /* group * */
};

lt_staying *lt_staying_make(apr_pool_t *pool)
{
    lt_staying *staying = LT_NEW(pool, lt_staying);
    *staying = (lt_staying){lt_map_make(pool), apr_array_make(pool, MOST_LISTED, sizeof(group *))};
    return staying;
}

void lt_staying_add(lt_staying *staying, apr_pool_t *scratch, lt_str query,
                    const lt_assessment *assessment, const lt_obstacle *why)
{
    apr_pool_t *pool = staying->groups->pool;
    lt_shape shape = {.text = LT_STR("")};
    if (assessment->plan)
        shape = lt_shape_of(scratch, assessment->plan->query, &(lt_shape_context){0});
    /* A log does not show the format, so the comment that names one is dropped. */
    if (lt_str_starts(shape.text, LT_STR("#")))
        lt_str_cut(&shape.text, '\n');
    lt_str key = {(const char *)&shape.key, sizeof shape.key};
    group *g = lt_map_get(&staying->by_shape, (int)why->reason, key);
    if (!g && staying->groups->nelts == MOST_KEPT)
        return;
    if (!g) {
        g = LT_NEW(pool, group);
        *g = (group){.reason = why->reason,
                     .message = apr_pstrdup(pool, lt_obstacle_explain(why, scratch)),
                     .shape = lt_str_copy(pool, lt_shape_excerpt(shape.text, LONGEST_TEXT)),
                     .example = lt_str_copy(pool, lt_shape_excerpt(query, LONGEST_TEXT)),
                     .number = staying->groups->nelts};
        lt_map_put(&staying->by_shape, (int)why->reason, lt_str_copy(pool, key))->value = g;
        APR_ARRAY_PUSH(staying->groups, group *) = g;
    }
    g->requests++;
    if (assessment->status == LT_ANSWERABLE)
        g->highest_cost = fmax(g->highest_cost, assessment->estimate.cost);
}

static int commonest_first(const void *one, const void *other)
{
    const group *a = *(const group *const *)one, *b = *(const group *const *)other;
    if (a->requests != b->requests)
        return a->requests > b->requests ? -1 : 1;
    return a->number - b->number;
}

static const char *remedy_for(const group *g, apr_pool_t *pool)
{
    if (g->reason == LT_REASON_EXPENSIVE)
        return apr_psprintf(pool, "an LTCostThreshold (--threshold) of %.0f",
                            ceil(g->highest_cost));
    const char *remedy = lt_reason_remedy(g->reason);
    return remedy ? remedy : "No setting helps; only the endpoint can answer it.";
}

json_t *lt_staying_list(lt_staying *staying)
{
    apr_array_header_t *groups = staying->groups;
    apr_pool_t *pool = groups->pool;
    json_t *list = lt_json_own(pool, json_array());
    qsort(groups->elts, (size_t)groups->nelts, sizeof(group *), commonest_first);
    for (int i = 0; i < groups->nelts && i < MOST_LISTED; i++) {
        const group *g = APR_ARRAY_IDX(groups, i, group *);
        json_array_append_new(
            list, json_pack("{s:I, s:s, s:o, s:s, s:o, s:o}", "requests", g->requests, "reason",
                            lt_reason_token(g->reason), "message",
                            lt_json_string(pool, lt_str_of(g->message)), "remedy",
                            remedy_for(g, pool), "shape", lt_json_string(pool, g->shape), "example",
                            lt_json_string(pool, g->example)));
    }
    return list;
}
