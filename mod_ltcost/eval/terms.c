#include "eval/terms.h"

#include <apr_lib.h>

#include "eval/decline.h"
#include "rdf/likeness.h"

enum { FIRST_SLOTS = 256 };

/* A term that is sought in the table. A blank node is known by its origin and key alone. */
typedef struct {
    const lt_term *term;
    uint64_t hash;
    const lt_document *origin;
    lt_key key;
} identity;

static bool has_identity(const lt_interned *interned, const identity *sought)
{
    if (interned->hash != sought->hash)
        return false;
    if (sought->origin && interned->origin == sought->origin && interned->key == sought->key)
        return true;
    return sought->term->kind != LT_BLANK && lt_term_equal(&interned->operand.term, sought->term);
}

static lt_ref *find_slot(lt_run *run, const identity *sought)
{
    const lt_term_table *table = &run->terms;
    for (uint64_t at = sought->hash;; at++) {
        lt_ref *slot = &table->slots[at & (table->slot_count - 1)];
        if (!*slot || has_identity(table->by_id[*slot], sought))
            return slot;
        lt_run_work(run, 1);
    }
}

static void make_room(lt_run *run)
{
    lt_term_table *table = &run->terms;
    if (2 * table->count < table->slot_count)
        return;

    lt_interned **before = table->by_id;
    table->slot_count = LT_MAX(4 * table->slot_count, FIRST_SLOTS);
    table->slots = lt_run_alloc(run, table->slot_count, sizeof(lt_ref));
    table->by_id = lt_run_alloc(run, table->slot_count / 2, sizeof(lt_interned *));
    if (before)
        memcpy(table->by_id, before, table->count * sizeof(lt_interned *));

    lt_run_work(run, table->count);
    for (lt_ref id = 1; id < table->count; id++) {
        const lt_interned *interned = table->by_id[id];
        const lt_term *term = &interned->operand.term;
        if (term->kind != LT_BLANK || interned->origin)
            *find_slot(run, &(identity){term, interned->hash, interned->origin, interned->key}) =
                id;
    }
}

/* Pools align to 8 bytes, and a value's digits need 16. */
static lt_interned *allocate_aligned(lt_run *run)
{
    size_t alignment = _Alignof(lt_interned);
    lt_run_charge(run, sizeof(lt_interned) + alignment);
    char *space = apr_palloc(run->pool, sizeof(lt_interned) + alignment);
    return (void *)(space + (-(uintptr_t)space & (alignment - 1)));
}

static lt_ref add_term(lt_run *run, const identity *new)
{
    lt_term_table *table = &run->terms;
    assert(table->count < table->slot_count / 2);
    lt_interned *interned = table->by_id[table->count] = allocate_aligned(run);
    *interned = (lt_interned){.operand = {*new->term, lt_value_of(new->term)},
                              .hash = new->hash,
                              .class = table->count,
                              .origin = new->origin,
                              .key = new->key};
    if (new->term->kind == LT_BLANK) {
        interned->document = new->origin;
        interned->looked_up = true;
    }
    return table->count++;
}

static void join_class(lt_run *run, lt_interned *interned, int scope, lt_str shared)
{
    lt_run_charge(run, 2 * sizeof(lt_map_entry));
    lt_map_entry *entry = lt_map_put(&run->terms.classes, scope, shared);
    if (!entry->value)
        entry->value = interned;
    interned->class = ((const lt_interned *)entry->value)->class;
}

/* RDF 1.1 makes a simple literal and an xsd:string one term. An endpoint's indexes may also take
 * numbers, booleans and dates with the same value to be one. */
static void classify(lt_run *run, lt_interned *interned)
{
    const lt_term *term = &interned->operand.term;
    if (interned->operand.value.type == LT_STRING) {
        join_class(run, interned, LT_LIKE_TEXT, term->text);
        return;
    }
    if (!run->profile->indexes_by_value || !term->datatype.len)
        return;
    lt_likeness likeness = lt_likeness_of(term);
    if (likeness.kind == LT_LIKE_TEXT)
        return;
    double *value = lt_run_alloc(run, 1, sizeof *value);
    *value = likeness.value;
    join_class(run, interned, (int)likeness.kind, (lt_str){(const char *)value, sizeof *value});
}

