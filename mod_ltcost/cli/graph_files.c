#include "cli/graph_files.h"

#include <sys/stat.h>

#include <apr_lib.h>

#include "base/iri.h"
#include "base/utf8.h"
#include "cli/cli.h"
#include "rdf/guess.h"

#define EXTENSION ".graph"

enum { MOST_BYTES = 64 * 1024 };

lt_graph_files lt_graph_files_make(apr_pool_t *pool)
{
    return (lt_graph_files){.archived = lt_map_make(pool),
                            .used = lt_map_make(pool),
                            .offered = apr_array_make(pool, 0, sizeof(const char *))};
}

/* The length of a path's folder, with its slash. */
static size_t folder_length(lt_str path)
{
    while (path.len && path.ptr[path.len - 1] != '/')
        path.len--;
    return path.len;
}

void lt_graph_files_begin(lt_graph_files *files, const char *operand)
{
    struct stat info;
    lt_str path = lt_str_of(operand);
    files->is_piped = lt_str_is(path, "-");
    bool is_folder = !files->is_piped && stat(operand, &info) == 0 && S_ISDIR(info.st_mode);
    files->top = is_folder ? path.len + !lt_str_ends(path, LT_STR("/")) : folder_length(path);
}

typedef enum { ABSENT, ON_DISK, IN_ARCHIVE } whereabouts;

/* The name of a member has its archive's in place of a folder. */
static whereabouts locate(const lt_graph_files *files, const char *name)
{
    struct stat info;
    if (files->is_piped)
        return IN_ARCHIVE;
    if (stat(name, &info) == 0)
        return S_ISREG(info.st_mode) ? ON_DISK : ABSENT;
    return errno == ENOTDIR ? IN_ARCHIVE : ABSENT;
}

/* The loader takes the bytes as they are, so they are not read as text. */
static apr_status_t read_bytes(lt_input *input, apr_pool_t *pool, lt_str *text, lt_error *error)
{
    lt_buf all = lt_buf_make(pool, LT_NO_LIMIT);
    lt_str bytes;
    do {
        LT_TRY(lt_input_binary(input, SIZE_MAX, &bytes, error));
        lt_buf_add(&all, bytes);
    } while (bytes.len && all.len < MOST_BYTES);
    *text = lt_buf_str(&all);
    return APR_SUCCESS;
}

/* The loader reads the first three. A dump in any other was unpacked for it. */
static lt_str without_compression(lt_str name)
{
    const char *dot = memrchr(name.ptr, '.', name.len);
    lt_str stem = dot ? lt_str_between(name.ptr, dot) : name;
    bool is_compressed =
        lt_str_is_among(lt_str_after(name, stem.len), ".gz .bz2 .xz .zst .lz4 .lzma");
    return dot && is_compressed ? stem : name;
}

apr_status_t lt_graph_files_offer(lt_graph_files *files, lt_input *input, bool *is_taken,
                                  lt_error *error)
{
    const char *name = lt_input_name(input);
    lt_str head;
    *is_taken = false;
    if (!lt_str_ends(lt_str_of(name), LT_STR(EXTENSION)))
        return APR_SUCCESS;
    LT_TRY(lt_input_binary(input, 0, &head, error));
    *is_taken = !lt_str_trim(head).len || lt_rdf_other_nature(name, head);
    if (!*is_taken)
        return APR_SUCCESS;
    apr_pool_t *pool = files->archived.pool;
    lt_str key = lt_str_copy(pool, lt_str_of(name));
    APR_ARRAY_PUSH(files->offered, const char *) = key.ptr;
    if (locate(files, name) != IN_ARCHIVE)
        return APR_SUCCESS;

    uint32_t known = files->archived.count;
    lt_map_entry *entry = lt_map_put(&files->archived, 0, key);
    if (!entry->value && files->archived.count == known && !files->late)
        files->late = key.ptr;
    const lt_str *earlier = entry->value;
    lt_str *text = entry->value = LT_NEW(pool, lt_str);
    LT_TRY(read_bytes(input, pool, text, error));
    if (earlier && !lt_str_equal(*earlier, *text))
        return LT_FAIL(error, "%s is in its archive twice; unpack that, which keeps the later one",
                       name);
    return APR_SUCCESS;
}

/* The loader keeps tabs. */
static lt_str trim(lt_str text)
{
    const lt_str space = LT_STR(" \r\n");
    while (text.len && lt_str_has(space, text.ptr[text.len - 1]))
        text.len--;
    while (text.len && lt_str_has(space, text.ptr[0]))
        text = lt_str_after(text, 1);
    return text;
}

