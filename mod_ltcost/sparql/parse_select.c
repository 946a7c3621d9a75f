/* The SELECT clause, and the rules on what it may name. */
#include "sparql/parser.h"

/* Notes a form that the standard refuses and that Virtuoso reads in a regular way. In a subquery,
 * and in any query but a SELECT, it is an extension like the others. */
static void note_lax(lt_parser *p, lt_select *select, const char *at, const char *what)
{
    if (!p->virtuoso || select != &p->query->select || p->query->form != LT_SELECT)
        lt_parser_extension(p, at, what);
    else if (!select->lax)
        select->lax = what;
}

/* Virtuoso takes any expression as a column, and names one without AS after its place. */
static void parse_loose_column(lt_parser *p, lt_item *column, int place)
{
    const char *at = p->token.start;
    /* After a closing bracket Virtuoso may take the sign for an operator. */
    if (lt_parser_at_signed_number(p) && p->previous_end[-1] == ')')
        lt_parser_extension(p, at, "a column that starts with a sign");
    bool bracketed = p->token.kind == '(';
    lt_token ahead = p->token;
    lt_token_next(&ahead, p->text_end, true);
    /* (SELECT ...) is one expression, brackets included. */
    bracketed = bracketed && memcmp(ahead.word, "SELECT", sizeof "SELECT") != 0;
    if (bracketed)
        lt_parser_open(p, '(');
    column->expr = lt_parse_expression(p);
    if (bracketed && lt_parser_take_word(p, "AS"))
        column->term = lt_parse_variable(p);
    if (bracketed)
        lt_parser_close(p, ')');
    if (!column->term && lt_parser_take_word(p, "AS"))
        column->term = lt_parse_variable(p);
    if (!column->term && lt_expr_is(column->expr, LT_VARIABLE)) {
        column->term = column->expr->term;
        column->expr = NULL;
    }
    else if (!column->term) {
        note_lax(p, p->select, at, "a column without a name");
        column->term = lt_parser_variable(p, lt_str_of(apr_psprintf(p->pool, "callret-%d", place)));
    }
}

static void parse_column(lt_parser *p, lt_item *column, int place)
{
    if (p->virtuoso && p->token.kind != LT_TOKEN_VARIABLE) {
        parse_loose_column(p, column, place);
    }
    else if (p->token.kind == '(') {
        lt_parser_open(p, '(');
        column->expr = lt_parse_expression(p);
        lt_parser_need_word(p, "AS");
        column->term = lt_parse_variable(p);
        lt_parser_close(p, ')');
    }
    else {
        lt_token before = p->token;
        column->term = lt_parse_variable(p);
        int kind = p->token.kind;
        if (p->virtuoso && (lt_parser_at_word(p, "AS") || kind == '+' || kind == '-' ||
                            kind == '*' || kind == '/' || lt_parser_at_signed_number(p))) {
            p->token = before;
            column->term = NULL;
            parse_loose_column(p, column, place);
        }
    }
}

static bool at_column(const lt_parser *p)
{
    int kind = p->token.kind;
    if (kind == LT_TOKEN_VARIABLE || kind == '(')
        return true;
    return p->virtuoso &&
           (kind == LT_TOKEN_STRING || (kind >= LT_TOKEN_INTEGER && kind <= LT_TOKEN_DOUBLE) ||
            lt_parser_at_constraint(p));
}

void lt_parse_projection(lt_parser *p, lt_select *select)
{
    lt_parser_need_word(p, "SELECT");
    select->distinct = lt_parser_take_word(p, "DISTINCT");
    select->reduced = !select->distinct && lt_parser_take_word(p, "REDUCED");
    if ((select->star = lt_parser_take(p, '*')))
        return;
    p->select = select;
    lt_item **tail = &select->columns;
    int place = 0;
    do {
        if (!at_column(p))
            lt_parser_expected(p, "'*', a variable or (expression AS ?variable)");
        if (place == LT_MAX_VARIABLES)
            lt_parser_too_large(p, "columns", LT_MAX_VARIABLES);
        *tail = LT_NEW(p->pool, lt_item);
        parse_column(p, *tail, place++);
        tail = &(*tail)->next;
    } while ((p->virtuoso && lt_parser_take(p, ',')) || at_column(p));
    p->select = NULL;
}

static void expand_star(lt_parser *p, lt_select *select, int outside)
{
    const lt_binding *binding = p->bindings;
    for (int left = p->binding_count - outside; left > 0; left--, binding = binding->before)
        if (binding->previous <= outside) {
            lt_item *column = LT_NEW(p->pool, lt_item);
            column->term = &binding->variable->term;
            column->next = select->columns;
            select->columns = column;
        }
}

/* Without GROUP BY, Virtuoso groups by the variables that are columns. */
static void require_grouped(lt_parser *p, lt_select *select, const lt_term *term, bool is_implied,
                            const char *at)
{
    const char *what = "selecting a variable that is neither grouped nor aggregated";
    if (term->kind != LT_VARIABLE || lt_variable_of(term)->mark == p->mark_count)
        return;
    if (is_implied)
        note_lax(p, select, at, what);
    else
        lt_parser_extension(p, at, what);
    lt_item *key = LT_NEW(p->pool, lt_item);
    key->term = term;
    key->next = select->group_by;
    select->group_by = key;
    lt_variable_of(term)->mark = p->mark_count;
}

