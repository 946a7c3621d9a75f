/* Which rows the rules on values must see. The endpoint has to read every solution before it can
 * sort, and one that it compares otherwise could come first. So each solution's keys are computed,
 * and compared at least with the last row that is kept. Without ORDER BY, reading stops only where
 * any further row would do as well as those at hand: after the first for ASK, and at the LIMIT if
 * the operator lets it cut anywhere. What the endpoint would make of the rest then does not matter.
 */
#include "eval/modifiers.h"

#include "eval/compare.h"
#include "eval/decline.h"
#include "eval/expression.h"
#include "eval/hidden_keys.h"
#include "eval/join.h"

/* Sorted rows are thinned out when they are twice those that are needed, and this many more. */
enum { SPARE_ROWS = 32 };

struct lt_sequence {
    lt_run *run;
    const lt_step *step;
    const lt_select *select;
    lt_id graph;
    bool is_root;      /* it is the query's own, not a subquery's */
    bool only_counts;  /* it is an ASK's */
    size_t start, end; /* of the slice; SIZE_MAX for no end */
    size_t width;      /* of what the client sees */
    size_t waiting;    /* the run's, at the start */
    lt_rows *members;  /* under grouping, the solutions so far */
    lt_rows *rows;     /* what the client sees of each, and then what it is ordered by */
    bool has_bound;  /* they were sorted and thinned, so the row before `end` is the last to beat */
    lt_row_set seen; /* under DISTINCT without ORDER BY */
    bool varied;     /* likewise without ORDER BY: not all rows look alike */
    bool is_open;    /* a cut passes between tied rows that differ */
    lt_hidden_keys *hidden;
};

lt_sequence *lt_sequence_make(lt_run *run, const lt_step *step, lt_id graph)
{
    const lt_select *select = step->op->select;
    const lt_query *query = run->plan->query;
    lt_sequence *s = lt_run_alloc(run, 1, sizeof *s);
    *s = (lt_sequence){.run = run,
                       .step = step,
                       .graph = graph,
                       .select = select,
                       .is_root = step == run->plan->root,
                       .start = (size_t)LT_MAX(select->offset, 0),
                       .waiting = run->waiting};
    s->only_counts = s->is_root && query->form == LT_ASK;
    s->end = select->limit < 0 ? SIZE_MAX : s->start + (size_t)select->limit;
    if (s->only_counts)
        s->end = LT_MIN(s->end, s->start + 1);
    s->width = select->columns || select->star ? lt_item_count(select->columns)
                                               : (size_t)query->variable_count;
    s->rows = lt_rows_make(run, s->width + lt_item_count(select->order_by));
    s->hidden = lt_hidden_keys_make(run, select, s->width);
    if (select->grouped && !run->plan->census.match)
        s->members = lt_rows_make(run, (size_t)run->plan->variable_count);
    return s;
}

static bool drops_repeats(const lt_sequence *s)
{
    return s->select->distinct || s->select->reduced;
}

static bool is_repeat(lt_sequence *s, const lt_id *row)
{
    lt_run *run = s->run;
    if (!s->seen.rows)
        s->seen = lt_row_set_make(run, s->width);
    if (lt_row_set_add(run, &s->seen, row))
        return false;
    for (size_t column = 0; column < s->width; column++)
        if (row[column])
            lt_run_consult_on_equals(run, LT_ON_REPEATING, row[column]);
    /* REDUCED leaves it to each engine which repeats it drops. */
    if (s->select->reduced && !run->dialect->own_answers)
        lt_run_stop(run, LT_REASON_ORDER, "the endpoint may keep other repeats under REDUCED");
    return true;
}

/* Without ORDER BY, all rows tie. */
static int compare_rows(const lt_sequence *s, size_t a, size_t b)
{
    const lt_id *left = lt_rows_at(s->rows, a) + s->width;
    const lt_id *right = lt_rows_at(s->rows, b) + s->width;
    for (const lt_item *item = s->select->order_by; item; item = item->next) {
        int order =
            lt_run_order(s->run, lt_run_decode(s->run, *left++), lt_run_decode(s->run, *right++));
        if (order)
            return item->descending ? -order : order;
    }
    return 0;
}

