#include "sparql/parser.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/utf8.h"

void lt_text_position(lt_str text, size_t offset, int *line, int *column)
{
    size_t line_start = 0;
    *line = 1;
    for (size_t i = 0; i < offset; i++)
        if (text.ptr[i] == '\n' ||
            (text.ptr[i] == '\r' && (i + 1 == text.len || text.ptr[i + 1] != '\n'))) {
            ++*line;
            line_start = i + 1;
        }
    *column = 1 + (int)lt_utf8_length((lt_str){text.ptr + line_start, offset - line_start});
}

void lt_parser_stop(lt_parser *p, lt_parse_result result, const char *at, const char *format, ...)
{
    char cause[256];
    va_list args;
    va_start(args, format);
    vsnprintf(cause, sizeof cause, format, args);
    va_end(args);
    int line, column;
    lt_text_position(p->query->text, (size_t)(at - p->query->text.ptr), &line, &column);
    lt_error_set(p->error, "line %d, column %d: %s", line, column, cause);
    p->result = result;
    longjmp(p->escape, 1);
}

void lt_parser_expected(lt_parser *p, const char *what)
{
    const lt_token *token = &p->token;
    if (token->kind == LT_TOKEN_BAD)
        lt_parser_stop(p, LT_PARSE_BAD, token->start, "%s", token->value.ptr);
    if (token->kind == LT_TOKEN_END)
        lt_parser_stop(p, LT_PARSE_BAD, token->start, "expected %s, but the query ends", what);
    lt_parser_stop(p, LT_PARSE_BAD, token->start, "expected %s, found '%.*s'", what,
                   (int)LT_MIN(token->end - token->start, 40), token->start);
}

void lt_parser_too_large(lt_parser *p, const char *what, int limit)
{
    lt_parser_stop(p, LT_PARSE_TOO_LARGE, p->token.start, "more than %d %s", limit, what);
}

void lt_parser_extension(lt_parser *p, const char *at, const char *what)
{
    if (!p->virtuoso)
        lt_parser_stop(p, LT_PARSE_BAD, at, "SPARQL 1.1 does not allow %s", what);
    if (!p->query->extension)
        p->query->extension = what;
}

void lt_parser_open(lt_parser *p, char bracket)
{
    if (++p->depth > LT_MAX_NESTING)
        lt_parser_too_large(p, "levels of nesting", LT_MAX_NESTING);
    lt_parser_need(p, bracket);
}

void lt_parser_close(lt_parser *p, char bracket)
{
    p->depth--;
    lt_parser_need(p, bracket);
}

void lt_parser_skip_option(lt_parser *p)
{
    if (!lt_parser_at_word(p, "OPTION"))
        return;
    lt_parser_extension(p, p->token.start, "OPTION");
    lt_parser_advance(p);
    lt_parser_need(p, '(');
    for (int open = 1; open; lt_parser_advance(p)) {
        if (p->token.kind == LT_TOKEN_END || p->token.kind == LT_TOKEN_BAD)
            lt_parser_expected(p, "')'");
        open += (p->token.kind == '(') - (p->token.kind == ')');
    }
}

lt_pattern *lt_parser_begin(lt_parser *p, lt_pattern_kind kind)
{
    if (p->query->pattern_count + p->path_links >= LT_MAX_PATTERNS)
        lt_parser_too_large(p, "patterns", LT_MAX_PATTERNS);
    lt_pattern *pattern = apr_palloc(p->pool, sizeof *pattern);
    *pattern = (lt_pattern){.kind = kind,
                            .id = p->query->pattern_count++,
                            .start = (int)(p->token.start - p->query->text.ptr),
                            .first_mention = p->mention_count};
    return pattern;
}

lt_pattern *lt_parser_end(lt_parser *p, lt_pattern *pattern)
{
    pattern->end = (int)(p->previous_end - p->query->text.ptr);
    pattern->end_mention = p->mention_count;
    return pattern;
}