static void lower_language(lt_run *run, lt_term *term)
{
    char *lower = lt_run_alloc(run, term->language.len, 1);
    for (size_t i = 0; i < term->language.len; i++)
        lower[i] = (char)apr_tolower(term->language.ptr[i]);
    term->language.ptr = lower;
}

static lt_ref intern(lt_run *run, const identity *sought)
{
    make_room(run);
    lt_ref *slot = find_slot(run, sought);
    if (*slot)
        return *slot;

    lt_run_work(run, 1);
    *slot = add_term(run, sought);
    lt_interned *interned = lt_run_interned(run, *slot);
    classify(run, interned);
    if (run->profile->lowers_language_tags && sought->term->language.len)
        lower_language(run, &interned->operand.term);
    if (sought->term->kind == LT_IRI)
        lt_run_consult_on(run, LT_ON_NAMING, *slot);
    return *slot;
}

lt_ref lt_run_intern(lt_run *run, const lt_term *term)
{
    assert(term->kind == LT_IRI || term->kind == LT_LITERAL);
    lt_run_work(run, 1 + term->text.len / LT_BYTES_COMPARED);
    return intern(run, &(identity){.term = term, .hash = lt_term_hash(term)});
}

lt_ref lt_run_import(lt_run *run, const lt_document *document, lt_key key)
{
    lt_ref *recent = &run->terms.imported[key % LT_RECENT_IMPORTS];
    if (lt_run_interned(run, *recent)->origin == document &&
        lt_run_interned(run, *recent)->key == key)
        return *recent;

    lt_term term;
    identity sought = {.term = &term, .origin = document, .key = key};
    if (!document->methods->term(document, key, &term, &sought.hash))
        lt_run_stop(run, LT_REASON_BAD_DOCUMENT, "the copy of %s is damaged", document->name);
    /* Many documents use the same labels. */
    if (term.kind == LT_BLANK)
        sought.hash = lt_str_hash((lt_str){(const char *)&key, sizeof key}, (uintptr_t)document);
    lt_run_work(run, term.text.len / LT_BYTES_COMPARED);
    *recent = intern(run, &sought);
    lt_run_interned(run, *recent)->imported = true;
    if (document->doubts_long_iris && term.kind == LT_IRI && term.text.len > LT_LONGEST_SURE_IRI)
        lt_run_stop(run, LT_REASON_BAD_DOCUMENT, "%s has an IRI that the store may have shortened",
                    document->name);
    return *recent;
}

lt_key lt_run_key_in(const lt_run *run, const lt_document *document, lt_ref id)
{
    lt_interned *interned = lt_run_interned(run, id);
    if (interned->origin == document)
        return interned->key;
    if (interned->operand.term.kind == LT_BLANK)
        return LT_NO_KEY;

    lt_key key = document->methods->find(document, &interned->operand.term, interned->hash);
    if (key != LT_NO_KEY) {
        interned->origin = document;
        interned->key = key;
    }
    return key;
}

lt_ref lt_run_new_blank(lt_run *run)
{
    make_room(run);
    return add_term(run, &(identity){.term = &(lt_term){.kind = LT_BLANK}});
}

void lt_run_init_terms(lt_run *run)
{
    run->terms.classes = lt_map_make(run->pool);
    lt_run_new_blank(run); /* takes the place of LT_UNBOUND */

    lt_term no = lt_term_literal(LT_STR("false"), LT_STR(LT_XSD "boolean"));
    lt_term yes = lt_term_literal(LT_STR("true"), LT_STR(LT_XSD "boolean"));
    run->terms.booleans[false] = lt_run_intern(run, &no);
    run->terms.booleans[true] = lt_run_intern(run, &yes);
}

bool lt_run_same(lt_run *run, lt_ref a, lt_ref b)
{
    if (a == b)
        return true;
    if (lt_run_class(run, a) != lt_run_class(run, b))
        return false;
    lt_run_consult_on(run, LT_ON_MERGING, a);
    return true;
}
