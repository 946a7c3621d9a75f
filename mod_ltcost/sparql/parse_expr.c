/* Expressions, by precedence climbing. */
#include "sparql/parser.h"

enum { OR_LEVEL = 1, AND_LEVEL, RELATION_LEVEL, SUM_LEVEL, PRODUCT_LEVEL };

static lt_expr *parse_level(lt_parser *p, int least);

static lt_expr *new_expr(lt_parser *p, lt_op op, const lt_term *term)
{
    lt_expr *expr = apr_palloc(p->pool, sizeof *expr);
    *expr = (lt_expr){.op = op, .term = term};
    return expr;
}

/* Appends an argument and returns the next place. A chain like 1+1+1 nests without brackets. */
static lt_expr **add_argument(lt_parser *p, lt_expr *parent, lt_expr **tail, lt_expr *argument)
{
    parent->height = LT_MAX(parent->height, argument->height + 1);
    if (parent->height + p->depth > LT_MAX_NESTING)
        lt_parser_too_large(p, "levels of nesting", LT_MAX_NESTING);
    *tail = argument;
    return &argument->next;
}

static int parse_arguments(lt_parser *p, lt_expr *call, lt_expr **tail)
{
    int count = 0;
    lt_parser_open(p, '(');
    call->distinct = call->op == LT_OP_CALL && lt_parser_take_word(p, "DISTINCT");
    if (p->token.kind != ')' || call->distinct)
        do {
            tail = add_argument(p, call, tail, lt_parse_expression(p));
            count++;
        } while (lt_parser_take(p, ','));
    lt_parser_close(p, ')');
    return count;
}

static void parse_separator(lt_parser *p, lt_expr *call)
{
    if (p->token.kind == ',')
        lt_parser_extension(p, p->token.start, "a second argument to GROUP_CONCAT");
    if (!lt_parser_take(p, ',')) {
        if (!lt_parser_take(p, ';'))
            return;
        lt_parser_need_word(p, "SEPARATOR");
        lt_parser_need(p, '=');
    }
    const char *at = p->token.start;
    if (p->token.kind != LT_TOKEN_STRING)
        lt_parser_expected(p, "a string");
    call->term = lt_parse_constant(p);
    if (call->term->language.len || call->term->datatype.len)
        lt_parser_stop(p, LT_PARSE_BAD, at, "the separator must be a plain string");
}

static void parse_aggregate(lt_parser *p, lt_expr *call, const char *at)
{
    lt_select *select = p->select;
    if (!select)
        lt_parser_stop(p, LT_PARSE_BAD, at,
                       "an aggregate may stand only in SELECT, HAVING or "
                       "ORDER BY, and not inside another");
    select->grouped = true;
    p->select = NULL;
    bool bracketed = p->token.kind == '(' || !p->virtuoso;
    if (bracketed)
        lt_parser_open(p, '(');
    else
        lt_parser_extension(p, at, "an aggregate without brackets");
    call->distinct = lt_parser_take_word(p, "DISTINCT");
    if (call->op != LT_OP_COUNT || !lt_parser_take(p, '*'))
        add_argument(p, call, &call->args, lt_parse_expression(p));
    if (bracketed && call->op == LT_OP_GROUP_CONCAT)
        parse_separator(p, call);
    if (bracketed)
        lt_parser_close(p, ')');
    p->select = select;
}

static lt_expr *parse_builtin(lt_parser *p, lt_op op)
{
    const lt_operator *known = &lt_operators[op];
    const char *at = p->token.start;
    lt_expr *call = new_expr(p, op, NULL);
    lt_parser_advance(p);
    if (known->syntax == LT_AGGREGATE) {
        parse_aggregate(p, call, at);
        return call;
    }
    int count = parse_arguments(p, call, &call->args);
    if (count < known->least || (known->most >= 0 && count > known->most))
        lt_parser_stop(p, LT_PARSE_BAD, at, "%s cannot take %d argument%s", known->spelling, count,
                       count == 1 ? "" : "s");
    if (op == LT_OP_BOUND && call->args && !lt_expr_is(call->args, LT_VARIABLE))
        lt_parser_stop(p, LT_PARSE_BAD, at, "BOUND takes a variable");
    return call;
}

