/* Virtuoso holds a string as UTF-8, as Latin-1 or in wide characters, by where it came from, and
 * often takes one of these for another. So a text outside ASCII keeps a query at the endpoint in
 * any expression, but for the few uses listed here. Clients need those, and t/http/values.t shows
 * them to be right. */
#include "endpoint/virtuoso/virtuoso.h"

#include "base/utf8.h"

static bool is_constant(const lt_expr *expr)
{
    return expr->op == LT_OP_TERM && expr->term->kind != LT_VARIABLE;
}

static bool is_ascii_constant(const lt_expr *expr)
{
    return is_constant(expr) && lt_utf8_is_ascii(expr->term->text);
}

static bool is_term(const lt_expr *expr)
{
    return expr->op == LT_OP_TERM;
}

static bool all_others_are(const lt_case *c, bool (*test)(const lt_expr *expr))
{
    for (const lt_expr *argument = c->expr->args; argument; argument = argument->next)
        if (argument != c->argument && !test(argument))
            return false;
    return true;
}

/* However it reads the text, that differs from one in ASCII. */
static bool meets_only_ascii(const lt_case *c)
{
    return !is_constant(c->argument) && all_others_are(c, is_ascii_constant);
}

/* It has one form of an IRI, and one of a literal with a language. */
static bool compares_terms(const lt_case *c)
{
    return (c->first->term.kind == LT_IRI || c->first->term.language.len) && is_term(c->argument) &&
           all_others_are(c, is_term);
}

static bool seeks_constant(const lt_case *c)
{
    return !is_constant(c->expr->args) && is_constant(c->expr->args->next);
}

/* Whether a dot or [^...] may stand for one character, and not for any number of them. */
static bool counts_characters(lt_str pattern)
{
    for (size_t i = 0; i < pattern.len; i++) {
        if (pattern.ptr[i] == '\\')
            i++;
        else if (pattern.ptr[i] == '.' && !lt_str_starts(lt_str_after(pattern, i), LT_STR(".*")))
            return true;
    }
    return lt_str_find(pattern, LT_STR("[^")) != NULL;
}

/* It matches the characters of a stored literal, and the bytes of an IRI or of what STR gives. Only
 * a language shows that a variable has a stored literal. A plain text it seeks with LIKE. */
static bool matches_characters(const lt_case *c)
{
    const lt_expr *subject = c->expr->args;
    lt_str pattern = subject->next->term->text;
    if (is_term(subject) && c->second->term.language.len)
        return true;
    if (lt_utf8_is_ascii(pattern))
        return !counts_characters(pattern);
    return !subject->next->next && !lt_virtuoso_has_any_of(pattern, "([.*+?\\");
}

static bool is_sure_use(const lt_case *c)
{
    switch (c->expr->op) {
    case LT_OP_EQ:
    case LT_OP_NE:
    case LT_OP_IN:
    case LT_OP_NOT_IN: return compares_terms(c) || meets_only_ascii(c);
    case LT_OP_LT:
    case LT_OP_GT:
    case LT_OP_LE:
    case LT_OP_GE:
    case LT_OP_STRLEN:
    case LT_OP_LCASE:
    case LT_OP_UCASE:
    case LT_OP_STRBEFORE:
    case LT_OP_STRAFTER: return meets_only_ascii(c);
    case LT_OP_CONCAT: return !is_constant(c->argument);
    case LT_OP_CONTAINS:
    case LT_OP_STRSTARTS:
    case LT_OP_STRENDS: return seeks_constant(c);
    case LT_OP_REGEX: return seeks_constant(c) && matches_characters(c);
    default: return false;
    }
}

/* What STR gives is looked at where it is used. */
static bool passes_over_text(lt_op op)
{
    return op == LT_OP_LANG || op == LT_OP_STR || op == LT_OP_DATATYPE || op == LT_OP_ISIRI ||
           op == LT_OP_ISURI || op == LT_OP_ISBLANK || op == LT_OP_ISLITERAL ||
           op == LT_OP_ISNUMERIC;
}

bool lt_virtuoso_may_misread_text(const lt_case *c)
{
    return c->first && !passes_over_text(c->expr->op) && !lt_utf8_is_ascii(c->first->term.text) &&
           !is_sure_use(c);
}

bool lt_virtuoso_is_recoded(const lt_case *c)
{
    return c->mixed && lt_operand_is(c->first, LT_STRING) && !lt_utf8_is_ascii(c->first->term.text);
}
