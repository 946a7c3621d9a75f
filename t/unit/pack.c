/* Packs against a plain model of the quads, and against damage. */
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

/* Graph 0 has no name, and each other is named by the term of its number. */
enum { GRAPHS = 12, ALL_GRAPHS = (1 << GRAPHS) - 1 };

static const char *path;
static lt_term terms[TERMS]; /* the predicates, the other IRIs, then the literals */
static lt_id ids[TERMS];
static uint16_t holds[NODES][PREDICATES][TERMS]; /* a bit for each graph */
static lt_str plain_statistics;

static apr_status_t remove_file(void *name)
{
    unlink(name);
    return APR_SUCCESS;
}

static lt_pack_recipe recipe_for_new_file(void)
{
    char *name = apr_pstrdup(test_pool, P_tmpdir "/ltcost-test.XXXXXX");
    assert_int_equal(close(mkstemp(name)), 0);
    apr_pool_cleanup_register(test_pool, name, remove_file, apr_pool_cleanup_null);
    path = name;
    return (lt_pack_recipe){
        .path = path, .sort_bytes = SORT_BYTES, .observer = lt_stats_observer(test_pool)};
}

static lt_pack_builder *start(void)
{
    lt_pack_recipe recipe = recipe_for_new_file();
    return lt_pack_builder_make(test_pool, &recipe);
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
    assert_int_equal(lt_pack_builder_add(builder, triple, NULL, dump, &error), APR_SUCCESS);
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

/* `graphs` has a bit for each that may be used. */
static const lt_store *random_pack_in(unsigned seed, unsigned graphs)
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
        do {
            unsigned g = skewed(&seed, GRAPHS);
            while (!(graphs >> g & 1))
                g = (g + 1) % GRAPHS;
            holds[s][p][o] |= 1 << g;
            assert_int_equal(lt_pack_builder_add(builder, triple, g ? &terms[g] : NULL, 0, &error),
                             APR_SUCCESS);
        } while (rand_r(&seed) % 4 == 0);
        assert_int_equal(lt_stats_builder_add(plain, triple, 0, &error), APR_SUCCESS);
    }
    assert_int_equal(lt_stats_builder_finish(plain, 0, &plain_statistics, &error), APR_SUCCESS);
    return finish(builder);
}

static const lt_store *random_pack(unsigned seed)
{
    return random_pack_in(seed, ALL_GRAPHS);
}

/* A quad or a pattern, as numbers in the model. */
enum { ANY = -1 };

typedef struct {
    int s, p, o, g;
} numbers;

static int number_of_id[TERMS + 1];

static bool fits(int wanted, int number)
{
    return wanted == ANY || wanted == number;
}

static uint64_t count_in_model(numbers wanted)
{
    uint64_t count = 0;
    unsigned graphs = wanted.g == ANY ? ALL_GRAPHS : 1U << wanted.g;
    for (int s = LT_MAX(wanted.s, 0); s < NODES && fits(wanted.s, s); s++)
        for (int p = LT_MAX(wanted.p, 0); p < PREDICATES && fits(wanted.p, p); p++)
            for (int o = LT_MAX(wanted.o, 0); o < TERMS && fits(wanted.o, o); o++)
                if (holds[s][p][o])
                    count += (uint64_t)__builtin_popcount(holds[s][p][o] & graphs);
    return count;
}

static bool is_in_model(const lt_quad *quad, numbers wanted)
{
    const lt_id *id = quad->ids;
    numbers n = {number_of_id[id[LT_SUBJECT]], number_of_id[id[LT_PREDICATE]],
                 number_of_id[id[LT_OBJECT]], number_of_id[id[LT_IN_GRAPH]]};
    return fits(wanted.s, n.s) && fits(wanted.p, n.p) && fits(wanted.o, n.o) &&
           fits(wanted.g, n.g) && count_in_model(n) == 1;
}

/* Each index is in the order of predicate, subject, object and graph, so no quad comes twice. */
static bool is_before(const lt_quad *a, const lt_quad *b)
{
    static const int order[] = {LT_PREDICATE, LT_SUBJECT, LT_OBJECT, LT_IN_GRAPH};
    for (size_t i = 0; i < LT_COUNT(order); i++)
        if (a->ids[order[i]] != b->ids[order[i]])
            return a->ids[order[i]] < b->ids[order[i]];
    return false;
}

static bool cursor_matches(const lt_store *pack, numbers wanted)
{
    const int places[LT_QUAD_PLACES] = {wanted.s, wanted.p, wanted.o, wanted.g};
    uint64_t left = count_in_model(wanted);
    lt_quad_pattern pattern = {0};
    for (int i = 0; i < LT_QUAD_PLACES; i++) {
        pattern.quad.ids[i] = places[i] == ANY ? LT_NO_ID : ids[places[i]];
        if (places[i] != ANY && !pattern.quad.ids[i])
            return left == 0;
    }
    lt_cursor cursor = lt_cursor_open(pack, &pattern);
    bool is_exact = wanted.g == ANY && (wanted.s == ANY || wanted.o == ANY || wanted.p != ANY);
    if (is_exact ? lt_cursor_count(&cursor) != left : lt_cursor_count(&cursor) < left)
        return false;
    lt_quad last = {0};
    lt_quad sample = {0};
    if (is_exact && left && !lt_cursor_sample(&cursor, left - 1, &sample))
        return false;
    for (lt_quad batch[5]; lt_cursor_count(&cursor);)
        for (size_t i = 0, count = lt_cursor_read(&cursor, batch, LT_COUNT(batch)); i < count;
             i++, left--) {
            if (!is_in_model(&batch[i], wanted) || !is_before(&last, &batch[i]))
                return false;
            last = batch[i];
        }
    return left == 0 && (!is_exact || memcmp(&sample, &last, sizeof last) == 0);
}

