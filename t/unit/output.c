/* What a file takes over from the one that it replaces. Only root can give a file away. */
#include "support/unit.h"

#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "io/output.h"

enum { OWNER = 4242, GROUP = 4343, MODE = 0640 };

static apr_status_t replace_at_once(const char *path, lt_error *error)
{
    return lt_output_replace(test_pool, path, LT_STR("new"), error);
}

static apr_status_t replace_by_draft(const char *path, lt_error *error)
{
    apr_file_t *draft;
    LT_TRY(lt_output_draft(&draft, test_pool, path, error));
    LT_TRY(apr_file_puts("new", draft));
    return lt_output_commit(draft, test_pool, path, error);
}

static void assert_keeps_owner(apr_status_t (*replace)(const char *path, lt_error *error))
{
    if (geteuid() != 0)
        skip();
    const char *folder;
    assert_int_equal(apr_temp_dir_get(&folder, test_pool), APR_SUCCESS);
    char *path = apr_pstrcat(test_pool, folder, "/ltcost-XXXXXX", NULL);
    int old = mkstemp(path);
    assert_int_equal(fchown(old, OWNER, GROUP), 0);
    assert_int_equal(fchmod(old, MODE), 0);
    close(old);

    lt_error error;
    assert_int_equal(replace(path, &error), APR_SUCCESS);
    struct stat info;
    assert_int_equal(stat(path, &info), 0);
    unlink(path);
    assert_int_equal(info.st_size, strlen("new"));
    assert_int_equal(info.st_uid, OWNER);
    assert_int_equal(info.st_gid, GROUP);
    assert_int_equal(info.st_mode & ALLPERMS, MODE);
}

TEST(a_file_that_is_written_at_once_keeps_its_owner)
{
    assert_keeps_owner(replace_at_once);
}

TEST(a_draft_takes_the_owner_of_what_it_replaces)
{
    assert_keeps_owner(replace_by_draft);
}

RUN_CASES(CASE(a_file_that_is_written_at_once_keeps_its_owner),
          CASE(a_draft_takes_the_owner_of_what_it_replaces))
