#include "eval/terms.h"

#include <apr_lib.h>
#include <assert.h>

#include "eval/decline.h"
#include "rdf/likeness.h"

enum { FIRST_ROOM = 64 };

const lt_operand lt_no_operand = {.term.kind = LT_BLANK, .value.type = LT_NOT_LITERAL};

/* Pools align to 8 bytes, and a value's digits need 16. */
static lt_ref allocate_aligned(lt_run *run)
{
    size_t alignment = _Alignof(struct lt_decoded);
    lt_run_charge(run, sizeof(struct lt_decoded) + alignment + LT_NUMBER_ENTRY_BYTES);
    char *space = apr_palloc(run->pool, sizeof(struct lt_decoded) + alignment);
    return (void *)(space + (-(uintptr_t)space & (alignment - 1)));
}

static lt_ref add_term(lt_run *run, const lt_term *term)
{
    lt_term_table *table = &run->terms;
    if (++table->count >= table->room) {
        const lt_ref *before = table->by_number;
        table->room = LT_MAX(4 * table->room, FIRST_ROOM);
        table->by_number = lt_run_alloc(run, table->room, sizeof(lt_ref));
        if (before)
            memcpy(table->by_number, before, table->count * sizeof(lt_ref));
    }
    lt_ref added = table->by_number[table->count] = allocate_aligned(run);
    *added = (struct lt_decoded){.operand = {*term, lt_value_of(term)}, .number = table->count};
    return added;
}

static void lower_language(lt_run *run, lt_term *term)
{
    char *lower = lt_run_alloc(run, term->language.len, 1);
    for (size_t i = 0; i < term->language.len; i++)
        lower[i] = (char)apr_tolower(term->language.ptr[i]);
    term->language.ptr = lower;
}

lt_ref lt_run_intern(lt_run *run, const lt_term *term)
{
    assert(term->kind == LT_IRI || term->kind == LT_LITERAL);
    lt_term_table *table = &run->terms;
    uint64_t *number;
    for (uint64_t key = lt_term_whole_hash(term);; key++) {
        lt_run_work(run, 1 + term->text.len / LT_BYTES_COMPARED);
        number = lt_number_map_put(&table->by_hash, key);
        if (!*number)
            break;
        if (lt_term_equal(lt_ref_term(table->by_number[*number]), term))
            return table->by_number[*number];
    }
    lt_ref added = add_term(run, term);
    *number = added->number;
    if (run->dialect->lowers_language_tags && term->language.len)
        lower_language(run, &added->operand.term);
    if (term->kind == LT_IRI)
        lt_run_consult_on(run, LT_ON_NAMING, added);
    return added;
}

lt_ref lt_run_constant(lt_run *run, const lt_term *term)
{
    size_t at = (uintptr_t)term / sizeof *term % LT_RECENT_CONSTANTS;
    if (run->terms.constants[at].written != term) {
        run->terms.constants[at].ref = lt_run_intern(run, term);
        run->terms.constants[at].written = term;
    }
    return run->terms.constants[at].ref;
}

lt_ref lt_run_new_blank(lt_run *run)
{
    lt_ref blank = add_term(run, &lt_no_operand.term);
    blank->identity = lt_ref_id(blank);
    return blank;
}

static lt_term read_term(lt_run *run, lt_id id, bool with_text)
{
    lt_term term;
    if (!(with_text ? lt_store_term(run->store, id, &term) : lt_store_type(run->store, id, &term)))
        lt_run_stop(run, LT_REASON_BAD_DOCUMENT, "%s is damaged", run->store->name);
    return term;
}

lt_ref lt_run_decode_stored(lt_run *run, lt_id id)
{
    lt_term_table *table = &run->terms;
    uint64_t *number = lt_number_map_put(&table->by_id, id);
    if (*number)
        return table->by_number[*number];

    lt_term term = read_term(run, id, true);
    lt_run_charge(run, LT_NUMBER_ENTRY_BYTES);
    lt_ref ref = term.kind == LT_BLANK ? lt_run_new_blank(run) : lt_run_intern(run, &term);
    ref->identity = id;
    ref->stored = true;
    *number = ref->number;
    return ref;
}

