/* The prologue, the four query forms and the solution modifiers. */
#include "sparql/parser.h"

#include "base/utf8.h"

static void parse_define(lt_parser *p)
{
    lt_parser_extension(p, p->token.start, "DEFINE");
    lt_parser_advance(p);
    if (!lt_parser_take(p, LT_TOKEN_NAME) && !lt_parser_take(p, LT_TOKEN_IRI))
        lt_parser_expected(p, "the name of a pragma");
    do
        if (!lt_parser_take(p, LT_TOKEN_NAME) && !lt_parse_constant(p))
            lt_parser_expected(p, "the value of the pragma");
    while (lt_parser_take(p, ','));
}

static lt_str parse_iri_reference(lt_parser *p)
{
    if (p->token.kind != LT_TOKEN_IRI)
        lt_parser_expected(p, "an IRI in angle brackets");
    return lt_parse_iri_text(p);
}

static void parse_prologue(lt_parser *p)
{
    for (;;) {
        if (lt_parser_take_word(p, "PREFIX")) {
            if (p->token.kind != LT_TOKEN_NAME || p->token.value.len)
                lt_parser_expected(p, "a prefix that ends in ':'");
            lt_map_entry *entry = lt_map_put(&p->names, LT_PREFIX_SCOPE, p->token.prefix);
            lt_parser_advance(p);
            lt_str iri = parse_iri_reference(p);
            entry->value = apr_pmemdup(p->pool, &iri, sizeof iri);
        }
        else if (lt_parser_take_word(p, "BASE"))
            p->query->base = parse_iri_reference(p);
        else if (lt_parser_at_word(p, "DEFINE"))
            parse_define(p);
        else
            return;
    }
}

static lt_item *append_item(lt_parser *p, lt_item ***tail)
{
    lt_item *item = **tail = LT_NEW(p->pool, lt_item);
    *tail = &item->next;
    return item;
}

static lt_item *parse_dataset(lt_parser *p)
{
    lt_item *dataset = NULL, **tail = &dataset;
    while (lt_parser_take_word(p, "FROM")) {
        lt_item *graph = append_item(p, &tail);
        graph->named = lt_parser_take_word(p, "NAMED");
        graph->term = lt_parse_iri(p);
        lt_parser_skip_option(p);
    }
    return dataset;
}

static void parse_group_key(lt_parser *p, lt_item *key)
{
    if (p->token.kind == LT_TOKEN_VARIABLE) {
        key->term = lt_parse_variable(p);
    }
    else if (p->token.kind == '(') {
        lt_parser_open(p, '(');
        key->expr = lt_parse_expression(p);
        if (lt_parser_take_word(p, "AS"))
            key->term = lt_parse_variable(p);
        lt_parser_close(p, ')');
        if (!key->term && lt_expr_is(key->expr, LT_VARIABLE))
            *key = (lt_item){.term = key->expr->term};
    }
    else
        key->expr = lt_parse_constraint(p);
}

static void parse_condition(lt_parser *p, lt_item *condition)
{
    if (p->virtuoso && p->token.kind == LT_TOKEN_VARIABLE) {
        lt_parser_extension(p, p->token.start, "HAVING without brackets");
        condition->expr = lt_parse_expression(p);
    }
    else
        condition->expr = lt_parse_constraint(p);
}

static bool at_direction(const lt_parser *p)
{
    return lt_parser_at_word(p, "ASC") || lt_parser_at_word(p, "DESC");
}

static void parse_order_key(lt_parser *p, lt_item *key)
{
    key->descending = lt_parser_at_word(p, "DESC");
    lt_op op;
    /* The standard allows this, but Virtuoso refuses it. */
    if (p->virtuoso && p->token.kind == LT_TOKEN_WORD && lt_operator_find(p->token.word, &op) &&
        lt_operators[op].syntax == LT_AGGREGATE)
        lt_parser_extension(p, p->token.start, "an aggregate as a sort key without brackets");
    if (lt_parser_take_if(p, at_direction(p)) && p->token.kind != '(')
        lt_parser_extension(p, p->token.start, "ASC or DESC without brackets");
    if (p->token.kind == LT_TOKEN_VARIABLE) {
        key->expr = LT_NEW(p->pool, lt_expr);
        key->expr->term = lt_parse_variable(p);
    }
    else if (p->token.kind == LT_TOKEN_INTEGER)
        key->expr = lt_parse_expression(p);
    else
        key->expr = lt_parse_constraint(p);
    /* Virtuoso reads a number as the place of a column. */
    if (lt_expr_is(key->expr, LT_LITERAL) && p->virtuoso)
        lt_parser_extension(p, p->previous_end, "ordering by a constant");
}

