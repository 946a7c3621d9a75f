/* The grammar of RDF/XML. raptor is not used: it drops the language of a property attribute, folds
 * spaces in its value, and removes dot segments from absolute IRIs. */
#include "rdf/read.h"

#include <apr_lib.h>

#include "base/iri.h"
#include "rdf/loader.h"
#include "rdf/xml.h"

#define RDF_TERM(name) lt_term_iri(LT_STR(LT_RDF name))

enum { MAX_BASE_BYTES = 8192 };

/* The names that are syntax. The first few are the attributes that a tag is searched for. */
enum { ID, ABOUT, NODE_ID, RESOURCE, DATATYPE, PARSE_TYPE, KEY_COUNT, NO_KEYWORD = -1 };
static const char *const keywords[] = {"ID",        "about",          "nodeID", "resource",
                                       "datatype",  "parseType",      "RDF",    "bagID",
                                       "aboutEach", "aboutEachPrefix"};

/* What an open element may hold. */
typedef enum { NODES, PROPERTIES, VALUE, MEMBERS, MARKUP, NOTHING } content;

typedef struct element {
    struct element *parent;
    struct element *child; /* kept for use by the next element at that depth */
    apr_pool_t *pool;      /* cleared at each start tag */
    content holds;
    lt_str base;
    lt_str language;
    lt_term node;      /* what its properties describe; for MEMBERS, the list's last cell */
    lt_term predicate; /* of a property element */
    lt_term statement; /* the IRI by which its triple is reified, if that has text */
    lt_str datatype;
    bool has_markup;     /* its text has an entity, a comment or the like, which the loader keeps */
    size_t dropped;      /* the white space that the loader drops from the start of its text */
    bool doubted;        /* an IRI of its tag, or its text */
    unsigned long items; /* rdf:li elements or members so far */
    lt_buf cell;         /* the label of that last cell */
} element;

typedef struct {
    const lt_rdf_reader *reader;
    apr_pool_t *pool;
    element *top;
    lt_buf text;            /* of the innermost element */
    unsigned long blanks;   /* that have been made up */
    lt_str keys[KEY_COUNT]; /* of the tag at hand; NULL where absent */
    bool has_properties;    /* that tag has property attributes */
    apr_status_t status;    /* of raising a doubt; the next triple returns it */
    lt_error *error;
} reading;

static bool is_rdf(const lt_xml_name *name, const char *local)
{
    return lt_str_is(name->space, LT_RDF) && lt_str_is(name->local, local);
}

static int keyword_of(const lt_xml_name *name)
{
    if (name->space.len && !lt_str_is(name->space, LT_RDF))
        return NO_KEYWORD;
    for (size_t i = 0; i < LT_COUNT(keywords); i++)
        if (lt_str_is(name->local, keywords[i]))
            return (int)i;
    return NO_KEYWORD;
}

static bool is_reserved_by_xml(const lt_xml_name *name)
{
    lt_str start = name->prefix.len ? name->prefix : name->local;
    start.len = LT_MIN(start.len, 3);
    return lt_str_equal_nocase(start, LT_STR("xml"));
}

static bool is_ncname(lt_str text)
{
    for (size_t i = 0; i < text.len; i++) {
        char c = text.ptr[i];
        bool starts = (unsigned char)c >= 0x80 || apr_isalpha(c) || c == '_';
        if (!starts && !(i && (apr_isdigit(c) || c == '-' || c == '.')))
            return false;
    }
    return text.len != 0;
}

static lt_str join(const reading *r, lt_str first, lt_str second)
{
    return lt_str_of(apr_psprintf(r->top->pool, "%.*s%.*s", LT_STR_ARG(first), LT_STR_ARG(second)));
}

static lt_str against_base(const element *e, lt_str iri)
{
    return lt_str_copy(e->pool, e->base.len ? lt_iri_resolve(e->pool, e->base, iri) : iri);
}

