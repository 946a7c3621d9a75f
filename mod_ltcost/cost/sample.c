#include "cost/sample.h"

#include "cost/methods.h"

#include <assert.h>
#include <math.h>

lt_id lt_binding_find(const lt_binding *bindings, int variable)
{
    while (bindings && bindings->variable != variable)
        bindings = bindings->earlier;
    return bindings ? bindings->value : LT_NO_VALUE;
}

const lt_binding *lt_binding_add(apr_pool_t *pool, const lt_binding *bindings, int variable,
                                 lt_id value)
{
    lt_binding *added = apr_palloc(pool, sizeof *added);
    *added = (lt_binding){variable, value, bindings};
    return added;
}

double lt_sample_size(const lt_sample *sample)
{
    double size = 0;
    for (int i = 0; i < sample->count; i++)
        size += sample->rows[i].weight;
    return lt_saturate(size);
}

/* A value that only one row has stands for as many values as that row does for solutions. One that
 * comes again is a common one, and stands for itself. */
double lt_sample_distinct(const lt_sample *sample, int variable)
{
    assert(sample->count <= LT_MAX_SAMPLE_ROWS);
    lt_id values[LT_MAX_SAMPLE_ROWS];
    double weights[LT_MAX_SAMPLE_ROWS];
    int count = 0;
    for (int i = 0; i < sample->count; i++) {
        lt_id value = lt_binding_find(sample->rows[i].bindings, variable);
        if (value == LT_NO_VALUE)
            continue;
        int at = 0;
        while (at < count && (values[at] != value || value == LT_SOME_VALUE))
            at++;
        if (at < count) {
            weights[at] = fmin(weights[at] + sample->rows[i].weight, 1);
            continue;
        }
        values[count] = value;
        weights[count++] = sample->rows[i].weight;
    }
    double distinct = 0;
    for (int i = 0; i < count; i++)
        distinct += weights[i];
    return lt_saturate(distinct);
}

typedef struct {
    const lt_sample *from;
    lt_sample to;
    lt_extender *extend;
    void *context;
} expansion;

static void add_row(expansion *e, int row, uint64_t index, double weight)
{
    const lt_binding *bindings =
        e->extend ? e->extend(e->context, row, index) : e->from->rows[row].bindings;
    e->to.rows[e->to.count++] = (lt_sample_row){bindings, lt_saturate(weight)};
}

static double degree_of(const double *degrees, int row)
{
    return degrees ? degrees[row] : 1;
}

static void take_all(expansion *e, const double *degrees)
{
    for (int row = 0; row < e->from->count; row++) {
        double degree = degree_of(degrees, row);
        double count = ceil(degree);
        for (uint64_t index = 0; index < (uint64_t)count; index++)
            add_row(e, row, index, e->from->rows[row].weight * degree / count);
    }
}

static void take_evenly(expansion *e, const double *degrees, double total, int most)
{
    double stride = total / most;
    double next = stride / 2; /* counted from the first solution of the row at hand */
    for (int row = 0; row < e->from->count; row++) {
        double weight = e->from->rows[row].weight;
        double span = weight * degree_of(degrees, row);
        while (next < span && e->to.count < most) {
            add_row(e, row, (uint64_t)(next / weight), stride);
            next += stride;
        }
        next -= span;
    }
}

lt_sample lt_sample_expand(apr_pool_t *pool, const lt_sample *sample, const double *degrees,
                           int most, lt_extender *extend, void *context)
{
    double count = 0;
    double total = 0;
    for (int row = 0; row < sample->count; row++) {
        count += ceil(degree_of(degrees, row));
        total += sample->rows[row].weight * degree_of(degrees, row);
    }
    expansion e = {sample, {.whole = sample->whole && count <= most}, extend, context};
    e.to.rows = apr_palloc(pool, sizeof(lt_sample_row) * (size_t)fmin(count, most));
    if (count <= most)
        take_all(&e, degrees);
    else
        take_evenly(&e, degrees, total, most);
    return e.to;
}

lt_sample lt_sample_join(apr_pool_t *pool, const lt_sample *first, const lt_sample *second,
                         double share)
{
    lt_sample both = {.whole = first->whole && second->whole};
    both.rows = apr_palloc(pool, sizeof(lt_sample_row) * (size_t)(first->count + second->count));
    for (int i = 0; i < first->count; i++)
        both.rows[both.count++] = first->rows[i];
    for (int i = 0; i < second->count && share > 0; i++)
        both.rows[both.count++] =
            (lt_sample_row){second->rows[i].bindings, second->rows[i].weight * share};
    return both;
}
