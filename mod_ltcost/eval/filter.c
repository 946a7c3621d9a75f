/* The commonest condition asks only for the language of one variable, and turns most rows away. It
 * is evaluated once for each language, so the texts of those rows are never read. No rule on LANG
 * depends on the text of a literal that has a language. */
#include "eval/filter.h"

#include "eval/expression.h"
#include "eval/terms.h"

enum { FAILS = 1, PASSES };

struct lt_filter {
    lt_run *run;
    const lt_expr *condition;
    const lt_term *variable; /* whose language alone decides, or NULL */
    lt_number_map verdicts;  /* by the bytes of a short tag */
};

static bool reads_only_language(const lt_expr *expr, const lt_term **variable)
{
    const lt_expr *first = expr->args;
    if (expr->op == LT_OP_LANG && first->op == LT_OP_TERM && first->term->kind == LT_VARIABLE) {
        if (!*variable)
            *variable = first->term;
        return lt_term_equal(*variable, first->term);
    }
    if (expr->pattern || (expr->op == LT_OP_TERM && expr->term->kind == LT_VARIABLE))
        return false;
    for (const lt_expr *argument = first; argument; argument = argument->next)
        if (!reads_only_language(argument, variable))
            return false;
    return true;
}

lt_filter *lt_filter_make(lt_run *run, const lt_expr *condition)
{
    lt_filter *filter = lt_run_alloc(run, 1, sizeof *filter);
    *filter = (lt_filter){run, condition, .verdicts = lt_number_map_make(run->pool)};
    if (!reads_only_language(condition, &filter->variable))
        filter->variable = NULL;
    return filter;
}

bool lt_filter_passes(lt_filter *filter, const lt_id *row)
{
    lt_run *run = filter->run;
    lt_str language = {0};
    if (filter->variable)
        language = lt_run_type(run, row[filter->variable->variable]).language;
    uint64_t key = 0;
    run->solution++;
    if (!language.len || language.len > sizeof key)
        return lt_run_holds(run, filter->condition, row, NULL);

    for (size_t i = 0; i < language.len; i++)
        key = key << 8 | (unsigned char)language.ptr[i];
    uint64_t *verdict = lt_number_map_put(&filter->verdicts, key);
    lt_run_work(run, 1);
    if (!*verdict) {
        lt_run_charge(run, LT_NUMBER_ENTRY_BYTES);
        *verdict = lt_run_holds(run, filter->condition, row, NULL) ? PASSES : FAILS;
    }
    return *verdict == PASSES;
}
