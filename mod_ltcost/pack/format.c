#include "pack/format.h"

static const char part_ids[LT_PACK_PART_COUNT][sizeof(((lt_pack_place *)0)->id)] = {
    [LT_PACK_TEXT] = "text",     [LT_PACK_OUTGOING] = "out",     [LT_PACK_INCOMING] = "in",
    [LT_PACK_ROWS] = "rows",     [LT_PACK_DIRECTORY] = "dir",    [LT_PACK_USES] = "uses",
    [LT_PACK_GRAPHS] = "graphs", [LT_PACK_PREDICATES] = "preds", [LT_PACK_CLASSES] = "classes",
    [LT_PACK_FORMS] = "forms",   [LT_PACK_GAPS] = "gaps",        [LT_PACK_STATISTICS] = "stats",
    [LT_PACK_CHECKSUMS] = "sums"};

/* Appends a field that holds numbers up to `most` to a record of `*size` bytes. */
static lt_pack_field add_field(unsigned *size, uint64_t most)
{
    lt_pack_field field = {.at = *size, .width = 1, .mask = UINT8_MAX};
    for (; field.mask < most; field.width++)
        field.mask = field.mask << 8 | UINT8_MAX;
    *size += field.width;
    return field;
}

static void add_fields(lt_pack_layout *layout, const lt_pack_header *header)
{
    const lt_pack_counts *counts = &header->counts;
    layout->id = add_field(&layout->listed_size, counts->terms);
    layout->fingerprint = add_field(&layout->row_size, UINT8_MAX);
    layout->form = add_field(&layout->row_size, counts->forms);
    layout->text = add_field(&layout->row_size, counts->text_bytes);
    layout->links[LT_OUTGOING] = add_field(&layout->row_size, counts->quads);
    layout->links[LT_INCOMING] = add_field(&layout->row_size, counts->quads);
    layout->far = add_field(&layout->link_size, counts->terms);
    layout->predicate = add_field(&layout->link_size, counts->predicates);
    layout->first_named = counts->unnamed_quads || !counts->graphs;
    if (header->version == 1)
        return;
    if (layout->first_named + counts->graphs > 1)
        layout->graph = add_field(&layout->link_size, counts->graphs);
    layout->use_size = layout->id.width;
    layout->used_link = add_field(&layout->use_size, counts->quads);
    layout->listed_quads = add_field(&layout->listed_size, counts->quads);
    layout->has_twins = add_field(&layout->listed_size, 1);
}

static void place_checksums(lt_pack_layout *layout, uint64_t start)
{
    layout->starts[LT_PACK_CHECKSUMS] = start;
    layout->sizes[LT_PACK_CHECKSUMS] = (start - 1) / LT_PACK_BLOCK * sizeof(uint64_t);
    layout->file_size = start + layout->sizes[LT_PACK_CHECKSUMS];
}

lt_pack_layout lt_pack_lay_out(const lt_pack_header *header)
{
    const lt_pack_counts *counts = &header->counts;
    lt_pack_layout layout = {0};
    while (counts->terms >> layout.directory_bits >= LT_PACK_TERMS_PER_BUCKET)
        layout.directory_bits++;
    add_fields(&layout, header);

    uint64_t *sizes = layout.sizes;
    sizes[LT_PACK_TEXT] = counts->text_bytes;
    sizes[LT_PACK_OUTGOING] = counts->quads * layout.link_size;
    sizes[LT_PACK_INCOMING] = counts->quads * layout.link_size;
    sizes[LT_PACK_ROWS] = (counts->terms + 1) * layout.row_size;
    sizes[LT_PACK_DIRECTORY] = (((uint64_t)1 << layout.directory_bits) + 1) * layout.id.width;
    sizes[LT_PACK_USES] = counts->quads * layout.use_size;
    sizes[LT_PACK_GRAPHS] = counts->graphs * layout.listed_size;
    sizes[LT_PACK_PREDICATES] = counts->predicates * layout.listed_size;
    sizes[LT_PACK_CLASSES] = counts->classes * layout.listed_size;
    sizes[LT_PACK_FORMS] = counts->form_bytes;
    sizes[LT_PACK_GAPS] = counts->gaps * sizeof(uint64_t);
    sizes[LT_PACK_STATISTICS] = counts->statistics_bytes;
    uint64_t at = LT_PACK_BLOCK;
    for (lt_pack_part part = 0; part < LT_PACK_CHECKSUMS; at += sizes[part++])
        layout.starts[part] = at;
    place_checksums(&layout, at);
    return layout;
}

void lt_pack_write_contents(lt_pack_header *header)
{
    lt_pack_layout layout = lt_pack_lay_out(header);
    header->part_count = LT_PACK_PART_COUNT;
    for (lt_pack_part part = 0; part < LT_PACK_PART_COUNT; part++) {
        lt_pack_place *place = &header->contents[part];
        memcpy(place->id, part_ids[part], sizeof place->id);
        place->start = layout.starts[part];
        place->size = layout.sizes[part];
    }
}

static const lt_pack_place *find_place(const lt_pack_header *header, lt_pack_part part)
{
    for (uint32_t i = 0; i < header->part_count; i++)
        if (memcmp(header->contents[i].id, part_ids[part], sizeof part_ids[part]) == 0)
            return &header->contents[i];
    return NULL;
}

/* Each part must have the size that the counts give it, and lie where checksums cover it. */
static bool follow_contents(const lt_pack_header *header, lt_pack_layout *layout)
{
    const lt_pack_place *checksums = find_place(header, LT_PACK_CHECKSUMS);
    if (!checksums || checksums->start > INT64_MAX)
        return false;
    place_checksums(layout, checksums->start);
    for (lt_pack_part part = 0; part < LT_PACK_CHECKSUMS; part++) {
        const lt_pack_place *place = find_place(header, part);
        if (!place || place->size != layout->sizes[part] || place->start < LT_PACK_BLOCK ||
            place->start > checksums->start || place->size > checksums->start - place->start)
            return false;
        layout->starts[part] = place->start;
    }
    return checksums->size == layout->sizes[LT_PACK_CHECKSUMS];
}

bool lt_pack_read_layout(const lt_pack_header *header, lt_pack_layout *layout)
{
    const lt_pack_counts *c = &header->counts;
    uint64_t since_1 = c->triples | c->graphs | c->classes | c->unnamed_quads;
    uint64_t all = c->terms | c->quads | c->predicates | c->forms | c->gaps | c->text_bytes |
                   c->form_bytes | c->statistics_bytes | since_1;
    if (all >> LT_PACK_MAX_BITS || c->forms < LT_FIRST_LISTED_FORM ||
        c->forms - LT_FIRST_LISTED_FORM > c->form_bytes / sizeof(uint64_t))
        return false;
    *layout = lt_pack_lay_out(header);
    if (header->version == 1)
        return !since_1 && header->coverage == LT_GRAPHS_UNKNOWN;
    return header->version == LT_PACK_VERSION && header->coverage != LT_GRAPHS_UNKNOWN &&
           header->coverage <= LT_GRAPHS_ALL && header->part_count <= LT_PACK_MAX_PARTS &&
           follow_contents(header, layout);
}

lt_pack_summary lt_pack_summarise(const lt_pack_header *header, const char *name)
{
    const lt_pack_counts *counts = &header->counts;
    return (lt_pack_summary){.name = name,
                             .identity = header->identity,
                             .terms = counts->terms,
                             .triples = header->version == 1 ? counts->quads : counts->triples,
                             .quads = counts->quads,
                             .graphs = counts->graphs,
                             .has_gaps = header->gap_flags || counts->gaps};
}
