/* A doubt is a place in a dump where the store may hold something else than the reader passes on:
 * Virtuoso's loader departs from the standard there, or the standard drops or changes what is
 * written. The user is told, and the terms at both ends are touched, so that no query is answered
 * from either reading. */
#ifndef LT_RDF_DOUBT_H
#define LT_RDF_DOUBT_H

/* clang-format off */
#define LT_DUMP_DOUBTS(X) \
    X(ESCAPED_NAME, "a prefixed name has a backslash, which Virtuoso's loader keeps") \
    X(HASH_AFTER_NAME, "a # straight after a name starts a comment, but Virtuoso's loader reads on") \
    X(ESCAPED_IRI, "an IRI has both a space or a < and an escape, which Virtuoso's loader then keeps") \
    X(SURROGATES, "a character is escaped as a surrogate pair, which Virtuoso's loader stores as two") \
    X(RELATIVE_IRI, "Virtuoso's loader resolves a relative IRI to another than the standard's") \
    X(NODE_IRI, "Virtuoso's loader takes a nodeID:// IRI for a blank node") \
    X(LONG_IRI, "an IRI is so long that Virtuoso's loader may shorten it") \
    X(BLANK_GRAPH, "a blank node names a graph, which Virtuoso's loader does not allow") \
    X(XML_SPACE, "Virtuoso's loader drops or changes white space in an RDF/XML literal") \
    X(XML_MARKUP, "an RDF/XML literal has markup, a comment or an entity, which Virtuoso's loader writes in its own way") \
    X(JSON_FRACTION, "a JSON number has a point or an exponent, and Virtuoso's loader may give it another datatype") \
    X(JSON_GRAPH, "JSON-LD has a named graph, which Virtuoso's loader merges into the file's; load and pack it as N-Quads") \
    X(JSON_ROUNDED, "a JSON number has more digits than a double, and is rounded; quote it") \
    X(JSON_BAD_IRI, "triples are left out, since JSON-LD allows no such IRI") \
    X(JSON_BAD_LANGUAGE, "triples are left out, since JSON-LD allows no such language tag") \
    X(JSON_REPEATED_KEY, "a JSON object has a key twice, and only its last value is read") \
    /* These touch nothing. */ \
    X(XML_ROOT_ATTRIBUTE, "an attribute of rdf:RDF is left out, and Virtuoso's loader may refuse the file for it") \
    X(JSON_DIRECTION, "@direction is left out, since RDF has no place for it") \
    X(JSON_FREE_VALUE, "a JSON-LD value or list is left out, since it belongs to no property") \
    X(JSON_UNDEFINED_KEY, "a key is left out, since the JSON-LD context gives it no IRI") \
    X(LOCALE_TAG, "a language tag has _, which is read as -, as by Virtuoso's loader")
/* clang-format on */

#define LT_DOUBT_NAME(name, words) LT_DOUBT_##name,
typedef enum { LT_DUMP_DOUBTS(LT_DOUBT_NAME) LT_DUMP_DOUBT_COUNT } lt_dump_doubt;
#undef LT_DOUBT_NAME

#endif