static lt_item *parse_items(lt_parser *p, void (*parse_item)(lt_parser *, lt_item *))
{
    lt_item *items = NULL, **tail = &items;
    for (bool more = true; more;) {
        if (p->token.kind == LT_TOKEN_INTEGER)
            lt_parser_extension(p, p->token.start, "a column's number");
        parse_item(p, append_item(p, &tail));
        if (p->token.kind == ',')
            lt_parser_extension(p, p->token.start, "a comma between keys");
        more = lt_parser_take(p, ',') || p->token.kind == LT_TOKEN_VARIABLE || at_direction(p) ||
               (p->virtuoso && p->token.kind == LT_TOKEN_INTEGER) || lt_parser_at_constraint(p);
    }
    return items;
}

static bool parse_bound(lt_parser *p, const char *word, int64_t *bound)
{
    if (*bound >= 0 || !lt_parser_take_word(p, word))
        return false;
    lt_str digits = p->token.value;
    if (p->token.kind != LT_TOKEN_INTEGER || digits.ptr[0] == '+' || digits.ptr[0] == '-')
        lt_parser_expected(p, "a whole number");
    *bound = 0;
    for (size_t i = 0; i < digits.len; i++)
        *bound = LT_MIN(*bound * 10 + (digits.ptr[i] - '0'), INT64_MAX / 16);
    lt_parser_advance(p);
    return true;
}

static void parse_modifiers(lt_parser *p, lt_select *select)
{
    p->select = NULL;
    if (lt_parser_take_word(p, "GROUP")) {
        lt_parser_need_word(p, "BY");
        select->group_by = parse_items(p, parse_group_key);
        select->grouped = true;
    }
    p->select = select;
    if (lt_parser_take_word(p, "HAVING"))
        select->having = parse_items(p, parse_condition);
    if (lt_parser_take_word(p, "ORDER")) {
        lt_parser_need_word(p, "BY");
        select->order_by = parse_items(p, parse_order_key);
    }
    p->select = NULL;
    select->limit = select->offset = -1;
    while (parse_bound(p, "LIMIT", &select->limit) || parse_bound(p, "OFFSET", &select->offset))
        continue;
    lt_parser_skip_option(p);
    if (lt_parser_at_word(p, "VALUES"))
        select->values = lt_parse_values(p);
}

static lt_pattern *parse_where(lt_parser *p)
{
    lt_parser_take_word(p, "WHERE");
    return lt_parse_group(p);
}

lt_pattern *lt_parse_subquery(lt_parser *p)
{
    const char *at = p->token.start;
    lt_pattern *pattern = lt_parser_begin(p, LT_SUBQUERY);
    lt_select *select = pattern->select = LT_NEW(p->pool, lt_select);
    int outer_scope = p->scope, outside = p->binding_count;
    p->scope = ++p->scope_count;
    lt_parse_projection(p, select);
    if (parse_dataset(p))
        lt_parser_extension(p, at, "FROM in a subquery");
    select->where = parse_where(p);
    parse_modifiers(p, select);
    lt_parser_settle_select(p, select, outside, at);
    lt_parser_unbind(p, outside);
    p->scope = outer_scope;
    for (lt_item *column = select->columns; column; column = column->next) {
        column->outer = lt_parser_variable(p, column->term->text);
        lt_parser_mention(p, column->outer);
        lt_parser_bind(p, column->outer);
    }
    return lt_parser_end(p, pattern);
}

static void parse_construct(lt_parser *p, lt_query *query)
{
    if (p->token.kind == '{') {
        p->label_scope = LT_TEMPLATE_SCOPE;
        lt_parser_open(p, '{');
        query->template = lt_parse_template(p);
        lt_parser_close(p, '}');
        lt_parser_unbind(p, 0);
        p->label_scope = LT_LABEL_SCOPE;
        query->dataset = parse_dataset(p);
        query->select.where = parse_where(p);
        return;
    }
    query->dataset = parse_dataset(p);
    lt_parser_need_word(p, "WHERE");
    lt_pattern *where = query->select.where = lt_parser_begin(p, LT_GROUP);
    lt_parser_open(p, '{');
    query->template = where->children = lt_parse_template(p);
    lt_parser_close(p, '}');
    lt_parser_end(p, where);
}

