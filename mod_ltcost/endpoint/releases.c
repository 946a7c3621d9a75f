/* Habits at second hand: from the name of a release, or from a front end. */
#include "endpoint/habits.h"

#define SPELLING_TOKEN "habits-"
#define ROWS_TOKEN "max-rows-"

/* By these release 2.0.0 names a spelling in X-LT-Traversal. */
#define TOKEN_OF_7_2_5 "spelling-7.2.5"
#define TOKEN_OF_7_2_13 "spelling-7.2.13"

#define NO_ROW [LT_DENIALS] = LT_NO_ROW
#define ZERO [LT_DENIALS] = LT_ROW_OF_ZERO

/* What the probes learn from each release. t/http/habits.t compares the two on the real server. */
static const lt_spelling of_7_2_5 = {{
    [LT_AS_JSON] = {LT_6_DIGITS, LT_AS_DIGIT, LT_NORMALISED, [LT_TYPED] = LT_TYPED_LITERAL, NO_ROW},
    [LT_AS_XML] = {LT_6_DIGITS, LT_AS_WORD, LT_NORMALISED, NO_ROW, [LT_CHOICES] = LT_FIRST_LISTED},
    [LT_AS_CSV] = {LT_6_DIGITS, LT_AS_DIGIT, LT_NORMALISED, LT_QUOTED_CELLS, NO_ROW},
    [LT_AS_TSV] = {LT_6_DIGITS, LT_AS_DIGIT, LT_NORMALISED, LT_QUOTED_CELLS, NO_ROW},
    [LT_AS_TURTLE] = {LT_20_DIGITS, LT_AS_WORD, LT_NORMALISED, [LT_DECIMALS] = LT_BARE},
    [LT_AS_NTRIPLES] = {LT_6_DIGITS, LT_AS_WORD, LT_NORMALISED},
    [LT_AS_RDFXML] = {LT_6_DIGITS, LT_AS_WORD, LT_NORMALISED},
    [LT_AS_JSONLD] = {LT_16_DIGITS, LT_AS_WORD, LT_NORMALISED, LT_NESTED},
    [LT_AS_RDFJSON] = {LT_16_DIGITS, LT_AS_WORD, LT_NORMALISED, LT_NESTED},
    [LT_IN_STR] = {LT_16_DIGITS, LT_AS_WORD, LT_NORMALISED},
}};

static const lt_spelling of_7_2_16 = {{
    [LT_AS_JSON] = {LT_20_DIGITS, LT_AS_DIGIT, LT_NORMALISED, [LT_TYPED] = LT_PLAIN_LITERAL, ZERO},
    [LT_AS_XML] = {LT_20_DIGITS, LT_AS_WORD, LT_NORMALISED, ZERO, [LT_CHOICES] = LT_FIRST_KNOWN},
    [LT_AS_CSV] = {LT_20_DIGITS, LT_AS_DIGIT, LT_NORMALISED, LT_QUOTED_CELLS, ZERO},
    [LT_AS_TSV] = {LT_20_DIGITS, LT_AS_WORD, LT_NORMALISED, LT_TERM_CELLS, ZERO},
    [LT_AS_TURTLE] = {LT_20_DIGITS, LT_AS_WORD, LT_NORMALISED, [LT_DECIMALS] = LT_BARE},
    [LT_AS_NTRIPLES] = {LT_20_DIGITS, LT_AS_WORD, LT_NORMALISED},
    [LT_AS_RDFXML] = {LT_20_DIGITS, LT_AS_WORD, LT_NORMALISED},
    [LT_AS_RDFJSON] = {LT_16_DIGITS, LT_AS_WORD, LT_NORMALISED, LT_NESTED},
    [LT_IN_STR] = {LT_16_DIGITS, LT_AS_WORD, LT_NORMALISED},
}};

static const lt_spelling unknown;

static const struct {
    const char *server; /* the first word of its Server header */
    const lt_spelling *spelling;
} releases[LT_RELEASE_COUNT] = {
    {NULL, &unknown},
    {"Virtuoso/07.20.3229", &of_7_2_5},
    {"Virtuoso/07.20.3242", &of_7_2_16},
};

unsigned lt_release_of_server(const char *header)
{
    lt_str rest = lt_str_of(header);
    lt_str product = lt_str_cut(&rest, ' ');
    unsigned release = LT_RELEASE_COUNT - 1;
    while (release && !lt_str_is(product, releases[release].server))
        release--;
    return release;
}

