/* Rules that depend on the data. At each occasion the evaluator describes what it is about to do,
 * and gives up if one of the dialect's rules for that occasion applies. */
#ifndef LT_ENDPOINT_VALUE_RULE_H
#define LT_ENDPOINT_VALUE_RULE_H

#include "algebra/algebra.h"
#include "endpoint/habits.h"
#include "endpoint/rule.h"
#include "rdf/value.h"
#include "results/formats.h"

/* Each comment says what the fields of the lt_case hold. */
typedef enum {
    LT_ON_NAMING,       /* `first`, an IRI that the query or its data has */
    LT_ON_READING,      /* `first`, a typed literal whose value is used or written */
    LT_ON_ARGUMENT,     /* `first`, an `argument` of `expr`; `second`, its first argument */
    LT_ON_CALLING,      /* `first` and `second`, the first arguments of a function or arithmetic */
    LT_ON_CHOOSING,     /* `first`, the first of its type that IF or COALESCE gives; `algebra` */
    LT_ON_KEPT_ERROR,   /* `expr`, a condition outside a FILTER, is an error or has one */
    LT_ON_TESTING,      /* `first`, the value of `expr`, which is taken for a truth value */
    LT_ON_TYPE_ERROR,   /* `first`, the cause */
    LT_ON_COMPARING,    /* `first` and `second`, by an operator or by ORDER BY */
    LT_ON_OPERANDS,     /* `first` and `second`, bound or not, of the comparison or IN in `expr` */
    LT_ON_EQUATING,     /* `first` and `second`, which the = or IN in `expr` finds equal */
    LT_ON_SORTING,      /* `first` and `second`, two different keys of ORDER BY */
    LT_ON_ARITHMETIC,   /* `first` and `second`, two numbers; `sign`; `result` */
    LT_ON_PATTERN,      /* `first`, a regular expression; `second`, its flags */
    LT_ON_MATCHING,     /* `first`, a text; `second`, the regular expression; `count` */
    LT_ON_AGGREGATING,  /* `first`, one of `count` values for `expr`; NULL for an error */
    LT_ON_GROUPING,     /* `first`, a key of GROUP BY; `algebra`; `mixed` */
    LT_ON_REPEATING,    /* `first`, in a row that DISTINCT drops; `mixed` */
    LT_ON_SEEKING,      /* `first`, in the data, is like `second`, the object of a pattern */
    LT_ON_MERGING,      /* `first`, which is met beside another form of its value */
    LT_ON_UNBOUND_JOIN, /* a pattern has a variable that an earlier step left unbound */
    LT_ON_MISS, /* `op`, an OPTIONAL, misses a row; `count` is 1 if it has matched another */
    LT_ON_UNBOUND_SORT_KEY,  /* a key is unbound, in a query with LIMIT or OFFSET */
    LT_ON_SEVERAL_KEYS,      /* a row of the answer stands for repeats with other sort keys */
    LT_ON_EMPTY_PATH,        /* `first`, which a path of no links leads to itself */
    LT_ON_DESCRIBE_UNLINKED, /* `first`, described though none has a type or a link to it */
    LT_ON_SPELLING,          /* `first`, a typed literal; `format`, or NULL for STR() */
    LT_ON_ESCAPING,          /* `first`, any term, for a `format` that cannot hold them all */
    LT_ON_NESTING,           /* `first`, an object of `second` in a `format` that nests triples */
    LT_OCCASION_COUNT
} lt_occasion;

typedef struct {
    lt_term term;
    lt_value value;
} lt_operand;

/* The operand may be NULL. */
static inline bool lt_operand_is(const lt_operand *operand, lt_value_type type)
{
    return operand && operand->value.type == type;
}

typedef struct {
    const lt_operand *first; /* NULL if it is unbound or an error */
    const lt_operand *second;
    const lt_expr *expr;
    const lt_expr *argument; /* the one of `expr` that gives `first` */
    const lt_algebra *algebra;
    const lt_operation *op;
    int position;   /* in a row or a triple, from 0 */
    size_t count;   /* of the values in a group, or the steps of the longest try at a match */
    bool must_hold; /* `expr` is part of a filter that false and an error both fail */
    bool mixed;     /* both the data and a function have given `first` */
    char sign;      /* one of + - * / */
    const lt_value *result; /* NULL if there is none */
    const lt_format *format;
    lt_spelling spelling; /* the endpoint's, where a term is written */
    bool only_written;    /* the value of `first` is not used */
    bool stored;      /* for STR(): `first` is from the data, and not from the query or computed */
    bool beside_bare; /* some literal of the answer is one for lt_jsonld_is_bare */
} lt_case;

typedef struct {
    bool (*applies)(const lt_case *c); /* NULL ends a list */
    lt_rule rule;
} lt_value_rule;

#endif
