#include "documents/pack_names.h"

#include <stdlib.h>

#include "base/escape.h"

typedef struct {
    uint64_t hash; /* of its document's name */
    lt_id id;
} named_iri;

struct lt_pack_names {
    const lt_store *pack;
    named_iri *iris; /* those that differ from their names, by hash */
    size_t count;
    bool encoded_slash;
};

/* It lasts until the buffer is used again. */
static lt_str name_of(lt_buf *buffer, lt_str iri)
{
    buffer->len = 0;
    lt_unescape_url(buffer, lt_str_cut(&iri, '#'), false);
    return lt_buf_str(buffer);
}

static bool needs_index(const lt_store *pack, lt_id id, lt_term *term)
{
    return lt_store_term(pack, id, term) && term->kind == LT_IRI &&
           (lt_str_has(term->text, '#') || lt_str_has(term->text, '%'));
}

static int compare_hashes(const void *a, const void *b)
{
    uint64_t left = ((const named_iri *)a)->hash;
    uint64_t right = ((const named_iri *)b)->hash;
    return (left > right) - (left < right);
}

const lt_pack_names *lt_pack_names_index(apr_pool_t *pool, const lt_store *pack)
{
    uint64_t terms = pack->last_id;
    lt_term term;
    size_t room = 0;
    for (lt_id id = 1; id <= terms; id++)
        room += needs_index(pack, id, &term);

    lt_pack_names *names = LT_NEW(pool, lt_pack_names);
    *names =
        (lt_pack_names){.pack = pack, .iris = apr_palloc(pool, (room + 1) * sizeof(named_iri))};
    lt_buf buffer = lt_buf_make(pool, LT_NO_LIMIT);
    for (lt_id id = 1; id <= terms && names->count < room; id++) {
        if (!needs_index(pack, id, &term))
            continue;
        names->iris[names->count++] = (named_iri){lt_str_hash(name_of(&buffer, term.text), 0), id};
        names->encoded_slash |=
            lt_str_find(term.text, LT_STR("%2F")) || lt_str_find(term.text, LT_STR("%2f"));
    }
    qsort(names->iris, names->count, sizeof(named_iri), compare_hashes);
    return names;
}

static size_t first_with_hash(const lt_pack_names *names, uint64_t hash)
{
    size_t low = 0;
    size_t high = names->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (names->iris[middle].hash < hash)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

void lt_pack_names_find(const lt_pack_names *names, lt_str iri, apr_array_header_t *ids)
{
    lt_buf wanted = lt_buf_make(ids->pool, LT_NO_LIMIT);
    lt_buf other = lt_buf_make(ids->pool, LT_NO_LIMIT);
    lt_term name = lt_term_iri(name_of(&wanted, iri));
    /* An IRI with one of these is not its own name, or else it is in the index too. */
    bool may_be_plain = !lt_str_has(name.text, '#') && !lt_str_has(name.text, '%');
    lt_id plain = may_be_plain ? lt_store_find(names->pack, &name) : LT_NO_ID;
    if (plain != LT_NO_ID)
        APR_ARRAY_PUSH(ids, lt_id) = plain;

    uint64_t hash = lt_str_hash(name.text, 0);
    for (size_t i = first_with_hash(names, hash); i < names->count && names->iris[i].hash == hash;
         i++) {
        lt_term term;
        if (lt_store_term(names->pack, names->iris[i].id, &term) &&
            lt_str_equal(name_of(&other, term.text), name.text))
            APR_ARRAY_PUSH(ids, lt_id) = names->iris[i].id;
    }
}

bool lt_pack_names_have_encoded_slash(const lt_pack_names *names)
{
    return names->encoded_slash;
}
