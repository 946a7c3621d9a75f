#include "sparql/lexer.h"

#include "base/utf8.h"

enum { LETTER = 1, DIGIT = 2, UNDERSCORE = 4, HYPHEN = 8, COLON = 16, SPACE = 32, ENDS_IRI = 64 };
enum { VARIABLE_CHAR = LETTER | DIGIT | UNDERSCORE, NAME_CHAR = VARIABLE_CHAR | HYPHEN };

/* clang-format off */
static const unsigned char classes[256] = {
    [0 ... 8] = ENDS_IRI, ['\t'] = SPACE | ENDS_IRI, ['\n'] = SPACE | ENDS_IRI,
    [11 ... 12] = ENDS_IRI, ['\r'] = SPACE | ENDS_IRI, [14 ... 31] = ENDS_IRI,
    [' '] = SPACE | ENDS_IRI, ['<'] = ENDS_IRI, ['>'] = ENDS_IRI, ['"'] = ENDS_IRI,
    ['{'] = ENDS_IRI, ['}'] = ENDS_IRI, ['|'] = ENDS_IRI, ['^'] = ENDS_IRI, ['`'] = ENDS_IRI,
    ['\\'] = ENDS_IRI, ['a' ... 'z'] = LETTER, ['A' ... 'Z'] = LETTER, ['0' ... '9'] = DIGIT,
    ['_'] = UNDERSCORE, ['-'] = HYPHEN, [':'] = COLON,
};
/* clang-format on */

static bool is(char c, unsigned class)
{
    return classes[(unsigned char)c] & class;
}

static const char *skip(const char *at, unsigned class)
{
    while (is(*at, class))
        at++;
    return at;
}

/* The width of a non-ASCII character that may stand in a name (or start one), else 0. */
static size_t wide_name_char(const char *at, bool first)
{
    static const struct {
        uint32_t low, high;
        bool starts;
    } ranges[] = {{0xB7, 0xB7, false},    {0xC0, 0xD6, true},     {0xD8, 0xF6, true},
                  {0xF8, 0x2FF, true},    {0x300, 0x36F, false},  {0x370, 0x37D, true},
                  {0x37F, 0x1FFF, true},  {0x200C, 0x200D, true}, {0x203F, 0x2040, false},
                  {0x2070, 0x218F, true}, {0x2C00, 0x2FEF, true}, {0x3001, 0xD7FF, true},
                  {0xF900, 0xFDCF, true}, {0xFDF0, 0xFFFD, true}, {0x10000, 0xEFFFF, true}};
    uint32_t code;
    size_t width = lt_utf8_decode((lt_str){at, 4}, &code);
    for (size_t i = 0; i < LT_COUNT(ranges); i++)
        if (code >= ranges[i].low && code <= ranges[i].high)
            return ranges[i].starts || !first ? width : 0;
    return 0;
}

static size_t local_escape(const char *at)
{
    if (*at == '%')
        return lt_hex_value(at[1]) >= 0 && lt_hex_value(at[2]) >= 0 ? 3 : 0;
    return *at == '\\' && at[1] && strchr("_~.-!$&'()*+,;=/?#@%", at[1]) ? 2 : 0;
}

/* Scans a name. Those that allow hyphens allow inner dots, and those with colons, escapes. */
static inline const char *scan_name(lt_token *token, const char *start, unsigned class)
{
    const char *at = start, *end = start;
    if (*at == '-' || *at == '.')
        return at;
    for (;;) {
        size_t width = 0;
        if (is(*at, class))
            end = at = skip(at, class);
        if (*at == '.' && (class & HYPHEN)) {
            at++;
            continue;
        }
        if (*at & 0x80)
            width = wide_name_char(at, at == start);
        else if (class & COLON) {
            width = local_escape(at);
            token->escaped |= width == 2;
        }
        if (!width)
            return end;
        end = at += width;
    }
}

static void finish(lt_token *token, int kind, const char *value, const char *value_end, size_t tail)
{
    token->kind = kind;
    token->value = lt_str_between(value, value_end);
    token->end = value_end + tail;
}

static void refuse(lt_token *token, const char *why)
{
    token->kind = LT_TOKEN_BAD;
    token->value = lt_str_of(why);
    token->end = token->start;
}

static void scan_word_or_name(lt_token *token, const char *at)
{
    const char *colon = *at == ':' ? at : scan_name(token, at, NAME_CHAR);
    if (*colon == ':') {
        token->prefix = lt_str_between(at, colon);
        finish(token, LT_TOKEN_NAME, colon + 1, scan_name(token, colon + 1, NAME_CHAR | COLON), 0);
        return;
    }
    const char *end = skip(at, VARIABLE_CHAR);
    size_t len = (size_t)(end - at);
    if (len == 0) {
        refuse(token, "a character that SPARQL does not allow here");
        return;
    }
    finish(token, len == 1 && *at == 'a' ? LT_TOKEN_A : LT_TOKEN_WORD, at, end, 0);
    memset(token->word, 0, sizeof token->word);
    for (size_t i = 0; i < len && len < sizeof token->word; i++)
        token->word[i] = (char)(at[i] >= 'a' ? at[i] - ('a' - 'A') : at[i]);
}

