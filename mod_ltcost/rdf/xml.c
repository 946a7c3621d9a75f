#include "rdf/xml.h"

#include <iconv.h>
#include <stdlib.h>

#include <expat.h>

#include "base/map.h"
#include "base/utf8.h"

/* Between the parts of a name. No XML document can hold it. */
#define SEPARATOR '\x01'

enum {
    MAX_DEPTH = 1000,
    MAX_DECLARATIONS = 256,
    MAX_ENTITY_BYTES = 512,
    MAX_ATTRIBUTE_BYTES = 16 * 1024 * 1024
};

/* A namespace that the canonical text has declared, in an element that is still open. */
typedef struct {
    uint64_t prefix; /* hashed */
    uint64_t space;  /* hashed */
    int depth;
} declaration;

typedef struct {
    const lt_xml_handler *handler;
    XML_Parser parser;
    lt_buf attributes; /* lt_xml_attribute, of the tag at hand */
    lt_buf markup;     /* the next piece of canonical text */
    int depth;
    int text_depth; /* of the element whose inside is wanted as text, or 0 */
    declaration declared[MAX_DECLARATIONS];
    int declared_count;
    lt_map entities;     /* the text of those that the document itself declares */
    bool has_unread_dtd; /* so expat lets other names pass */
    apr_status_t status;
    lt_error *error;
} reading;

static void check(reading *r, apr_status_t status)
{
    r->status = status;
    if (status != APR_SUCCESS)
        XML_StopParser(r->parser, XML_FALSE);
}

static lt_xml_name split_name(const char *joined)
{
    lt_str rest = lt_str_of(joined);
    lt_xml_name name = {0};
    if (lt_str_has(rest, SEPARATOR))
        name.space = lt_str_cut(&rest, SEPARATOR);
    name.local = lt_str_cut(&rest, SEPARATOR);
    name.prefix = rest;
    return name;
}

static void add_name(lt_buf *out, const lt_xml_name *name)
{
    lt_buf_add(out, name->prefix);
    lt_buf_puts(out, name->prefix.len ? ":" : "");
    lt_buf_add(out, name->local);
}

static void add_escaped(lt_buf *out, lt_str text, bool in_attribute)
{
    static const struct {
        const char *in_text;
        const char *in_attribute;
    } escapes[256] = {
        ['&'] = {"&amp;", "&amp;"}, ['<'] = {"&lt;", "&lt;"}, ['>'] = {"&gt;", NULL},
        ['"'] = {NULL, "&quot;"},   ['\t'] = {NULL, "&#x9;"}, ['\n'] = {NULL, "&#xA;"},
        ['\r'] = {"&#xD;", "&#xD;"}};
    for (size_t i = 0; i < text.len; i++) {
        unsigned char c = (unsigned char)text.ptr[i];
        const char *escape = in_attribute ? escapes[c].in_attribute : escapes[c].in_text;
        lt_buf_add(out, escape ? lt_str_of(escape) : (lt_str){text.ptr + i, 1});
    }
}

static void add_value(lt_buf *out, lt_str value)
{
    lt_buf_puts(out, "=\"");
    add_escaped(out, value, true);
    lt_buf_putc(out, '"');
}

static void send_markup(reading *r)
{
    if (r->status == APR_SUCCESS)
        check(r, r->handler->text(r->handler->context, lt_buf_str(&r->markup), r->error));
    r->markup.len = 0;
}

/* Declares a name's namespace, unless the canonical text has it in force. */
static void declare(reading *r, const lt_xml_name *name)
{
    declaration wanted = {lt_str_hash(name->prefix, 0), lt_str_hash(name->space, 0), r->depth};
    int i = r->declared_count - 1;
    while (i >= 0 && r->declared[i].prefix != wanted.prefix)
        i--;
    bool in_force = i >= 0 ? r->declared[i].space == wanted.space : !name->space.len;
    if (in_force || lt_str_is(name->prefix, "xml"))
        return;
    if (r->declared_count == MAX_DECLARATIONS) {
        check(r, LT_FAIL(r->error, "an XML literal has too many namespaces"));
        return;
    }
    r->declared[r->declared_count++] = wanted;
    lt_buf_puts(&r->markup, name->prefix.len ? " xmlns:" : " xmlns");
    lt_buf_add(&r->markup, name->prefix);
    add_value(&r->markup, name->space);
}

