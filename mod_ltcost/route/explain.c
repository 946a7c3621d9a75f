#include "route/explain.h"

#include "plan/rewrite.h"
#include "sparql/print.h"

/* Longer terms and patterns are cut, so that the explanation stays in proportion to the query. */
enum { MAX_LABEL_BYTES = 1024 };

/* Counts UTF-16 units, as editors in browsers do. Going on from the last answer keeps it quick. */
typedef struct {
    lt_str text;
    int offset, units;
} ruler;

/* A character counts at its first byte, and twice if it has four. */
static int units_of(unsigned char byte)
{
    if ((byte & 0xC0) == 0x80)
        return 0;
    return byte >= 0xF0 ? 2 : 1;
}

static int measure(ruler *r, int offset)
{
    while (r->offset < offset)
        r->units += units_of((unsigned char)r->text.ptr[r->offset++]);
    while (r->offset > offset)
        r->units -= units_of((unsigned char)r->text.ptr[--r->offset]);
    return r->units;
}

static void set_text(json_t *object, const char *name, apr_pool_t *pool, const char *text)
{
    json_object_set_new(object, name, text ? lt_json_string(pool, lt_str_of(text)) : json_null());
}

static void set_span(json_t *object, ruler *r, const lt_pattern *pattern)
{
    json_object_set_new(object, "start", json_integer(measure(r, pattern->start)));
    json_object_set_new(object, "end", json_integer(measure(r, pattern->end)));
}

void lt_explain_verdict(json_t *object, apr_pool_t *pool, const lt_assessment *assessment,
                        const lt_obstacle *why)
{
    lt_reason reason = why->reason;
    bool answerable = assessment->status == LT_ANSWERABLE;
    set_text(object, "status", pool, lt_status_name(assessment->status));
    json_object_set_new(object, "cost",
                        answerable ? lt_json_number(assessment->estimate.cost) : json_null());
    set_text(object, "method", pool,
             answerable ? lt_method_name(assessment->estimate.method) : NULL);
    set_text(object, "route", pool, lt_reason_traverses(reason) ? "traversal" : "endpoint");
    set_text(object, "reason", pool, lt_reason_token(reason));
    const char *message = lt_assessment_message(assessment, pool);
    set_text(object, "message", pool, message ? message : lt_obstacle_explain(why, pool));
    set_text(object, "rule", pool, why->rule ? why->rule->name : NULL);
    set_text(object, "operator", pool, why->operator_name);
}

static const char *label(lt_buf *text)
{
    if (text->overflow)
        return apr_pstrcat(text->pool, lt_buf_str(text).ptr, " ...", NULL);
    return text->len ? lt_buf_str(text).ptr : NULL;
}

static json_t *describe_node(apr_pool_t *pool, const lt_node *node,
                             const lt_node_estimate *estimate, ruler *r)
{
    static const char *const kinds[] = {
        [LT_NODE_SEED] = "seed",           [LT_NODE_LINK] = "link",
        [LT_NODE_PREDICATE] = "predicate", [LT_NODE_GRAPH] = "graph",
        [LT_NODE_COMPUTED] = "computed",   [LT_NODE_MERGE] = "merge"};
    static const char *const directions[] = {
        [LT_OUTGOING] = "outgoing", [LT_INCOMING] = "incoming"};
    const lt_step *step = node->step;
    lt_buf term = lt_buf_make(pool, MAX_LABEL_BYTES), pattern = lt_buf_make(pool, MAX_LABEL_BYTES);
    json_t *object = json_object(), *parents = json_array();
    bool link = node->kind == LT_NODE_LINK || node->kind == LT_NODE_PREDICATE ||
                (node->kind == LT_NODE_GRAPH && node->parent);
    lt_term_write(&term, node->term);
    if (link)
        lt_print_triple(&(lt_printer){.out = &pattern}, step->op->subject, step->op->predicate,
                        step->op->path, step->op->object);
    if (node->parent)
        json_array_append_new(parents, json_integer(node->parent->id));
    for (int i = 0; node->kind == LT_NODE_MERGE && i < node->count; i++)
        json_array_append_new(parents, json_integer(node->members[i]->id));
    json_object_set_new(object, "id", json_integer(node->id));
    set_text(object, "kind", pool, kinds[node->kind]);
    set_text(object, "term", pool, label(&term));
    json_object_set_new(object, "parents", parents);
    set_text(object, "pattern", pool, label(&pattern));
    set_text(object, "direction", pool, link ? directions[step->direction] : NULL);
    set_span(object, r, step->op->pattern);
    json_object_set_new(object, "resolved", json_boolean(node->resolved));
    json_object_set_new(object, "fanout", lt_json_number(estimate->fanout));
    json_object_set_new(object, "bindings", lt_json_number(estimate->bindings));
    json_object_set_new(object, "lookups", lt_json_number(estimate->lookups + node->new_seeds));
    set_text(object, "basis", pool, lt_basis_name(estimate->basis));
    return object;
}