/* Tries the file whose name is `stem` and the extension, unless one has been found. */
static apr_status_t try_file(lt_graph_files *files, apr_pool_t *pool, lt_str stem,
                             lt_graph_file *found, lt_error *error)
{
    if (found->file)
        return APR_SUCCESS;
    const char *name = apr_psprintf(pool, "%.*s" EXTENSION, LT_STR_ARG(stem));
    whereabouts where = locate(files, name);
    lt_str read;
    const lt_str *text = NULL;
    if (where == ON_DISK) {
        lt_input *input;
        LT_TRY(lt_input_open(&input, pool, name, error));
        LT_TRY(read_bytes(input, pool, &read, error));
        text = &read;
    }
    else if (where == IN_ARCHIVE) {
        lt_str key = lt_str_copy(files->archived.pool, lt_str_of(name));
        text = lt_map_put(&files->archived, 0, key)->value;
    }
    if (text)
        *found = (lt_graph_file){trim(*text), name};
    return APR_SUCCESS;
}

/* The parts a-1.nt and a-2.nt share the name a.nt. The loader knows only extensions with an n. */
static lt_str without_numbers(apr_pool_t *pool, lt_str path)
{
    lt_buf out = lt_buf_make(pool, LT_NO_LIMIT);
    lt_buf_add_bytes(&out, path.ptr, folder_length(path));
    for (size_t at = out.len; at < path.len;) {
        size_t end = at + 1;
        while (path.ptr[at] == '-' && end < path.len && apr_isdigit(path.ptr[end]))
            end++;
        if (end == at + 1 || !lt_str_starts(lt_str_after(path, end), LT_STR(".n")))
            lt_buf_add_bytes(&out, path.ptr + at, end - at);
        at = end;
    }
    return lt_buf_str(&out);
}

/* Why no graph can be given this name, or NULL. */
static const char *fault_of(lt_str iri)
{
    if (!iri.len)
        return "is empty, for which Virtuoso's loader refuses the dump";
    if (lt_str_has(iri, '\0') || !lt_utf8_valid(iri))
        return "is not UTF-8, and Virtuoso's loader takes its bytes for the graph's name";
    if (iri.len > LT_LONGEST_SURE_IRI)
        return "is so long that Virtuoso's loader may shorten the name";
    if (lt_str_starts(iri, LT_STR("nodeID://")))
        return "names a blank node";
    return lt_str_starts(iri, LT_STR("sql:")) ? "has SQL for Virtuoso's loader to run" : NULL;
}

/* What makes it likely that another name was meant, or NULL. */
static const char *oddity_of(lt_str iri)
{
    if (lt_str_starts(iri, LT_STR("\xEF\xBB\xBF")))
        return "a byte-order mark";
    if (lt_str_has(iri, '\n') || lt_str_has(iri, '\r'))
        return "several lines";
    if (lt_str_has(iri, '\t') || lt_str_has(iri, ' '))
        return "white space";
    if (lt_str_has(iri, '<') || lt_str_has(iri, '"'))
        return "brackets or quotes";
    return lt_iri_is_absolute(iri) ? NULL : "a relative IRI";
}

static bool is_first_use(lt_graph_files *files, const char *name)
{
    if (lt_map_get(&files->used, 0, lt_str_of(name)))
        return false;
    lt_map_put(&files->used, 0, lt_str_copy(files->used.pool, lt_str_of(name)))->value = files;
    return true;
}

static apr_status_t check(lt_graph_files *files, const lt_graph_file *found, lt_error *error)
{
    if (fault_of(found->iri))
        return LT_FAIL(error, "%s %s; write in it the IRI of the graph that the store has",
                       found->file, fault_of(found->iri));
    if (is_first_use(files, found->file) && oddity_of(found->iri))
        lt_call_note("%s has %s; the graph is named so, as by Virtuoso's loader", found->file,
                     oddity_of(found->iri));
    return APR_SUCCESS;
}

apr_status_t lt_graph_files_find(lt_graph_files *files, apr_pool_t *pool, const char *dump,
                                 lt_graph_file *found, lt_error *error)
{
    lt_str stem = without_compression(lt_str_of(dump));
    *found = (lt_graph_file){0};
    LT_TRY(try_file(files, pool, stem, found, error));
    if (!found->file && stem.len < strlen(dump) &&
        locate(files, apr_pstrcat(pool, dump, EXTENSION, NULL)) == ON_DISK)
        lt_call_note("Virtuoso's loader does not read %s" EXTENSION ", but %.*s" EXTENSION, dump,
                     LT_STR_ARG(stem));
    LT_TRY(try_file(files, pool, without_numbers(pool, stem), found, error));
    size_t own = folder_length(stem);
    for (size_t at = own; !found->file; at = folder_length((lt_str){dump, at - 1})) {
        const char *global = apr_psprintf(pool, "%.*sglobal", (int)at, dump);
        LT_TRY(try_file(files, pool, lt_str_of(global), found, error));
        /* An empty one is not handed down to other folders. */
        if (at < own && !found->iri.len)
            found->file = NULL;
        if (at <= files->top)
            break;
    }
    return found->file ? check(files, found, error) : APR_SUCCESS;
}

void lt_graph_files_report(const lt_graph_files *files)
{
    for (int i = 0; i < files->offered->nelts; i++) {
        const char *name = APR_ARRAY_IDX(files->offered, i, const char *);
        if (!lt_map_get(&files->used, 0, lt_str_of(name)))
            lt_call_pass_over(name, "a graph's name that no triple takes");
    }
}
