/* XML as a stream of events, through expat, with namespaces and entities expanded. Nothing outside
 * the input is opened. The inside of an element can be had as canonical text instead. */
#ifndef LT_RDF_XML_H
#define LT_RDF_XML_H

#include "io/input.h"

typedef struct {
    lt_str space; /* the namespace, or empty */
    lt_str local;
    lt_str prefix;
} lt_xml_name;

typedef struct {
    lt_xml_name name;
    lt_str value;
} lt_xml_attribute;

typedef struct {
    lt_xml_name name;
    const lt_xml_attribute *attributes;
    size_t attribute_count;
} lt_xml_tag;

typedef enum {
    LT_XML_ESCAPE, /* either end of a character reference or a CDATA section */
    LT_XML_COMMENT,
    LT_XML_INSTRUCTION
} lt_xml_seam;

/* A failure ends the reading, and its message gets the input's name and the line. */
typedef struct {
    /* Setting *as_text makes all up to the end tag come as text, in exclusive canonical form. */
    apr_status_t (*start)(void *context, const lt_xml_tag *tag, bool *as_text, lt_error *error);
    apr_status_t (*text)(void *context, lt_str piece, lt_error *error);
    apr_status_t (*end)(void *context, lt_error *error);
    /* The next piece of text comes from an entity that the document declares. */
    apr_status_t (*entity)(void *context, lt_error *error);
    void *context;
    /* If set, hears that the text between tags is broken by other than plain characters. */
    void (*seam)(void *context, lt_xml_seam kind);
} lt_xml_handler;

apr_status_t lt_xml_read(const lt_xml_handler *handler, apr_pool_t *pool, lt_input *input,
                         lt_error *error);

#endif
