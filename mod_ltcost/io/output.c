#include "io/output.h"

#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include <apr_file_io.h>

static apr_status_t write_file(apr_pool_t *pool, const char *path, apr_int32_t flags,
                               lt_str contents)
{
    apr_file_t *file;
    LT_TRY(apr_file_open(&file, path, APR_FOPEN_WRITE | flags, APR_FPROT_OS_DEFAULT, pool));
    apr_status_t status = apr_file_write_full(file, contents.ptr, contents.len, NULL);
    if (status == APR_SUCCESS && (flags & APR_FOPEN_CREATE))
        status = apr_file_sync(file);
    apr_status_t closed = apr_file_close(file);
    return status != APR_SUCCESS ? status : closed;
}

apr_status_t lt_output_replace(apr_pool_t *pool, const char *path, lt_str contents, lt_error *error)
{
    apr_finfo_t info;
    apr_status_t status;
    if (strcmp(path, "-") == 0)
        status =
            fwrite(contents.ptr, 1, contents.len, stdout) == contents.len ? APR_SUCCESS : errno;
    else if (apr_stat(&info, path, APR_FINFO_TYPE, pool) == APR_SUCCESS && info.filetype != APR_REG)
        status = write_file(pool, path, 0, contents);
    else {
        const char *partial = apr_psprintf(pool, "%s.%d.partial", path, (int)getpid());
        status = write_file(pool, partial, APR_FOPEN_CREATE | APR_FOPEN_EXCL, contents);
        if (status == APR_SUCCESS)
            status = apr_file_rename(partial, path, pool);
        if (status != APR_SUCCESS)
            apr_file_remove(partial, pool);
    }
    return status == APR_SUCCESS ? status : LT_FAIL_SYSTEM(error, status, "write", path);
}

apr_status_t lt_output_check(apr_pool_t *pool, const char *path, const char *const *inputs,
                             int count, lt_error *error)
{
    struct stat target, input;
    const char *slash = strrchr(path, '/');
    bool exists = stat(path, &target) == 0;
    if (strcmp(path, "-") == 0)
        return APR_SUCCESS;
    if (exists && S_ISDIR(target.st_mode))
        return LT_FAIL(error, "cannot write %s: it is a directory", path);
    if (exists && !S_ISREG(target.st_mode))
        return APR_SUCCESS;
    for (int i = 0; exists && i < count; i++)
        if (stat(inputs[i], &input) == 0 && input.st_dev == target.st_dev &&
            input.st_ino == target.st_ino)
            return LT_FAIL(error, "%s is an input; name another file for the output", path);
    if (access(slash ? lt_str_dup(pool, lt_str_between(path, slash + 1)) : ".", W_OK) != 0)
        return LT_FAIL_SYSTEM(error, errno, "write", path);
    return APR_SUCCESS;
}
