/* Packs against a plain model of the graph, and against damage. */
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "pack/format.h"
#include "stats/build.h"
#include "stats/of_pack.h"
#include "support/unit.h"

/* The sorters are so small that they spill many runs. */
enum { NODES = 300, PREDICATES = 7, TERMS = 900, TRIPLES = 5000, SORT_BYTES = 16 * 1024 };

static const char *path;
static lt_term terms[TERMS]; /* the predicates, the other IRIs, then the literals */
static bool holds[NODES][PREDICATES][TERMS];
static lt_str plain_statistics;

static apr_status_t remove_file(void *name)
{
    unlink(name);
    return APR_SUCCESS;
}

static lt_pack_builder *start(void)
{
    char *name = apr_pstrdup(test_pool, P_tmpdir "/ltcost-test.XXXXXX");
    assert_int_equal(close(mkstemp(name)), 0);
    apr_pool_cleanup_register(test_pool, name, remove_file, apr_pool_cleanup_null);
    path = name;
    return lt_pack_builder_make(test_pool,
                                &(lt_pack_recipe){.path = path,
                                                  .sort_bytes = SORT_BYTES,
                                                  .observer = lt_stats_observer(test_pool)});
}

static const lt_store *open_pack(void)
{
    const lt_store *pack;
    lt_error error;
    if (lt_pack_open(&pack, test_pool, path, &error) != APR_SUCCESS)
        fail_msg("%s", error.message);
    return pack;
}

static const lt_store *finish(lt_pack_builder *builder)
{
    lt_error error;
    assert_int_equal(lt_pack_builder_finish(builder, &(lt_pack_summary){0}, &error), APR_SUCCESS);
    return open_pack();
}

static lt_term iri(const char *text)
{
    return lt_term_iri(lt_str_of(text));
}

static void add(lt_pack_builder *builder, lt_term subject, lt_term object, unsigned dump)
{
    lt_error error;
    lt_term triple[3] = {subject, iri("urn:p"), object};
    assert_int_equal(lt_pack_builder_add(builder, triple, dump, &error), APR_SUCCESS);
}

/* Four literals share each text. */
static lt_term make_term(int number)
{
    if (number < NODES)
        return iri(number ? apr_psprintf(test_pool, "urn:n%d", number) : LT_RDF "type");
    lt_term term = {.kind = LT_LITERAL,
                    .text = lt_str_of(repeated("", "1", (number - NODES) / 4, ""))};
    term.language = lt_str_of(number % 4 == 1 ? "en" : NULL);
    term.datatype = lt_str_of(number % 4 == 2   ? LT_XSD "integer"
                              : number % 4 == 3 ? "urn:type"
                                                : NULL);
    return term;
}

static unsigned skewed(unsigned *seed, unsigned count)
{
    unsigned limit = 1 + (unsigned)rand_r(seed) % count;
    return (unsigned)rand_r(seed) % limit;
}

static const lt_store *random_pack(unsigned seed)
{
    lt_error error;
    lt_pack_builder *builder = start();
    lt_stats_builder *plain = lt_stats_builder_make(test_pool);
    memset(holds, 0, sizeof holds);
    for (int i = 0; i < TERMS; i++)
        terms[i] = make_term(i);
    for (int i = 0; i < TRIPLES; i++) {
        unsigned s = skewed(&seed, NODES);
        unsigned p = skewed(&seed, PREDICATES);
        unsigned o = skewed(&seed, p ? TERMS : 10);
        lt_term triple[3] = {terms[s], terms[p], terms[o]};
        holds[s][p][o] = true;
        assert_int_equal(lt_pack_builder_add(builder, triple, 0, &error), APR_SUCCESS);
        assert_int_equal(lt_stats_builder_add(plain, triple, 0, &error), APR_SUCCESS);
    }
    assert_int_equal(lt_stats_builder_finish(plain, 0, &plain_statistics, &error), APR_SUCCESS);
    return finish(builder);
}

static bool model_has(lt_direction direction, int near, int predicate, int far)
{
    int subject = direction == LT_OUTGOING ? near : far;
    return subject < NODES && holds[subject][predicate][direction == LT_OUTGOING ? far : near];
}

static uint64_t count_links(const lt_store *pack, lt_id near, lt_direction direction,
                            lt_id predicate)
{
    lt_cursor links = lt_cursor_open_links(pack, near, direction, predicate);
    return lt_cursor_count(&links);
}