lt_term lt_run_type(lt_run *run, lt_id id)
{
    return lt_id_is_in_store(id) ? read_term(run, id, false) : *lt_ref_term(lt_run_decode(run, id));
}

lt_id lt_run_find_identity(lt_run *run, lt_ref ref)
{
    lt_run_work(run, LT_SEEK_STEPS + ref->operand.term.text.len / LT_BYTES_COMPARED);
    lt_id found = lt_store_find(run->store, &ref->operand.term);
    return ref->identity = found ? found : lt_ref_id(ref);
}

/* What the members of a class share. */
typedef struct {
    lt_likeness likeness;
    lt_str text; /* for LT_LIKE_TEXT */
} class_key;

/* RDF 1.1 makes a simple literal and an xsd:string one term. An endpoint's indexes may also take
 * numbers, booleans and dates with the same value to be one. False for a class of one. */
static bool find_class_key(const lt_run *run, const lt_term *term, class_key *key)
{
    if (!lt_term_may_have_twins(term))
        return false;
    if (!term->datatype.len || lt_str_is(term->datatype, LT_XSD "string")) {
        *key = (class_key){{LT_LIKE_TEXT, 0}, term->text};
        return true;
    }
    if (!run->dialect->indexes_by_value)
        return false;
    *key = (class_key){.likeness = lt_likeness_of(term)};
    return key->likeness.kind != LT_LIKE_TEXT;
}

static lt_str bytes_of(const class_key *key)
{
    if (key->likeness.kind == LT_LIKE_TEXT)
        return key->text;
    return (lt_str){(const char *)&key->likeness.value, sizeof key->likeness.value};
}

/* A term that is alone in the store stands for its class without being asked, so a class that has
 * members in the store must be given one of those. */
static lt_id choose_member(lt_run *run, lt_ref ref, const class_key *key)
{
    lt_id_range alike = lt_store_find_alike(run->store, lt_ref_term(ref));
    lt_run_work(run, LT_SEEK_STEPS + alike.count);
    for (lt_id id = alike.first; id < alike.first + alike.count; id++) {
        lt_term term = read_term(run, id, true);
        class_key other;
        if (find_class_key(run, &term, &other) && other.likeness.kind == key->likeness.kind &&
            lt_str_equal(bytes_of(&other), bytes_of(key)))
            return id;
    }
    return lt_ref_id(ref);
}

static lt_id classify(lt_run *run, lt_ref ref)
{
    class_key found;
    if (!find_class_key(run, lt_ref_term(ref), &found))
        return lt_run_identity(run, lt_ref_id(ref));
    lt_run_charge(run, 2 * sizeof(lt_map_entry) + sizeof found);
    const class_key *key = apr_pmemdup(run->pool, &found, sizeof found);
    lt_map_entry *entry = lt_map_put(&run->terms.classes, (int)key->likeness.kind, bytes_of(key));
    if (entry->value)
        return *(const lt_id *)entry->value;
    entry->value = &ref->class;
    return choose_member(run, ref, key);
}

lt_id lt_run_class(lt_run *run, lt_id id)
{
    if (!id || (lt_id_is_in_store(id) && lt_store_is_alone(run->store, id)))
        return id;
    lt_ref ref = lt_run_decode(run, id);
    if (!ref->class)
        ref->class = classify(run, ref);
    return ref->class;
}

bool lt_run_same(lt_run *run, lt_id a, lt_id b)
{
    if (a == b)
        return true;
    if (lt_run_class(run, a) != lt_run_class(run, b))
        return false;
    if (lt_run_decode(run, a) != lt_run_decode(run, b))
        lt_run_consult_on(run, LT_ON_MERGING, lt_run_decode(run, a));
    return true;
}

void lt_run_init_terms(lt_run *run)
{
    run->terms.by_hash = lt_number_map_make(run->pool);
    run->terms.by_id = lt_number_map_make(run->pool);
    run->terms.classes = lt_map_make(run->pool);
    lt_term no = lt_term_literal(LT_STR("false"), LT_STR(LT_XSD "boolean"));
    lt_term yes = lt_term_literal(LT_STR("true"), LT_STR(LT_XSD "boolean"));
    run->terms.booleans[false] = lt_run_intern(run, &no);
    run->terms.booleans[true] = lt_run_intern(run, &yes);
}
