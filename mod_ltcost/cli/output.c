#include "cli/output.h"

void lt_call_note_new_owner(const char *path)
{
    if (lt_output_changes_hands(path))
        lt_call_note("%s cannot keep its owner and group, which only root can give it", path);
}

apr_status_t lt_call_check_output(const lt_call *call, const char *path, const char *const *options,
                                  lt_error *error)
{
    LT_TRY(lt_output_check(call->pool, path, call->operands, call->operand_count, error));
    for (; options && *options; options++) {
        const apr_array_header_t *files = lt_call_list(call, *options);
        LT_TRY(lt_output_check(call->pool, path, (const void *)files->elts, files->nelts, error));
    }
    lt_call_note_new_owner(path);
    return APR_SUCCESS;
}
