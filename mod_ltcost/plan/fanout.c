#include "plan/fanout.h"

/* Where nothing is known. They are near what the paper's authors measured on DBpedia. */
enum { OBJECTS = 2, OBJECTS_OF_ANY_PREDICATE = 25, SUBJECTS = 50, INSTANCES = 850 };

static bool is_named(const lt_term *predicate)
{
    return predicate && predicate->kind == LT_IRI;
}

static double count_in_pack(const lt_pack *pack, const lt_term *near, const lt_term *predicate,
                            lt_direction direction)
{
    lt_pack_link wanted = {LT_NOT_IN_PACK, LT_NOT_IN_PACK};
    if (is_named(predicate)) {
        wanted.predicate = lt_pack_find(pack, predicate);
        if (wanted.predicate == LT_NOT_IN_PACK)
            return 0;
    }
    lt_pack_range alike = lt_pack_find_alike(pack, near);
    uint64_t count = 0;
    for (uint64_t i = 0; i < alike.count; i++)
        count += lt_pack_find_links(pack, direction, alike.first + i, wanted).count;
    return (double)count;
}

static double guess(const lt_term *predicate, lt_direction direction)
{
    if (direction == LT_OUTGOING)
        return is_named(predicate) ? OBJECTS : OBJECTS_OF_ANY_PREDICATE;
    return is_named(predicate) && lt_str_is(predicate->text, LT_RDF "type") ? INSTANCES : SUBJECTS;
}

/* The empty name stands for any predicate. */
static const lt_predicate *find_predicate(const lt_stats *stats, const lt_term *predicate)
{
    lt_str name = is_named(predicate) ? predicate->text : LT_STR("");
    return stats ? lt_stats_predicate(stats, lt_stats_key(name)) : NULL;
}

double lt_fanout_expect(const lt_graph_facts *facts, const lt_term *near, const lt_term *predicate,
                        lt_direction direction)
{
    if (facts->pack && near->kind != LT_VARIABLE)
        return count_in_pack(facts->pack, near, predicate, direction);

    const lt_stats *stats = facts->stats;
    const lt_predicate *known = find_predicate(stats, predicate);
    if (!known)
        return stats && stats->summary.all_predicates ? 0 : guess(predicate, direction);
    const lt_side *side = &known->sides[direction];
    if (near->kind == LT_IRI && stats->summary.least_degree) {
        const lt_degree *degree =
            lt_stats_degree(stats, lt_stats_key(near->text), known, direction);
        return degree ? degree->all : LT_MAX(side->rest, 0);
    }
    /* A term that was reached by a link is, more likely than not, one with many links to it. */
    if (direction == LT_INCOMING && side->biased > 0)
        return side->biased;
    return side->average >= 0 ? side->average : guess(predicate, direction);
}

bool lt_fanout_leads_to_literals(const lt_graph_facts *facts, const lt_term *predicate)
{
    const lt_predicate *known =
        is_named(predicate) ? find_predicate(facts->stats, predicate) : NULL;
    double share = known ? known->sides[LT_OUTGOING].iri_share : LT_UNKNOWN;
    return share >= 0 && share < 0.5;
}