static bool look_alike(const lt_sequence *s, size_t a, size_t b)
{
    const lt_id *left = lt_rows_at(s->rows, a);
    const lt_id *right = lt_rows_at(s->rows, b);
    for (size_t i = 0; i < s->width; i++)
        if (left[i] != right[i] &&
            lt_run_identity(s->run, left[i]) != lt_run_identity(s->run, right[i]))
            return false;
    return true;
}

/* Row numbers that are being put in order. */
typedef struct {
    lt_id *order;
    lt_id *spare;
    size_t first, last; /* the places whose rows matter, with all that tie with those */
} sorter;

/* Parts the rows from `low` to below `high` into those before one of them, tied with it, and after
 * it, each in the order that they had. Says where the tied ones start and end. */
static void part(const lt_sequence *s, const sorter *t, size_t low, size_t high, size_t tied[2])
{
    size_t lot = lt_str_hash((lt_str){(const char *)&high, sizeof high}, low) % (high - low);
    lt_id pivot = t->order[low + lot];
    size_t before = low;
    size_t equal = 0;
    size_t after = 0;
    for (size_t i = low; i < high; i++) {
        lt_id row = t->order[i];
        int order = compare_rows(s, row, pivot);
        if (order < 0)
            t->order[before++] = row;
        else if (order == 0)
            t->spare[low + equal++] = row;
        else
            t->spare[high - ++after] = row;
    }
    tied[0] = before;
    tied[1] = before + equal;
    memcpy(t->order + before, t->spare + low, equal * sizeof(lt_id));
    for (size_t i = 0; i < after; i++)
        t->order[tied[1] + i] = t->spare[high - 1 - i];
}

/* A quicksort that leaves alone the parts that do not matter, such as those before an OFFSET. Ties
 * keep their order, so the pages of a query fit together. qsort does neither, nor may a comparison
 * jump out of it. */
static void sort_between(const lt_sequence *s, const sorter *t, size_t low, size_t high)
{
    while (high - low > 1 && low <= t->last && high > t->first) {
        size_t tied[2];
        part(s, t, low, high, tied);
        /* Only the smaller part takes a level of the stack. */
        if (tied[0] - low < high - tied[1]) {
            sort_between(s, t, low, tied[0]);
            low = tied[1];
        }
        else {
            sort_between(s, t, tied[1], high);
            high = tied[0];
        }
    }
}

/* Gives the right rows to the places from `first` to the end of the slice, and to their two
 * neighbours. Under DISTINCT it sorts them all, and drops the repeats. */
static void sort(lt_sequence *s, size_t first)
{
    lt_run *run = s->run;
    size_t count = s->rows->count;
    lt_rows *numbers = lt_rows_make_blank(run, count, 2);
    sorter t = {lt_rows_at(numbers, 0), lt_rows_at(numbers, 1), 0, SIZE_MAX};
    if (!drops_repeats(s)) {
        t.first = first ? first - 1 : 0;
        t.last = s->end;
    }
    for (size_t i = 0; i < count; i++)
        t.order[i] = i;
    sort_between(s, &t, 0, count);

    lt_rows *sorted = lt_rows_make(run, s->rows->width);
    lt_rows_reserve(run, sorted, count);
    for (size_t i = 0; i < count; i++)
        if (!drops_repeats(s) || !is_repeat(s, lt_rows_at(s->rows, t.order[i])))
            lt_rows_add(run, sorted, lt_rows_at(s->rows, t.order[i]));
    lt_row_set_release(run, &s->seen);
    lt_rows_release(run, numbers);
    lt_rows_release(run, s->rows);
    s->rows = sorted;
}

/* Keeps the rows up to the end of the slice. Of those beyond it, it keeps the first, and one that
 * ties with that and differs, which is all that check_cut needs. */