static bool links_match(const lt_store *pack, const lt_id *ids, lt_direction direction, int near)
{
    uint64_t total = 0;
    for (int p = 0; p < PREDICATES; p++) {
        uint64_t degree = 0;
        for (int far = 0; far < TERMS; far++) {
            bool expected = model_has(direction, near, p, far);
            if (!expected && (!ids[near] || !ids[far] || (far + near) % 97))
                continue;
            lt_quad_pattern wanted = {.quad.ids[LT_PREDICATE] = ids[p]};
            wanted.quad.ids[lt_near_place(direction)] = ids[near];
            wanted.quad.ids[lt_far_place(direction)] = ids[far];
            if (!ids[near] || !ids[far] || !ids[p])
                return false;
            lt_cursor one = lt_cursor_open(pack, &wanted);
            lt_quad found = {0};
            if (lt_cursor_count(&one) != expected || lt_cursor_next(&one, &found) != expected ||
                (expected && memcmp(&found, &wanted.quad, sizeof found) != 0))
                return false;
            degree += expected;
        }
        if (count_links(pack, ids[near], direction, ids[p]) != degree)
            return false;
        total += degree;
    }
    lt_cursor all = lt_cursor_open_links(pack, ids[near], direction, LT_NO_ID);
    for (lt_quad link; lt_cursor_next(&all, &link);)
        total--;
    return total == 0;
}

static bool matches_model(const lt_store *pack)
{
    lt_id ids[TERMS];
    for (int i = 0; i < TERMS; i++)
        ids[i] = lt_store_find(pack, &terms[i]);
    for (int i = 0; i < TERMS; i++)
        if (!links_match(pack, ids, LT_OUTGOING, i) || !links_match(pack, ids, LT_INCOMING, i))
            return false;
    return true;
}

TEST(a_pack_holds_its_graph)
{
    for (unsigned seed = 1; seed <= 3; seed++) {
        const lt_store *pack = random_pack(seed);
        assert_true(matches_model(pack));
        assert_true(lt_store_is_sound(pack));
        assert_false(lt_pack_summary_of(pack)->has_gaps);
    }
}

TEST(its_statistics_are_those_of_the_dump)
{
    lt_stats ours;
    lt_stats plain;
    lt_error error;
    const lt_pack_summary *summary = lt_pack_summary_of(random_pack(4));
    assert_int_equal(lt_stats_open(&ours, summary->statistics, &error), APR_SUCCESS);
    assert_int_equal(lt_stats_open(&plain, plain_statistics, &error), APR_SUCCESS);
    assert_int_equal(summary->triples, plain.summary.triples);
    assert_int_equal(ours.summary.triples, plain.summary.triples);
    assert_memory_equal(ours.summary.parameters, plain.summary.parameters,
                        sizeof ours.summary.parameters);
    assert_int_equal(ours.sections[LT_DEGREES].count, 0);
    assert_int_equal(ours.sections[LT_PAIRS].count, plain.sections[LT_PAIRS].count);
    assert_memory_equal(ours.sections[LT_PAIRS].records, plain.sections[LT_PAIRS].records,
                        plain.sections[LT_PAIRS].count * sizeof(lt_pair));
    for (int p = -1; p < PREDICATES; p++) {
        uint64_t key = lt_stats_key(p < 0 ? LT_STR("") : terms[p].text);
        for (int direction = 0; direction < 2; direction++) {
            const lt_side *got = &lt_stats_predicate(&ours, key)->sides[direction];
            const lt_side *expected = &lt_stats_predicate(&plain, key)->sides[direction];
            assert_memory_equal(got, expected, offsetof(lt_side, rest));
            assert_float_equal(got->rest, expected->rest, 1e-3);
        }
    }
}

