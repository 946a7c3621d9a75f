/* Look-ups. Every number from the file is checked before it is used as a place, even in a block
 * whose checksum was right: the file can change after that. */
#include "pack/file.h"
#include "rdf/likeness.h"

static const lt_pack_range nothing = {0, 0};
static const lt_pack_link no_link = {LT_NOT_IN_PACK, LT_NOT_IN_PACK};

/* A term's row, which the next row follows; or NULL. */
static inline const char *row_of(const lt_pack *pack, lt_pack_id id)
{
    uint64_t size = pack->layout.row_size;
    return id < pack->counts.terms ? lt_pack_bytes(pack, LT_PACK_ROWS, id * size, 2 * size) : NULL;
}

/* The range from a record's field to that of the next record, which must end by `limit`. */
static inline bool read_range(const lt_pack *pack, const char *record, unsigned size,
                              lt_pack_field field, uint64_t limit, lt_pack_range *range)
{
    uint64_t first = lt_pack_field_of(record, field);
    uint64_t end = lt_pack_field_of(record + size, field);
    if (first > end || end > limit)
        return lt_pack_note_damage(pack);
    *range = (lt_pack_range){first, end - first};
    return true;
}

static inline const lt_term *type_in(const lt_pack *pack, const char *row)
{
    uint64_t form = lt_pack_field_of(row, pack->layout.form);
    return form < pack->counts.forms || lt_pack_note_damage(pack) ? &pack->forms[form] : NULL;
}

const lt_term *lt_pack_type(const lt_pack *pack, lt_pack_id id)
{
    const char *row = row_of(pack, id);
    return row ? type_in(pack, row) : NULL;
}

bool lt_pack_term(const lt_pack *pack, lt_pack_id id, lt_term *term)
{
    const lt_pack_layout *layout = &pack->layout;
    const char *row = row_of(pack, id);
    lt_pack_range text = nothing;
    if (!row ||
        !read_range(pack, row, layout->row_size, layout->text, pack->counts.text_bytes, &text))
        return false;
    const lt_term *type = type_in(pack, row);
    const char *bytes = lt_pack_bytes(pack, LT_PACK_TEXT, text.first, text.count);
    if (!type || !bytes)
        return false;
    *term = *type;
    term->text = (lt_str){bytes, text.count};
    return true;
}

bool lt_pack_is_alone(const lt_pack *pack, lt_pack_id id)
{
    const lt_pack_layout *layout = &pack->layout;
    const char *row = row_of(pack, id);
    const lt_term *type = row ? type_in(pack, row) : NULL;
    if (!type || !lt_term_may_have_twins(type))
        return type != NULL;
    const char *before = id ? row_of(pack, id - 1) : NULL;
    uint64_t fingerprint = lt_pack_field_of(row, layout->fingerprint);
    return fingerprint != lt_pack_field_of(row + layout->row_size, layout->fingerprint) &&
           (!before || fingerprint != lt_pack_field_of(before, layout->fingerprint));
}

lt_pack_range lt_pack_find_alike(const lt_pack *pack, const lt_term *term)
{
    const lt_pack_layout *layout = &pack->layout;
    uint64_t top = lt_pack_hash_top(layout, lt_likeness_hash(term));
    uint64_t width = layout->id.width;
    const char *entry = lt_pack_bytes(pack, LT_PACK_DIRECTORY, (top >> 8) * width, 2 * width);
    lt_pack_range bucket = nothing;
    if (!entry ||
        !read_range(pack, entry, layout->id.width, layout->id, pack->counts.terms, &bucket))
        return nothing;
    const char *row = lt_pack_bytes(pack, LT_PACK_ROWS, bucket.first * layout->row_size,
                                    bucket.count * layout->row_size);
    if (!row)
        return nothing;
    lt_pack_range alike = {bucket.first, 0};
    for (uint64_t i = 0; i < bucket.count; i++, row += layout->row_size) {
        uint64_t fingerprint = lt_pack_field_of(row, layout->fingerprint);
        alike.first += fingerprint < (top & UINT8_MAX);
        alike.count += fingerprint == (top & UINT8_MAX);
    }
    return alike;
}

