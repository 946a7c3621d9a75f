#include "io/sorter.h"

#include <endian.h>
#include <stdlib.h>
#include <unistd.h>

#include <apr_portable.h>
#include <apr_tables.h>

#include "base/buf.h"
#include "io/stream.h"

/* How many records ahead to ask for memory, and how much of each. */
enum { LOOK_AHEAD = 16, USUAL_BYTES = 40 };

/* Records are stored as a 32-bit length and the bytes. */
typedef struct {
    uint64_t prefix; /* the first eight bytes as a number */
    const char *stored;
} item;

/* A sorted stretch of the temporary file, and a window on it. */
typedef struct {
    apr_off_t at, end;
    lt_buf window;
    size_t used;
    item head;
} run;

struct lt_sorter {
    apr_pool_t *pool;
    char *space; /* records from the front, items from the back */
    size_t size, used, count, taken;
    apr_file_t *file;
    lt_stream out;
    apr_array_header_t *runs;
    run **heap; /* while merging: the runs that have records left */
    int heap_size;
    bool reading, started;
    lt_buf last;
};

static lt_str record_of(const char *stored)
{
    uint32_t len;
    memcpy(&len, stored, sizeof len);
    return (lt_str){stored + sizeof len, len};
}

static item item_of(const char *stored)
{
    uint64_t prefix;
    memcpy(&prefix, record_of(stored).ptr, sizeof prefix);
    return (item){be64toh(prefix), stored};
}

static inline int compare_items(const void *left, const void *right)
{
    const item *a = left, *b = right;
    if (a->prefix != b->prefix)
        return a->prefix < b->prefix ? -1 : 1;
    return lt_str_compare(record_of(a->stored), record_of(b->stored));
}

/* Even a short record often lies across two cache lines. */
static inline void prefetch(const item *wanted)
{
    __builtin_prefetch(wanted->stored);
    __builtin_prefetch(wanted->stored + USUAL_BYTES);
}

static void sort_few(item *items, size_t count)
{
    for (size_t i = 0; i < count; i++)
        __builtin_prefetch(items[i].stored);
    for (size_t i = 1; i < count; i++) {
        item moved = items[i];
        size_t at = i;
        for (; at > 0 && compare_items(&items[at - 1], &moved) > 0; at--)
            items[at] = items[at - 1];
        items[at] = moved;
    }
}

/* In-place radix sort on the top bytes, until the pieces are small or have one prefix. */
static void sort_items(item *items, size_t count, int shift)
{
    if (count <= 40 || shift < 32) {
        if (count <= 40)
            sort_few(items, count);
        else
            qsort(items, count, sizeof *items, compare_items);
        return;
    }
    size_t next[256], ends[256] = {0}, total = 0;
    for (size_t i = 0; i < count; i++)
        ends[items[i].prefix >> shift & 255]++;
    for (int digit = 0; digit < 256; digit++) {
        next[digit] = total;
        ends[digit] = total += ends[digit];
    }
    for (size_t digit = 0, start = 0; digit < 256; start = ends[digit++]) {
        while (next[digit] < ends[digit]) {
            item moved = items[next[digit]];
            size_t home = next[moved.prefix >> shift & 255]++;
            if ((moved.prefix >> shift & 255) != digit) {
                items[next[digit]] = items[home];
                items[home] = moved;
            }
        }
        sort_items(items + start, ends[digit] - start, shift - 8);
    }
}

static item *items_of(const lt_sorter *sorter)
{
    return (item *)(void *)(sorter->space + sorter->size) - sorter->count;
}

lt_sorter *lt_sorter_make(apr_pool_t *pool, size_t memory)
{
    lt_sorter *sorter = LT_NEW(pool, lt_sorter);
    sorter->pool = pool;
    sorter->size = memory / sizeof(item) * sizeof(item);
    sorter->space = apr_palloc(pool, sorter->size);
    sorter->runs = apr_array_make(pool, 16, sizeof(run));
    sorter->last = lt_buf_make(pool, LT_NO_LIMIT);
    return sorter;
}

apr_status_t lt_scratch_open(apr_file_t **file, apr_pool_t *pool, lt_error *error)
{
    const char *folder = getenv("TMPDIR");
    char *path = apr_pstrcat(pool, folder && *folder ? folder : "/tmp", "/ltcost.XXXXXX", NULL);
    apr_status_t status = apr_file_mktemp(file, path,
                                          APR_FOPEN_CREATE | APR_FOPEN_EXCL | APR_FOPEN_READ |
                                              APR_FOPEN_WRITE | APR_FOPEN_BUFFERED,
                                          pool);
    if (status != APR_SUCCESS)
        return LT_FAIL_SCRATCH(error, status);
    apr_file_remove(path, pool);
    return apr_file_buffer_set(*file, apr_palloc(pool, 1 << 18), 1 << 18);
}

static apr_status_t write_run(lt_sorter *sorter, lt_error *error)
{
    if (!sorter->file) {
        LT_TRY(lt_scratch_open(&sorter->file, sorter->pool, error));
        sorter->out = lt_stream_make(sorter->pool, sorter->file, 0);
    }
    item *items = items_of(sorter);
    sort_items(items, sorter->count, 56);
    apr_off_t start = (apr_off_t)sorter->out.at;
    for (size_t i = 0; i < sorter->count; i++) {
        prefetch(&items[LT_MIN(i + LOOK_AHEAD, sorter->count - 1)]);
        lt_stream_write(&sorter->out, items[i].stored,
                        sizeof(uint32_t) + record_of(items[i].stored).len);
    }
    if (lt_stream_flush(&sorter->out) != APR_SUCCESS)
        return LT_FAIL_SCRATCH(error, sorter->out.status);
    APR_ARRAY_PUSH(sorter->runs, run) = (run){.at = start, .end = (apr_off_t)sorter->out.at};
    sorter->used = sorter->count = 0;
    return APR_SUCCESS;
}

