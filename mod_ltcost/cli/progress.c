#include "cli/progress.h"

#include <stdbool.h>
#include <stdio.h>
#include <unistd.h>

enum { WIDTH = 30 };

static bool shown;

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
    char bar[WIDTH + 16] = "", line[sizeof bar + 64];
    share = share > 1 ? 1 : share;
    if (share >= 0)
        snprintf(bar, sizeof bar, "[%-*.*s] %3d%% ", WIDTH, (int)(share * WIDTH), full,
                 (int)(share * 100) % 101);
    snprintf(line, sizeof line, "%s%llu %s", bar, count, unit);
    lt_progress_say(line);
}

void lt_progress_clear(void)
{
    if (shown)
        fputs("\r\033[K", stderr);
    shown = false;
}
