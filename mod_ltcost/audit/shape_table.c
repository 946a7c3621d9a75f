#include "audit/shape_table.h"

#include <stdatomic.h>
#include <stdlib.h>

/* A key may be in any of the WAYS places of one set. */
enum { WAYS = 8, SET_COUNT = LT_SHAPE_CAPACITY / WAYS };

/* A shape's weight is its requests up to a limit, halved for each hour that it has been idle. */
enum { BUSY_WEIGHT = 5, MAX_WEIGHT = 1 << 12, HALF_LIFE_SECONDS = 3600 };

enum { TAG_BITS = 21, TRAVERSED = 1 << 15 };

/* One word, so that it changes at once. Its tag is part of the key, so that what is learnt of a
 * shape that has just lost its place cannot be taken for the newcomer's. */
typedef union {
    struct {
        uint64_t differed_at : 32; /* in seconds; 0 for never */
        uint64_t matched : 3;      /* different queries that agreed, in which a triple matched */
        uint64_t empty : 3;        /* likewise, whose answer was empty */
        uint64_t with_rows : 1;    /* one in which a triple matched had a row */
        uint64_t exhausted : 1;    /* the shape's only query has agreed */
        uint64_t tag : TAG_BITS;
    };
    uint64_t word;
} proof;

_Static_assert(sizeof(proof) == sizeof(uint64_t), "a proof is one word");

typedef struct {
    _Atomic uint64_t key; /* 0 while the place is free */
    _Atomic uint64_t proof;
    _Atomic uint64_t requests;
    _Atomic uint32_t seen_at; /* in seconds */
    _Atomic uint32_t route;   /* an lt_reason, with TRAVERSED */
} place;

/* The fillings of the queries that a proof has counted. Only audits touch them. */
typedef struct {
    _Atomic uint32_t matched[LT_AGREEMENTS_TO_TRUST];
    _Atomic uint32_t empty[LT_AGREEMENTS_TO_TRUST];
} witnesses;

typedef struct {
    _Atomic uint32_t full_length;
    _Atomic uint32_t length;
    _Atomic char bytes[LT_SHAPE_TEXT_BYTES];
} kept_text;

typedef struct {
    _Atomic uint64_t key; /* whose it is, or BEING_WRITTEN */
    kept_text text;
    kept_text example;
} description;

#define BEING_WRITTEN UINT64_MAX

/* The texts are apart, so that a look-up touches little memory. */
struct lt_shape_table {
    _Atomic uint64_t requests;
    place places[LT_SHAPE_CAPACITY];
    witnesses witnesses[LT_SHAPE_CAPACITY];
    description descriptions[LT_SHAPE_CAPACITY];
};

size_t lt_shape_table_size(void)
{
    return sizeof(lt_shape_table);
}

static uint32_t seconds_of(apr_time_t time)
{
    return (uint32_t)apr_time_sec(time);
}

static uint32_t tag_of(uint64_t key)
{
    return (uint32_t)(key >> (64 - TAG_BITS));
}

static int first_place_for(uint64_t key)
{
    return (int)(key % SET_COUNT) * WAYS;
}

/* The index of a key's place, or -1. */
static int find(const lt_shape_table *table, uint64_t key)
{
    int first = first_place_for(key);
    for (int i = first; i < first + WAYS; i++)
        if (table->places[i].key == key)
            return i;
    return -1;
}

static bool has_just_differed(proof p, apr_time_t now)
{
    return p.differed_at && (int64_t)seconds_of(now) - (int64_t)p.differed_at < LT_DIFFERED_SECONDS;
}

static uint64_t weight_of(const place *at, apr_time_t now)
{
    if (!at->key)
        return 0;
    if (has_just_differed((proof){.word = at->proof}, now))
        return MAX_WEIGHT;
    int64_t halvings = ((int64_t)seconds_of(now) - at->seen_at) / HALF_LIFE_SECONDS;
    uint64_t requests = at->requests;
    return LT_MIN(LT_MAX(requests, 1), MAX_WEIGHT) >> LT_MIN(LT_MAX(halvings, 0), 63);
}