const lt_spelling *lt_release_spelling(unsigned release)
{
    return releases[release].spelling;
}

static const char letters[] = "0123456789abcdefghijklmnopqrstuvwxyz";
_Static_assert(LT_WAY_COUNT < sizeof letters, "each way needs a letter");

/* The spelling has a group of letters for each output, and in it one for each kind. */
const char *lt_habits_tokens(apr_pool_t *pool, const lt_habits *habits)
{
    lt_buf out = lt_buf_make(pool, LT_NO_LIMIT);
    if (habits->ask_by_row)
        lt_buf_puts(&out, ", ask-by-row");
    if (habits->max_rows)
        lt_buf_printf(&out, ", " ROWS_TOKEN "%u", habits->max_rows);
    if (memcmp(&habits->spelling, &of_7_2_5, sizeof of_7_2_5) == 0)
        lt_buf_puts(&out, ", " TOKEN_OF_7_2_5);
    for (int output = 0; output < LT_OUTPUT_COUNT; output++) {
        lt_buf_puts(&out, output ? "-" : ", " SPELLING_TOKEN);
        for (lt_kind kind = 0; kind < LT_KIND_COUNT; kind++)
            lt_buf_putc(&out, letters[habits->spelling.ways[output][kind]]);
    }
    return lt_buf_str(&out).ptr;
}

/* A later version may send more outputs, kinds or ways. Such a way is an unknown one here. */
static lt_spelling read_spelling(lt_str groups)
{
    lt_spelling spelling = {0};
    for (int output = 0; output < LT_OUTPUT_COUNT; output++) {
        lt_str group = lt_str_cut(&groups, '-');
        for (size_t kind = 0; kind < LT_MIN(group.len, (size_t)LT_KIND_COUNT); kind++) {
            const char *letter = memchr(letters, group.ptr[kind], LT_WAY_COUNT);
            spelling.ways[output][kind] = letter ? (unsigned char)(letter - letters) : 0;
        }
    }
    return spelling;
}

/* What a front end of release 2.0.0 means when it names no release. */
static const lt_spelling implied = {{
    [LT_AS_JSON] = {[LT_BOOLEANS] = LT_AS_DIGIT, [LT_TYPED] = LT_TYPED_LITERAL, NO_ROW},
    [LT_AS_XML] = {[LT_BOOLEANS] = LT_AS_WORD, NO_ROW},
    [LT_AS_CSV] = {[LT_BOOLEANS] = LT_AS_DIGIT, [LT_TERMS] = LT_QUOTED_CELLS, NO_ROW},
    [LT_AS_TSV] = {[LT_BOOLEANS] = LT_AS_DIGIT, [LT_TERMS] = LT_QUOTED_CELLS, NO_ROW},
    [LT_AS_TURTLE] = {[LT_BOOLEANS] = LT_AS_WORD},
    [LT_AS_NTRIPLES] = {[LT_BOOLEANS] = LT_AS_WORD},
    [LT_AS_RDFXML] = {[LT_BOOLEANS] = LT_AS_WORD},
}};

lt_habits lt_habits_of_tokens(const char *header)
{
    lt_habits habits = {.spelling = implied};
    for (lt_str rest = lt_str_of(header); rest.len;) {
        lt_str token = lt_str_trim(lt_str_cut(&rest, ','));
        uint64_t rows;
        if (lt_str_equal_nocase(token, LT_STR("ask-by-row")))
            habits.ask_by_row = true;
        if (lt_str_starts(token, LT_STR(ROWS_TOKEN)) &&
            lt_str_to_size(lt_str_after(token, strlen(ROWS_TOKEN)), &rows))
            habits.max_rows = (uint32_t)LT_MIN(rows, UINT32_MAX);
        if (lt_str_starts(token, LT_STR(SPELLING_TOKEN)))
            habits.spelling = read_spelling(lt_str_after(token, strlen(SPELLING_TOKEN)));
        if (lt_str_equal_nocase(token, LT_STR(TOKEN_OF_7_2_5)))
            habits.spelling = of_7_2_5;
        if (lt_str_equal_nocase(token, LT_STR(TOKEN_OF_7_2_13))) {
            habits.spelling.ways[LT_AS_JSON][LT_FLOATS] = LT_20_DIGITS;
            habits.spelling.ways[LT_AS_TSV][LT_TERMS] = LT_WAY_UNKNOWN;
        }
    }
    return habits;
}
