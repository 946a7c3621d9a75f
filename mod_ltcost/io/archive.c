#include "io/archive.h"

#include <locale.h>
#include <sys/stat.h>

#include <archive.h>
#include <archive_entry.h>

enum { BLOCK = 64 * 1024 };

struct lt_archive {
    struct archive *reader;
    const lt_wrapper *wrapper;
    lt_input *outer;   /* the wrapper's own bytes */
    double file_bytes; /* if libarchive reads the file itself, its size; else 0 */
    uint64_t given;    /* bytes of `outer` that libarchive has had */
    locale_t utf8;     /* libarchive gives names in the locale's encoding; may be 0 */
    bool outer_failed;
    lt_error outer_error;
};

static apr_status_t close_archive(void *data)
{
    lt_archive *archive = data;
    archive_read_free(archive->reader);
    if (archive->utf8)
        freelocale(archive->utf8);
    return APR_SUCCESS;
}

static apr_status_t fail(const lt_archive *archive, const char *cause, lt_error *error)
{
    if (archive->outer_failed)
        return LT_FAIL(error, "%s", archive->outer_error.message);
    lt_str words = lt_str_trim(lt_str_of(cause ? cause : archive_error_string(archive->reader)));
    if (!words.len)
        words = LT_STR("it is damaged or cut short");
    return LT_FAIL(error, "%s is %s, and cannot be unpacked: %.*s; check it with %s",
                   lt_input_name(archive->outer), archive->wrapper->description, LT_STR_ARG(words),
                   archive->wrapper->tool);
}

static la_ssize_t read_outer(struct archive *reader LT_UNUSED, void *state, const void **block)
{
    lt_archive *archive = state;
    lt_str bytes;
    if (archive->outer_failed ||
        lt_input_binary(archive->outer, SIZE_MAX, &bytes, &archive->outer_error) != APR_SUCCESS) {
        archive->outer_failed = true;
        return ARCHIVE_FATAL;
    }
    *block = bytes.ptr;
    archive->given += bytes.len;
    return (la_ssize_t)bytes.len;
}

/* gzip and bzip2 are left to io/input.c, since libarchive does not test gzip's checksum. */
static void choose_formats(struct archive *reader, lt_wrapping wrapping)
{
    if (wrapping == LT_WRAPS_STREAM) {
        archive_read_support_filter_xz(reader);
        archive_read_support_filter_lzma(reader);
        archive_read_support_filter_zstd(reader);
        archive_read_support_filter_lz4(reader);
        archive_read_support_format_raw(reader);
        archive_read_support_format_empty(reader);
    }
    else if (wrapping == LT_WRAPS_TAR) {
        archive_read_support_format_tar(reader);
        /* Else all but the first of archives joined with cat would be lost. */
        archive_read_set_options(reader, "read_concatenated_archives");
    }
    else {
        archive_read_support_format_zip(reader);
        archive_read_support_format_7zip(reader);
    }
}

apr_status_t lt_archive_open(lt_archive **opened, apr_pool_t *pool, lt_input *input,
                             const lt_wrapper *wrapper, const char *path, lt_error *error)
{
    if (wrapper->wrapping == LT_WRAPS_SEEKING && !path)
        return LT_FAIL(error,
                       "%s is %s, which cannot be read from a pipe or from inside another "
                       "archive or compression; name it as a file, or unpack it with %s",
                       lt_input_name(input), wrapper->description, wrapper->tool);
    lt_archive *archive = LT_NEW(pool, lt_archive);
    *archive = (lt_archive){.reader = archive_read_new(), .wrapper = wrapper, .outer = input};
    if (!archive->reader)
        return LT_FAIL(error, "out of memory");
    archive->utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
    apr_pool_cleanup_register(pool, archive, close_archive, apr_pool_cleanup_null);
    choose_formats(archive->reader, wrapper->wrapping);
    struct stat info;
    bool has_list = wrapper->wrapping == LT_WRAPS_INDEXED || wrapper->wrapping == LT_WRAPS_SEEKING;
    if (has_list && path && stat(path, &info) == 0)
        archive->file_bytes = (double)info.st_size;
    int result = archive->file_bytes > 0
                     ? archive_read_open_filename(archive->reader, path, BLOCK)
                     : archive_read_open(archive->reader, archive, NULL, read_outer, NULL);
    *opened = archive;
    return result == ARCHIVE_OK ? APR_SUCCESS : fail(archive, NULL, error);
}

