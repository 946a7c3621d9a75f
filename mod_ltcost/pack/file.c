/* Opening a pack, and knowing whether it can be trusted. */
#include "pack/file.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

enum { SCAN_BLOCKS = 8, AHEAD_BLOCKS = 32 };

bool lt_pack_note_damage(const lt_pack *pack)
{
    atomic_store(&pack->findings->unsound, true);
    return false;
}

bool lt_pack_damage_is_news(const lt_store *store)
{
    const lt_pack *pack = lt_pack_of(store);
    return atomic_load(&pack->findings->unsound) && !atomic_exchange(&pack->findings->told, true);
}

static bool was_checked(const lt_pack *pack, uint64_t block)
{
    uint64_t bits =
        atomic_load_explicit(&pack->findings->checked[block / 64], memory_order_relaxed);
    return bits >> block % 64 & 1;
}

static bool has_its_checksum(const lt_pack *pack, uint64_t block)
{
    uint64_t end = pack->layout.starts[LT_PACK_CHECKSUMS];
    uint64_t at = block * LT_PACK_BLOCK;
    lt_str bytes = {pack->bytes + at, LT_MIN(LT_PACK_BLOCK, end - at)};
    uint64_t checksum;
    memcpy(&checksum, pack->bytes + end + (block - 1) * sizeof checksum, sizeof checksum);
    return checksum == lt_pack_block_checksum(bytes, block, pack->summary.identity);
}

/* The kernel is told to read no more than is touched, since look-ups go all over the file. A reader
 * that comes to a new block from those just before it is scanning, and is read ahead of. */
static void read_ahead_of_scan(const lt_pack *pack, uint64_t block)
{
    if (block % SCAN_BLOCKS)
        return;
    for (uint64_t before = block - SCAN_BLOCKS; before < block; before++)
        if (!was_checked(pack, before))
            return;
    posix_fadvise(pack->descriptor, (off_t)(block * LT_PACK_BLOCK),
                  (off_t)AHEAD_BLOCKS * LT_PACK_BLOCK, POSIX_FADV_WILLNEED);
}

bool lt_pack_check_blocks(const lt_pack *pack, uint64_t first, uint64_t last)
{
    for (uint64_t block = first; block <= last; block++) {
        if (was_checked(pack, block))
            continue;
        read_ahead_of_scan(pack, block);
        if (!has_its_checksum(pack, block))
            return lt_pack_note_damage(pack);
        atomic_fetch_or_explicit(&pack->findings->checked[block / 64], (uint64_t)1 << block % 64,
                                 memory_order_relaxed);
    }
    return true;
}

static int64_t nanoseconds(struct timespec time)
{
    return (int64_t)time.tv_sec * 1000000000 + time.tv_nsec;
}

/* A writer can set the time of modification back, but not that of the last change. That also moves
 * with chmod or a rename, which do no harm, so the bytes must tell. */
static bool is_as_it_was(const lt_pack *pack, const struct stat *now)
{
    lt_pack_header header;
    memcpy(&header, pack->bytes, sizeof header);
    if (header.identity != pack->summary.identity)
        return false;
    /* A new file has taken its name. That is routine, and should not have a large pack read. */
    if (now->st_nlink == 0)
        return true;
    for (uint64_t block = 1; block * LT_PACK_BLOCK < pack->layout.starts[LT_PACK_CHECKSUMS];
         block++)
        if (was_checked(pack, block) && !has_its_checksum(pack, block))
            return false;
    return true;
}

bool lt_pack_is_sound(const lt_store *store)
{
    const lt_pack *pack = lt_pack_of(store);
    struct stat now;
    if (fstat(pack->descriptor, &now) != 0 || now.st_size != pack->opened.st_size ||
        nanoseconds(now.st_mtim) != nanoseconds(pack->opened.st_mtim))
        return lt_pack_note_damage(pack);
    if (nanoseconds(now.st_ctim) != atomic_load(&pack->findings->changed)) {
        if (!is_as_it_was(pack, &now))
            return lt_pack_note_damage(pack);
        atomic_store(&pack->findings->changed, nanoseconds(now.st_ctim));
    }
    return !atomic_load(&pack->findings->unsound);
}

const lt_pack_summary *lt_pack_summary_of(const lt_store *pack)
{
    return &lt_pack_of(pack)->summary;
}

