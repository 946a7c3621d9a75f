/* Rules on the form of a query. Virtuoso's optimiser rewrites nested groups, VALUES and constant
 * conditions, and not always soundly. forms.c walks a plan, and puts each site in it to the rules
 * for that kind of site. Private to endpoint/virtuoso/. */
#ifndef LT_ENDPOINT_VIRTUOSO_FORMS_FORM_RULE_H
#define LT_ENDPOINT_VIRTUOSO_FORMS_FORM_RULE_H

#include "endpoint/rule.h"
#include "plan/plan.h"

/* A place in a plan. */
typedef struct {
    const lt_plan *plan;
    const lt_select *select; /* the modifiers of the innermost query or subquery */
    const lt_step *step;     /* NULL among the modifiers */
    const lt_expr *expr;     /* the part of an expression that is at hand */
    const lt_step *siblings; /* the first step of the group; for an EXISTS, of its FILTER's */
    const lt_step *side;     /* the innermost OPTIONAL, MINUS or EXISTS around it */
    const lt_step *branch;   /* the innermost of those, or of the branches and nested groups */
    bool among_branches;     /* the step is a branch of a union */
    bool has_outer_join;     /* the query has an OPTIONAL or a UNION */
} lt_site;

typedef struct {
    bool (*applies)(const lt_site *at); /* NULL ends a list */
    lt_rule rule;
} lt_form_rule;

/* pattern_rules.c: by the kind of `step` */
extern const lt_form_rule lt_virtuoso_match_rules[];
extern const lt_form_rule lt_virtuoso_bind_rules[];
extern const lt_form_rule lt_virtuoso_values_rules[];
extern const lt_form_rule lt_virtuoso_subquery_rules[];

/* path_rules.c: a `step` that has a path */
extern const lt_form_rule lt_virtuoso_path_rules[];

/* scope_rules.c: the `plan` as a whole */
extern const lt_form_rule lt_virtuoso_scope_rules[];

/* nesting_rules.c: likewise */
extern const lt_form_rule lt_virtuoso_group_rules[];
extern const lt_form_rule lt_virtuoso_union_rules[];
extern const lt_form_rule lt_virtuoso_side_rules[];

/* condition_rules.c: a FILTER as a whole, and each `expr` in it */
extern const lt_form_rule lt_virtuoso_filter_rules[];
extern const lt_form_rule lt_virtuoso_condition_rules[];

/* expression_rules.c: each `expr`, wherever it stands */
extern const lt_form_rule lt_virtuoso_expression_rules[];

/* modifier_rules.c: `select`; and each `expr` whose value is kept, by BIND, a column or a key */
extern const lt_form_rule lt_virtuoso_modifier_rules[];
extern const lt_form_rule lt_virtuoso_kept_value_rules[];

/* truths.c: whether `expr` is a truth value that it may give as a boolean, and not as an integer */
bool lt_virtuoso_reuses_truth(const lt_site *at);

static inline bool lt_expr_is_variable(const lt_expr *expr)
{
    return expr->op == LT_OP_TERM && expr->term->kind == LT_VARIABLE;
}

static inline bool lt_expr_is_literal(const lt_expr *expr)
{
    return expr->op == LT_OP_TERM && expr->term->kind == LT_LITERAL;
}

/* = != < > <= >= IN and NOT IN */
static inline bool lt_expr_compares(const lt_expr *expr)
{
    return lt_op_is_comparison(expr->op) || expr->op == LT_OP_IN || expr->op == LT_OP_NOT_IN;
}

/* Whether it has the same value in every solution. */
bool lt_expr_is_constant(const lt_expr *expr);

/* Whether the expression or a part of it has this operator. */
bool lt_expr_has_operator(const lt_expr *expr, lt_op op);

/* Whether a test holds for one of the conditions that && joins, or for a condition without &&. */
bool lt_expr_any_conjunct(const lt_expr *condition,
                          bool (*test)(const lt_expr *conjunct, const lt_expr *other),
                          const lt_expr *other);

static inline bool lt_node_is_inside(const lt_node *node, const lt_step *step)
{
    return node->step->id >= step->id && node->step->id <= step->last_id;
}

static inline bool lt_step_mentions(const lt_step *step, int variable)
{
    for (int i = 0; i < step->mention_count; i++)
        if (step->mentions[i] == variable)
            return true;
    return false;
}

static inline bool lt_step_binds(const lt_step *step, int variable)
{
    switch (step->kind) {
    case LT_STEP_MATCH:
    case LT_STEP_VALUES:
    case LT_STEP_SELECT: return lt_step_mentions(step, variable);
    case LT_STEP_BIND: return step->pattern->term->variable == variable;
    default: return false;
    }
}

/* Whether a test holds for one of the steps from `first` on, or for one at any depth in them. */
bool lt_steps_any(const lt_step *first, bool (*test)(const lt_step *step, const void *argument),
                  const void *argument);

/* Whether one of the steps from `first` on is of this kind; for EXISTS, has one. */
bool lt_steps_include(const lt_step *first, lt_step_kind kind);

/* Whether one of them is a BIND of the variable. */
bool lt_steps_compute(const lt_step *first, int variable);

/* Whether one of them is or holds a VALUES for the variable. */
bool lt_steps_list(const lt_step *first, int variable);

/* constants.c: whether one of them, at any depth, may leave the variable only one value. */
bool lt_steps_may_fix(const lt_step *first, const lt_term *variable);

/* 7.2.5 changes the datatype of an xsd:long in a query, and 7.2.16 that of each of these. */
bool lt_virtuoso_is_derived_integer(const lt_term *constant);

/* Whether a constant does not come back from a query as it went in. */
bool lt_virtuoso_is_fragile(const lt_term *constant);

#endif
