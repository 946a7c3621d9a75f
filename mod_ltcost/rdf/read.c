#include "rdf/read.h"

#include "base/iri.h"
#include "rdf/guess.h"

bool lt_rdf_lacks_base(lt_str base, lt_str iri)
{
    return base.len && !lt_iri_is_absolute(base) && !lt_iri_is_absolute(iri);
}

apr_status_t lt_rdf_spend(const lt_rdf_reader *reader, size_t bytes, lt_error *error)
{
    if (!reader->memory_left)
        return APR_SUCCESS;
    if (bytes > *reader->memory_left) {
        lt_error_set(error, "the document takes too much memory");
        return APR_ENOMEM;
    }
    *reader->memory_left -= bytes;
    return APR_SUCCESS;
}

apr_status_t lt_rdf_check_time(const lt_rdf_reader *reader, lt_error *error)
{
    if (!reader->deadline || apr_time_now() <= reader->deadline)
        return APR_SUCCESS;
    lt_error_set(error, "the time ran out while it was read");
    return APR_TIMEUP;
}

apr_status_t lt_rdf_read(const lt_rdf_reader *reader, apr_pool_t *pool, lt_input *input,
                         lt_error *error)
{
    lt_str head;
    lt_guess guess;
    LT_TRY(lt_input_peek(input, &head, error));
    LT_TRY(lt_rdf_guess(&guess, reader, lt_input_name(input), head, error));

    apr_pool_t *scratch;
    apr_pool_create(&scratch, pool);
    apr_status_t status = APR_SUCCESS;
    switch (guess.syntax) {
    case LT_LINES:
        status = lt_rdf_read_lines(reader, scratch, input, guess.may_be_turtle, error);
        break;
    case LT_RDFXML: status = lt_rdf_read_xml(reader, scratch, input, error); break;
    case LT_JSONLD: status = lt_rdf_read_jsonld(reader, scratch, input, error); break;
    case LT_HTML: status = lt_rdf_read_html(reader, scratch, input, error); break;
    case LT_ANY_SYNTAX:
    case LT_TURTLE:
    case LT_TRIG: status = lt_rdf_read_turtle(reader, scratch, input, guess.syntax, error); break;
    }
    apr_pool_destroy(scratch);
    return status;
}
