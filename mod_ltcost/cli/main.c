/* Finds the subcommand, reads its options and runs it. */
#include <stdio.h>
#include <stdlib.h>

#include <apr_general.h>

#include "base/version.h"
#include "cli/cli.h"
#include "pack/pack.h"

static const lt_command *const commands[] = {
    &lt_estimate_command,  &lt_rewrite_command,  &lt_traverse_command,    &lt_pack_command,
    &lt_check_command,     &lt_publish_command,  &lt_stats_build_command, &lt_stats_show_command,
    &lt_calibrate_command, &lt_evaluate_command, &lt_replay_command};

/* Lists the commands whose names start with `stem`. */
static void print_overview(FILE *to, const char *stem)
{
    fputs("Usage: ltcost COMMAND [OPTION]... [FILE]...\n"
          "Estimates what SPARQL queries cost by link traversal, and makes the files that "
          "mod_ltcost uses.\n\nCommands:\n",
          to);
    for (size_t i = 0; i < LT_COUNT(commands); i++)
        if (strncmp(commands[i]->name, stem, strlen(stem)) == 0)
            fprintf(to, "  %-13s %s\n", commands[i]->name, commands[i]->summary);
    fputs("\n'ltcost help COMMAND' shows a command's options, defaults and an example.\n"
          "Exit status: 0 done, 1 bad input or failure, 2 bad usage.\n"
          "\"The paper\" is Sklavos, Tzitzikas and Fafalios, Estimating the Cost of Executing\n"
          "Link Traversal based SPARQL Queries.\n",
          to);
}

static void print_help(const lt_command *command, apr_pool_t *pool)
{
    printf("Usage: ltcost %s [OPTION]...%s%s\n%s\n\nOptions:\n", command->name,
           *command->operands ? " " : "", command->operands, command->description);
    for (const lt_option *const *table = command->options; *table; table++)
        for (const lt_option *option = *table; option->name; option++)
            printf("  %-27s %s\n",
                   apr_pstrcat(
                       pool, option->letter ? apr_psprintf(pool, "-%c, ", option->letter) : "",
                       "--", option->name, option->argument ? " " : NULL, option->argument, NULL),
                   option->help);
    printf("  %-27s %s\n", "-h, --help", "show this help");
    printf("\nExample:\n  ltcost %s %s\n", command->name, command->example);
}

static const lt_option *find_option(const lt_command *command, lt_str word)
{
    for (const lt_option *const *table = command->options; *table; table++)
        for (const lt_option *option = *table; option->name; option++)
            if (word.ptr[1] == '-' ? lt_str_is(lt_str_after(word, 2), option->name)
                                   : word.len == 2 && word.ptr[1] == option->letter)
                return option;
    return NULL;
}

/* The last value counts, so that a wrapper's default can be overridden. */
static void add_option(lt_call *call, const lt_option *option, const char *value)
{
    const char *earlier = lt_call_text(call, option->name);
    if (earlier && strcmp(earlier, value) != 0 && !strstr(option->help, "repeat"))
        lt_call_note("--%s takes one value: '%s' replaces '%s'", option->name, value, earlier);
    apr_table_addn(call->options, option->name, value);
}

static apr_status_t read_words(const lt_command *command, const char *const *words, lt_call *call,
                               lt_error *error)
{
    for (bool options = true; *words; words++) {
        const char *word = *words, *equals = strchr(word, '=');
        if (!options || word[0] != '-' || !word[1]) {
            if (call->operand_count == command->most_operands)
                return LT_USAGE(error, "unexpected argument '%s'", word);
            call->operands[call->operand_count++] = word;
            continue;
        }
        if (strcmp(word, "--") == 0) {
            options = false;
            continue;
        }
        const lt_option *option =
            find_option(command, equals ? lt_str_between(word, equals) : lt_str_of(word));
        if (!option)
            return LT_USAGE(error, "unknown option '%s'", word);
        if (option->argument ? !equals && !words[1] : equals != NULL)
            return LT_USAGE(error, "--%s %s", option->name,
                            equals ? "takes no value" : "needs a value");
        const char *value = equals ? equals + 1 : "";
        if (option->argument && !equals)
            value = *++words;
        add_option(call, option, value);
    }
    return APR_SUCCESS;
}

static bool asks_for_help(const char *const *words)
{
    for (; *words && strcmp(*words, "--") != 0; words++)
        if (strcmp(*words, "--help") == 0 || strcmp(*words, "-h") == 0)
            return true;
    return false;
}

static int run(const lt_command *command, const char *const *words, int count, apr_pool_t *pool)
{
    if (asks_for_help(words)) {
        print_help(command, pool);
        return 0;
    }
    lt_error error;
    lt_call call = {pool, apr_table_make(pool, 8), LT_NEW_ARRAY(pool, const char *, count), 0};
    apr_status_t status = read_words(command, words, &call, &error);
    if (status == APR_SUCCESS)
        status = command->run(&call, &error);
    if ((fflush(stdout) != 0 || ferror(stdout)) && status == APR_SUCCESS)
        status = LT_FAIL_SYSTEM(&error, errno, "write", "standard output");
    if (status == APR_SUCCESS)
        return 0;
    lt_call_note("%s", error.message);
    if (status != APR_BADARG)
        return 1;
    fprintf(stderr, "Try 'ltcost %s --help'.\n", command->name);
    return 2;
}

static int dispatch(int count, const char *const *words, apr_pool_t *pool)
{
    /* "help stats build" is "stats build --help". */
    if (count > 2 && strcmp(words[1], "help") == 0 && strcmp(words[2], "help") != 0) {
        const char **asked = LT_NEW_ARRAY(pool, const char *, count + 1);
        memcpy(asked, words + 1, sizeof *words * (size_t)(count - 1));
        asked[count - 1] = "--help";
        words = asked;
    }
    const char *first = count > 1 ? words[1] : "", *stem = "";
    const char *both = count > 2 ? apr_pstrcat(pool, first, " ", words[2], NULL) : first;
    for (size_t i = 0; i < LT_COUNT(commands); i++) {
        const char *name = commands[i]->name;
        if (strcmp(name, first) == 0 || strcmp(name, both) == 0)
            return run(commands[i], words + (strcmp(name, first) == 0 ? 2 : 3), count, pool);
        if (lt_str_starts(lt_str_of(name), lt_str_of(first)) && name[strlen(first)] == ' ')
            stem = first;
    }
    if (strcmp(first, "--version") == 0) {
        puts("ltcost " LT_VERSION);
        return 0;
    }
    if (strcmp(first, "help") == 0 ||
        (count > 1 && asks_for_help(words + 1) && (*stem || *first == '-'))) {
        print_overview(stdout, stem);
        return 0;
    }
    if (*first)
        lt_call_note("unknown command '%s'", *stem ? both : first);
    print_overview(stderr, stem);
    return 2;
}

static int out_of_memory(int status LT_UNUSED)
{
    lt_call_note("out of memory");
    exit(1);
}

int main(int count, const char *const *words)
{
    apr_pool_t *pool;
    if (apr_initialize() != APR_SUCCESS ||
        apr_pool_create_ex(&pool, NULL, out_of_memory, NULL) != APR_SUCCESS)
        return 1;
    /* Large blocks go back to the system when their pool ends. */
    apr_allocator_max_free_set(apr_pool_allocator_get(pool), (apr_size_t)4 << 20);
    lt_pack_guard(pool);
    int status = dispatch(count, words, pool);
    apr_terminate();
    return status;
}
