/* Evaluates expressions: logic, arithmetic, and the forms that do not need all their arguments. */
#include "eval/run.h"

#include <math.h>

#include "base/utf8.h"

typedef enum { NO, YES, ERROR } truth;

typedef struct {
    lt_run *run;
    const lt_id *row;
    const lt_group *group;
} context;

static lt_id evaluate(const context *c, const lt_expr *expr);

lt_id lt_run_type_error(lt_run *run, const char *what, lt_id id)
{
    if (run->virtuoso || lt_run_term(run, id)->value.type == LT_OPAQUE)
        lt_run_doubt(run, what, id);
    return 0;
}

static truth truth_of(const context *c, const lt_expr *expr)
{
    lt_id id = evaluate(c, expr);
    if (!id)
        return ERROR;
    const lt_known *known = lt_run_term(c->run, id);
    const lt_value *value = &known->value;
    if (value->type == LT_BOOLEAN &&
        !(c->run->virtuoso && expr->op == LT_OP_TERM && expr->term->kind == LT_VARIABLE))
        return value->real != 0;
    if (lt_value_is_number(value) && !c->run->virtuoso)
        return value->real != 0 && !isnan(value->real);
    if ((value->type == LT_STRING || value->type == LT_TAGGED) && !c->run->virtuoso)
        return known->term.text.len != 0;
    lt_run_type_error(c->run, "the truth of", id);
    return ERROR;
}

static lt_id id_of(const context *c, truth t)
{
    return t == ERROR ? 0 : c->run->booleans[t];
}

/* || and &&: one `decisive` operand settles it, whatever errors the others have. */
static lt_id connect_all(const context *c, const lt_expr *operand, truth decisive)
{
    truth result = !decisive;
    for (; operand && result != decisive; operand = operand->next) {
        truth t = truth_of(c, operand);
        if (t == decisive || t == ERROR)
            result = t;
    }
    return id_of(c, result);
}

static lt_id find_among(const context *c, const lt_expr *expr)
{
    lt_id sought = evaluate(c, expr->args);
    truth found = NO;
    for (const lt_expr *candidate = expr->args->next; candidate && found != YES;
         candidate = candidate->next) {
        lt_id value = evaluate(c, candidate);
        if (c->run->virtuoso && (!sought || !value))
            lt_run_doubt(c->run, "IN with", 0);
        lt_id equal = sought && value ? lt_run_compare(c->run, LT_OP_EQ, sought, value) : 0;
        if (equal != c->run->booleans[false])
            found = equal ? YES : ERROR;
    }
    return id_of(c, found == ERROR ? ERROR : found == (expr->op == LT_OP_IN));
}

static lt_id intern_number(lt_run *run, const lt_value *number)
{
    lt_run_charge(run, 32);
    lt_term term = lt_number_term(run->pool, number, false);
    return lt_run_intern(run, &term);
}

lt_id lt_run_integer(lt_run *run, int64_t value)
{
    return intern_number(run, &(lt_value){.type = LT_INTEGER, .digits = value});
}

lt_id lt_run_arithmetic(lt_run *run, char sign, lt_id a, lt_id b)
{
    const lt_value *x = &lt_run_term(run, a)->value, *y = &lt_run_term(run, b)->value;
    if (!lt_value_is_number(x) || !lt_value_is_number(y))
        return lt_run_type_error(run, "arithmetic on", lt_value_is_number(x) ? b : a);
    lt_value result;
    lt_run_work(run, 8);
    lt_arithmetic outcome = lt_number_apply(sign, x, y, &result);
    /* Virtuoso divides integers as integers, and keeps no more than 15 places. */
    if (outcome == LT_INEXACT || (run->virtuoso && (outcome != LT_EXACT || sign == '/' ||
                                                    result.type >= LT_FLOAT || result.scale > 12)))
        lt_run_doubt(run, "this arithmetic on", a);
    return outcome == LT_EXACT ? intern_number(run, &result) : 0;
}

/* LANG(?x) = "en" or langMatches(LANG(?x), "en") where ?x is no literal. The standard gives an
 * error and Virtuoso false or NULL, and none of those passes. */
static bool tests_absent_language(const context *c, const lt_expr *expr)
{
    const lt_expr *language = expr->args, *wanted = language ? language->next : NULL;
    if ((expr->op != LT_OP_EQ && expr->op != LT_OP_LANGMATCHES) || !wanted ||
        language->op != LT_OP_LANG || wanted->op != LT_OP_TERM ||
        wanted->term->kind != LT_LITERAL || !wanted->term->text.len ||
        language->args->op != LT_OP_TERM)
        return false;
    return lt_run_term(c->run, evaluate(c, language->args))->term.kind != LT_LITERAL;
}

