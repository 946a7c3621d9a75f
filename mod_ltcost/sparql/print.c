#include "sparql/print.h"

#include "base/escape.h"
#include "sparql/lexer.h"

static void print_select(lt_printer *printer, const lt_select *select, const lt_query *query);
static void print_expr(lt_printer *printer, const lt_expr *expr);

static void put(lt_printer *printer, const char *text)
{
    lt_buf_puts(printer->out, text);
}

void lt_print_line(lt_printer *printer)
{
    lt_buf_printf(printer->out, "\n%*s", 2 * LT_MIN(printer->indent, 16), "");
}

void lt_print_open(lt_printer *printer)
{
    put(printer, "{");
    printer->indent++;
}

void lt_print_close(lt_printer *printer)
{
    printer->indent--;
    lt_print_line(printer);
    put(printer, "}");
}

/* Whether a number or a boolean reads back the same without quotes and datatype. */
static bool has_short_form(const lt_term *literal)
{
    char text[64];
    if (literal->text.len >= sizeof text || !lt_str_starts(literal->datatype, LT_STR(LT_XSD)))
        return false;
    lt_str type = lt_str_after(literal->datatype, sizeof LT_XSD - 1);
    if (lt_str_is(type, "boolean"))
        return lt_str_is(literal->text, "true") || lt_str_is(literal->text, "false");
    memcpy(text, literal->text.ptr, literal->text.len);
    text[literal->text.len] = '\0';
    lt_token token = {.end = text};
    lt_token_next(&token, text + literal->text.len, false);
    const char *read_as = token.kind == LT_TOKEN_INTEGER   ? "integer"
                          : token.kind == LT_TOKEN_DECIMAL ? "decimal"
                          : token.kind == LT_TOKEN_DOUBLE  ? "double"
                                                           : NULL;
    return read_as && lt_str_is(type, read_as) && token.value.len == literal->text.len;
}

/* Prints a term that is part of the structure, such as a predicate. */
static void print_fixed(lt_printer *printer, const lt_term *term)
{
    if (printer->print_abstract && term->kind != LT_VARIABLE)
        lt_term_write(printer->out, term);
    else
        lt_print_term(printer, term);
}

void lt_print_term(lt_printer *printer, const lt_term *term)
{
    if (printer->print_abstract)
        printer->print_abstract(printer, term);
    else if (term->kind == LT_VARIABLE && !term->text.len && printer->blank_name) {
        put(printer, "?");
        put(printer, printer->blank_name);
        lt_buf_printf(printer->out, "%d", term->variable);
    }
    else if (term->kind == LT_LITERAL && has_short_form(term))
        lt_buf_add(printer->out, term->text);
    else
        lt_term_write(printer->out, term);
}

static void print_path(lt_printer *printer, const lt_path *path, bool bracketed)
{
    if (path->kind == LT_PATH_LINK) {
        print_fixed(printer, path->iri);
        return;
    }
    bool negated = path->kind == LT_PATH_NEGATED;
    put(printer, bracketed ? "(" : "");
    put(printer, negated ? "!(" : path->kind == LT_PATH_INVERSE ? "^" : "");
    for (const lt_path *part = path->parts; part; part = part->next) {
        print_path(printer, part, !negated);
        put(printer, !part->next ? "" : path->kind == LT_PATH_SEQUENCE ? "/" : "|");
    }
    if (path->kind == LT_PATH_REPEAT)
        put(printer, path->min > 0 ? "+" : path->max == 1 ? "?" : "*");
    put(printer, negated ? ")" : "");
    put(printer, bracketed ? ")" : "");
}

void lt_print_triple(lt_printer *printer, const lt_term *subject, const lt_term *predicate,
                     const lt_path *path, const lt_term *object)
{
    lt_print_term(printer, subject);
    put(printer, " ");
    if (path)
        print_path(printer, path, false);
    else
        print_fixed(printer, predicate);
    put(printer, " ");
    lt_print_term(printer, object);
}

static void print_elements(lt_printer *printer, const lt_pattern *first)
{
    lt_print_open(printer);
    for (const lt_pattern *element = first; element; element = element->next) {
        lt_print_line(printer);
        lt_print_pattern(printer, element);
    }
    lt_print_close(printer);
}

static void print_body(lt_printer *printer, const lt_pattern *group)
{
    if (printer->print_body)
        printer->print_body(printer, group);
    else
        print_elements(printer, group->children);
}

