/* Reads RDF, as a stream of triples. serd reads Turtle, N-Triples and N-Quads, and raptor reads
 * RDF/XML. Neither opens a file, an entity or a URL. Graph names are dropped. */
#ifndef LT_RDF_READ_H
#define LT_RDF_READ_H

#include "io/input.h"
#include "rdf/term.h"

typedef enum { LT_ANY_SYNTAX, LT_LINES /* N-Triples or N-Quads */, LT_TURTLE, LT_RDFXML } lt_syntax;

enum { LT_MAX_RDF_LINE = 16 * 1024 * 1024 };

typedef struct {
    lt_syntax syntax; /* LT_ANY_SYNTAX goes by the file's name, and then by its content */
    lt_str base;
    /* Takes each triple, whose text is valid only during the call. A failure ends the reading. */
    apr_status_t (*sink)(void *context, const lt_term triple[3], lt_error *error);
    /* If set, bad lines of N-Triples and N-Quads are passed to it and do not end the reading. */
    void (*skip)(void *context, const lt_error *error);
    void *context;
    bool rough_lines; /* Turtle is read faster, and an error may name a line a little too late */
} lt_rdf_reader;

/* A syntax error names the input and the line. */
apr_status_t lt_rdf_read(const lt_rdf_reader *reader, apr_pool_t *pool, lt_input *input,
                         lt_error *error);

/* A syntax by its usual name or file extension; LT_ANY_SYNTAX if there is none. */
lt_syntax lt_syntax_find(lt_str name);

/* The back ends of lt_rdf_read. */
apr_status_t lt_rdf_read_lines(const lt_rdf_reader *, apr_pool_t *, lt_input *, lt_error *);
apr_status_t lt_rdf_read_turtle(const lt_rdf_reader *, apr_pool_t *, lt_input *, lt_error *);
apr_status_t lt_rdf_read_xml(const lt_rdf_reader *, apr_pool_t *, lt_input *, lt_error *);

#endif