apr_status_t lt_sorter_add(lt_sorter *sorter, lt_str record, lt_error *error)
{
    uint32_t len = (uint32_t)record.len;
    if (record.len > sorter->size / 2)
        return LT_FAIL(error, "a record of %zu bytes is too large to sort", record.len);
    if (sorter->used + sizeof len + len + (sorter->count + 1) * sizeof(item) > sorter->size)
        LT_TRY(write_run(sorter, error));
    char *stored = sorter->space + sorter->used;
    memcpy(stored, &len, sizeof len);
    memcpy(stored + sizeof len, record.ptr, len);
    sorter->used += sizeof len + len;
    sorter->count++;
    items_of(sorter)[0] = item_of(stored);
    return APR_SUCCESS;
}

/* Makes the window hold `wanted` bytes past those used. */
static apr_status_t fill_window(lt_sorter *sorter, run *r, size_t wanted, lt_error *error)
{
    lt_buf *window = &r->window;
    if (window->len - r->used >= wanted)
        return APR_SUCCESS;
    window->len -= r->used;
    memmove(window->data, window->data + r->used, window->len);
    r->used = 0;
    lt_buf_reserve(window, wanted - window->len);
    apr_os_file_t descriptor;
    apr_os_file_get(&descriptor, sorter->file);
    size_t room = LT_MIN(window->capacity - window->len, (size_t)(r->end - r->at));
    if (pread(descriptor, window->data + window->len, room, r->at) != (ssize_t)room)
        return LT_FAIL_SCRATCH(error, errno);
    window->len += room;
    r->at += (apr_off_t)room;
    return APR_SUCCESS;
}

static apr_status_t advance(lt_sorter *sorter, run *r, lt_error *error)
{
    if (r->at == r->end && r->used == r->window.len)
        return APR_EOF;
    LT_TRY(fill_window(sorter, r, sizeof(uint32_t), error));
    size_t size = sizeof(uint32_t) + record_of(r->window.data + r->used).len;
    LT_TRY(fill_window(sorter, r, size, error));
    r->head = item_of(r->window.data + r->used);
    r->used += size;
    return APR_SUCCESS;
}

static void sift_down(lt_sorter *sorter, int at)
{
    run **heap = sorter->heap;
    run *moved = heap[at];
    for (int child; (child = 2 * at + 1) < sorter->heap_size; at = child) {
        if (child + 1 < sorter->heap_size)
            child += compare_items(&heap[child + 1]->head, &heap[child]->head) < 0;
        if (compare_items(&moved->head, &heap[child]->head) <= 0)
            break;
        heap[at] = heap[child];
    }
    heap[at] = moved;
}

static apr_status_t start_reading(lt_sorter *sorter, lt_error *error)
{
    sorter->reading = true;
    if (!sorter->file) {
        sort_items(items_of(sorter), sorter->count, 56);
        return APR_SUCCESS;
    }
    LT_TRY(write_run(sorter, error));
    sorter->heap_size = sorter->runs->nelts;
    sorter->heap = LT_NEW_ARRAY(sorter->pool, run *, sorter->heap_size);
    /* The windows share the space that the records have left. */
    size_t share = sorter->size / (size_t)sorter->runs->nelts;
    for (int i = sorter->runs->nelts - 1; i >= 0; i--) {
        run *r = &APR_ARRAY_IDX(sorter->runs, i, run);
        r->window = lt_buf_make(sorter->pool, LT_NO_LIMIT);
        r->window.data = sorter->space + share * (size_t)i;
        r->window.capacity = LT_MIN(share, (size_t)1 << 18);
        LT_TRY(advance(sorter, r, error));
        sorter->heap[i] = r;
        sift_down(sorter, i);
    }
    return APR_SUCCESS;
}

static apr_status_t next_with_duplicates(lt_sorter *sorter, lt_str *record, lt_error *error)
{
    if (!sorter->file) {
        if (sorter->taken == sorter->count)
            return APR_EOF;
        prefetch(&items_of(sorter)[LT_MIN(sorter->taken + LOOK_AHEAD, sorter->count - 1)]);
        *record = record_of(items_of(sorter)[sorter->taken++].stored);
        return APR_SUCCESS;
    }
    run **heap = sorter->heap;
    if (sorter->started && sorter->heap_size) {
        apr_status_t status = advance(sorter, heap[0], error);
        if (status == APR_EOF)
            heap[0] = heap[--sorter->heap_size];
        else
            LT_TRY(status);
        sift_down(sorter, 0);
    }
    sorter->started = true;
    if (!sorter->heap_size)
        return APR_EOF;
    *record = record_of(heap[0]->head.stored);
    return APR_SUCCESS;
}

static bool is_repeat(const lt_sorter *sorter, lt_str record)
{
    return record.len == sorter->last.len &&
           memcmp(record.ptr, sorter->last.data, sizeof(uint64_t)) == 0 &&
           memcmp(record.ptr, sorter->last.data, record.len) == 0;
}

apr_status_t lt_sorter_next(lt_sorter *sorter, lt_str *record, lt_error *error)
{
    if (!sorter->reading)
        LT_TRY(start_reading(sorter, error));
    do
        LT_TRY(next_with_duplicates(sorter, record, error));
    while (is_repeat(sorter, *record));
    sorter->last.len = 0;
    lt_buf_add(&sorter->last, *record);
    return APR_SUCCESS;
}
