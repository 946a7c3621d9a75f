/* Takes the quads of the dumps, and hands their terms and keys to the sorters. */
#include <apr_lib.h>

#include "pack/builder.h"
#include "rdf/label.h"
#include "rdf/likeness.h"

enum {
    RECENT_TERMS = 1 << 14,
    RECENT_BYTES = 127,
    LONG_TEXT_BYTES = 4096,
    GAP_SORT_BYTES = 4 * 1024 * 1024,
};

/* The scopes of the builder's map. */
enum { PREDICATE, DATATYPE, LANGUAGE, GRAPH };

struct lt_recent_term {
    uint8_t len;
    char record[RECENT_BYTES];
};

static lt_listed_form *add_form(lt_pack_builder *b, uint64_t seed)
{
    lt_listed_form *form = LT_NEW(b->pool, lt_listed_form);
    form->number = (uint32_t)b->forms->nelts;
    form->seed = seed;
    APR_ARRAY_PUSH(b->forms, lt_listed_form *) = form;
    return form;
}

static const lt_listed_form *find_form(lt_pack_builder *b, const lt_term *term)
{
    if (term->kind != LT_LITERAL)
        return lt_pack_builder_form(b, term->kind == LT_IRI ? LT_FORM_IRI : LT_FORM_BLANK);
    int scope = term->language.len ? LANGUAGE : DATATYPE;
    lt_str name = scope == LANGUAGE ? term->language : term->datatype;
    if (!name.len)
        return lt_pack_builder_form(b, LT_FORM_SIMPLE);
    lt_map_entry *entry = lt_map_put(&b->listed, scope, name);
    if (!entry->value) {
        entry->key = lt_str_copy(b->pool, name);
        char *folded = lt_str_dup(b->pool, name);
        for (size_t i = 0; scope == LANGUAGE && i < name.len; i++)
            folded[i] = (char)apr_tolower(folded[i]);
        uint64_t seed = lt_str_hash((lt_str){folded, name.len}, 0);
        lt_listed_form *form = add_form(b, scope == LANGUAGE ? ~seed : seed);
        *(scope == LANGUAGE ? &form->language : &form->datatype) = entry->key;
        entry->value = form;
    }
    return entry->value;
}

static void add_to_list(lt_term_list *list, lt_listed_term *term)
{
    term->number = (uint32_t)list->numbered->nelts;
    APR_ARRAY_PUSH(list->numbered, lt_listed_term *) = term;
}

static lt_listed_predicate *find_predicate(lt_pack_builder *b, lt_str iri)
{
    lt_map_entry *entry = lt_map_put(&b->listed, PREDICATE, iri);
    if (!entry->value) {
        lt_listed_predicate *predicate = LT_NEW(b->pool, lt_listed_predicate);
        predicate->iri = entry->key = lt_str_copy(b->pool, iri);
        add_to_list(&b->predicates, &predicate->listed);
        entry->value = predicate;
    }
    return entry->value;
}

lt_pack_builder *lt_pack_builder_make(apr_pool_t *pool, const lt_pack_recipe *recipe)
{
    lt_pack_builder *b = LT_NEW(pool, lt_pack_builder);
    b->pool = pool;
    b->recipe = *recipe;
    b->header.version = LT_PACK_VERSION;
    b->header.coverage = recipe->is_whole_store ? LT_GRAPHS_ALL : LT_GRAPHS_OF_DUMPS;
    apr_pool_create(&b->collecting, pool);
    b->terms = lt_sorter_make(b->collecting, recipe->sort_bytes);
    b->quads = lt_sorter_make(b->collecting, recipe->sort_bytes);
    b->recent = LT_NEW_ARRAY(b->collecting, struct lt_recent_term, RECENT_TERMS);
    b->record = lt_buf_make(b->collecting, LT_NO_LIMIT);
    b->gaps = lt_sorter_make(pool, LT_MIN(recipe->sort_bytes, GAP_SORT_BYTES));
    b->listed = lt_map_make(pool);
    b->predicates.numbered = apr_array_make(pool, 64, sizeof(lt_listed_term *));
    b->graphs.numbered = apr_array_make(pool, 64, sizeof(lt_listed_term *));
    b->forms = apr_array_make(pool, 16, sizeof(lt_listed_form *));
    /* An IRI's seed is 0, as lt_observed_link promises; none is the seed of the likeness too. */
    for (uint64_t form = 0; form < LT_FIRST_LISTED_FORM; form++)
        add_form(b, form == LT_FORM_IRI ? 0 : ~form);
    find_predicate(b, LT_STR(LT_RDF "type"));
    add_to_list(&b->graphs, LT_NEW(pool, lt_listed_term));
    return b;
}

/* Adds to the record where the text can be found. */
static apr_status_t set_aside(lt_pack_builder *b, lt_str text, lt_error *error)
{
    if (!b->long_texts)
        LT_TRY(lt_scratch_open(&b->long_texts, b->collecting, error));
    apr_status_t status = apr_file_write_full(b->long_texts, text.ptr, text.len, NULL);
    if (status == APR_SUCCESS)
        status = apr_file_flush(b->long_texts);
    if (status != APR_SUCCESS)
        return LT_FAIL_SCRATCH(error, status);
    lt_buf_add_bytes(&b->record, &(lt_long_text){b->long_text_bytes, text.len},
                     sizeof(lt_long_text));
    b->long_text_bytes += text.len;
    return APR_SUCCESS;
}

