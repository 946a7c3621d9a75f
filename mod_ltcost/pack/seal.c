/* Completes a pack: the small tables, the statistics, the checksums and the header. */
#include "io/output.h"
#include "pack/builder.h"

static uint64_t write_string(lt_stream *out, lt_str string)
{
    lt_stream_write_number(out, string.len, sizeof(uint32_t));
    lt_stream_write(out, string.ptr, string.len);
    return sizeof(uint32_t) + string.len;
}

static apr_status_t write_tables(lt_pack_builder *b, lt_str statistics, lt_error *error)
{
    lt_pack_counts *counts = &b->header.counts;
    lt_stream out =
        lt_stream_make(b->pool, b->file, lt_pack_lay_out(&b->header).starts[LT_PACK_FORMS]);
    for (uint32_t number = LT_FIRST_LISTED_FORM; number < counts->forms; number++) {
        counts->form_bytes += write_string(&out, lt_pack_builder_form(b, number)->datatype);
        counts->form_bytes += write_string(&out, lt_pack_builder_form(b, number)->language);
    }
    lt_str record;
    for (apr_status_t status; (status = lt_sorter_next(b->gaps, &record, error)) != APR_EOF;) {
        LT_TRY(status);
        uint64_t hash;
        memcpy(&hash, record.ptr, sizeof hash);
        lt_stream_write_number(&out, be64toh(hash), sizeof hash);
        counts->gaps++;
    }
    lt_stream_write(&out, statistics.ptr, statistics.len);
    counts->statistics_bytes = statistics.len;
    return lt_pack_builder_flush(b, &out, error);
}

/* Reads the blocks back: without `checksums` to work out the identity, then to write those. */
static apr_status_t hash_blocks(lt_pack_builder *b, uint64_t end, lt_stream *checksums,
                                lt_error *error)
{
    lt_stream in = lt_stream_make(b->pool, b->file, LT_PACK_BLOCK);
    char buffer[LT_PACK_BLOCK];
    for (uint64_t block = 1; block * LT_PACK_BLOCK < end; block++) {
        lt_str bytes = {buffer, LT_MIN(LT_PACK_BLOCK, end - block * LT_PACK_BLOCK)};
        lt_stream_read(&in, buffer, bytes.len);
        uint64_t hash = lt_pack_block_checksum(bytes, block, b->header.identity);
        if (checksums)
            lt_stream_write_number(checksums, hash, sizeof hash);
        else
            b->header.identity = hash;
    }
    if (in.status != APR_SUCCESS)
        return LT_FAIL_SYSTEM(error, in.status, "read back", b->recipe.path);
    return APR_SUCCESS;
}

static apr_status_t write_checksums_and_header(lt_pack_builder *b, lt_error *error)
{
    lt_pack_header *header = &b->header;
    uint64_t end = lt_pack_lay_out(header).starts[LT_PACK_CHECKSUMS];
    memcpy(header->magic, LT_PACK_MAGIC, sizeof header->magic);
    lt_pack_write_contents(header);
    header->identity = lt_pack_header_checksum(header);
    LT_TRY(hash_blocks(b, end, NULL, error));

    lt_stream checksums = lt_stream_make(b->pool, b->file, end);
    LT_TRY(hash_blocks(b, end, &checksums, error));
    LT_TRY(lt_pack_builder_flush(b, &checksums, error));

    lt_stream start = lt_stream_make(b->pool, b->file, 0);
    header->checksum = lt_pack_header_checksum(header);
    lt_stream_write(&start, header, sizeof *header);
    return lt_pack_builder_flush(b, &start, error);
}

apr_status_t lt_pack_builder_finish(lt_pack_builder *b, lt_pack_summary *summary, lt_error *error)
{
    const lt_pack_observer *observer = &b->recipe.observer;
    lt_str statistics;
    LT_TRY(lt_output_draft(&b->file, b->pool, b->recipe.path, error));
    LT_TRY(lt_pack_builder_merge(b, error));
    LT_TRY(observer->finish(observer->context, &statistics, error));
    LT_TRY(write_tables(b, statistics, error));
    LT_TRY(write_checksums_and_header(b, error));
    *summary = lt_pack_summarise(&b->header, b->recipe.path);
    summary->statistics = statistics;
    return lt_output_commit(b->file, b->pool, b->recipe.path, error);
}