static void parse_describe(lt_parser *p, lt_query *query)
{
    lt_select *select = &query->select;
    if (!(select->star = lt_parser_take(p, '*'))) {
        lt_item **tail = &select->columns;
        do
            append_item(p, &tail)->term =
                p->token.kind == LT_TOKEN_VARIABLE ? lt_parse_variable(p) : lt_parse_iri(p);
        while (p->token.kind == LT_TOKEN_VARIABLE || lt_parser_at_iri(p));
    }
    query->dataset = parse_dataset(p);
    bool has_where = p->token.kind == '{' || lt_parser_at_word(p, "WHERE");
    select->where = has_where ? parse_where(p) : lt_parser_end(p, lt_parser_begin(p, LT_GROUP));
}

static bool at_update(const lt_parser *p)
{
    static const char *const words[] = {"INSERT", "DELETE", "WITH", "LOAD", "CLEAR", "CREATE",
                                        "DROP",   "COPY",   "MOVE", "ADD",  "MODIFY"};
    for (size_t i = 0; i < LT_COUNT(words); i++)
        if (strcmp(p->token.word, words[i]) == 0)
            return true;
    return false;
}

static void parse_query(lt_parser *p, lt_query *query)
{
    size_t valid = lt_utf8_span(query->text);
    if (valid < query->text.len)
        lt_parser_stop(p, LT_PARSE_BAD, query->text.ptr + valid, "the text is not UTF-8");
    lt_parser_advance(p);
    parse_prologue(p);
    const char *at = p->token.start;
    if (lt_parser_at_word(p, "SELECT") || lt_parser_at_word(p, "ASK")) {
        if (lt_parser_take_word(p, "ASK"))
            query->form = LT_ASK;
        else
            lt_parse_projection(p, &query->select);
        query->dataset = parse_dataset(p);
        query->select.where = parse_where(p);
    }
    else if (lt_parser_take_word(p, "CONSTRUCT")) {
        query->form = LT_CONSTRUCT;
        parse_construct(p, query);
    }
    else if (lt_parser_take_word(p, "DESCRIBE")) {
        query->form = LT_DESCRIBE;
        parse_describe(p, query);
    }
    else if (at_update(p))
        lt_parser_stop(p, LT_PARSE_UPDATE, at, "%s starts an update, not a query", p->token.word);
    else
        lt_parser_expected(p, "SELECT, ASK, CONSTRUCT or DESCRIBE");
    parse_modifiers(p, &query->select);
    if (p->token.kind != LT_TOKEN_END)
        lt_parser_expected(p, "the end of the query");
    lt_parser_settle_select(p, &query->select, 0, at);
    query->mentions = p->mentions;
}

/* A function of its own, so that no local that changes lives across the jump. */
static __attribute__((noinline)) void run(lt_parser *p)
{
    if (setjmp(p->escape) == 0)
        parse_query(p, p->query);
}

lt_parse_result lt_query_parse(lt_query **query, apr_pool_t *pool, lt_str text,
                               const lt_parse_options *options, lt_error *error)
{
    size_t limit = options->max_bytes ? options->max_bytes : LT_DEFAULT_QUERY_BYTES;
    *query = NULL;
    if (text.len > limit) {
        lt_error_set(error, "the query has more than %zu bytes", limit);
        return LT_PARSE_TOO_LARGE;
    }
    lt_query *made = LT_NEW(pool, lt_query);
    made->text = lt_str_copy(pool, text);
    lt_parser parser = {.pool = pool,
                        .options = options,
                        .virtuoso = options->grammar == LT_VIRTUOSO,
                        .query = made,
                        .token.end = made->text.ptr,
                        .text_end = made->text.ptr + text.len,
                        .names = lt_map_make(pool),
                        .label_scope = LT_LABEL_SCOPE,
                        .error = error};
    run(&parser);
    if (parser.result == LT_PARSE_OK)
        *query = made;
    return parser.result;
}
