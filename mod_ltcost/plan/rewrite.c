#include "plan/rewrite.h"

#include "sparql/print.h"

static void print_group(lt_printer *printer, const lt_step *group);

/* Prints the matches that share the first one's source, and returns the last of them. */
static const lt_step *print_service(lt_printer *printer, const lt_step *step)
{
    lt_buf_puts(printer->out, "SERVICE ");
    lt_print_term(printer, step->source);
    lt_buf_puts(printer->out, " ");
    lt_print_open(printer);
    for (;; step = step->next) {
        lt_print_line(printer);
        lt_print_triple(printer, step->subject, step->predicate, step->path, step->object);
        lt_buf_puts(printer->out, " .");
        if (!step->next || step->next->kind != LT_STEP_MATCH ||
            !lt_term_equal(step->next->source, step->source))
            break;
    }
    lt_print_close(printer);
    return step;
}

static void print_step(lt_printer *printer, const lt_step *step)
{
    switch (step->kind) {
    case LT_STEP_GROUP: print_group(printer, step); break;
    case LT_STEP_UNION:
    case LT_STEP_OPTIONAL:
    case LT_STEP_MINUS:
        lt_buf_puts(printer->out, step->kind == LT_STEP_OPTIONAL ? "OPTIONAL "
                                  : step->kind == LT_STEP_MINUS  ? "MINUS "
                                                                 : "");
        for (const lt_step *group = step->body; group; group = group->next) {
            print_group(printer, group);
            lt_buf_puts(printer->out, group->next ? " UNION " : "");
        }
        break;
    case LT_STEP_SELECT:
        lt_print_open(printer);
        lt_print_line(printer);
        lt_print_pattern(printer, step->pattern);
        lt_print_close(printer);
        break;
    default: lt_print_pattern(printer, step->pattern);
    }
}

static void print_group(lt_printer *printer, const lt_step *group)
{
    lt_print_open(printer);
    for (const lt_step *step = group->body; step; step = step->next) {
        lt_print_line(printer);
        if (step->kind == LT_STEP_MATCH)
            step = print_service(printer, step);
        else
            print_step(printer, step);
    }
    lt_print_close(printer);
}

static void print_body(lt_printer *printer, const lt_pattern *group)
{
    const lt_plan *plan = printer->context;
    print_group(printer, plan->by_pattern[group->id]->body);
}

static bool counts_distinct_rows(const lt_expr *expr)
{
    bool found = expr && expr->op == LT_OP_COUNT && expr->distinct && !expr->args;
    for (const lt_expr *argument = expr ? expr->args : NULL; argument && !found;
         argument = argument->next)
        found = counts_distinct_rows(argument);
    return found;
}

/* Blank nodes and the joints of paths become variables, which a `*` could see. */
static bool has_open_star(const lt_step *step)
{
    for (; step; step = step->next) {
        const lt_select *select = step->kind == LT_STEP_SELECT ? step->select : NULL;
        for (int clause = 0; select && clause < LT_CLAUSE_COUNT; clause++)
            for (const lt_item *item = lt_select_clause(select, clause); item; item = item->next)
                if (counts_distinct_rows(item->expr))
                    return true;
        if ((select && select->star && !select->columns) || has_open_star(step->body) ||
            has_open_star(step->exists))
            return true;
    }
    return false;
}

/* A stem for new variables that occurs nowhere in the query. */
static const char *unused_stem(const lt_query *query, apr_pool_t *pool)
{
    const char *stem = "_lt";
    for (uint64_t seed = 0; lt_str_find(query->text, lt_str_of(stem)); seed++)
        stem = apr_psprintf(pool, "_lt%" APR_UINT64_T_HEX_FMT "_", lt_str_hash(query->text, seed));
    return stem;
}

static lt_reason refuse(lt_error *error, lt_reason reason, const char *why)
{
    lt_error_set(error, "%s", why);
    return reason;
}

lt_reason lt_plan_rewrite(const lt_plan *plan, apr_pool_t *pool, lt_str *text, lt_error *error)
{
    if (plan->stuck)
        return refuse(error, LT_REASON_UNANSWERABLE, lt_plan_explain_stuck(plan, pool));
    if (plan->blocker == LT_REASON_EXTENSION)
        return refuse(error, plan->blocker,
                      apr_pstrcat(pool, "the query uses ", plan->query->extension, NULL));
    if (plan->blocker)
        return refuse(error, plan->blocker, lt_reason_meaning(plan->blocker));
    if (plan->query->form == LT_DESCRIBE)
        return refuse(error, LT_REASON_NOT_REWRITABLE,
                      "DESCRIBE reads the engine's own data, not a SERVICE");
    for (int i = 0; i < plan->seed_count; i++)
        if (plan->seeds[i]->kind == LT_LITERAL)
            return refuse(error, LT_REASON_NOT_REWRITABLE, "SERVICE cannot name a literal");
    if (plan->loose_source)
        return refuse(error, LT_REASON_NOT_REWRITABLE,
                      "SERVICE would name a variable that may be unbound");

    lt_buf out = lt_buf_make(pool, LT_MAX_REWRITTEN_BYTES);
    lt_printer printer = {.out = &out,
                          .print_body = print_body,
                          .blank_name = unused_stem(plan->query, pool),
                          .context = plan};
    lt_print_query(&printer, plan->query);
    *text = lt_buf_str(&out);
    if (out.overflow)
        return refuse(error, LT_REASON_NOT_REWRITABLE,
                      "the rewritten query would be longer than 4 MiB");
    if (strstr(text->ptr, printer.blank_name) && has_open_star(plan->root))
        return refuse(error, LT_REASON_NOT_REWRITABLE,
                      "a '*' would show the variables that stand for blank nodes");
    return LT_REASON_NONE;
}
