/* Reads the SPARQL Query Results CSV and TSV Formats, and an endpoint's own style of them. */
#include "audit/answer.h"

#include "rdf/escapes.h"

typedef struct {
    lt_answer *answer;
    lt_str rest;
    char delimiter;
    const char *blank_prefix; /* NULL for the standard's formats */
    bool has_terms;           /* the standard's TSV: cells are as in Turtle, and never quoted */
    lt_buf decoded;
} reader;

typedef struct {
    lt_str text;
    bool quoted;
    bool ends_line;
} field;

static bool take(lt_str *rest, const char *text)
{
    bool found = lt_str_starts(*rest, lt_str_of(text));
    if (found)
        *rest = lt_str_after(*rest, strlen(text));
    return found;
}

/* Takes what follows an opening quote, up to the closing one or the end. */
static lt_str take_quoted(reader *r)
{
    r->decoded.len = 0;
    lt_buf_add(&r->decoded, lt_str_cut(&r->rest, '"'));
    while (take(&r->rest, "\"")) {
        lt_buf_putc(&r->decoded, '"');
        lt_buf_add(&r->decoded, lt_str_cut(&r->rest, '"'));
    }
    return lt_buf_str(&r->decoded);
}

static lt_str take_bare(reader *r)
{
    lt_str text = {r->rest.ptr, 0};
    while (text.len < r->rest.len && text.ptr[text.len] != r->delimiter &&
           text.ptr[text.len] != '\n' && text.ptr[text.len] != '\r')
        text.len++;
    r->rest = lt_str_after(r->rest, text.len);
    return text;
}

static apr_status_t take_field(reader *r, field *f, lt_error *error)
{
    f->quoted = !r->has_terms && take(&r->rest, "\"");
    f->text = f->quoted ? take_quoted(r) : take_bare(r);
    f->ends_line = take(&r->rest, "\n") || take(&r->rest, "\r\n");
    if (!f->ends_line && !take(&r->rest, (char[]){r->delimiter, '\0'}))
        return LT_FAIL(error, "a line is malformed or cut short");
    return APR_SUCCESS;
}

/* The datatype of a number or a boolean that Turtle writes bare. */
static lt_str bare_datatype(lt_str text)
{
    if (lt_str_is(text, "true") || lt_str_is(text, "false"))
        return LT_STR(LT_XSD "boolean");
    if (lt_str_has(text, 'e') || lt_str_has(text, 'E'))
        return LT_STR(LT_XSD "double");
    return lt_str_has(text, '.') ? LT_STR(LT_XSD "decimal") : LT_STR(LT_XSD "integer");
}

static bool is_bracketed(lt_str text, lt_str *inside)
{
    *inside = lt_str_unwrap(text, '<', '>');
    return inside->len < text.len;
}

static bool parse_term(reader *r, lt_str text, lt_term *term)
{
    *term = lt_term_literal(text, LT_STR(""));
    if (take(&term->text, "_:")) {
        term->kind = LT_BLANK;
        return true;
    }
    if (is_bracketed(text, &term->text))
        term->kind = LT_IRI;
    else if (take(&text, "\"")) {
        const char *quote = memrchr(text.ptr, '"', text.len);
        if (!quote)
            return false;
        term->text = lt_str_between(text.ptr, quote);
        lt_str suffix = lt_str_after(text, term->text.len + 1);
        if (take(&suffix, "@"))
            term->language = suffix;
        else if (suffix.len && !(take(&suffix, "^^") && is_bracketed(suffix, &term->datatype)))
            return false;
    }
    else
        term->datatype = bare_datatype(text);

    r->decoded.len = 0;
    bool valid = lt_rdf_unescape(&r->decoded, term->text, term->kind);
    term->text = lt_buf_str(&r->decoded);
    return valid;
}

static apr_status_t set_cell(reader *r, size_t column, const field *f, lt_error *error)
{
    bool styled = r->blank_prefix != NULL;
    if (!f->text.len && !(styled && f->quoted))
        return APR_SUCCESS;
    lt_term term = lt_term_literal(f->text, LT_STR(""));
    if (r->has_terms && !parse_term(r, f->text, &term))
        return LT_FAIL(error, "a cell is not a term");
    if (!r->has_terms && take(&term.text, styled ? r->blank_prefix : "_:"))
        term.kind = LT_BLANK;
    return lt_answer_set(r->answer, column, &term, styled && !f->quoted ? "unquoted" : NULL, error);
}

static apr_status_t read_row(reader *r, lt_error *error)
{
    LT_TRY(lt_answer_add_row(r->answer, error));
    for (size_t column = 0; column < r->answer->width; column++) {
        field f;
        LT_TRY(take_field(r, &f, error));
        if (f.ends_line != (column + 1 == r->answer->width))
            return LT_FAIL(error, "a row does not have as many cells as the header");
        LT_TRY(set_cell(r, column, &f, error));
    }
    return APR_SUCCESS;
}

apr_status_t lt_answer_read_delimited(lt_answer *answer, lt_str body, char delimiter,
                                      const char *blank_prefix, lt_error *error)
{
    reader r = {.answer = answer,
                .rest = body,
                .delimiter = delimiter,
                .blank_prefix = blank_prefix,
                .has_terms = delimiter == '\t' && !blank_prefix,
                .decoded = lt_buf_make(answer->reading->pool, body.len)};
    lt_buf_reserve(&r.decoded, body.len);
    for (field name = {0}; !name.ends_line;) {
        LT_TRY(take_field(&r, &name, error));
        LT_TRY(lt_answer_add_column(answer, name.text, error));
    }
    while (r.rest.len)
        LT_TRY(read_row(&r, error));
    return APR_SUCCESS;
}
