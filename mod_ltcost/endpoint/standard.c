/* The profiles that go by the standard alone. */
#include "endpoint/profile.h"

#include "endpoint/virtuoso/virtuoso.h"

/* The standard says nothing of other parameters, nor of the choice among formats. So these profiles
 * keep to Virtuoso's conventions, and take any parameter beyond those to change the answer. */
static lt_field_role role_of(lt_str name)
{
    return lt_virtuoso_role_of(name, LT_FIELD_CHANGES);
}

const lt_profile lt_standard_profile = {
    .name = "strict",
    .grammar = LT_STRICT,
    .role_of = role_of,
    .negotiate = lt_virtuoso_negotiate,
};

const lt_profile lt_own_profile = {
    .name = "own",
    .grammar = LT_STRICT,
    .own_answers = true,
    .role_of = role_of,
    .negotiate = lt_format_choose,
    .describes = true,
};