static apr_status_t refuse_foreign(const char *path, lt_str head, lt_error *error)
{
    static const char compressed[] = "is compressed; a pack is read in place, so decompress it";
    static const struct {
        const char *start;
        const char *verdict;
    } kinds[] = {{"\x1f\x8b", compressed},
                 {"BZh", compressed},
                 {"\xfd\x37zXZ", compressed},
                 {"\x28\xb5\x2f\xfd", compressed},
                 {"PK\x03\x04", compressed},
                 {"LTSTATS", "is a statistics file, not a pack; 'ltcost pack' makes one"},
                 {"LTPACK", "is a pack that was altered as if it were text; copy it as binary"}};
    if (!head.len)
        return LT_FAIL(error, "%s is empty, not a pack", path);
    for (size_t i = 0; i < LT_COUNT(kinds); i++)
        if (lt_str_starts(head, lt_str_of(kinds[i].start)))
            return LT_FAIL(error, "%s %s", path, kinds[i].verdict);
    return LT_FAIL(error, "%s is not a pack; 'ltcost pack' makes one from a dump", path);
}

static apr_status_t refuse_damaged(const lt_pack *pack, const char *part, lt_error *error)
{
    return LT_FAIL(error, "%s is damaged in its %s; copy or build it again", pack->summary.name,
                   part);
}

static void take_header(lt_pack *pack, const lt_pack_header *header)
{
    const lt_pack_counts *counts = &header->counts;
    pack->counts = *counts;
    pack->gap_flags = header->gap_flags;
    pack->summary = lt_pack_summarise(header, pack->summary.name);
    pack->store = (lt_store){.methods = &lt_pack_methods,
                             .name = pack->summary.name,
                             .identity = header->identity,
                             .last_id = counts->terms,
                             .has_gaps = pack->summary.has_gaps,
                             .coverage = header->coverage,
                             .unnamed_quads = counts->unnamed_quads};
    if (header->coverage == LT_GRAPHS_UNKNOWN)
        return;
    pack->store.list_lengths[LT_GRAPHS] = counts->graphs;
    pack->store.list_lengths[LT_PREDICATES_USED] = counts->predicates;
    pack->store.list_lengths[LT_CLASSES] = counts->classes;
}

static apr_status_t read_header(lt_pack *pack, lt_error *error)
{
    const char *path = pack->summary.name;
    lt_pack_header header;
    ssize_t got = pread(pack->descriptor, &header, sizeof header, 0);
    if (got < 0)
        return LT_FAIL_SYSTEM(error, errno, "read", path);
    lt_str magic = {header.magic, LT_MIN((size_t)got, sizeof header.magic)};
    if (!got || !lt_str_starts(LT_STR(LT_PACK_MAGIC), magic))
        return refuse_foreign(path, magic, error);
    if ((size_t)got < sizeof header)
        return LT_FAIL(error, "%s is truncated within its header; copy or build it again", path);
    if (header.version > LT_PACK_VERSION)
        return LT_FAIL(error,
                       "%s is a pack of version %u, and this release reads up to version %d; "
                       "upgrade, or build it again",
                       path, header.version, LT_PACK_VERSION);
    if (header.checksum != lt_pack_header_checksum(&header) ||
        !lt_pack_read_layout(&header, &pack->layout))
        return refuse_damaged(pack, "header", error);

    take_header(pack, &header);
    uint64_t size = (uint64_t)pack->opened.st_size;
    uint64_t expected = pack->layout.file_size;
    if (size != expected)
        return LT_FAIL(error,
                       "%s is %s: it has %" APR_UINT64_T_FMT " bytes, not %" APR_UINT64_T_FMT
                       "; copy or build it again",
                       path, size < expected ? "truncated" : "too long", size, expected);
    return APR_SUCCESS;
}

static size_t size_of_findings(const lt_pack *pack)
{
    size_t words = pack->layout.file_size / LT_PACK_BLOCK / 64 + 1;
    return sizeof(lt_pack_findings) + words * sizeof(uint64_t);
}

static apr_status_t close_pack(void *data)
{
    lt_pack *pack = data;
    if (pack->bytes)
        munmap((void *)pack->bytes, pack->layout.file_size);
    if (pack->findings)
        munmap(pack->findings, size_of_findings(pack));
    close(pack->descriptor);
    return APR_SUCCESS;
}

