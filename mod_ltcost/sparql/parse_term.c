/* IRIs, literals, blank nodes and variables. */
#include "sparql/parser.h"

#include "base/iri.h"
#include "base/utf8.h"

static size_t unescape_code_point(lt_parser *p, const char **at, const char *end, char *out)
{
    const char *escape = *at - 1;
    int digits = **at == 'u' ? 4 : 8;
    uint32_t code = 0;
    while (digits--) {
        int value = ++*at < end ? lt_hex_value(**at) : -1;
        if (value < 0)
            lt_parser_stop(p, LT_PARSE_BAD, escape,
                           "\\u needs 4 hexadecimal digits and \\U needs 8");
        code = code << 4 | (uint32_t)value;
    }
    size_t width = lt_utf8_encode(code, out);
    if (!width)
        lt_parser_stop(p, LT_PARSE_BAD, escape, "the escape names no Unicode character");
    return width;
}

/* The value of the current token with its escapes undone. */
static lt_str token_value(lt_parser *p)
{
    static const char written[] = "tbnrf\"'\\", meant[] = "\t\b\n\r\f\"'\\";
    lt_str value = p->token.value;
    if (!p->token.escaped)
        return value;
    char *text = apr_palloc(p->pool, value.len), *out = text;
    for (const char *at = value.ptr, *end = at + value.len; at < end; at++) {
        const char *known;
        if (*at != '\\')
            *out++ = *at;
        else if (p->token.kind == LT_TOKEN_NAME)
            *out++ = *++at;
        else if (*++at == 'u' || *at == 'U')
            out += unescape_code_point(p, &at, end, out);
        else if ((known = memchr(written, *at, sizeof written - 1)))
            *out++ = meant[known - written];
        else {
            lt_parser_extension(p, at - 1, "an unknown escape in a string");
            *out++ = '\\';
            *out++ = *at;
        }
    }
    return lt_str_between(text, out);
}

static lt_str find_prefix(lt_parser *p, lt_str name)
{
    const lt_str *declared = lt_map_get(&p->names, LT_PREFIX_SCOPE, name);
    if (declared)
        return *declared;
    const char *known = NULL;
    if (p->options->prefixes)
        known = apr_hash_get(p->options->prefixes, name.ptr, (apr_ssize_t)name.len);
    if (!known && p->virtuoso)
        known = lt_virtuoso_prefix(name);
    if (!known)
        lt_parser_stop(p, LT_PARSE_BAD, name.ptr, "the prefix '%.*s:' is not declared",
                       (int)LT_MIN(name.len, 60), name.ptr);
    return lt_str_of(known);
}

lt_str lt_parse_iri_text(lt_parser *p)
{
    if (!lt_parser_at_iri(p))
        lt_parser_expected(p, "an IRI");
    lt_str iri = token_value(p);
    if (p->token.kind == LT_TOKEN_NAME) {
        lt_str prefix = find_prefix(p, p->token.prefix);
        char *joined = apr_palloc(p->pool, prefix.len + iri.len + 1);
        memcpy(joined, prefix.ptr, prefix.len);
        memcpy(joined + prefix.len, iri.ptr, iri.len);
        iri = (lt_str){joined, prefix.len + iri.len};
        p->expanded += iri.len;
    }
    else if (p->query->base.len && !lt_iri_is_absolute(iri)) {
        iri = lt_iri_resolve(p->pool, p->query->base, iri);
        p->expanded += p->query->base.len + iri.len;
    }
    if (iri.len > LT_MAX_IRI_BYTES)
        lt_parser_too_large(p, "bytes in one IRI", LT_MAX_IRI_BYTES);
    if (p->expanded > LT_MAX_EXPANDED_BYTES)
        lt_parser_too_large(p, "bytes of expanded IRIs", LT_MAX_EXPANDED_BYTES);
    lt_parser_advance(p);
    return iri;
}

static lt_term *keep(lt_parser *p, lt_term term)
{
    lt_term *kept = apr_palloc(p->pool, sizeof *kept);
    *kept = term;
    return kept;
}

const lt_term *lt_parse_iri(lt_parser *p)
{
    return keep(p, lt_term_iri(lt_parse_iri_text(p)));
}

static lt_term *take_literal(lt_parser *p, lt_str text, lt_str datatype)
{
    lt_parser_advance(p);
    return keep(p, lt_term_literal(text, datatype));
}