static lt_term resolve(reading *r, lt_str reference)
{
    element *e = r->top;
    lt_str iri = against_base(e, reference);
    if (r->status == APR_SUCCESS)
        r->status =
            lt_loader_check_iri(r->reader, e->pool, e->base, reference, iri, &e->doubted, r->error);
    return lt_term_iri(iri);
}

/* A blank node with the document's label, or else a new one. */
static lt_term blank(reading *r, lt_str label)
{
    lt_str text = label.ptr ? join(r, LT_STR("n"), label)
                            : lt_str_of(apr_psprintf(r->top->pool, "b%lu", ++r->blanks));
    return (lt_term){.kind = LT_BLANK, .text = text};
}

static apr_status_t emit(const reading *r, lt_term subject, lt_term predicate, lt_term object)
{
    LT_TRY(r->status);
    const lt_term triple[] = {subject, predicate, object};
    /* Its terms are from the element at hand and the two around it. */
    const element *e = r->top;
    bool doubted =
        e->doubted || e->parent->doubted || (e->parent->parent && e->parent->parent->doubted);
    return lt_loader_emit(r->reader, triple, NULL, doubted, r->error);
}

/* The loader drops white space from the start of a value, and turns &#10; and the like to spaces.
 */
static bool loader_changes(lt_str value)
{
    return lt_str_starts(value, LT_STR(" ")) || lt_str_has(value, '\n') ||
           lt_str_has(value, '\r') || lt_str_has(value, '\t');
}

static apr_status_t doubt_attribute(const reading *r, lt_term literal)
{
    lt_buf stored = lt_buf_make(r->top->pool, LT_NO_LIMIT);
    for (size_t i = 0; i < literal.text.len; i++) {
        char c = literal.text.ptr[i];
        if (!apr_isspace(c))
            lt_buf_putc(&stored, c);
        else if (stored.len)
            lt_buf_putc(&stored, ' ');
    }
    lt_str written = literal.text;
    literal.text = lt_buf_str(&stored);
    return lt_loader_doubt(r->reader, LT_DOUBT_XML_SPACE, written, &literal, r->error);
}

/* The triple of a property element. */
static apr_status_t emit_property(const reading *r, const element *e, lt_term object)
{
    LT_TRY(emit(r, e->parent->node, e->predicate, object));
    if (!e->statement.text.len)
        return APR_SUCCESS;
    LT_TRY(emit(r, e->statement, RDF_TERM("type"), RDF_TERM("Statement")));
    LT_TRY(emit(r, e->statement, RDF_TERM("subject"), e->parent->node));
    LT_TRY(emit(r, e->statement, RDF_TERM("predicate"), e->predicate));
    return emit(r, e->statement, RDF_TERM("object"), object);
}

static apr_status_t misplaced(const reading *r, const lt_xml_name *name)
{
    return LT_FAIL(r->error, "not valid RDF/XML: '%.*s' %s", LT_STR_ARG(name->local),
                   name->space.len ? "is out of place" : "has no namespace");
}

static apr_status_t read_attribute(reading *r, const lt_xml_attribute *attribute)
{
    element *e = r->top;
    const lt_xml_name *name = &attribute->name;
    int key = keyword_of(name);
    bool is_base = lt_str_is(name->prefix, "xml") && lt_str_is(name->local, "base");
    bool is_iri = is_base || key != NO_KEYWORD || is_rdf(name, "type");
    if (is_iri && loader_changes(attribute->value))
        return LT_FAIL(r->error, "'%.*s' has stray white space; remove it",
                       LT_STR_ARG(name->local));
    if (is_base) {
        if (!lt_rdf_lacks_base(e->base, attribute->value))
            e->base = against_base(e, attribute->value);
        if (e->base.len > MAX_BASE_BYTES)
            return LT_FAIL(r->error, "the base IRI is longer than 8192 bytes");
    }
    else if (lt_str_is(name->prefix, "xml") && lt_str_is(name->local, "lang"))
        e->language = lt_str_copy(e->pool, attribute->value);
    if (is_reserved_by_xml(name))
        return APR_SUCCESS;
    if (key >= KEY_COUNT || is_rdf(name, "li") || is_rdf(name, "Description") ||
        (key == NO_KEYWORD && !name->space.len))
        return misplaced(r, name);
    if ((key == ID || key == NODE_ID) && !is_ncname(attribute->value))
        return LT_FAIL(r->error, "rdf:%s is not an XML name", keywords[key]);
    if (key == NO_KEYWORD)
        r->has_properties = true;
    else
        r->keys[key] = attribute->value;
    return APR_SUCCESS;
}