static void thin_out(lt_sequence *s)
{
    sort(s, s->end);
    size_t kept = s->end + 1;
    s->has_bound = s->rows->count >= s->end;
    for (size_t i = kept; i < s->rows->count && compare_rows(s, s->end, i) == 0; i++)
        if (!look_alike(s, s->end, i)) {
            lt_rows_move(s->rows, i, kept++);
            break;
        }
    s->rows->count = LT_MIN(s->rows->count, kept);
}

static void leave_open(lt_sequence *s)
{
    lt_outcome *outcome = s->run->outcome;
    if (!s->run->traversal->any_slice)
        lt_run_stop(s->run, LT_REASON_ORDER,
                    "the endpoint may keep other rows; order by enough to break ties");
    outcome->openness = LT_MAX(outcome->openness, s->is_root ? LT_OPEN_SLICE : LT_OPEN_VALUES);
    s->is_open = true;
}

static bool cuts_at(const lt_sequence *s, size_t cut)
{
    return !s->only_counts && s->start < s->end && cut > 0 && cut < s->rows->count;
}

/* Another engine may put either of two tied rows first, so a cut between them could differ. */
static void check_cut(lt_sequence *s, size_t cut)
{
    if (!cuts_at(s, cut) || compare_rows(s, cut - 1, cut) != 0)
        return;
    size_t first = cut - 1;
    while (first > 0 && compare_rows(s, first - 1, first) == 0)
        first--;
    for (size_t i = first; i < s->rows->count && !s->is_open; i++) {
        if (i > cut && compare_rows(s, i - 1, i) != 0)
            break;
        if (!look_alike(s, i, cut))
            leave_open(s);
    }
}

/* Decides on the row that was added last. */
static void admit(lt_sequence *s)
{
    size_t last = s->rows->count - 1;
    if (s->select->order_by) {
        lt_hidden_keys_note(s->hidden, lt_rows_at(s->rows, last));
        if (s->has_bound && compare_rows(s, last, s->end - 1) > 0)
            lt_rows_drop_last(s->rows);
        else if (s->end && last / 2 > s->end && last - 2 * s->end > SPARE_ROWS)
            thin_out(s);
    }
    else if (drops_repeats(s) && is_repeat(s, lt_rows_at(s->rows, last)))
        lt_rows_drop_last(s->rows);
    else if ((s->start || s->end != SIZE_MAX) && !s->is_open) {
        s->varied = s->varied || !look_alike(s, 0, last);
        if (s->varied && (cuts_at(s, s->start) || cuts_at(s, s->end)))
            leave_open(s);
        else if (last > s->end)
            lt_rows_drop_last(s->rows);
    }
}

/* Adds a row unless HAVING refuses it. A query without columns shows all its variables. */
static void add_solution(lt_sequence *s, lt_id *solution, const lt_group *group)
{
    lt_run *run = s->run;
    const lt_select *select = s->select;
    run->solution++;
    if (s->graph)
        solution[s->step->op->graph->variable] = s->graph;
    for (const lt_item *condition = select->having; condition; condition = condition->next)
        if (!lt_run_holds(run, condition->expr, solution, group))
            return;

    lt_id *cell = lt_rows_add(run, s->rows, NULL);
    if (!select->columns) {
        memcpy(cell, solution, s->width * sizeof *cell);
        cell += s->width;
    }
    for (const lt_item *column = select->columns; column; column = column->next) {
        if (column->expr)
            solution[column->term->variable] =
                lt_run_evaluate_to_id(run, column->expr, solution, group);
        *cell++ = lt_run_resolve(run, column->term, solution);
    }
    bool sliced = select->limit >= 0 || select->offset >= 0;
    for (const lt_item *item = select->order_by; item; item = item->next, cell++) {
        *cell = lt_ref_id(lt_run_evaluate(run, item->expr, solution, group));
        if (!*cell && sliced)
            lt_run_consult_on(run, LT_ON_UNBOUND_SORT_KEY, LT_UNBOUND);
    }
    if (run->waiting == s->waiting)
        admit(s);
}

