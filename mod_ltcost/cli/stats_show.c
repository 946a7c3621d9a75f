#include <stdio.h>

#include "base/escape.h"
#include "cli/cli.h"
#include "cost/estimate.h"
#include "stats/csv.h"
#include "stats/load.h"
#include "pack/pack.h"

enum { LISTED_PREDICATES = 50, LISTED_GRAPHS = 20 };

static const lt_option options[] = {
    {"pack", "FILE", "show the statistics of a pack, in place of a file of them", 0},
    {"predicate", "IRI", "show one predicate", 0},
    {"iri", "IRI", "show the degrees of one IRI", 0},
    {"csv", NULL, "export the predicates' averages in the CSV of the paper's authors", 0},
    {0}};

static const char *const direction_names[] = {"outgoing", "incoming"};

static const char *figure(apr_pool_t *pool, double value)
{
    lt_buf text = lt_buf_make(pool, LT_NO_LIMIT);
    lt_buf_printf(
        &text, value == (double)(int64_t)LT_MAX(LT_MIN(value, 1e15), -1) ? "%.0f" : "%.4f", value);
    return value >= 0 ? lt_buf_str(&text).ptr : "unknown";
}

static const char *name_of(apr_pool_t *pool, const lt_stats *stats, const lt_predicate *predicate)
{
    lt_buf name = lt_buf_make(pool, LT_NO_LIMIT);
    lt_escape_iri(&name, lt_stats_name(stats, predicate));
    return predicate->id ? lt_buf_str(&name).ptr : "(any predicate)";
}

static void show_summary(apr_pool_t *pool, const lt_stats *stats)
{
    const lt_stats_summary *summary = &stats->summary;
    size_t count;
    const lt_predicate **predicates = lt_stats_list_predicates(stats, pool, &count);
    printf("format version       %d\nbytes in memory      %zu\ntriples              %s\npredicates "
           "          %zu\n",
           LT_STATS_VERSION, stats->bytes.len,
           figure(pool, summary->triples ? (double)summary->triples : LT_UNKNOWN), count);
    printf("degrees of IRIs      %zu%s\n", stats->sections[LT_DEGREES].count,
           summary->least_degree == 1
               ? apr_psprintf(pool, " (all, with up to %u neighbours each)", summary->sample_size)
           : stats->sections[LT_DEGREES].count
               ? apr_psprintf(pool, " (those of %u or more)", summary->least_degree)
               : "");
    printf("co-occurrences       %zu\nlessons learnt       %zu\n\n",
           stats->sections[LT_PAIRS].count, stats->sections[LT_CORRECTIONS].count);
    lt_model defaults = lt_model_default();
    for (lt_parameter i = 0; i < LT_PARAMETER_COUNT; i++) {
        bool known = summary->parameters[i] >= 0;
        printf("%-20s %s%s\n", lt_parameter_name(i),
               figure(pool, known ? summary->parameters[i] : lt_model_parameter(&defaults, i)),
               known ? "" : " (the paper's)");
    }
    printf("\n%15s %15s  predicate\n", "objects/subject", "subjects/object");
    for (size_t i = 0; i < LT_MIN(count, LISTED_PREDICATES); i++)
        printf("%15s %15s  %s\n", figure(pool, predicates[i]->sides[LT_OUTGOING].average),
               figure(pool, predicates[i]->sides[LT_INCOMING].average),
               name_of(pool, stats, predicates[i]));
    if (count > LISTED_PREDICATES)
        printf("and %zu more; --csv lists all\n", count - LISTED_PREDICATES);
}

static apr_status_t show_predicate(apr_pool_t *pool, const lt_stats *stats, lt_str iri,
                                   lt_error *error)
{
    static const struct {
        const char *labels[2];
        size_t offset;
    } rows[] = {{{"objects per subject", "subjects per object"}, offsetof(lt_side, average)},
                {{"distinct subjects", "distinct objects"}, offsetof(lt_side, nodes)},
                {{"subjects that are IRIs", "objects that are IRIs"}, offsetof(lt_side, iri_nodes)},
                {{"share of triples with an IRI object", "share of triples with an IRI subject"},
                 offsetof(lt_side, iri_share)}};
    const lt_predicate *predicate = lt_stats_predicate(stats, lt_stats_key(iri));
    if (!predicate)
        return LT_FAIL(error, "the statistics do not have the predicate %.*s", LT_STR_ARG(iri));
    puts(name_of(pool, stats, predicate));
    for (size_t i = 0; i < LT_COUNT(rows); i++)
        for (int direction = 0; direction < 2; direction++)
            printf(
                "%-37s %s\n", rows[i].labels[direction],
                figure(pool,
                       *(const double *)(const void *)((const char *)&predicate->sides[direction] +
                                                       rows[i].offset)));
    return APR_SUCCESS;
}

