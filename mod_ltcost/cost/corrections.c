/* Applies what calibration has learnt. A correction shifts log(1 + look-ups) of the variables that
 * share some structure, and the corrections of all levels add up. Keys are made from predicates and
 * seeds alone, never from a query's text; statistics files hold them, so they cannot change. */
#include "cost/methods.h"

#include <math.h>

enum { SEED_LEVELS = 4 };

static uint64_t key_of_hop(const lt_node *node)
{
    const lt_step *step = node->step;
    if (node->kind != LT_NODE_LINK && node->kind != LT_NODE_PREDICATE)
        return node->kind;
    bool named = !step->op->path && step->op->predicate->kind == LT_IRI;
    return lt_stats_join_keys(named ? lt_stats_key(step->op->predicate->text)
                                    : step->op->path != NULL,
                              2 * node->kind + step->direction);
}

/* What a seed has in common with others that were never seen: its namespace with the number of
 * words in its name, and its last word, as in Category:1985_births. */
static void describe_seed(lt_str iri, uint64_t *shape, uint64_t *last_word)
{
    size_t start = iri.len, word = 0, words = 0;
    for (; start && !strchr("/#:", iri.ptr[start - 1]); start--)
        if (iri.ptr[start - 1] == '_' && words++ == 0)
            word = start;
    *shape = lt_str_hash((lt_str){iri.ptr, start}, LT_MIN(words, 2));
    *last_word = lt_str_hash(lt_str_after(iri, word), word != 0);
}

lt_correction_keys *lt_correction_keys_of(apr_pool_t *pool, const lt_plan *plan,
                                          const lt_estimate *estimate)
{
    /* For each node: its path of predicates, its seed, and the hops that leave it. */
    struct {
        uint64_t hop, path, uses;
        lt_str seed;
    } *traits = apr_pcalloc(pool, sizeof *traits * (size_t)plan->node_count);
    for (const lt_node *node = plan->nodes; node; node = node->next) {
        uint64_t hop = traits[node->id].hop = key_of_hop(node);
        if (node->kind == LT_NODE_SEED && node->count == 1)
            traits[node->id].seed = node->iris[0]->text;
        if (node->parent) {
            traits[node->id].path = lt_stats_join_keys(traits[node->parent->id].path, hop);
            traits[node->id].seed = traits[node->parent->id].seed;
            traits[node->parent->id].uses += hop;
        }
    }
    lt_correction_keys *keys = LT_NEW_ARRAY(pool, lt_correction_keys, plan->node_count);
    for (const lt_node *node = plan->nodes; node; node = node->next) {
        uint64_t path = traits[node->id].path, seed = lt_stats_key(traits[node->id].seed), shape,
                 last_word;
        bool linked = node->kind == LT_NODE_LINK || node->kind == LT_NODE_PREDICATE;
        if (!node->resolved || !node->parent || !linked)
            continue;
        describe_seed(traits[node->id].seed, &shape, &last_word);
        uint64_t kind = 2 * (node->parent->kind == LT_NODE_SEED) + node->step->direction;
        uint64_t parts[LT_CORRECTION_LEVELS] = {
            kind,
            traits[node->id].hop,
            path,
            lt_stats_join_keys(path, traits[node->id].uses),
            lt_stats_join_keys(traits[node->id].hop, shape),
            lt_stats_join_keys(last_word, node->step->direction),
            lt_stats_join_keys(seed, node->step->direction),
            lt_stats_join_keys(path, seed)};
        /* What was learnt of guesses must not spoil figures that were counted. */
        uint64_t counted = estimate->nodes[node->id].basis == LT_FROM_DEGREE;
        for (int level = 0;
             level < LT_CORRECTION_LEVELS - (traits[node->id].seed.len ? 0 : SEED_LEVELS); level++)
            keys[node->id].levels[level] =
                lt_stats_join_keys(2 * (uint64_t)level + counted, parts[level]) | 1;
    }
    return keys;
}

double lt_correction_apply(double lookups, double sum)
{
    return lt_saturate(expm1(log1p(lookups) + sum));
}

void lt_estimate_by_corrections(lt_estimate *estimate, apr_pool_t *pool, const lt_plan *plan,
                                const lt_stats *stats)
{
    const lt_correction_keys *keys = lt_correction_keys_of(pool, plan, estimate);
    for (int id = 0; id < plan->node_count; id++) {
        lt_node_estimate *e = &estimate->nodes[id];
        double sum = 0;
        for (int level = 0; level < LT_CORRECTION_LEVELS && keys[id].levels[level]; level++) {
            const lt_correction *correction = lt_stats_correction(stats, keys[id].levels[level]);
            sum += correction ? correction->value : 0;
        }
        if (sum != 0) {
            double corrected = lt_correction_apply(e->lookups, sum);
            e->fanout =
                e->lookups > 0 ? lt_saturate(e->fanout * corrected / e->lookups) : e->fanout;
            e->bindings = e->lookups = corrected;
            e->basis = LT_FROM_CALIBRATION;
        }
    }
}