static int by_prefix(const void *a, const void *b)
{
    return lt_str_compare(((const lt_xml_attribute *)a)->name.prefix,
                          ((const lt_xml_attribute *)b)->name.prefix);
}

static int by_name(const void *left, const void *right)
{
    const lt_xml_attribute *a = left;
    const lt_xml_attribute *b = right;
    int order = lt_str_compare(a->name.space, b->name.space);
    return order ? order : lt_str_compare(a->name.local, b->name.local);
}

static void send_start_tag(reading *r, const lt_xml_name *name, lt_xml_attribute *attributes,
                           size_t count)
{
    lt_buf_putc(&r->markup, '<');
    add_name(&r->markup, name);
    if (count)
        qsort(attributes, count, sizeof *attributes, by_prefix);
    for (size_t i = 0; i < count; i++) {
        if (lt_str_compare(name->prefix, attributes[i].name.prefix) < 0)
            declare(r, name);
        if (attributes[i].name.prefix.len)
            declare(r, &attributes[i].name);
    }
    declare(r, name);
    if (count)
        qsort(attributes, count, sizeof *attributes, by_name);
    for (size_t i = 0; i < count; i++) {
        lt_buf_putc(&r->markup, ' ');
        add_name(&r->markup, &attributes[i].name);
        add_value(&r->markup, attributes[i].value);
    }
    lt_buf_putc(&r->markup, '>');
    send_markup(r);
}

static void refuse_entity(reading *r)
{
    check(r, LT_FAIL(r->error, "external, nested and markup entities are not read; expand them "
                               "first, as with xmllint --noent --loaddtd"));
}

/* Entities that abbreviate a namespace are common. One that loads a file would be dropped without
 * a word, and one built from others can swell without bound. */
static void on_entity(void *data, const char *name, int is_parameter, const char *value, int len,
                      const char *base LT_UNUSED, const char *system_id LT_UNUSED,
                      const char *public_id LT_UNUSED, const char *notation LT_UNUSED)
{
    reading *r = data;
    if (is_parameter || !value || len > MAX_ENTITY_BYTES || memchr(value, '&', (size_t)len))
        refuse_entity(r);
    else
        lt_map_put(&r->entities, 0, lt_str_copy(r->entities.pool, lt_str_of(name)))->value =
            apr_pstrmemdup(r->entities.pool, value, (size_t)len);
}

static int on_external_dtd(void *data)
{
    ((reading *)data)->has_unread_dtd = true;
    return XML_STATUS_OK;
}

/* A default value may have lost an entity of the unread DTD, and its source is not to be had. */
static void on_attribute_list(void *data, const char *element LT_UNUSED, const char *name LT_UNUSED,
                              const char *type LT_UNUSED, const char *value, int required LT_UNUSED)
{
    if (value && ((reading *)data)->has_unread_dtd)
        refuse_entity(data);
}

static void on_tag_source(void *data, const char *bytes, int len)
{
    lt_buf_add_bytes(&((reading *)data)->markup, bytes, (size_t)len);
}

static bool is_known_entity(const reading *r, lt_str name)
{
    return lt_str_is_among(name, "amp lt gt quot apos") || lt_str_starts(name, LT_STR("#")) ||
           lt_map_get(&r->entities, 0, name);
}

/* With an unread DTD, expat drops an undeclared entity from an attribute in silence. */
static void check_tag_entities(reading *r)
{
    XML_SetDefaultHandler(r->parser, on_tag_source);
    XML_DefaultCurrent(r->parser);
    XML_SetDefaultHandler(r->parser, NULL);
    lt_str rest = lt_buf_str(&r->markup);
    while (r->status == APR_SUCCESS && lt_str_has(rest, '&')) {
        lt_str_cut(&rest, '&');
        if (!is_known_entity(r, lt_str_cut(&rest, ';')))
            refuse_entity(r);
    }
    r->markup.len = 0;
}

