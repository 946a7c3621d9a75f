/* The regular expressions that mean something else to Virtuoso than to XPath. */
#include "endpoint/virtuoso/virtuoso.h"

static bool has_flag_x(const lt_case *c)
{
    return c->second && lt_str_has(c->second->term.text, 'x');
}

/* It turns a REGEX without flags into LIKE if it sees no operator. It overlooks some, and LIKE has
 * its own use for others. */
static bool is_taken_as_text(const lt_case *c)
{
    lt_str pattern = c->first->term.text;
    if (c->second || lt_virtuoso_has_any_of(pattern, "([.*+?"))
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

static bool meets_line_break(const lt_case *c)
{
    return lt_str_has(c->second->term.text, '$') && lt_str_ends(c->first->term.text, LT_STR("\n"));
}

/* Its PCRE gives up at a depth of 500 calls, or after 100,000 calls in one try, and that passes for
 * a match. One of our steps may be several of its calls, the more so where it matches bytes. */
enum { MOST_DEPTH = 500, SURE_STEPS = 10000 };

/* It goes down two calls for a group and one for a repeat, and again each time round a group. */
static size_t greatest_depth(lt_str pattern, lt_str text)
{
    size_t calls = 1;
    bool repeats_group = false;
    for (size_t i = 0; i < pattern.len; i++) {
        char sign = pattern.ptr[i];
        if (sign == '\\')
            i++;
        else if (sign == '(')
            calls += 2;
        else if (lt_str_has(LT_STR("*+?{"), sign)) {
            calls++;
            repeats_group |= sign != '?' && i > 0 && pattern.ptr[i - 1] == ')';
        }
    }
    return repeats_group ? calls * (text.len + 1) : calls;
}

static bool may_give_up(const lt_case *c)
{
    return c->count > SURE_STEPS ||
           greatest_depth(c->second->term.text, c->first->term.text) >= MOST_DEPTH;
}

#define TEN_TIMES(text) text text text text text text text text text text

const lt_value_rule lt_virtuoso_matching_rules[] = {
    {may_give_up,
     {"regex-effort",
      "a regular expression that repeats a group over a long text, or backtracks much",
      {":a :p 'Ulm" TEN_TIMES(TEN_TIMES("abcd")) "'@de .",
       "SELECT * { :a :p ?v FILTER(REGEX(?v, 'Ulm(.)*[0-9]')) }", NULL}}},
    {meets_line_break,
     {"regex-on-lines",
      "$ on a text that ends in a line break",
      {":a :p 'a\\n' .", "SELECT * { :a :p ?v FILTER(REGEX(?v, '(a)$')) }", NULL}}},
    {0},
};
