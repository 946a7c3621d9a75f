/* What Virtuoso's bulk loader would make of a term, for the readers to raise their doubts with.
 * Nothing here is done for a reader without `doubt`, such as that of a fetched document. */
#ifndef LT_RDF_LOADER_H
#define LT_RDF_LOADER_H

#include "rdf/read.h"

/* Raises a doubt about the text `example`. `stored` is what the loader has instead, or NULL if no
 * query can name that. */
apr_status_t lt_loader_doubt(const lt_rdf_reader *reader, lt_dump_doubt doubt, lt_str example,
                             const lt_term *stored, lt_error *error);

/* The same, where what it has is unknown. */
apr_status_t lt_loader_doubt_any(const lt_rdf_reader *reader, lt_dump_doubt doubt, lt_str example,
                                 lt_touch_kind kind, lt_error *error);

/* Sets *doubted, and raises the doubt, if the loader resolves a reference to another IRI than
 * `ours`. */
apr_status_t lt_loader_check_iri(const lt_rdf_reader *reader, apr_pool_t *pool, lt_str base,
                                 lt_str reference, lt_str ours, bool *doubted, lt_error *error);

/* The same for the escapes in an IRI or a string, as it is written. */
apr_status_t lt_loader_check_escapes(const lt_rdf_reader *reader, lt_term_kind kind, lt_str written,
                                     bool *doubted, lt_error *error);

/* Passes a triple to the sink, with its graph or NULL. Its ends are touched if it is `doubted`, or
 * has an IRI that the loader changes in any syntax. */
apr_status_t lt_loader_emit(const lt_rdf_reader *reader, const lt_term triple[3],
                            const lt_term *graph, bool doubted, lt_error *error);

#endif
