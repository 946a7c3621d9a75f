#include "eval/modifiers.h"

#include "eval/compare.h"
#include "eval/decline.h"
#include "eval/expression.h"

typedef struct {
    lt_run *run;
    const lt_select *select;
    lt_rows *rows;   /* the solutions */
    lt_rows *keys;   /* what each is ordered by */
    lt_rows *shown;  /* what the client sees of each */
    uint32_t *order; /* the indexes of those that are left */
    size_t count;    /* of those */
    uint32_t *ranks; /* for each solution, equal where they tie; NULL without ORDER BY */
    bool is_root;    /* it is the query's own, not a subquery's */
} sequence;

/* Adds a row unless HAVING refuses it. A query without columns shows all its variables. */
static void add_solution(sequence *s, const lt_ref *solution, const lt_group *group)
{
    lt_run *run = s->run;
    const lt_select *select = s->select;
    for (const lt_item *condition = select->having; condition; condition = condition->next)
        if (!lt_run_holds(run, condition->expr, solution, group))
            return;

    lt_ref *row = lt_rows_add(run, s->rows, solution);
    lt_ref *shown = lt_rows_add(run, s->shown, select->columns ? NULL : solution);
    for (const lt_item *column = select->columns; column; column = column->next) {
        if (column->expr)
            row[column->term->variable] = lt_run_evaluate(run, column->expr, row, group);
        *shown++ = lt_run_resolve(run, column->term, row);
    }

    bool sliced = select->limit >= 0 || select->offset >= 0;
    lt_ref *key = lt_rows_add(run, s->keys, NULL);
    for (const lt_item *item = select->order_by; item; item = item->next, key++) {
        *key = lt_run_evaluate(run, item->expr, row, group);
        if (!*key && sliced)
            lt_run_consult_on(run, LT_ON_UNBOUND_SORT_KEY, LT_UNBOUND);
    }
}

static int compare_rows(const sequence *s, uint32_t a, uint32_t b)
{
    const lt_ref *left = lt_rows_at(s->keys, a);
    const lt_ref *right = lt_rows_at(s->keys, b);
    for (const lt_item *item = s->select->order_by; item; item = item->next) {
        int order = lt_run_order(s->run, *left++, *right++);
        if (order)
            return item->descending ? -order : order;
    }
    return 0;
}

/* Merges two sorted runs of `width`, from `start` on, into the same places of `to`. */
static void merge_runs(const sequence *s, uint32_t *to, size_t start, size_t width)
{
    const uint32_t *from = s->order;
    size_t middle = LT_MIN(start + width, s->count);
    size_t end = LT_MIN(middle + width, s->count);
    size_t left = start;
    size_t right = middle;
    for (size_t at = start; at < end; at++) {
        bool take_left =
            right == end || (left < middle && compare_rows(s, from[left], from[right]) <= 0);
        to[at] = take_left ? from[left++] : from[right++];
    }
}

/* A merge sort, since a comparison may jump out, which qsort does not allow. */
static void sort(sequence *s)
{
    uint32_t *spare = lt_run_alloc(s->run, s->count, sizeof *spare);
    for (size_t width = 1; width < s->count; width *= 2) {
        for (size_t start = 0; start < s->count; start += 2 * width)
            merge_runs(s, spare, start, width);
        uint32_t *merged = spare;
        spare = s->order;
        s->order = merged;
    }
}

/* Only neighbours are compared, as the sort has done already, so nothing new is declined. */
static void rank(sequence *s)
{
    s->ranks = lt_run_alloc(s->run, s->count, sizeof *s->ranks);
    for (size_t i = 1; i < s->count; i++) {
        uint32_t previous = s->order[i - 1];
        s->ranks[s->order[i]] = s->ranks[previous] + (compare_rows(s, previous, s->order[i]) != 0);
    }
}

static void drop_repeats(sequence *s)
{
    lt_row_set seen = lt_row_set_make(s->run, s->shown->width);
    size_t kept = 0;
    for (size_t i = 0; i < s->count; i++) {
        const lt_ref *row = lt_rows_at(s->shown, s->order[i]);
        if (lt_row_set_add(s->run, &seen, row)) {
            s->order[kept++] = s->order[i];
            continue;
        }
        for (size_t column = 0; column < s->shown->width; column++)
            if (row[column])
                lt_run_consult_on_equals(s->run, LT_ON_REPEATING, row[column]);
    }
    s->count = kept;
}

