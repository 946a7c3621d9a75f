/* Reads RDF as a stream of triples, with the terms that Virtuoso's bulk loader would store. An IRI
 * may hold any character, and a relative one stays as written unless there is a base. No file,
 * entity or URL is opened. */
#ifndef LT_RDF_READ_H
#define LT_RDF_READ_H

#include <apr_time.h>

#include "io/input.h"
#include "rdf/doubt.h"
#include "rdf/term.h"

typedef enum {
    LT_ANY_SYNTAX,
    LT_LINES /* N-Triples or N-Quads */,
    LT_TURTLE,
    LT_TRIG,
    LT_RDFXML,
    LT_JSONLD,
    LT_HTML /* RDFa and JSON-LD script elements; never guessed, and so never a dump */
} lt_syntax;

enum { LT_MAX_RDF_LINE = 16 * 1024 * 1024, LT_MAX_JSONLD_BYTES = 64 * 1024 * 1024 };

/* The status for a line that a reader with `skip` would have gone past. */
#define LT_BAD_LINE (APR_OS_START_USERERR + 1)

/* What may be the subject or the object of other triples in the store than are passed on, because
 * of a skipped line or a doubt. */
typedef enum {
    LT_TOUCH_TERM,        /* one term */
    LT_TOUCH_ANY_LITERAL, /* a literal, and it is unknown which */
    LT_TOUCH_ANY_TERM     /* it is unknown what */
} lt_touch_kind;

/* Where the remote contexts of JSON-LD come from. */
typedef struct {
    /* Opens the context at *iri, and changes that if it has moved. Its failure is the reading's. */
    apr_status_t (*load)(void *state, apr_pool_t *pool, const char **iri, lt_input **input,
                         lt_error *error);
    void *state;
} lt_context_loader;

typedef struct {
    lt_syntax syntax; /* LT_ANY_SYNTAX goes by the file's content, and then by its name */
    lt_str base;
    /* Takes each triple, whose text is valid only during the call. A failure ends the reading. */
    apr_status_t (*sink)(void *context, const lt_term triple[3], lt_error *error);
    /* If set, it takes the statements that name a graph. Otherwise those go to `sink` too. */
    apr_status_t (*quad_sink)(void *context, const lt_term triple[3], const lt_term *graph,
                              lt_error *error);
    /* If set, bad lines of N-Triples and N-Quads are passed to it and do not end the reading. */
    void (*skip)(void *context, const lt_error *error);
    /* If set, hears of all that is touched, perhaps many times. Only LT_TOUCH_TERM has a term. */
    apr_status_t (*touch)(void *context, lt_touch_kind kind, const lt_term *term, lt_error *error);
    /* If set, hears of each doubt, with the text that raises it. */
    void (*doubt)(void *context, lt_dump_doubt doubt, lt_str example);
    /* If set, a statement that names a graph is passed on only if this is true of the name. */
    bool (*wants_graph)(void *context, const lt_term *graph);
    void *context;
    bool rough_lines; /* Turtle is read faster, and an error may name a line a little too late */
                      /* The rest is for JSON-LD and HTML, which are not read as streams. */
    lt_context_loader contexts; /* without one, a remote context is a failure */
    size_t *memory_left;        /* if set, it is counted down, and APR_ENOMEM comes at its end */
    apr_time_t deadline;        /* if set, APR_TIMEUP comes after it */
} lt_rdf_reader;

/* A syntax error names the input and the line. */
apr_status_t lt_rdf_read(const lt_rdf_reader *reader, apr_pool_t *pool, lt_input *input,
                         lt_error *error);

/* A syntax by its usual name or file extension; LT_ANY_SYNTAX if there is none. */
lt_syntax lt_syntax_find(lt_str name);

/* The back ends of lt_rdf_read. With `may_be_turtle`, lines go on as Turtle once they prove to be.
 */
apr_status_t lt_rdf_read_lines(const lt_rdf_reader *, apr_pool_t *, lt_input *, bool may_be_turtle,
                               lt_error *);
apr_status_t lt_rdf_read_turtle(const lt_rdf_reader *, apr_pool_t *, lt_input *, lt_syntax,
                                lt_error *);
apr_status_t lt_rdf_read_xml(const lt_rdf_reader *, apr_pool_t *, lt_input *, lt_error *);
apr_status_t lt_rdf_read_jsonld(const lt_rdf_reader *, apr_pool_t *, lt_input *, lt_error *);
apr_status_t lt_rdf_read_html(const lt_rdf_reader *, apr_pool_t *, lt_input *, lt_error *);

/* Reads JSON-LD texts that share their blank nodes, as the script elements of a page do. */
apr_status_t lt_rdf_read_jsonld_texts(const lt_rdf_reader *, apr_pool_t *, const lt_str *texts,
                                      size_t count, lt_error *);

/* These hold a back end to the reader's `memory_left` and `deadline`. */
apr_status_t lt_rdf_spend(const lt_rdf_reader *reader, size_t bytes, lt_error *error);
apr_status_t lt_rdf_check_time(const lt_rdf_reader *reader, lt_error *error);

/* Whether an IRI needs a base that is itself relative. Virtuoso makes up a host for such a one. */
bool lt_rdf_lacks_base(lt_str base, lt_str iri);
#define LT_RELATIVE_BASE "an IRI and its base are both relative; make the base absolute"

/* Whether a line and the first bytes that follow it are valid Turtle, as far as they go. */
bool lt_rdf_starts_turtle(apr_pool_t *pool, lt_str line, lt_str following);

#endif
