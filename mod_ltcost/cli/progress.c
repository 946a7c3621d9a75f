#include "cli/progress.h"

#include <stdbool.h>
#include <stdio.h>
#include <unistd.h>

#include <apr_time.h>

enum { WIDTH = 30 };

static bool shown;
static apr_time_t started;

void lt_progress_start_clock(void)
{
    started = apr_time_now();
}

/* Says nothing until there is enough to go by. */
static void word_time_left(char *words, size_t size, double share)
{
    double spent = (double)(apr_time_now() - started) / APR_USEC_PER_SEC;
    if (!started || share <= 0 || spent < 1)
        return;
    double left = spent / share - spent;
    bool is_long = left >= 100;
    snprintf(words, size, ", about %.0f %s left", is_long ? left / 60 : left + 0.5,
             is_long ? "min" : "s");
}

void lt_progress_say(const char *words)
{
    lt_progress_clear();
    shown = isatty(STDERR_FILENO);
    if (shown)
        fputs(words, stderr);
}

void lt_progress_show(double share, unsigned long long count, const char *unit)
{
    static const char full[WIDTH + 1] = "##############################";
    char bar[WIDTH + 16] = "", left[32] = "", line[sizeof bar + sizeof left + 64];
    share = share > 1 ? 1 : share;
    if (share >= 0)
        snprintf(bar, sizeof bar, "[%-*.*s] %3d%% ", WIDTH, (int)(share * WIDTH), full,
                 (int)(share * 100) % 101);
    word_time_left(left, sizeof left, share);
    snprintf(line, sizeof line, "%s%llu %s%s", bar, count, unit, left);
    lt_progress_say(line);
}

void lt_progress_clear(void)
{
    if (shown)
        fputs("\r\033[K", stderr);
    shown = false;
}
