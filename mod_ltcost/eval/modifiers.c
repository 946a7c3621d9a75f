/* What follows WHERE: HAVING, the SELECT expressions, ORDER BY, DISTINCT, OFFSET and LIMIT. */
#include "eval/run.h"

typedef struct {
    lt_run *run;
    const lt_select *select;
    lt_rows *rows, *keys; /* the solutions, and what each is ordered by */
    lt_rows *shown;       /* what the client sees of each */
    uint32_t *order;
    size_t count;
} sequence;

static size_t count_items(const lt_item *item)
{
    size_t count = 0;
    for (; item; item = item->next)
        count++;
    return count;
}

/* Adds a row unless HAVING refuses it. A query without columns shows all its variables. */
static void add_solution(sequence *s, const lt_id *solution, const lt_group *group)
{
    lt_run *run = s->run;
    for (const lt_item *condition = s->select->having; condition; condition = condition->next)
        if (!lt_run_holds(run, condition->expr, solution, group))
            return;
    lt_id *row = lt_rows_add(run, s->rows, solution);
    lt_id *shown = lt_rows_add(run, s->shown, s->select->columns ? NULL : solution);
    for (const lt_item *column = s->select->columns; column; column = column->next) {
        if (column->expr)
            row[column->term->variable] = lt_run_evaluate(run, column->expr, row, group);
        *shown++ = lt_run_value(run, column->term, row);
    }
    lt_id *key = lt_rows_add(run, s->keys, NULL);
    for (const lt_item *item = s->select->order_by; item; item = item->next)
        if (!(*key++ = lt_run_evaluate(run, item->expr, row, group)) && run->virtuoso &&
            (s->select->limit >= 0 || s->select->offset >= 0))
            lt_run_doubt(run, "the first rows in the order of", 0);
}

static int compare_rows(const sequence *s, uint32_t a, uint32_t b)
{
    const lt_id *left = lt_rows_at(s->keys, a), *right = lt_rows_at(s->keys, b);
    for (const lt_item *item = s->select->order_by; item; item = item->next) {
        int order = lt_run_order(s->run, *left++, *right++);
        if (order)
            return item->descending ? -order : order;
    }
    return 0;
}

/* A merge sort, since a comparison may jump out, which qsort does not allow. */
static void sort(sequence *s)
{
    uint32_t *from = s->order, *to = lt_run_alloc(s->run, s->count, sizeof *to);
    for (size_t width = 1; width < s->count; width *= 2) {
        for (size_t start = 0; start < s->count; start += 2 * width) {
            size_t middle = LT_MIN(start + width, s->count), end = LT_MIN(middle + width, s->count);
            for (size_t left = start, right = middle, at = start; at < end; at++)
                to[at] =
                    right == end || (left < middle && compare_rows(s, from[left], from[right]) <= 0)
                        ? from[left++]
                        : from[right++];
        }
        s->order = to;
        to = from;
        from = s->order;
    }
}

static void drop_repeats(sequence *s)
{
    lt_row_set seen = {.rows = lt_rows_make(s->run, s->shown->width)};
    size_t kept = 0;
    for (size_t i = 0; i < s->count; i++)
        if (lt_row_set_put(s->run, &seen, lt_rows_at(s->shown, s->order[i])) == kept)
            s->order[kept++] = s->order[i];
    s->count = kept;
}

/* Another engine may put either of two tied rows first, so a cut between them could differ. */
static void check_cut(const sequence *s, size_t cut)
{
    if (cut == 0 || cut >= s->count || compare_rows(s, s->order[cut - 1], s->order[cut]) != 0)
        return;
    size_t first = cut;
    while (first > 0 && compare_rows(s, s->order[first - 1], s->order[cut]) == 0)
        first--;
    for (size_t i = first; i < s->count && compare_rows(s, s->order[i], s->order[cut]) == 0; i++)
        if (memcmp(lt_rows_at(s->shown, s->order[i]), lt_rows_at(s->shown, s->order[cut]),
                   s->shown->width * sizeof(lt_id)) != 0)
            lt_run_stop(s->run, LT_REASON_ORDER,
                        "the endpoint may keep other rows; order by enough to break ties");
}

static lt_rows *slice(const sequence *s, bool only_counts)
{
    const lt_select *select = s->select;
    size_t start = LT_MIN((size_t)LT_MAX(select->offset, 0), s->count);
    size_t end = select->limit < 0 ? s->count : LT_MIN(start + (size_t)select->limit, s->count);
    if (!s->run->traversal->any_slice && !only_counts && start < end) {
        check_cut(s, start);
        check_cut(s, end);
    }
    lt_rows *output = lt_rows_make(s->run, s->rows->width);
    for (size_t i = start; i < end; i++)
        lt_rows_add(s->run, output, lt_rows_at(s->rows, s->order[i]));
    return output;
}

lt_rows *lt_run_modify(lt_run *run, const lt_step *step, lt_rows *rows)
{
    const lt_select *select = step->select;
    bool plain = !select->grouped && !select->having && !select->order_by && !select->distinct &&
                 !select->reduced && select->limit < 0 && select->offset <= 0;
    for (const lt_item *column = select->columns; column && plain; column = column->next)
        plain = !column->expr;
    if (plain)
        return rows;

    lt_group *groups = NULL;
    if (select->grouped)
        rows = lt_run_group(run, select, rows, &groups);
    size_t shown = select->columns || select->star ? count_items(select->columns)
                                                   : (size_t)run->plan->query->variable_count;
    sequence s = {.run = run,
                  .select = select,
                  .rows = lt_rows_make(run, rows->width),
                  .keys = lt_rows_make(run, count_items(select->order_by)),
                  .shown = lt_rows_make(run, shown)};
    for (size_t i = 0; i < rows->count; i++)
        add_solution(&s, lt_rows_at(rows, i), groups ? &groups[i] : NULL);
    s.count = s.rows->count;
    s.order = lt_run_alloc(run, s.count, sizeof *s.order);
    for (size_t i = 0; i < s.count; i++)
        s.order[i] = (uint32_t)i;
    if (select->order_by)
        sort(&s);
    if (select->distinct || select->reduced)
        drop_repeats(&s);
    /* REDUCED leaves it to each engine which repeats it drops. */
    if (select->reduced && s.count < s.rows->count && run->traversal->stand_in != LT_OWN_ANSWER)
        lt_run_stop(run, LT_REASON_ORDER, "the endpoint may keep other repeats under REDUCED");
    return slice(&s, step == run->plan->root && run->plan->query->form == LT_ASK);
}
