/* A pack as a store: its dictionary, its lists and its gaps. */
#include "pack/file.h"
#include "rdf/likeness.h"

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
    const char *row = lt_pack_row(pack, id);
    const lt_term *type = type_in(pack, row);
    if (!type)
        return false;
    *term = *type;
    if (!with_text)
        return true;
    lt_pack_range text =
        lt_pack_range_of(pack, row, layout->row_size, layout->text, pack->counts.text_bytes);
    term->text = (lt_str){lt_pack_bytes(pack, LT_PACK_TEXT, text.first, text.count), text.count};
    return term->text.ptr != NULL;
}

/* Terms that are alike are neighbours, and have the same fingerprint. */
static bool is_alone(const lt_store *store, lt_id id)
{
    const lt_pack *pack = lt_pack_of(store);
    const lt_pack_layout *layout = &pack->layout;
    const char *row = lt_pack_row(pack, id);
    const lt_term *type = type_in(pack, row);
    if (!type || !lt_term_may_have_twins(type))
        return type != NULL;
    const char *before = lt_pack_row(pack, id - 1);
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
    lt_pack_range bucket =
        lt_pack_range_of(pack, entry, layout->id.width, layout->id, pack->counts.terms);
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

lt_listed lt_pack_listed(const lt_store *store, lt_list list, uint64_t index)
{
    const lt_pack *pack = lt_pack_of(store);
    const lt_pack_layout *layout = &pack->layout;
    const char *entry = lt_pack_listed_entry(pack, list, index);
    lt_id id = lt_pack_id_in(pack, entry);
    if (!id)
        return (lt_listed){0};
    return (lt_listed){.id = id,
                       .quads = lt_pack_field_of(entry, layout->listed_quads),
                       .has_twins = lt_pack_field_of(entry, layout->has_twins)};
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
                                          .open = lt_pack_open_cursor,
                                          .read = lt_pack_read_quads,
                                          .find_alike = find_alike,
                                          .is_alone = is_alone,
                                          .is_incomplete = is_incomplete,
                                          .is_sound = lt_pack_is_sound,
                                          .damage_is_news = lt_pack_damage_is_news,
                                          .listed = lt_pack_listed};