static lt_term_key key_of(const lt_term *term, const lt_listed_form *form, unsigned dump)
{
    uint64_t likeness = lt_likeness_hash(term);
    uint64_t seed = form->seed;
    if (term->kind == LT_BLANK) {
        /* Many dumps have a _:b1, and those should not crowd one bucket. */
        likeness = lt_str_hash(term->text, lt_label_seed(dump));
        seed ^= lt_label_seed(dump);
    }
    return (lt_term_key){htobe64(likeness), htobe64(lt_str_hash(term->text, seed))};
}

static apr_status_t add_term(lt_pack_builder *b, const lt_term *term, unsigned dump,
                             lt_term_key *key, lt_error *error)
{
    const lt_listed_form *form = find_form(b, term);
    *key = key_of(term, form, dump);
    lt_term_record head = {*key, htobe32(form->number), term->text.len > LONG_TEXT_BYTES};
    b->record.len = 0;
    lt_buf_add_bytes(&b->record, &head, sizeof head);
    if (head.is_long)
        LT_TRY(set_aside(b, term->text, error));
    else
        lt_buf_add(&b->record, term->text);
    lt_str record = {b->record.data, b->record.len};
    if (record.len <= RECENT_BYTES) {
        struct lt_recent_term *recent = &b->recent[key->identity % RECENT_TERMS];
        if (lt_str_equal(record, (lt_str){recent->record, recent->len}))
            return APR_SUCCESS;
        recent->len = (uint8_t)record.len;
        memcpy(recent->record, record.ptr, record.len);
    }
    return lt_sorter_add(b->terms, record, error);
}

/* Sets `last_graph`. A graph's name is not kept in memory, since there may be millions. */
static apr_status_t find_graph(lt_pack_builder *b, const lt_term *name, unsigned dump,
                               lt_error *error)
{
    lt_term_key key = key_of(name, find_form(b, name), dump);
    if (b->last_graph && lt_term_key_equal(key, b->last_graph->key))
        return APR_SUCCESS;
    lt_map_entry *entry = lt_map_put(&b->listed, GRAPH, (lt_str){(const char *)&key, sizeof key});
    if (!entry->value) {
        lt_listed_term *graph = LT_NEW(b->pool, lt_listed_term);
        graph->is_ranked = true;
        add_to_list(&b->graphs, graph);
        entry->key.ptr = (const char *)&graph->key;
        entry->value = graph;
        LT_TRY(add_term(b, name, dump, &graph->key, error));
    }
    b->last_graph = entry->value;
    return APR_SUCCESS;
}

apr_status_t lt_pack_builder_add(lt_pack_builder *b, const lt_term triple[3], const lt_term *graph,
                                 unsigned dump, lt_error *error)
{
    if (!triple[LT_PREDICATE].text.len)
        return LT_FAIL(error, "a triple has the empty IRI as its predicate");
    lt_listed_term *predicate = &find_predicate(b, triple[LT_PREDICATE].text)->listed;
    if (!predicate->is_ranked)
        LT_TRY(add_term(b, &triple[LT_PREDICATE], dump, &predicate->key, error));
    predicate->is_ranked = true;
    if (graph)
        LT_TRY(find_graph(b, graph, dump, error));

    lt_quad_record record = {.predicate = htobe32(~predicate->number),
                             .graph = htobe32(graph ? b->last_graph->number : LT_UNNAMED_GRAPH),
                             .may_be_twin = lt_term_may_have_twins(&triple[LT_OBJECT])};
    LT_TRY(add_term(b, &triple[LT_SUBJECT], dump, &record.subject, error));
    LT_TRY(add_term(b, &triple[LT_OBJECT], dump, &record.object, error));
    b->added++;
    b->has_unnamed |= !graph;
    return lt_sorter_add(b->quads, (lt_str){(const char *)&record, sizeof record}, error);
}

void lt_pack_builder_leave_out(lt_pack_builder *b)
{
    b->header.coverage = LT_GRAPHS_CHOSEN;
}

apr_status_t lt_pack_builder_touch(lt_pack_builder *b, lt_touch_kind kind, const lt_term *term,
                                   lt_error *error)
{
    if (kind != LT_TOUCH_TERM)
        b->header.gap_flags |= kind == LT_TOUCH_ANY_TERM ? LT_GAP_ANY_TERM : LT_GAP_ANY_LITERAL;
    else if (term->kind == LT_BLANK)
        b->header.gap_flags |= LT_GAP_ANY_BLANK;
    else {
        uint64_t hash = htobe64(lt_likeness_hash(term));
        return lt_sorter_add(b->gaps, (lt_str){(const char *)&hash, sizeof hash}, error);
    }
    return APR_SUCCESS;
}