static json_t *describe_steps(apr_pool_t *pool, const lt_plan *plan, const lt_estimate *estimate)
{
    ruler r = {.text = plan->query->text};
    json_t *steps = json_array();
    for (const lt_node *node = plan->nodes; node; node = node->next)
        json_array_append_new(steps, describe_node(pool, node, &estimate->nodes[node->id], &r));
    return steps;
}

static lt_assessment assess_again(apr_pool_t *pool, lt_str text, lt_assessor assessor,
                                  lt_method method, lt_order order)
{
    lt_assessment assessment;
    assessor.model.method = method;
    assessor.order = order;
    lt_assess(&assessment, pool, text, &assessor);
    return assessment;
}

static json_t *describe_written(apr_pool_t *pool, const lt_plan *plan, const lt_assessor *assessor)
{
    lt_assessment written =
        assess_again(pool, plan->query->text, *assessor, assessor->model.method, LT_WRITTEN_ORDER);
    if (written.status != LT_ANSWERABLE)
        return NULL;
    return json_pack("{s:o, s:o}", "cost", lt_json_number(written.estimate.cost), "steps",
                     describe_steps(pool, written.plan, &written.estimate));
}

/* The paper's methods keep to the written order. */
static json_t *describe_methods(apr_pool_t *pool, const lt_assessment *assessment,
                                const lt_assessor *assessor)
{
    json_t *methods = json_object();
    for (lt_method method = 0; method < LT_METHOD_COUNT; method++) {
        lt_order order = method == LT_AUTO ? assessor->order : LT_WRITTEN_ORDER;
        lt_assessment used =
            method == LT_AUTO && assessor->model.method == LT_AUTO
                ? *assessment
                : assess_again(pool, assessment->plan->query->text, *assessor, method, order);
        json_object_set_new(methods, lt_method_name(method),
                            used.status == LT_ANSWERABLE ? lt_json_number(used.estimate.cost)
                                                         : json_null());
    }
    return methods;
}

/* SPARQL-LD has no scans, so it shows the plan that an external backend would get. */
static const lt_plan *plan_to_rewrite(apr_pool_t *pool, const lt_plan *plan, lt_assessor assessor)
{
    if (!plan->scans)
        return plan;
    assessor.iris_only = true;
    lt_assessment other =
        assess_again(pool, plan->query->text, assessor, assessor.model.method, assessor.order);
    return other.status == LT_ANSWERABLE ? other.plan : plan;
}

void lt_explain_reasoning(json_t *object, apr_pool_t *pool, const lt_assessment *assessment,
                          const lt_assessor *assessor)
{
    const lt_plan *plan = assessment->plan;
    if (!plan)
        return;
    if (plan->stuck) {
        json_t *stuck = json_object();
        set_span(stuck, &(ruler){.text = plan->query->text}, plan->stuck);
        json_object_set_new(object, "unreached", stuck);
        return;
    }
    set_text(object, "plan", pool, plan->reordered ? "cheapest" : "written");
    json_object_set_new(object, "steps", describe_steps(pool, plan, &assessment->estimate));
    json_t *written = plan->reordered ? describe_written(pool, plan, assessor) : NULL;
    if (written)
        json_object_set_new(object, "written", written);
    json_object_set_new(object, "methods", describe_methods(pool, assessment, assessor));
    lt_str rewritten;
    lt_error error;
    bool refused = lt_plan_rewrite(plan_to_rewrite(pool, plan, *assessor), pool, &rewritten,
                                   &error) != LT_REASON_NONE;
    set_text(object, "sparql_ld", pool, refused ? NULL : rewritten.ptr);
    set_text(object, "not_rewritten", pool, refused ? error.message : NULL);
}
