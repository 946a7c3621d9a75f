/* Searches of the algebra and of expressions. Each tries a node before its children, and those in
 * written order. It returns the first node that passes the test, or NULL. */
#ifndef LT_ALGEBRA_WALK_H
#define LT_ALGEBRA_WALK_H

#include "algebra/algebra.h"

/* What a search enters besides groups, unions, OPTIONAL and MINUS. A subquery that it does not
 * enter is still tested itself. Its variables are its own, so a search for one need not enter. */
typedef enum {
    LT_INTO_EXISTS = 1,
    LT_INTO_SUBQUERIES = 2,
    LT_INTO_ALL = LT_INTO_EXISTS | LT_INTO_SUBQUERIES,
} lt_into;

typedef bool lt_operation_test(const lt_operation *op, const void *argument);

const lt_operation *lt_algebra_find(const lt_operation *root, lt_into into, lt_operation_test *test,
                                    const void *argument);

const lt_operation *lt_algebra_find_kind(const lt_operation *root, lt_into into,
                                         lt_operation_kind kind);

typedef bool lt_expr_test(const lt_expr *expr, const void *argument);

/* An EXISTS has no children here: its pattern is an operation of the algebra. */
const lt_expr *lt_expr_find(const lt_expr *root, lt_expr_test *test, const void *argument);

const lt_expr *lt_expr_find_operator(const lt_expr *root, lt_op op);

/* Searches the expressions of SELECT, GROUP BY, HAVING and ORDER BY. */
const lt_expr *lt_select_find(const lt_select *select, lt_expr_test *test, const void *argument);

/* Whether rows that DISTINCT takes for one may differ in a key of ORDER BY. */
bool lt_select_hides_sort_key(const lt_select *select);

#endif
