/* What the parts of the parser share: its state, and the grammar rules that cross files. It is a
 * recursive descent; the first error jumps back to lt_query_parse, which is safe because all
 * memory is the pool's. Private to sparql/. */
#ifndef LT_SPARQL_PARSER_H
#define LT_SPARQL_PARSER_H

#include <setjmp.h>

#include "base/map.h"
#include "sparql/lexer.h"
#include "sparql/parse.h"

typedef struct lt_variable {
    lt_term term;
    int bound_at; /* 1 + its latest place in `bindings`, or 0 */
    int block;    /* for a labelled blank node: the basic graph pattern that owns it */
    int mark;     /* scratch for the checks on a SELECT */
} lt_variable;

/* A place where a variable comes into scope. */
typedef struct lt_binding {
    lt_variable *variable;
    int previous; /* its `bound_at` before */
    struct lt_binding *before;
} lt_binding;

typedef struct {
    apr_pool_t *pool;
    const lt_parse_options *options;
    bool virtuoso;
    lt_query *query;
    lt_token token;
    const char *previous_end, *text_end;

    lt_map names; /* prefixes, blank node labels and variables, each in its scope */
    int scope, scope_count, label_scope;
    int block, block_count; /* basic graph patterns */
    int mark_count;
    lt_binding *bindings; /* a stack of those in scope */
    int binding_count;
    int *mentions, mention_count, mention_capacity;

    lt_pattern **tail; /* where the next triple goes */
    lt_select *select; /* where aggregates are allowed: the SELECT that they belong to */
    bool paths;        /* whether property paths are allowed */
    int depth, path_links, values_rows;
    size_t expanded;

    lt_error *error;
    lt_parse_result result;
    jmp_buf escape;
} lt_parser;

enum { LT_PREFIX_SCOPE = -1, LT_LABEL_SCOPE = -2, LT_TEMPLATE_SCOPE = -3 };

/* parser.c: tokens, errors and bookkeeping */

_Noreturn void lt_parser_stop(lt_parser *p, lt_parse_result result, const char *at,
                              const char *format, ...) __attribute__((format(printf, 4, 5)));
_Noreturn void lt_parser_expected(lt_parser *p, const char *what);
_Noreturn void lt_parser_too_large(lt_parser *p, const char *what, int limit);

/* Notes a construct outside the standard: an error under `strict`, else an extension. */
void lt_parser_extension(lt_parser *p, const char *at, const char *what);

static inline void lt_parser_advance(lt_parser *p)
{
    p->previous_end = p->token.end;
    lt_token_next(&p->token, p->text_end, p->virtuoso);
}

static inline bool lt_parser_at_word(const lt_parser *p, const char *word)
{
    return memcmp(p->token.word, word, strlen(word) + 1) == 0;
}

static inline bool lt_parser_take_if(lt_parser *p, bool wanted)
{
    if (wanted)
        lt_parser_advance(p);
    return wanted;
}

static inline bool lt_parser_take(lt_parser *p, int kind)
{
    return lt_parser_take_if(p, p->token.kind == kind);
}

static inline bool lt_parser_take_word(lt_parser *p, const char *word)
{
    return lt_parser_take_if(p, lt_parser_at_word(p, word));
}

static inline void lt_parser_need(lt_parser *p, char punctuation)
{
    if (!lt_parser_take(p, punctuation))
        lt_parser_expected(p, (char[]){'\'', punctuation, '\'', '\0'});
}

static inline void lt_parser_need_word(lt_parser *p, const char *word)
{
    if (!lt_parser_take_word(p, word))
        lt_parser_expected(p, word);
}

/* Takes an opening bracket, within the limit on nesting; and its counterpart. */
void lt_parser_open(lt_parser *p, char bracket);
void lt_parser_close(lt_parser *p, char bracket);

/* Passes over Virtuoso's OPTION (...), if it is next. */
void lt_parser_skip_option(lt_parser *p);

/* Starts a pattern at the current token; and ends it after the last token taken. */
lt_pattern *lt_parser_begin(lt_parser *p, lt_pattern_kind kind);
lt_pattern *lt_parser_end(lt_parser *p, lt_pattern *pattern);

/* parse_term.c: terms and variables */

static inline bool lt_parser_at_iri(const lt_parser *p)
{
    return p->token.kind == LT_TOKEN_IRI || p->token.kind == LT_TOKEN_NAME;
}

lt_str lt_parse_iri_text(lt_parser *p);
const lt_term *lt_parse_iri(lt_parser *p);
const lt_term *lt_parse_variable(lt_parser *p);
const lt_term *lt_parse_blank_label(lt_parser *p);

/* An IRI or a literal, or NULL if the next token starts neither. */
const lt_term *lt_parse_constant(lt_parser *p);

/* The variable of this name in the current scope, or a new one for an empty name. */
const lt_term *lt_parser_variable(lt_parser *p, lt_str name);

static inline lt_variable *lt_variable_of(const lt_term *term)
{
    return (lt_variable *)term;
}

/* Records an occurrence of a variable; and that one comes into scope. Both pass over constants. */
void lt_parser_mention(lt_parser *p, const lt_term *term);
void lt_parser_bind(lt_parser *p, const lt_term *term);

/* Takes out of scope all but the first `count` bindings. */
void lt_parser_unbind(lt_parser *p, int count);

/* prefixes.c */

/* The IRI of a prefix that Virtuoso predeclares, or NULL. */
const char *lt_virtuoso_prefix(lt_str name);

/* parse_triples.c, parse_pattern.c, parse_expr.c and parse_query.c: the grammar */

/* A subject with its properties, appended at p->tail. */
void lt_parse_triples(lt_parser *p);

/* Triples up to a closing brace, which it leaves. */
lt_pattern *lt_parse_template(lt_parser *p);

lt_pattern *lt_parse_group(lt_parser *p);

/* A group whose variables do not come into scope: that of EXISTS or MINUS. */
lt_pattern *lt_parse_closed_group(lt_parser *p);

lt_pattern *lt_parse_values(lt_parser *p);
lt_pattern *lt_parse_subquery(lt_parser *p);
lt_expr *lt_parse_expression(lt_parser *p);

/* After an operand, the sign of such a number is an operator. */
bool lt_parser_at_signed_number(const lt_parser *p);

/* An expression in brackets or a call, as FILTER takes; and whether one starts here. */
lt_expr *lt_parse_constraint(lt_parser *p);
bool lt_parser_at_constraint(const lt_parser *p);

/* parse_select.c: projections */

void lt_parse_projection(lt_parser *p, lt_select *select);

/* Expands `*` and checks scopes and grouping, once the whole SELECT is read. Its WHERE clause
 * began when there were `outside` bindings. */
void lt_parser_settle_select(lt_parser *p, lt_select *select, int outside, const char *at);

#endif
