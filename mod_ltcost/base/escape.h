/* Keeps text as text in each syntax that the project writes. Each function appends to a buffer. */
#ifndef LT_BASE_ESCAPE_H
#define LT_BASE_ESCAPE_H

#include "base/buf.h"

/* A double-quoted string that is valid in JSON, SPARQL, Turtle and N-Triples alike. */
void lt_escape_quoted(lt_buf *out, lt_str text);

/* <iri>, with \u escapes for the characters that may not stand between the brackets. */
void lt_escape_iri(lt_buf *out, lt_str iri);

/* Character data for XML or HTML; with `attribute`, for a double-quoted attribute. */
void lt_escape_xml(lt_buf *out, lt_str text, bool attribute);

/* A double-quoted CSV field. */
void lt_escape_csv(lt_buf *out, lt_str text);

/* Percent-encodes all but the unreserved characters of RFC 3986. */
void lt_escape_url(lt_buf *out, lt_str text);

/* Decodes %XX, and with `plus` turns + into a space. Returns false if it met a malformed escape,
 * which is copied as it stands. */
bool lt_unescape_url(lt_buf *out, lt_str text, bool plus);

#endif