static const lt_term *parse_string(lt_parser *p)
{
    lt_term *literal = take_literal(p, token_value(p), (lt_str){0});
    if (p->token.kind == LT_TOKEN_LANGUAGE) {
        literal->language = p->token.value;
        lt_parser_advance(p);
    }
    else if (lt_parser_take(p, LT_TOKEN_DATATYPE))
        literal->datatype = lt_parse_iri_text(p);
    return literal;
}

const lt_term *lt_parse_constant(lt_parser *p)
{
    switch (p->token.kind) {
    case LT_TOKEN_IRI:
    case LT_TOKEN_NAME: return lt_parse_iri(p);
    case LT_TOKEN_STRING: return parse_string(p);
    case LT_TOKEN_INTEGER: return take_literal(p, p->token.value, LT_STR(LT_XSD "integer"));
    case LT_TOKEN_DECIMAL: return take_literal(p, p->token.value, LT_STR(LT_XSD "decimal"));
    case LT_TOKEN_DOUBLE: return take_literal(p, p->token.value, LT_STR(LT_XSD "double"));
    default:
        if (lt_parser_at_word(p, "TRUE"))
            return take_literal(p, LT_STR("true"), LT_STR(LT_XSD "boolean"));
        if (lt_parser_at_word(p, "FALSE"))
            return take_literal(p, LT_STR("false"), LT_STR(LT_XSD "boolean"));
        return NULL;
    }
}

static lt_variable *new_variable(lt_parser *p, lt_str name)
{
    if (p->query->variable_count == LT_MAX_VARIABLES)
        lt_parser_too_large(p, "variables", LT_MAX_VARIABLES);
    lt_variable *variable = apr_palloc(p->pool, sizeof *variable);
    *variable = (lt_variable){
        .term = {.kind = LT_VARIABLE, .variable = p->query->variable_count++, .text = name},
        .block = p->block};
    if (name.len) {
        lt_named *named = apr_palloc(p->pool, sizeof *named);
        *named = (lt_named){variable->term.variable, p->query->named};
        p->query->named = named;
    }
    return variable;
}

const lt_term *lt_parser_variable(lt_parser *p, lt_str name)
{
    if (!name.len)
        return &new_variable(p, name)->term;
    lt_map_entry *entry = lt_map_put(&p->names, p->scope, name);
    if (!entry->value)
        entry->value = new_variable(p, name);
    return entry->value;
}

const lt_term *lt_parse_variable(lt_parser *p)
{
    if (p->token.kind != LT_TOKEN_VARIABLE)
        lt_parser_expected(p, "a variable");
    const lt_term *term = lt_parser_variable(p, p->token.value);
    lt_parser_mention(p, term);
    lt_parser_advance(p);
    return term;
}

const lt_term *lt_parse_blank_label(lt_parser *p)
{
    lt_map_entry *entry = lt_map_put(&p->names, p->label_scope, p->token.value);
    if (!entry->value)
        entry->value = new_variable(p, (lt_str){0});
    const lt_variable *blank = entry->value;
    if (blank->block != p->block)
        lt_parser_stop(p, LT_PARSE_BAD, p->token.start,
                       "a blank node label is used in two basic graph patterns; use a variable");
    lt_parser_advance(p);
    return &blank->term;
}

void lt_parser_mention(lt_parser *p, const lt_term *term)
{
    if (term->kind != LT_VARIABLE)
        return;
    if (p->mention_count == p->mention_capacity) {
        p->mention_capacity = LT_MAX(p->mention_capacity * 2, 64);
        int *grown = apr_palloc(p->pool, sizeof(int) * (size_t)p->mention_capacity);
        if (p->mention_count)
            memcpy(grown, p->mentions, sizeof(int) * (size_t)p->mention_count);
        p->mentions = grown;
    }
    p->mentions[p->mention_count++] = term->variable;
}

void lt_parser_bind(lt_parser *p, const lt_term *term)
{
    if (term->kind != LT_VARIABLE || !term->text.len)
        return;
    lt_variable *variable = lt_variable_of(term);
    lt_binding *binding = apr_palloc(p->pool, sizeof *binding);
    *binding = (lt_binding){variable, variable->bound_at, p->bindings};
    p->bindings = binding;
    variable->bound_at = ++p->binding_count;
}

void lt_parser_unbind(lt_parser *p, int count)
{
    for (; p->binding_count > count; p->binding_count--, p->bindings = p->bindings->before)
        p->bindings->variable->bound_at = p->bindings->previous;
}