static bool are_tied(const sequence *s, size_t a, size_t b)
{
    return !s->ranks || s->ranks[s->order[a]] == s->ranks[s->order[b]];
}

static bool look_alike(const sequence *s, size_t a, size_t b)
{
    return memcmp(lt_rows_at(s->shown, s->order[a]), lt_rows_at(s->shown, s->order[b]),
                  s->shown->width * sizeof(lt_ref)) == 0;
}

static void leave_open(const sequence *s)
{
    lt_outcome *outcome = s->run->outcome;
    if (!s->run->traversal->any_slice)
        lt_run_stop(s->run, LT_REASON_ORDER,
                    "the endpoint may keep other rows; order by enough to break ties");
    outcome->openness = LT_MAX(outcome->openness, s->is_root ? LT_OPEN_SLICE : LT_OPEN_VALUES);
}

static void report_ranks(const sequence *s, size_t start, size_t end)
{
    uint32_t *ranks = lt_run_alloc(s->run, end - start, sizeof *ranks);
    for (size_t i = start; i < end; i++)
        ranks[i - start] = s->ranks[s->order[i]];
    s->run->outcome->ranks = ranks;
}

/* Another engine may put either of two tied rows first, so a cut between them could differ. */
static void check_cut(const sequence *s, size_t cut)
{
    if (cut == 0 || cut >= s->count || !are_tied(s, cut - 1, cut))
        return;
    size_t first = cut;
    while (first > 0 && are_tied(s, first - 1, cut))
        first--;
    for (size_t i = first; i < s->count && are_tied(s, i, cut); i++)
        if (!look_alike(s, i, cut))
            leave_open(s);
}

static lt_rows *slice(const sequence *s, bool only_counts)
{
    const lt_select *select = s->select;
    size_t start = LT_MIN((size_t)LT_MAX(select->offset, 0), s->count);
    size_t end = select->limit < 0 ? s->count : LT_MIN(start + (size_t)select->limit, s->count);
    if (!only_counts && start < end) {
        check_cut(s, start);
        check_cut(s, end);
    }
    if (s->ranks && s->is_root && s->run->plan->query->form == LT_SELECT && start < end)
        report_ranks(s, start, end);
    lt_rows *output = lt_rows_make(s->run, s->rows->width);
    for (size_t i = start; i < end; i++)
        lt_rows_add(s->run, output, lt_rows_at(s->rows, s->order[i]));
    return output;
}

static bool has_modifiers(const lt_select *select)
{
    for (const lt_item *column = select->columns; column; column = column->next)
        if (column->expr)
            return true;
    return select->grouped || select->having || select->order_by || select->distinct ||
           select->reduced || select->limit >= 0 || select->offset > 0;
}

static sequence make_sequence(lt_run *run, const lt_select *select, const lt_rows *rows,
                              const lt_group *groups)
{

    size_t shown = select->columns || select->star ? lt_item_count(select->columns)
                                                   : (size_t)run->plan->query->variable_count;
    sequence s = {.run = run,
                  .select = select,
                  .rows = lt_rows_make(run, rows->width),
                  .keys = lt_rows_make(run, lt_item_count(select->order_by)),
                  .shown = lt_rows_make(run, shown)};
    for (size_t i = 0; i < rows->count; i++)
        add_solution(&s, lt_rows_at(rows, i), groups ? &groups[i] : NULL);

    s.count = s.rows->count;
    s.order = lt_run_alloc(run, s.count, sizeof *s.order);
    for (size_t i = 0; i < s.count; i++)
        s.order[i] = (uint32_t)i;
    return s;
}

lt_rows *lt_run_modify(lt_run *run, const lt_step *step, lt_rows *rows, const lt_group *groups)
{
    const lt_select *select = step->select;
    if (!has_modifiers(select))
        return rows;

    sequence s = make_sequence(run, select, rows, groups);
    s.is_root = step == run->plan->root;
    if (select->order_by) {
        sort(&s);
        rank(&s);
    }
    if (select->distinct || select->reduced)
        drop_repeats(&s);
    /* REDUCED leaves it to each engine which repeats it drops. */
    if (select->reduced && s.count < s.rows->count && !run->profile->own_answers)
        lt_run_stop(run, LT_REASON_ORDER, "the endpoint may keep other repeats under REDUCED");
    return slice(&s, s.is_root && run->plan->query->form == LT_ASK);
}
