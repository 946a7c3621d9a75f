#include <fcntl.h>
#include <ftw.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include <apr_file_io.h>

#include "base/iri.h"
#include "cli/dumps.h"
#include "documents/publish.h"
#include "cli/output.h"
#include "io/members.h"

static const lt_option options[] = {
    {"namespace", "IRI", "publish the IRIs that start with this; may be repeated", 0},
    {"prefix", "IRI", "the older name of --namespace; may be repeated", 0},
    {"output", "DIR", "where to put documents/ and httpd.inc", 'o'},
    {"max-age", "SECONDS", "how long caches may keep a document (300)", 0},
    {0}};

static apr_status_t add_triple(void *publisher, const lt_term triple[3], unsigned dump,
                               lt_error *error)
{
    return lt_publisher_add(publisher, triple, dump, error);
}

static apr_status_t touch(void *publisher, lt_touch_kind kind, const lt_term *term, unsigned dump,
                          lt_error *error)
{
    return lt_publisher_touch(publisher, kind, term, dump, error);
}

static int remove_entry(const char *path, const struct stat *info LT_UNUSED, int kind LT_UNUSED,
                        struct FTW *place LT_UNUSED)
{
    return remove(path);
}

static apr_status_t make_folder_like(apr_pool_t *pool, const char *fresh, const char *current,
                                     lt_error *error)
{
    int folder = mkdir(fresh, 0777) == 0 ? open(fresh, O_RDONLY | O_DIRECTORY | O_CLOEXEC) : -1;
    if (folder < 0)
        return LT_FAIL_SYSTEM(error, errno, "make", fresh);
    lt_call_note_new_owner(current);
    apr_status_t status = lt_output_inherit(folder, pool, current);
    close(folder);
    return status == APR_SUCCESS ? status : LT_FAIL_SYSTEM(error, status, "make", fresh);
}

static apr_status_t write_documents(const lt_call *call, const apr_array_header_t *prefixes,
                                    const char *directory, lt_error *error)
{
    lt_publisher *publisher = lt_publisher_make(call->pool, prefixes);
    lt_publication publication;
    lt_dump_reading reading = {.sink = add_triple, .touch = touch, .context = publisher};
    LT_TRY(lt_call_read_dumps(call, &reading, error));
    LT_TRY(lt_publisher_write(publisher, directory, &publication, error));
    if (publication.unused_prefix)
        return LT_FAIL(error, "no subject or object starts with %s; check --namespace",
                       publication.unused_prefix);
    if (publication.unservable)
        lt_call_note(
            "IRIs with a '..' segment or a NUL have no URL, and got no document (%" APR_UINT64_T_FMT
            " occurrences)",
            publication.unservable);
    lt_call_note("%" APR_UINT64_T_FMT " documents", publication.documents);
    if (publication.all_incomplete)
        lt_call_note("it cannot be told which terms that affects, so every document is marked "
                     "incomplete and every query goes to the endpoint; mend the dump");
    else if (publication.incomplete)
        lt_call_note(
            "%" APR_UINT64_T_FMT
            " of them marked incomplete for that; queries that need those go to the endpoint",
            publication.incomplete);
    return lt_output_replace(call->pool,
                             apr_pstrcat(call->pool, directory, LT_PUBLISHED_MARKER, NULL),
                             LT_STR("1\n"), error);
}

/* Swaps the two in one step where the file system can, so that no request finds neither. */
static bool exchange(apr_pool_t *pool, const char *fresh, const char *current)
{
    const char *aside = apr_pstrcat(pool, fresh, ".old", NULL);
    return renameat2(AT_FDCWD, fresh, AT_FDCWD, current, RENAME_EXCHANGE) == 0 ||
           (rename(current, aside) == 0 && rename(fresh, current) == 0 &&
            rename(aside, fresh) == 0);
}

