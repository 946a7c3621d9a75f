/* Tells what a file is from its name and its first bytes. The bytes count for more. */
#ifndef LT_RDF_GUESS_H
#define LT_RDF_GUESS_H

#include "rdf/read.h"

typedef struct {
    lt_syntax syntax;
    bool may_be_turtle; /* it is taken for lines, until it proves to be Turtle */
} lt_guess;

/* Fails, with what the file is, if that is not RDF or not the syntax that the reader was given. */
apr_status_t lt_rdf_guess(lt_guess *guess, const lt_rdf_reader *reader, const char *name,
                          lt_str head, lt_error *error);

/* For a file that was found among others: what it is, or NULL if it is to be read as RDF. A
 * doubtful file is read, since an error is better than triples that are missing. */
const char *lt_rdf_other_nature(const char *name, lt_str head);

#endif
