/* The operators, built-in functions and aggregates of SPARQL 1.1, in one table. */
#ifndef LT_SPARQL_OPERATORS_H
#define LT_SPARQL_OPERATORS_H

#include <stdbool.h>

typedef enum { LT_SPECIAL, LT_INFIX, LT_PREFIX, LT_FUNCTION, LT_AGGREGATE } lt_op_syntax;

/* X(identifier, spelling, syntax, least arguments, most arguments or -1) */
/* clang-format off */
#define LT_OPERATORS(X) \
    X(TERM, "", LT_SPECIAL, 0, 0) \
    X(CALL, "", LT_SPECIAL, 0, -1) \
    X(IN, "IN", LT_SPECIAL, 1, -1) \
    X(NOT_IN, "NOT IN", LT_SPECIAL, 1, -1) \
    X(EXISTS, "EXISTS", LT_SPECIAL, 0, 0) \
    X(NOT_EXISTS, "NOT EXISTS", LT_SPECIAL, 0, 0) \
    X(OR, "||", LT_INFIX, 2, -1) \
    X(AND, "&&", LT_INFIX, 2, -1) \
    X(EQ, "=", LT_INFIX, 2, 2) \
    X(NE, "!=", LT_INFIX, 2, 2) \
    X(LT, "<", LT_INFIX, 2, 2) \
    X(GT, ">", LT_INFIX, 2, 2) \
    X(LE, "<=", LT_INFIX, 2, 2) \
    X(GE, ">=", LT_INFIX, 2, 2) \
    X(ADD, "+", LT_INFIX, 2, 2) \
    X(SUBTRACT, "-", LT_INFIX, 2, 2) \
    X(MULTIPLY, "*", LT_INFIX, 2, 2) \
    X(DIVIDE, "/", LT_INFIX, 2, 2) \
    X(NOT, "!", LT_PREFIX, 1, 1) \
    X(PLUS, "+", LT_PREFIX, 1, 1) \
    X(NEGATE, "-", LT_PREFIX, 1, 1) \
    X(LANG, "LANG", LT_FUNCTION, 1, 1) \
    X(LANGMATCHES, "LANGMATCHES", LT_FUNCTION, 2, 2) \
    X(STR, "STR", LT_FUNCTION, 1, 1) \
    X(REGEX, "REGEX", LT_FUNCTION, 2, 3) \
    X(BOUND, "BOUND", LT_FUNCTION, 1, 1) \
    X(DATATYPE, "DATATYPE", LT_FUNCTION, 1, 1) \
    X(IRI, "IRI", LT_FUNCTION, 1, 1) \
    X(URI, "URI", LT_FUNCTION, 1, 1) \
    X(BNODE, "BNODE", LT_FUNCTION, 0, 1) \
    X(RAND, "RAND", LT_FUNCTION, 0, 0) \
    X(ABS, "ABS", LT_FUNCTION, 1, 1) \
    X(CEIL, "CEIL", LT_FUNCTION, 1, 1) \
    X(FLOOR, "FLOOR", LT_FUNCTION, 1, 1) \
    X(ROUND, "ROUND", LT_FUNCTION, 1, 1) \
    X(CONCAT, "CONCAT", LT_FUNCTION, 0, -1) \
    X(SUBSTR, "SUBSTR", LT_FUNCTION, 2, 3) \
    X(STRLEN, "STRLEN", LT_FUNCTION, 1, 1) \
    X(REPLACE, "REPLACE", LT_FUNCTION, 3, 4) \
    X(UCASE, "UCASE", LT_FUNCTION, 1, 1) \
    X(LCASE, "LCASE", LT_FUNCTION, 1, 1) \
    X(ENCODE_FOR_URI, "ENCODE_FOR_URI", LT_FUNCTION, 1, 1) \
    X(CONTAINS, "CONTAINS", LT_FUNCTION, 2, 2) \
    X(STRSTARTS, "STRSTARTS", LT_FUNCTION, 2, 2) \
    X(STRENDS, "STRENDS", LT_FUNCTION, 2, 2) \
    X(STRBEFORE, "STRBEFORE", LT_FUNCTION, 2, 2) \
    X(STRAFTER, "STRAFTER", LT_FUNCTION, 2, 2) \
    X(YEAR, "YEAR", LT_FUNCTION, 1, 1) \
    X(MONTH, "MONTH", LT_FUNCTION, 1, 1) \
    X(DAY, "DAY", LT_FUNCTION, 1, 1) \
    X(HOURS, "HOURS", LT_FUNCTION, 1, 1) \
    X(MINUTES, "MINUTES", LT_FUNCTION, 1, 1) \
    X(SECONDS, "SECONDS", LT_FUNCTION, 1, 1) \
    X(TIMEZONE, "TIMEZONE", LT_FUNCTION, 1, 1) \
    X(TZ, "TZ", LT_FUNCTION, 1, 1) \
    X(NOW, "NOW", LT_FUNCTION, 0, 0) \
    X(UUID, "UUID", LT_FUNCTION, 0, 0) \
    X(STRUUID, "STRUUID", LT_FUNCTION, 0, 0) \
    X(MD5, "MD5", LT_FUNCTION, 1, 1) \
    X(SHA1, "SHA1", LT_FUNCTION, 1, 1) \
    X(SHA256, "SHA256", LT_FUNCTION, 1, 1) \
    X(SHA384, "SHA384", LT_FUNCTION, 1, 1) \
    X(SHA512, "SHA512", LT_FUNCTION, 1, 1) \
    X(COALESCE, "COALESCE", LT_FUNCTION, 0, -1) \
    X(IF, "IF", LT_FUNCTION, 3, 3) \
    X(STRLANG, "STRLANG", LT_FUNCTION, 2, 2) \
    X(STRDT, "STRDT", LT_FUNCTION, 2, 2) \
    X(SAMETERM, "SAMETERM", LT_FUNCTION, 2, 2) \
    X(ISIRI, "ISIRI", LT_FUNCTION, 1, 1) \
    X(ISURI, "ISURI", LT_FUNCTION, 1, 1) \
    X(ISBLANK, "ISBLANK", LT_FUNCTION, 1, 1) \
    X(ISLITERAL, "ISLITERAL", LT_FUNCTION, 1, 1) \
    X(ISNUMERIC, "ISNUMERIC", LT_FUNCTION, 1, 1) \
    X(COUNT, "COUNT", LT_AGGREGATE, 0, 1) \
    X(SUM, "SUM", LT_AGGREGATE, 1, 1) \
    X(MIN, "MIN", LT_AGGREGATE, 1, 1) \
    X(MAX, "MAX", LT_AGGREGATE, 1, 1) \
    X(AVG, "AVG", LT_AGGREGATE, 1, 1) \
    X(SAMPLE, "SAMPLE", LT_AGGREGATE, 1, 1) \
    X(GROUP_CONCAT, "GROUP_CONCAT", LT_AGGREGATE, 1, 1)

#define LT_OP_IDENTIFIER(id, spelling, syntax, least, most) LT_OP_##id,
typedef enum { LT_OPERATORS(LT_OP_IDENTIFIER) LT_OP_LIMIT } lt_op;
/* clang-format on */

enum { LT_WORD_SIZE = 16 };

typedef struct {
    char spelling[LT_WORD_SIZE];
    lt_op_syntax syntax;
    int least, most;
} lt_operator;

extern const lt_operator lt_operators[LT_OP_LIMIT];

/* < > <= >= */
static inline bool lt_op_is_ordering(lt_op op)
{
    return op == LT_OP_LT || op == LT_OP_GT || op == LT_OP_LE || op == LT_OP_GE;
}

/* Those, = and != */
static inline bool lt_op_is_comparison(lt_op op)
{
    return op == LT_OP_EQ || op == LT_OP_NE || lt_op_is_ordering(op);
}

/* Whether it always gives a truth value. */
bool lt_op_is_test(lt_op op);

/* Finds a function or an aggregate by its name, in upper case and padded with NULs. */
bool lt_operator_find(const char word[LT_WORD_SIZE], lt_op *op);

#endif
