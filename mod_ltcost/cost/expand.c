#include "cost/expand.h"

#include <math.h>

/* Fewer sampled IRIs than this say too little about a larger set. */
enum { LEAST_SAMPLE = 3 };

/* What the sampled IRIs have. */
typedef struct {
    int having, known;
    double all, iris, most;
    bool whole;
    int count; /* the smallest keys among their neighbours, and how many of the IRIs lead to each */
    uint64_t keys[LT_SET_SAMPLE];
    int paths[LT_SET_SAMPLE];
} survey;

static void merge_sample(survey *s, const uint64_t *keys, size_t count)
{
    int at = 0;
    for (size_t i = 0; i < count; i++) {
        while (at < s->count && s->keys[at] < keys[i])
            at++;
        if (at < s->count && s->keys[at] == keys[i]) {
            s->paths[at]++;
            continue;
        }
        s->whole &= s->count < LT_SET_SAMPLE;
        if (at == LT_SET_SAMPLE)
            return;
        s->count = LT_MIN(s->count + 1, LT_SET_SAMPLE);
        memmove(&s->keys[at + 1], &s->keys[at], (size_t)(s->count - 1 - at) * sizeof *s->keys);
        memmove(&s->paths[at + 1], &s->paths[at], (size_t)(s->count - 1 - at) * sizeof *s->paths);
        s->keys[at] = keys[i];
        s->paths[at] = 1;
    }
}

static uint32_t survey_set(survey *s, const lt_stats *stats, const lt_set *from,
                           const lt_predicate *predicate, lt_direction direction, bool sample)
{
    const lt_side *side = &predicate->sides[direction];
    uint64_t horizon = UINT64_MAX;
    uint32_t kept = 0;
    s->having = s->known = s->count = 0;
    s->all = s->iris = s->most = 0;
    s->whole = sample;
    for (int i = 0; i < from->sampled; i++) {
        const lt_degree *degree = lt_stats_degree(stats, from->keys[i], predicate, direction);
        if (!degree && (stats->summary.least_degree == 1 || !(side->rest > 0)))
            continue;
        kept |= (uint32_t)1 << i;
        s->having++;
        s->known += degree != NULL;
        s->all += degree ? degree->all : side->rest;
        double iris = degree ? degree->iris : side->rest * side->iri_share;
        s->iris += iris;
        s->most = LT_MAX(s->most, iris);
        size_t count = 0;
        const uint64_t *keys = degree && sample ? lt_stats_sample(stats, degree, &count) : NULL;
        merge_sample(s, keys, count);
        if ((double)count < iris) {
            s->whole = false;
            horizon = LT_MIN(horizon, count ? keys[count - 1] : 0);
        }
    }
    /* Past the end of a partial sample, the merged one would be lopsided. */
    while (s->count && s->keys[s->count - 1] > horizon)
        s->count--;
    return kept;
}

/* The distinct IRIs at the ends of `edges` of a predicate's triples, picked at random. */
static double distinct_ends(const lt_side *near, const lt_side *far, double edges)
{
    double total = near->average * near->nodes * near->iri_share;
    if (!(far->iri_nodes > 0) || !(total > 0))
        return edges;
    return edges >= total ? far->iri_nodes
                          : -far->iri_nodes * expm1(log1p(-edges / total) * total / far->iri_nodes);
}

/* The distinct neighbours of a set that is `scale` times its sample. */
static double distinct_neighbours(const survey *s, double scale, const lt_side *near,
                                  const lt_side *far)
{
    if (!s->count)
        return s->having == 1 && scale == 1
                   ? s->iris
                   : LT_MAX(distinct_ends(near, far, s->iris * scale), s->most);
    double paths = 0, lone = 0;
    for (int i = 0; i < s->count; i++) {
        paths += s->paths[i];
        lone += s->paths[i] == 1;
    }
    double distinct = s->whole ? s->count : LT_MAX(s->iris * s->count / paths, s->most);
    /* The share of triples that lead somewhere new is the rate at which the set still grows. */
    return scale > 1 ? distinct * pow(scale, (lone / s->count + lone / paths) / 2)
                     : distinct * scale;
}