lt_pack_id lt_pack_find(const lt_pack *pack, const lt_term *term)
{
    if (term->kind != LT_IRI && term->kind != LT_LITERAL)
        return LT_NOT_IN_PACK;
    lt_pack_range alike = lt_pack_find_alike(pack, term);
    for (lt_pack_id id = alike.first; id < alike.first + alike.count; id++) {
        lt_term found;
        if (lt_pack_term(pack, id, &found) && lt_term_equal(&found, term))
            return id;
    }
    return LT_NOT_IN_PACK;
}

static inline lt_pack_link read_link(const lt_pack *pack, lt_direction direction, uint64_t index)
{
    const lt_pack_layout *layout = &pack->layout;
    const char *link = lt_pack_bytes(pack, LT_PACK_OUTGOING + direction, index * layout->link_size,
                                     layout->link_size);
    if (!link)
        return no_link;
    uint64_t predicate = lt_pack_field_of(link, layout->predicate);
    lt_pack_id far = lt_pack_field_of(link, layout->far);
    if (predicate >= pack->counts.predicates || far >= pack->counts.terms) {
        lt_pack_note_damage(pack);
        return no_link;
    }
    return (lt_pack_link){pack->predicates[predicate], far};
}

lt_pack_link lt_pack_link_at(const lt_pack *pack, lt_direction direction, uint64_t index)
{
    lt_pack_link link = index < pack->counts.triples ? read_link(pack, direction, index) : no_link;
    /* The far term's row is nearly always wanted next. This hint never reads from the disk. */
    if (link.far != LT_NOT_IN_PACK)
        __builtin_prefetch(pack->bytes + pack->layout.starts[LT_PACK_ROWS] +
                           link.far * pack->layout.row_size);
    return link;
}

/* Negative if the link sorts before all that are wanted, positive if after. */
static inline int compare_link(lt_pack_link link, lt_pack_link wanted)
{
    if (link.predicate != wanted.predicate)
        return link.predicate < wanted.predicate ? -1 : 1;
    if (wanted.far == LT_NOT_IN_PACK)
        return 0;
    return (link.far > wanted.far) - (link.far < wanted.far);
}

/* Bisects for both ends at once: the search for the start also narrows that for the end. */
static lt_pack_range narrow(const lt_pack *pack, lt_direction direction, lt_pack_range links,
                            lt_pack_link wanted)
{
    uint64_t first = links.first;
    uint64_t end = first;
    uint64_t beyond = first + links.count;
    for (uint64_t high = beyond; first < high;) {
        uint64_t middle = first + (high - first) / 2;
        lt_pack_link link = read_link(pack, direction, middle);
        if (link.far == LT_NOT_IN_PACK)
            return nothing;
        int order = compare_link(link, wanted);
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
        lt_pack_link link = read_link(pack, direction, middle);
        if (link.far == LT_NOT_IN_PACK)
            return nothing;
        if (compare_link(link, wanted) > 0)
            beyond = middle;
        else
            end = middle + 1;
    }
    return (lt_pack_range){first, end - first};
}

lt_pack_range lt_pack_find_links(const lt_pack *pack, lt_direction direction, lt_pack_id near,
                                 lt_pack_link wanted)
{
    const lt_pack_layout *layout = &pack->layout;
    const char *row = row_of(pack, near);
    lt_pack_range links = nothing;
    if (!row || !read_range(pack, row, layout->row_size, layout->links[direction],
                            pack->counts.triples, &links))
        return nothing;
    return wanted.predicate == LT_NOT_IN_PACK ? links : narrow(pack, direction, links, wanted);
}

bool lt_pack_is_incomplete(const lt_pack *pack, const lt_term *term)
{
    if (!pack->summary.has_gaps)
        return false;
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
