/* The SELECT clause, and the rules on what it may name. */
#include "sparql/parser.h"

/* Virtuoso takes any expression as a column, and names one without AS after its place. */
static void parse_loose_column(lt_parser *p, lt_item *column, int place)
{
    const char *at = p->token.start;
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
        lt_parser_extension(p, at, "a column without a name");
        column->term = lt_parser_variable(p, lt_str_of(apr_psprintf(p->pool, "callret_%d", place)));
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
                            kind == '*' || kind == '/')) {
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

/* Virtuoso groups by every variable that is selected outside an aggregate. */
static void require_grouped(lt_parser *p, lt_select *select, const lt_term *term, const char *at)
{
    if (term->kind != LT_VARIABLE || lt_variable_of(term)->mark == p->mark_count)
        return;
    lt_parser_extension(p, at, "selecting a variable that is neither grouped nor aggregated");
    lt_item *key = LT_NEW(p->pool, lt_item);
    key->term = term;
    key->next = select->group_by;
    select->group_by = key;
    lt_variable_of(term)->mark = p->mark_count;
}

static void require_grouped_in(lt_parser *p, lt_select *select, const lt_expr *expr, const char *at)
{
    if (expr->op == LT_OP_TERM)
        require_grouped(p, select, expr->term, at);
    else if (lt_operators[expr->op].syntax != LT_AGGREGATE)
        for (const lt_expr *argument = expr->args; argument; argument = argument->next)
            require_grouped_in(p, select, argument, at);
}

static void check_grouping(lt_parser *p, lt_select *select, const char *at)
{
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
            require_grouped(p, select, column->term, at);
}

void lt_parser_settle_select(lt_parser *p, lt_select *select, int outside, const char *at)
{
    if (select->star)
        expand_star(p, select, outside);
    if (select->star && select->grouped)
        lt_parser_extension(p, at, "SELECT * with grouping");
    p->mark_count++;
    for (const lt_item *column = select->columns; column; column = column->next) {
        if (column->term->kind != LT_VARIABLE)
            continue;
        lt_variable *variable = lt_variable_of(column->term);
        bool repeated = variable->mark == p->mark_count;
        if (column->expr && (repeated || variable->bound_at > outside))
            lt_parser_extension(p, at, "AS with a variable that is already in scope");
        else if (repeated && p->virtuoso)
            lt_parser_extension(p, at, "a column that is selected twice");
        variable->mark = p->mark_count;
    }
    if (select->grouped)
        check_grouping(p, select, at);
}