static void expect_from_pairs(lt_hop *hop, const lt_stats *stats, const lt_set *from,
                              const lt_predicate *predicate, lt_direction direction)
{
    const lt_side *side = &predicate->sides[direction];
    uint64_t feature = lt_feature_of_predicate(predicate->key, direction);
    hop->share = 1;
    hop->fanout = side->average;
    hop->basis = LT_FROM_AVERAGE;
    /* An IRI that was reached by a link is, more likely than not, one with many such links. */
    if (from->given == feature && side->biased >= 0)
        hop->fanout = from->size < side->nodes ? side->biased + (side->average - side->biased) *
                                                                    sqrt(from->size / side->nodes)
                                               : side->average;
    else if (from->given != LT_NO_FEATURE && lt_stats_pair(stats, from->given, LT_NO_FEATURE)) {
        const lt_pair *pair = lt_stats_pair(stats, from->given, feature);
        if (pair || stats->summary.all_pairs) {
            hop->share = pair ? LT_MIN(lt_saturate(pair->share), 1) : 0;
            hop->fanout = pair ? pair->average : 0;
            hop->basis = LT_FROM_PAIRS;
        }
    }
    hop->fanout = lt_saturate(hop->fanout);
}

void lt_expand(lt_hop *hop, const lt_stats *stats, const lt_set *from,
               const lt_predicate *predicate, lt_direction direction, bool sample)
{
    const lt_side *near = &predicate->sides[direction], *far = &predicate->sides[!direction];
    survey s;
    bool has_degrees = stats->summary.least_degree != 0;
    hop->kept = survey_set(&s, stats, from, predicate, direction, sample && has_degrees);
    lt_set *reached = &hop->reached;
    reached->given = lt_feature_of_predicate(predicate->key, !direction);
    reached->typical = false;
    reached->whole = s.whole && from->whole;
    memcpy(reached->keys, s.keys, (size_t)(reached->sampled = s.count) * sizeof *s.keys);

    bool exact = has_degrees && from->whole;
    if (!exact)
        expect_from_pairs(hop, stats, from, predicate, direction);
    bool surveyed = !exact && from->typical && hop->basis == LT_FROM_PAIRS;
    if (exact || (has_degrees && from->sampled >= LEAST_SAMPLE && !surveyed)) {
        double seen = from->sampled, expected = exact ? 0 : seen * hop->share;
        /* Co-occurrence knows rare features better, unless the sample speaks against it. */
        if (exact || hop->basis != LT_FROM_PAIRS)
            hop->share = seen ? s.having / seen : 0;
        else if (s.having >= LEAST_SAMPLE ||
                 fabs(s.having - expected) > 1 + 2 * sqrt(expected * (1 - hop->share)))
            hop->share = (s.having + hop->share) / (seen + 1);
        if (exact || s.having >= LEAST_SAMPLE) {
            hop->fanout = s.having ? s.all / s.having : 0;
            hop->basis = s.known < s.having ? LT_FROM_AVERAGE
                         : exact            ? LT_FROM_DEGREE
                                            : LT_FROM_SAMPLE;
            reached->size =
                s.having ? distinct_neighbours(&s, from->size * hop->share / s.having, near, far)
                         : 0;
            if (far->iri_nodes >= 0)
                reached->size = LT_MIN(reached->size, far->iri_nodes);
            reached->size = lt_saturate(reached->size);
            return;
        }
    }
    if (!has_degrees)
        hop->kept = UINT32_MAX;
    double edges = lt_saturate(from->size * hop->share * hop->fanout *
                               (near->iri_share >= 0 ? near->iri_share : 1));
    double one_source = edges / LT_MAX(from->size * hop->share, 1);
    reached->size = lt_saturate(LT_MAX(distinct_ends(near, far, edges), one_source));
}