/* It comes after all the attributes, since xml:base may be the last. */
static apr_status_t check_base(const reading *r, const lt_xml_tag *tag)
{
    for (size_t i = 0; i < tag->attribute_count; i++) {
        const lt_xml_attribute *attribute = &tag->attributes[i];
        int key = keyword_of(&attribute->name);
        bool is_iri = key == ID || key == ABOUT || key == RESOURCE || key == DATATYPE ||
                      is_rdf(&attribute->name, "type");
        if (is_iri && lt_rdf_lacks_base(r->top->base, attribute->value))
            return LT_FAIL(r->error, LT_RELATIVE_BASE);
    }
    return APR_SUCCESS;
}

static apr_status_t emit_attributes(reading *r, const lt_xml_tag *tag, lt_term subject)
{
    for (size_t i = 0; i < tag->attribute_count; i++) {
        const lt_xml_name *name = &tag->attributes[i].name;
        if (is_reserved_by_xml(name) || keyword_of(name) != NO_KEYWORD)
            continue;
        lt_term object = {
            .kind = LT_LITERAL, .text = tag->attributes[i].value, .language = r->top->language};
        lt_term predicate = lt_term_iri(join(r, name->space, name->local));
        if (is_rdf(name, "type"))
            LT_TRY(emit(r, subject, predicate, resolve(r, object.text)));
        else if (loader_changes(object.text)) {
            LT_TRY(doubt_attribute(r, object));
            LT_TRY(lt_loader_emit(r->reader, (lt_term[]){subject, predicate, object}, NULL, true,
                                  r->error));
        }
        else
            LT_TRY(emit(r, subject, predicate, object));
    }
    return APR_SUCCESS;
}

static bool has(const reading *r, int key)
{
    return r->keys[key].ptr != NULL;
}

/* Links the end of a collection to its next cell, or to rdf:nil. */
static apr_status_t extend_list(const reading *r, element *list, lt_term next)
{
    LT_TRY(list->items++ ? emit(r, list->node, RDF_TERM("rest"), next)
                         : emit_property(r, list, next));
    list->cell.len = 0;
    lt_buf_add(&list->cell, next.text);
    list->node = (lt_term){.kind = next.kind, .text = lt_buf_str(&list->cell)};
    return APR_SUCCESS;
}

static apr_status_t start_node(reading *r, const lt_xml_tag *tag)
{
    element *e = r->top;
    if (is_rdf(&tag->name, "li") || has(r, RESOURCE) || has(r, DATATYPE) || has(r, PARSE_TYPE) ||
        has(r, ID) + has(r, ABOUT) + has(r, NODE_ID) > 1)
        return misplaced(r, &tag->name);
    e->holds = PROPERTIES;
    if (has(r, ID))
        e->node = resolve(r, join(r, LT_STR("#"), r->keys[ID]));
    else
        e->node = has(r, ABOUT) ? resolve(r, r->keys[ABOUT]) : blank(r, r->keys[NODE_ID]);
    if (e->parent->holds == MEMBERS) {
        LT_TRY(extend_list(r, e->parent, blank(r, (lt_str){0})));
        LT_TRY(emit(r, e->parent->node, RDF_TERM("first"), e->node));
    }
    else if (e->parent->holds == VALUE) {
        e->parent->holds = NOTHING;
        LT_TRY(emit_property(r, e->parent, e->node));
    }
    if (!is_rdf(&tag->name, "Description"))
        LT_TRY(emit(r, e->node, RDF_TERM("type"),
                    lt_term_iri(join(r, tag->name.space, tag->name.local))));
    return emit_attributes(r, tag, e->node);
}