static bool wants_more(const lt_sequence *s)
{
    if (s->select->order_by || s->rows->count < s->end)
        return true;
    return !s->only_counts && !s->is_open && s->start < s->end;
}

/* Gives up as soon as it is certain that the answer is too long. */
static void check_length(const lt_sequence *s)
{
    size_t count = LT_MIN(s->rows->count, s->end);
    if (s->is_root && s->run->plan->query->form == LT_SELECT && count > s->start &&
        !(s->select->order_by && drops_repeats(s)) && s->run->waiting == s->waiting)
        lt_run_check_length(s->run, count - s->start);
}

bool lt_sequence_add(lt_sequence *s, const lt_rows *solutions)
{
    if (s->members) {
        lt_rows_add_all(s->run, s->members, solutions);
        return true;
    }
    for (size_t i = 0; i < solutions->count && wants_more(s); i++)
        add_solution(s, lt_rows_at(solutions, i), NULL);
    check_length(s);
    return wants_more(s);
}

void lt_sequence_add_counted(lt_sequence *s, lt_id *keys, uint64_t count)
{
    add_solution(s, keys, &(lt_group){.count = count});
    check_length(s);
}

/* A trailing VALUES is joined to the groups, each of which keeps its number in the step's slot. */
static void add_groups(lt_sequence *s)
{
    lt_run *run = s->run;
    lt_group *groups;
    lt_rows *keys = lt_run_group(run, s->select, s->members, &groups);
    if (!s->select->values) {
        for (size_t i = 0; i < keys->count; i++)
            add_solution(s, lt_rows_at(keys, i), &groups[i]);
        lt_rows_release(run, keys);
        return;
    }
    for (size_t i = 0; i < keys->count; i++)
        lt_rows_at(keys, i)[s->step->op->slot] = i;
    lt_join *join = lt_join_make_of_values(run, s->select->values->values);
    lt_rows *joined = lt_rows_make(run, keys->width);
    lt_join_start(join, keys);
    lt_join_extend(join, joined, SIZE_MAX);
    for (size_t i = 0; i < joined->count; i++)
        add_solution(s, lt_rows_at(joined, i), &groups[lt_rows_at(joined, i)[s->step->op->slot]]);
}

static void report_ranks(const lt_sequence *s, size_t end)
{
    uint32_t *ranks = lt_run_alloc(s->run, end - s->start, sizeof *ranks);
    for (size_t i = 1; i < end - s->start; i++)
        ranks[i] = ranks[i - 1] + (compare_rows(s, s->start + i - 1, s->start + i) != 0);
    s->run->outcome->ranks = ranks;
}

static lt_rows *slice(lt_sequence *s)
{
    size_t end = LT_MIN(s->end, s->rows->count);
    if (s->select->order_by && s->start < end) {
        lt_hidden_keys_check(s->hidden, s->rows, end);
        check_cut(s, s->start);
        check_cut(s, end);
        if (s->is_root && s->run->plan->query->form == LT_SELECT)
            report_ranks(s, end);
    }
    lt_rows *output = lt_rows_make(s->run, s->width);
    for (size_t i = s->start; i < end; i++)
        lt_rows_add(s->run, output, lt_rows_at(s->rows, i));
    return output;
}

lt_rows *lt_sequence_end(lt_sequence *s, bool whole)
{
    lt_run *run = s->run;
    if (whole && s->members)
        add_groups(s);
    whole = whole && run->waiting == s->waiting;
    if (whole && s->select->order_by)
        sort(s, s->start);
    lt_rows *output = whole ? slice(s) : NULL;
    lt_row_set_release(run, &s->seen);
    lt_hidden_keys_release(s->hidden);
    lt_rows_release(run, s->members);
    lt_rows_release(run, s->rows);
    return output;
}
