/* What differs between endpoints of one kind, with their release or their settings, and so must be
 * learnt from the endpoint itself. All zeros means that nothing is known. */
#ifndef LT_ENDPOINT_HABITS_H
#define LT_ENDPOINT_HABITS_H

#include "base/str.h"

/* Virtuoso answers ASK with this column, and a row if it holds, unless its CaseMode is 2. */
#define LT_ASK_COLUMN "__ASK_RETVAL"

/* The query whose answer shows how ASK is answered. */
#define LT_HABITS_QUERY "ASK {}"

/* How floats, doubles and dates are written, named for the release of Virtuoso that does so. */
typedef enum {
    LT_SPELLING_UNKNOWN,
    LT_SPELLING_7_2_5,
    LT_SPELLING_7_2_13, /* known only in part: see literal_rules.c */
    LT_SPELLING_COUNT
} lt_spelling;

typedef struct {
    bool ask_known;  /* it has been seen to answer ASK */
    bool ask_by_row; /* ASK is answered with LT_ASK_COLUMN */
    lt_spelling spelling;
} lt_habits;

/* Learns from the start of an answer to ASK. False if that shows neither form. */
bool lt_habits_read_ask(lt_habits *habits, lt_str answer);

/* The spelling of the release that a Server header names. It may be NULL. */
lt_spelling lt_spelling_of_server(const char *header);

/* Sends a query to the endpoint. False unless there is a whole answer with status 200. */
typedef bool lt_prober(void *context, const char *query, const char *accept, lt_str *answer);

/* Finds the spelling by queries that read no data. False if one of them got no answer. */
bool lt_spelling_probe(lt_spelling *spelling, lt_prober *ask, void *context);

/* The name of a known spelling in X-LT-Traversal. */
const char *lt_spelling_token(lt_spelling spelling);

#endif
