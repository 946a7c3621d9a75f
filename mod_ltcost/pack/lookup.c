/* A pack as a store. A term's id is its number in the file plus one.
 *
 * Every number from the file is checked before it is used as a place, even in a block whose
 * checksum was right: the file can change after that. */
#include <assert.h>

#include "pack/file.h"
#include "rdf/likeness.h"

typedef struct {
    uint64_t first;
    uint64_t count;
} range;

typedef struct {
    lt_id predicate;
    lt_id far; /* the object of an outgoing link, the subject of an incoming one */
} half_link;

/* A term's row, which the next row follows; or NULL. */
static inline const char *row_of(const lt_pack *pack, lt_id id)
{
    uint64_t size = pack->layout.row_size;
    uint64_t number = id - 1;
    return number < pack->counts.terms ? lt_pack_bytes(pack, LT_PACK_ROWS, number * size, 2 * size)
                                       : NULL;
}

/* The range from a record's field to that of the next record, which must end by `limit`. It is
 * empty without a record. */
static inline range read_range(const lt_pack *pack, const char *record, unsigned size,
                               lt_pack_field field, uint64_t limit)
{
    uint64_t first = record ? lt_pack_field_of(record, field) : 0;
    uint64_t end = record ? lt_pack_field_of(record + size, field) : 0;
    if (first <= end && end <= limit)
        return (range){first, end - first};
    lt_pack_note_damage(pack);
    return (range){0, 0};
}

/* All of a term but its text, or NULL. */
static inline const lt_term *type_in(const lt_pack *pack, const char *row)
{
    if (!row)
        return NULL;
    uint64_t form = lt_pack_field_of(row, pack->layout.form);
    return form < pack->counts.forms || lt_pack_note_damage(pack) ? &pack->forms[form] : NULL;
}

static bool read_term(const lt_store *store, lt_id id, bool with_text, lt_term *term)
{
    const lt_pack *pack = lt_pack_of(store);
    const lt_pack_layout *layout = &pack->layout;
    const char *row = row_of(pack, id);
    const lt_term *type = type_in(pack, row);
    if (!type)
        return false;
    *term = *type;
    if (!with_text)
        return true;
    range text = read_range(pack, row, layout->row_size, layout->text, pack->counts.text_bytes);
    term->text = (lt_str){lt_pack_bytes(pack, LT_PACK_TEXT, text.first, text.count), text.count};
    return term->text.ptr != NULL;
}

/* Terms that are alike are neighbours, and have the same fingerprint. */
static bool is_alone(const lt_store *store, lt_id id)
{
    const lt_pack *pack = lt_pack_of(store);
    const lt_pack_layout *layout = &pack->layout;
    const char *row = row_of(pack, id);
    const lt_term *type = type_in(pack, row);
    if (!type || !lt_term_may_have_twins(type))
        return type != NULL;
    const char *before = row_of(pack, id - 1);
    uint64_t fingerprint = lt_pack_field_of(row, layout->fingerprint);
    return fingerprint != lt_pack_field_of(row + layout->row_size, layout->fingerprint) &&
           (!before || fingerprint != lt_pack_field_of(before, layout->fingerprint));
}

static lt_id_range find_alike(const lt_store *store, const lt_term *term)
{
    const lt_pack *pack = lt_pack_of(store);
    const lt_pack_layout *layout = &pack->layout;
    uint64_t top = lt_pack_hash_top(layout, lt_likeness_hash(term));
    uint64_t width = layout->id.width;
    const char *entry = lt_pack_bytes(pack, LT_PACK_DIRECTORY, (top >> 8) * width, 2 * width);
    range bucket = read_range(pack, entry, layout->id.width, layout->id, pack->counts.terms);
    const char *row = lt_pack_bytes(pack, LT_PACK_ROWS, bucket.first * layout->row_size,
                                    bucket.count * layout->row_size);
    lt_id_range alike = {bucket.first + 1, 0};
    for (uint64_t i = 0; row && i < bucket.count; i++) {
        uint64_t fingerprint = lt_pack_field_of(row + i * layout->row_size, layout->fingerprint);
        alike.first += fingerprint < (top & UINT8_MAX);
        alike.count += fingerprint == (top & UINT8_MAX);
    }
    return alike;
}

static lt_id find(const lt_store *store, const lt_term *term)
{
    if (term->kind != LT_IRI && term->kind != LT_LITERAL)
        return LT_NO_ID;
    lt_id_range alike = find_alike(store, term);
    for (lt_id id = alike.first; id < alike.first + alike.count; id++) {
        lt_term found;
        if (read_term(store, id, true, &found) && lt_term_equal(&found, term))
            return id;
    }
    return LT_NO_ID;
}

