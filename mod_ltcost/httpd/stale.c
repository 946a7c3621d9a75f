#include "httpd/stale.h"

#include <assert.h>

#include "httpd/endpoint.h"
#include "httpd/shared.h"

/* A new release that forgot an update would answer from stale data. So both records outlive the
 * module's code, and a change of layout needs a new name. */
#define RECORD_NAME "ltcost updates 1 "

/* The one record of the whole server. */
typedef struct {
    apr_time_t started;      /* when httpd was, restarts aside */
    _Atomic int generation;  /* the latest reading of the configuration */
    lt_counter updates;      /* all of them */
    lt_counter unattributed; /* those that count against all data */
    _Atomic int warned_in;   /* the generation that last logged one of those */
} server_record;

/* One for each identity that has ever been loaded. */
typedef struct {
    uint64_t identity;
    uint64_t unattributed_before; /* the server's count when it was first loaded */
    _Atomic int generation;       /* the latest that has loaded it */
    lt_counter updates;           /* grows with each, through the sections that have it */
    _Atomic int warned_in;        /* the generation that last logged one of those */
} data_record;

_Static_assert(sizeof(server_record) == 40 && sizeof(data_record) == 40, "change RECORD_NAME");

static server_record *whole;
static apr_hash_t *records; /* data_record by the address of what was loaded */

/* What calibration learns is left out, since it does not make the documents any newer. */
static uint64_t identity_of(const lt_stats *stats)
{
    const lt_str parts[] = {{stats->sections[LT_PREDICATES].records,
                             stats->sections[LT_PREDICATES].count * sizeof(lt_predicate)},
                            {stats->sections[LT_DEGREES].records,
                             stats->sections[LT_DEGREES].count * sizeof(lt_degree)},
                            {stats->sections[LT_SAMPLES].records,
                             stats->sections[LT_SAMPLES].count * sizeof(uint64_t)}};
    uint64_t identity = stats->summary.triples;
    for (size_t i = 0; i < LT_COUNT(parts); i++)
        identity = lt_str_hash(parts[i], identity);
    return identity;
}

/* The record of a pack or of statistics; NULL for NULL. */
static data_record *record_for(const void *loaded)
{
    return apr_hash_get(records, &loaded, sizeof loaded);
}

/* NULL for a section that does not say which data it serves. A pack says it best: new statistics
 * do not make it any newer, and it may change while they stay the same. */
static data_record *record_of(const lt_config *config)
{
    const lt_model *model = &config->assessor.model;
    return model->pack ? record_for(model->pack) : record_for(model->stats);
}

/* A child that a restart has left behind cannot tell which data has replaced its own. */
static bool is_current(const data_record *data)
{
    return data && data->generation >= whole->generation;
}

static uint64_t count_updates(const lt_config *config)
{
    assert(whole);
    const data_record *data = record_of(config);
    if (!data)
        return whole->updates;
    return data->updates + whole->unattributed - data->unattributed_before;
}

bool lt_stale_is_counted(const lt_config *config)
{
    const data_record *data = record_of(config);
    return is_current(data) && data->updates > 0;
}

bool lt_stale_stops(const lt_config *config)
{
    /* The cache of an external backend is out of reach, and a pack cannot be fetched again. */
    bool refetches = config->after_update == LT_UPDATE_REFETCHES &&
                     config->policy.backend == LT_BUILTIN && !config->pack_file;
    return config->policy.route && !refetches && count_updates(config) > 0;
}

uint64_t lt_stale_identity(const lt_config *config)
{
    const data_record *pack = record_for(config->assessor.model.pack);
    const data_record *stats = record_for(config->assessor.model.stats);
    const uint64_t parts[] = {pack ? pack->identity : 0, stats ? stats->identity : 0};
    return lt_str_hash((lt_str){(const char *)parts, sizeof parts}, 0);
}

uint64_t lt_stale_edition(const lt_config *config)
{
    const data_record *data = record_of(config);
    uint64_t updates = count_updates(config);
    /* A remote cache outlives the count of updates, which starts again with httpd. */
    uint64_t run =
        config->after_update == LT_UPDATE_REFETCHES || updates ? (uint64_t)whole->started : 0;
    const uint64_t parts[] = {data ? data->identity : 0, updates, run};
    return lt_str_hash((lt_str){(const char *)parts, sizeof parts}, 0);
}

