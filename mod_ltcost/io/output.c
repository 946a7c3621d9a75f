#include "io/output.h"

#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <apr_portable.h>

#include "io/sorter.h"

enum { COPY_BYTES = 256 * 1024, MOST_LINKS = 40 };

#define ACCESS_LIST "system.posix_acl_access"

static const char *folder_of(apr_pool_t *pool, const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? lt_str_dup(pool, lt_str_between(path, slash + 1)) : "./";
}

/* Where symbolic links lead, even if nothing is there yet. One that the kernel would not follow,
 * such as another user's in /tmp, is left as it is. */
static const char *target_of(apr_pool_t *pool, const char *path)
{
    struct stat info;
    char link[PATH_MAX];
    if (stat(path, &info) != 0 && errno != ENOENT)
        return path;
    for (int i = 0; i < MOST_LINKS; i++) {
        ssize_t len = readlink(path, link, sizeof link - 1);
        if (len < 0)
            break;
        link[len] = '\0';
        path = apr_pstrcat(pool, link[0] == '/' ? "" : folder_of(pool, path), link, NULL);
    }
    return path;
}

static bool is_written_in_place(const char *path)
{
    struct stat info;
    return strcmp(path, "-") == 0 || (stat(path, &info) == 0 && !S_ISREG(info.st_mode));
}

apr_status_t lt_output_inherit(int fresh, apr_pool_t *pool, const char *old)
{
    struct stat info;
    if (stat(old, &info) != 0)
        return errno == ENOENT ? APR_SUCCESS : errno;
    if (fchown(fresh, info.st_uid, info.st_gid) != 0 && fchown(fresh, (uid_t)-1, info.st_gid) != 0)
        info.st_mode &= (mode_t)~S_IRWXG | (info.st_mode & S_IRWXO) << 3;
    char *list = apr_palloc(pool, XATTR_SIZE_MAX);
    ssize_t len = getxattr(old, ACCESS_LIST, list, XATTR_SIZE_MAX);
    if (len > 0 && fsetxattr(fresh, ACCESS_LIST, list, (size_t)len, 0) != 0)
        return errno;
    /* A file system without modes, such as FAT, refuses the call and has nothing to lose. */
    bool done = fchmod(fresh, info.st_mode & ALLPERMS) == 0 || errno == EPERM || errno == ENOTSUP;
    return done ? APR_SUCCESS : errno;
}

static apr_status_t close_draft(void *draft)
{
    return apr_file_close(draft);
}

apr_status_t lt_output_draft(apr_file_t **draft, apr_pool_t *pool, const char *path,
                             lt_error *error)
{
    const char *folder = folder_of(pool, target_of(pool, path));
    int descriptor =
        is_written_in_place(path) ? -1 : open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, DEFFILEMODE);
    /* Some file systems have no files without a name. Then the draft is copied at the end. */
    if (descriptor < 0)
        return lt_scratch_open(draft, pool, error);
    *draft = NULL;
    apr_os_file_put(draft, &descriptor, APR_FOPEN_READ | APR_FOPEN_WRITE, pool);
    apr_pool_cleanup_register(pool, *draft, close_draft, apr_pool_cleanup_null);
    return APR_SUCCESS;
}

static apr_status_t copy_draft(int draft, apr_pool_t *pool, apr_file_t *file)
{
    char *buffer = apr_palloc(pool, COPY_BYTES);
    ssize_t got;
    for (off_t at = 0; (got = pread(draft, buffer, COPY_BYTES, at)) > 0; at += got)
        LT_TRY(apr_file_write_full(file, buffer, (size_t)got, NULL));
    return got < 0 ? errno : APR_SUCCESS;
}

static apr_status_t copy_in_place(int draft, apr_pool_t *pool, const char *path)
{
    apr_file_t *file;
    LT_TRY(strcmp(path, "-") == 0 ? apr_file_open_stdout(&file, pool)
                                  : apr_file_open(&file, path, APR_FOPEN_WRITE, 0, pool));
    return copy_draft(draft, pool, file);
}

