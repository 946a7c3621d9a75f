#include "rdf/html.h"

#include <apr_lib.h>
#include <libxml/HTMLparser.h>

#include "base/escape.h"
#include "base/iri.h"
#include "base/utf8.h"
#include "http/media_type.h"

/* raptor copies the prefixes, the vocabulary and the language for each open element. */
enum { MAX_DEPTH = 200, MAX_INHERITED_BYTES = 16 * 1024 };

enum { MOST_GROWTH = 3 };

typedef struct {
    lt_html_page *page;
    const lt_rdf_reader *reader;
    apr_pool_t *pool;
    htmlParserCtxtPtr parser;
    lt_buf xml;
    lt_buf script;                         /* the text of the open JSON-LD element */
    size_t inherited[MAX_DEPTH + 1];       /* bytes, at each depth */
    const char *vocabulary[MAX_DEPTH + 1]; /* at each depth, or NULL */
    const char *root; /* the name of the first element, which stays open to the end */
    size_t names;     /* in the RDFa attributes of the latest element */
    int depth;
    bool in_script;
    bool has_base;
    bool has_rdfa;
    apr_status_t status;
    lt_error *error;
} reading;

static void check(reading *r, apr_status_t status)
{
    if (status != APR_SUCCESS) {
        r->status = status;
        xmlStopParser(r->parser);
    }
}

/* The value of an attribute, or NULL if it is absent. */
static const char *value_of(const xmlChar **attributes, const char *name)
{
    for (; attributes && attributes[0]; attributes += 2)
        if (strcmp((const char *)attributes[0], name) == 0)
            return attributes[1] ? (const char *)attributes[1] : "";
    return NULL;
}

static bool is_plain_name(const char *name)
{
    return apr_isalpha(name[0]) && !name[strspn(name, "abcdefghijklmnopqrstuvwxyz0123456789-_.")];
}

static const char *element_name(const xmlChar *name)
{
    return is_plain_name((const char *)name) ? (const char *)name : "span";
}

static void add_attribute(reading *r, const char *name, const char *value)
{
    lt_buf_putc(&r->xml, ' ');
    lt_buf_puts(&r->xml, name);
    lt_buf_puts(&r->xml, "=\"");
    lt_escape_xml(&r->xml, lt_str_of(value), true);
    lt_buf_putc(&r->xml, '"');
}

/* The datatype that HTML+RDFa gives the value of a time element, or NULL. */
static const char *time_datatype(const char *value)
{
    static const struct {
        const char *shape; /* 0 is any digit, and a final * is anything */
        const char *datatype;
    } shapes[] = {{"0000-00-00T00:00:00*", LT_XSD "dateTime"},
                  {"0000-00-00", LT_XSD "date"},
                  {"00:00:00*", LT_XSD "time"},
                  {"0000-00", LT_XSD "gYearMonth"},
                  {"0000", LT_XSD "gYear"},
                  {"P0*", LT_XSD "duration"},
                  {"PT0*", LT_XSD "duration"}};
    for (size_t i = 0; i < LT_COUNT(shapes); i++) {
        const char *shape = shapes[i].shape;
        const char *at = value;
        for (; *at && (*shape == '0' ? apr_isdigit(*at) : *shape == *at); at++)
            shape++;
        if (*shape == '*' || (!*shape && !*at))
            return shapes[i].datatype;
    }
    return NULL;
}

/* raptor does not know `datetime`, so it gets what that stands for. */
static void add_time(reading *r, const xmlChar **attributes)
{
    const char *time = value_of(attributes, "datetime");
    if (!time || !value_of(attributes, "property") || value_of(attributes, "content"))
        return;
    add_attribute(r, "content", time);
    if (!value_of(attributes, "datatype") && time_datatype(time))
        add_attribute(r, "datatype", time_datatype(time));
}

/* raptor takes a term such as "org" for the prefix of that name, so terms are expanded here. With
 * `no_terms` they are dropped, and so is the attribute if it has nothing else. */
