/* What differs between endpoints of one kind, with their release or their settings, and so must be
 * learnt from the endpoint itself. */
#ifndef LT_ENDPOINT_HABITS_H
#define LT_ENDPOINT_HABITS_H

#include "base/str.h"

/* Virtuoso answers ASK with this column, and a row if it holds, unless its CaseMode is 2. */
#define LT_ASK_COLUMN "__ASK_RETVAL"

/* The query whose answer shows the habits. */
#define LT_HABITS_QUERY "ASK {}"

typedef struct {
    bool ask_by_row; /* ASK is answered with LT_ASK_COLUMN */
} lt_habits;

/* The habits that an answer to LT_HABITS_QUERY shows. */
static inline lt_habits lt_habits_of(lt_str answer)
{
    return (lt_habits){.ask_by_row = lt_str_find(answer, LT_STR(LT_ASK_COLUMN)) != NULL};
}

#endif