static bool is_flags(const lt_expr *call, const lt_expr *argument, int index)
{
    return argument->op == LT_OP_TERM &&
           ((call->op == LT_OP_REGEX && index == 2) || (call->op == LT_OP_REPLACE && index == 3));
}

static void print_arguments(lt_printer *printer, const lt_expr *call, const lt_expr *first)
{
    put(printer, call->distinct ? "(DISTINCT " : "(");
    int index = 0;
    for (const lt_expr *argument = first; argument; argument = argument->next) {
        if (is_flags(call, argument, index++))
            print_fixed(printer, argument->term);
        else
            print_expr(printer, argument);
        put(printer, argument->next ? ", " : "");
    }
    if (call->op == LT_OP_COUNT && !first)
        put(printer, "*");
    if (call->op == LT_OP_GROUP_CONCAT && call->term) {
        put(printer, "; SEPARATOR=");
        lt_print_term(printer, call->term);
    }
    put(printer, ")");
}

static void print_bracketed(lt_printer *printer, const lt_expr *expr)
{
    put(printer, "(");
    print_expr(printer, expr);
    put(printer, ")");
}

static void print_operand(lt_printer *printer, const lt_expr *expr)
{
    lt_op_syntax syntax = lt_operators[expr->op].syntax;
    if (syntax == LT_INFIX || syntax == LT_PREFIX || expr->op == LT_OP_IN ||
        expr->op == LT_OP_NOT_IN)
        print_bracketed(printer, expr);
    else
        print_expr(printer, expr);
}

static void print_expr(lt_printer *printer, const lt_expr *expr)
{
    const lt_operator *known = &lt_operators[expr->op];
    if (expr->op == LT_OP_TERM) {
        lt_print_term(printer, expr->term);
    }
    else if (expr->op == LT_OP_CALL) {
        print_fixed(printer, expr->term);
        print_arguments(printer, expr, expr->args);
    }
    else if (expr->op == LT_OP_IN || expr->op == LT_OP_NOT_IN) {
        print_operand(printer, expr->args);
        lt_buf_printf(printer->out, " %s ", known->spelling);
        print_arguments(printer, expr, expr->args->next);
    }
    else if (expr->pattern) {
        lt_buf_printf(printer->out, "%s ", known->spelling);
        print_body(printer, expr->pattern);
    }
    else if (known->syntax == LT_INFIX) {
        for (const lt_expr *operand = expr->args; operand; operand = operand->next) {
            print_operand(printer, operand);
            if (operand->next)
                lt_buf_printf(printer->out, " %s ", known->spelling);
        }
    }
    else if (known->syntax == LT_PREFIX) {
        /* The space keeps a sign from joining a number. */
        put(printer, expr->op == LT_OP_NOT ? "!" : expr->op == LT_OP_PLUS ? "+ " : "- ");
        print_operand(printer, expr->args);
    }
    else {
        put(printer, known->spelling);
        print_arguments(printer, expr, expr->args);
    }
}

static void print_row(lt_printer *printer, const lt_term *const *cells, int width)
{
    put(printer, "(");
    for (int i = 0; i < width; i++) {
        put(printer, i ? " " : "");
        if (cells[i])
            lt_print_term(printer, cells[i]);
        else
            put(printer, "UNDEF");
    }
    put(printer, ") ");
}

static void print_values(lt_printer *printer, const lt_values *values)
{
    put(printer, "VALUES ");
    print_row(printer, values->variables, values->width);
    put(printer, "{ ");
    for (int row = 0; row < values->height; row++)
        print_row(printer, values->cells + (size_t)row * (size_t)values->width, values->width);
    put(printer, "}");
}

/* `?v`, `(expression)` or `(expression AS ?v)`. */
static void print_item(lt_printer *printer, const lt_expr *expr, const lt_term *term)
{
    put(printer, expr ? "(" : "");
    if (expr)
        print_expr(printer, expr);
    put(printer, expr && term ? " AS " : "");
    if (term)
        lt_print_term(printer, term);
    put(printer, expr ? ")" : "");
}

void lt_print_filter(lt_printer *printer, const lt_expr *condition)
{
    put(printer, "FILTER ");
    print_item(printer, condition, NULL);
}

