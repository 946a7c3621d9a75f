#include "io/output.h"

#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include <apr_portable.h>

#include "io/sorter.h"

enum { COPY_BYTES = 256 * 1024 };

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

static const char *folder_of(apr_pool_t *pool, const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? lt_str_dup(pool, lt_str_between(path, slash + 1)) : ".";
}

static bool is_written_in_place(const char *path)
{
    struct stat info;
    return strcmp(path, "-") == 0 || (stat(path, &info) == 0 && !S_ISREG(info.st_mode));
}

static apr_status_t close_draft(void *draft)
{
    return apr_file_close(draft);
}

apr_status_t lt_output_draft(apr_file_t **draft, apr_pool_t *pool, const char *path,
                             lt_error *error)
{
    int descriptor = is_written_in_place(path)
                         ? -1
                         : open(folder_of(pool, path), O_TMPFILE | O_RDWR | O_CLOEXEC, DEFFILEMODE);
    /* Some file systems have no files without a name. Then the draft is copied at the end. */
    if (descriptor < 0)
        return lt_scratch_open(draft, pool, error);
    *draft = NULL;
    apr_os_file_put(draft, &descriptor, APR_FOPEN_READ | APR_FOPEN_WRITE, pool);
    apr_pool_cleanup_register(pool, *draft, close_draft, apr_pool_cleanup_null);
    return APR_SUCCESS;
}

static apr_status_t copy_draft(int draft, apr_pool_t *pool, const char *path, apr_int32_t flags)
{
    apr_file_t *file;
    LT_TRY(strcmp(path, "-") == 0
               ? apr_file_open_stdout(&file, pool)
               : apr_file_open(&file, path, APR_FOPEN_WRITE | flags, APR_FPROT_OS_DEFAULT, pool));
    char *buffer = apr_palloc(pool, COPY_BYTES);
    ssize_t got;
    for (off_t at = 0; (got = pread(draft, buffer, COPY_BYTES, at)) > 0; at += got)
        LT_TRY(apr_file_write_full(file, buffer, (size_t)got, NULL));
    if (got < 0)
        return errno;
    return flags & APR_FOPEN_CREATE ? apr_file_sync(file) : APR_SUCCESS;
}

/* Signals wait for as long as the draft has a name of its own. */
static apr_status_t name_draft(int draft, apr_pool_t *pool, const char *path)
{
    const char *partial = apr_psprintf(pool, "%s.%d.partial", path, (int)getpid());
    const char *link = apr_psprintf(pool, "/proc/self/fd/%d", draft);
    if (fsync(draft) != 0)
        return errno;
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    apr_status_t status = APR_SUCCESS;
    if (linkat(AT_FDCWD, link, AT_FDCWD, partial, AT_SYMLINK_FOLLOW) != 0)
        status = copy_draft(draft, pool, partial, APR_FOPEN_CREATE | APR_FOPEN_EXCL);
    if (status == APR_SUCCESS)
        status = apr_file_rename(partial, path, pool);
    if (status != APR_SUCCESS)
        apr_file_remove(partial, pool);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return status;
}

apr_status_t lt_output_commit(apr_file_t *draft, apr_pool_t *pool, const char *path,
                              lt_error *error)
{
    int descriptor;
    apr_os_file_get(&descriptor, draft);
    apr_status_t status = is_written_in_place(path) ? copy_draft(descriptor, pool, path, 0)
                                                    : name_draft(descriptor, pool, path);
    return status == APR_SUCCESS ? status : LT_FAIL_SYSTEM(error, status, "write", path);
}

apr_status_t lt_output_check(apr_pool_t *pool, const char *path, const char *const *inputs,
                             int count, lt_error *error)
{
    struct stat target, input;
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
    if (access(folder_of(pool, path), W_OK) != 0)
        return LT_FAIL_SYSTEM(error, errno, "write", path);
    return APR_SUCCESS;
}
