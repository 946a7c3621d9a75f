/* What would let a request leave the endpoint, for the status page and for `ltcost replay`. */
#ifndef LT_ROUTE_REMEDY_H
#define LT_ROUTE_REMEDY_H

#include "base/reason.h"

/* A sentence or two; NULL if nothing would. */
const char *lt_reason_remedy(lt_reason reason);

#endif
