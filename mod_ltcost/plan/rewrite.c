#include "plan/rewrite.h"

#include "algebra/walk.h"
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
        lt_print_triple(printer, step->op->subject, step->op->predicate, step->op->path,
                        step->op->object);
        lt_buf_puts(printer->out, " .");
        if (!step->next || step->next->op->kind != LT_ALGEBRA_MATCH ||
            !lt_term_equal(step->next->source, step->source))
            break;
    }
    lt_print_close(printer);
    return step;
}

static void print_groups(lt_printer *printer, const char *keyword, const lt_step *first)
{
    lt_buf_puts(printer->out, keyword);
    for (const lt_step *group = first; group; group = group->next) {
        print_group(printer, group);
        lt_buf_puts(printer->out, group->next ? " UNION " : "");
    }
}

/* Returns the last step that it has printed. */
static const lt_step *print_step(lt_printer *printer, const lt_step *step)
{
    const lt_operation *op = step->op;
    switch (op->kind) {
    case LT_ALGEBRA_MATCH: return print_service(printer, step);
    case LT_ALGEBRA_GROUP: print_group(printer, step); break;
    case LT_ALGEBRA_UNION: print_groups(printer, "", step->body); break;
    case LT_ALGEBRA_OPTIONAL: print_groups(printer, "OPTIONAL ", step->body); break;
    case LT_ALGEBRA_MINUS: print_groups(printer, "MINUS ", step->body); break;
    case LT_ALGEBRA_EXISTS: break; /* it is printed with its expression */
    case LT_ALGEBRA_FILTER: lt_print_filter(printer, op->expr); break;
    case LT_ALGEBRA_GRAPH: break; /* documents have no graphs, so such a plan is refused */
    case LT_ALGEBRA_BIND:
    case LT_ALGEBRA_VALUES: lt_print_pattern(printer, op->pattern); break;
    case LT_ALGEBRA_SELECT:
        lt_print_open(printer);
        lt_print_line(printer);
        lt_print_pattern(printer, op->pattern);
        lt_print_close(printer);
    }
    return step;
}

static void print_group(lt_printer *printer, const lt_step *group)
{
    lt_print_open(printer);
    for (const lt_step *step = group->body; step; step = step->next) {
        lt_print_line(printer);
        step = print_step(printer, step);
    }
    lt_print_close(printer);
}

static void print_body(lt_printer *printer, const lt_pattern *group)
{
    const lt_plan *plan = printer->context;
    print_group(printer, lt_plan_step_around(plan, group)->body);
}

static bool counts_distinct_rows(const lt_expr *expr, const void *argument LT_UNUSED)
{
    return expr->op == LT_OP_COUNT && expr->distinct && !expr->args;
}

/* Blank nodes and the joints of paths become variables, which a `*` could see. */
static bool has_open_star(const lt_operation *op, const void *argument LT_UNUSED)
{
    return op->kind == LT_ALGEBRA_SELECT &&
           ((op->select->star && !op->select->columns) ||
            lt_select_find(op->select, counts_distinct_rows, NULL));
}

/* A stem for new variables that occurs nowhere in the query. */
static const char *unused_stem(const lt_query *query, apr_pool_t *pool)
{
    const char *stem = "_lt";
    for (uint64_t seed = 0; lt_str_find(query->text, lt_str_of(stem)); seed++)
        stem = apr_psprintf(pool, "_lt%" APR_UINT64_T_HEX_FMT "_", lt_str_hash(query->text, seed));
    return stem;
}

static const char *name_of_path(const lt_path *path)
{
    if (path->kind == LT_PATH_NEGATED)
        return "the path operator !";
    if (path->max == 1)
        return "the path operator ?";
    return path->min == 0 ? "the path operator *" : "the path operator +";
}

const char *lt_rewrite_lacks(const lt_operation *op)
{
    if (op->kind == LT_ALGEBRA_MATCH && op->path)
        return name_of_path(op->path);
    if (op->kind != LT_ALGEBRA_SELECT)
        return NULL;
    if (op->select->lax)
        return op->select->lax;
    if (op->exists)
        return "EXISTS outside WHERE";
    return op->select->values && op->select->grouped ? "VALUES after grouping" : NULL;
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
    if (plan->rewrite_obstacle == LT_REASON_EXTENSION)
        return refuse(error, plan->rewrite_obstacle,
                      apr_pstrcat(pool, "the query uses ", plan->query->extension, NULL));
    if (plan->rewrite_obstacle)
        return refuse(error, plan->rewrite_obstacle, lt_reason_meaning(plan->rewrite_obstacle));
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
    if (strstr(text->ptr, printer.blank_name) &&
        lt_algebra_find(plan->algebra->root, LT_INTO_ALL, has_open_star, NULL))
        return refuse(error, LT_REASON_NOT_REWRITABLE,
                      "a '*' would show the variables that stand for blank nodes");
    return LT_REASON_NONE;
}
