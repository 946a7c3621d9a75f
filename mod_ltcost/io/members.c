#include "io/members.h"

#include <fnmatch.h>
#include <fts.h>
#include <math.h>
#include <limits.h>
#include <sys/stat.h>
#include <unistd.h>

#include "io/archive.h"

/* An archive can be made to hold itself. */
enum { MOST_WRAPPERS = 8 };

typedef struct {
    const char *path;   /* of a file on disk with just these bytes, or NULL */
    int wrappers;       /* around it */
    bool in_collection; /* as in lt_member */
} place;

static apr_status_t walk_input(lt_member_walk *walk, apr_pool_t *pool, lt_input *input, place at,
                               lt_error *error);

static apr_status_t read_binary(void *outer, char *to, size_t *len, lt_error *error)
{
    lt_str bytes;
    LT_TRY(lt_input_binary(outer, *len, &bytes, error));
    *len = LT_MIN(*len, bytes.len);
    if (*len)
        memcpy(to, bytes.ptr, *len);
    return APR_SUCCESS;
}

static double progress_of(const void *outer)
{
    return lt_input_progress(outer);
}

#define HEX "[0-9a-f]"
#define HEX_10 HEX HEX HEX HEX HEX HEX HEX HEX HEX HEX
#define PUBLISHED "the output of ltcost publish"

/* What the name of a file or a folder shows it to be, if it may hold an older copy of the data
 * beside it, which would bring deleted triples back. */
static const char *nature_of_name(const lt_member_walk *walk, const char *name)
{
    static const char *const backups[] = {
        "*~",     "#*#",   "*.bak",  "*.bak.*",   "*.backup", "*.old",       "*.orig",
        "*.save", "*.tmp", "*.part", "*.partial", "*.dpkg-*", "*.crdownload"};
    if (lt_str_is_among(lt_str_of(name), ".git .svn .hg .bzr"))
        return "a history of versions";
    if (!walk->skips_copies || strcmp(name, ".") == 0 || strcmp(name, "..") == 0)
        return NULL;
    for (size_t i = 0; i < LT_COUNT(backups); i++)
        if (fnmatch(backups[i], name, FNM_CASEFOLD) == 0)
            return "a backup or an unfinished copy";
    return name[0] == '.' ? "hidden" : NULL;
}

/* The same for the path of a member, which is cut after the part that decides. The marker of
 * published documents may come after them, so they are told by their names. */
static const char *nature_of_path(const lt_member_walk *walk, char *path)
{
    for (char *part = path; *part;) {
        char *end = strchrnul(part, '/');
        if (fnmatch(HEX HEX "/" HEX_10 HEX_10 HEX_10 ".ttl", part, 0) == 0) {
            *part = '\0';
            return PUBLISHED;
        }
        char separator = *end;
        *end = '\0';
        const char *nature = nature_of_name(walk, part);
        if (nature)
            return nature;
        *end = separator;
        part = end + (separator != '\0');
    }
    return NULL;
}

static apr_status_t walk_archive(lt_member_walk *walk, apr_pool_t *pool, lt_archive *archive,
                                 const char *name, place inside, lt_error *error)
{
    lt_buf passed = lt_buf_make(pool, LT_NO_LIMIT); /* so that a folder is named once */
    apr_pool_t *scratch;
    apr_pool_create(&scratch, pool);
    lt_archive_member member;
    for (apr_status_t status;
         (status = lt_archive_next(archive, scratch, &member, error)) != APR_EOF;
         apr_pool_clear(scratch)) {
        LT_TRY(status);
        char *path = apr_pstrdup(scratch, member.name);
        const char *nature = nature_of_path(walk, path + strlen(name));
        if (!nature && member.input)
            LT_TRY(walk_input(walk, scratch, member.input, inside, error));
        else if (!lt_str_is(lt_buf_str(&passed), path)) {
            walk->pass_over(path, nature ? nature : member.nature);
            passed.len = 0;
            lt_buf_puts(&passed, path);
        }
    }
    return APR_SUCCESS;
}

/* What comes with data and is none, though it may look like it: an office document is a zip archive
 * that may hold RDF about itself, and macOS keeps the attributes of "a.nt" in "._a.nt". */
static const char *nature_of_extra(const char *name, lt_str head)
{
    static const char *const documents[] = {".odt",  ".ods",  ".odp",  ".docx",
                                            ".xlsx", ".pptx", ".epub", ".jar"};
    const char *extension = strrchr(name, '.');
    for (size_t i = 0; extension && i < LT_COUNT(documents); i++)
        if (strcasecmp(extension, documents[i]) == 0 && lt_str_starts(head, LT_STR("PK")))
            return "an office document or a program";
    return lt_str_starts(head, LT_STR("\0\x05\x16\x07")) ? "macOS metadata" : NULL;
}

