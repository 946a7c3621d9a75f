/* Each blank node gets a colour that sums up the rows around it, until no colour splits further.
 * A renaming keeps colours, so unlike colours disprove it. Like colours only suggest one, which is
 * then checked cell by cell. If that fails, one node is tied to each of its candidates in turn. */
#include "audit/renaming.h"

#include <stdlib.h>

enum { OURS, THEIRS, SIDES };
enum { MAX_DEPTH = 256 };

/* The work that is charged for a cell or a node in one pass. */
enum { WORK_PER_ITEM = 16 };

typedef struct {
    uint64_t colour;
    uint32_t cluster; /* the same for nodes that rows connect */
    uint32_t number;
} node;

typedef struct {
    lt_cell *rows;  /* those with a blank node, each followed by its rank */
    node *nodes;    /* by number */
    node *sorted;   /* by colour and cluster */
    uint64_t *sums; /* by number: the next colours */
} side;

typedef struct {
    lt_reading *reading;
    size_t width; /* with the rank */
    size_t height;
    size_t count; /* of the nodes of one side */
    side sides[SIDES];
    lt_cell *renamed;       /* their rows with our nodes */
    lt_cell *partners;      /* our node for each of theirs */
    node *saved[MAX_DEPTH]; /* the nodes of both sides before each choice */
} search;

static uint64_t mix(uint64_t state, uint64_t value)
{
    return lt_str_hash((lt_str){(const char *)&value, sizeof value}, state);
}

static int compare_nodes(const void *left, const void *right)
{
    const node *a = left;
    const node *b = right;
    if (a->colour != b->colour)
        return a->colour < b->colour ? -1 : 1;
    if (a->cluster != b->cluster)
        return a->cluster < b->cluster ? -1 : 1;
    return (a->number > b->number) - (a->number < b->number);
}

static int compare_rows(const void *a, const void *b, void *width)
{
    return memcmp(a, b, *(size_t *)width * sizeof(lt_cell));
}

static uint32_t find_cluster(node *nodes, uint32_t number)
{
    while (nodes[number].cluster != number)
        number = nodes[number].cluster = nodes[nodes[number].cluster].cluster;
    return number;
}

/* Joins the clusters of a row's blank nodes. False if it has none. */
static bool join_clusters(node *nodes, const lt_cell *row, size_t width)
{
    const lt_cell *first = NULL;
    for (const lt_cell *cell = row; cell < row + width; cell++) {
        if (!(*cell & LT_CELL_BLANK))
            continue;
        first = first ? first : cell;
        uint32_t root = find_cluster(nodes, *first & ~LT_CELL_BLANK);
        nodes[find_cluster(nodes, *cell & ~LT_CELL_BLANK)].cluster = root;
    }
    return first != NULL;
}

static side make_side(search *s, const lt_answer *answer, const uint32_t *ranks)
{
    apr_pool_t *pool = s->reading->pool;
    side made = {.rows = LT_NEW_ARRAY(pool, lt_cell, answer->height * s->width),
                 .nodes = LT_NEW_ARRAY(pool, node, s->count),
                 .sorted = LT_NEW_ARRAY(pool, node, s->count),
                 .sums = LT_NEW_ARRAY(pool, uint64_t, s->count)};
    for (uint32_t i = 0; i < s->count; i++)
        made.nodes[i] = (node){.cluster = i, .number = i};
    s->height = 0;
    for (size_t i = 0; i < answer->height; i++) {
        if (!join_clusters(made.nodes, lt_answer_row(answer, i), answer->width))
            continue;
        lt_cell *row = made.rows + s->height++ * s->width;
        memcpy(row, lt_answer_row(answer, i), answer->width * sizeof *row);
        row[answer->width] = ranks ? ranks[i] : 0;
    }
    for (uint32_t i = 0; i < s->count; i++)
        made.nodes[i].cluster = find_cluster(made.nodes, i);
    qsort_r(made.rows, s->height, s->width * sizeof(lt_cell), compare_rows, &s->width);
    return made;
}

/* One round. Returns the number of colours. */
static size_t recolour(const search *s, const side *of)
{
    memset(of->sums, 0, s->count * sizeof *of->sums);
    for (size_t r = 0; r < s->height; r++) {
        const lt_cell *row = of->rows + r * s->width;
        uint64_t hash = 0;
        for (size_t i = 0; i < s->width; i++)
            hash = mix(hash,
                       row[i] & LT_CELL_BLANK ? of->nodes[row[i] & ~LT_CELL_BLANK].colour : row[i]);
        for (size_t i = 0; i < s->width; i++)
            if (row[i] & LT_CELL_BLANK)
                of->sums[row[i] & ~LT_CELL_BLANK] += mix(hash, i);
    }
    for (size_t i = 0; i < s->count; i++)
        of->nodes[i].colour = mix(of->nodes[i].colour, of->sums[i]);

    memcpy(of->sorted, of->nodes, s->count * sizeof(node));
    qsort(of->sorted, s->count, sizeof(node), compare_nodes);
    size_t colours = 1;
    for (size_t i = 1; i < s->count; i++)
        colours += of->sorted[i].colour != of->sorted[i - 1].colour;
    return colours;
}