static void add_names(reading *r, const char *attribute, const char *value, bool no_terms)
{
    static const char spaces[] = " \t\n\r\f";
    const char *vocabulary = r->vocabulary[r->depth];
    size_t start = r->xml.len;
    size_t count = 0;
    lt_buf_printf(&r->xml, " %s=\"", attribute);
    while (*(value += strspn(value, spaces))) {
        lt_str name = {value, strcspn(value, spaces)};
        value += name.len;
        bool is_term = !lt_str_has(name, ':');
        if (is_term &&
            (no_terms || (!vocabulary && !lt_str_is_among(name, "describedby license role"))))
            continue;
        lt_buf_puts(&r->xml, count++ ? " " : "");
        if (is_term)
            lt_escape_xml(&r->xml, lt_str_of(vocabulary), true);
        lt_escape_xml(&r->xml, name, true);
    }
    lt_buf_putc(&r->xml, '"');
    r->names += count;
    if (no_terms && !count)
        r->xml.len = start;
}

/* raptor does not keep the labels that it makes up apart from those that a page writes. */
static const char *mark_label(const reading *r, const char *value)
{
    size_t bracket = value[0] == '[';
    if (strncmp(value + bracket, "_:", 2) != 0)
        return value;
    return apr_pstrcat(r->pool, bracket ? "[_:w" : "_:w", value + bracket + 2, NULL);
}

static void add_attributes(reading *r, const xmlChar **attributes)
{
    const char *vocabulary = value_of(attributes, "vocab");
    if (vocabulary)
        r->vocabulary[r->depth] = vocabulary[0] ? apr_pstrdup(r->pool, vocabulary) : NULL;
    bool has_property = value_of(attributes, "property") != NULL;
    for (const xmlChar **pair = attributes; pair && pair[0]; pair += 2) {
        const char *name = (const char *)pair[0];
        const char *value = pair[1] ? (const char *)pair[1] : "";
        lt_str key = lt_str_of(name);
        bool declares = strncmp(name, "xmlns:", 6) == 0 && is_plain_name(name + 6) && value[0];
        bool is_language = lt_str_is(key, "xml:lang") ||
                           (lt_str_is(key, "lang") && !value_of(attributes, "xml:lang"));
        if (declares || is_language || lt_str_is_among(key, "prefix vocab"))
            r->inherited[r->depth] += key.len + strlen(value);
        if (is_language)
            add_attribute(r, "xml:lang", value);
        else if (lt_str_is_among(key, "property typeof rel rev datatype")) {
            add_names(r, name, value, has_property && lt_str_is_among(key, "rel rev"));
            r->has_rdfa = true;
        }
        else if (lt_str_is_among(key, "about resource"))
            add_attribute(r, name, mark_label(r, value));
        else if (declares || (is_plain_name(name) && !lt_str_is_among(key, "xmlns lang")))
            add_attribute(r, name, value);
    }
    add_time(r, attributes);
}

static bool is_jsonld_type(const char *type)
{
    return lt_str_equal_nocase(lt_media_type_of(type), LT_STR("application/ld+json"));
}

/* raptor may keep each name of an element, expanded, until the page ends. */
static apr_status_t charge_element(const reading *r)
{
    size_t longest = r->inherited[r->depth] + r->page->base.len;
    LT_TRY(lt_rdf_spend(r->reader, r->names * longest, r->error));
    return lt_rdf_check_time(r->reader, r->error);
}

static void on_start(void *data, const xmlChar *element, const xmlChar **attributes)
{
    reading *r = data;
    const char *name = element_name(element);
    if (r->depth == MAX_DEPTH) {
        check(r, LT_FAIL(r->error, "its elements are nested over %d deep", MAX_DEPTH));
        return;
    }
    r->depth++;
    r->inherited[r->depth] = r->inherited[r->depth - 1];
    r->vocabulary[r->depth] = r->vocabulary[r->depth - 1];
    /* Markup after the end of a page comes in a second root, which XML does not allow. */
    if (r->depth == 1 && r->root)
        return;
    if (r->depth == 1)
        r->root = apr_pstrdup(r->pool, name);
    r->names = 0;
    lt_buf_putc(&r->xml, '<');
    lt_buf_puts(&r->xml, name);
    const char *href = value_of(attributes, "href");
    if (strcmp(name, "base") != 0)
        add_attributes(r, attributes);
    else if (href && !r->has_base) {
        r->has_base = true;
        lt_str reference = lt_str_copy(r->pool, lt_str_trim(lt_str_of(href)));
        r->page->base = lt_iri_resolve(r->pool, r->page->base, reference);
    }
    lt_buf_putc(&r->xml, '>');
    r->in_script = strcmp(name, "script") == 0 && is_jsonld_type(value_of(attributes, "type"));
    if (r->inherited[r->depth] > MAX_INHERITED_BYTES)
        check(r,
              LT_FAIL(r->error, "it declares over %d kB of prefixes", MAX_INHERITED_BYTES >> 10));
    else
        check(r, charge_element(r));
}

