/* The files by which Virtuoso's bulk loader names the graph of triples that name none. For
 * a-1.nt.gz it takes the first of a-1.nt.graph, a.nt.graph and global.graph that is beside it, and
 * then the global.graph of each folder above, as far as the one that is loaded.
 *
 * On disk they are looked for. An archive is read in its order, so there they are kept as they
 * come, which may be too late. */
#ifndef LT_CLI_GRAPH_FILES_H
#define LT_CLI_GRAPH_FILES_H

#include <apr_tables.h>

#include "base/map.h"
#include "io/input.h"

typedef struct {
    const char *late; /* one that came after it had been looked for, or NULL */

    lt_map archived;             /* lt_str by name; NULL for one that has been looked for in vain */
    lt_map used;                 /* the names of those that have named a graph */
    apr_array_header_t *offered; /* const char * */
    bool is_piped;               /* the operand at hand */
    size_t top;                  /* how much of a name is the highest folder to look in */
} lt_graph_files;

/* A graph's name, and the file that has it. */
typedef struct {
    lt_str iri;
    const char *file; /* NULL if there is none */
} lt_graph_file;

lt_graph_files lt_graph_files_make(apr_pool_t *pool);

/* Comes before the files of each operand. */
void lt_graph_files_begin(lt_graph_files *files, const char *operand);

/* Says whether an input that has not been read is such a file, and then takes it. */
apr_status_t lt_graph_files_offer(lt_graph_files *files, lt_input *input, bool *is_taken,
                                  lt_error *error);

/* Finds the one for a dump. Fails if it is unknown what the loader makes of it. */
apr_status_t lt_graph_files_find(lt_graph_files *files, apr_pool_t *pool, const char *dump,
                                 lt_graph_file *found, lt_error *error);

/* Names those that were taken and never found, since they may be misnamed. */
void lt_graph_files_report(const lt_graph_files *files);

#endif