/* Tries the patterns with these ends: with each predicate or none, and with a graph or none. */
static bool ends_match(const lt_store *pack, int s, int o, int g)
{
    for (int p = ANY; p < PREDICATES; p++)
        if (!cursor_matches(pack, (numbers){s, p, o, ANY}) ||
            !cursor_matches(pack, (numbers){s, p, o, g}))
            return false;
    return true;
}

static bool list_matches(const lt_store *pack, lt_list list)
{
    uint64_t length = 0;
    for (int i = list == LT_GRAPHS; i < (list == LT_GRAPHS ? GRAPHS : TERMS); i++) {
        uint64_t quads = count_in_model(list == LT_GRAPHS    ? (numbers){ANY, ANY, ANY, i}
                                        : list == LT_CLASSES ? (numbers){ANY, 0, i, ANY}
                                                             : (numbers){ANY, i, ANY, ANY});
        if (lt_store_find_listed(pack, list, ids[i]).quads != quads)
            return false;
        length += quads > 0;
    }
    return pack->list_lengths[list] == length;
}

static bool matches_model(const lt_store *pack)
{
    memset(number_of_id, 0, sizeof number_of_id);
    for (int i = 0; i < TERMS; i++) {
        ids[i] = lt_store_find(pack, &terms[i]);
        number_of_id[ids[i]] = ids[i] ? i : 0;
    }
    for (int i = 0; i < TERMS; i++) {
        int g = 1 + i % GRAPHS; /* the last is a term, and no graph */
        if (!ends_match(pack, i, ANY, g) || !ends_match(pack, ANY, i, g) ||
            !ends_match(pack, i % 20, i / 20, g) || (i < GRAPHS && !ends_match(pack, ANY, ANY, g)))
            return false;
    }
    return list_matches(pack, LT_GRAPHS) && list_matches(pack, LT_PREDICATES_USED) &&
           list_matches(pack, LT_CLASSES);
}

TEST(a_pack_holds_its_quads)
{
    const unsigned choices[] = {1, 1 << 3, 1 | 1 << 3, ALL_GRAPHS - 1, ALL_GRAPHS};
    for (unsigned i = 0; i < LT_COUNT(choices); i++) {
        const lt_store *pack = random_pack_in(i + 1, choices[i]);
        const lt_pack_summary *summary = lt_pack_summary_of(pack);
        assert_true(matches_model(pack));
        assert_true(lt_store_is_sound(pack));
        assert_false(summary->has_gaps);
        assert_int_equal(summary->quads, count_in_model((numbers){ANY, ANY, ANY, ANY}));
        assert_int_equal(summary->graphs, __builtin_popcount(choices[i] >> 1));
        assert_int_equal(pack->unnamed_quads, count_in_model((numbers){ANY, ANY, ANY, 0}));
    }
}

TEST(twins_are_marked_on_their_predicate_and_graph)
{
    const lt_term five = lt_term_literal(LT_STR("5"), LT_STR(LT_XSD "integer"));
    const lt_term also_five = lt_term_literal(LT_STR("5.0"), LT_STR(LT_XSD "decimal"));
    const lt_term six = lt_term_literal(LT_STR("6"), LT_STR(LT_XSD "integer"));
    const lt_term plain = {.kind = LT_LITERAL, .text = LT_STR("a")};
    const lt_term tagged = {.kind = LT_LITERAL, .text = LT_STR("a"), .language = LT_STR("en")};
    const lt_term s = iri("urn:s"), t = iri("urn:t"), p = iri("urn:p"), q = iri("urn:q");
    const lt_term type = iri(LT_RDF "type"), g = iri("urn:g"), h = iri("urn:h");
    const lt_term quads[][LT_QUAD_PLACES] = {
        {s, p, five, g},    {s, p, five, h},         {s, p, six, g},       {t, p, also_five, g},
        {s, p, plain, g},   {s, p, tagged, g},       {s, q, also_five, h}, {s, q, five, h},
        {s, type, five, h}, {s, type, also_five, h}, {s, type, t, g}};
    lt_error error;
    lt_pack_builder *builder = start();
    for (size_t i = 0; i < LT_COUNT(quads); i++)
        assert_int_equal(lt_pack_builder_add(builder, quads[i], &quads[i][LT_IN_GRAPH], 0, &error),
                         APR_SUCCESS);
    const lt_store *pack = finish(builder);
    const struct {
        const lt_term *term;
        lt_list list;
        bool has_twins;
    } cases[] = {{&p, LT_PREDICATES_USED, false}, {&q, LT_PREDICATES_USED, true},
                 {&g, LT_GRAPHS, false},          {&h, LT_GRAPHS, true},
                 {&t, LT_CLASSES, false},         {&five, LT_CLASSES, true}};
    for (size_t i = 0; i < LT_COUNT(cases); i++) {
        lt_listed entry =
            lt_store_find_listed(pack, cases[i].list, lt_store_find(pack, cases[i].term));
        assert_true(entry.id && entry.has_twins == cases[i].has_twins);
    }
}