static apr_status_t read_member(void *state, char *to, size_t *len, lt_error *error)
{
    lt_archive *archive = state;
    la_ssize_t got = archive_read_data(archive->reader, to, *len);
    if (got < 0)
        return fail(archive, NULL, error);
    *len = (size_t)got;
    return APR_SUCCESS;
}

static double progress_of(const void *state)
{
    const lt_archive *archive = state;
    return archive->file_bytes > 0
               ? (double)archive_filter_bytes(archive->reader, -1) / archive->file_bytes
               : lt_input_progress(archive->outer);
}

static apr_status_t finish(lt_archive *archive, lt_error *error)
{
    /* libarchive takes a tar archive that is cut between two members for a whole one. */
    if (archive->wrapper->wrapping == LT_WRAPS_TAR &&
        archive_filter_bytes(archive->reader, 0) == archive_read_header_position(archive->reader))
        return fail(archive, "it is cut short", error);
    /* What is wrapped around the archive has its checksum at the very end. */
    const void *block;
    while (archive->file_bytes == 0 && read_outer(archive->reader, archive, &block) > 0)
        continue;
    /* After a whole frame of lz4 or lzma, libarchive takes whatever it does not know for the end.
     */
    if (archive->wrapper->wrapping == LT_WRAPS_STREAM &&
        (uint64_t)archive_filter_bytes(archive->reader, -1) < archive->given)
        return fail(archive, "it is cut short, or other bytes follow a frame", error);
    return archive->outer_failed ? fail(archive, NULL, error) : APR_EOF;
}

static const char *name_of(const lt_archive *archive, apr_pool_t *pool, struct archive_entry *entry)
{
    const char *outer = lt_input_name(archive->outer), *name = archive_entry_pathname(entry);
    if (archive->wrapper->wrapping == LT_WRAPS_STREAM)
        return outer;
    if (name && lt_str_starts(lt_str_of(name), LT_STR("./")))
        name += 2;
    return apr_pstrcat(pool, outer, "/", name ? name : "(unreadable name)", NULL);
}

static apr_status_t next_member(lt_archive *archive, apr_pool_t *pool, lt_archive_member *member,
                                lt_error *error)
{
    struct archive_entry *entry;
    do {
        int result = archive_read_next_header(archive->reader, &entry);
        if (result == ARCHIVE_EOF)
            return finish(archive, error);
        /* A warning is about a name or an attribute, and not about the contents. */
        if (result != ARCHIVE_OK && result != ARCHIVE_WARN)
            return fail(archive, NULL, error);
    } while (archive_entry_filetype(entry) == AE_IFDIR);
    if (archive_entry_is_encrypted(entry))
        return fail(archive, "it needs a password", error);

    *member = (lt_archive_member){.name = name_of(archive, pool, entry)};
    if (archive_entry_symlink(entry) || archive_entry_hardlink(entry))
        member->nature = "a link";
    else if (archive_entry_filetype(entry) != AE_IFREG)
        member->nature = "not a file";
    else
        member->input = lt_input_from_source(pool, member->name,
                                             &(lt_input_source){read_member, progress_of, archive});
    return APR_SUCCESS;
}

apr_status_t lt_archive_next(lt_archive *archive, apr_pool_t *pool, lt_archive_member *member,
                             lt_error *error)
{
    locale_t before = uselocale(archive->utf8);
    apr_status_t status = next_member(archive, pool, member, error);
    uselocale(before);
    return status;
}
