/* The paths that Virtuoso may get wrong. */
#include "endpoint/virtuoso/forms/form_rule.h"
#include "endpoint/virtuoso/virtuoso.h"

static bool has_repeat(const lt_path *first)
{
    for (const lt_path *path = first; path; path = path->next)
        if (path->kind == LT_PATH_REPEAT || has_repeat(path->parts))
            return true;
    return false;
}

static bool is_repeat(const lt_step *step)
{
    return step->path->kind == LT_PATH_REPEAT;
}

static bool nests_repeats(const lt_site *at)
{
    return has_repeat(at->step->path->parts);
}

static bool contains(const lt_step *outer, const lt_step *inner)
{
    return outer->id <= inner->id && inner->id <= outer->last_id;
}

/* Virtuoso makes a union of a negated set that goes both ways. */
static bool is_other_union(const lt_step *step, const void *path)
{
    bool two_way = step->kind == LT_STEP_MATCH && step->path && !is_repeat(step) &&
                   lt_path_reads(step->path, LT_OUTGOING, LT_OUTGOING) &&
                   lt_path_reads(step->path, LT_OUTGOING, LT_INCOMING);
    return (step->kind == LT_STEP_UNION || two_way) && !contains(step, path);
}

static bool has_variable_ends(const lt_step *step)
{
    return step->subject->kind == LT_VARIABLE && step->object->kind == LT_VARIABLE;
}

static bool is_beside_union(const lt_site *at)
{
    bool exposed = has_variable_ends(at->step) || lt_steps_include(at->siblings, LT_STEP_EXISTS);
    return is_repeat(at->step) && exposed && lt_steps_any(at->plan->root, is_other_union, at->step);
}

static bool gives_values_to(const lt_step *step, const void *argument)
{
    const lt_step *path = argument;
    const lt_values *values = step->kind == LT_STEP_VALUES ? step->pattern->values : NULL;
    for (int column = 0; values && column < values->width; column++)
        if (lt_term_equal(values->variables[column], path->subject) ||
            lt_term_equal(values->variables[column], path->object))
            return true;
    return false;
}

static bool has_end_in_values(const lt_site *at)
{
    return is_repeat(at->step) && lt_steps_any(at->plan->root, gives_values_to, at->step);
}

/* A search for a constant from which Virtuoso could come to one end of a path by other patterns. */
typedef struct {
    const lt_step *root;
    const lt_step *path;
    const lt_term *variable; /* that the search has come to */
    const lt_step *via;      /* the pattern that led there */
    int hops_left;           /* then it is taken to have found one */
} search;

enum { SEARCHED_HOPS = 5 };

static bool is_anchored(search s, const lt_term *term, const lt_step *via);

static bool equates(const lt_expr *expr, const lt_term *variable)
{
    bool is_equality = expr->op == LT_OP_EQ || expr->op == LT_OP_IN || expr->op == LT_OP_SAMETERM;
    for (const lt_expr *argument = expr->args; argument; argument = argument->next)
        if (lt_expr_is_variable(argument) ? is_equality && lt_term_equal(argument->term, variable)
                                          : equates(argument, variable))
            return true;
    return false;
}

static bool mentions(const lt_step *step, const lt_term *variable)
{
    for (int i = 0; i < step->mention_count; i++)
        if (step->mentions[i] == variable->variable)
            return true;
    return false;
}

static bool anchors(const search *s, const lt_step *step)
{
    switch (step->kind) {
    case LT_STEP_MATCH:
        if (step == s->via || step == s->path)
            return false;
        if (lt_term_equal(step->subject, s->variable))
            return is_anchored(*s, step->object, step);
        return mentions(step, s->variable) && is_anchored(*s, step->subject, step);
    case LT_STEP_FILTER:
        if (equates(step->pattern->expr, s->variable))
            return true;
        break;
    case LT_STEP_BIND: return lt_term_equal(step->pattern->term, s->variable);
    case LT_STEP_VALUES: return mentions(step, s->variable);
    case LT_STEP_GROUP:
    case LT_STEP_UNION: break;
    default:
        /* What only follows the path cannot bind its ends. */
        if (!contains(step, s->path))
            return (step->kind == LT_STEP_SELECT || step->id < s->path->id) &&
                   mentions(step, s->variable);
    }
    bool one_branch = step->kind == LT_STEP_UNION && contains(step, s->path);
    for (const lt_step *inner = step->body; inner; inner = inner->next)
        if ((!one_branch || contains(inner, s->path)) && anchors(s, inner))
            return true;
    for (const lt_step *exists = step->exists; exists; exists = exists->next)
        if (contains(exists, s->path) && anchors(s, exists))
            return true;
    return false;
}

