#include "base/reason.h"

#define ROW(id, token, meaning) {token, meaning},
static const struct {
    const char *token, *meaning;
} reasons[] = {LT_REASONS(ROW)};

const char *lt_reason_token(lt_reason reason)
{
    return reasons[reason].token;
}

const char *lt_reason_meaning(lt_reason reason)
{
    return reasons[reason].meaning;
}
