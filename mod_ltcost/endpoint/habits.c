#include "endpoint/habits.h"

#define IN(output) (1U << (output))
#define EVERYWHERE (IN(LT_OUTPUT_COUNT) - 1)

#define CELLS "<urn:o> 'a \"b\"'@en 7 '2001-02-03'^^xsd:date"

static const lt_probe probes[] = {
    {LT_CHOICES, IN(LT_AS_XML), "1 2", {LT_FIRST_LISTED, LT_FIRST_KNOWN}},
    {LT_TERMS, IN(LT_AS_CSV), CELLS, {LT_QUOTED_CELLS}},
    {LT_TERMS, IN(LT_AS_TSV), CELLS, {LT_QUOTED_CELLS, LT_TERM_CELLS}},
    {LT_TERMS,
     IN(LT_AS_JSONLD) | IN(LT_AS_RDFJSON),
     "<urn:o> 'a' 7 '2001-02-03'^^xsd:date",
     {LT_NESTED}},
    {LT_TYPED,
     IN(LT_AS_JSON),
     "7 1.5 'a'^^<urn:t> '2001-02-03'^^xsd:date",
     {LT_TYPED_LITERAL, LT_PLAIN_LITERAL}},
    {LT_DENIALS,
     IN(LT_AS_JSON) | IN(LT_AS_XML) | IN(LT_AS_CSV) | IN(LT_AS_TSV),
     "1 2",
     {LT_NO_ROW, LT_ROW_OF_ZERO}},
    {LT_DECIMALS, IN(LT_AS_TURTLE), "5.0 120.00", {LT_BARE}},
    {LT_FLOATS,
     EVERYWHERE,
     "'48.856667'^^xsd:float 0.30000000000000004e0 1.0e8 1.2345678e-7",
     {LT_6_DIGITS, LT_16_DIGITS, LT_20_DIGITS}},
    {LT_BOOLEANS,
     EVERYWHERE,
     "'true'^^xsd:boolean 'false'^^xsd:boolean <urn:o>",
     {LT_AS_DIGIT, LT_AS_WORD}},
    {LT_TIMES,
     EVERYWHERE,
     "'2001-02-03T04:05:06.5+00:00'^^xsd:dateTime '-0044-03-15+02:00'^^xsd:date "
     "'1999+02:00'^^xsd:gYear '--02-03'^^xsd:gMonthDay",
     {LT_NORMALISED}},
};

const lt_probe *lt_probe_at(size_t index)
{
    return index < LT_COUNT(probes) ? &probes[index] : NULL;
}

static bool is_probed(int output, lt_kind kind)
{
    for (size_t i = 0; i < LT_COUNT(probes); i++)
        if (probes[i].kind == kind && (probes[i].outputs & IN(output)))
            return true;
    return false;
}

bool lt_spelling_lacks(const lt_spelling *spelling, const lt_format *format, lt_kind kind)
{
    return !lt_spelling_way(spelling, format, kind) &&
           is_probed(format ? (int)format->notation : LT_IN_STR, kind);
}

/* Every release gives a plain date back as it was loaded. */
static bool is_unusual_time(const lt_term *literal)
{
    const lt_str offset = LT_STR("+00:00");
    lt_str text = literal->text;
    if (!lt_str_starts(literal->datatype, LT_STR(LT_XSD "date")) &&
        !lt_str_starts(literal->datatype, LT_STR(LT_XSD "g")))
        return false;
    bool has_offset = text.len > offset.len && lt_str_has(text, ':') &&
                      lt_str_has(LT_STR("+-"), text.ptr[text.len - offset.len]);
    return has_offset || lt_str_has(text, 'Z') || lt_str_has(text, '.') ||
           lt_str_starts(text, LT_STR("-"));
}

bool lt_spelling_lacks_literal(const lt_spelling *spelling, const lt_format *format,
                               const lt_term *literal, const lt_value *value)
{
    if (lt_spelling_lacks(spelling, format, LT_TYPED))
        return true;
    if (lt_value_is_floating(value))
        return lt_spelling_lacks(spelling, format, LT_FLOATS);
    if (value->type == LT_BOOLEAN)
        return lt_spelling_lacks(spelling, format, LT_BOOLEANS);
    if (value->type == LT_DECIMAL && !value->scale)
        return lt_spelling_lacks(spelling, format, LT_DECIMALS);
    return lt_spelling_lacks(spelling, format, LT_TIMES) && is_unusual_time(literal);
}

