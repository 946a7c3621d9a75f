/* A pack's cursors. One that names an end of its triples runs over that term's links. Any other
 * runs over the uses of predicates, each of which points to an outgoing link. */
#include <assert.h>

#include "pack/file.h"

typedef struct {
    lt_id predicate;
    lt_id far; /* the object of an outgoing link, the subject of an incoming one */
} half_link;

static bool names_an_end(const lt_quad *wanted)
{
    return wanted->ids[LT_SUBJECT] || wanted->ids[LT_OBJECT];
}

/* NULL for damage. */
static inline const char *link_at(const lt_pack *pack, lt_direction direction, uint64_t index)
{
    uint64_t size = pack->layout.link_size;
    return lt_pack_bytes(pack, LT_PACK_OUTGOING + direction, index * size, size);
}

/* For damage, both its terms are LT_NO_ID. */
static inline half_link read_link(const lt_pack *pack, const char *record)
{
    if (!record)
        return (half_link){0};
    uint64_t predicate = lt_pack_field_of(record, pack->layout.predicate);
    uint64_t far = lt_pack_field_of(record, pack->layout.far);
    if (predicate < pack->counts.predicates && far < pack->counts.terms)
        return (half_link){pack->predicates[predicate], far + 1};
    lt_pack_note_damage(pack);
    return (half_link){0};
}

/* False for damage. */
static inline bool read_graph(const lt_pack *pack, const char *record, lt_id *graph)
{
    const lt_pack_layout *layout = &pack->layout;
    *graph = pack->only_graph;
    uint64_t rank = lt_pack_field_of(record, layout->graph);
    if (!layout->graph.width || rank < layout->first_named)
        return true;
    *graph = lt_pack_id_in(pack, lt_pack_listed_entry(pack, LT_GRAPHS, rank - layout->first_named));
    return *graph != LT_NO_ID;
}

/* Negative if the link sorts before all that are wanted, positive if after. */
static inline int compare_link(half_link found, half_link wanted)
{
    if (found.predicate != wanted.predicate)
        return found.predicate < wanted.predicate ? -1 : 1;
    return wanted.far ? (found.far > wanted.far) - (found.far < wanted.far) : 0;
}

/* Bisects for both ends at once: the search for the start also narrows that for the end. */
static lt_pack_range narrow(const lt_pack *pack, lt_direction direction, lt_pack_range links,
                            half_link wanted)
{
    uint64_t first = links.first;
    uint64_t end = first;
    uint64_t beyond = first + links.count;
    for (uint64_t high = beyond; first < high;) {
        uint64_t middle = first + (high - first) / 2;
        int order = compare_link(read_link(pack, link_at(pack, direction, middle)), wanted);
        if (order < 0)
            first = middle + 1;
        else
            high = middle;
        if (order > 0)
            beyond = middle;
        else
            end = LT_MAX(end, middle + 1);
    }
    while (end < beyond) {
        uint64_t middle = end + (beyond - end) / 2;
        if (compare_link(read_link(pack, link_at(pack, direction, middle)), wanted) > 0)
            beyond = middle;
        else
            end = middle + 1;
    }
    return (lt_pack_range){first, end - first};
}

static lt_pack_range find_links(const lt_pack *pack, lt_direction direction, const lt_id *ids)
{
    const lt_pack_layout *layout = &pack->layout;
    const char *row = lt_pack_row(pack, ids[lt_near_place(direction)]);
    lt_pack_range links =
        lt_pack_range_of(pack, row, layout->row_size, layout->links[direction], pack->counts.quads);
    half_link wanted = {ids[LT_PREDICATE], ids[lt_far_place(direction)]};
    return wanted.predicate ? narrow(pack, direction, links, wanted) : links;
}

static lt_pack_range find_uses(const lt_pack *pack, lt_id predicate)
{
    assert(pack->layout.use_size);
    if (!predicate)
        return (lt_pack_range){0, pack->counts.quads};
    for (uint64_t low = 0, high = pack->counts.predicates; low < high;) {
        uint64_t middle = low + (high - low) / 2;
        const uint64_t *first = &pack->first_uses[middle];
        if (pack->predicates[middle] == predicate)
            return (lt_pack_range){first[0], first[1] - first[0]};
        if (pack->predicates[middle] < predicate)
            low = middle + 1;
        else
            high = middle;
    }
    return (lt_pack_range){0, 0};
}

/* With both ends known, a subject has the fewer links to search. */
void lt_pack_open_cursor(lt_cursor *cursor, const lt_quad_pattern *pattern)
{
    const lt_pack *pack = lt_pack_of(cursor->store);
    const lt_id *ids = pattern->quad.ids;
    cursor->direction = ids[LT_OBJECT] && !ids[LT_SUBJECT] ? LT_INCOMING : LT_OUTGOING;
    lt_pack_range found = names_an_end(&pattern->quad) ? find_links(pack, cursor->direction, ids)
                                                       : find_uses(pack, ids[LT_PREDICATE]);
    cursor->next = found.first;
    cursor->end = found.first + found.count;
}

/* Gives the link that a use points to, and its subject. NULL for damage. */
static inline const char *follow_use(const lt_pack *pack, uint64_t index, lt_id *subject)
{
    uint64_t size = pack->layout.use_size;
    const char *use = lt_pack_bytes(pack, LT_PACK_USES, index * size, size);
    *subject = lt_pack_id_in(pack, use);
    if (!*subject)
        return NULL;
    uint64_t link = lt_pack_field_of(use, pack->layout.used_link);
    return link < pack->counts.quads || lt_pack_note_damage(pack) ? link_at(pack, LT_OUTGOING, link)
                                                                  : NULL;
}

size_t lt_pack_read_quads(lt_cursor *cursor, lt_quad *quads, size_t most)
{
    const lt_pack *pack = lt_pack_of(cursor->store);
    const char *rows = pack->bytes + pack->layout.starts[LT_PACK_ROWS];
    const lt_quad wanted = cursor->wanted;
    bool by_term = names_an_end(&wanted);
    lt_place far = lt_far_place(cursor->direction);
    size_t count = 0;
    for (size_t i = 0; i < most; i++, cursor->next++) {
        quads[count] = wanted;
        lt_id *ids = quads[count].ids;
        const char *record = by_term ? link_at(pack, cursor->direction, cursor->next)
                                     : follow_use(pack, cursor->next, &ids[LT_SUBJECT]);
        half_link found = read_link(pack, record);
        if (!found.far || (wanted.ids[far] && found.far != wanted.ids[far]))
            continue;
        /* The far term's row is nearly always wanted next. This hint never reads from the disk. */
        __builtin_prefetch(rows + (found.far - 1) * pack->layout.row_size);
        ids[LT_PREDICATE] = found.predicate;
        ids[far] = found.far;
        count += read_graph(pack, record, &ids[LT_IN_GRAPH]) &&
                 (!wanted.ids[LT_IN_GRAPH] || ids[LT_IN_GRAPH] == wanted.ids[LT_IN_GRAPH]);
    }
    return count;
}