static apr_status_t show_iri(apr_pool_t *pool, const lt_stats *stats, lt_str iri, lt_error *error)
{
    size_t count, predicate_count;
    const lt_degree *degrees = lt_stats_degrees(stats, lt_stats_key(iri), &count);
    if (!count)
        return LT_FAIL(error, "the statistics have no degree for %.*s", LT_STR_ARG(iri));
    const lt_predicate **predicates = lt_stats_list_predicates(stats, pool, &predicate_count);
    printf("%-9s %10s %10s  predicate\n", "direction", "neighbours", "IRIs");
    for (const lt_degree *degree = degrees; degree < degrees + count; degree++) {
        uint32_t id = degree->feature / 2;
        printf("%-9s %10u %10u  %s\n", direction_names[degree->feature % 2], degree->all,
               degree->iris,
               id && id <= predicate_count ? name_of(pool, stats, predicates[id - 1])
                                           : "(any predicate)");
    }
    return APR_SUCCESS;
}

/* Prints the degree through the predicate of the next of these links, and passes over it. */
static void show_pack_degree(apr_pool_t *pool, lt_cursor *links, lt_direction direction)
{
    lt_place far = lt_far_place(direction);
    lt_quad last = {0};
    uint64_t all = 0;
    uint64_t iris = 0;
    lt_term term;
    lt_cursor ahead = *links;
    for (lt_quad link; lt_cursor_next(&ahead, &link); last = link) {
        if (all && link.ids[LT_PREDICATE] != last.ids[LT_PREDICATE])
            break;
        *links = ahead;
        if (link.ids[far] == last.ids[far])
            continue; /* the same triple, in another graph */
        all++;
        iris += lt_store_type(links->store, link.ids[far], &term) && term.kind == LT_IRI;
    }
    lt_buf name = lt_buf_make(pool, LT_NO_LIMIT);
    if (lt_store_term(links->store, last.ids[LT_PREDICATE], &term) &&
        lt_store_is_sound(links->store)) {
        lt_escape_iri(&name, term.text);
        printf("%-9s %10" APR_UINT64_T_FMT " %10" APR_UINT64_T_FMT "  %s\n",
               direction_names[direction], all, iris, lt_buf_str(&name).ptr);
    }
}

static apr_status_t check_sound(const lt_store *pack, lt_error *error)
{
    return lt_store_is_sound(pack)
               ? APR_SUCCESS
               : LT_FAIL(error, "%s is damaged; copy or build it again", pack->name);
}

static apr_status_t show_pack_iri(apr_pool_t *pool, const lt_store *pack, lt_str iri,
                                  lt_error *error)
{
    lt_term term = lt_term_iri(iri);
    lt_id id = lt_store_find(pack, &term);
    if (id)
        printf("%-9s %10s %10s  predicate\n", "direction", "neighbours", "IRIs");
    for (lt_direction direction = LT_OUTGOING; direction <= LT_INCOMING; direction++) {
        lt_cursor links = lt_cursor_open_links(pack, id, direction, LT_NO_ID);
        while (lt_cursor_count(&links) && lt_store_is_sound(pack))
            show_pack_degree(pool, &links, direction);
    }
    LT_TRY(check_sound(pack, error));
    return id ? APR_SUCCESS : LT_FAIL(error, "the pack does not have %.*s", LT_STR_ARG(iri));
}

/* Fills in the largest first, and returns their number. */
static size_t find_largest_graphs(const lt_store *pack, lt_listed largest[LISTED_GRAPHS + 1])
{
    size_t count = 0;
    for (uint64_t i = 0; i < pack->list_lengths[LT_GRAPHS]; i++) {
        lt_listed graph = lt_store_listed(pack, LT_GRAPHS, i);
        size_t at = count;
        for (; at && largest[at - 1].quads < graph.quads; at--)
            largest[at] = largest[at - 1];
        largest[at] = graph;
        count += count < LISTED_GRAPHS;
    }
    return count;
}

