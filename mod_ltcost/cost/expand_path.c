/* What the statistics expect of a path: one hop after another, from the set that the last one
 * reached, until that holds nothing new. */
#include "cost/expand.h"

#include <math.h>

/* The rounds of a repeat that are followed, and the hops for a whole path, which bound the work. */
enum { MOST_ROUNDS = 24, MOST_HOPS = 200 };

/* The rounds that go on without a sample of a few keys: after one ran out, or if there was none. */
enum { FEW_KEYS = 3, LAST_ROUNDS = 1, GUESSED_ROUNDS = 3 };

/* A set that is expected to be smaller than this ends a repeat. */
#define NEGLIGIBLE 0.05

typedef struct {
    const lt_stats *stats;
    int hops_left;
    lt_basis basis; /* of the last hop that rested on less than degrees */
} path_walker;

static lt_set follow(path_walker *w, const lt_path *path, lt_direction direction,
                     const lt_set *from);

static lt_set empty_set(void)
{
    return (lt_set){.given = LT_NO_FEATURE, .whole = true};
}

/* The greatest key up to which a sample holds all of its set. */
static uint64_t horizon_of(const lt_set *set)
{
    return set->whole ? UINT64_MAX : set->sampled ? set->keys[set->sampled - 1] : 0;
}

/* The members of `set` that `known` lacks. Those that both samples cover speak for the rest. */
static lt_set subtract(const lt_set *set, const lt_set *known)
{
    lt_set rest = *set;
    int tested = 0;
    int shared = 0;
    int at = 0;
    rest.sampled = 0;
    for (int i = 0; i < set->sampled; i++) {
        while (at < known->sampled && known->keys[at] < set->keys[i])
            at++;
        tested += set->keys[i] <= horizon_of(known);
        if (at < known->sampled && known->keys[at] == set->keys[i])
            shared++;
        else
            rest.keys[rest.sampled++] = set->keys[i];
    }
    if (tested)
        rest.size *= 1 - (double)shared / tested;
    rest.whole = set->whole && tested == set->sampled;
    return rest;
}

static lt_set unite(const lt_set *a, const lt_set *b)
{
    lt_set fresh = subtract(b, a);
    lt_set both = {.size = lt_saturate(a->size + fresh.size),
                   .given = a->size > 0 ? a->given : b->given};
    uint64_t horizon = LT_MIN(horizon_of(a), horizon_of(b));
    int i = 0;
    int j = 0;
    while (both.sampled < LT_SET_SAMPLE && (i < a->sampled || j < fresh.sampled)) {
        bool from_a = j == fresh.sampled || (i < a->sampled && a->keys[i] < fresh.keys[j]);
        uint64_t key = from_a ? a->keys[i++] : fresh.keys[j++];
        if (key <= horizon)
            both.keys[both.sampled++] = key;
    }
    both.whole = a->whole && b->whole && both.sampled == a->sampled + fresh.sampled;
    return both;
}

/* The empty name stands for any predicate. */
static lt_set follow_link(path_walker *w, lt_str name, lt_direction direction, const lt_set *from)
{
    const lt_predicate *predicate = lt_stats_predicate(w->stats, lt_stats_key(name));
    if (!predicate || w->hops_left-- <= 0)
        return empty_set();
    lt_hop hop;
    lt_expand(&hop, w->stats, from, predicate, direction, true);
    if (hop.basis != LT_FROM_DEGREE)
        w->basis = hop.basis;
    return hop.reached;
}

/* How many IRIs a path can end at, or INFINITY if that is not known. */
static double count_ends(const lt_stats *stats, const lt_path *path, lt_direction direction)
{
    if (path->kind == LT_PATH_INVERSE)
        return count_ends(stats, path->parts, lt_direction_reverse(direction));
    lt_str name = path->kind == LT_PATH_LINK ? path->iri->text : LT_STR("");
    const lt_predicate *predicate = lt_stats_predicate(stats, lt_stats_key(name));
    double count = predicate ? predicate->sides[lt_direction_reverse(direction)].iri_nodes : -1;
    return count >= 0 ? count : INFINITY;
}