static void add_end_tag(reading *r, const char *name)
{
    lt_buf_puts(&r->xml, "</");
    lt_buf_puts(&r->xml, name);
    lt_buf_putc(&r->xml, '>');
}

static void on_end(void *data, const xmlChar *element)
{
    reading *r = data;
    if (r->in_script)
        APR_ARRAY_PUSH(r->page->scripts, lt_str) = lt_str_copy(r->pool, lt_buf_str(&r->script));
    r->in_script = false;
    r->script.len = 0;
    if (r->depth > 1)
        add_end_tag(r, element_name(element));
    if (r->depth)
        r->depth--;
}

static void on_text(void *data, const xmlChar *bytes, int length)
{
    reading *r = data;
    lt_str text = {(const char *)bytes, (size_t)length};
    if (r->in_script)
        lt_buf_add(&r->script, text);
    if (r->depth)
        lt_escape_xml(&r->xml, text, false);
}

static void ignore_error(void *data LT_UNUSED, xmlErrorPtr error LT_UNUSED)
{
}

/* libxml2 prints encoding errors whatever its options say. Its handler is this thread's own. */
static void parse_quietly(htmlParserCtxtPtr parser, lt_str text, const char *encoding, int options)
{
    xmlStructuredErrorFunc handler = xmlStructuredError;
    void *handler_data = xmlStructuredErrorContext;
    xmlSetStructuredErrorFunc(NULL, (xmlStructuredErrorFunc)ignore_error);
    htmlCtxtReadMemory(parser, text.ptr, (int)text.len, NULL, encoding, options);
    xmlSetStructuredErrorFunc(handler_data, handler);
}

static apr_status_t free_parser(void *parser)
{
    htmlFreeParserCtxt(parser);
    return APR_SUCCESS;
}

apr_status_t lt_html_parse(lt_html_page *page, const lt_rdf_reader *reader, apr_pool_t *pool,
                           lt_str text, lt_error *error)
{
    *page =
        (lt_html_page){.scripts = apr_array_make(pool, 1, sizeof(lt_str)), .base = reader->base};
    if (!text.len)
        return APR_SUCCESS;
    const char *entity = lt_str_find(text, LT_STR("<!ENTITY"));
    const char *root = lt_str_find(text, LT_STR("<html"));
    if (entity && (!root || entity < root))
        return LT_FAIL(error, "it declares entities, which are not read");
    reading r = {.page = page,
                 .reader = reader,
                 .pool = pool,
                 .parser = htmlNewParserCtxt(),
                 .xml = lt_buf_make(pool, MOST_GROWTH * text.len + MAX_INHERITED_BYTES),
                 .script = lt_buf_make(pool, LT_NO_LIMIT),
                 .error = error};
    if (!r.parser)
        return LT_FAIL(error, "libxml2 cannot start");
    apr_pool_cleanup_register(pool, r.parser, free_parser, apr_pool_cleanup_null);
    *r.parser->sax = (htmlSAXHandler){.startElement = on_start,
                                      .endElement = on_end,
                                      .characters = on_text,
                                      .ignorableWhitespace = on_text,
                                      .cdataBlock = on_text};
    r.parser->userData = &r;
    /* Any other page is in the encoding that it declares, or else in Latin-1. */
    bool is_utf8 = lt_utf8_valid(text);
    int options = HTML_PARSE_RECOVER | HTML_PARSE_NONET | HTML_PARSE_NOERROR |
                  HTML_PARSE_NOWARNING | (is_utf8 ? HTML_PARSE_IGNORE_ENC : 0);
    parse_quietly(r.parser, text, is_utf8 ? "UTF-8" : NULL, options);
    LT_TRY(r.status);
    /* libxml2 takes bytes that it cannot decode for the end of the page. */
    const xmlParserInputBuffer *buffer = r.parser->input ? r.parser->input->buf : NULL;
    if (!buffer || buffer->error || (buffer->raw && xmlBufUse(buffer->raw)) ||
        lt_str_has(text, '\0'))
        return LT_FAIL(error, "it has bytes that are not text in its encoding");
    if (r.root)
        add_end_tag(&r, r.root);
    if (r.has_rdfa && r.xml.overflow)
        return LT_FAIL(error, "it grows to over %d times its size as XML", MOST_GROWTH);
    if (r.has_rdfa)
        page->xml = lt_buf_str(&r.xml);
    return APR_SUCCESS;
}
