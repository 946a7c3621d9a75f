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
