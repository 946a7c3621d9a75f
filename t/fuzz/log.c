/* Access logs, through the reader of users' files: packed, in UTF-16, with any line ends. */
#include "fuzz/fuzz.h"
#include "io/access_log.h"
#include "io/input.h"
#include "route/protocol.h"

void fuzz_one(apr_pool_t *pool, lt_str bytes)
{
    lt_input *input = lt_input_from_memory(pool, "log", bytes);
    lt_error error;
    lt_str line;
    for (int count = 0; count < 100 && lt_input_line(input, 1 << 16, &line, &error) == APR_SUCCESS;
         count++) {
        lt_log_entry entry;
        lt_protocol protocol = {.dialect = lt_dialect_default()};
        line.ptr = memcpy(apr_palloc(pool, line.len), line.ptr, line.len);
        if (lt_log_entry_read(&entry, pool, line)) {
            assert(entry.actual >= -1);
            lt_protocol_read(&protocol, pool, entry.form);
        }
    }
}