TEST(a_pack_knows_how_much_of_the_store_it_has)
{
    for (lt_graph_coverage wanted = LT_GRAPHS_CHOSEN; wanted <= LT_GRAPHS_ALL; wanted++) {
        lt_pack_recipe recipe = recipe_for_new_file();
        recipe.is_whole_store = wanted != LT_GRAPHS_OF_DUMPS;
        lt_pack_builder *builder = lt_pack_builder_make(test_pool, &recipe);
        if (wanted == LT_GRAPHS_CHOSEN)
            lt_pack_builder_leave_out(builder);
        assert_int_equal(finish(builder)->coverage, wanted);
    }
}

/* The checksums of the other blocks do not depend on the table of contents. */
static void write_header(lt_pack_header header)
{
    int file = open(path, O_WRONLY);
    header.checksum = lt_pack_header_checksum(&header);
    assert_int_equal(write(file, &header, sizeof header), sizeof header);
    close(file);
}

TEST(parts_are_found_by_id_and_others_are_passed_over)
{
    lt_pack_header header;
    random_pack(9);
    int file = open(path, O_RDONLY);
    assert_int_equal(read(file, &header, sizeof header), sizeof header);
    close(file);
    header.contents[header.part_count++] = header.contents[0];
    header.contents[0] = (lt_pack_place){"later", LT_PACK_BLOCK, 10};
    write_header(header);
    assert_true(matches_model(open_pack()));

    const lt_store *pack;
    lt_error error;
    header.part_count--;
    write_header(header);
    assert_int_not_equal(lt_pack_open(&pack, test_pool, path, &error), APR_SUCCESS);
    assert_contains(error.message, "damaged in its header");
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
    lt_term values[] = {lt_term_literal(LT_STR("042"), LT_STR(LT_XSD "int")),
                        lt_term_literal(LT_STR("42.0"), LT_STR(LT_XSD "decimal"))};
    lt_term asked = lt_term_literal(LT_STR("42"), LT_STR(LT_XSD "integer"));
    lt_pack_builder *builder = start();
    add(builder, blank, upper, 0);
    add(builder, blank, lower, 0);
    add(builder, blank, lower, 1);
    add(builder, blank, values[0], 1);
    add(builder, blank, values[1], 1);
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
    for (size_t i = 0; i < LT_COUNT(values); i++)
        assert_true(lt_store_find(pack, &values[i]) - alike.first < alike.count);
    assert_false(lt_store_is_alone(pack, lt_store_find(pack, &values[0])));
    assert_false(lt_store_is_alone(pack, lt_store_find(pack, &values[1])));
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

TEST(numbers_widen_past_32_bits_and_one_graph_takes_no_room)
{
    uint64_t many = (uint64_t)1 << 32;
    lt_pack_header header = {
        .version = LT_PACK_VERSION,
        .counts = {.terms = many - 1, .quads = many, .predicates = 256, .graphs = 1}};
    lt_pack_layout layout = lt_pack_lay_out(&header);
    assert_int_equal(layout.far.width, 4);
    assert_int_equal(layout.links[LT_INCOMING].width, 5);
    assert_int_equal(layout.starts[LT_PACK_ROWS], LT_PACK_BLOCK + 2 * many * 6);
    assert_int_equal(lt_pack_field_of("...\1\0\0\0\2\xff\xff\xff", layout.links[LT_OUTGOING]),
                     2 * many + 1);
    header.counts.unnamed_quads = 1;
    assert_int_equal(lt_pack_lay_out(&header).link_size, 7);
}

RUN_CASES(CASE(a_pack_holds_its_quads), CASE(twins_are_marked_on_their_predicate_and_graph),
          CASE(a_pack_knows_how_much_of_the_store_it_has),
          CASE(parts_are_found_by_id_and_others_are_passed_over),
          CASE(its_statistics_are_those_of_the_dump), CASE(terms_are_one_or_alike_or_apart),
          CASE(skipped_lines_mark_what_they_touch), CASE(damage_in_any_block_is_noticed),
          CASE(a_change_in_place_is_noticed_and_a_replacement_is_harmless),
          CASE(a_change_that_keeps_size_and_time_is_noticed_and_chmod_is_harmless),
          CASE(opening_a_pack_that_is_being_copied_over_does_not_kill),
          CASE(truncation_does_not_kill_and_other_bus_errors_do),
          CASE(numbers_widen_past_32_bits_and_one_graph_takes_no_room))
