/* The syntax tree of a query.
 *
 * Abbreviations are gone from it: IRIs are expanded, `[ ]` and `( )` are plain triples, the blank
 * nodes of patterns are variables without a name, and `SELECT *` lists its variables. Variables
 * are numbered across the query, and each subquery has its own. Lists run through `next` in
 * written order. */
#ifndef LT_SPARQL_TREE_H
#define LT_SPARQL_TREE_H

#include "rdf/term.h"
#include "sparql/operators.h"

typedef struct lt_pattern lt_pattern;

typedef enum {
    LT_PATH_LINK,
    LT_PATH_INVERSE,
    LT_PATH_SEQUENCE,
    LT_PATH_ALTERNATIVE,
    LT_PATH_REPEAT,
    LT_PATH_NEGATED, /* its parts are links and inverse links */
} lt_path_kind;

typedef struct lt_path {
    lt_path_kind kind;
    int min, max; /* of a repeat; max is -1 for no bound */
    const lt_term *iri;
    struct lt_path *parts, *next;
} lt_path;

typedef struct lt_expr {
    lt_op op;
    int height;
    bool distinct;
    const lt_term
        *term; /* LT_OP_TERM: the term; LT_OP_CALL: the function; GROUP_CONCAT: separator */
    lt_pattern *pattern;         /* of EXISTS */
    struct lt_expr *args, *next; /* COUNT(*) has no argument */
} lt_expr;

static inline bool lt_expr_is(const lt_expr *expr, lt_term_kind kind)
{
    return expr->op == LT_OP_TERM && expr->term->kind == kind;
}

typedef struct {
    int width, height;
    const lt_term **variables;
    const lt_term **cells; /* row by row; NULL is UNDEF */
} lt_values;

/* An entry of SELECT, DESCRIBE, GROUP BY, HAVING, ORDER BY or FROM. */
typedef struct lt_item {
    lt_expr *expr;        /* NULL where the entry is just `term` */
    const lt_term *term;  /* the variable that takes the value, if any; or an IRI */
    const lt_term *outer; /* in a subquery's SELECT: the same name in the enclosing query */
    bool descending;      /* ORDER BY */
    bool named;           /* FROM NAMED */
    struct lt_item *next;
} lt_item;

static inline size_t lt_item_count(const lt_item *item)
{
    size_t count = 0;
    for (; item; item = item->next)
        count++;
    return count;
}

static inline bool lt_items_include(const lt_item *item, const lt_term *term)
{
    while (item && !(item->term && lt_term_equal(item->term, term)))
        item = item->next;
    return item != NULL;
}

/* A WHERE clause with its projection and solution modifiers. */
typedef struct {
    bool distinct, reduced, star;
    bool grouped; /* it has GROUP BY or an aggregate */
    lt_item *columns, *group_by, *having, *order_by;
    int64_t limit, offset; /* -1 where absent */
    lt_pattern *where;     /* a group */
    lt_pattern *values;    /* the trailing VALUES, or NULL */
    /* The first of its forms that only Virtuoso reads, such as a column without a name, or NULL.
     * The tree has Virtuoso's meaning, but may not print as a standard query. */
    const char *lax;
} lt_select;

/* The clauses of a SELECT that can hold expressions, by number. */
enum { LT_CLAUSE_COUNT = 4 };

static inline const lt_item *lt_select_clause(const lt_select *select, int clause)
{
    const lt_item *clauses[LT_CLAUSE_COUNT] = {select->columns, select->group_by, select->having,
                                               select->order_by};
    return clauses[clause];
}

typedef enum {
    LT_TRIPLE,
    LT_GROUP,
    LT_UNION, /* its children are groups */
    LT_OPTIONAL,
    LT_MINUS,
    LT_GRAPH,
    LT_SERVICE,
    LT_FILTER,
    LT_BIND,
    LT_VALUES,
    LT_SUBQUERY,
} lt_pattern_kind;

struct lt_pattern {
    lt_pattern_kind kind;
    int id;         /* below lt_query.pattern_count; a union shares its first branch's */
    int start, end; /* byte offsets in the text */
    int first_mention, end_mention; /* its stretch of lt_query.mentions; not set for triples */
    bool silent;
    lt_pattern *next, *children;
    union {
        struct {
            const lt_term *subject, *predicate, *object; /* no predicate where there is a path */
            const lt_path *path;
        };
        struct {
            const lt_term *term; /* names the graph or the service; BIND's variable */
            lt_expr *expr;       /* of FILTER and BIND */
            lt_values *values;
            lt_select *select;
        };
    };
};

typedef struct lt_named {
    int variable;
    const struct lt_named *next;
} lt_named;

typedef enum { LT_SELECT, LT_ASK, LT_CONSTRUCT, LT_DESCRIBE } lt_query_form;

static inline bool lt_form_yields_graph(lt_query_form form)
{
    return form == LT_CONSTRUCT || form == LT_DESCRIBE;
}

typedef struct {
    lt_query_form form;
    lt_str text;
    lt_str base;
    lt_select select;     /* for DESCRIBE, its columns are the resources */
    lt_pattern *template; /* the triples of CONSTRUCT */
    lt_item *dataset;
    int variable_count, pattern_count;
    const int *mentions;   /* the variable of each occurrence, in written order */
    const lt_named *named; /* the variables that have a name */
    /* The first construct that only a vendor defines, such as DEFINE or a function, or NULL. The
     * tree holds the nearest standard query, which need not mean the same. */
    const char *extension;
} lt_query;

#endif
