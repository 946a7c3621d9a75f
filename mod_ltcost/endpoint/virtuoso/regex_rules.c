/* The regular expressions that mean something else to Virtuoso than to XPath. */
#include "endpoint/virtuoso/virtuoso.h"

#include "base/utf8.h"

static bool has_flag_x(const lt_case *c)
{
    return c->second && lt_str_has(c->second->term.text, 'x');
}

/* It turns a REGEX without flags into LIKE if it sees no operator. It overlooks some, and LIKE has
 * its own use for others. */
static bool is_taken_as_text(const lt_case *c)
{
    lt_str pattern = c->first->term.text;
    if (c->second)
        return false;
    for (const char *seen = "([.*+?"; *seen; seen++)
        if (lt_str_has(pattern, *seen))
            return false;

    for (size_t i = 0; i < pattern.len; i++) {
        char sign = pattern.ptr[i];
        bool inner_anchor = (sign == '^' && i > 0) || (sign == '$' && i + 1 < pattern.len);
        if (inner_anchor || sign == '|' || sign == '{' || sign == '@')
            return true;
    }
    return false;
}

const lt_value_rule lt_virtuoso_pattern_rules[] = {
    {has_flag_x,
     {"regex-flags",
      "the flag x",
      {":a :p 'ab' .", "SELECT * { :a :p ?v FILTER(REGEX(?v, 'a b', 'x')) }", NULL}}},
    {is_taken_as_text,
     {"regex-as-text",
      "a REGEX without flags that it takes for plain text, such as a|b",
      {":a :p 'cat' .", "SELECT * { :a :p ?v FILTER(REGEX(?v, 'at|ta')) }", NULL}}},
    {0},
};

/* It matches the characters of a stored literal, and the bytes of an IRI or of what STR gives. Only
 * a language shows that a variable has a stored literal. */
static bool may_match_bytes(const lt_case *c)
{
    return c->expr->args->op != LT_OP_TERM || !c->first->term.language.len;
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

static bool differs_on_bytes(const lt_case *c)
{
    lt_str pattern = c->second->term.text;
    if (!may_match_bytes(c) || lt_utf8_is_ascii(c->first->term.text))
        return false;
    return counts_characters(pattern);
}

/* It finds a plain text, which it seeks with LIKE. */
static bool has_operator_outside_ascii(const lt_case *c)
{
    lt_str pattern = c->second->term.text;
    if (!may_match_bytes(c) || lt_utf8_is_ascii(pattern))
        return false;
    for (const char *sign = "([.*+?\\"; *sign; sign++)
        if (lt_str_has(pattern, *sign))
            return true;
    return c->expr->op != LT_OP_REGEX || c->expr->args->next->next;
}

static bool meets_line_break(const lt_case *c)
{
    return lt_str_has(c->second->term.text, '$') && lt_str_ends(c->first->term.text, LT_STR("\n"));
}

const lt_value_rule lt_virtuoso_matching_rules[] = {
    {differs_on_bytes,
     {"regex-on-bytes",
      "a lone dot or [^...] on a text outside ASCII that has no language",
      {":a :p 'Öl' .", "SELECT * { :a :p ?v FILTER(REGEX(STR(?v), '^.l')) }", NULL}}},
    {has_operator_outside_ascii,
     {"regex-outside-ascii",
      "a regular expression outside ASCII with an operator or a flag, on a text that has no "
      "language",
      {":a :p 'Öl' .", "SELECT * { :a :p ?v FILTER(REGEX(STR(?v), '^[ÖO]l')) }", NULL}}},
    {meets_line_break,
     {"regex-on-lines",
      "$ on a text that ends in a line break",
      {":a :p 'a\\n' .", "SELECT * { :a :p ?v FILTER(REGEX(?v, '(a)$')) }", NULL}}},
    {0},
};