static void write_graphs(lt_buf *out, const lt_store *pack)
{
    lt_listed largest[LISTED_GRAPHS + 1];
    size_t count = find_largest_graphs(pack, largest);
    lt_buf_printf(out, "\n%15s  graph\n", "quads");
    for (size_t i = 0; i < count; i++) {
        lt_term name;
        lt_buf_printf(out, "%15" APR_UINT64_T_FMT "  ", largest[i].quads);
        if (lt_store_term(pack, largest[i].id, &name) && name.kind == LT_IRI)
            lt_escape_iri(out, name.text);
        else
            lt_buf_puts(out, "(a blank node)");
        lt_buf_putc(out, '\n');
    }
    if (pack->unnamed_quads)
        lt_buf_printf(out, "%15" APR_UINT64_T_FMT "  (no name)\n", pack->unnamed_quads);
    if (pack->list_lengths[LT_GRAPHS] > count)
        lt_buf_printf(out, "and %" APR_UINT64_T_FMT " more, none of them larger\n",
                      pack->list_lengths[LT_GRAPHS] - count);
}

static apr_status_t show_pack_summary(apr_pool_t *pool, const lt_store *pack, lt_error *error)
{
    static const char *const coverages[] = {[LT_GRAPHS_CHOSEN] = "others were left out",
                                            [LT_GRAPHS_OF_DUMPS] = "all that the dumps had",
                                            [LT_GRAPHS_ALL] = "all that the endpoint shows"};
    const lt_pack_summary *summary = lt_pack_summary_of(pack);
    lt_buf out = lt_buf_make(pool, LT_NO_LIMIT);
    lt_buf_printf(&out, "pack identity        %016" APR_UINT64_T_HEX_FMT "\n", summary->identity);
    lt_buf_printf(&out, "terms                %" APR_UINT64_T_FMT "\n", summary->terms);
    lt_buf_printf(&out, "skipped lines        %s\n", summary->has_gaps ? "some" : "none");
    if (pack->coverage == LT_GRAPHS_UNKNOWN)
        lt_buf_puts(&out, "named graphs         unknown (a pack of version 1 merges them)\n");
    else {
        lt_buf_printf(&out, "quads                %" APR_UINT64_T_FMT "\n", summary->quads);
        lt_buf_printf(&out, "named graphs         %" APR_UINT64_T_FMT " (%s)\n", summary->graphs,
                      coverages[pack->coverage]);
    }
    if (summary->graphs)
        write_graphs(&out, pack);
    LT_TRY(check_sound(pack, error));
    puts(lt_buf_str(&out).ptr);
    return APR_SUCCESS;
}

static apr_status_t load(const lt_call *call, const lt_store **pack, const lt_stats **stats,
                         lt_error *error)
{
    const char *path = lt_call_text(call, "pack");
    if (!path == !call->operand_count)
        return LT_USAGE(error, "name a statistics file, or a pack with --pack");
    if (!path)
        return lt_stats_load(stats, call->pool, call->operands[0], error);
    lt_stats *carried = LT_NEW(call->pool, lt_stats);
    *stats = carried;
    LT_TRY(lt_pack_open(pack, call->pool, path, error));
    return lt_stats_open(carried, lt_pack_summary_of(*pack)->statistics, error);
}

static apr_status_t run(const lt_call *call, lt_error *error)
{
    const char *predicate = lt_call_text(call, "predicate"), *iri = lt_call_text(call, "iri"),
               *csv = lt_call_text(call, "csv");
    const lt_stats *stats;
    const lt_store *pack = NULL;
    if (!!predicate + !!iri + !!csv > 1)
        return LT_USAGE(error, "give only one of --predicate, --iri and --csv");
    LT_TRY(load(call, &pack, &stats, error));
    lt_str named = lt_str_unwrap(lt_str_of(predicate ? predicate : iri), '<', '>');
    if (predicate)
        return show_predicate(call->pool, stats, named, error);
    if (iri)
        return pack ? show_pack_iri(call->pool, pack, named, error)
                    : show_iri(call->pool, stats, named, error);
    if (csv) {
        lt_buf out = lt_buf_make(call->pool, LT_NO_LIMIT);
        lt_stats_write_csv(&out, stats);
        lt_call_print(lt_buf_str(&out));
    }
    else {
        if (pack)
            LT_TRY(show_pack_summary(call->pool, pack, error));
        show_summary(call->pool, stats);
    }
    return APR_SUCCESS;
}

const lt_command lt_stats_show_command = {
    "stats show",
    "FILE|--pack FILE",
    "show a statistics file",
    "Prints a summary of a statistics file, a pack or the paper's CSV, or one part of it.",
    1,
    {options},
    run,
    "--pack data.pack"};