static const char *skip_exponent(const char *at)
{
    if (*at != 'e' && *at != 'E')
        return at;
    const char *digits = at + 1 + (at[1] == '+' || at[1] == '-');
    return is(*digits, DIGIT) ? skip(digits, DIGIT) : at;
}

static bool scan_number(lt_token *token, const char *start)
{
    const char *digits = start + (*start == '+' || *start == '-');
    const char *at = skip(digits, DIGIT);
    int kind = LT_TOKEN_INTEGER;
    if (*at == '.' && (is(at[1], DIGIT) || (at > digits && skip_exponent(at + 1) > at + 1))) {
        kind = LT_TOKEN_DECIMAL;
        at = skip(at + 1, DIGIT);
    }
    if (at == digits)
        return false;
    const char *end = skip_exponent(at);
    finish(token, end > at ? LT_TOKEN_DOUBLE : kind, start, end, 0);
    return true;
}

static void scan_string(lt_token *token, const char *start, const char *end, bool lenient)
{
    char quote = *start;
    size_t quotes = start[1] == quote && start[2] == quote ? 3 : 1;
    for (const char *at = start + quotes; at < end; at++) {
        if (*at == '\\') {
            token->escaped = true;
            at++;
        }
        else if (*at == quote && (quotes == 1 || (at[1] == quote && at[2] == quote))) {
            finish(token, LT_TOKEN_STRING, start + quotes, at, quotes);
            return;
        }
        else if ((*at == '\n' || *at == '\r') && quotes == 1 && !lenient)
            break;
    }
    refuse(token, "a string that is never closed");
}

static bool scan_iri(lt_token *token, const char *start)
{
    for (const char *at = start + 1;; at += 2) {
        while (!is(*at, ENDS_IRI))
            at++;
        if (*at == '>') {
            finish(token, LT_TOKEN_IRI, start + 1, at, 1);
            return true;
        }
        if (*at != '\\' || (at[1] != 'u' && at[1] != 'U'))
            return false;
        token->escaped = true;
    }
}

static void scan_language(lt_token *token, const char *start)
{
    const char *at = skip(start, LETTER);
    while (*at == '-' && is(at[1], LETTER | DIGIT))
        at = skip(at + 1, LETTER | DIGIT);
    if (is(*start, LETTER))
        finish(token, LT_TOKEN_LANGUAGE, start, at, 0);
    else
        refuse(token, "'@' without a language tag");
}

/* Takes the first character alone, or with `second` as a token of that kind. */
static void scan_pair(lt_token *token, const char *at, char second, int kind)
{
    bool pair = at[1] == second;
    finish(token, pair ? kind : (unsigned char)*at, at, at + 1 + pair, 0);
}

static const char *skip_space(const char *at, const char *end)
{
    while (*(at = skip(at, SPACE)) == '#')
        while (at < end && *at != '\n' && *at != '\r')
            at++;
    return at;
}

void lt_token_next(lt_token *token, const char *end, bool lenient)
{
    const char *at = skip_space(token->end, end), *stop;
    token->start = at;
    token->escaped = false;
    token->word[0] = '\0';
    switch (*at) {
    case '?':
    case '$':
        if ((stop = scan_name(token, at + 1, VARIABLE_CHAR)) == at + 1)
            break;
        finish(token, LT_TOKEN_VARIABLE, at + 1, stop, 0);
        return;
    case '<':
        if (!scan_iri(token, at))
            scan_pair(token, at, '=', LT_TOKEN_LE);
        return;
    case '>': scan_pair(token, at, '=', LT_TOKEN_GE); return;
    case '!': scan_pair(token, at, '=', LT_TOKEN_NE); return;
    case '|': scan_pair(token, at, '|', LT_TOKEN_OR); return;
    case '&': scan_pair(token, at, '&', LT_TOKEN_AND); return;
    case '^': scan_pair(token, at, '^', LT_TOKEN_DATATYPE); return;
    case '"':
    case '\'': scan_string(token, at, end, lenient); return;
    case '@': scan_language(token, at + 1); return;
    case '_':
        if (at[1] != ':' || (stop = scan_name(token, at + 2, NAME_CHAR)) == at + 2)
            break;
        finish(token, LT_TOKEN_BLANK, at + 2, stop, 0);
        return;
    case '.':
    case '+':
    case '-':
    case '0' ... '9':
        if (scan_number(token, at))
            return;
        break;
    case '\0':
        if (at == end)
            finish(token, LT_TOKEN_END, at, at, 0);
        else
            refuse(token, "a NUL character");
        return;
    default:
        if (!is(*at, LETTER | COLON) && !(*at & 0x80))
            break;
        scan_word_or_name(token, at);
        return;
    }
    finish(token, (unsigned char)*at, at, at + 1, 0);
}
