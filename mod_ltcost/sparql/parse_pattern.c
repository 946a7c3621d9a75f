/* Groups and what stands in them. */
#include "sparql/parser.h"

#include <apr_tables.h>

static void parse_values_row(lt_parser *p, lt_values *values, apr_array_header_t *cells,
                             bool bracketed)
{
    if (++p->values_rows > LT_MAX_VALUES_ROWS)
        lt_parser_too_large(p, "rows of VALUES", LT_MAX_VALUES_ROWS);
    if (bracketed)
        lt_parser_need(p, '(');
    for (int column = 0; column < values->width; column++) {
        const lt_term *cell = NULL;
        if (!lt_parser_take_word(p, "UNDEF") && !(cell = lt_parse_constant(p)))
            lt_parser_expected(p, "a value or UNDEF for each variable of VALUES");
        APR_ARRAY_PUSH(cells, const lt_term *) = cell;
    }
    if (bracketed)
        lt_parser_need(p, ')');
    values->height++;
}

lt_pattern *lt_parse_values(lt_parser *p)
{
    lt_pattern *pattern = lt_parser_begin(p, LT_VALUES);
    lt_values *values = pattern->values = LT_NEW(p->pool, lt_values);
    apr_array_header_t *variables = apr_array_make(p->pool, 2, sizeof(lt_term *));
    apr_array_header_t *cells = apr_array_make(p->pool, 8, sizeof(lt_term *));
    lt_parser_advance(p);
    bool bracketed = lt_parser_take(p, '(');
    int outside = p->binding_count;
    while (bracketed ? !lt_parser_take(p, ')') : !variables->nelts) {
        const char *at = p->token.start;
        const lt_term *variable = lt_parse_variable(p);
        if (lt_variable_of(variable)->bound_at > outside)
            lt_parser_stop(p, LT_PARSE_BAD, at, "VALUES names this variable twice");
        lt_parser_bind(p, variable);
        APR_ARRAY_PUSH(variables, const lt_term *) = variable;
    }
    values->width = variables->nelts;
    lt_parser_need(p, '{');
    while (!lt_parser_take(p, '}'))
        parse_values_row(p, values, cells, bracketed);
    values->variables = (const lt_term **)(void *)variables->elts;
    values->cells = (const lt_term **)(void *)cells->elts;
    return lt_parser_end(p, pattern);
}

static lt_pattern *parse_bind(lt_parser *p, int outside)
{
    lt_pattern *bind = lt_parser_begin(p, LT_BIND);
    lt_parser_advance(p);
    lt_parser_open(p, '(');
    bind->expr = lt_parse_expression(p);
    lt_parser_need_word(p, "AS");
    const char *at = p->token.start;
    bind->term = lt_parse_variable(p);
    if (lt_variable_of(bind->term)->bound_at > outside)
        lt_parser_extension(p, at, "BIND to a variable that is already in scope");
    lt_parser_bind(p, bind->term);
    lt_parser_close(p, ')');
    return lt_parser_end(p, bind);
}

static lt_pattern *parse_filter(lt_parser *p)
{
    lt_pattern *filter = lt_parser_begin(p, LT_FILTER);
    lt_parser_advance(p);
    filter->expr = lt_parse_constraint(p);
    return lt_parser_end(p, filter);
}

/* OPTIONAL, MINUS, GRAPH or SERVICE; its one child is a group. */
static lt_pattern *parse_wrapper(lt_parser *p, lt_pattern_kind kind)
{
    lt_pattern *pattern = lt_parser_begin(p, kind);
    lt_parser_advance(p);
    if (kind == LT_GRAPH || kind == LT_SERVICE) {
        pattern->silent = kind == LT_SERVICE && lt_parser_take_word(p, "SILENT");
        pattern->term = p->token.kind == LT_TOKEN_VARIABLE ? lt_parse_variable(p) : lt_parse_iri(p);
        if (kind == LT_GRAPH)
            lt_parser_bind(p, pattern->term);
    }
    pattern->children = kind == LT_MINUS ? lt_parse_closed_group(p) : lt_parse_group(p);
    return lt_parser_end(p, pattern);
}

static lt_pattern *parse_group_or_union(lt_parser *p)
{
    lt_pattern *first = lt_parse_group(p);
    lt_parser_skip_option(p);
    if (!lt_parser_at_word(p, "UNION"))
        return first;
    /* A union is known only after its first branch, whose number it shares. */
    lt_pattern *pattern = apr_pmemdup(p->pool, first, sizeof *first);
    pattern->kind = LT_UNION;
    pattern->children = first;
    for (lt_pattern *last = first; lt_parser_take_word(p, "UNION"); last = last->next)
        last->next = lt_parse_group(p);
    return lt_parser_end(p, pattern);
}

/* Anything but triples, or NULL. */
static lt_pattern *parse_element(lt_parser *p, int outside)
{
    static const struct {
        char word[LT_WORD_SIZE];
        lt_pattern_kind kind;
    } wrappers[] = {{"OPTIONAL", LT_OPTIONAL},
                    {"MINUS", LT_MINUS},
                    {"GRAPH", LT_GRAPH},
                    {"SERVICE", LT_SERVICE}};
    if (p->token.kind == '{')
        return parse_group_or_union(p);
    if (p->token.kind != LT_TOKEN_WORD)
        return NULL;
    if (lt_parser_at_word(p, "FILTER"))
        return parse_filter(p);
    for (size_t i = 0; i < LT_COUNT(wrappers); i++)
        if (memcmp(p->token.word, wrappers[i].word, LT_WORD_SIZE) == 0)
            return parse_wrapper(p, wrappers[i].kind);
    if (lt_parser_at_word(p, "BIND"))
        return parse_bind(p, outside);
    return lt_parser_at_word(p, "VALUES") ? lt_parse_values(p) : NULL;
}

static void parse_elements(lt_parser *p, lt_pattern **tail)
{
    int outside = p->binding_count, block = ++p->block_count;
    bool triples_may_follow = true;
    while (p->token.kind != '}') {
        lt_pattern *element = parse_element(p, outside);
        if (element) {
            *tail = element;
            tail = &element->next;
            if (element->kind != LT_FILTER)
                block = ++p->block_count;
        }
        else if (!triples_may_follow || p->token.kind == LT_TOKEN_END)
            lt_parser_expected(p, triples_may_follow ? "'}'" : "'.' or '}'");
        else {
            p->tail = tail;
            p->block = block;
            p->paths = true;
            lt_parse_triples(p);
            tail = p->tail;
        }
        triples_may_follow = lt_parser_take(p, '.') || element;
    }
}

lt_pattern *lt_parse_group(lt_parser *p)
{
    lt_select *select = p->select;
    lt_pattern *group = lt_parser_begin(p, LT_GROUP);
    p->select = NULL;
    lt_parser_open(p, '{');
    if (lt_parser_at_word(p, "SELECT"))
        group->children = lt_parse_subquery(p);
    else
        parse_elements(p, &group->children);
    lt_parser_close(p, '}');
    p->select = select;
    return lt_parser_end(p, group);
}

lt_pattern *lt_parse_closed_group(lt_parser *p)
{
    int outside = p->binding_count;
    lt_pattern *group = lt_parse_group(p);
    lt_parser_unbind(p, outside);
    return group;
}