void lt_spelling_adapt(const lt_spelling *spelling, const lt_format *format, lt_result_style *style)
{
    if (lt_spelling_way(spelling, format, LT_TYPED) == LT_PLAIN_LITERAL)
        style->typed_literals = false;
    if (lt_spelling_way(spelling, format, LT_TERMS) == LT_TERM_CELLS)
        style->quotes = NULL;
}

static bool has(lt_str text, const char *part)
{
    return lt_str_find(text, lt_str_of(part)) != NULL;
}

bool lt_habits_read_ask(lt_habits *habits, lt_str answer)
{
    bool by_row = has(answer, LT_ASK_COLUMN);
    if (!by_row && !has(answer, "\"boolean\"") && !has(answer, "<boolean>"))
        return false;
    habits->ask_known = true;
    habits->ask_by_row = by_row;
    return true;
}

uint32_t lt_max_rows_of(const char *header)
{
    uint64_t rows;
    return header && lt_str_to_size(lt_str_of(header), &rows) && rows <= INT32_MAX ? (uint32_t)rows
                                                                                   : 0;
}

static json_t *describe_output(const lt_spelling *spelling, int output)
{
    static const char *const kinds[LT_KIND_COUNT] = {
        [LT_FLOATS] = "floats",   [LT_BOOLEANS] = "booleans", [LT_TIMES] = "times",
        [LT_TERMS] = "terms",     [LT_TYPED] = "typed",       [LT_DECIMALS] = "decimals",
        [LT_DENIALS] = "denials", [LT_CHOICES] = "choices"};
    static const char *const ways[LT_WAY_COUNT] = {[LT_6_DIGITS] = "6-digits",
                                                   [LT_16_DIGITS] = "16-digits",
                                                   [LT_20_DIGITS] = "20-digits",
                                                   [LT_AS_DIGIT] = "digit",
                                                   [LT_AS_WORD] = "word",
                                                   [LT_NORMALISED] = "normalised",
                                                   [LT_QUOTED_CELLS] = "quoted",
                                                   [LT_TERM_CELLS] = "turtle",
                                                   [LT_NESTED] = "nested",
                                                   [LT_TYPED_LITERAL] = "typed-literal",
                                                   [LT_PLAIN_LITERAL] = "literal",
                                                   [LT_BARE] = "bare",
                                                   [LT_NO_ROW] = "no-row",
                                                   [LT_ROW_OF_ZERO] = "zero",
                                                   [LT_FIRST_LISTED] = "first-listed",
                                                   [LT_FIRST_KNOWN] = "first-known"};
    json_t *object = json_object();
    for (lt_kind kind = 0; kind < LT_KIND_COUNT; kind++)
        if (is_probed(output, kind))
            json_object_set_new(object, kinds[kind],
                                json_pack("s?", ways[spelling->ways[output][kind]]));
    return object;
}

json_t *lt_habits_describe(const lt_habits *habits)
{
    static const char *const outputs[LT_OUTPUT_COUNT] = {
        [LT_AS_JSON] = "json",     [LT_AS_XML] = "xml",       [LT_AS_CSV] = "csv",
        [LT_AS_TSV] = "tsv",       [LT_AS_TURTLE] = "turtle", [LT_AS_NTRIPLES] = "ntriples",
        [LT_AS_RDFXML] = "rdfxml", [LT_AS_JSONLD] = "jsonld", [LT_AS_RDFJSON] = "rdfjson",
        [LT_IN_STR] = "str"};
    json_t *spelling = json_object();
    for (int output = 0; output < LT_OUTPUT_COUNT; output++)
        json_object_set_new(spelling, outputs[output], describe_output(&habits->spelling, output));
    const char *ask = habits->ask_by_row ? "row" : "boolean";
    return json_pack("{ss? so sI so}", "ask", habits->ask_known ? ask : NULL, "max_rows",
                     habits->max_rows ? json_integer(habits->max_rows) : json_null(), "languages",
                     (json_int_t)lt_languages_count(habits->languages), "spelling", spelling);
}