/* For damage, both its terms are LT_NO_ID. */
static inline half_link read_link(const lt_pack *pack, lt_direction direction, uint64_t index)
{
    const lt_pack_layout *layout = &pack->layout;
    const char *record = lt_pack_bytes(pack, LT_PACK_OUTGOING + direction,
                                       index * layout->link_size, layout->link_size);
    if (!record)
        return (half_link){0};
    uint64_t predicate = lt_pack_field_of(record, layout->predicate);
    uint64_t far = lt_pack_field_of(record, layout->far);
    if (predicate < pack->counts.predicates && far < pack->counts.terms)
        return (half_link){pack->predicates[predicate] + 1, far + 1};
    lt_pack_note_damage(pack);
    return (half_link){0};
}

/* Negative if the link sorts before all that are wanted, positive if after. */
static inline int compare_link(half_link found, half_link wanted)
{
    if (found.predicate != wanted.predicate)
        return found.predicate < wanted.predicate ? -1 : 1;
    return wanted.far ? (found.far > wanted.far) - (found.far < wanted.far) : 0;
}

/* Bisects for both ends at once: the search for the start also narrows that for the end. */
static range narrow(const lt_pack *pack, lt_direction direction, range links, half_link wanted)
{
    uint64_t first = links.first;
    uint64_t end = first;
    uint64_t beyond = first + links.count;
    for (uint64_t high = beyond; first < high;) {
        uint64_t middle = first + (high - first) / 2;
        int order = compare_link(read_link(pack, direction, middle), wanted);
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
        if (compare_link(read_link(pack, direction, middle), wanted) > 0)
            beyond = middle;
        else
            end = middle + 1;
    }
    return (range){first, end - first};
}

/* With both ends known, a subject has the fewer links to search. */
static void open_cursor(lt_cursor *cursor, const lt_quad_pattern *pattern)
{
    const lt_pack *pack = lt_pack_of(cursor->store);
    const lt_pack_layout *layout = &pack->layout;
    const lt_id *ids = pattern->quad.ids;
    assert(ids[LT_SUBJECT] || ids[LT_OBJECT]);
    lt_direction direction = ids[LT_SUBJECT] ? LT_OUTGOING : LT_INCOMING;
    range links = read_range(pack, row_of(pack, ids[lt_near_place(direction)]), layout->row_size,
                             layout->links[direction], pack->counts.triples);
    if (ids[LT_PREDICATE])
        links = narrow(pack, direction, links,
                       (half_link){ids[LT_PREDICATE], ids[lt_far_place(direction)]});
    cursor->direction = direction;
    cursor->next = links.first;
    cursor->end = links.first + links.count;
}

static size_t read_quads(lt_cursor *cursor, lt_quad *quads, size_t most)
{
    const lt_pack *pack = lt_pack_of(cursor->store);
    const char *rows = pack->bytes + pack->layout.starts[LT_PACK_ROWS];
    lt_place far = lt_far_place(cursor->direction);
    lt_id wanted = cursor->wanted.ids[far];
    size_t count = 0;
    for (size_t i = 0; i < most; i++) {
        half_link found = read_link(pack, cursor->direction, cursor->next++);
        if (!found.far || (wanted && found.far != wanted))
            continue;
        /* The far term's row is nearly always wanted next. This hint never reads from the disk. */
        __builtin_prefetch(rows + (found.far - 1) * pack->layout.row_size);
        quads[count] = cursor->wanted;
        quads[count].ids[LT_PREDICATE] = found.predicate;
        quads[count++].ids[far] = found.far;
    }
    return count;
}

/* Blank nodes are not told apart: it is true of all if a skipped line had any. */
static bool is_incomplete(const lt_store *store, const lt_term *term)
{
    const lt_pack *pack = lt_pack_of(store);
    if (pack->gap_flags & LT_GAP_ANY_TERM)
        return true;
    if (term->kind == LT_BLANK)
        return pack->gap_flags & LT_GAP_ANY_BLANK;
    if (term->kind == LT_LITERAL && (pack->gap_flags & LT_GAP_ANY_LITERAL))
        return true;
    if (term->kind == LT_IRI && term->text.len > LT_LONGEST_SURE_IRI)
        return true; /* it may be what the store has made of a longer one */
    uint64_t wanted = lt_likeness_hash(term);
    for (uint64_t low = 0, high = pack->counts.gaps; low < high;) {
        uint64_t middle = low + (high - low) / 2;
        uint64_t hash;
        const char *entry = lt_pack_bytes(pack, LT_PACK_GAPS, middle * sizeof hash, sizeof hash);
        if (!entry)
            return true;
        memcpy(&hash, entry, sizeof hash);
        if (hash == wanted)
            return true;
        if (hash < wanted)
            low = middle + 1;
        else
            high = middle;
    }
    return false;
}

const lt_store_methods lt_pack_methods = {.find = find,
                                          .term = read_term,
                                          .open = open_cursor,
                                          .read = read_quads,
                                          .find_alike = find_alike,
                                          .is_alone = is_alone,
                                          .is_incomplete = is_incomplete,
                                          .is_sound = lt_pack_is_sound,
                                          .damage_is_news = lt_pack_damage_is_news};