/* Recolours until nothing splits, or until the sides are no longer alike. */
static apr_status_t refine(search *s, bool *alike, lt_error *error)
{
    for (size_t before = 0;;) {
        LT_TRY(
            lt_reading_work(s->reading, (s->height * s->width + s->count) * WORK_PER_ITEM, error));
        size_t colours = recolour(s, &s->sides[OURS]);
        *alike = colours == recolour(s, &s->sides[THEIRS]);
        for (size_t i = 0; i < s->count && *alike; i++)
            *alike = s->sides[OURS].sorted[i].colour == s->sides[THEIRS].sorted[i].colour;
        if (!*alike || colours <= before || colours == s->count)
            return APR_SUCCESS;
        before = colours;
    }
}

/* Pairs the nodes as they are sorted, which keeps each of many like clusters together. */
static bool pairing_fits(search *s)
{
    const side *ours = &s->sides[OURS];
    const side *theirs = &s->sides[THEIRS];
    for (size_t i = 0; i < s->count; i++)
        s->partners[theirs->sorted[i].number] = LT_CELL_BLANK | ours->sorted[i].number;
    for (size_t i = 0; i < s->height * s->width; i++) {
        lt_cell cell = theirs->rows[i];
        s->renamed[i] = cell & LT_CELL_BLANK ? s->partners[cell & ~LT_CELL_BLANK] : cell;
    }
    qsort_r(s->renamed, s->height, s->width * sizeof(lt_cell), compare_rows, &s->width);
    return memcmp(s->renamed, ours->rows, s->height * s->width * sizeof(lt_cell)) == 0;
}

/* One of our nodes that shares its colour, or NULL. */
static const node *find_undecided(const search *s)
{
    const node *sorted = s->sides[OURS].sorted;
    for (size_t i = 1; i < s->count; i++)
        if (sorted[i].colour == sorted[i - 1].colour)
            return &sorted[i];
    return NULL;
}

static apr_status_t settle(search *s, size_t depth, bool *found, lt_error *error)
{
    bool alike;
    LT_TRY(refine(s, &alike, error));
    *found = alike && pairing_fits(s);
    const node *undecided = find_undecided(s);
    if (!alike || *found || !undecided)
        return APR_SUCCESS;
    if (depth == MAX_DEPTH)
        return LT_FAIL(error, "it takes too long to compare");

    size_t bytes = s->count * sizeof(node);
    if (!s->saved[depth]) {
        LT_TRY(lt_reading_charge(s->reading, SIDES * bytes, error));
        s->saved[depth] = apr_palloc(s->reading->pool, SIDES * bytes);
    }
    node chosen = *undecided;
    node *ours = s->sides[OURS].nodes;
    node *theirs = s->sides[THEIRS].nodes;
    const node *our_copy = memcpy(s->saved[depth], ours, bytes);
    const node *their_copy = memcpy(s->saved[depth] + s->count, theirs, bytes);
    for (size_t i = 0; i < s->count && !*found; i++) {
        if (their_copy[i].colour != chosen.colour)
            continue;
        memcpy(ours, our_copy, bytes);
        memcpy(theirs, their_copy, bytes);
        ours[chosen.number].colour = theirs[i].colour = mix(chosen.colour, depth);
        LT_TRY(settle(s, depth + 1, found, error));
    }
    return APR_SUCCESS;
}

apr_status_t lt_renaming_exists(const lt_answer *ours, const lt_answer *theirs,
                                const uint32_t *ranks, bool *exists, lt_error *error)
{
    search s = {.reading = ours->reading, .width = ours->width + 1, .count = ours->blanks.count};
    *exists = s.count == theirs->blanks.count;
    if (!*exists || !s.count)
        return APR_SUCCESS;

    /* Beside those of the sides there is a renamed copy, and one that qsort may make. */
    size_t cells = ours->height * s.width;
    size_t copy_bytes = cells * sizeof(lt_cell) + s.count * (2 * sizeof(node) + sizeof(uint64_t));
    LT_TRY(lt_reading_charge(s.reading, (SIDES + 2) * copy_bytes, error));
    s.sides[OURS] = make_side(&s, ours, ranks);
    s.sides[THEIRS] = make_side(&s, theirs, ranks);
    s.renamed = LT_NEW_ARRAY(s.reading->pool, lt_cell, cells);
    s.partners = LT_NEW_ARRAY(s.reading->pool, lt_cell, s.count);
    return settle(&s, 0, exists, error);
}