static bool is_anchored(search s, const lt_term *term, const lt_step *via)
{
    if (term->kind != LT_VARIABLE || s.hops_left-- == 0)
        return true;
    s.variable = term;
    s.via = via;
    return anchors(&s, s.root);
}

static bool are_ends_anchored(const lt_site *at)
{
    const lt_step *step = at->step;
    search s = {.root = at->plan->root, .path = step, .hops_left = SEARCHED_HOPS};
    return is_anchored(s, step->subject, step) && is_anchored(s, step->object, step);
}

static bool is_subquery(const lt_step *step, const void *path LT_UNUSED)
{
    return step->kind == LT_STEP_SELECT;
}

/* Where it knows both ends it may walk from both, and counts a route at each place where the two
 * walks meet. It then also lets + come back to its start. */
static bool has_two_known_ends(const lt_site *at)
{
    const lt_step *step = at->step;
    const lt_select *select = at->plan->root->select;
    bool asks = at->plan->query->form == LT_ASK && select->offset <= 0;
    bool ignores_repeats = (asks || select->distinct) && !select->grouped &&
                           !lt_steps_any(at->plan->root->body, is_subquery, step);
    bool ends_differ = step->subject->kind == LT_IRI && step->object->kind == LT_IRI &&
                       !lt_term_equal(step->subject, step->object);
    if (!is_repeat(step) || (ignores_repeats && (step->path->min == 0 || ends_differ)))
        return false;
    return are_ends_anchored(at);
}

static bool is_optional_around(const lt_step *step, const void *path)
{
    return step->kind == LT_STEP_OPTIONAL && contains(step, path);
}

/* It drops the rows for which the path finds nothing. */
static bool may_fail_in_optional(const lt_site *at)
{
    if (!is_repeat(at->step) || !lt_steps_any(at->plan->root, is_optional_around, at->step))
        return false;
    return at->step->path->min > 0 || at->siblings->next || are_ends_anchored(at);
}

/* The number of the pattern's latest named variable, or -1. They are numbered as they are met. */
static int latest_variable(const lt_pattern *triple)
{
    const lt_term *terms[] = {triple->subject, triple->predicate, triple->object};
    int latest = -1;
    for (size_t i = 0; i < LT_COUNT(terms); i++)
        if (terms[i] && terms[i]->kind == LT_VARIABLE && terms[i]->text.len)
            latest = LT_MAX(latest, terms[i]->variable);
    return latest;
}

static bool may_overtake(const lt_step *step, const void *argument)
{
    const lt_step *path = argument;
    int latest = latest_variable(path->pattern);
    if (latest < 0 || step->id < path->id)
        return false;
    if (step->kind != LT_STEP_MATCH)
        return step->kind == LT_STEP_BIND || step->kind == LT_STEP_VALUES ||
               step->kind == LT_STEP_SELECT;
    const lt_pattern *triple = step->pattern;
    bool continues = !triple->path && triple->subject->kind == LT_VARIABLE &&
                     triple->subject->variable == latest;
    return !continues && latest_variable(triple) > latest;
}

/* It lists the variables of plain patterns before those of paths. */
static bool is_overtaken_in_star(const lt_site *at)
{
    return at->plan->root->select->star && at->plan->query->form == LT_SELECT &&
           lt_steps_any(at->plan->root, may_overtake, at->step);
}

/* Whether a step starts anew from a constant, in one of its branches at least. */
static bool starts_anew(const lt_step *step)
{
    if (step->kind == LT_STEP_MATCH)
        return step->source->kind != LT_VARIABLE && (!step->to || step->to->step == step);
    if (step->kind == LT_STEP_SELECT)
        return true;
    if (step->kind != LT_STEP_UNION)
        return step->body && starts_anew(step->body);
    for (const lt_step *branch = step->body; branch; branch = branch->next)
        if (starts_anew(branch))
            return true;
    return false;
}

static bool holds_product(const lt_step *step, const void *path LT_UNUSED)
{
    const lt_step *first = step->kind == LT_STEP_GROUP ? step->body : NULL;
    for (const lt_step *member = first ? first->next : NULL; member; member = member->next)
        if (starts_anew(member))
            return true;
    return false;
}

