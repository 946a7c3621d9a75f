/* The in-process measurements of `make bench`. Each prints medians, in nanoseconds.
 *
 *   speed assess STATS    parse, plan and estimate, for each query on standard input (JSON strings)
 *   speed rasqal STATS    the same, in turns with rasqal_query_prepare
 *   speed lookup STATS    a look-up of a degree; then the number of degrees
 *   speed pack PACK       finding a term and reading one neighbour; then the same in the first
 * round */
#include <stdio.h>
#include <time.h>

#include <apr_tables.h>
#include <rasqal.h>

#include "cost/assess.h"
#include "io/input.h"
#include "io/json.h"
#include "stats/load.h"
#include "pack/pack.h"

enum { ROUNDS = 21, LOOKUPS = 200000 };

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec * 1e9 + (double)time.tv_nsec;
}

static double cpu_time(void)
{
    return (double)clock() * 1e9 / CLOCKS_PER_SEC;
}

static int compare(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double median(double times[ROUNDS])
{
    qsort(times, ROUNDS, sizeof *times, compare);
    return times[ROUNDS / 2];
}

static double time_ours(apr_pool_t *pool, const apr_array_header_t *queries, const lt_stats *stats)
{
    lt_assessor assessor = {.model = lt_model_default()};
    assessor.model.stats = stats;
    double start = now();
    for (int i = 0; i < queries->nelts; i++) {
        lt_assessment assessment;
        lt_assess(&assessment, pool, APR_ARRAY_IDX(queries, i, lt_str), &assessor);
        if (assessment.status != LT_ANSWERABLE) {
            fprintf(stderr, "query %d: %s\n", i + 1, lt_assessment_message(&assessment, pool));
            exit(1);
        }
        apr_pool_clear(pool);
    }
    return (now() - start) / queries->nelts;
}

static void ignore(void *data __attribute__((unused)),
                   raptor_log_message *message __attribute__((unused)))
{
}

static double time_rasqal(rasqal_world *world, const apr_array_header_t *queries)
{
    double total = 0;
    for (int i = 0; i < queries->nelts; i++) {
        rasqal_query *query = rasqal_new_query(world, "sparql11-query", NULL);
        double start = now();
        rasqal_query_prepare(query, (const unsigned char *)APR_ARRAY_IDX(queries, i, lt_str).ptr,
                             NULL);
        total += now() - start;
        rasqal_free_query(query);
    }
    return total / queries->nelts;
}

static apr_status_t time_queries(apr_pool_t *pool, const lt_stats *stats, bool rasqal,
                                 lt_error *error)
{
    lt_input *input;
    apr_array_header_t *queries = apr_array_make(pool, 0, sizeof(lt_str));
    LT_TRY(lt_input_open(&input, pool, "-", error));
    for (lt_str line; lt_input_line(input, LT_MAX_QUERY_BYTES, &line, error) == APR_SUCCESS;)
        APR_ARRAY_PUSH(queries, lt_str) = lt_str_of(json_string_value(
            lt_json_own(pool, json_loadb(line.ptr, line.len, JSON_DECODE_ANY, NULL))));
    apr_pool_t *scratch;
    apr_pool_create(&scratch, pool);
    rasqal_world *world = rasqal_new_world();
    rasqal_world_open(world);
    rasqal_world_set_log_handler(world, NULL, ignore);
    double ours[ROUNDS], theirs[ROUNDS];
    for (int round = 0; round < ROUNDS; round++) {
        ours[round] = time_ours(scratch, queries, stats);
        theirs[round] = rasqal ? time_rasqal(world, queries) : 0;
    }
    rasqal_free_world(world);
    printf("%.0f %.0f\n", median(ours), median(theirs));
    return APR_SUCCESS;
}

static apr_status_t time_lookups(apr_pool_t *pool, const lt_stats *stats, lt_error *error)
{
    const lt_degree *degrees = stats->sections[LT_DEGREES].records;
    size_t count = stats->sections[LT_DEGREES].count;
    lt_degree *wanted = apr_palloc(pool, LOOKUPS * sizeof *wanted);
    double times[ROUNDS];
    for (size_t round = 0; round < ROUNDS; round++) {
        for (size_t i = 0; i < LOOKUPS; i++)
            wanted[i] = degrees[(round * LOOKUPS + i) * 2654435761U % count];
        double start = now();
        for (const lt_degree *d = wanted; d < wanted + LOOKUPS; d++)
            if (!lt_stats_degree(stats, d->key, &(lt_predicate){.id = d->feature / 2},
                                 d->feature % 2))
                return LT_FAIL(error, "a degree was not found");
        times[round] = (now() - start) / LOOKUPS;
    }
    printf("%.0f %zu\n", median(times), count);
    return APR_SUCCESS;
}

/* What a step of a traversal does. True of a term that is found, and has a neighbour or no link. */
static bool look_up(const lt_store *pack, const lt_term *term)
{
    lt_direction direction = term->kind == LT_IRI ? LT_OUTGOING : LT_INCOMING;
    lt_id id = lt_store_find(pack, term);
    lt_cursor links = lt_cursor_open_links(pack, id, direction, LT_NO_ID);
    lt_quad link;
    if (!lt_cursor_next(&links, &link))
        return id != LT_NO_ID;
    links = lt_cursor_open_links(pack, id, direction, link.ids[LT_PREDICATE]);
    lt_term far;
    return lt_cursor_next(&links, &link) &&
           lt_store_term(pack, link.ids[lt_far_place(direction)], &far);
}

/* The terms come from a second mapping, so that the first round meets unchecked blocks. */
static apr_status_t time_pack(apr_pool_t *pool, const char *path, lt_error *error)
{
    const lt_store *pack;
    const lt_store *source;
    LT_TRY(lt_pack_open(&pack, pool, path, error));
    LT_TRY(lt_pack_open(&source, pool, path, error));
    lt_term *wanted = apr_palloc(pool, LOOKUPS * sizeof *wanted);
    double times[ROUNDS];
    for (size_t round = 0; round < ROUNDS; round++) {
        for (size_t i = 0; i < LOOKUPS; i++) {
            lt_id id = (round * LOOKUPS + i) * 2654435761U % pack->last_id + 1;
            if (!lt_store_term(source, id, &wanted[i]))
                return LT_FAIL(error, "the pack is damaged");
            wanted[i].text = lt_str_copy(pool, wanted[i].text);
        }
        double start = cpu_time();
        for (size_t i = 0; i < LOOKUPS; i++)
            if (wanted[i].kind != LT_BLANK && !look_up(pack, &wanted[i]))
                return LT_FAIL(error, "a term was not found");
        times[round] = (cpu_time() - start) / LOOKUPS;
    }
    double first = times[0];
    printf("%.0f %.0f\n", median(times), first);
    return APR_SUCCESS;
}

static apr_status_t measure(apr_pool_t *pool, const char *what, const char *path, lt_error *error)
{
    if (strcmp(what, "pack") == 0)
        return time_pack(pool, path, error);
    const lt_stats *stats;
    LT_TRY(lt_stats_load(&stats, pool, path, error));
    return strcmp(what, "lookup") == 0
               ? time_lookups(pool, stats, error)
               : time_queries(pool, stats, strcmp(what, "rasqal") == 0, error);
}

int main(int count, char **words)
{
    apr_pool_t *pool;
    lt_error error = {"usage: speed assess|rasqal|lookup STATS, or speed pack PACK"};
    apr_initialize();
    apr_pool_create(&pool, NULL);
    bool failed = count != 3 || measure(pool, words[1], words[2], &error) != APR_SUCCESS;
    if (failed)
        fputs(error.message, stderr);
    apr_terminate();
    return failed;
}
