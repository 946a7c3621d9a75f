/* The built-in functions whose arguments are all bound. Private to eval/. */
#ifndef LT_EVAL_FUNCTIONS_FUNCTIONS_H
#define LT_EVAL_FUNCTIONS_FUNCTIONS_H

#include "eval/terms.h"

typedef struct {
    lt_op op;            /* the function */
    lt_ref *refs;        /* none is LT_UNBOUND */
    int count;           /* within what lt_operators allows */
    const lt_expr *expr; /* the call */
} lt_arguments;

/* Returns the value, or LT_UNBOUND for an error. */
typedef lt_ref lt_function(lt_run *run, const lt_arguments *call);

/* NULL if the function is not implemented. */
lt_function *lt_function_find(const lt_expr *call);

/* Calls it as the endpoint would. That may change the arguments. */
lt_ref lt_function_call(lt_run *run, lt_arguments *call);

/* A literal with this text, and the language or datatype of `like` unless that is LT_UNBOUND. */
lt_ref lt_run_string(lt_run *run, lt_str text, lt_ref like);

/* A buffer for a text of unknown length, which cannot outgrow the memory that is left. */
lt_buf lt_run_begin_text(lt_run *run);

/* Charges for it, and makes a literal of it as lt_run_string does. */
lt_ref lt_run_end_text(lt_run *run, lt_buf *text, lt_ref like);

/* Whether a term is a string, with or without a language. */
static inline bool lt_ref_is_text(lt_ref ref)
{
    lt_value_type type = lt_ref_value(ref)->type;
    return type == LT_STRING || type == LT_TAGGED;
}

/* Whether it is one without. */
static inline bool lt_ref_is_string(lt_ref ref)
{
    return lt_ref_value(ref)->type == LT_STRING;
}

/* strings.c */
lt_function lt_function_strlen, lt_function_change_case, lt_function_substr, lt_function_concat;
lt_function lt_function_test_part, lt_function_split, lt_function_langmatches;
lt_function lt_function_encode_for_uri;

/* regex.c */
lt_function lt_function_regex, lt_function_replace;

/* arithmetic.c */
lt_function lt_function_abs, lt_function_round;

/* dates.c */
lt_function lt_function_part_of_date, lt_function_part_of_time, lt_function_tz,
    lt_function_timezone;

/* hashes.c */
lt_function lt_function_hash;

/* casts.c */
lt_function lt_function_cast;
bool lt_is_cast(const lt_expr *call, const lt_computing *computing);

#endif
