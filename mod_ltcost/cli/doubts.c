#include "cli/doubts.h"

#include "base/utf8.h"
#include "cli/cli.h"

enum { SHOWN_BYTES = 160 };

void lt_doubt_tally_add(lt_doubt_tally *tally, lt_dump_doubt doubt, const char *file,
                        lt_str example)
{
    if (tally->kinds[doubt].count++)
        return;
    lt_str shown = {example.ptr, LT_MIN(example.len, SHOWN_BYTES)};
    shown.len = lt_utf8_span(shown);
    tally->kinds[doubt].first = apr_psprintf(tally->pool, "%s: %.*s%s", file, LT_STR_ARG(shown),
                                             shown.len < example.len ? "..." : "");
}

void lt_doubt_tally_touch(lt_doubt_tally *tally, lt_touch_kind kind, const lt_term *term)
{
    tally->some_term = true;
    tally->some_blank |= kind == LT_TOUCH_TERM && term->kind == LT_BLANK;
    tally->any_literal |= kind == LT_TOUCH_ANY_LITERAL;
    tally->any_term |= kind == LT_TOUCH_ANY_TERM;
}

void lt_doubt_tally_report(const lt_doubt_tally *tally)
{
#define WORDS(name, words) words,
    static const char *const words[] = {LT_DUMP_DOUBTS(WORDS)};
    for (int i = 0; i < LT_DUMP_DOUBT_COUNT; i++)
        if (tally->kinds[i].count == 1)
            lt_call_note("%s (in %s)", words[i], tally->kinds[i].first);
        else if (tally->kinds[i].count)
            lt_call_note("%s (%llu times, first in %s)", words[i], tally->kinds[i].count,
                         tally->kinds[i].first);
}

void lt_doubt_tally_report_pack(const lt_doubt_tally *tally)
{
    if (tally->any_term)
        lt_call_note("it cannot be told which terms that affects, so every query stays at the "
                     "endpoint; mend the dump");
    else if (tally->some_term)
        lt_call_note(
            "queries stay at the endpoint if they look up a subject or an object of those%s%s",
            tally->some_blank ? ", or any blank node" : "",
            tally->any_literal ? ", or any literal" : "");
}