static lt_expr *parse_exists(lt_parser *p)
{
    lt_expr *exists =
        new_expr(p, lt_parser_take_word(p, "NOT") ? LT_OP_NOT_EXISTS : LT_OP_EXISTS, NULL);
    lt_parser_need_word(p, "EXISTS");
    exists->pattern = lt_parse_closed_group(p);
    return exists;
}

static bool at_exists(const lt_parser *p)
{
    return lt_parser_at_word(p, "NOT") || lt_parser_at_word(p, "EXISTS");
}

/* Virtuoso's (SELECT ...) or (ASK ...) as a value. EXISTS stands for it. */
static lt_expr *parse_scalar_subquery(lt_parser *p)
{
    lt_parser_extension(p, p->token.start, "a subquery as a value");
    lt_select *select = p->select;
    int outside = p->binding_count;
    lt_expr *exists = new_expr(p, LT_OP_EXISTS, NULL);
    if (lt_parser_take_word(p, "ASK")) {
        lt_parser_take_word(p, "WHERE");
        exists->pattern = lt_parse_group(p);
    }
    else {
        exists->pattern = lt_parser_begin(p, LT_GROUP);
        exists->pattern->children = lt_parse_subquery(p);
        lt_parser_end(p, exists->pattern);
    }
    lt_parser_unbind(p, outside);
    p->select = select;
    return exists;
}

static lt_expr *parse_bracketed(lt_parser *p)
{
    lt_parser_open(p, '(');
    bool subquery = lt_parser_at_word(p, "SELECT") || lt_parser_at_word(p, "ASK");
    lt_expr *expr = subquery ? parse_scalar_subquery(p) : lt_parse_expression(p);
    lt_parser_close(p, ')');
    return expr;
}

static lt_expr *parse_call(lt_parser *p, const lt_term *function)
{
    lt_expr *call = new_expr(p, LT_OP_CALL, function);
    parse_arguments(p, call, &call->args);
    /* Casts are the only functions that the standard names by IRI. */
    if (!lt_str_starts(function->text, LT_STR(LT_XSD)) && !p->query->extension)
        p->query->extension = "a vendor function";
    return call;
}

static lt_expr *parse_primary(lt_parser *p)
{
    lt_op op;
    if (p->token.kind == LT_TOKEN_VARIABLE)
        return new_expr(p, LT_OP_TERM, lt_parse_variable(p));
    if (p->token.kind == '(')
        return parse_bracketed(p);
    if (p->token.kind == LT_TOKEN_WORD && lt_operator_find(p->token.word, &op))
        return parse_builtin(p, op);
    if (at_exists(p))
        return parse_exists(p);
    const lt_term *term = lt_parse_constant(p);
    if (!term)
        lt_parser_expected(p, "an expression");
    return term->kind == LT_IRI && p->token.kind == '(' ? parse_call(p, term)
                                                        : new_expr(p, LT_OP_TERM, term);
}

static lt_expr *parse_unary(lt_parser *p)
{
    int kind = p->token.kind;
    if (kind != '!' && kind != '+' && kind != '-')
        return parse_primary(p);
    lt_expr *expr = new_expr(p,
                             kind == '!'   ? LT_OP_NOT
                             : kind == '+' ? LT_OP_PLUS
                                           : LT_OP_NEGATE,
                             NULL);
    lt_parser_advance(p);
    add_argument(p, expr, &expr->args, parse_primary(p));
    return expr;
}

bool lt_parser_at_signed_number(const lt_parser *p)
{
    return p->token.kind >= LT_TOKEN_INTEGER && p->token.kind <= LT_TOKEN_DOUBLE &&
           (*p->token.start == '+' || *p->token.start == '-');
}

