/* A dialect is all that one kind of endpoint does in its own way: the parameters that it reads, its
 * choice of format, its spelling of values, its departures from the standard, and its signs of a
 * partial answer. LTCostDialect chooses one. A field left at zero means "as the standard has it".
 */
#ifndef LT_ENDPOINT_DIALECT_H
#define LT_ENDPOINT_DIALECT_H

#include <apr_tables.h>

#include "algebra/algebra.h"
#include "endpoint/computing.h"
#include "endpoint/value_rule.h"
#include "sparql/parse.h"
#include "endpoint/relation.h"

/* What a parameter that the SPARQL Protocol does not define does to the answer. */
typedef enum {
    LT_FIELD_HARMLESS,
    LT_FIELD_FORMAT,           /* it names the format */
    LT_FIELD_NUMBER,           /* harmless if it is a whole number, or empty */
    LT_FIELD_CALLBACK,         /* it names a JavaScript function, to be called with the answer */
    LT_FIELD_MAX_ROWS,         /* an answer with that many rows is cut there, and marked */
    LT_FIELD_CHECKS_VARIABLES, /* unless it is empty, a variable that nothing binds is an error */
    LT_FIELD_CHANGES_IF_SET,   /* harmless if it is empty */
    LT_FIELD_CHANGES,
} lt_field_role;

typedef struct {
    const char *name;
    lt_grammar grammar;
    bool own_answers; /* it stands in for no endpoint, so any answer that the standard allows will
                         do */

    /* Requests */
    lt_field_role (*role_of)(lt_str name);
    bool needs_form; /* it cannot read a query that is the whole body of a POST */
    /* The format for a request, from its parameter (empty if absent) and its Accept header (NULL if
     * absent). NULL if the endpoint may write another one, or refuse. */
    const lt_format *(*negotiate)(lt_query_form form, lt_str parameter, const char *accept);
    /* If set, the same for an endpoint whose way with LT_CHOICES is known. */
    const lt_format *(*negotiate_by)(lt_way way, lt_query_form form, lt_str parameter,
                                     const char *accept);

    /* Datasets */
    /* FROM adds to the graphs of the request, a query that names none reads them all, and a triple
     * counts once for each graph that has it. */
    bool adds_datasets;
    bool (*has_own_triples)(lt_str iri); /* if so: in graphs that no dump has */

    /* Evaluation */
    lt_computing computing;
    bool describes; /* what it gives for DESCRIBE is known: the links in both directions */
    bool describes_no_members; /* ... but for the instances of a class */
    bool indexes_by_value;     /* numbers, booleans or dates of equal value are one term to it */
    bool lowers_language_tags;
    bool merges_alternatives; /* it takes the path p|p for p */
    bool counts_routes;       /* a path has a solution for each route that passes no term twice */

    /* How it relates two terms that the standard does not; LT_INCOMPARABLE if that is not known. */
    lt_relation (*relate_types)(const lt_operand *a, const lt_operand *b, lt_purpose purpose);

    /* Departures */
    bool (*keeps_operator)(lt_op op); /* it has a meaning of its own for it */
    const lt_rule *(*structure_rule_for)(
        const lt_algebra *algebra);                    /* the first that applies, or NULL */
    const lt_rule *(*structure_rule_at)(size_t index); /* each in turn, and then NULL */
    const lt_value_rule *const *value_rules;           /* a list, or NULL, for each lt_occasion */

    /* Responses */
    bool has_habits; /* what endpoint/habits.h lists must be learnt of it */
    /* The lexical form that it gives a typed literal, in a case as for LT_ON_SPELLING. */
    lt_str (*spell)(apr_pool_t *pool, const lt_case *c);
    const char *blank_prefix; /* of the labels of blank nodes in solutions */
    const char *star_column;  /* it has this, with 1 in each row, if SELECT * finds no variable */
    lt_result_style style;
    const char *const *partial_headers; /* those that mark an answer as partial, up to a NULL */
    bool (*rules_out_update)(const char *server, const char *content_type, lt_str start);
} lt_dialect;

extern const lt_dialect lt_own_dialect;      /* for a service of our own */
extern const lt_dialect lt_standard_dialect; /* only what every conforming endpoint gives */

/* The dialect that LTCostDialect has unless it is set. */
const lt_dialect *lt_dialect_default(void);

/* The dialects in turn, and then NULL. */
const lt_dialect *lt_dialect_at(size_t index);

/* The dialect with this name, in any letter case, or NULL. */
const lt_dialect *lt_dialect_find(const char *name);

/* Whether a response is marked as partial, by any kind of endpoint. */
bool lt_response_is_partial(const apr_table_t *headers);

/* Whether a 200 shows that an endpoint of any kind changed nothing, whatever the request looked
 * like. The arguments are two of its headers, which may be NULL, and the start of its body. */
bool lt_response_rules_out_update(const char *server, const char *content_type, lt_str start);

/* The first of a dialect's rules that applies to a query, or NULL. */
static inline const lt_rule *lt_dialect_structure_rule(const lt_dialect *dialect,
                                                       const lt_algebra *algebra)
{
    return dialect->structure_rule_for ? dialect->structure_rule_for(algebra) : NULL;
}

/* The format that an endpoint with these habits gives a request, as for `negotiate`. */
static inline const lt_format *lt_dialect_format(const lt_dialect *dialect,
                                                 const lt_spelling *spelling, lt_query_form form,
                                                 lt_str parameter, const char *accept)
{
    lt_way way = (lt_way)spelling->ways[LT_AS_XML][LT_CHOICES];
    return way && dialect->negotiate_by ? dialect->negotiate_by(way, form, parameter, accept)
                                        : dialect->negotiate(form, parameter, accept);
}

/* The first of a dialect's rules that applies to a case, or NULL. */
static inline const lt_rule *lt_dialect_value_rule(const lt_dialect *dialect, lt_occasion occasion,
                                                   const lt_case *c)
{
    const lt_value_rule *row = dialect->value_rules ? dialect->value_rules[occasion] : NULL;
    for (; row && row->applies; row++)
        if (row->applies(c))
            return &row->rule;
    return NULL;
}

#endif
