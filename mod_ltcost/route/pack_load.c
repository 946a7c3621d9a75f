#include "route/pack_load.h"

#include "pack/pack.h"

apr_status_t lt_model_load_pack(lt_model *model, apr_pool_t *pool, const char *path,
                                lt_error *error)
{
    const lt_store *pack;
    lt_stats *stats = LT_NEW(pool, lt_stats);
    LT_TRY(lt_pack_open(&pack, pool, path, error));
    if (lt_stats_open(stats, lt_pack_summary_of(pack)->statistics, error) != APR_SUCCESS)
        return LT_FAIL(error, "%s: %s; build it again with 'ltcost pack'", path, error->message);
    model->pack = pack;
    model->pack_stats = stats;
    return APR_SUCCESS;
}