static apr_status_t start_property(reading *r, const lt_xml_tag *tag)
{
    element *e = r->top;
    bool names_object = has(r, RESOURCE) || has(r, NODE_ID) || r->has_properties;
    if (is_rdf(&tag->name, "Description") || has(r, ABOUT) ||
        (has(r, RESOURCE) && has(r, NODE_ID)) ||
        names_object + has(r, PARSE_TYPE) + has(r, DATATYPE) > 1)
        return misplaced(r, &tag->name);
    lt_str local = tag->name.local;
    if (is_rdf(&tag->name, "li"))
        local = lt_str_of(apr_psprintf(e->pool, "_%lu", ++e->parent->items));
    e->predicate = lt_term_iri(join(r, tag->name.space, local));
    if (has(r, ID))
        e->statement = resolve(r, join(r, LT_STR("#"), r->keys[ID]));
    if (has(r, DATATYPE))
        e->datatype = resolve(r, r->keys[DATATYPE]).text;
    if (names_object || lt_str_is(r->keys[PARSE_TYPE], "Resource")) {
        e->holds = names_object ? NOTHING : PROPERTIES;
        e->node = has(r, RESOURCE) ? resolve(r, r->keys[RESOURCE]) : blank(r, r->keys[NODE_ID]);
        LT_TRY(emit_property(r, e, e->node));
        return emit_attributes(r, tag, e->node);
    }
    if (has(r, PARSE_TYPE))
        e->holds = lt_str_is(r->keys[PARSE_TYPE], "Collection") ? MEMBERS : MARKUP;
    else
        e->holds = VALUE;
    return APR_SUCCESS;
}

static void push(reading *r)
{
    element *parent = r->top;
    if (!parent->child) {
        parent->child = LT_NEW(r->pool, element);
        apr_pool_create(&parent->child->pool, r->pool);
    }
    element *e = parent->child;
    apr_pool_clear(e->pool);
    *e = (element){.parent = parent,
                   .child = e->child,
                   .pool = e->pool,
                   .base = parent->base,
                   .language = parent->language,
                   .cell = lt_buf_make(e->pool, LT_NO_LIMIT)};
    r->top = e;
    r->text.len = 0;
    r->has_properties = false;
    memset(r->keys, 0, sizeof r->keys);
}

static apr_status_t on_start(void *context, const lt_xml_tag *tag, bool *as_text, lt_error *error)
{
    reading *r = context;
    const element *parent = r->top;
    bool is_root = !parent->parent;
    if (is_root && lt_str_equal_nocase(tag->name.local, LT_STR("html")))
        return LT_FAIL(error, "this is an HTML page, not RDF; did its download fail?");
    if (!tag->name.space.len || parent->holds == NOTHING || parent->datatype.len ||
        lt_str_trim(lt_buf_str(&r->text)).len)
        return misplaced(r, &tag->name);
    push(r);
    for (size_t i = 0; i < tag->attribute_count; i++) {
        const lt_xml_name *name = &tag->attributes[i].name;
        if (!is_root || !is_rdf(&tag->name, "RDF") || is_reserved_by_xml(name))
            LT_TRY(read_attribute(r, &tag->attributes[i]));
        else
            LT_TRY(
                lt_loader_doubt(r->reader, LT_DOUBT_XML_ROOT_ATTRIBUTE, name->local, NULL, error));
    }
    if (is_root && is_rdf(&tag->name, "RDF"))
        return APR_SUCCESS;
    if (keyword_of(&tag->name) != NO_KEYWORD)
        return misplaced(r, &tag->name);
    LT_TRY(check_base(r, tag));
    LT_TRY(parent->holds == PROPERTIES ? start_property(r, tag) : start_node(r, tag));
    *as_text = r->top->holds == MARKUP;
    return APR_SUCCESS;
}

