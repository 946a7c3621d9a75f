#include "rdf/term.h"

#include <apr_lib.h>

#include "base/escape.h"

bool lt_term_equal(const lt_term *a, const lt_term *b)
{
    if (a->kind != b->kind)
        return false;
    if (a->kind == LT_VARIABLE)
        return a->variable == b->variable;
    return lt_str_equal(a->text, b->text) && lt_str_equal(a->datatype, b->datatype) &&
           lt_str_equal_nocase(a->language, b->language);
}

uint64_t lt_term_hash(const lt_term *term)
{
    return lt_str_hash(term->text,
                       term->datatype.len ? lt_str_hash(term->datatype, 0) : term->kind);
}

uint64_t lt_term_whole_hash(const lt_term *term)
{
    uint64_t hash = lt_term_hash(term);
    for (size_t i = 0; i < term->language.len; i++)
        hash = hash * 31 + (uint64_t)apr_tolower(term->language.ptr[i]);
    return hash;
}

void lt_term_write(lt_buf *out, const lt_term *term)
{
    switch (term->kind) {
    case LT_IRI: lt_escape_iri(out, term->text); break;
    case LT_BLANK:
        lt_buf_puts(out, "_:");
        lt_buf_add(out, term->text);
        break;
    case LT_VARIABLE:
        if (term->text.len) {
            lt_buf_putc(out, '?');
            lt_buf_add(out, term->text);
        }
        else
            lt_buf_printf(out, "_:b%d", term->variable);
        break;
    case LT_LITERAL:
        lt_escape_quoted(out, term->text);
        if (term->language.len) {
            lt_buf_putc(out, '@');
            lt_buf_add(out, term->language);
        }
        else if (term->datatype.len) {
            lt_buf_puts(out, "^^");
            lt_escape_iri(out, term->datatype);
        }
        break;
    }
}

void lt_triple_write(lt_buf *out, const lt_term triple[3])
{
    for (int i = 0; i < 3; i++) {
        lt_term_write(out, &triple[i]);
        lt_buf_putc(out, ' ');
    }
    lt_buf_puts(out, ".\n");
}
