#include "eval/run.h"

#include <stdarg.h>
#include <stdio.h>

enum { STEPS_BETWEEN_CLOCKS = 8192 };

void lt_run_stop(lt_run *run, lt_reason reason, const char *format, ...)
{
    char message[sizeof(lt_error)];
    va_list args;
    va_start(args, format);
    vsnprintf(message, sizeof message, format, args);
    va_end(args);
    lt_error_set(&run->outcome->error, "%s", message);
    run->outcome->reason = reason;
    longjmp(run->escape, 1);
}

void lt_run_charge(lt_run *run, size_t bytes)
{
    if (bytes > run->allowance.memory_left)
        lt_run_stop(run, LT_REASON_MEMORY, "it takes more than %zu bytes of memory",
                    run->traversal->budget.memory);
    run->allowance.memory_left -= bytes;
}

void *lt_run_alloc(lt_run *run, size_t count, size_t size)
{
    lt_run_charge(run, count * size);
    return apr_pcalloc(run->pool, count * size);
}

void lt_run_check_budget(lt_run *run)
{
    if (run->steps_left < 0)
        lt_run_stop(run, LT_REASON_STEPS, "it takes more than %zu steps",
                    run->traversal->budget.steps);
    if (apr_time_now() > run->allowance.deadline)
        lt_run_stop(run, LT_REASON_TIME, "the evaluation does not end in time");
    run->next_clock = LT_MAX(run->steps_left - STEPS_BETWEEN_CLOCKS, 0);
}

void lt_run_check_length(lt_run *run, size_t rows)
{
    size_t most = run->traversal->budget.rows;
    if (rows > most)
        lt_run_stop(run, LT_REASON_ROWS, "the answer has more than %zu rows", most);
}

/* The next pass does the same work again, so each has the whole budget of steps. */
void lt_run_wait(lt_run *run)
{
    run->outcome->waves++;
    lt_reason reason = lt_store_wait(run->store);
    if (reason)
        lt_run_stop(run, reason, "%s", run->outcome->error.message);
    run->waiting = 0;
    run->steps_left = (int64_t)run->traversal->budget.steps;
    run->next_clock = INT64_MAX;
}