/* The lightest place of a key's set, and of several the longest idle; -1 if all are busy. */
static int find_victim(const lt_shape_table *table, uint64_t key, apr_time_t now)
{
    int first = first_place_for(key);
    int victim = -1;
    uint64_t least = BUSY_WEIGHT;
    for (int i = first; i < first + WAYS; i++) {
        uint64_t weight = weight_of(&table->places[i], now);
        if (weight < least || (victim >= 0 && weight == least &&
                               table->places[i].seen_at < table->places[victim].seen_at)) {
            victim = i;
            least = weight;
        }
    }
    return victim;
}

static int take_place(lt_shape_table *table, const lt_shape *shape, apr_time_t now)
{
    int victim = find_victim(table, shape->key, now);
    if (victim < 0)
        return -1;
    place *at = &table->places[victim];
    uint64_t old = at->key;
    /* Another thread may be admitting the same shape. */
    if (find(table, shape->key) >= 0 || !atomic_compare_exchange_strong(&at->key, &old, shape->key))
        return find(table, shape->key);
    at->proof = (proof){.tag = tag_of(shape->key)}.word;
    at->requests = 0;
    return victim;
}

static void keep_text(kept_text *kept, lt_str text)
{
    lt_str start = lt_shape_excerpt(text, LT_SHAPE_TEXT_BYTES);
    for (size_t i = 0; i < start.len; i++)
        atomic_store_explicit(&kept->bytes[i], start.ptr[i], memory_order_release);
    kept->length = (uint32_t)start.len;
    kept->full_length = (uint32_t)text.len;
}

static void describe(description *d, const lt_shape *shape)
{
    uint64_t old = d->key;
    if (old == shape->key || old == BEING_WRITTEN ||
        !atomic_compare_exchange_strong(&d->key, &old, BEING_WRITTEN))
        return;
    keep_text(&d->text, shape->text);
    keep_text(&d->example, shape->example);
    d->key = shape->key;
}

bool lt_shapes_admit(lt_shape_table *table, const lt_shape *shape, apr_time_t now)
{
    int index = find(table, shape->key);
    if (index < 0)
        index = take_place(table, shape, now);
    if (index < 0)
        return false;
    atomic_store_explicit(&table->places[index].seen_at, seconds_of(now), memory_order_relaxed);
    describe(&table->descriptions[index], shape);
    return true;
}

void lt_shapes_count(lt_shape_table *table, uint64_t key, bool traversed, lt_reason reason)
{
    atomic_fetch_add_explicit(&table->requests, 1, memory_order_relaxed);
    int index = find(table, key);
    if (index < 0)
        return;
    place *at = &table->places[index];
    atomic_fetch_add_explicit(&at->requests, 1, memory_order_relaxed);
    atomic_store_explicit(&at->route, reason | (traversed ? TRAVERSED : 0), memory_order_relaxed);
}

uint64_t lt_shapes_requests(const lt_shape_table *table)
{
    return table->requests;
}

static lt_shape_state state_of(proof p, apr_time_t now)
{
    if (has_just_differed(p, now))
        return LT_SHAPE_DIFFERED;
    if (p.exhausted || (p.matched == LT_AGREEMENTS_TO_TRUST && p.with_rows))
        return LT_SHAPE_TRUSTED;
    return p.empty == LT_AGREEMENTS_TO_TRUST ? LT_SHAPE_TRUSTED_IF_EMPTY : LT_SHAPE_NEW;
}

lt_shape_standing lt_shapes_standing(const lt_shape_table *table, uint64_t key, apr_time_t now)
{
    int index = find(table, key);
    proof p = {.word = index < 0 ? 0 : table->places[index].proof};
    if (index < 0 || p.tag != tag_of(key))
        return (lt_shape_standing){.state = LT_SHAPE_NEW};
    return (lt_shape_standing){.state = state_of(p, now),
                               .agreements = p.exhausted ? 1 : p.matched,
                               .has_differed = p.differed_at != 0,
                               .requests = table->places[index].requests};
}

/* Notes a query after the `count` known ones, unless it is among them or they are enough. It is
 * noted before the proof counts it, so two threads that have the same query count it once. */
