#include "sparql/operators.h"

#include <string.h>

#define ROW(id, spelling, syntax, least, most) {spelling, syntax, least, most},
const lt_operator lt_operators[LT_OP_LIMIT] = {LT_OPERATORS(ROW)};

bool lt_operator_find(const char word[LT_WORD_SIZE], lt_op *op)
{
    for (int i = LT_OP_LANG; i < LT_OP_LIMIT; i++)
        if (memcmp(word, lt_operators[i].spelling, LT_WORD_SIZE) == 0) {
            *op = (lt_op)i;
            return true;
        }
    return false;
}

bool lt_op_is_test(lt_op op)
{
    switch (op) {
    case LT_OP_IN:
    case LT_OP_NOT_IN:
    case LT_OP_EXISTS:
    case LT_OP_NOT_EXISTS:
    case LT_OP_OR:
    case LT_OP_AND:
    case LT_OP_NOT:
    case LT_OP_BOUND:
    case LT_OP_SAMETERM:
    case LT_OP_ISIRI:
    case LT_OP_ISURI:
    case LT_OP_ISBLANK:
    case LT_OP_ISLITERAL:
    case LT_OP_ISNUMERIC:
    case LT_OP_REGEX:
    case LT_OP_LANGMATCHES:
    case LT_OP_CONTAINS:
    case LT_OP_STRSTARTS:
    case LT_OP_STRENDS: return true;
    default: return lt_op_is_comparison(op);
    }
}
