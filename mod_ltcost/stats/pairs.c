#include "stats/pairs.h"

enum {
    NODES_PER_CLASS = 20000,
    NODES_PER_PREDICATE = 3000,
    GIVENS_PER_NODE = 32, /* keeps the work linear where nodes have very many features */
    SLOTS = 1 << 21,
    MAX_PAIRS = SLOTS / 2,
};

typedef struct {
    uint64_t key;
    uint32_t given; /* the slot that counts the nodes with the first feature */
    uint32_t count;
    double neighbours;
} slot;

struct lt_pair_counter {
    const lt_catalog *catalog;
    slot *slots;
    uint64_t *keys; /* of the pairs at hand */
    size_t used;
    bool full;
};

lt_pair_counter *lt_pair_counter_make(apr_pool_t *pool, const lt_catalog *catalog)
{
    lt_pair_counter *counter = LT_NEW(pool, lt_pair_counter);
    *counter =
        (lt_pair_counter){.catalog = catalog,
                          .slots = LT_NEW_ARRAY(pool, slot, SLOTS),
                          .keys = LT_NEW_ARRAY(pool, uint64_t, 2 * catalog->predicates->nelts)};
    return counter;
}

/* NULL once the table is full. The caller counts in what it gets. */
static slot *find_slot(lt_pair_counter *counter, uint64_t key)
{
    size_t at = key % SLOTS;
    while (counter->slots[at].count && counter->slots[at].key != key)
        at = (at + 1) % SLOTS;
    if (!counter->slots[at].count) {
        if (counter->used == MAX_PAIRS) {
            counter->full = true;
            return NULL;
        }
        counter->used++;
        counter->slots[at].key = key;
    }
    return &counter->slots[at];
}

static uint64_t key_of(const lt_pair_counter *counter, uint32_t feature)
{
    return lt_feature_of_predicate(lt_catalog_at(counter->catalog, feature / 2)->key, feature % 2);
}

static bool count_given(lt_pair_counter *counter, uint64_t given, uint32_t enough,
                        const lt_node_tallies *node)
{
    slot *total = find_slot(counter, lt_stats_join_keys(given, LT_NO_FEATURE));
    if (!total || total->count == enough)
        return false;
    total->count++;
    total->given = (uint32_t)(total - counter->slots);
    /* The table is larger than the processor's caches, so its slots are asked for in advance. */
    for (size_t i = 0; i < node->feature_count; i++) {
        counter->keys[i] = lt_stats_join_keys(given, key_of(counter, node->features[i]));
        __builtin_prefetch(&counter->slots[counter->keys[i] % SLOTS]);
    }
    for (size_t i = 0; i < node->feature_count; i++) {
        slot *pair = find_slot(counter, counter->keys[i]);
        if (pair) {
            pair->given = total->given;
            pair->count++;
            pair->neighbours += node->tallies[node->features[i]].all;
        }
    }
    return true;
}

void lt_pair_counter_add(lt_pair_counter *counter, const lt_node_tallies *node)
{
    int givens = 0;
    for (size_t i = 0; i < node->class_count; i++)
        givens +=
            count_given(counter, lt_feature_of_class(node->classes[i]), NODES_PER_CLASS, node);
    for (size_t i = 0; i < node->feature_count && givens < GIVENS_PER_NODE; i++)
        givens += count_given(
            counter, key_of(counter, node->features[(node->key + i) % node->feature_count]),
            NODES_PER_PREDICATE, node);
}

void lt_pair_counter_fill(const lt_pair_counter *counter, lt_stats *draft, apr_pool_t *pool)
{
    lt_pair *pairs = LT_NEW_ARRAY(pool, lt_pair, counter->used);
    size_t count = 0;
    for (const slot *s = counter->slots; s < counter->slots + SLOTS; s++)
        if (s->count)
            pairs[count++] =
                (lt_pair){s->key, (float)s->count / (float)counter->slots[s->given].count,
                          (float)(s->neighbours / s->count)};
    lt_stats_sort(LT_PAIRS, pairs, count);
    draft->sections[LT_PAIRS].records = pairs;
    draft->sections[LT_PAIRS].count = count;
    draft->summary.all_pairs = !counter->full;
}
