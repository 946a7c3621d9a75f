/* The regular expressions that mean something else to Virtuoso than to XPath. */
#include "endpoint/virtuoso/virtuoso.h"

#include "base/utf8.h"

static bool has_flag_other_than_i(const lt_case *c)
{
    for (size_t i = 0; c->second && i < c->second->term.text.len; i++)
        if (c->second->term.text.ptr[i] != 'i')
            return true;
    return false;
}

static bool is_outside_ascii(const lt_case *c)
{
    return !lt_utf8_is_ascii(c->first->term.text);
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
    {has_flag_other_than_i, {"regex-flags", "a flag of REGEX other than i", LT_NO_EXAMPLE}},
    {is_outside_ascii,
     {"regex-outside-ascii", "a regular expression outside ASCII", LT_NO_EXAMPLE}},
    {is_taken_as_text,
     {"regex-as-text",
      "a REGEX without flags that it takes for plain text, such as a|b",
      {":a :p 'cat' .", "SELECT * { :a :p ?v FILTER(REGEX(?v, 'at|ta')) }", NULL}}},
    {0},
};

/* It may match bytes, not characters. */
static bool has_wildcard_outside_ascii(const lt_case *c)
{
    lt_str pattern = c->second->term.text;
    return (lt_str_has(pattern, '.') || lt_str_find(pattern, LT_STR("[^"))) &&
           !lt_utf8_is_ascii(c->first->term.text);
}

static bool meets_line_break(const lt_case *c)
{
    lt_str pattern = c->second->term.text;
    return (lt_str_has(pattern, '$') || lt_str_has(pattern, '.')) &&
           lt_str_has(c->first->term.text, '\n');
}

const lt_value_rule lt_virtuoso_matching_rules[] = {
    {has_wildcard_outside_ascii,
     {"regex-on-bytes", "a dot or [^...] on a text outside ASCII", LT_NO_EXAMPLE}},
    {meets_line_break,
     {"regex-on-lines",
      "a dot or $ on a text of several lines",
      {":a :p 'a\\n' .", "SELECT * { :a :p ?v FILTER(REGEX(?v, '(a)$')) }", NULL}}},
    {0},
};
