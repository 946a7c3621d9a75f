/* For each JSON string on standard input, a query in the dialect that is the argument: prints it,
 * reads that back, rewrites it, and says what rasqal makes of each text. */
#include <signal.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

#include <rasqal.h>

#include "cost/assess.h"
#include "endpoint/dialect.h"
#include "io/input.h"
#include "io/json.h"
#include "plan/rewrite.h"
#include "sparql/print.h"
#include "support/same_tree.h"

static rasqal_world *world;

static void ignore(void *data __attribute__((unused)),
                   raptor_log_message *message __attribute__((unused)))
{
}

/* In a process of its own, because rasqal's parser can crash and leaks on errors. */
static bool rasqal_accepts(lt_str text)
{
    int status = 1;
    pid_t child = fork();
    if (child == 0) {
        raptor_uri *base = raptor_new_uri(rasqal_world_get_raptor(world),
                                          (const unsigned char *)"http://example.org/");
        signal(SIGSEGV, _exit);
        _exit(rasqal_query_prepare(rasqal_new_query(world, "sparql11-query", NULL),
                                   (const unsigned char *)text.ptr, base) != 0);
    }
    waitpid(child, &status, 0);
    return status == 0;
}

static void report_text(json_t *report, const char *name, apr_pool_t *pool, lt_str text)
{
    json_object_set_new(report, name,
                        json_pack("{s:o, s:b}", "text", lt_json_string(pool, text), "rasqal",
                                  rasqal_accepts(text)));
}

static void examine(json_t *report, apr_pool_t *pool, lt_str text, lt_grammar grammar)
{
    lt_assessment first, again;
    lt_assessor assessor = {.parse.grammar = grammar, .model = lt_model_default()};
    lt_assess(&first, pool, text, &assessor);
    if (!first.plan || first.plan->query->select.lax)
        return;
    lt_buf printed = lt_buf_make(pool, LT_NO_LIMIT);
    lt_print_query(&(lt_printer){.out = &printed}, first.plan->query);
    assessor.parse.grammar = LT_STRICT;
    lt_assess(&again, pool, lt_buf_str(&printed), &assessor);
    json_object_set_new(
        report, "same",
        json_boolean(again.plan && same_tree(pool, first.plan->query, again.plan->query)));
    report_text(report, "printed", pool, lt_buf_str(&printed));

    lt_str rewritten;
    if (lt_plan_rewrite(first.plan, pool, &rewritten, &again.error) != LT_REASON_NONE)
        return;
    report_text(report, "rewritten", pool, rewritten);
    assessor.plan.services = true;
    lt_assess(&again, pool, rewritten, &assessor);
    json_object_set_new(
        report, "runnable",
        json_boolean(again.status == LT_ANSWERABLE && !again.plan->rewrite_obstacle));
}

int main(int count, char **words)
{
    apr_pool_t *root, *pool;
    const lt_dialect *dialect = count == 2 ? lt_dialect_find(words[1]) : NULL;
    lt_input *input;
    lt_error error;
    apr_initialize();
    apr_pool_create(&root, NULL);
    apr_pool_create(&pool, root);
    if (!dialect || lt_input_open(&input, root, "-", &error) != APR_SUCCESS)
        return 2;
    world = rasqal_new_world();
    rasqal_world_open(world);
    rasqal_world_set_log_handler(world, NULL, ignore);
    for (lt_str line; lt_input_line(input, 1 << 24, &line, &error) == APR_SUCCESS;
         apr_pool_clear(pool)) {
        json_t *report = lt_json_own(pool, json_object());
        examine(report, pool,
                lt_json_text(lt_json_own(
                    pool, json_loads(line.ptr, JSON_DECODE_ANY | JSON_ALLOW_NUL, NULL))),
                dialect->grammar);
        fputs(lt_json_write(pool, report).ptr, stdout);
    }
    rasqal_free_world(world);
    apr_terminate();
    return 0;
}