/* The precedence of the operator at hand, or 0. LT_OP_CALL stands for Virtuoso's LIKE. */
static int find_infix(const lt_parser *p, lt_op *op)
{
    static const struct {
        int token;
        lt_op op;
        int level;
    } infixes[] = {{'=', LT_OP_EQ, RELATION_LEVEL},
                   {LT_TOKEN_OR, LT_OP_OR, OR_LEVEL},
                   {LT_TOKEN_AND, LT_OP_AND, AND_LEVEL},
                   {LT_TOKEN_NE, LT_OP_NE, RELATION_LEVEL},
                   {'<', LT_OP_LT, RELATION_LEVEL},
                   {'>', LT_OP_GT, RELATION_LEVEL},
                   {LT_TOKEN_LE, LT_OP_LE, RELATION_LEVEL},
                   {LT_TOKEN_GE, LT_OP_GE, RELATION_LEVEL},
                   {'+', LT_OP_ADD, SUM_LEVEL},
                   {'-', LT_OP_SUBTRACT, SUM_LEVEL},
                   {'*', LT_OP_MULTIPLY, PRODUCT_LEVEL},
                   {'/', LT_OP_DIVIDE, PRODUCT_LEVEL}};
    static const struct {
        char word[LT_WORD_SIZE];
        lt_op op;
        int level;
    } words[] = {{"IN", LT_OP_IN, RELATION_LEVEL},
                 {"NOT", LT_OP_NOT_IN, RELATION_LEVEL},
                 {"LIKE", LT_OP_CALL, RELATION_LEVEL},
                 {"OR", LT_OP_OR, OR_LEVEL},
                 {"AND", LT_OP_AND, AND_LEVEL}};
    int token = lt_parser_at_signed_number(p) ? *p->token.start : p->token.kind;
    if (token == ')' || token == ',')
        return 0;
    for (size_t i = 0; token == LT_TOKEN_WORD && i < LT_COUNT(words); i++)
        if (memcmp(p->token.word, words[i].word, LT_WORD_SIZE) == 0) {
            *op = words[i].op;
            return words[i].level;
        }
    for (size_t i = 0; i < LT_COUNT(infixes); i++)
        if (infixes[i].token == token) {
            *op = infixes[i].op;
            return infixes[i].level;
        }
    return 0;
}

static void take_infix(lt_parser *p, lt_op op)
{
    if (p->token.kind == LT_TOKEN_WORD && op != LT_OP_IN && op != LT_OP_NOT_IN)
        lt_parser_extension(p, p->token.start, "AND, OR or LIKE as a word");
    /* In `?x -1` the sign is the operator, so read on from just after it. */
    if (lt_parser_at_signed_number(p))
        p->token.end = p->token.start + 1;
    lt_parser_advance(p);
    if (op == LT_OP_NOT_IN)
        lt_parser_need_word(p, "IN");
}

static lt_expr *parse_level(lt_parser *p, int least)
{
    static const lt_term like = {.kind = LT_IRI, .text = {"bif:like", 8}};
    lt_expr *left = parse_unary(p);
    lt_op op, next;
    int most = PRODUCT_LEVEL;
    for (int level; (level = find_infix(p, &op)) >= least && level <= most;) {
        lt_expr *parent = new_expr(p, op, op == LT_OP_CALL ? &like : NULL);
        lt_expr **tail = add_argument(p, parent, &parent->args, left);
        do {
            take_infix(p, op);
            if (op == LT_OP_IN || op == LT_OP_NOT_IN)
                parse_arguments(p, parent, tail);
            else
                tail = add_argument(p, parent, tail, parse_level(p, level + 1));
        } while (level <= AND_LEVEL && find_infix(p, &next) == level);
        left = parent;
        most = level > RELATION_LEVEL ? level : level - 1;
    }
    return left;
}

lt_expr *lt_parse_expression(lt_parser *p)
{
    return parse_level(p, OR_LEVEL);
}

bool lt_parser_at_constraint(const lt_parser *p)
{
    lt_op op;
    return p->token.kind == '(' || lt_parser_at_iri(p) || at_exists(p) ||
           (p->token.kind == LT_TOKEN_WORD && lt_operator_find(p->token.word, &op));
}

lt_expr *lt_parse_constraint(lt_parser *p)
{
    if (lt_parser_at_constraint(p))
        return lt_parser_at_iri(p) ? parse_call(p, lt_parse_iri(p)) : parse_primary(p);
    lt_parser_expected(p, "an expression in brackets or a function call");
}
