/* The files that a path stands for: itself, or all that is in it if it is a folder, an archive or
 * compressed, in any combination. Nothing is unpacked to disk. */
#ifndef LT_IO_MEMBERS_H
#define LT_IO_MEMBERS_H

#include "io/input.h"

/* It marks a folder as made by `ltcost publish`, and holds the version of the layout. */
#define LT_PUBLISHED_MARKER "/ltcost-layout"

typedef struct {
    lt_input *input;
    apr_pool_t *pool;   /* it ends, with the input, after the visit */
    bool in_collection; /* it was found in a folder or an archive, so it may be anything */
} lt_member;

typedef struct {
    /* Takes each file: an archive's in their order, and a folder's by name. */
    apr_status_t (*visit)(void *context, const lt_member *member, lt_error *error);
    /* Hears of all that is not visited, and of what it is, such as "a link". */
    void (*pass_over)(const char *name, const char *nature);
    void *context;
    bool skips_copies; /* backups and hidden files, which may hold data that has been deleted */
    double done_bytes; /* on disk, of the files that have been read */
    double file_bytes; /* on disk, of the one that is being read */
} lt_member_walk;

/* "-" is standard input. */
apr_status_t lt_members_walk(lt_member_walk *walk, apr_pool_t *pool, const char *path,
                             lt_error *error);

/* The bytes on disk of a file, or of a folder's files; not a number for a pipe. */
double lt_members_size(const lt_member_walk *walk, const char *path);

#endif
