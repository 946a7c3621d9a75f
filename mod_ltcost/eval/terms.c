/* Gives each term a number, so that joins compare numbers. */
#include "eval/run.h"

#include <apr_lib.h>

enum { STRING_CLASS, NUMBER_CLASS, DATE_CLASS };

static lt_id *find_slot(lt_run *run, const lt_term *term, uint64_t hash)
{
    for (uint64_t at = hash;; at++) {
        lt_id *slot = &run->slots[at & (run->slot_count - 1)];
        lt_run_work(run, 1);
        if (!*slot ||
            (run->terms[*slot]->hash == hash && lt_term_equal(&run->terms[*slot]->term, term)))
            return slot;
    }
}

static void make_room(lt_run *run)
{
    if (2 * run->term_count < run->slot_count)
        return;
    lt_known **terms = run->terms;
    run->slot_count = LT_MAX(4 * run->slot_count, 256);
    run->slots = lt_run_alloc(run, run->slot_count, sizeof(lt_id));
    run->terms = lt_run_alloc(run, run->slot_count / 2, sizeof(lt_known *));
    if (terms)
        memcpy(run->terms, terms, run->term_count * sizeof(lt_known *));
    for (lt_id id = 1; id < run->term_count; id++)
        if (run->terms[id]->term.kind != LT_BLANK)
            *find_slot(run, &run->terms[id]->term, run->terms[id]->hash) = id;
}

static lt_id add_term(lt_run *run, const lt_term *term, uint64_t hash)
{
    lt_run_charge(run, sizeof(lt_known) + _Alignof(lt_known));
    /* Pools align to 8 bytes, and a value's digits need 16. */
    char *space = apr_palloc(run->pool, sizeof(lt_known) + _Alignof(lt_known));
    lt_known *known = (void *)(space + (-(uintptr_t)space & (_Alignof(lt_known) - 1)));
    *known = (lt_known){
        .term = *term, .value = lt_value_of(term), .hash = hash, .class = run->term_count};
    run->terms[run->term_count] = known;
    return run->term_count++;
}

/* RDF 1.1 makes a simple literal and an xsd:string one term. Virtuoso's indexes also take numbers,
 * booleans and dates with the same value to be one. */
static void classify(lt_run *run, lt_known *known)
{
    lt_value_type type = known->value.type;
    bool by_value = run->virtuoso && type >= LT_BOOLEAN && type <= LT_DATE;
    if (type != LT_STRING && !by_value)
        return;
    lt_str key = known->term.text;
    if (by_value) {
        double *real = lt_run_alloc(run, 1, sizeof *real);
        *real = known->value.real + 0.0; /* no negative zero */
        key = (lt_str){(const char *)real, sizeof *real};
    }
    lt_run_charge(run, 2 * sizeof(lt_map_entry));
    lt_map_entry *entry = lt_map_put(&run->classes,
                                     !by_value              ? STRING_CLASS
                                     : type >= LT_DATE_TIME ? DATE_CLASS
                                                            : NUMBER_CLASS,
                                     key);
    if (!entry->value)
        entry->value = known;
    known->class = ((const lt_known *)entry->value)->class;
}

static lt_id intern(lt_run *run, const lt_term *term, uint64_t hash)
{
    make_room(run);
    lt_id *slot = find_slot(run, term, hash);
    if (*slot)
        return *slot;
    *slot = add_term(run, term, hash);
    lt_known *known = lt_run_term(run, *slot);
    classify(run, known);
    if (run->virtuoso && term->language.len) {
        char *lower = lt_run_alloc(run, term->language.len, 1);
        for (size_t i = 0; i < term->language.len; i++)
            lower[i] = (char)apr_tolower(term->language.ptr[i]);
        known->term.language.ptr = lower;
    }
    return *slot;
}

lt_id lt_run_intern(lt_run *run, const lt_term *term)
{
    lt_run_work(run, term->text.len / 256);
    return intern(run, term, lt_term_hash(term));
}

lt_id lt_run_new_blank(lt_run *run)
{
    make_room(run);
    return add_term(run, &(lt_term){.kind = LT_BLANK}, 0);
}

void lt_run_init_terms(lt_run *run)
{
    run->classes = lt_map_make(run->pool);
    lt_run_new_blank(run); /* takes the id 0 */
    for (int i = 0; i < 2; i++) {
        lt_term boolean =
            lt_term_literal(lt_str_of(i ? "true" : "false"), LT_STR(LT_XSD "boolean"));
        run->booleans[i] = lt_run_intern(run, &boolean);
    }
}

lt_id lt_run_import(lt_run *run, lt_source *source, uint32_t number)
{
    if (number >= source->document.term_count)
        lt_run_stop(run, LT_REASON_BAD_DOCUMENT, "the cached copy of %s is damaged",
                    source->target.url);
    if (!source->ids)
        source->ids = LT_NEW_ARRAY(run->pool, lt_id, source->document.term_count);
    if (source->ids[number])
        return source->ids[number];
    uint64_t hash;
    lt_term term = lt_block_term(&source->document, number, &hash);
    lt_id id = term.kind == LT_BLANK ? lt_run_new_blank(run) : intern(run, &term, hash);
    if (term.kind == LT_BLANK) {
        lt_run_term(run, id)->source = source;
        lt_run_term(run, id)->number = number;
    }
    return source->ids[number] = id;
}

bool lt_run_same(lt_run *run, lt_id a, lt_id b)
{
    if (a == b || lt_run_term(run, a)->class != lt_run_term(run, b)->class)
        return a == b;
    if (run->virtuoso)
        lt_run_doubt(run, "whether another form of the same value is", a);
    return true;
}
