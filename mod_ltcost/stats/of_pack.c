#include "stats/of_pack.h"

#include "stats/sweep.h"

typedef struct {
    apr_pool_t *pool;
    lt_catalog *catalog;
    lt_sweep *sweep; /* made once the catalog is complete */
} observer;

static lt_sweep *sweep_of(observer *o)
{
    if (!o->sweep)
        o->sweep = lt_sweep_make(o->pool, o->catalog, NULL);
    return o->sweep;
}

static uint32_t on_predicate(void *context, lt_str iri)
{
    const observer *o = context;
    return lt_catalog_put(o->catalog, iri)->id;
}

static void on_link(void *context, const lt_observed_link *link)
{
    lt_sweep_edge edge = {.direction = link->direction,
                          .predicate = link->predicate,
                          .other = link->class_key,
                          .other_is_iri = link->far_is_iri,
                          .is_new_neighbour = link->leads,
                          .is_new_untyped = link->leads && link->predicate != LT_TYPE_ID};
    lt_sweep_add(sweep_of(context), &edge);
}

static apr_status_t on_end_term(void *context, uint64_t key, bool is_iri, lt_error *error)
{
    return lt_sweep_end_node(sweep_of(context), key, is_iri, error);
}

static apr_status_t on_finish(void *context, lt_str *image, lt_error *error)
{
    return lt_sweep_finish(sweep_of(context), 0, image, error);
}

lt_pack_observer lt_stats_observer(apr_pool_t *pool)
{
    observer *o = LT_NEW(pool, observer);
    *o = (observer){.pool = pool, .catalog = lt_sweep_catalog(pool)};
    return (lt_pack_observer){on_predicate, on_link, on_end_term, on_finish, o};
}
