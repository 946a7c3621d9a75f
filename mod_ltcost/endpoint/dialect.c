#include "endpoint/dialect.h"

#include "endpoint/virtuoso/virtuoso.h"

/* The first is the default. */
static const lt_dialect *const dialects[] = {&lt_virtuoso_dialect, &lt_standard_dialect};

const lt_dialect *lt_dialect_default(void)
{
    return dialects[0];
}

const lt_dialect *lt_dialect_at(size_t index)
{
    return index < LT_COUNT(dialects) ? dialects[index] : NULL;
}

const lt_dialect *lt_dialect_find(const char *name)
{
    for (size_t i = 0; i < LT_COUNT(dialects); i++)
        if (strcasecmp(name, dialects[i]->name) == 0)
            return dialects[i];
    return NULL;
}

bool lt_response_is_partial(const apr_table_t *headers)
{
    for (size_t i = 0; i < LT_COUNT(dialects); i++)
        for (const char *const *name = dialects[i]->partial_headers; name && *name; name++)
            if (apr_table_get(headers, *name))
                return true;
    return false;
}

bool lt_response_rules_out_update(const char *server, const char *content_type, lt_str start)
{
    for (size_t i = 0; i < LT_COUNT(dialects); i++)
        if (dialects[i]->rules_out_update &&
            dialects[i]->rules_out_update(server, content_type, start))
            return true;
    return false;
}