static apr_status_t on_text(void *context, lt_str piece, lt_error *error)
{
    reading *r = context;
    if (r->top->holds == VALUE || r->top->holds == MARKUP)
        lt_buf_add(&r->text, piece);
    else if (lt_str_trim(piece).len)
        return LT_FAIL(error, "not valid RDF/XML: text is out of place");
    return r->text.overflow ? LT_FAIL(error, "a literal is longer than %d bytes", LT_MAX_RDF_LINE)
                            : APR_SUCCESS;
}

static apr_status_t on_entity(void *context, lt_error *error)
{
    element *e = ((reading *)context)->top;
    e->has_markup = true;
    return e->holds == VALUE || e->holds == MARKUP
               ? APR_SUCCESS
               : LT_FAIL(error, "not valid RDF/XML: an entity is out of place");
}

/* The loader gets the text in pieces, and drops those of white space until there is another. */
static void on_seam(void *context, lt_xml_seam kind)
{
    reading *r = context;
    element *e = r->top;
    if (e->holds != VALUE)
        return;
    bool has_begun = lt_str_trim(lt_str_after(lt_buf_str(&r->text), e->dropped)).len;
    if (!has_begun)
        e->dropped = r->text.len;
    e->has_markup |=
        kind == LT_XML_INSTRUCTION || (kind == LT_XML_COMMENT && (has_begun || e->datatype.len));
}

static apr_status_t emit_literal(reading *r, element *e)
{
    bool is_markup = e->holds == MARKUP;
    lt_term literal = lt_term_literal(lt_buf_str(&r->text),
                                      is_markup ? LT_STR(LT_RDF "XMLLiteral") : e->datatype);
    if (!literal.datatype.len)
        literal.language = e->language;
    on_seam(r, LT_XML_ESCAPE);
    if (is_markup || e->has_markup)
        LT_TRY(lt_loader_doubt_any(r->reader, LT_DOUBT_XML_MARKUP, literal.text,
                                   LT_TOUCH_ANY_LITERAL, r->error));
    else if (e->dropped) {
        lt_term stored = literal;
        stored.text = lt_str_after(literal.text, e->dropped);
        LT_TRY(
            lt_loader_doubt(r->reader, LT_DOUBT_XML_SPACE, e->predicate.text, &stored, r->error));
    }
    e->doubted |= is_markup || e->has_markup || e->dropped;
    return emit_property(r, e, literal);
}

static apr_status_t on_end(void *context, lt_error *error LT_UNUSED)
{
    reading *r = context;
    if (r->top->holds == MEMBERS)
        LT_TRY(extend_list(r, r->top, RDF_TERM("nil")));
    else if (r->top->holds == VALUE || r->top->holds == MARKUP)
        LT_TRY(emit_literal(r, r->top));
    r->text.len = 0;
    r->top = r->top->parent;
    return APR_SUCCESS;
}

apr_status_t lt_rdf_read_xml(const lt_rdf_reader *reader, apr_pool_t *pool, lt_input *input,
                             lt_error *error)
{
    element document = {.holds = NODES, .base = reader->base};
    reading r = {.reader = reader,
                 .pool = pool,
                 .top = &document,
                 .text = lt_buf_make(pool, LT_MAX_RDF_LINE),
                 .error = error};
    lt_xml_handler handler = {.start = on_start,
                              .text = on_text,
                              .end = on_end,
                              .entity = on_entity,
                              .seam = on_seam,
                              .context = &r};
    return lt_xml_read(&handler, pool, input, error);
}