/* Of the ways to order strings, Virtuoso gets right only ?x < "ascii" and ?x > "ascii". */
static bool orders_text_soundly(const lt_expr *expr)
{
    const lt_expr *left = expr->args, *right = left->next;
    return expr->op <= LT_OP_GT && left->op == LT_OP_TERM && right && right->op == LT_OP_TERM &&
           right->term->kind == LT_LITERAL &&
           lt_utf8_length(right->term->text) == right->term->text.len;
}

/* Operators and functions that are errors if an argument is. */
static lt_id apply(const context *c, const lt_expr *expr)
{
    lt_run *run = c->run;
    lt_id arguments[3] = {0};
    int count = 0;
    bool all = true;
    if (tests_absent_language(c, expr))
        return 0;
    for (const lt_expr *argument = expr->args; argument && count < 3; argument = argument->next)
        all &= (arguments[count++] = evaluate(c, argument)) != 0;
    bool comparison = expr->op >= LT_OP_EQ && expr->op <= LT_OP_GE;
    if (!all && run->virtuoso && !comparison)
        lt_run_doubt(run, "a function of", 0);
    if (!all)
        return 0;
    if (comparison && run->virtuoso && expr->op >= LT_OP_LT &&
        lt_run_term(run, arguments[0])->value.type == LT_STRING && !orders_text_soundly(expr))
        lt_run_doubt(run, "the order of", arguments[0]);
    if (comparison)
        return lt_run_compare(run, expr->op, arguments[0], arguments[1]);
    char sign = lt_operators[expr->op].spelling[0];
    if (expr->op >= LT_OP_ADD && expr->op <= LT_OP_DIVIDE)
        return lt_run_arithmetic(run, sign, arguments[0], arguments[1]);
    if (expr->op == LT_OP_PLUS || expr->op == LT_OP_NEGATE)
        return lt_run_arithmetic(run, '*', arguments[0], lt_run_integer(run, sign == '-' ? -1 : 1));
    return lt_function_find(expr->op, false)(run, expr->op, arguments);
}

/* CONCAT is a function of two, applied along its arguments. */
static lt_id concatenate(const context *c, const lt_expr *argument)
{
    lt_term empty = lt_term_literal(LT_STR(""), (lt_str){0});
    lt_id arguments[3] = {argument ? evaluate(c, argument) : lt_run_intern(c->run, &empty)};
    for (bool first = true; argument && (first || argument->next); first = false) {
        argument = argument->next;
        arguments[1] = argument ? evaluate(c, argument) : 0;
        if (!arguments[0] || (argument && !arguments[1]))
            return lt_run_type_error(c->run, "CONCAT of", 0);
        arguments[0] = lt_function_find(LT_OP_CONCAT, false)(c->run, LT_OP_CONCAT, arguments);
    }
    return arguments[0];
}

static lt_id evaluate(const context *c, const lt_expr *expr)
{
    lt_run *run = c->run;
    const lt_expr *first = expr->args;
    lt_id value = 0;
    truth t;
    lt_run_work(run, 1);
    switch (expr->op) {
    case LT_OP_TERM: return lt_run_value(run, expr->term, c->row);
    case LT_OP_OR: return connect_all(c, first, YES);
    case LT_OP_AND: return connect_all(c, first, NO);
    case LT_OP_NOT:
        if ((t = truth_of(c, first)) == ERROR && run->virtuoso)
            lt_run_doubt(run, "the negation of", 0);
        return id_of(c, t == ERROR ? ERROR : !t);
    case LT_OP_IN:
    case LT_OP_NOT_IN: return find_among(c, expr);
    case LT_OP_BOUND: return run->booleans[evaluate(c, first) != 0];
    case LT_OP_EXISTS:
    case LT_OP_NOT_EXISTS:
        value = c->row[run->plan->by_pattern[expr->pattern->id]->slot];
        return run->booleans[(value == run->booleans[true]) == (expr->op == LT_OP_EXISTS)];
    case LT_OP_IF:
        if ((t = truth_of(c, first)) == ERROR)
            return lt_run_type_error(run, "IF on", 0);
        return evaluate(c, t == YES ? first->next : first->next->next);
    case LT_OP_COALESCE:
        for (; first && !value; first = first->next)
            value = evaluate(c, first);
        return value;
    case LT_OP_CONCAT: return concatenate(c, first);
    default:
        return lt_operators[expr->op].syntax == LT_AGGREGATE ? lt_run_aggregate(run, expr, c->group)
                                                             : apply(c, expr);
    }
}

lt_id lt_run_evaluate(lt_run *run, const lt_expr *expr, const lt_id *row, const lt_group *group)
{
    return evaluate(&(context){run, row, group}, expr);
}

bool lt_run_holds(lt_run *run, const lt_expr *expr, const lt_id *row, const lt_group *group)
{
    return truth_of(&(context){run, row, group}, expr) == YES;
}