static bool stops_any_endpoint(void)
{
    for (int i = 0; i < lt_endpoints()->nelts; i++)
        if (lt_stale_stops(APR_ARRAY_IDX(lt_endpoints(), i, lt_endpoint *)->config))
            return true;
    return false;
}

static void count_against(data_record *data)
{
    atomic_fetch_add(is_current(data) ? &data->updates : &whole->unattributed, 1);
}

static bool has_statistics(const lt_model *model, const data_record *statistics)
{
    return record_for(model->stats) == statistics || record_for(model->pack_stats) == statistics;
}

/* Sections with the same statistics serve the same store, whether or not they have a pack. */
static void count_against_statistics(const lt_stats *stats)
{
    data_record *statistics = record_for(stats);
    if (!statistics)
        return;
    count_against(statistics);
    for (int i = 0; i < lt_endpoints()->nelts; i++) {
        const lt_config *other = APR_ARRAY_IDX(lt_endpoints(), i, lt_endpoint *)->config;
        if (other->assessor.model.pack && has_statistics(&other->assessor.model, statistics))
            count_against(record_of(other));
    }
}

void lt_stale_count(const lt_exchange *x)
{
    data_record *data = record_of(x->config);
    int generation = whole->generation;
    bool attributed = is_current(data);
    count_against(data);
    count_against_statistics(x->config->assessor.model.stats);
    count_against_statistics(x->config->assessor.model.pack_stats);
    atomic_fetch_add(&whole->updates, 1);
    if ((lt_stale_stops(x->config) || stops_any_endpoint()) &&
        atomic_exchange(attributed ? &data->warned_in : &whole->warned_in, generation) !=
            generation)
        ap_log_rerror(APLOG_MARK, APLOG_WARNING, 0, x->r, "%s: " LT_STALE_ADVICE, x->r->uri);
}

static apr_status_t add_data(const void *loaded, uint64_t identity, apr_pool_t *pool,
                             const server_rec *server)
{
    const char *name = apr_psprintf(pool, RECORD_NAME "%" APR_UINT64_T_HEX_FMT, identity);
    data_record *data = lt_shared_keep_across_releases(server, name, sizeof *data);
    if (!data)
        return APR_ENOMEM;
    if (!data->generation) {
        data->identity = identity;
        data->unattributed_before = whole->unattributed;
    }
    data->generation = whole->generation + 1;
    apr_hash_set(records, apr_pmemdup(pool, &loaded, sizeof loaded), sizeof loaded, data);
    return APR_SUCCESS;
}

static apr_status_t find_records(apr_pool_t *pool, const server_rec *server)
{
    whole = lt_shared_keep_across_releases(server, RECORD_NAME "server", sizeof *whole);
    if (!whole)
        return APR_ENOMEM;
    if (!whole->started)
        whole->started = apr_time_now();
    records = apr_hash_make(pool);
    for (apr_hash_index_t *i = apr_hash_first(pool, lt_registry_of(pool)->stats); i;
         i = apr_hash_next(i)) {
        const lt_stats *stats = apr_hash_this_val(i);
        LT_TRY(add_data(stats, identity_of(stats), pool, server));
    }
    for (apr_hash_index_t *i = apr_hash_first(pool, lt_registry_of(pool)->packs); i;
         i = apr_hash_next(i)) {
        const lt_pack_file *file = apr_hash_this_val(i);
        if (!file->pack)
            continue;
        LT_TRY(add_data(file->pack, file->pack->identity, pool, server));
        LT_TRY(add_data(file->stats, identity_of(file->stats), pool, server));
    }
    whole->generation++;
    return APR_SUCCESS;
}

int lt_stale_start(apr_pool_t *pool, server_rec *server)
{
    if (find_records(pool, server) != APR_SUCCESS)
        return HTTP_INTERNAL_SERVER_ERROR;
    if (stops_any_endpoint())
        ap_log_error(APLOG_MARK, APLOG_WARNING, 0, server,
                     "still after this restart: " LT_STALE_ADVICE);
    return OK;
}
