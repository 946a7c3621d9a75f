#include "rdf/jsonld/run.h"

#include "base/iri.h"

enum { STEPS_PER_CLOCK_READING = 4096 };

enum { COPIES_OF_TEXT = 3 };

/* Bytes, rounded up: what a map and a resolution take. */
enum { ENTRY_BYTES = 80, FIRST_ENTRY_BYTES = 256, RESOLVING_BYTES = 272, COPIES_OF_IRI = 6 };
enum { ALIGNMENT = 8 };

void lt_jsonld_stop(lt_jsonld *run, apr_status_t status)
{
    run->status = status;
    longjmp(run->escape, 1);
}

void lt_jsonld_fail(lt_jsonld *run, const char *problem, const char *culprit)
{
    if (culprit)
        lt_error_set(run->error, "not valid JSON-LD: %s, at \"%s\"", problem, culprit);
    else
        lt_error_set(run->error, "not valid JSON-LD: %s", problem);
    lt_jsonld_stop(run, APR_EGENERAL);
}

void lt_jsonld_check(lt_jsonld *run, apr_status_t status)
{
    if (status != APR_SUCCESS)
        lt_jsonld_stop(run, status);
}

void lt_jsonld_doubt(lt_jsonld *run, lt_dump_doubt doubt, const char *example,
                     const lt_term *stored)
{
    lt_jsonld_check(run,
                    lt_loader_doubt(run->reader, doubt, lt_str_of(example), stored, run->error));
}

void lt_jsonld_step(lt_jsonld *run)
{
    if (++run->steps > run->most_steps)
        lt_jsonld_stop(run, LT_FAIL(run->error, "its JSON-LD takes too much work for its size"));
    if (run->steps % STEPS_PER_CLOCK_READING == 0)
        lt_jsonld_check(run, lt_rdf_check_time(run->reader, run->error));
}

void lt_jsonld_spend(lt_jsonld *run, size_t bytes)
{
    if (bytes > run->memory_left) {
        lt_error_set(run->error, "its JSON-LD takes too much memory");
        lt_jsonld_stop(run, APR_ENOMEM);
    }
    run->memory_left -= bytes;
    lt_jsonld_check(run, lt_rdf_spend(run->reader, bytes, run->error));
}

void *lt_jsonld_alloc(lt_jsonld *run, size_t bytes)
{
    lt_jsonld_spend(run, bytes + ALIGNMENT);
    return apr_pcalloc(run->pool, bytes);
}

const char *lt_jsonld_join(lt_jsonld *run, const char *start, const char *end)
{
    lt_jsonld_spend(run, strlen(start) + strlen(end) + ALIGNMENT);
    return apr_pstrcat(run->pool, start, end, NULL);
}

const char *lt_jsonld_resolve(lt_jsonld *run, const char *base, const char *reference)
{
    if (!base || lt_iri_is_absolute(lt_str_of(reference)))
        return reference;
    lt_jsonld_spend(run, RESOLVING_BYTES + COPIES_OF_IRI * (strlen(base) + strlen(reference)));
    /* RFC 3986 keeps the base's path, dots and all, for a reference that has none. */
    if (!reference[0] || reference[0] == '?' || reference[0] == '#') {
        size_t kept = strcspn(base, reference[0] == '?' ? "?#" : "#");
        return apr_pstrcat(run->pool, apr_pstrmemdup(run->pool, base, kept), reference, NULL);
    }
    return lt_iri_resolve(run->pool, lt_str_of(base), lt_str_of(reference)).ptr;
}

lt_map_entry *lt_jsonld_put(lt_jsonld *run, lt_map *map, lt_str key)
{
    uint32_t before = map->count;
    lt_map_entry *entry = lt_map_put(map, 0, key);
    if (map->count > before)
        lt_jsonld_spend(run, before ? ENTRY_BYTES : FIRST_ENTRY_BYTES);
    return entry;
}

json_t *lt_jsonld_parse(lt_jsonld *run, lt_str text)
{
    long depth;
    size_t tree_bytes = lt_json_measure(text, &depth);
    if (depth > LT_JSONLD_MAX_DEPTH)
        lt_jsonld_stop(run,
                       LT_FAIL(run->error, "its JSON is nested over %d deep", LT_JSONLD_MAX_DEPTH));
    lt_jsonld_spend(run, tree_bytes + COPIES_OF_TEXT * text.len);
    run->most_steps += LT_JSONLD_STEPS_PER_BYTE * text.len;
    json_error_t problem;
    size_t flags = JSON_ALLOW_NUL | JSON_REJECT_DUPLICATES;
    json_t *value;
    while (!(value = json_loadb(text.len ? text.ptr : "", text.len, flags, &problem))) {
        enum json_error_code code = json_error_code(&problem);
        if (code == json_error_numeric_overflow && !(flags & JSON_DECODE_INT_AS_REAL)) {
            flags |= JSON_DECODE_INT_AS_REAL;
            run->has_long_integer = true;
        }
        else if (code == json_error_duplicate_key) {
            flags &= ~(size_t)JSON_REJECT_DUPLICATES;
            lt_str line = lt_str_of(apr_psprintf(run->pool, "line %d", problem.line));
            lt_jsonld_check(run, lt_loader_doubt_any(run->reader, LT_DOUBT_JSON_REPEATED_KEY, line,
                                                     LT_TOUCH_ANY_TERM, run->error));
        }
        else
            break;
    }
    if (!value)
        lt_jsonld_stop(
            run, LT_FAIL(run->error, "not valid JSON at line %d: %s", problem.line, problem.text));
    return lt_json_own(run->pool, value);
}

const char *lt_jsonld_name(lt_jsonld *run, const json_t *value, const char *problem)
{
    const char *text = json_string_value(value);
    if (!text || strlen(text) != json_string_length(value))
        lt_jsonld_fail(run, problem, text);
    return text;
}
