#include "plan/fanout.h"
#include "plan/walk.h"
#include <math.h>

/* Where nothing is known. They are near what the paper's authors measured on DBpedia. */
enum { OBJECTS = 2, OBJECTS_OF_ANY_PREDICATE = 25, SUBJECTS = 50, INSTANCES = 850 };

/* A repeat is taken to go this far, and no path to have more ends than this. */
enum { REPEAT_HOPS = 3, MOST_ENDS = 1000000000 };

/* The predicate's IRI. The empty name stands for any predicate, as it does in the statistics. */
static lt_str name_of(const lt_term *predicate)
{
    return predicate && predicate->kind == LT_IRI ? predicate->text : LT_STR("");
}

static bool is_named(const lt_term *predicate)
{
    return name_of(predicate).len != 0;
}

static double count_in_pack(const lt_store *pack, const lt_term *near, const lt_term *predicate,
                            lt_direction direction)
{
    lt_id wanted = is_named(predicate) ? lt_store_find(pack, predicate) : LT_NO_ID;
    if (is_named(predicate) && !wanted)
        return 0;
    lt_id_range alike = lt_store_find_alike(pack, near);
    uint64_t count = 0;
    for (uint64_t i = 0; i < alike.count; i++) {
        lt_cursor links = lt_cursor_open_links(pack, alike.first + i, direction, wanted);
        count += lt_cursor_count(&links);
    }
    return (double)count;
}

static double guess(const lt_term *predicate, lt_direction direction)
{
    if (direction == LT_OUTGOING)
        return is_named(predicate) ? OBJECTS : OBJECTS_OF_ANY_PREDICATE;
    return lt_str_is(name_of(predicate), LT_RDF "type") ? INSTANCES : SUBJECTS;
}

static const lt_predicate *find_predicate(const lt_stats *stats, const lt_term *predicate)
{
    return stats ? lt_stats_predicate(stats, lt_stats_key(name_of(predicate))) : NULL;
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

/* From the degree of `near`, and averages further on. */
static double expect_of_path(const lt_graph_facts *facts, const lt_term *near, const lt_path *path,
                             lt_direction direction)
{
    static const lt_term any = {.kind = LT_VARIABLE};
    switch (path->kind) {
    case LT_PATH_LINK: return lt_fanout_expect(facts, near, path->iri, direction);
    case LT_PATH_NEGATED: return lt_fanout_expect(facts, near, NULL, direction);
    case LT_PATH_INVERSE:
        return expect_of_path(facts, near, path->parts, lt_direction_reverse(direction));
    case LT_PATH_REPEAT: {
        double each = expect_of_path(facts, &any, path->parts, direction);
        double reached =
            near->kind == LT_VARIABLE ? each : expect_of_path(facts, near, path->parts, direction);
        double total = reached + (path->min == 0);
        for (int hop = 1; path->max != 1 && hop < REPEAT_HOPS; hop++) {
            reached *= each;
            total += reached;
        }
        return fmin(total, MOST_ENDS);
    }
    case LT_PATH_SEQUENCE:
    case LT_PATH_ALTERNATIVE: break;
    }
    bool sequence = path->kind == LT_PATH_SEQUENCE;
    double total = sequence;
    for (const lt_path *part = path->parts; part; part = part->next) {
        double each = expect_of_path(facts, sequence ? &any : near, part, direction);
        total = fmin(sequence ? total * each : total + each, MOST_ENDS);
    }
    return total;
}

double lt_fanout_expect_path(const lt_graph_facts *facts, const lt_term *near, const lt_path *path,
                             lt_direction direction)
{
    if (!facts->pack || near->kind == LT_VARIABLE)
        return expect_of_path(facts, near, path, direction);
    lt_id start = lt_store_find(facts->pack, near);
    if (start == LT_NO_ID)
        return lt_path_may_be_empty(path);
    lt_reached reached;
    lt_walk_from(&(lt_walk){facts->pack, LT_WALK_WORK}, path, direction, start, &reached);
    return reached.count + reached.unlisted;
}

double lt_fanout_count_predicate(const lt_store *pack, const lt_term *predicate)
{
    lt_quad_pattern pattern = {0};
    if (is_named(predicate) && !(pattern.quad.ids[LT_PREDICATE] = lt_store_find(pack, predicate)))
        return 0;
    lt_cursor triples = lt_cursor_open(pack, &pattern);
    double count = (double)lt_cursor_count(&triples);
    return is_named(predicate) ? count : count / (double)pack->list_lengths[LT_PREDICATES_USED];
}

bool lt_fanout_leads_to_literals(const lt_graph_facts *facts, const lt_term *predicate)
{
    const lt_predicate *known =
        is_named(predicate) ? find_predicate(facts->stats, predicate) : NULL;
    double share = known ? known->sides[LT_OUTGOING].iri_share : LT_UNKNOWN;
    return share >= 0 && share < 0.5;
}
