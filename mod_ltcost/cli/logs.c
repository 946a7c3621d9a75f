#include "cli/logs.h"

#include "base/iri.h"
#include "cli/progress.h"

static void read_entry(lt_log_reader *reader, apr_pool_t *pool, const lt_log_entry *entry)
{
    lt_protocol protocol = {.dialect = reader->dialect};
    bool post = lt_str_is(entry->method, "POST");
    if ((reader->path && !lt_str_is(lt_iri_split(entry->path).path, reader->path)) ||
        (!post && !lt_str_is(entry->method, "GET") && !lt_str_is(entry->method, "HEAD")))
        return;
    lt_protocol_read(&protocol, pool, entry->form);
    if (protocol.query_count || protocol.update)
        reader->take(reader->context, pool, entry, &protocol);
    else
        reader->unlogged_posts += post;
}

apr_status_t lt_log_read(lt_log_reader *reader, apr_pool_t *pool, lt_input *input, lt_error *error)
{
    unsigned long good = 0, bad = 0;
    uint64_t first_bad = 0;
    apr_pool_t *scratch;
    lt_str line;
    apr_pool_create(&scratch, pool);
    for (apr_status_t status;
         (status = lt_input_line(input, LT_MAX_LOG_LINE, &line, error)) != APR_EOF;
         apr_pool_clear(scratch)) {
        lt_log_entry entry;
        if (status != APR_ENOSPC || !good)
            LT_TRY(status);
        if (status == APR_SUCCESS && (!lt_str_trim(line).len || lt_str_is(line, "\x1a")))
            continue;
        if (reader->lines++ % 16384 == 0)
            lt_progress_show(lt_input_progress(input), reader->lines, "lines");
        if (status == APR_SUCCESS && lt_log_entry_read(&entry, scratch, line)) {
            read_entry(reader, scratch, &entry);
            good++;
        }
        else if (bad++ == 0)
            first_bad = lt_input_line_number(input);
    }
    lt_progress_clear();
    reader->malformed += bad;
    /* logrotate leaves empty logs. */
    if (!good && !bad)
        lt_call_note("%s is empty", lt_input_name(input));
    else if (!good && reader->among_others) {
        reader->lines -= bad;
        reader->malformed -= bad;
        lt_call_pass_over(lt_input_name(input), "not an access log");
        return APR_SUCCESS;
    }
    else if (!good)
        return LT_FAIL(error, "%s, line 1: expected an access log, with a request on each line",
                       lt_input_name(input));
    if (bad)
        lt_call_note(
            "%s: passed over %lu line%s in another format, the first at line %" APR_UINT64_T_FMT,
            lt_input_name(input), bad, bad == 1 ? "" : "s", first_bad);
    return APR_SUCCESS;
}
