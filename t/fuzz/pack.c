/* Packs: the input as a file, and as damage to a real pack whose checksums are then made right.
 * Whatever opens must keep every look-up within the file. */
#include <sys/mman.h>
#include <unistd.h>

#include "fuzz/fuzz.h"
#include "pack/file.h"

/* An edit is a part of the file, two bytes of place in it, and the new byte. */
enum { EDIT_BYTES = 4, MOST_TERMS = 200 };

static void walk_links(const lt_pack *pack, lt_direction direction, lt_pack_id id)
{
    lt_pack_range links =
        lt_pack_find_links(pack, direction, id, (lt_pack_link){LT_NOT_IN_PACK, LT_NOT_IN_PACK});
    for (uint64_t i = 0; i < links.count; i++) {
        lt_pack_link link = lt_pack_link_at(pack, direction, links.first + i);
        assert((link.far < pack->counts.terms && link.predicate < pack->counts.terms) ||
               !lt_pack_is_sound(pack));
        lt_pack_range part = lt_pack_find_links(pack, direction, id, link);
        assert(!part.count || (part.first >= links.first && part.count <= links.count &&
                               part.first - links.first <= links.count - part.count));
    }
}

/* The sanitizer cannot see the edges of a mapping, so text is checked against them here. */
static void walk(const lt_pack *pack, apr_pool_t *pool)
{
    lt_buf text = lt_buf_make(pool, 1 << 16);
    for (lt_pack_id id = 0; id < LT_MIN(pack->counts.terms, MOST_TERMS); id++) {
        lt_term term;
        walk_links(pack, LT_OUTGOING, id);
        walk_links(pack, LT_INCOMING, id);
        if (!lt_pack_term(pack, id, &term)) {
            assert(!lt_pack_is_sound(pack));
            continue;
        }
        assert(term.text.ptr >= pack->bytes + pack->layout.starts[LT_PACK_TEXT]);
        assert(term.text.ptr + term.text.len <=
               pack->bytes + pack->layout.starts[LT_PACK_TEXT + 1]);
        lt_term_write(&text, &term);
        lt_pack_range alike = lt_pack_find_alike(pack, &term);
        assert(alike.first + alike.count <= pack->counts.terms);
        lt_pack_id found = lt_pack_find(pack, &term);
        assert(found == LT_NOT_IN_PACK || found - alike.first < alike.count);
        lt_pack_is_incomplete(pack, &term);
    }
}

static bool use(apr_pool_t *pool, lt_str bytes)
{
    const lt_pack *pack;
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

/* Follows the counts in the header, damaged or not, so that the file's size fits them. */
static lt_str sealed(apr_pool_t *pool, lt_str file)
{
    lt_pack_header header;
    memcpy(&header, file.ptr, sizeof header);
    header.checksum = lt_pack_header_checksum(&header);
    lt_pack_counts counts = header.counts;
    bool is_small =
        (counts.terms | counts.triples | counts.predicates | counts.forms | counts.gaps |
         counts.text_bytes | counts.form_bytes | counts.statistics_bytes) < 1 << 16;
    lt_pack_layout layout = lt_pack_lay_out(is_small ? &counts : &(lt_pack_counts){0});
    uint64_t end = layout.starts[LT_PACK_CHECKSUMS];
    char *bytes = apr_pcalloc(pool, layout.starts[LT_PACK_END]);
    memcpy(bytes, file.ptr, LT_MIN(file.len, end));
    memcpy(bytes, &header, sizeof header);
    for (uint64_t block = 1, at; (at = block * LT_PACK_BLOCK) < end; block++) {
        uint64_t checksum = lt_pack_block_checksum(
            (lt_str){bytes + at, LT_MIN(LT_PACK_BLOCK, end - at)}, block, header.identity);
        memcpy(bytes + end + (block - 1) * sizeof checksum, &checksum, sizeof checksum);
    }
    return (lt_str){bytes, layout.starts[LT_PACK_END]};
}

static lt_str damaged(apr_pool_t *pool, lt_str edits)
{
    lt_str real = fuzz_pack_image();
    lt_pack_header *header = memcpy(apr_palloc(pool, real.len), real.ptr, real.len);
    lt_pack_layout layout = lt_pack_lay_out(&header->counts);
    for (; edits.len >= EDIT_BYTES; edits = lt_str_after(edits, EDIT_BYTES)) {
        const unsigned char *edit = (const void *)edits.ptr;
        /* The statistics have a target of their own, so their number stands for the header. */
        lt_pack_section part = edit[0] % LT_PACK_CHECKSUMS;
        uint64_t start = part == LT_PACK_STATISTICS ? 0 : layout.starts[part];
        uint64_t size =
            start ? layout.starts[part + 1] - start : offsetof(lt_pack_header, reserved);
        if (size)
            ((unsigned char *)header)[start + (size_t)(edit[1] << 8 | edit[2]) % size] = edit[3];
    }
    return sealed(pool, (lt_str){(const char *)header, real.len});
}

void fuzz_one(apr_pool_t *pool, lt_str bytes)
{
    use(pool, bytes);
    bool opens = use(pool, damaged(pool, bytes));
    assert(opens || bytes.len >= EDIT_BYTES); /* else the sealing is wrong, and nothing is tried */
}