void lt_print_pattern(lt_printer *printer, const lt_pattern *pattern)
{
    static const char *const keywords[LT_SUBQUERY + 1] = {[LT_OPTIONAL] = "OPTIONAL ",
                                                          [LT_MINUS] = "MINUS ",
                                                          [LT_GRAPH] = "GRAPH ",
                                                          [LT_SERVICE] = "SERVICE ",
                                                          [LT_BIND] = "BIND "};
    if (keywords[pattern->kind])
        put(printer, keywords[pattern->kind]);
    switch (pattern->kind) {
    case LT_TRIPLE:
        lt_print_triple(printer, pattern->subject, pattern->predicate, pattern->path,
                        pattern->object);
        put(printer, " .");
        break;
    case LT_GROUP: print_elements(printer, pattern->children); break;
    case LT_FILTER: lt_print_filter(printer, pattern->expr); break;
    case LT_BIND: print_item(printer, pattern->expr, pattern->term); break;
    case LT_VALUES: print_values(printer, pattern->values); break;
    case LT_SUBQUERY: print_select(printer, pattern->select, NULL); break;
    case LT_UNION:
    case LT_OPTIONAL:
    case LT_MINUS:
    case LT_GRAPH:
    case LT_SERVICE:
        put(printer, pattern->silent ? "SILENT " : "");
        if (pattern->term) {
            print_fixed(printer, pattern->term);
            put(printer, " ");
        }
        for (const lt_pattern *group = pattern->children; group; group = group->next) {
            print_elements(printer, group->children);
            put(printer, group->next ? " UNION " : "");
        }
    }
}

static void print_items(lt_printer *printer, const lt_item *first)
{
    for (const lt_item *item = first; item; item = item->next) {
        put(printer, item->descending ? " DESC" : " ");
        print_item(printer, item->expr, item->term);
    }
}

static void print_clause(lt_printer *printer, const char *keyword, const lt_item *first)
{
    if (first) {
        lt_print_line(printer);
        put(printer, keyword);
        print_items(printer, first);
    }
}

static void print_bound(lt_printer *printer, const char *keyword, int64_t number)
{
    if (number < 0)
        return;
    put(printer, keyword);
    if (printer->print_abstract)
        put(printer, "n");
    else
        lt_buf_printf(printer->out, "%" APR_INT64_T_FMT, number);
}

static void print_head(lt_printer *printer, const lt_select *select, const lt_query *query)
{
    if (query && query->form == LT_ASK) {
        put(printer, "ASK");
    }
    else if (query && query->form == LT_CONSTRUCT) {
        const char *blank_name = printer->blank_name;
        printer->blank_name = NULL;
        put(printer, "CONSTRUCT ");
        print_elements(printer, query->template);
        printer->blank_name = blank_name;
    }
    else {
        put(printer, query && query->form == LT_DESCRIBE ? "DESCRIBE" : "SELECT");
        put(printer, select->distinct ? " DISTINCT" : select->reduced ? " REDUCED" : "");
        /* Named blank nodes must not become columns. */
        if (!select->columns || (select->star && !printer->blank_name && !select->grouped))
            put(printer, " *");
        else
            print_items(printer, select->columns);
    }
}

/* `query` is NULL for a subquery. */
static void print_select(lt_printer *printer, const lt_select *select, const lt_query *query)
{
    print_head(printer, select, query);
    for (const lt_item *graph = query && !printer->print_body ? query->dataset : NULL; graph;
         graph = graph->next) {
        lt_print_line(printer);
        put(printer, graph->named ? "FROM NAMED " : "FROM ");
        print_fixed(printer, graph->term);
    }
    lt_print_line(printer);
    put(printer, "WHERE ");
    print_body(printer, select->where);
    print_clause(printer, "GROUP BY", select->group_by);
    print_clause(printer, "HAVING", select->having);
    print_clause(printer, "ORDER BY", select->order_by);
    print_bound(printer, " LIMIT ", select->limit);
    print_bound(printer, " OFFSET ", select->offset);
    if (select->values && !printer->print_body) {
        lt_print_line(printer);
        print_values(printer, select->values->values);
    }
}

void lt_print_query(lt_printer *printer, const lt_query *query)
{
    /* IRI() resolves against the base when it is evaluated. */
    if (query->base.len) {
        put(printer, "BASE ");
        lt_escape_iri(printer->out, query->base);
        put(printer, "\n");
    }
    print_select(printer, &query->select, query);
    put(printer, "\n");
}
