/* Logic, and the forms that do not need all their arguments. The rest is applied to values. */
#include "eval/expression.h"

#include <math.h>

#include "eval/functions/arithmetic.h"
#include "eval/compare.h"
#include "eval/decline.h"
#include "eval/evaluate.h"
#include "eval/functions/functions.h"

typedef enum { NO, YES, ERROR } truth;

/* Calls with more arguments than this take memory from the pool. */
enum { FEW_ARGUMENTS = 16 };

typedef struct {
    lt_run *run;
    const lt_id *row;
    const lt_group *group;
    bool kept;    /* the value is wanted, and not just whether it is true */
    bool negated; /* it is under a !, where false and an error are not the same */
} context;

static lt_ref evaluate(const context *c, const lt_expr *expr);

static truth truth_from(bool holds)
{
    return holds ? YES : NO;
}

static truth negate(truth t)
{
    return t == ERROR ? ERROR : truth_from(t == NO);
}

static lt_ref ref_of(const context *c, truth t)
{
    return t == ERROR ? LT_UNBOUND : lt_run_boolean(c->run, t == YES);
}

/* `subject` is the value of the first argument. */
static void consult_argument(const context *c, const lt_expr *expr, const lt_expr *written,
                             lt_ref ref, lt_ref subject)
{
    lt_case argument = {.first = lt_ref_operand(ref),
                        .second = lt_ref_operand(subject),
                        .expr = expr,
                        .argument = written,
                        .must_hold = !c->kept && !c->negated};
    lt_run_consult(c->run, LT_ON_ARGUMENT, &argument);
}

/* `expr` is a comparison, IN or NOT IN. */
static lt_ref compare(const context *c, const lt_expr *expr, lt_ref a, lt_ref b)
{
    lt_run *run = c->run;
    lt_op op = lt_op_is_comparison(expr->op) ? expr->op : LT_OP_EQ;
    lt_case operands = {.first = lt_ref_operand(a), .second = lt_ref_operand(b), .expr = expr};
    lt_run_consult(run, LT_ON_OPERANDS, &operands);
    if (!a || !b)
        return LT_UNBOUND;
    lt_ref verdict = lt_run_compare(run, op, a, b);
    if (op == LT_OP_EQ && verdict == lt_run_boolean(run, true))
        lt_run_consult(run, LT_ON_EQUATING, &operands);
    return verdict;
}

/* The effective boolean value. */
static truth truth_of(const context *c, const lt_expr *expr)
{
    lt_ref ref = evaluate(c, expr);
    if (!ref)
        return ERROR;
    const lt_operand *operand = lt_ref_operand(ref);
    const lt_value *value = &operand->value;
    lt_run_consult(c->run, LT_ON_TESTING, &(lt_case){.first = operand, .expr = expr});

    if (value->type == LT_BOOLEAN || lt_value_is_number(value))
        return truth_from(value->real != 0 && !isnan(value->real));
    if (value->type == LT_STRING || value->type == LT_TAGGED)
        return truth_from(operand->term.text.len != 0);
    lt_run_type_error(c->run, ref);
    return ERROR;
}

/* || and &&: one `decisive` operand settles it, whatever errors the others have. */
static lt_ref connect_all(const context *c, const lt_expr *expr, truth decisive)
{
    truth result = negate(decisive);
    for (const lt_expr *operand = expr->args; operand && result != decisive;
         operand = operand->next) {
        truth t = truth_of(c, operand);
        if (t == decisive && result == ERROR && c->kept)
            lt_run_consult(c->run, LT_ON_KEPT_ERROR, &(lt_case){.expr = expr});
        if (t == decisive || t == ERROR)
            result = t;
    }
    return ref_of(c, result);
}

static lt_ref evaluate_not(const context *c, const lt_expr *expr)
{
    context inside = *c;
    inside.negated = true;
    truth t = truth_of(&inside, expr->args);
    consult_argument(c, expr, expr->args, ref_of(c, t), ref_of(c, t));
    return ref_of(c, negate(t));
}