static bool is_in_product(const lt_site *at)
{
    return is_repeat(at->step) && lt_steps_any(at->plan->root, holds_product, at->step);
}

static bool repeats_alternative(const lt_site *at)
{
    const lt_path *inner = at->step->path->parts;
    for (const lt_path *a = inner && inner->kind == LT_PATH_ALTERNATIVE ? inner->parts : NULL; a;
         a = a->next)
        for (const lt_path *b = a->next; b; b = b->next)
            if (a->kind == LT_PATH_LINK && b->kind == LT_PATH_LINK && lt_term_equal(a->iri, b->iri))
                return true;
    return false;
}

static bool is_earlier_optional(const lt_step *step, const void *argument)
{
    const lt_step *path = argument;
    return step->kind == LT_STEP_OPTIONAL && step->last_id < path->id;
}

static bool follows_optional(const lt_site *at)
{
    return is_repeat(at->step) && has_variable_ends(at->step) &&
           lt_steps_any(at->plan->root, is_earlier_optional, at->step);
}

static bool has_literal_end(const lt_site *at)
{
    return at->step->object->kind == LT_LITERAL;
}

const lt_form_rule lt_virtuoso_path_rules[] = {
    {nests_repeats,
     {"nested-repeat",
      "one of *, + and ? inside another",
      {LT_PEOPLE, "SELECT * { :b (:near?)+ ?v }", NULL}}},
    {is_beside_union,
     {"path-beside-union",
      "*, + or ? between two variables or with EXISTS, beside a UNION or a path p|q",
      {LT_PEOPLE, "SELECT * { { :a :likes ?v } UNION { :a :near ?v } ?v :knows* ?w }", NULL}}},
    {has_end_in_values,
     {"path-on-values",
      "VALUES for an end of *, + or ?",
      {LT_PEOPLE, "SELECT * { VALUES ?v { :d } ?v :knows* :c }", NULL}}},
    {may_fail_in_optional,
     {"path-in-optional",
      "+ inside OPTIONAL; * or ? there, unless it stands alone and has a free end",
      {LT_PEOPLE, "SELECT * { :a :knows ?v OPTIONAL { ?w :near+ :c } }", NULL}}},
    {has_two_known_ends,
     {"path-between-known-ends",
      "*, + or ? where other patterns or constants give both ends, unless repeats cannot show",
      {LT_PEOPLE, "SELECT ?v { :a :age ?v . :b :knows+ :a }", NULL}}},
    {is_overtaken_in_star,
     {"star-after-path",
      "SELECT * where a new variable follows *, +, ? or !, but for links from its end",
      {LT_PEOPLE, "SELECT * { :a :near+ ?v . ?w :knows ?v }", NULL}}},
    {has_literal_end,
     {"path-to-literal",
      "a literal at the end of *, +, ? or !",
      {":a :p :b . :b :q 'cat'@en .", "SELECT DISTINCT ?v { :a :p ?v . ?v :q? 'cat'@en }", NULL}}},
    {is_in_product,
     {"path-in-product",
      "*, + or ? in a query with parts that share no variable",
      {LT_PEOPLE, "SELECT * { { :a :likes ?v } UNION { :a :near ?u } :c :near+ ?w }", NULL}}},
    {follows_optional,
     {"path-after-optional",
      "*, + or ? between two variables, after an OPTIONAL",
      {LT_PEOPLE,
       "SELECT ?v { :c :knows ?v BIND(1 AS ?n) OPTIONAL { ?v :near ?v } FILTER NOT EXISTS { ?v "
       ":near* ?w } }",
       NULL}}},
    {repeats_alternative,
     {"repeated-alternative",
      "p|p inside *, + or ?",
      {LT_PEOPLE, "SELECT * { :a (:knows|:knows)+ ?v }", NULL}}},
    {0},
};

static bool starts_at_literal(const lt_case *c)
{
    return c->first->term.kind == LT_LITERAL;
}

const lt_value_rule lt_virtuoso_empty_path_rules[] = {
    {starts_at_literal,
     {"path-from-literal",
      "* or ? from a literal",
      {LT_PEOPLE, "SELECT * { :a :name ?v . ?v :knows* ?w }", NULL}}},
    {0},
};