static lt_set follow_repeat(path_walker *w, const lt_path *path, lt_direction direction,
                            const lt_set *from)
{
    double most = count_ends(w->stats, path->parts, direction);
    double found = 0;
    int blind_rounds = from->sampled ? LAST_ROUNDS : GUESSED_ROUNDS;
    lt_set reached = path->min == 0 ? *from : empty_set();
    lt_set frontier = *from;
    int rounds = path->max < 0 ? MOST_ROUNDS : LT_MIN(path->max, MOST_ROUNDS);
    for (int round = 0; round < rounds && frontier.size > NEGLIGIBLE && w->hops_left > 0; round++) {
        /* Averages know nothing of depth: by them a hierarchy would never end. */
        if (!frontier.whole && frontier.sampled < FEW_KEYS && blind_rounds-- == 0)
            break;
        lt_set next = follow(w, path->parts, direction, &frontier);
        frontier = subtract(&next, &reached);
        double excess = fmax(found + frontier.size - most, 0);
        frontier.size -= excess;
        found += frontier.size;
        double size = lt_saturate(reached.size + frontier.size);
        reached = unite(&reached, &next);
        reached.size = size;
    }
    return reached;
}

/* The parts from `first` on, in the order of walking. */
static lt_set follow_sequence(path_walker *w, const lt_path *first, lt_direction direction,
                              const lt_set *from)
{
    int count = 0;
    for (const lt_path *part = first; part; part = part->next)
        count++;
    lt_set reached = *from;
    for (int i = 0; i < count && w->hops_left > 0; i++) {
        const lt_path *part = first;
        for (int skip = direction == LT_OUTGOING ? i : count - 1 - i; skip > 0; skip--)
            part = part->next;
        reached = follow(w, part, direction, &reached);
    }
    return reached;
}

static lt_set follow(path_walker *w, const lt_path *path, lt_direction direction,
                     const lt_set *from)
{
    lt_set all = empty_set();
    switch (path->kind) {
    case LT_PATH_LINK: return follow_link(w, path->iri->text, direction, from);
    case LT_PATH_INVERSE: return follow(w, path->parts, lt_direction_reverse(direction), from);
    case LT_PATH_SEQUENCE: return follow_sequence(w, path->parts, direction, from);
    case LT_PATH_REPEAT: return follow_repeat(w, path, direction, from);
    case LT_PATH_ALTERNATIVE:
        for (const lt_path *part = path->parts; part && w->hops_left > 0; part = part->next) {
            lt_set reached = follow(w, part, direction, from);
            all = unite(&all, &reached);
        }
        break;
    case LT_PATH_NEGATED:
        for (lt_direction read = LT_OUTGOING; read <= LT_INCOMING; read++)
            if (lt_path_reads(path, direction, read)) {
                lt_set reached = follow_link(w, LT_STR(""), read, from);
                all = unite(&all, &reached);
            }
        break;
    }
    return all;
}

static bool knows_predicates(const lt_stats *stats, const lt_path *path)
{
    if (path->kind == LT_PATH_LINK || path->kind == LT_PATH_NEGATED) {
        lt_str name = path->kind == LT_PATH_LINK ? path->iri->text : LT_STR("");
        const lt_predicate *known = lt_stats_predicate(stats, lt_stats_key(name));
        return known ? known->sides[LT_OUTGOING].average >= 0 &&
                           known->sides[LT_INCOMING].average >= 0
                     : name.len && stats->summary.all_predicates;
    }
    for (const lt_path *part = path->parts; part; part = part->next)
        if (!knows_predicates(stats, part))
            return false;
    return true;
}

bool lt_expand_path(lt_hop *hop, const lt_stats *stats, const lt_set *from, const lt_path *path,
                    lt_direction direction)
{
    if (!knows_predicates(stats, path))
        return false;
    path_walker w = {.stats = stats, .hops_left = MOST_HOPS, .basis = LT_FROM_DEGREE};
    *hop = (lt_hop){.share = 1, .kept = UINT32_MAX, .reached = follow(&w, path, direction, from)};
    hop->basis = w.basis;
    hop->fanout = from->size > 0 ? lt_saturate(hop->reached.size / from->size) : 0;
    return true;
}
