/* Virtuoso's dialect, and the parts that it is made of. Private to endpoint/. */
#ifndef LT_ENDPOINT_VIRTUOSO_VIRTUOSO_H
#define LT_ENDPOINT_VIRTUOSO_VIRTUOSO_H

#include "endpoint/dialect.h"

extern const lt_dialect lt_virtuoso_dialect;

/* protocol.c. A parameter that Virtuoso does not read has the role `unknown`. */
lt_field_role lt_virtuoso_role_of(lt_str name, lt_field_role unknown);
const lt_format *lt_virtuoso_negotiate(lt_query_form form, lt_str parameter, const char *accept);
const lt_format *lt_virtuoso_negotiate_by(lt_way way, lt_query_form form, lt_str parameter,
                                          const char *accept);

/* updates.c */
bool lt_virtuoso_rules_out_update(const char *server, const char *content_type, lt_str start);

/* mixed_types.c */
lt_relation lt_virtuoso_relate_types(const lt_operand *a, const lt_operand *b, lt_purpose purpose);

/* spelling.c */
lt_str lt_virtuoso_spell(apr_pool_t *pool, const lt_case *c);
bool lt_virtuoso_quotes(const lt_term *term);

/* times.c. Writes a date, a time or a part of one as release 7.2.5 does. False for any other term,
 * and for a form that it has no regular way with. */
enum { LT_VIRTUOSO_TIME_BYTES = sizeof "-4000-01-01T00:00:00.000000+00:00" };
bool lt_virtuoso_spell_time(const lt_term *term, char text[LT_VIRTUOSO_TIME_BYTES]);

/* literal_rules.c: storing and writing single values */
extern const lt_value_rule lt_virtuoso_naming_rules[];
extern const lt_value_rule lt_virtuoso_reading_rules[];
extern const lt_value_rule lt_virtuoso_spelling_rules[];
extern const lt_value_rule lt_virtuoso_escaping_rules[];
extern const lt_value_rule lt_virtuoso_nested_rules[];

/* Whether it keeps an integer as one. Wider ones are decimals to it. */
static inline bool lt_virtuoso_is_narrow(const lt_value *integer)
{
    return integer->digits >= INT32_MIN && integer->digits <= INT32_MAX;
}

/* It makes these decimals in the data, and plain integers in a query. */
static inline bool lt_virtuoso_is_long(const lt_term *term)
{
    return lt_str_is(term->datatype, LT_XSD "long") ||
           lt_str_is(term->datatype, LT_XSD "unsignedLong");
}

/* It writes 15 places of a decimal, computes with 20, and rounds on the way. */
enum { LT_VIRTUOSO_PLACES = 15, LT_VIRTUOSO_SURE_PLACES = 12 };

/* computing.c; see endpoint/computing.h */

bool lt_virtuoso_takes_as_text(const lt_expr *call, const lt_operand *first);
bool lt_virtuoso_retype(const lt_expr *call, const lt_operand *first, lt_term *result);

/* Whether it keeps a literal as a number or a date, and has no text of it. */
bool lt_virtuoso_keeps_as_value(const lt_operand *literal);

/* outside_ascii.c, for LT_ON_ARGUMENT and LT_ON_REPEATING */
bool lt_virtuoso_may_misread_text(const lt_case *c);
bool lt_virtuoso_is_recoded(const lt_case *c);

/* choices.c, for LT_ON_CHOOSING and LT_ON_GROUPING */
bool lt_virtuoso_may_split_group(const lt_case *c);
bool lt_virtuoso_may_convert_choice(const lt_case *c);

static inline bool lt_virtuoso_has_any_of(lt_str text, const char *signs)
{
    for (; *signs; signs++)
        if (lt_str_has(text, *signs))
            return true;
    return false;
}

/* function_rules.c */
extern const lt_value_rule lt_virtuoso_calling_rules[];
extern const lt_value_rule lt_virtuoso_kept_error_rules[];

/* arithmetic_rules.c */
extern const lt_value_rule lt_virtuoso_arithmetic_rules[];
extern const lt_value_rule lt_virtuoso_aggregating_rules[];

/* comparison_rules.c */
extern const lt_value_rule lt_virtuoso_comparing_rules[];
extern const lt_value_rule lt_virtuoso_operand_rules[];
extern const lt_value_rule lt_virtuoso_equating_rules[];
extern const lt_value_rule lt_virtuoso_sorting_rules[];

/* regex_rules.c */
extern const lt_value_rule lt_virtuoso_pattern_rules[];
extern const lt_value_rule lt_virtuoso_matching_rules[];

/* structure/sites.c: the first rule that applies, or NULL; and each in turn, and then NULL */
const lt_rule *lt_virtuoso_structure_rule_for(const lt_algebra *algebra);
const lt_rule *lt_virtuoso_structure_rule_at(size_t index);

/* structure/path_rules.c */
extern const lt_value_rule lt_virtuoso_empty_path_rules[];
extern const lt_value_rule lt_virtuoso_miss_rules[];

/* value_rules.c: the rest, and the lists for all occasions */
extern const lt_value_rule *const lt_virtuoso_value_rules[LT_OCCASION_COUNT];

#endif