static void require_grouped_in(lt_parser *p, lt_select *select, const lt_expr *expr, const char *at)
{
    if (expr->op == LT_OP_TERM)
        require_grouped(p, select, expr->term, false, at);
    else if (lt_operators[expr->op].syntax != LT_AGGREGATE)
        for (const lt_expr *argument = expr->args; argument; argument = argument->next)
            require_grouped_in(p, select, argument, at);
}

static void check_grouping(lt_parser *p, lt_select *select, const char *at)
{
    bool is_implied = !select->group_by && !select->having;
    p->mark_count++;
    for (const lt_item *key = select->group_by; key; key = key->next)
        if (key->term)
            lt_variable_of(key->term)->mark = p->mark_count;
    for (const lt_item *column = select->columns; column; column = column->next)
        if (column->expr) {
            require_grouped_in(p, select, column->expr, at);
            lt_variable_of(column->term)->mark = p->mark_count;
        }
        else
            require_grouped(p, select, column->term, is_implied, at);
}

/* Marks the variables of an expression: all, or only those inside an aggregate. */
static void mark_uses(lt_parser *p, const lt_expr *expr, bool all)
{
    if (all && lt_expr_is(expr, LT_VARIABLE))
        lt_variable_of(expr->term)->mark = p->mark_count;
    for (const lt_expr *argument = expr->args; argument; argument = argument->next)
        mark_uses(p, argument, all || lt_operators[expr->op].syntax == LT_AGGREGATE);
}

/* To Virtuoso an alias is a macro, which takes the variable's place from there on, even inside an
 * aggregate. This marks the variables for which an alias would then change more than a sort key. */
static void mark_other_uses(lt_parser *p, const lt_select *select)
{
    p->mark_count++;
    for (int clause = 0; clause < LT_CLAUSE_COUNT; clause++) {
        const lt_item *first = lt_select_clause(select, clause);
        for (const lt_item *item = first; item; item = item->next) {
            lt_variable *own =
                item->term && item->term->kind == LT_VARIABLE ? lt_variable_of(item->term) : NULL;
            int before = own ? own->mark : 0;
            if (item->expr)
                mark_uses(p, item->expr, first != select->order_by);
            if (own)
                own->mark = first == select->columns ? before : p->mark_count;
        }
    }
}

static void check_aliases(lt_parser *p, lt_select *select, int outside, const char *at)
{
    const char *what = "AS with a variable that is already in scope";
    mark_other_uses(p, select);
    for (const lt_item *column = select->columns; column; column = column->next) {
        if (!column->expr || lt_variable_of(column->term)->bound_at <= outside)
            continue;
        if (lt_variable_of(column->term)->mark == p->mark_count || select->values)
            lt_parser_extension(p, at, what);
        else
            note_lax(p, select, at, what);
    }
}

/* Virtuoso numbers the repeats through, and puts the number in the name. It fails on them where
 * rows are sorted or merged. */
static void rename_repeat(lt_parser *p, lt_select *select, lt_item *column, int number,
                          const char *at)
{
    const char *what = "a column that is selected twice";
    if (select->order_by || select->distinct || select->reduced || select->grouped ||
        select->values)
        lt_parser_extension(p, at, what);
    /* The new name could be taken. */
    if (number == 1 && !p->query->extension && lt_str_find(p->query->text, LT_STR("__")))
        lt_parser_extension(p, at, what);
    note_lax(p, select, at, what);
    if (p->query->extension)
        return;
    column->expr = LT_NEW(p->pool, lt_expr);
    column->expr->term = column->term;
    column->term = lt_parser_variable(
        p, lt_str_of(apr_psprintf(p->pool, "%.*s__%d", LT_STR_ARG(column->term->text), number)));
}

static void check_repeats(lt_parser *p, lt_select *select, const char *at)
{
    int as_variable = ++p->mark_count;
    int as_alias = ++p->mark_count;
    int repeats = 0;
    for (lt_item *column = select->columns; column; column = column->next) {
        if (column->term->kind != LT_VARIABLE)
            continue;
        lt_variable *variable = lt_variable_of(column->term);
        if (variable->mark < as_variable)
            variable->mark = column->expr ? as_alias : as_variable;
        else if (column->expr)
            lt_parser_extension(p, at, "AS with a variable that is already in scope");
        else if (variable->mark == as_alias && p->virtuoso)
            lt_parser_extension(p, at, "an alias that is selected again");
        else if (p->virtuoso)
            rename_repeat(p, select, column, ++repeats, at);
    }
}

void lt_parser_settle_select(lt_parser *p, lt_select *select, int outside, const char *at)
{
    if (select->star)
        expand_star(p, select, outside);
    if (select->star && select->grouped)
        lt_parser_extension(p, at, "SELECT * with grouping");
    check_repeats(p, select, at);
    check_aliases(p, select, outside, at);
    if (select->grouped)
        check_grouping(p, select, at);
}
