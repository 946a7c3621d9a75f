/* Tells archives, compressions and other binary files by their first bytes. */
#ifndef LT_IO_WRAPPER_H
#define LT_IO_WRAPPER_H

#include "base/str.h"

/* This many of a file's first bytes are enough to tell. */
enum { LT_WRAPPER_HEAD = 512 };

typedef enum {
    LT_WRAPS_STREAM,  /* a compression, which holds one file */
    LT_WRAPS_TAR,     /* files, one after the other */
    LT_WRAPS_INDEXED, /* files, with a list of them at the end */
    LT_WRAPS_SEEKING, /* the same, and they cannot be read without that list */
    LT_WRAPS_UNREAD   /* it may hold data, which only another tool can get at */
} lt_wrapping;

typedef struct {
    size_t offset;
    lt_str signature;
    lt_wrapping wrapping;
    const char *description; /* what the file "is" */
    const char *tool;        /* that unpacks it */
} lt_wrapper;

/* NULL for bytes that start as no wrapper does. */
const lt_wrapper *lt_wrapper_of(lt_str head);

#endif