static apr_status_t copy_beside(int draft, apr_pool_t *pool, const char *partial, const char *path)
{
    apr_file_t *file;
    int descriptor;
    LT_TRY(apr_file_open(&file, partial, APR_FOPEN_WRITE | APR_FOPEN_CREATE | APR_FOPEN_EXCL,
                         APR_FPROT_OS_DEFAULT, pool));
    apr_os_file_get(&descriptor, file);
    LT_TRY(lt_output_inherit(descriptor, pool, path));
    LT_TRY(copy_draft(draft, pool, file));
    return apr_file_sync(file);
}

/* Signals wait for as long as the draft has a name of its own. */
static apr_status_t name_draft(int draft, apr_pool_t *pool, const char *path)
{
    const char *partial = apr_psprintf(pool, "%s.%d.partial", path, (int)getpid());
    const char *link = apr_psprintf(pool, "/proc/self/fd/%d", draft);
    LT_TRY(lt_output_inherit(draft, pool, path));
    if (fsync(draft) != 0)
        return errno;
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    apr_status_t status = APR_SUCCESS;
    if (linkat(AT_FDCWD, link, AT_FDCWD, partial, AT_SYMLINK_FOLLOW) != 0)
        status = copy_beside(draft, pool, partial, path);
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
    apr_status_t status = is_written_in_place(path)
                              ? copy_in_place(descriptor, pool, path)
                              : name_draft(descriptor, pool, target_of(pool, path));
    return status == APR_SUCCESS ? status : LT_FAIL_SYSTEM(error, status, "write", path);
}

apr_status_t lt_output_replace(apr_pool_t *pool, const char *path, lt_str contents, lt_error *error)
{
    if (strcmp(path, "-") == 0)
        return fwrite(contents.ptr, 1, contents.len, stdout) == contents.len
                   ? APR_SUCCESS
                   : LT_FAIL_SYSTEM(error, errno, "write", path);
    apr_file_t *draft;
    LT_TRY(lt_output_draft(&draft, pool, path, error));
    apr_status_t status = apr_file_write_full(draft, contents.ptr, contents.len, NULL);
    if (status == APR_SUCCESS)
        status = apr_file_flush(draft);
    return status == APR_SUCCESS ? lt_output_commit(draft, pool, path, error)
                                 : LT_FAIL_SYSTEM(error, status, "write", path);
}

bool lt_output_changes_hands(const char *path)
{
    struct stat info;
    if (geteuid() == 0 || stat(path, &info) != 0 ||
        !(S_ISREG(info.st_mode) || S_ISDIR(info.st_mode)))
        return false;
    return info.st_uid != geteuid() || (info.st_gid != getegid() && !group_member(info.st_gid));
}

apr_status_t lt_output_check(apr_pool_t *pool, const char *path, const char *const *inputs,
                             int count, lt_error *error)
{
    struct stat target, input;
    bool exists = stat(path, &target) == 0;
    if (strcmp(path, "-") == 0)
        return APR_SUCCESS;
    if (!exists && errno != ENOENT)
        return LT_FAIL_SYSTEM(error, errno, "write", path);
    if (exists && S_ISDIR(target.st_mode))
        return LT_FAIL(error, "cannot write %s: it is a directory", path);
    if (exists && !S_ISREG(target.st_mode))
        return APR_SUCCESS;
    for (int i = 0; exists && i < count; i++)
        if (stat(inputs[i], &input) == 0 && input.st_dev == target.st_dev &&
            input.st_ino == target.st_ino)
            return LT_FAIL(error, "%s is an input; name another file for the output", path);
    if (access(folder_of(pool, target_of(pool, path)), W_OK) != 0)
        return LT_FAIL_SYSTEM(error, errno, "write", path);
    return APR_SUCCESS;
}