static apr_status_t map(lt_pack *pack, lt_error *error)
{
    size_t size = pack->layout.file_size;
    void *bytes = mmap(NULL, size, PROT_READ, MAP_SHARED, pack->descriptor, 0);
    if (bytes == MAP_FAILED)
        return LT_FAIL_SYSTEM(error, errno, "map", pack->summary.name);
    pack->bytes = bytes;
    madvise(bytes, size, MADV_RANDOM);
    void *findings = mmap(NULL, size_of_findings(pack), PROT_READ | PROT_WRITE,
                          MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (findings == MAP_FAILED)
        return LT_FAIL_SYSTEM(error, errno, "get shared memory for", pack->summary.name);
    pack->findings = findings;
    atomic_store(&pack->findings->changed, nanoseconds(pack->opened.st_ctim));
    return APR_SUCCESS;
}

static bool copy_part(const lt_pack *pack, lt_pack_part part, apr_pool_t *pool, lt_str *copy)
{
    size_t size = pack->layout.sizes[part];
    const char *bytes = lt_pack_bytes(pack, part, 0, size);
    if (bytes)
        *copy = (lt_str){apr_pmemdup(pool, bytes, size), size};
    return bytes != NULL;
}

static bool read_predicates(lt_pack *pack, apr_pool_t *pool)
{
    uint64_t count = pack->counts.predicates;
    uint64_t uses = pack->layout.use_size ? pack->counts.quads : 0;
    lt_id *ids = LT_NEW_ARRAY(pool, lt_id, count);
    uint64_t *first_uses = LT_NEW_ARRAY(pool, uint64_t, count + 1);
    pack->predicates = ids;
    pack->first_uses = first_uses;
    for (uint64_t i = 0; i < count; i++) {
        lt_listed predicate = lt_pack_listed(&pack->store, LT_PREDICATES_USED, i);
        if (predicate.id <= (i ? ids[i - 1] : LT_NO_ID) || predicate.quads > uses - first_uses[i])
            return false;
        ids[i] = predicate.id;
        first_uses[i + 1] = first_uses[i] + predicate.quads;
    }
    return first_uses[count] == uses;
}

static bool read_only_graph(lt_pack *pack)
{
    if (pack->layout.graph.width || pack->layout.first_named)
        return true;
    pack->only_graph = lt_pack_listed(&pack->store, LT_GRAPHS, 0).id;
    return pack->only_graph != LT_NO_ID;
}

/* Takes a 32-bit length and that many bytes. */
static bool take_string(lt_str *rest, lt_str *string)
{
    uint32_t len;
    if (rest->len < sizeof len)
        return false;
    memcpy(&len, rest->ptr, sizeof len);
    if (len > rest->len - sizeof len)
        return false;
    *string = (lt_str){len ? rest->ptr + sizeof len : NULL, len};
    *rest = lt_str_after(*rest, sizeof len + len);
    return true;
}

static bool read_forms(lt_pack *pack, apr_pool_t *pool)
{
    lt_str rest;
    if (!copy_part(pack, LT_PACK_FORMS, pool, &rest))
        return false;
    lt_term *forms = LT_NEW_ARRAY(pool, lt_term, pack->counts.forms);
    pack->forms = forms;
    forms[LT_FORM_BLANK].kind = LT_BLANK;
    forms[LT_FORM_IRI].kind = LT_IRI;
    forms[LT_FORM_SIMPLE].kind = LT_LITERAL;
    for (uint64_t i = LT_FIRST_LISTED_FORM; i < pack->counts.forms; i++) {
        forms[i].kind = LT_LITERAL;
        if (!take_string(&rest, &forms[i].datatype) || !take_string(&rest, &forms[i].language))
            return false;
    }
    return rest.len == 0;
}

static apr_status_t read_tables(lt_pack *pack, apr_pool_t *pool, lt_error *error)
{
    bool has_tables =
        read_predicates(pack, pool) && read_only_graph(pack) && read_forms(pack, pool);
    if (!has_tables || !copy_part(pack, LT_PACK_STATISTICS, pool, &pack->summary.statistics))
        return refuse_damaged(pack, has_tables ? "statistics" : "tables", error);
    if (!lt_pack_is_sound(&pack->store))
        return LT_FAIL(error, "%s was written to while it was read", pack->summary.name);
    return APR_SUCCESS;
}

apr_status_t lt_pack_open(const lt_store **opened, apr_pool_t *pool, const char *path,
                          lt_error *error)
{
    lt_pack *pack = LT_NEW(pool, lt_pack);
    *opened = NULL;
    pack->summary.name = apr_pstrdup(pool, path);
    /* Without O_NONBLOCK, a named pipe would hang here. */
    pack->descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (pack->descriptor < 0)
        return LT_FAIL_SYSTEM(error, errno, "open", path);
    apr_pool_cleanup_register(pool, pack, close_pack, apr_pool_cleanup_null);
    if (fstat(pack->descriptor, &pack->opened) != 0)
        return LT_FAIL_SYSTEM(error, errno, "read", path);
    if (!S_ISREG(pack->opened.st_mode))
        return LT_FAIL(error, "%s is %s; a pack is a regular file", path,
                       S_ISDIR(pack->opened.st_mode) ? "a directory" : "a pipe or a device");
    posix_fadvise(pack->descriptor, 0, 0, POSIX_FADV_RANDOM);
    LT_TRY(read_header(pack, error));
    LT_TRY(map(pack, error));
    lt_pack_watch(pack, pool);

    /* httpd's parent has no lasting guard, and the file may be being copied over just now. */
    apr_pool_t *while_reading;
    apr_pool_create(&while_reading, pool);
    lt_pack_guard(while_reading);
    apr_status_t status = read_tables(pack, pool, error);
    apr_pool_destroy(while_reading);
    *opened = status == APR_SUCCESS ? &pack->store : NULL;
    return status;
}
