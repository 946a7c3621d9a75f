/* The statistics that a pack carries. They have no degrees of single IRIs: the pack has those. */
#ifndef LT_STATS_OF_PACK_H
#define LT_STATS_OF_PACK_H

#include "pack/build.h"

/* Makes them while the pack is written. */
lt_pack_observer lt_stats_observer(apr_pool_t *pool);

#endif