/* The rules see IN with one candidate at a time, so their work does not grow with the list. */
static void consult_candidate(const context *c, const lt_expr *in, const lt_expr *candidate,
                              lt_ref sought, lt_ref value)
{
    lt_expr left = *in->args;
    lt_expr right = *candidate;
    left.next = &right;
    right.next = NULL;
    lt_expr pair = {.op = in->op, .args = &left};
    consult_argument(c, &pair, &left, sought, sought);
    consult_argument(c, &pair, &right, value, sought);
}

static lt_ref evaluate_in(const context *c, const lt_expr *expr)
{
    lt_ref sought = evaluate(c, expr->args);
    truth found = NO;
    for (const lt_expr *candidate = expr->args->next; candidate && found != YES;
         candidate = candidate->next) {
        lt_ref value = evaluate(c, candidate);
        consult_candidate(c, expr, candidate, sought, value);
        lt_ref equal = sought && value ? compare(c, expr, sought, value) : LT_UNBOUND;
        if (equal != lt_run_boolean(c->run, false))
            found = equal ? YES : ERROR;
    }
    return ref_of(c, expr->op == LT_OP_IN ? found : negate(found));
}

static lt_ref evaluate_exists(const context *c, const lt_expr *expr)
{
    truth found = truth_from(lt_run_exists(c->run, expr, c->row));
    return ref_of(c, expr->op == LT_OP_EXISTS ? found : negate(found));
}

/* The rules read the whole query, so they are asked only once for each type. */
static lt_ref choose(lt_run *run, lt_ref ref)
{
    unsigned type = 1U << lt_ref_value(ref)->type;
    if (ref && !(run->chosen_types & type)) {
        lt_case choice = {.first = lt_ref_operand(ref), .algebra = run->plan->algebra};
        lt_run_consult(run, LT_ON_CHOOSING, &choice);
        run->chosen_types |= type;
    }
    return ref;
}

static lt_ref evaluate_if(const context *c, const lt_expr *condition)
{
    truth t = truth_of(c, condition);
    if (t == ERROR)
        return lt_run_type_error(c->run, LT_UNBOUND);
    return evaluate(c, t == YES ? condition->next : condition->next->next);
}

static lt_ref evaluate_coalesce(const context *c, const lt_expr *argument)
{
    lt_ref value = LT_UNBOUND;
    for (; argument && !value; argument = argument->next)
        value = evaluate(c, argument);
    return value;
}

/* LANG(?x) = "en" or langMatches(LANG(?x), "en") where ?x is no literal. The standard gives an
 * error, and endpoints that do not give false or NULL; none of those passes. */
static bool tests_absent_language(const context *c, const lt_expr *expr)
{
    if (expr->op != LT_OP_EQ && expr->op != LT_OP_LANGMATCHES)
        return false;
    const lt_expr *language = expr->args;
    const lt_expr *wanted = language->next;
    if (language->op != LT_OP_LANG || language->args->op != LT_OP_TERM)
        return false;
    if (wanted->op != LT_OP_TERM || wanted->term->kind != LT_LITERAL || !wanted->term->text.len)
        return false;
    return !lt_ref_is_kind(evaluate(c, language->args), LT_LITERAL);
}

static lt_ref apply(lt_run *run, lt_arguments *call)
{
    const lt_ref *refs = call->refs;
    if (lt_operators[call->op].syntax == LT_INFIX) {
        lt_case c = {.first = lt_ref_operand(refs[0]),
                     .second = lt_ref_operand(refs[1]),
                     .expr = call->expr};
        lt_run_consult(run, LT_ON_CALLING, &c);
    }

    switch (call->op) {
    case LT_OP_ADD: return lt_run_arithmetic(run, '+', refs[0], refs[1]);
    case LT_OP_SUBTRACT: return lt_run_arithmetic(run, '-', refs[0], refs[1]);
    case LT_OP_MULTIPLY: return lt_run_arithmetic(run, '*', refs[0], refs[1]);
    case LT_OP_DIVIDE: return lt_run_arithmetic(run, '/', refs[0], refs[1]);
    case LT_OP_PLUS: return lt_run_arithmetic(run, '*', refs[0], lt_run_integer(run, 1));
    case LT_OP_NEGATE: return lt_run_arithmetic(run, '*', refs[0], lt_run_integer(run, -1));
    default: return lt_function_call(run, call);
    }
}