static apr_status_t walk_input(lt_member_walk *walk, apr_pool_t *pool, lt_input *input, place at,
                               lt_error *error)
{
    const char *name = lt_input_name(input);
    lt_str head;
    LT_TRY(lt_input_binary(input, 0, &head, error));
    const char *nature = at.in_collection ? nature_of_extra(name, head) : NULL;
    if (nature) {
        walk->pass_over(name, nature);
        return APR_SUCCESS;
    }
    const lt_wrapper *wrapper = lt_wrapper_of(head);
    if (!wrapper || wrapper->wrapping == LT_WRAPS_UNREAD)
        return walk->visit(walk->context, &(lt_member){input, pool, at.in_collection}, error);
    if (at.wrappers == MOST_WRAPPERS)
        return LT_FAIL(error, "over %d archives or compressions are nested in %s", MOST_WRAPPERS,
                       name);

    place inside = {.wrappers = at.wrappers + 1,
                    .in_collection = at.in_collection || wrapper->wrapping != LT_WRAPS_STREAM};
    if (lt_input_is_compressed(head)) {
        lt_input_source source = {read_binary, progress_of, input};
        return walk_input(walk, pool, lt_input_from_source(pool, name, &source), inside, error);
    }
    lt_archive *archive;
    LT_TRY(lt_archive_open(&archive, pool, input, wrapper,
                           lt_input_was_compressed(input) ? NULL : at.path, error));
    return walk_archive(walk, pool, archive, name, inside, error);
}

static apr_status_t walk_file(lt_member_walk *walk, apr_pool_t *parent, const char *path,
                              bool in_collection, lt_error *error)
{
    apr_pool_t *pool;
    lt_input *input;
    apr_pool_create(&pool, parent);
    walk->file_bytes = lt_members_size(walk, path);
    bool can_reopen = !isnan(walk->file_bytes) && strcmp(path, "-") != 0;
    place at = {.path = can_reopen ? path : NULL, .in_collection = in_collection};
    apr_status_t status = lt_input_open(&input, pool, path, error);
    if (status == APR_SUCCESS)
        status = walk_input(walk, pool, input, at, error);
    walk->done_bytes += walk->file_bytes;
    apr_pool_destroy(pool);
    return status;
}

static int by_name(const FTSENT **a, const FTSENT **b)
{
    return strcmp((*a)->fts_name, (*b)->fts_name);
}

static FTS *open_folder(const char *path)
{
    char *paths[] = {(char *)path, NULL};
    return fts_open(paths, FTS_LOGICAL | FTS_NOCHDIR, by_name);
}

static const char *nature_of_copies(const lt_member_walk *walk, const FTSENT *entry)
{
    if (entry->fts_info == FTS_DP || entry->fts_level == FTS_ROOTLEVEL)
        return NULL;
    const char *nature = nature_of_name(walk, entry->fts_name);
    if (nature || entry->fts_info != FTS_D)
        return nature;
    char marker[PATH_MAX];
    apr_snprintf(marker, sizeof marker, "%s" LT_PUBLISHED_MARKER, entry->fts_path);
    return access(marker, F_OK) == 0 ? PUBLISHED : NULL;
}

static apr_status_t walk_entry(lt_member_walk *walk, apr_pool_t *pool, FTS *folder, FTSENT *entry,
                               lt_error *error)
{
    const char *nature = nature_of_copies(walk, entry);
    switch (nature ? FTS_D : entry->fts_info) {
    case FTS_F: return walk_file(walk, pool, entry->fts_path, true, error);
    case FTS_D:
    case FTS_DP: break;
    case FTS_DC: nature = "a link to a folder that it is in"; break;
    case FTS_DEFAULT: nature = "not a file"; break;
    case FTS_SLNONE: return LT_FAIL(error, "%s is a link that leads nowhere", entry->fts_path);
    default: return LT_FAIL_SYSTEM(error, entry->fts_errno, "read", entry->fts_path);
    }
    if (nature) {
        walk->pass_over(entry->fts_path, nature);
        fts_set(folder, entry, FTS_SKIP);
    }
    return APR_SUCCESS;
}

apr_status_t lt_members_walk(lt_member_walk *walk, apr_pool_t *pool, const char *path,
                             lt_error *error)
{
    struct stat info;
    if (strcmp(path, "-") == 0 || stat(path, &info) != 0 || !S_ISDIR(info.st_mode))
        return walk_file(walk, pool, path, false, error);
    FTS *folder = open_folder(path);
    if (!folder)
        return LT_FAIL_SYSTEM(error, errno, "read", path);
    apr_status_t status = APR_SUCCESS;
    for (FTSENT *entry; status == APR_SUCCESS && (entry = fts_read(folder));)
        status = walk_entry(walk, pool, folder, entry, error);
    /* At the true end, fts_read sets errno to 0. */
    if (status == APR_SUCCESS && errno)
        status = LT_FAIL_SYSTEM(error, errno, "read", path);
    fts_close(folder);
    return status;
}

double lt_members_size(const lt_member_walk *walk, const char *path)
{
    struct stat info;
    if (strcmp(path, "-") == 0 ? fstat(STDIN_FILENO, &info) : stat(path, &info))
        return NAN;
    if (S_ISREG(info.st_mode))
        return (double)info.st_size;
    FTS *folder = S_ISDIR(info.st_mode) ? open_folder(path) : NULL;
    if (!folder)
        return NAN;
    double bytes = 0;
    for (FTSENT *entry; (entry = fts_read(folder));) {
        if (nature_of_copies(walk, entry))
            fts_set(folder, entry, FTS_SKIP);
        else if (entry->fts_info == FTS_F)
            bytes += (double)entry->fts_statp->st_size;
    }
    fts_close(folder);
    return bytes;
}
