/* Opens a pack for the module and the command alike. */
#ifndef LT_ROUTE_PACK_LOAD_H
#define LT_ROUTE_PACK_LOAD_H

#include "cost/estimate.h"

/* Gives a model a pack and its statistics, until the pool ends. A failure leaves it as it was. */
apr_status_t lt_model_load_pack(lt_model *model, apr_pool_t *pool, const char *path,
                                lt_error *error);

#endif