static void on_start(void *data, const char *name, const char **pairs)
{
    reading *r = data;
    if (r->has_unread_dtd)
        check_tag_entities(r);
    if (r->status != APR_SUCCESS)
        return;
    lt_xml_tag tag = {.name = split_name(name)};
    for (r->attributes.len = 0; *pairs; pairs += 2, tag.attribute_count++) {
        lt_xml_attribute attribute = {split_name(pairs[0]), lt_str_of(pairs[1])};
        lt_buf_add_bytes(&r->attributes, &attribute, sizeof attribute);
    }
    lt_xml_attribute *attributes = (void *)r->attributes.data;
    tag.attributes = attributes;
    bool as_text = false;
    if (++r->depth > MAX_DEPTH || r->attributes.overflow)
        check(r, LT_FAIL(r->error, "elements are nested too deeply, or have too many attributes"));
    else if (r->text_depth)
        send_start_tag(r, &tag.name, attributes, tag.attribute_count);
    else
        check(r, r->handler->start(r->handler->context, &tag, &as_text, r->error));
    if (as_text)
        r->text_depth = r->depth;
}

static void on_end(void *data, const char *joined)
{
    reading *r = data;
    if (r->depth-- == r->text_depth)
        r->text_depth = 0;
    while (r->declared_count && r->declared[r->declared_count - 1].depth > r->depth)
        r->declared_count--;
    if (r->text_depth) {
        lt_xml_name name = split_name(joined);
        lt_buf_puts(&r->markup, "</");
        add_name(&r->markup, &name);
        lt_buf_putc(&r->markup, '>');
        send_markup(r);
    }
    else if (r->status == APR_SUCCESS)
        check(r, r->handler->end(r->handler->context, r->error));
}

static void tell_seam(const reading *r, lt_xml_seam kind)
{
    if (r->handler->seam)
        r->handler->seam(r->handler->context, kind);
}

static void on_cdata(void *data)
{
    tell_seam(data, LT_XML_ESCAPE);
}

static void on_instruction(void *data, const char *target LT_UNUSED, const char *text LT_UNUSED)
{
    tell_seam(data, LT_XML_INSTRUCTION);
}

static bool is_at_reference(const reading *r)
{
    int offset;
    int size;
    const char *source = XML_GetInputContext(r->parser, &offset, &size);
    return source && offset < size && source[offset] == '&';
}

static void on_text(void *data, const char *bytes, int len)
{
    reading *r = data;
    bool is_reference = is_at_reference(r);
    if (is_reference)
        tell_seam(r, LT_XML_ESCAPE);
    lt_str piece = {bytes, (size_t)len};
    if (r->text_depth)
        add_escaped(&r->markup, piece, false);
    else
        lt_buf_add(&r->markup, piece);
    send_markup(r);
    if (is_reference)
        tell_seam(r, LT_XML_ESCAPE);
}

/* An entity between tags, which expat is told not to expand. */
static void on_entity_use(void *data, const char *name, int is_parameter LT_UNUSED)
{
    reading *r = data;
    const char *text = lt_map_get(&r->entities, 0, lt_str_of(name));
    if (!text || strchr(text, '<')) {
        refuse_entity(r);
        return;
    }
    if (r->status == APR_SUCCESS)
        check(r, r->handler->entity(r->handler->context, r->error));
    on_text(r, text, (int)strlen(text));
}

static void on_comment(void *data, const char *text)
{
    reading *r = data;
    tell_seam(r, LT_XML_COMMENT);
    if (!r->text_depth)
        return;
    lt_buf_puts(&r->markup, "<!--");
    lt_buf_puts(&r->markup, text);
    lt_buf_puts(&r->markup, "-->");
    send_markup(r);
}

/* Teaches expat an encoding that has one byte for each character, such as windows-1252. */
static int on_encoding(void *data LT_UNUSED, const char *name, XML_Encoding *encoding)
{
    iconv_t converter = iconv_open("WCHAR_T", name);
    if ((intptr_t)converter == -1)
        return XML_STATUS_ERROR;
    for (size_t i = 0; i < LT_COUNT(encoding->map); i++) {
        char byte = (char)i;
        wchar_t code = -1;
        char *from = &byte;
        char *to = (char *)&code;
        size_t left = 1;
        size_t room = sizeof code;
        iconv(converter, &from, &left, &to, &room);
        iconv(converter, NULL, NULL, &to, &room); /* it may be waiting for an accent */
        encoding->map[i] = code;
    }
    iconv_close(converter);
    return XML_STATUS_OK;
}