/* Operators and functions that are errors if an argument is. */
static lt_ref evaluate_call(const context *c, const lt_expr *expr)
{
    if (tests_absent_language(c, expr))
        return LT_UNBOUND;

    int count = 0;
    for (const lt_expr *argument = expr->args; argument; argument = argument->next)
        count++;
    lt_ref few[FEW_ARGUMENTS] = {0};
    lt_ref *refs =
        count <= FEW_ARGUMENTS ? few : lt_run_alloc(c->run, (size_t)count, sizeof(lt_ref));

    bool all_bound = true;
    int position = 0;
    for (const lt_expr *argument = expr->args; argument; argument = argument->next, position++) {
        refs[position] = evaluate(c, argument);
        if (!refs[position]) {
            consult_argument(c, expr, argument, LT_UNBOUND, refs[0]);
            all_bound = false;
        }
    }
    if (!all_bound)
        return lt_op_is_comparison(expr->op) ? compare(c, expr, refs[0], refs[1]) : LT_UNBOUND;

    position = 0;
    for (const lt_expr *argument = expr->args; argument; argument = argument->next)
        consult_argument(c, expr, argument, refs[position++], refs[0]);
    if (lt_op_is_comparison(expr->op))
        return compare(c, expr, refs[0], refs[1]);
    return apply(c->run, &(lt_arguments){expr->op, refs, count, expr});
}

static lt_ref evaluate(const context *c, const lt_expr *expr)
{
    lt_run *run = c->run;
    lt_run_work(run, 1);
    switch (expr->op) {
    case LT_OP_TERM: return lt_run_decode(run, lt_run_resolve(run, expr->term, c->row));
    case LT_OP_OR: return connect_all(c, expr, YES);
    case LT_OP_AND: return connect_all(c, expr, NO);
    case LT_OP_NOT: return evaluate_not(c, expr);
    case LT_OP_IN:
    case LT_OP_NOT_IN: return evaluate_in(c, expr);
    case LT_OP_BOUND: return lt_run_boolean(run, c->row[expr->args->term->variable] != LT_NO_ID);
    case LT_OP_EXISTS:
    case LT_OP_NOT_EXISTS: return evaluate_exists(c, expr);
    case LT_OP_IF: return choose(run, evaluate_if(c, expr->args));
    case LT_OP_COALESCE: return choose(run, evaluate_coalesce(c, expr->args));
    default:
        if (lt_operators[expr->op].syntax == LT_AGGREGATE)
            return lt_run_aggregate(run, expr, c->group);
        return evaluate_call(c, expr);
    }
}

lt_ref lt_run_evaluate(lt_run *run, const lt_expr *expr, const lt_id *row, const lt_group *group)
{
    lt_ref value = evaluate(&(context){run, row, group, .kept = true}, expr);
    if (!lt_op_is_test(expr->op))
        return value;
    if (!value)
        lt_run_consult(run, LT_ON_KEPT_ERROR, &(lt_case){.expr = expr});
    else if (run->dialect->computing.truths_as_integers)
        return lt_run_integer(run, value == lt_run_boolean(run, true));
    return value;
}

lt_id lt_run_evaluate_to_id(lt_run *run, const lt_expr *expr, const lt_id *row,
                            const lt_group *group)
{
    lt_run_work(run, 1);
    return expr->op == LT_OP_TERM ? lt_run_resolve(run, expr->term, row)
                                  : lt_ref_id(lt_run_evaluate(run, expr, row, group));
}

bool lt_run_holds(lt_run *run, const lt_expr *expr, const lt_id *row, const lt_group *group)
{
    return truth_of(&(context){run, row, group, .kept = false}, expr) == YES;
}
