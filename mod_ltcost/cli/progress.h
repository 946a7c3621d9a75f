/* A progress bar on standard error, if that is a terminal. */
#ifndef LT_CLI_PROGRESS_H
#define LT_CLI_PROGRESS_H

/* From now on the bar is for one piece of work, which starts here, and says how long is left. */
void lt_progress_start_clock(void);

/* A negative share shows the count alone. */
void lt_progress_show(double share, unsigned long long count, const char *unit);

/* Shows words in place of the bar. */
void lt_progress_say(const char *words);

void lt_progress_clear(void);

#endif