TEST(terms_are_one_or_alike_or_apart)
{
    lt_term upper = {.kind = LT_LITERAL, .text = LT_STR("a\0b"), .language = LT_STR("en-GB")};
    lt_term lower = {.kind = LT_LITERAL, .text = upper.text, .language = LT_STR("en-gb")};
    lt_term blank = {.kind = LT_BLANK, .text = LT_STR("b")};
    lt_term numbers[] = {lt_term_literal(LT_STR("042"), LT_STR(LT_XSD "int")),
                         lt_term_literal(LT_STR("42.0"), LT_STR(LT_XSD "decimal"))};
    lt_term asked = lt_term_literal(LT_STR("42"), LT_STR(LT_XSD "integer"));
    lt_pack_builder *builder = start();
    add(builder, blank, upper, 0);
    add(builder, blank, lower, 0);
    add(builder, blank, lower, 1);
    add(builder, blank, numbers[0], 1);
    add(builder, blank, numbers[1], 1);
    const lt_store *pack = finish(builder);
    assert_int_equal(lt_pack_summary_of(pack)->triples, 4);
    assert_int_equal(lt_pack_summary_of(pack)->terms, 6);

    lt_term found;
    assert_true(lt_store_term(pack, lt_store_find(pack, &lower), &found));
    assert_text(found.language, "en-GB");
    lt_cursor subjects =
        lt_cursor_open_links(pack, lt_store_find(pack, &upper), LT_INCOMING, LT_NO_ID);
    lt_quad link;
    assert_int_equal(lt_cursor_count(&subjects), 2);
    assert_true(lt_cursor_sample(&subjects, 1, &link));
    assert_true(lt_store_term(pack, link.ids[LT_SUBJECT], &found));
    assert_true(found.kind == LT_BLANK && !found.text.len);
    assert_int_equal(lt_store_find(pack, &blank), LT_NO_ID);

    lt_id_range alike = lt_store_find_alike(pack, &asked);
    assert_int_equal(lt_store_find(pack, &asked), LT_NO_ID);
    for (size_t i = 0; i < LT_COUNT(numbers); i++)
        assert_true(lt_store_find(pack, &numbers[i]) - alike.first < alike.count);
    assert_false(lt_store_is_alone(pack, lt_store_find(pack, &numbers[0])));
    assert_false(lt_store_is_alone(pack, lt_store_find(pack, &numbers[1])));
    assert_true(lt_store_is_alone(pack, lt_store_find(pack, &lower)));
}

TEST(skipped_lines_mark_what_they_touch)
{
    const lt_term probes[] = {
        iri("urn:absent"), iri("urn:s"), {.kind = LT_LITERAL}, {.kind = LT_BLANK}};
    const struct {
        lt_touch_kind kind;
        const lt_term *term;
        const char *marked; /* for each probe */
    } cases[] = {{LT_TOUCH_TERM, &probes[0], "x---"},
                 {LT_TOUCH_TERM, &probes[3], "---x"},
                 {LT_TOUCH_ANY_LITERAL, NULL, "--x-"},
                 {LT_TOUCH_ANY_TERM, NULL, "xxxx"}};
    for (size_t i = 0; i < LT_COUNT(cases); i++) {
        lt_error error;
        lt_pack_builder *builder = start();
        add(builder, probes[1], probes[2], 0);
        assert_int_equal(lt_pack_builder_touch(builder, cases[i].kind, cases[i].term, &error),
                         APR_SUCCESS);
        const lt_store *pack = finish(builder);
        assert_true(lt_pack_summary_of(pack)->has_gaps);
        for (size_t j = 0; j < LT_COUNT(probes); j++)
            assert_int_equal(lt_store_is_incomplete(pack, &probes[j]), cases[i].marked[j] == 'x');
    }
}

static void flip_bit(off_t at)
{
    char byte;
    int file = open(path, O_RDWR);
    assert_int_equal(pread(file, &byte, 1, at), 1);
    byte ^= 1;
    assert_int_equal(pwrite(file, &byte, 1, at), 1);
    close(file);
}

TEST(damage_in_any_block_is_noticed)
{
    struct stat info;
    int noticed_late = 0;
    random_pack(5);
    assert_int_equal(stat(path, &info), 0);
    for (off_t at = info.st_size - 1; at >= 0; at -= LT_PACK_BLOCK - 1) {
        const lt_store *pack;
        lt_error error;
        flip_bit(at);
        if (lt_pack_open(&pack, test_pool, path, &error) == APR_SUCCESS) {
            assert_true(lt_store_is_sound(pack));
            assert_false(matches_model(pack));
            assert_false(lt_store_is_sound(pack));
            noticed_late++;
        }
        else
            assert_contains(error.message, "is damaged");
        flip_bit(at);
    }
    assert_true(noticed_late > 10);
}

TEST(a_change_in_place_is_noticed_and_a_replacement_is_harmless)
{
    const lt_store *pack = random_pack(6);
    const struct timespec long_ago[2] = {{.tv_sec = 1}, {.tv_sec = 1}};
    assert_int_equal(utimensat(AT_FDCWD, path, long_ago, 0), 0);
    assert_false(lt_store_is_sound(pack));
    pack = open_pack();
    assert_true(matches_model(pack));
    flip_bit(LT_PACK_BLOCK);
    assert_false(lt_store_is_sound(pack));

    pack = random_pack(6);
    const char *old = path;
    start();
    assert_int_equal(rename(path, old), 0);
    assert_true(matches_model(pack) && lt_store_is_sound(pack));
}

/* File times move in ticks of some milliseconds. */
static void wait_for_tick(void)
{
    usleep(20 * 1000);
}

