/* A path in a trial run: each row of the sample walks it in the pack, for a bounded while. */
#include "cost/methods.h"
#include "cost/trial.h"
#include "plan/walk.h"

#include <math.h>

/* What one row finds. */
typedef struct {
    lt_id start;
    lt_id end;                 /* LT_NO_VALUE if the path binds it */
    const lt_reached *reached; /* NULL if the start is not known */
} probe;

typedef struct {
    lt_trial *trial;
    const lt_step *step;
    const lt_sample *input;
    const lt_term *far;
    probe probes[LT_MAX_SAMPLE_ROWS];
    double degrees[LT_MAX_SAMPLE_ROWS];
    double passed; /* the terms that the walks reach, added over the different starts */
    int starts;    /* how many those are */
    bool exact;
} path_trial;

static lt_id value_in(const lt_trial *trial, const lt_binding *row, const lt_term *term)
{
    if (term->kind == LT_VARIABLE)
        return lt_binding_find(row, term->variable);
    lt_id value = lt_trial_value_of(trial, term);
    return value == LT_NO_VALUE ? LT_ABSENT_VALUE : value;
}

static bool is_in_pack(lt_id value)
{
    return value != LT_NO_VALUE && value != LT_SOME_VALUE && value != LT_ABSENT_VALUE;
}

/* Rows with the same start share a walk. */
static void walk_row(path_trial *t, int row)
{
    static const lt_term any = {.kind = LT_VARIABLE};
    const lt_step *step = t->step;
    probe *p = &t->probes[row];
    for (int earlier = 0; earlier < row && is_in_pack(p->start); earlier++)
        if (t->probes[earlier].start == p->start) {
            p->reached = t->probes[earlier].reached;
            t->degrees[row] = p->reached->count + p->reached->unlisted;
            return;
        }
    if (is_in_pack(p->start)) {
        lt_reached *reached = apr_palloc(t->trial->pool, sizeof *reached);
        int sharers = step->source->kind == LT_VARIABLE ? t->input->count : 1;
        lt_walk walk = {t->trial->model->pack, LT_WALK_WORK / sharers};
        lt_walk_from(&walk, step->op->path, step->direction, p->start, reached);
        p->reached = reached;
        t->degrees[row] = reached->count + reached->unlisted;
        t->exact = t->exact && walk.work_left > 0 && !(reached->unlisted > 0);
    }
    else if (p->start == LT_ABSENT_VALUE)
        t->degrees[row] = lt_path_may_be_empty(step->op->path);
    else {
        t->degrees[row] =
            lt_fanout_expect_path(&t->trial->averages, &any, step->op->path, step->direction);
        t->exact = false;
    }
    t->passed += t->degrees[row];
    t->starts++;
}

/* How likely the walk is to come to the end that the row has. */
static double chance_of_end(const probe *p)
{
    if (!p->reached || p->end == LT_SOME_VALUE)
        return LT_UNKNOWN_SHARE;
    for (int i = 0; i < p->reached->count; i++)
        if (p->reached->ids[i] == p->end)
            return 1;
    return p->reached->unlisted > 0 ? LT_UNKNOWN_SHARE : 0;
}

static const lt_binding *extend(void *context, int row, uint64_t index)
{
    const path_trial *t = context;
    const probe *p = &t->probes[row];
    const lt_binding *bindings = t->input->rows[row].bindings;
    if (p->end != LT_NO_VALUE)
        return bindings;
    lt_id end = p->start == LT_ABSENT_VALUE ? LT_ABSENT_VALUE : LT_SOME_VALUE;
    if (p->reached && index < (uint64_t)p->reached->count)
        end = p->reached->ids[index];
    return lt_binding_add(t->trial->pool, bindings, t->far->variable, end);
}

lt_sample lt_trial_path(lt_trial *trial, const lt_step *step, const lt_sample *input,
                        double sources)
{
    path_trial t = {.trial = trial,
                    .step = step,
                    .input = input,
                    .far = step->direction == LT_OUTGOING ? step->op->object : step->op->subject,
                    .exact = true};
    for (int row = 0; row < input->count; row++) {
        probe *p = &t.probes[row];
        p->start = value_in(trial, input->rows[row].bindings, step->source);
        p->end = value_in(trial, input->rows[row].bindings, t.far);
        walk_row(&t, row);
        if (p->end != LT_NO_VALUE)
            t.degrees[row] = chance_of_end(p);
    }
    trial->estimate->guessed |= !t.exact;
    lt_sample output =
        lt_sample_expand(trial->pool, input, t.degrees, trial->most_rows, extend, &t);
    if (!step->to || step->to->step != step)
        return output;

    double fanout = t.passed / t.starts;
    double bindings = sources * fanout;
    if (output.whole && t.exact && t.probes[0].end == LT_NO_VALUE)
        bindings = lt_sample_distinct(&output, t.far->variable);
    double own_starts = lt_path_may_be_empty(step->op->path) ? sources : 0;
    trial->estimate->nodes[step->to->id] =
        (lt_node_estimate){.bindings = lt_saturate(bindings),
                           .lookups = lt_node_is_walked(step->to)
                                          ? lt_saturate((bindings - own_starts) *
                                                        lt_path_links_per_round(step->op->path))
                                          : 0,
                           .fanout = lt_saturate(fanout),
                           .basis = t.exact && input->whole ? LT_FROM_DEGREE : LT_FROM_SAMPLE};
    return output;
}
