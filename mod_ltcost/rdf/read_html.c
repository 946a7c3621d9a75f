/* The triples of an HTML page: those of its JSON-LD script elements, and its RDFa. */
#include <pthread.h>

#include <libxml/parser.h>
#include <raptor2.h>

#include "rdf/html.h"

enum { MAX_PAGE_BYTES = 64 << 20, CHUNK_BYTES = 4096 };

/* What is charged for each byte of a page, for our copies and for libxml2's and raptor's. */
enum { COPIES_OF_PAGE = 12, COPIES_OF_XML = 8 };

/* Freeing a world shuts libxml2 down for all threads. So a process has one, which is never freed,
 * and which one thread uses at a time. */
static raptor_world *world;
static pthread_once_t world_once = PTHREAD_ONCE_INIT;
static pthread_mutex_t world_lock = PTHREAD_MUTEX_INITIALIZER;

typedef struct {
    const lt_rdf_reader *reader;
    lt_buf labels[LT_PLACE_COUNT]; /* of the blank nodes in the latest triple */
    apr_status_t status;
    lt_error *error;
} reading;

static void make_world(void)
{
    xmlInitParser();
    world = raptor_new_world();
    if (!world)
        return;
    raptor_world_set_flag(world, RAPTOR_WORLD_FLAG_LIBXML_GENERIC_ERROR_SAVE, 0);
    raptor_world_set_flag(world, RAPTOR_WORLD_FLAG_LIBXML_STRUCTURED_ERROR_SAVE, 0);
    raptor_world_set_flag(world, RAPTOR_WORLD_FLAG_WWW_SKIP_INIT_FINISH, 1);
    if (raptor_world_open(world) != 0)
        world = NULL;
}

static lt_str iri_text(raptor_uri *uri)
{
    return lt_str_of(uri ? (const char *)raptor_uri_as_string(uri) : NULL);
}

static lt_term convert(const raptor_term *from, lt_buf *label)
{
    if (from->type == RAPTOR_TERM_TYPE_URI)
        return lt_term_iri(iri_text(from->value.uri));
    if (from->type == RAPTOR_TERM_TYPE_BLANK) {
        /* No label of the page's JSON-LD starts so. */
        label->len = 0;
        lt_buf_putc(label, 'r');
        lt_buf_puts(label, (const char *)from->value.blank.string);
        return (lt_term){.kind = LT_BLANK, .text = lt_buf_str(label)};
    }
    const raptor_term_literal_value *literal = &from->value.literal;
    lt_term term = lt_term_literal((lt_str){(const char *)literal->string, literal->string_len},
                                   iri_text(literal->datatype));
    if (!term.datatype.len)
        term.language = lt_str_of((const char *)literal->language);
    return term;
}

static void on_statement(void *data, raptor_statement *statement)
{
    reading *r = data;
    const raptor_term *terms[] = {statement->subject, statement->predicate, statement->object};
    if (r->status != APR_SUCCESS || !terms[0] || !terms[1] || !terms[2])
        return;
    lt_term triple[LT_PLACE_COUNT];
    for (int i = 0; i < LT_PLACE_COUNT; i++)
        triple[i] = convert(terms[i], &r->labels[i]);
    if (triple[LT_PREDICATE].kind == LT_IRI)
        r->status = r->reader->sink(r->reader->context, triple, r->error);
}

static void on_message(void *data, raptor_log_message *message)
{
    reading *r = data;
    if (r && r->status == APR_SUCCESS && message->level >= RAPTOR_LOG_LEVEL_ERROR)
        r->status = LT_FAIL(r->error, "not valid RDFa: %s", message->text);
}

static void feed(reading *r, raptor_parser *parser, raptor_uri *base, lt_str xml)
{
    raptor_parser_set_option(parser, RAPTOR_OPTION_NO_NET, NULL, 1);
    raptor_parser_set_option(parser, RAPTOR_OPTION_NO_FILE, NULL, 1);
    raptor_parser_set_option(parser, RAPTOR_OPTION_LOAD_EXTERNAL_ENTITIES, NULL, 0);
    raptor_parser_set_statement_handler(parser, r, on_statement);
    bool failed = raptor_parser_parse_start(parser, base) != 0;
    for (bool ended = false; !ended && !failed && r->status == APR_SUCCESS;) {
        size_t length = LT_MIN(xml.len, CHUNK_BYTES);
        ended = !length;
        failed = raptor_parser_parse_chunk(parser, (const unsigned char *)xml.ptr, length, ended);
        xml = lt_str_after(xml, length);
        if (r->status == APR_SUCCESS)
            r->status = lt_rdf_check_time(r->reader, r->error);
    }
    if (failed && r->status == APR_SUCCESS)
        r->status = LT_FAIL(r->error, "not valid RDFa");
}

static apr_status_t read_rdfa(const lt_rdf_reader *reader, apr_pool_t *pool, lt_str xml,
                              lt_error *error)
{
    LT_TRY(lt_rdf_spend(reader, COPIES_OF_XML * xml.len, error));
    reading r = {.reader = reader, .error = error};
    for (int i = 0; i < LT_PLACE_COUNT; i++)
        r.labels[i] = lt_buf_make(pool, LT_NO_LIMIT);

    pthread_mutex_lock(&world_lock);
    raptor_world_set_log_handler(world, &r, on_message);
    raptor_parser *parser = raptor_new_parser(world, "rdfa11");
    raptor_uri *base = raptor_new_uri(world, (const unsigned char *)lt_str_dup(pool, reader->base));
    if (parser && base)
        feed(&r, parser, base, xml);
    else
        r.status = LT_FAIL(error, "raptor cannot start on it; RDFa needs a base");
    if (parser)
        raptor_free_parser(parser);
    if (base)
        raptor_free_uri(base);
    raptor_world_set_log_handler(world, NULL, on_message);
    pthread_mutex_unlock(&world_lock);
    return r.status;
}

static apr_status_t read_page(const lt_rdf_reader *reader, apr_pool_t *pool, lt_buf *text,
                              lt_error *error)
{
    pthread_once(&world_once, make_world);
    if (!world)
        return LT_FAIL(error, "raptor cannot start");
    if (text->overflow)
        return LT_FAIL(error, "it is over %d MB", MAX_PAGE_BYTES >> 20);
    LT_TRY(lt_rdf_spend(reader, COPIES_OF_PAGE * text->len, error));
    lt_html_page page;
    LT_TRY(lt_html_parse(&page, reader, pool, lt_buf_str(text), error));

    lt_rdf_reader based = *reader;
    based.base = page.base;
    LT_TRY(lt_rdf_read_jsonld_texts(&based, pool, (const lt_str *)(const void *)page.scripts->elts,
                                    (size_t)page.scripts->nelts, error));
    return page.xml.len ? read_rdfa(&based, pool, page.xml, error) : APR_SUCCESS;
}

apr_status_t lt_rdf_read_html(const lt_rdf_reader *reader, apr_pool_t *pool, lt_input *input,
                              lt_error *error)
{
    lt_buf text = lt_buf_make(pool, MAX_PAGE_BYTES);
    LT_TRY(lt_input_rest(input, &text, error));
    apr_status_t status = read_page(reader, pool, &text, error);
    if (status != APR_SUCCESS)
        lt_error_set(error, "%s: %s", lt_input_name(input), error->message);
    return status;
}