TEST(a_change_that_keeps_size_and_time_is_noticed_and_chmod_is_harmless)
{
    struct stat before;
    const lt_store *pack = random_pack(6);
    assert_true(matches_model(pack));
    assert_int_equal(stat(path, &before), 0);
    wait_for_tick();
    assert_int_equal(chmod(path, 0640), 0);
    assert_true(lt_store_is_sound(pack));
    assert_false(lt_store_damage_is_news(pack));

    wait_for_tick();
    flip_bit(LT_PACK_BLOCK);
    const struct timespec times[2] = {before.st_atim, before.st_mtim};
    assert_int_equal(utimensat(AT_FDCWD, path, times, 0), 0);
    assert_false(lt_store_is_sound(pack));
    assert_true(lt_store_damage_is_news(pack));
    assert_false(lt_store_damage_is_news(pack));
}

/* Does what cp does, over and over. */
static pid_t start_copying_over(void)
{
    static char bytes[1 << 20];
    int file = open(path, O_RDWR);
    ssize_t size = read(file, bytes, sizeof bytes);
    assert_in_range(size, 1, sizeof bytes - 1);
    pid_t test = getpid(), copier = fork();
    while (copier == 0)
        if (getppid() != test || ftruncate(file, 0) != 0 ||
            pwrite(file, bytes, (size_t)size, 0) != size || usleep(20))
            _exit(1);
    close(file);
    return copier;
}

TEST(opening_a_pack_that_is_being_copied_over_does_not_kill)
{
    random_pack(8);
    pid_t copier = start_copying_over();
    int opened = 0, interrupted = 0;
    for (int i = 0; i < 20000 && (!opened || interrupted < 50); i++) {
        const lt_store *pack;
        lt_error error;
        apr_pool_t *pool;
        apr_pool_create(&pool, test_pool);
        if (lt_pack_open(&pack, pool, path, &error) == APR_SUCCESS)
            opened++;
        else
            interrupted += strstr(error.message, "damaged") || strstr(error.message, "written to");
        apr_pool_destroy(pool);
    }
    kill(copier, SIGKILL);
    int status;
    assert_int_equal(waitpid(copier, &status, 0), copier);
    assert_true(WIFSIGNALED(status));
}

/* cmocka has a handler of its own, so this happens in a child. */
TEST(truncation_does_not_kill_and_other_bus_errors_do)
{
    const lt_store *pack = random_pack(7);
    assert_true(matches_model(pack));
    assert_int_equal(truncate(path, 0), 0);
    int survived[2];
    assert_int_equal(pipe(survived), 0);
    pid_t child = fork();
    if (child == 0) {
        setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
        signal(SIGBUS, SIG_DFL);
        lt_pack_guard(test_pool);
        if (matches_model(pack) || write(survived[1], "", 1) != 1)
            _exit(1);
        const volatile char *other = mmap(NULL, 1, PROT_READ, MAP_SHARED, open(path, O_RDONLY), 0);
        _exit(*other);
    }
    int status;
    close(survived[1]);
    assert_int_equal(read(survived[0], &(char){0}, 1), 1);
    close(survived[0]);
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_true(WIFSIGNALED(status) && WTERMSIG(status) == SIGBUS);
    assert_false(lt_store_is_sound(pack));
}

TEST(numbers_widen_past_32_bits)
{
    uint64_t many = (uint64_t)1 << 32;
    lt_pack_layout layout =
        lt_pack_lay_out(&(lt_pack_counts){.terms = many - 1, .triples = many, .predicates = 256});
    assert_int_equal(layout.far.width, 4);
    assert_int_equal(layout.links[LT_INCOMING].width, 5);
    assert_int_equal(layout.starts[LT_PACK_ROWS], LT_PACK_BLOCK + 2 * many * 6);
    assert_int_equal(lt_pack_field_of("...\1\0\0\0\2\xff\xff\xff", layout.links[LT_OUTGOING]),
                     2 * many + 1);
}

RUN_CASES(CASE(a_pack_holds_its_graph), CASE(its_statistics_are_those_of_the_dump),
          CASE(terms_are_one_or_alike_or_apart), CASE(skipped_lines_mark_what_they_touch),
          CASE(damage_in_any_block_is_noticed),
          CASE(a_change_in_place_is_noticed_and_a_replacement_is_harmless),
          CASE(a_change_that_keeps_size_and_time_is_noticed_and_chmod_is_harmless),
          CASE(opening_a_pack_that_is_being_copied_over_does_not_kill),
          CASE(truncation_does_not_kill_and_other_bus_errors_do), CASE(numbers_widen_past_32_bits))