static apr_status_t publish_in(const lt_call *call, const apr_array_header_t *prefixes,
                               const char *output, size_t max_age, lt_error *error)
{
    apr_pool_t *pool = call->pool;
    char root[PATH_MAX];
    if (!realpath(output, root))
        return LT_FAIL_SYSTEM(error, errno, "use", output);
    if (strpbrk(root, "\"\\$%?*[\r\n"))
        return LT_FAIL(error, "httpd cannot serve from %s: its path may not have any of \"\\$%%?*[",
                       root);
    const char *documents = apr_pstrcat(pool, root, "/documents", NULL),
               *config = apr_pstrcat(pool, root, "/httpd.inc", NULL);
    bool replacing = access(documents, F_OK) == 0;
    if (replacing ? access(apr_pstrcat(pool, documents, LT_PUBLISHED_MARKER, NULL), F_OK) != 0
                  : access(config, F_OK) == 0)
        return LT_FAIL(error, "%s is not from ltcost publish; move it, or choose another directory",
                       replacing ? documents : config);

    LT_TRY(lt_call_check_output(call, config, NULL, error));
    char linked[PATH_MAX];
    const char *current = realpath(documents, linked) ? linked : documents;
    const char *fresh = apr_psprintf(pool, "%s.%d.partial", current, (int)getpid());
    apr_status_t status = make_folder_like(pool, fresh, current, error);
    if (status == APR_SUCCESS)
        status = write_documents(call, prefixes, fresh, error);
    if (status == APR_SUCCESS &&
        !(replacing ? exchange(pool, fresh, current) : rename(fresh, current) == 0))
        status = LT_FAIL_SYSTEM(error, errno, "replace", documents);
    nftw(fresh, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    LT_TRY(status);
    LT_TRY(lt_output_replace(pool, config,
                             lt_str_of(lt_publication_config(pool, documents, max_age)), error));
    lt_call_note("serve them with: Include \"%s\"", config);
    for (int i = 0; prefixes->nelts > 1 && i < prefixes->nelts; i++)
        lt_call_note("and map: LTCostDereference %s http://HOST%s",
                     APR_ARRAY_IDX(prefixes, i, const char *),
                     lt_publication_path(pool, prefixes, i));
    return APR_SUCCESS;
}

static bool is_listed(const apr_array_header_t *list, const char *text)
{
    for (int i = 0; i < list->nelts; i++)
        if (strcmp(APR_ARRAY_IDX(list, i, const char *), text) == 0)
            return true;
    return false;
}

static apr_status_t list_prefixes(const lt_call *call, apr_array_header_t *prefixes,
                                  lt_error *error)
{
    const apr_array_header_t *given =
        apr_array_append(call->pool, lt_call_list(call, "prefix"), lt_call_list(call, "namespace"));
    if (!given->nelts)
        return LT_USAGE(error, "--namespace is required");
    for (int i = 0; i < given->nelts; i++) {
        const char *prefix = APR_ARRAY_IDX(given, i, const char *);
        if (!lt_iri_is_absolute(lt_str_of(prefix)))
            return LT_USAGE(error, "--namespace takes an absolute IRI without brackets, not '%s'",
                            prefix);
        if (!is_listed(prefixes, prefix))
            APR_ARRAY_PUSH(prefixes, const char *) = prefix;
    }
    return APR_SUCCESS;
}

static apr_status_t run(const lt_call *call, lt_error *error)
{
    const char *output;
    size_t max_age = 300;
    apr_array_header_t *prefixes = apr_array_make(call->pool, 1, sizeof(const char *));
    LT_TRY(list_prefixes(call, prefixes, error));
    LT_TRY(lt_call_required(call, "output", &output, error));
    LT_TRY(lt_call_size(call, "max-age", &max_age, error));
    bool existed = access(output, F_OK) == 0;
    apr_status_t status = apr_dir_make_recursive(output, APR_FPROT_OS_DEFAULT, call->pool);
    if (status != APR_SUCCESS)
        return LT_FAIL_SYSTEM(error, status, "make", output);
    status = publish_in(call, prefixes, output, max_age, error);
    if (status != APR_SUCCESS && !existed)
        rmdir(output);
    return status;
}

const lt_command lt_publish_command = {
    "publish",
    "DUMP... --namespace IRI -o DIR",
    "turn a dump into Linked Data documents",
    "Writes a Turtle document for each IRI under the prefix, "
    "with its links in both directions, and\n"
    "DIR/httpd.inc, which serves the document of PREFIX + name "
    "at /name. Run again, it replaces them.\n"
    "With several prefixes, each is served under a path of its own, which is printed.",
    -1,
    {options, lt_dump_options},
    run,
    "dump.nt.gz --namespace http://example.org/ -o site"};
