/* The backslash escapes of N-Triples and Turtle, as Virtuoso's loader reads them: an IRI may have
 * those of a string and also \>, and two \u escapes may make a surrogate pair. */
#ifndef LT_RDF_ESCAPES_H
#define LT_RDF_ESCAPES_H

#include "rdf/term.h"

/* Appends the text of an LT_IRI or an LT_LITERAL, decoded. False if an escape is malformed. */
bool lt_rdf_unescape(lt_buf *out, lt_str text, lt_term_kind kind);

/* Rewrites a language tag that is written as a locale, such as pt_BR, with a hyphen, into `space`.
 * False for any other use of _, which the loader does not take either. */
bool lt_rdf_read_locale(lt_buf *space, lt_str *tag);

#endif
