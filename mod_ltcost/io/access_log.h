/* Lines of an access log in the common or combined format. After those fields it reads the ones
 * that conf/logging.conf adds as name=value, and notes numbers without a name. Of a line in any
 * other format, JSON included, it finds the request and its status alone. */
#ifndef LT_IO_ACCESS_LOG_H
#define LT_IO_ACCESS_LOG_H

#include "base/buf.h"

enum { LT_MAX_LOG_LINE = 4 * 1024 * 1024 };

typedef struct {
    lt_str method, path;
    lt_str form;     /* the query string; then, as the field `query`, what was logged of a POST */
    lt_str reason;   /* LTCOST_REASON, or empty */
    int64_t actual;  /* LTCOST_ACTUAL, or -1 */
    uint64_t status; /* of the response, or 0 if the line does not show it */
    bool has_names;  /* it has actual= or reason=, so a number without a name is something else */
    int bare_count;  /* numbers without a name: LTCOST_ACTUAL, or a time or a size */
    uint64_t bare;   /* the last of them */
} lt_log_entry;

/* False if the line holds no request. */
bool lt_log_entry_read(lt_log_entry *entry, apr_pool_t *pool, lt_str line);

/* Whether its status shows that the client got an error, or was sent elsewhere by another than the
 * module. */
bool lt_log_entry_is_unanswered(const lt_log_entry *entry);

#endif
