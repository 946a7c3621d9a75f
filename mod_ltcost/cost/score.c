#include "cost/score.h"

#include <math.h>
#include <stdlib.h>

static int compare_doubles(const void *left, const void *right)
{
    double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

double lt_quantile(double *values, size_t count, double share)
{
    qsort(values, count, sizeof *values, compare_doubles);
    double place = share * (double)(count - 1);
    size_t below = (size_t)place;
    return values[below] +
           (values[LT_MIN(below + 1, count - 1)] - values[below]) * (place - (double)below);
}

static bool is_right(const lt_trial *trial, double threshold)
{
    return (trial->estimate <= threshold) == (trial->real <= threshold);
}

lt_score lt_score_trials(apr_pool_t *pool, const lt_trial *trials, size_t count, double threshold)
{
    lt_score score = {.count = count};
    double *errors = LT_NEW_ARRAY(pool, double, count), estimates = 0, reals = 0;
    if (!count)
        return score;
    for (size_t i = 0; i < count; i++) {
        double ratio = LT_MAX(trials[i].estimate, 1) / LT_MAX(trials[i].real, 1);
        errors[i] = LT_MAX(ratio, 1 / ratio);
        estimates += trials[i].estimate;
        reals += trials[i].real;
        score.average_difference += fabs(trials[i].estimate - trials[i].real) / (double)count;
        score.right_side += 100.0 * is_right(&trials[i], threshold) / (double)count;
    }
    score.percent_difference = reals > 0 ? 100 * (estimates - reals) / reals : 0;
    score.q_median = lt_quantile(errors, count, 0.5);
    score.q_p90 = lt_quantile(errors, count, 0.9);
    return score;
}

enum { MARGIN = 70, SIDE = 480, FAR = MARGIN + SIDE };

static double along(double cost, int decades)
{
    return SIDE * log10(LT_MAX(cost, 1)) / decades;
}

void lt_score_draw(lt_buf *out, const lt_trial *trials, size_t count, double threshold,
                   const char *method)
{
    double most = LT_MAX(threshold, 10);
    for (size_t i = 0; i < count; i++)
        most = LT_MAX(most, LT_MAX(trials[i].estimate, trials[i].real));
    int decades = (int)ceil(log10(most));
    lt_buf_printf(out,
                  "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 %d %d' "
                  "font-family='sans-serif' font-size='13' text-anchor='middle'>\n",
                  FAR + 30, FAR + 60);
    lt_buf_printf(out, "<title>Estimate against real cost</title>\n<rect width='100%%' "
                       "height='100%%' fill='white'/>\n");
    lt_buf_printf(out, "<text x='%d' y='28' font-size='16'>%s, %zu queries</text>\n",
                  MARGIN + SIDE / 2, method, count);
    lt_buf_printf(
        out, "<text x='%d' y='50'>orange: on the wrong side of the dashed threshold, %g</text>\n",
        MARGIN + SIDE / 2, threshold);
    for (int decade = 0; decade <= decades; decade++) {
        double tick = pow(10, decade), at = along(tick, decades);
        lt_buf_printf(out, "<path d='M%.1f %dV%dM%d %.1fH%d' stroke='#ddd'/>\n", MARGIN + at,
                      MARGIN, FAR, MARGIN, FAR - at, FAR);
        lt_buf_printf(
            out,
            "<text x='%.1f' y='%d'>%g</text><text x='%d' y='%.1f' text-anchor='end'>%g</text>\n",
            MARGIN + at, FAR + 20, tick, MARGIN - 8, FAR - at + 4, tick);
    }
    double mark = along(threshold, decades);
    lt_buf_printf(out, "<path d='M%d %dL%d %d' stroke='#888'/>\n", MARGIN, FAR, FAR, MARGIN);
    lt_buf_printf(out, "<path d='M%.1f %dV%dM%d %.1fH%d' stroke='#444' stroke-dasharray='5 4'/>\n",
                  MARGIN + mark, MARGIN, FAR, MARGIN, FAR - mark, FAR);
    for (size_t i = 0; i < count; i++)
        lt_buf_printf(out, "<circle cx='%.1f' cy='%.1f' r='3' opacity='.4' fill='%s'/>\n",
                      MARGIN + along(trials[i].real, decades),
                      FAR - along(trials[i].estimate, decades),
                      is_right(&trials[i], threshold) ? "#1f62b8" : "#d9600a");
    lt_buf_printf(out,
                  "<text x='%d' y='%d'>real cost</text><text transform='translate(16 %d) "
                  "rotate(-90)'>estimate</text>\n</svg>\n",
                  MARGIN + SIDE / 2, FAR + 46, MARGIN + SIDE / 2);
}
