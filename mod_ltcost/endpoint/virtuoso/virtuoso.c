#include "endpoint/virtuoso/virtuoso.h"

#include "endpoint/virtuoso/forms.h"

static lt_field_role role_of(lt_str name)
{
    return lt_virtuoso_role_of(name, LT_FIELD_HARMLESS);
}

static bool keeps_operator(lt_op op)
{
    switch (op) {
    case LT_OP_CALL:
    case LT_OP_SAMPLE:
    case LT_OP_GROUP_CONCAT:
    case LT_OP_BNODE:
    case LT_OP_REPLACE:
    case LT_OP_ENCODE_FOR_URI:
    case LT_OP_CEIL:
    case LT_OP_FLOOR:
    case LT_OP_ROUND:
    case LT_OP_HOURS:
    case LT_OP_MINUTES:
    case LT_OP_SECONDS:
    case LT_OP_TZ:
    case LT_OP_TIMEZONE:
    case LT_OP_MD5:
    case LT_OP_SHA1:
    case LT_OP_SHA256:
    case LT_OP_SHA384:
    case LT_OP_SHA512:
    case LT_OP_DIVIDE:
    case LT_OP_AVG:
    case LT_OP_SAMETERM:
    case LT_OP_SUBSTR:
    case LT_OP_STRBEFORE:
    case LT_OP_STRAFTER:
    case LT_OP_IRI:
    case LT_OP_URI:
    case LT_OP_STRLANG:
    case LT_OP_STRDT: return true;
    default: return false;
    }
}

static const char *const partial_headers[] = {"X-SQL-State", "X-SPARQL-MaxRows", NULL};

const lt_profile lt_virtuoso_profile = {
    .name = "virtuoso",
    .grammar = LT_VIRTUOSO,
    .role_of = role_of,
    .needs_form = true,
    .negotiate = lt_virtuoso_negotiate,
    .describes = true,
    .describes_no_members = true,
    .indexes_by_value = true,
    .lowers_language_tags = true,
    .merges_alternatives = true,
    .counts_routes = true,
    .relate_types = lt_virtuoso_relate_types,
    .keeps_operator = keeps_operator,
    .form_rule_for = lt_virtuoso_form_rule_for,
    .form_rule_at = lt_virtuoso_form_rule_at,
    .value_rules = lt_virtuoso_value_rules,
    .has_habits = true,
    .spell = lt_virtuoso_spell,
    .blank_prefix = "nodeID://",
    .style = {.early_json = true, .bare_numbers = true, .quotes = lt_virtuoso_quotes},
    .partial_headers = partial_headers,
};
