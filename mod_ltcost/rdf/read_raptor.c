/* RDF/XML, through raptor. */
#include "rdf/read.h"

#include <pthread.h>

#include <raptor2.h>

/* Opening or freeing a raptor world sets up or tears down libxml2 for the whole process, and a
 * world is not safe to share. So there is one, never freed, and its users take turns. */
static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;
static raptor_world *world;

typedef struct {
    const lt_rdf_reader *reader;
    lt_input *input;
    raptor_parser *parser;
    apr_status_t status;
    lt_error *error;
} reading;

static reading *current;

static void on_message(void *data LT_UNUSED, raptor_log_message *message)
{
    reading *r = current;
    if (!r || !r->parser || r->status != APR_SUCCESS || message->level < RAPTOR_LOG_LEVEL_ERROR)
        return;
    const raptor_locator *where =
        message->locator ? message->locator : raptor_parser_get_locator(r->parser);
    r->status = LT_FAIL(r->error, "%s, line %d: %s", lt_input_name(r->input),
                        where ? LT_MAX(where->line, 1) : 1, message->text);
}

static lt_str text_of_uri(raptor_uri *uri)
{
    lt_str text = {0};
    if (uri)
        text.ptr = (const char *)raptor_uri_as_counted_string(uri, &text.len);
    return text;
}

static lt_term convert(const raptor_term *term)
{
    if (term->type == RAPTOR_TERM_TYPE_URI)
        return lt_term_iri(text_of_uri(term->value.uri));
    if (term->type == RAPTOR_TERM_TYPE_BLANK)
        return (lt_term){.kind = LT_BLANK,
                         .text = lt_str_of((const char *)term->value.blank.string)};
    const raptor_term_literal_value *value = &term->value.literal;
    lt_term literal = lt_term_literal((lt_str){(const char *)value->string, value->string_len},
                                      text_of_uri(value->datatype));
    literal.language = lt_str_of((const char *)value->language);
    return literal;
}

static void on_statement(void *data, raptor_statement *statement)
{
    reading *r = data;
    lt_term triple[] = {convert(statement->subject), convert(statement->predicate),
                        convert(statement->object)};
    if (r->status == APR_SUCCESS)
        r->status = r->reader->sink(r->reader->context, triple, r->error);
}

/* Keeps the labels of the document apart from those that raptor makes up. */
static unsigned char *label_blank(void *data LT_UNUSED, unsigned char *given)
{
    static unsigned long made;
    size_t size = (given ? strlen((const char *)given) : 0) + 32;
    char *label = raptor_alloc_memory(size);
    if (given)
        apr_snprintf(label, size, "n%s", (const char *)given);
    else
        apr_snprintf(label, size, "g%lu", ++made);
    if (given)
        raptor_free_memory(given);
    return (unsigned char *)label;
}

static void open_world(void)
{
    world = raptor_new_world();
    raptor_world_set_flag(world, RAPTOR_WORLD_FLAG_WWW_SKIP_INIT_FINISH, 1);
    raptor_world_set_flag(world, RAPTOR_WORLD_FLAG_URI_INTERNING, 0);
    raptor_world_set_log_handler(world, NULL, on_message);
    raptor_world_set_generate_bnodeid_handler(world, NULL, label_blank);
    raptor_world_open(world);
}

/* Entities that abbreviate a namespace are common. One that loads a file would be dropped without
 * a word, and one built from others can swell without bound. */
static bool has_unsafe_entity(lt_str text)
{
    for (const char *at; text.len && (at = lt_str_find(text, LT_STR("<!ENTITY")));) {
        text = lt_str_after(text, (size_t)(at - text.ptr) + 8);
        lt_str declaration = lt_str_cut(&text, '>');
        if (declaration.len > 512 || lt_str_has(declaration, '&') || lt_str_has(declaration, '%') ||
            lt_str_find(declaration, LT_STR("SYSTEM")) ||
            lt_str_find(declaration, LT_STR("PUBLIC")))
            return true;
    }
    return false;
}

/* lt_input has turned UTF-16 into UTF-8, so a declaration of it is no longer true. */
static void skip_stale_declaration(lt_input *input, lt_str head)
{
    lt_str declaration = lt_str_cut(&head, '>');
    if (lt_str_starts(declaration, LT_STR("<?xml")) && head.len &&
        (lt_str_find(declaration, LT_STR("UTF-16")) || lt_str_find(declaration, LT_STR("utf-16"))))
        lt_input_skip(input, declaration.len + 1);
}

static apr_status_t feed(reading *r)
{
    lt_str bytes;
    LT_TRY(lt_input_peek(r->input, &bytes, r->error));
    skip_stale_declaration(r->input, bytes);
    do {
        LT_TRY(lt_input_peek(r->input, &bytes, r->error));
        if (has_unsafe_entity(bytes))
            return LT_FAIL(r->error,
                           "%s: external and nested XML entities are not read; expand them "
                           "first, as with xmllint --noent",
                           lt_input_name(r->input));
        int failed = raptor_parser_parse_chunk(r->parser, (const unsigned char *)bytes.ptr,
                                               bytes.len, !bytes.len);
        lt_input_skip(r->input, bytes.len);
        LT_TRY(r->status);
        if (failed)
            return LT_FAIL(r->error, "%s: not valid RDF/XML", lt_input_name(r->input));
    } while (bytes.len);
    return APR_SUCCESS;
}

apr_status_t lt_rdf_read_xml(const lt_rdf_reader *reader, apr_pool_t *pool, lt_input *input,
                             lt_error *error)
{
    reading r = {.reader = reader, .input = input, .error = error};
    const char *base_text =
        reader->base.len ? lt_str_dup(pool, reader->base) : "urn:ltcost:no-base";
    pthread_mutex_lock(&turn);
    if (!world)
        open_world();
    current = &r;
    raptor_uri *base = raptor_new_uri(world, (const unsigned char *)base_text);
    r.parser = raptor_new_parser(world, "rdfxml");
    raptor_parser_set_option(r.parser, RAPTOR_OPTION_NO_NET, NULL, 1);
    raptor_parser_set_option(r.parser, RAPTOR_OPTION_NO_FILE, NULL, 1);
    raptor_parser_set_option(r.parser, RAPTOR_OPTION_LOAD_EXTERNAL_ENTITIES, NULL, 0);
    raptor_parser_set_option(r.parser, RAPTOR_OPTION_CHECK_RDF_ID, NULL, 0);
    raptor_parser_set_statement_handler(r.parser, &r, on_statement);
    apr_status_t status = raptor_parser_parse_start(r.parser, base)
                              ? LT_FAIL(error, "%s: raptor cannot start", lt_input_name(input))
                              : feed(&r);
    current = NULL;
    raptor_free_parser(r.parser);
    raptor_free_uri(base);
    pthread_mutex_unlock(&turn);
    return status;
}
