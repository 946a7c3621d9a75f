#include "httpd/config.h"

#include <assert.h>

#include <http_core.h>

#define ROW(name, field)                                                                           \
    {offsetof(lt_config, field), sizeof(__typeof__(((lt_config *)NULL)->field))},
static const struct {
    size_t offset, size;
} fields[LT_SETTING_COUNT] = {LT_SETTINGS(ROW)};

_Static_assert(LT_SETTING_COUNT <= 64, "lt_config.set has a bit for each setting");

void *lt_config_create(apr_pool_t *pool, char *path)
{
    lt_config *config = LT_NEW(pool, lt_config);
    config->in_section = path != NULL;
    config->from_htaccess = ap_state_query(AP_SQ_MAIN_STATE) == AP_SQ_MS_RUN_MPM;
    config->assessor.model = lt_model_default();
    config->assessor.parse.max_bytes = LT_DEFAULT_QUERY_BYTES;
    config->policy.dialect = lt_dialect_default();
    config->assessor.parse.grammar = config->policy.dialect->grammar;
    config->backend_timeout = apr_time_from_sec(5);
    /* Within the 8190 bytes that httpd and most others allow for a request line. */
    config->redirect_limit = 8000;
    config->web.cache.default_life = apr_time_from_sec(60);
    config->policy.outage_factor = LT_DEFAULT_OUTAGE_FACTOR;
    lt_config_derive(config);
    return config;
}

void *lt_config_set(lt_config *config, lt_setting setting)
{
    config->set |= (uint64_t)1 << setting;
    return (char *)config + fields[setting].offset;
}

static void fill_in_budget(lt_config *config)
{
    static const lt_setting parts[] = {LT_SET_LOOKUPS, LT_SET_DOCUMENT_BYTES, LT_SET_BYTES,
                                       LT_SET_MEMORY,  LT_SET_STEPS,          LT_SET_ROWS,
                                       LT_SET_TIME};
    lt_budget defaults = lt_budget_default(config->policy.threshold);
    for (size_t i = 0; i < LT_COUNT(parts); i++) {
        size_t offset = fields[parts[i]].offset - offsetof(lt_config, policy.budget);
        if (!lt_config_has(config, parts[i]))
            memcpy((char *)&config->policy.budget + offset, (const char *)&defaults + offset,
                   fields[parts[i]].size);
    }
}

void lt_config_derive(lt_config *config)
{
    lt_model *model = &config->assessor.model;
    model->pack = config->pack_file ? config->pack_file->pack : NULL;
    model->pack_stats = config->pack_file ? config->pack_file->stats : NULL;
    model->beside_web = !apr_is_empty_array(config->web.access.mappings);
    config->assessor.dataset =
        (lt_dataset_request){config->policy.dialect, .default_graph = config->policy.default_graph};
    config->assessor.iris_only = config->policy.backend != LT_BUILTIN;
    if (!lt_config_has(config, LT_SET_THRESHOLD))
        config->policy.threshold = lt_threshold_of(model);
    config->policy.lookups_are_set = lt_config_has(config, LT_SET_LOOKUPS);
    fill_in_budget(config);
}

void *lt_config_merge(apr_pool_t *pool, void *outer, void *inner)
{
    const lt_config *added = inner;
    lt_config *merged = apr_pmemdup(pool, outer, sizeof(lt_config));
    for (uint64_t left = added->set; left; left &= left - 1) {
        lt_setting setting = (lt_setting)__builtin_ctzll(left);
        memcpy(lt_config_set(merged, setting), (const char *)added + fields[setting].offset,
               fields[setting].size);
    }
    for (int i = 0; i < LT_PARAMETER_COUNT; i++)
        if (added->assessor.model.parameters[i] != LT_UNKNOWN)
            merged->assessor.model.parameters[i] = added->assessor.model.parameters[i];
    apr_hash_t **prefixes = &merged->assessor.parse.prefixes,
               *more = added->assessor.parse.prefixes;
    if (more)
        *prefixes = *prefixes ? apr_hash_overlay(pool, more, *prefixes) : more;
    const apr_array_header_t **mappings = &merged->web.access.mappings,
                             *own = added->web.access.mappings;
    if (own)
        *mappings =
            *mappings && !added->replaces_mappings ? apr_array_append(pool, *mappings, own) : own;
    merged->in_section |= added->in_section;
    merged->from_htaccess |= added->from_htaccess;
    merged->replaces_mappings |= added->replaces_mappings;
    lt_config_derive(merged);

    return merged;
}

/* It copies what lt_config_merge allocates. */
lt_config *lt_config_copy(apr_pool_t *pool, const lt_config *config)
{
    assert(!config->from_htaccess);
    lt_config *copy = apr_pmemdup(pool, config, sizeof *config);
    if (config->assessor.parse.prefixes)
        copy->assessor.parse.prefixes = apr_hash_copy(pool, config->assessor.parse.prefixes);
    if (config->web.access.mappings)
        copy->web.access.mappings = apr_array_copy(pool, config->web.access.mappings);
    return copy;
}

lt_registry *lt_registry_of(apr_pool_t *pool)
{
    static const char key[] = "ltcost-registry";
    void *found;
    apr_pool_userdata_get(&found, key, pool);
    if (found)
        return found;
    lt_registry *registry = LT_NEW(pool, lt_registry);
    registry->stats = apr_hash_make(pool);
    registry->packs = apr_hash_make(pool);
    registry->endpoints = apr_array_make(pool, 2, sizeof(lt_endpoint *));
    registry->caches = apr_hash_make(pool);
    registry->checks = apr_array_make(pool, 2, sizeof(lt_check *));
    apr_pool_userdata_set(registry, key, NULL, pool);
    return registry;
}