/* lt_input has turned UTF-16 into UTF-8, so a declaration of it is no longer true. */
static const char *true_encoding(lt_str head)
{
    lt_str first = lt_str_cut(&head, '>');
    bool stale = lt_str_find(first, LT_STR("UTF-16")) || lt_str_find(first, LT_STR("utf-16"));
    return stale ? "UTF-8" : NULL;
}

/* `bytes` are the last that expat was given, and start at `offset` in the input. */
static apr_status_t explain(const reading *r, lt_str bytes, XML_Index offset)
{
    enum XML_Error code = XML_GetErrorCode(r->parser);
    lt_str fault =
        lt_str_after(bytes, (size_t)LT_MAX(XML_GetCurrentByteIndex(r->parser) - offset, 0));
    uint32_t character;
    if (code == XML_ERROR_INVALID_TOKEN && fault.len && !lt_utf8_decode(fault, &character))
        return LT_FAIL(r->error,
                       "the byte 0x%02X does not fit the encoding, which is UTF-8 unless declared, "
                       "as in <?xml version=\"1.0\" encoding=\"windows-1252\"?>; another one "
                       "with characters of several bytes must be converted",
                       (unsigned char)fault.ptr[0]);
    return LT_FAIL(r->error, "not valid XML: %s", XML_ErrorString(code));
}

static apr_status_t feed(reading *r, lt_input *input)
{
    lt_str bytes;
    XML_Index offset = 0;
    do {
        LT_TRY(lt_input_peek(input, &bytes, r->error));
        if (XML_Parse(r->parser, bytes.ptr, (int)bytes.len, !bytes.len) != XML_STATUS_OK) {
            if (r->status == APR_SUCCESS)
                r->status = explain(r, bytes, offset);
            lt_error_set(r->error, "%s, line %lu: %s", lt_input_name(input),
                         (unsigned long)XML_GetCurrentLineNumber(r->parser), r->error->message);
            return r->status;
        }
        offset += (XML_Index)bytes.len;
        lt_input_skip(input, bytes.len);
    } while (bytes.len);
    return APR_SUCCESS;
}

static apr_status_t free_parser(void *parser)
{
    XML_ParserFree(parser);
    return APR_SUCCESS;
}

apr_status_t lt_xml_read(const lt_xml_handler *handler, apr_pool_t *pool, lt_input *input,
                         lt_error *error)
{
    lt_str head;
    LT_TRY(lt_input_peek(input, &head, error));
    reading r = {.handler = handler,
                 .parser = XML_ParserCreateNS(true_encoding(head), SEPARATOR),
                 .attributes = lt_buf_make(pool, MAX_ATTRIBUTE_BYTES),
                 .markup = lt_buf_make(pool, LT_NO_LIMIT),
                 .entities = lt_map_make(pool),
                 .error = error};
    if (!r.parser)
        return LT_FAIL(error, "%s: expat cannot start", lt_input_name(input));
    apr_pool_cleanup_register(pool, r.parser, free_parser, apr_pool_cleanup_null);
    XML_SetUserData(r.parser, &r);
    XML_SetReturnNSTriplet(r.parser, 1);
    XML_SetElementHandler(r.parser, on_start, on_end);
    XML_SetCharacterDataHandler(r.parser, on_text);
    XML_SetCommentHandler(r.parser, on_comment);
    XML_SetProcessingInstructionHandler(r.parser, on_instruction);
    XML_SetCdataSectionHandler(r.parser, on_cdata, on_cdata);
    XML_SetEntityDeclHandler(r.parser, on_entity);
    XML_SetNotStandaloneHandler(r.parser, on_external_dtd);
    XML_SetDefaultHandler(r.parser, NULL); /* so entities between tags count as skipped */
    XML_SetSkippedEntityHandler(r.parser, on_entity_use);
    XML_SetAttlistDeclHandler(r.parser, on_attribute_list);
    XML_SetUnknownEncodingHandler(r.parser, on_encoding, NULL);
    return feed(&r, input);
}
