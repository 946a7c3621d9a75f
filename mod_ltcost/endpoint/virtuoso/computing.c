/* The regular ways in which Virtuoso's functions differ from the standard's. function_rules.c keeps
 * from here the cases that do not follow them. */
#include "endpoint/virtuoso/virtuoso.h"

bool lt_virtuoso_keeps_as_value(const lt_operand *literal)
{
    return lt_value_is_number(&literal->value) || lt_value_is_date(&literal->value) ||
           lt_str_is(literal->term.datatype, LT_XSD "gYear");
}

bool lt_virtuoso_takes_as_text(const lt_expr *call, const lt_operand *first)
{
    bool is_iri = first->term.kind == LT_IRI;
    bool is_tagged = first->value.type == LT_TAGGED;
    bool is_foreign = first->value.type == LT_FOREIGN;
    switch (call->op) {
    case LT_OP_REGEX: return is_iri || is_foreign || lt_virtuoso_keeps_as_value(first);
    case LT_OP_STRLEN:
    case LT_OP_ENCODE_FOR_URI: return is_iri || is_foreign;
    case LT_OP_CONTAINS:
    case LT_OP_STRSTARTS:
    case LT_OP_STRENDS: return is_foreign;
    case LT_OP_CALL: return is_iri || is_tagged || is_foreign;
    case LT_OP_MD5:
    case LT_OP_SHA1:
    case LT_OP_SHA256:
    case LT_OP_SHA384:
    case LT_OP_SHA512: return is_tagged || is_foreign;
    default: return false;
    }
}

bool lt_virtuoso_retype(const lt_expr *call, const lt_operand *first, lt_term *result)
{
    switch (call->op) {
    case LT_OP_STRBEFORE:
    case LT_OP_STRAFTER:
        /* The language stays even if nothing is found. */
        *result =
            (lt_term){.kind = LT_LITERAL, .text = result->text, .language = first->term.language};
        return true;
    case LT_OP_REPLACE: *result = (lt_term){.kind = LT_LITERAL, .text = result->text}; return true;
    case LT_OP_SECONDS: result->datatype = LT_STR(LT_XSD "double"); return true;
    default: return false;
    }
}
