/* Rules on the structure of a query. Virtuoso's optimiser rewrites nested groups, VALUES and
 * constant conditions, and not always soundly. sites.c walks the algebra, and puts each site in it
 * to the rules for that kind of site. Private to endpoint/virtuoso/. */
#ifndef LT_ENDPOINT_VIRTUOSO_STRUCTURE_SITES_H
#define LT_ENDPOINT_VIRTUOSO_STRUCTURE_SITES_H

#include "algebra/origin.h"
#include "algebra/walk.h"
#include "endpoint/rule.h"

/* A place in the algebra. */
typedef struct {
    const lt_algebra *algebra;
    const lt_select *select;    /* the modifiers of the innermost query or subquery */
    const lt_operation *where;  /* its group */
    const lt_operation *op;     /* NULL among the modifiers */
    const lt_expr *expr;        /* the part of an expression that is at hand */
    const lt_operation *group;  /* of which it is a member; for an EXISTS, its FILTER's */
    const lt_operation *side;   /* the innermost OPTIONAL, MINUS or EXISTS around it */
    const lt_operation *branch; /* the innermost of those, or of the branches and nested groups */
    bool has_outer_join;        /* the query has an OPTIONAL or a UNION */
} lt_site;

typedef struct {
    bool (*applies)(const lt_site *at); /* NULL ends a list */
    lt_rule rule;
} lt_structure_rule;

/* pattern_rules.c: by the kind of `op` */
extern const lt_structure_rule lt_virtuoso_match_rules[];
extern const lt_structure_rule lt_virtuoso_bind_rules[];
extern const lt_structure_rule lt_virtuoso_values_rules[];
extern const lt_structure_rule lt_virtuoso_subquery_rules[];

/* path_rules.c: an `op` that has a path */
extern const lt_structure_rule lt_virtuoso_path_rules[];

/* scope_rules.c: the query as a whole */
extern const lt_structure_rule lt_virtuoso_scope_rules[];

/* graph_rules.c: likewise */
extern const lt_structure_rule lt_virtuoso_graph_rules[];

/* nesting_rules.c: by the kind of `op` */
extern const lt_structure_rule lt_virtuoso_group_rules[];
extern const lt_structure_rule lt_virtuoso_union_rules[];
extern const lt_structure_rule lt_virtuoso_side_rules[];

/* optional_rules.c: an OPTIONAL */
extern const lt_structure_rule lt_virtuoso_fallback_rules[];

/* condition_rules.c: a FILTER as a whole, and each `expr` in it */
extern const lt_structure_rule lt_virtuoso_filter_rules[];
extern const lt_structure_rule lt_virtuoso_condition_rules[];

/* expression_rules.c: each `expr`, wherever it stands */
extern const lt_structure_rule lt_virtuoso_expression_rules[];

/* modifier_rules.c: `select`; and each `expr` whose value is kept, by BIND, a column or a key */
extern const lt_structure_rule lt_virtuoso_modifier_rules[];
extern const lt_structure_rule lt_virtuoso_kept_value_rules[];

/* truths.c: whether `expr` is a truth value that it may give as a boolean, and not as an integer */
bool lt_virtuoso_reuses_truth(const lt_site *at);

/* pattern_rules.c: whether `op` is a BIND of whether a variable has some link, as a tree view asks
 * of each child. It must end a group of one pattern and OPTIONALs on that variable. */
bool lt_site_asks_for_link(const lt_site *at);

/* Whether it is a member of an OPTIONAL that is itself one of `where`. */
static inline bool lt_site_is_in_outer_optional(const lt_site *at)
{
    return at->side && at->side == at->branch && at->side->kind == LT_ALGEBRA_OPTIONAL &&
           at->side->parent == at->where;
}

/* Whether that OPTIONAL starts at an IRI, and follows just one pattern, which has no variable. */
bool lt_site_is_in_guarded_optional(const lt_site *at);

/* = != < > <= >= IN and NOT IN */
static inline bool lt_expr_compares(const lt_expr *expr)
{
    return lt_op_is_comparison(expr->op) || expr->op == LT_OP_IN || expr->op == LT_OP_NOT_IN;
}

/* Whether it has the same value in every solution. */
bool lt_expr_is_constant(const lt_expr *expr);

/* Whether a test holds for one of the conditions that && joins, or for a condition without &&. */
bool lt_expr_any_conjunct(const lt_expr *condition, lt_expr_test *test, const void *argument);

static inline bool lt_expr_is_identical(const lt_expr *expr, const void *other)
{
    return expr == other;
}

/* A test for matches with this term as predicate. */
bool lt_match_has_predicate(const lt_operation *op, const void *term);

/* Whether one of the members from `first` on is of this kind; for EXISTS, has one. */
bool lt_members_include(const lt_operation *first, lt_operation_kind kind);

/* Whether all the members from `first` on are of this kind. */
bool lt_members_are(const lt_operation *first, lt_operation_kind kind);

/* Whether a member of the group is a BIND of the variable. */
bool lt_group_computes(const lt_operation *group, int variable);

/* Whether the operation is or holds a VALUES for the variable. */
bool lt_operation_lists(const lt_operation *op, int variable);

/* Whether it is itself a match, VALUES, subquery or BIND that binds the variable. */
static inline bool lt_operation_binds(const lt_operation *op, int variable)
{
    if (op->kind == LT_ALGEBRA_BIND)
        return op->variable->variable == variable;
    return (op->kind == LT_ALGEBRA_MATCH || op->kind == LT_ALGEBRA_VALUES ||
            op->kind == LT_ALGEBRA_SELECT) &&
           lt_operation_mentions(op, variable);
}

/* Whether a term is a variable with an origin before the operation. */
static inline bool lt_is_bound_before(const lt_operation *op, const lt_term *term)
{
    return term->kind == LT_VARIABLE && lt_origin_before(op, term->variable).by;
}

/* constants.c: whether anything in it may leave the variable only one value. */
bool lt_operation_may_fix(const lt_operation *op, const lt_term *variable);

/* Whether the query itself lists the values: in VALUES, or as a constant in BIND or a column. */
bool lt_origin_is_listed(lt_origin origin);

/* Whether the optimiser can tell that a variable has one value in a group. */
bool lt_origin_is_constant(lt_origin origin, const lt_operation *group);

/* 7.2.5 changes the datatype of an xsd:long in a query, and 7.2.16 that of each of these. */
bool lt_virtuoso_is_derived_integer(const lt_term *constant);

/* Whether a constant does not come back from a query as it went in. */
bool lt_virtuoso_is_fragile(const lt_term *constant);

#endif
