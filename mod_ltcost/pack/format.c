#include "pack/format.h"

/* Appends a field that holds numbers up to `most` to a record of `*size` bytes. */
static lt_pack_field add_field(unsigned *size, uint64_t most)
{
    lt_pack_field field = {.at = *size, .width = 1, .mask = UINT8_MAX};
    for (; field.mask < most; field.width++)
        field.mask = field.mask << 8 | UINT8_MAX;
    *size += field.width;
    return field;
}

lt_pack_layout lt_pack_lay_out(const lt_pack_counts *counts)
{
    lt_pack_layout layout = {.id = add_field(&(unsigned){0}, counts->terms)};
    while (counts->terms >> layout.directory_bits >= LT_PACK_TERMS_PER_BUCKET)
        layout.directory_bits++;
    layout.fingerprint = add_field(&layout.row_size, UINT8_MAX);
    layout.form = add_field(&layout.row_size, counts->forms);
    layout.text = add_field(&layout.row_size, counts->text_bytes);
    layout.links[LT_OUTGOING] = add_field(&layout.row_size, counts->triples);
    layout.links[LT_INCOMING] = add_field(&layout.row_size, counts->triples);
    layout.far = add_field(&layout.link_size, counts->terms);
    layout.predicate = add_field(&layout.link_size, counts->predicates);

    const uint64_t sizes[LT_PACK_CHECKSUMS] = {
        [LT_PACK_TEXT] = counts->text_bytes,
        [LT_PACK_OUTGOING] = counts->triples * layout.link_size,
        [LT_PACK_INCOMING] = counts->triples * layout.link_size,
        [LT_PACK_ROWS] = (counts->terms + 1) * layout.row_size,
        [LT_PACK_DIRECTORY] = (((uint64_t)1 << layout.directory_bits) + 1) * layout.id.width,
        [LT_PACK_PREDICATES] = counts->predicates * layout.id.width,
        [LT_PACK_FORMS] = counts->form_bytes,
        [LT_PACK_GAPS] = counts->gaps * sizeof(uint64_t),
        [LT_PACK_STATISTICS] = counts->statistics_bytes};
    layout.starts[0] = LT_PACK_BLOCK;
    for (int i = 0; i < LT_PACK_CHECKSUMS; i++)
        layout.starts[i + 1] = layout.starts[i] + sizes[i];
    uint64_t checked = layout.starts[LT_PACK_CHECKSUMS];
    layout.starts[LT_PACK_END] = checked + (checked - 1) / LT_PACK_BLOCK * sizeof(uint64_t);
    return layout;
}
