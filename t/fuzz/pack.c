/* Packs: the input as a file, and as damage to a real pack of each version whose checksums are then
 * made right. Whatever opens must keep every look-up within the file. */
#include <sys/mman.h>
#include <unistd.h>

#include "fuzz/fuzz.h"
#include "pack/file.h"

/* An edit is a part of the file, two bytes of place in it, and the new byte. */
enum { EDIT_BYTES = 4, MOST_TERMS = 200, MOST_BYTES = 1 << 20 };

static void check_quad(const lt_store *store, const lt_quad *quad)
{
    for (int place = 0; place < LT_QUAD_PLACES; place++)
        assert((quad->ids[place] || place == LT_IN_GRAPH) && quad->ids[place] <= store->last_id);
}

static void walk_links(const lt_store *store, lt_direction direction, lt_id id)
{
    lt_cursor links = lt_cursor_open_links(store, id, direction, LT_NO_ID);
    lt_cursor all = links;
    for (lt_quad link; lt_cursor_next(&links, &link);) {
        check_quad(store, &link);
        lt_cursor part = lt_cursor_open_links(store, id, direction, link.ids[LT_PREDICATE]);
        assert(part.next >= all.next && part.next <= part.end && part.end <= all.end);
    }
}

/* Reads the first quads that have a term in a place other than an end, or any for LT_NO_ID. */
static void walk_uses(const lt_store *store, int place, lt_id id)
{
    lt_quad_pattern pattern = {0};
    pattern.quad.ids[place] = id;
    lt_cursor uses = lt_cursor_open(store, &pattern);
    assert(uses.next <= uses.end && uses.end <= lt_pack_summary_of(store)->quads);
    lt_quad quads[MOST_TERMS];
    for (size_t i = 0, count = lt_cursor_read(&uses, quads, MOST_TERMS); i < count; i++)
        check_quad(store, &quads[i]);
}

static void walk_lists(const lt_store *store)
{
    walk_uses(store, LT_PREDICATE, LT_NO_ID);
    for (lt_list list = 0; list < LT_LIST_COUNT; list++)
        for (uint64_t i = 0; i < LT_MIN(store->list_lengths[list], MOST_TERMS); i++) {
            lt_id id = lt_store_listed(store, list, i).id;
            assert(id ? id <= store->last_id : !lt_store_is_sound(store));
            lt_store_find_listed(store, list, id);
            walk_uses(store, list == LT_GRAPHS ? LT_IN_GRAPH : LT_PREDICATE, id);
        }
}

/* The sanitizer cannot see the edges of a mapping, so text is checked against them here. */
static void walk(const lt_store *store, apr_pool_t *pool)
{
    const lt_pack *pack = lt_pack_of(store);
    lt_buf text = lt_buf_make(pool, 1 << 16);
    if (store->coverage != LT_GRAPHS_UNKNOWN)
        walk_lists(store);
    for (lt_id id = 1; id <= LT_MIN(store->last_id, MOST_TERMS); id++) {
        lt_term term;
        walk_links(store, LT_OUTGOING, id);
        walk_links(store, LT_INCOMING, id);
        if (!lt_store_term(store, id, &term)) {
            assert(!lt_store_is_sound(store));
            continue;
        }
        assert(term.text.ptr >= pack->bytes + pack->layout.starts[LT_PACK_TEXT]);
        assert(term.text.ptr + term.text.len <=
               pack->bytes + pack->layout.starts[LT_PACK_TEXT] + pack->layout.sizes[LT_PACK_TEXT]);
        lt_term_write(&text, &term);
        lt_id_range alike = lt_store_find_alike(store, &term);
        assert(alike.first + alike.count <= store->last_id + 1);
        lt_id found = lt_store_find(store, &term);
        assert(!found || found - alike.first < alike.count);
        lt_store_is_alone(store, id);
        lt_store_is_incomplete(store, &term);
    }
}

static bool use(apr_pool_t *pool, lt_str bytes)
{
    const lt_store *pack;
    lt_error error;
    int file = memfd_create("pack", 0);
    ssize_t written = write(file, bytes.ptr, bytes.len);
    assert(written == (ssize_t)bytes.len);
    bool opens = lt_pack_open(&pack, pool, apr_psprintf(pool, "/proc/self/fd/%d", file), &error) ==
                 APR_SUCCESS;
    close(file);
    if (opens)
        walk(pack, pool);
    return opens;
}

/* Follows the header, damaged or not, so that the file's size fits it. */
static lt_str sealed(apr_pool_t *pool, lt_str file)
{
    lt_pack_header header;
    lt_pack_layout layout;
    memcpy(&header, file.ptr, sizeof header);
    if (!lt_pack_read_layout(&header, &layout) && header.version == LT_PACK_VERSION)
        lt_pack_write_contents(&header); /* so that a count can change alone */
    if (!lt_pack_read_layout(&header, &layout) || layout.file_size > MOST_BYTES)
        return file;
    header.checksum = lt_pack_header_checksum(&header);
    uint64_t end = layout.starts[LT_PACK_CHECKSUMS];
    char *bytes = apr_pcalloc(pool, layout.file_size);
    memcpy(bytes, file.ptr, LT_MIN(file.len, end));
    memcpy(bytes, &header, sizeof header);
    for (uint64_t block = 1, at; (at = block * LT_PACK_BLOCK) < end; block++) {
        uint64_t checksum = lt_pack_block_checksum(
            (lt_str){bytes + at, LT_MIN(LT_PACK_BLOCK, end - at)}, block, header.identity);
        memcpy(bytes + end + (block - 1) * sizeof checksum, &checksum, sizeof checksum);
    }
    return (lt_str){bytes, layout.file_size};
}

static lt_str damaged(apr_pool_t *pool, lt_str real, lt_str edits)
{
    lt_pack_header *header = memcpy(apr_palloc(pool, real.len), real.ptr, real.len);
    lt_pack_layout layout = lt_pack_lay_out(header);
    size_t header_bytes =
        offsetof(lt_pack_header, contents) + header->part_count * sizeof(lt_pack_place);
    for (; edits.len >= EDIT_BYTES; edits = lt_str_after(edits, EDIT_BYTES)) {
        const unsigned char *edit = (const void *)edits.ptr;
        /* The statistics have a target of their own, so their number stands for the header. */
        lt_pack_part part = edit[0] % LT_PACK_CHECKSUMS;
        uint64_t start = part == LT_PACK_STATISTICS ? 0 : layout.starts[part];
        uint64_t size = start ? layout.sizes[part] : header_bytes;
        if (size)
            ((unsigned char *)header)[start + (size_t)(edit[1] << 8 | edit[2]) % size] = edit[3];
    }
    return sealed(pool, (lt_str){(const char *)header, real.len});
}

void fuzz_one(apr_pool_t *pool, lt_str bytes)
{
    use(pool, bytes);
    const lt_str packs[] = {fuzz_pack_image(), fuzz_old_pack_image()};
    for (size_t i = 0; i < LT_COUNT(packs); i++) {
        bool opens = use(pool, damaged(pool, packs[i], bytes));
        /* Else the sealing is wrong, and nothing is tried. */
        assert(opens || bytes.len >= EDIT_BYTES);
    }
}
