/* Media types, as in Content-Type and Accept: a type, and parameters after semicolons. */
#ifndef LT_HTTP_MEDIA_TYPE_H
#define LT_HTTP_MEDIA_TYPE_H

#include "base/str.h"

/* Returns the type, and leaves its parameters in *rest. */
static inline lt_str lt_media_type_cut(lt_str *rest)
{
    return lt_str_trim(lt_str_cut(rest, ';'));
}

/* The type alone, of a header that may be NULL. */
static inline lt_str lt_media_type_of(const char *header)
{
    lt_str rest = lt_str_of(header);
    return lt_media_type_cut(&rest);
}

/* Takes the next parameter from *rest, and returns its name. */
static inline lt_str lt_media_parameter_cut(lt_str *rest, lt_str *value)
{
    lt_str parameter = lt_str_cut(rest, ';');
    lt_str name = lt_str_trim(lt_str_cut(&parameter, '='));
    *value = lt_str_trim(parameter);
    return name;
}

#endif