static bool is_new_witness(_Atomic uint32_t *known, unsigned count, uint32_t filling)
{
    if (count == LT_AGREEMENTS_TO_TRUST)
        return false;
    for (unsigned i = 0; i < count; i++)
        if (known[i] == filling)
            return false;
    known[count] = filling;
    return true;
}

static proof with_evidence(proof p, witnesses *known, const lt_evidence *evidence)
{
    if (evidence->filling == LT_NO_FILLING)
        p.exhausted = true;
    if (evidence->matched && is_new_witness(known->matched, p.matched, evidence->filling))
        p.matched++;
    if (evidence->empty && is_new_witness(known->empty, p.empty, evidence->filling))
        p.empty++;
    if (evidence->matched && !evidence->empty)
        p.with_rows = true;
    return p;
}

/* Records an agreement, or for NULL a difference. Returns whether that counted. */
static bool record(lt_shape_table *table, uint64_t key, const lt_evidence *evidence, apr_time_t now)
{
    int index = find(table, key);
    if (index < 0)
        return false;
    _Atomic uint64_t *word = &table->places[index].proof;
    proof old = {.word = *word};
    proof new;
    do {
        if (old.tag != tag_of(key) || has_just_differed(old, now))
            return false;
        new = evidence ? with_evidence(old, &table->witnesses[index], evidence)
                       : (proof){.tag = old.tag, .differed_at = seconds_of(now)};
    } while (!atomic_compare_exchange_weak(word, &old.word, new.word));
    return true;
}

void lt_shapes_agree(lt_shape_table *table, uint64_t key, lt_evidence evidence, apr_time_t now)
{
    record(table, key, &evidence, now);
}

bool lt_shapes_differ(lt_shape_table *table, uint64_t key, apr_time_t now)
{
    return record(table, key, NULL, now);
}

static lt_str copy_text(const kept_text *kept, apr_pool_t *pool)
{
    size_t length = kept->length;
    char *copy = apr_pcalloc(pool, length + 1);
    for (size_t i = 0; i < length; i++)
        copy[i] = atomic_load_explicit(&kept->bytes[i], memory_order_acquire);
    return (lt_str){copy, length};
}

static void add_texts(lt_shape_row *row, const lt_shape_table *table, apr_pool_t *pool)
{
    int index = find(table, row->key);
    if (index < 0 || table->descriptions[index].key != row->key)
        return;
    const description *d = &table->descriptions[index];
    lt_shape_row read = *row;
    read.text = copy_text(&d->text, pool);
    read.example = copy_text(&d->example, pool);
    read.example_is_cut = d->example.full_length > read.example.len;
    if (d->key == row->key)
        *row = read;
}

static int busiest_first(const void *a, const void *b)
{
    uint64_t first = ((const lt_shape_row *)a)->standing.requests;
    uint64_t second = ((const lt_shape_row *)b)->standing.requests;
    return (first < second) - (first > second);
}

apr_array_header_t *lt_shapes_busiest(const lt_shape_table *table, apr_pool_t *pool, int most,
                                      apr_time_t now)
{
    apr_array_header_t *rows = apr_array_make(pool, WAYS, sizeof(lt_shape_row));
    for (const place *at = table->places; at < table->places + LT_SHAPE_CAPACITY; at++) {
        uint64_t key = at->key;
        uint32_t route = at->route;
        if (key && at->requests)
            APR_ARRAY_PUSH(rows, lt_shape_row) =
                (lt_shape_row){.key = key,
                               .standing = lt_shapes_standing(table, key, now),
                               .traversed = route & TRAVERSED,
                               .reason = (lt_reason)(route % TRAVERSED)};
    }
    qsort(rows->elts, (size_t)rows->nelts, sizeof(lt_shape_row), busiest_first);
    rows->nelts = LT_MIN(rows->nelts, most);
    for (int i = 0; i < rows->nelts; i++)
        add_texts(&APR_ARRAY_IDX(rows, i, lt_shape_row), table, pool);
    return rows;
}

const char *lt_shape_state_name(lt_shape_state state)
{
    static const char *const names[] = {"new", "trusted-if-empty", "trusted", "differed"};
    return names[state];
}
