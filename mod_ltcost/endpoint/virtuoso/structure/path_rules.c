/* The paths that Virtuoso may get wrong. */
#include "algebra/path.h"
#include "endpoint/virtuoso/structure/sites.h"
#include "endpoint/virtuoso/virtuoso.h"

static bool has_repeat(const lt_path *first)
{
    for (const lt_path *path = first; path; path = path->next)
        if (path->kind == LT_PATH_REPEAT || has_repeat(path->parts))
            return true;
    return false;
}

static bool is_repeat(const lt_operation *op)
{
    return op->path->kind == LT_PATH_REPEAT;
}

static bool nests_repeats(const lt_site *at)
{
    return has_repeat(at->op->path->parts);
}

/* Virtuoso makes a union of a negated set that goes both ways. */
static bool is_other_union(const lt_operation *op, const void *path)
{
    bool two_way = op->kind == LT_ALGEBRA_MATCH && op->path && !is_repeat(op) &&
                   lt_path_reads(op->path, LT_OUTGOING, LT_OUTGOING) &&
                   lt_path_reads(op->path, LT_OUTGOING, LT_INCOMING);
    return (op->kind == LT_ALGEBRA_UNION || two_way) && !lt_operation_contains(op, path);
}

static bool has_variable_ends(const lt_operation *op)
{
    return op->subject->kind == LT_VARIABLE && op->object->kind == LT_VARIABLE;
}

static bool is_beside_union(const lt_site *at)
{
    bool exposed =
        has_variable_ends(at->op) || lt_members_include(at->group->body, LT_ALGEBRA_EXISTS);
    /* In EXISTS, the union around it counts too. */
    bool is_in_exists = at->side && at->side->kind == LT_ALGEBRA_EXISTS;
    return is_repeat(at->op) && exposed &&
           lt_algebra_find(at->algebra->root, LT_INTO_ALL, is_other_union,
                           is_in_exists ? at->algebra->root : at->op);
}

static bool gives_values_to(const lt_operation *op, const void *argument)
{
    const lt_operation *path = argument;
    const lt_values *values = op->kind == LT_ALGEBRA_VALUES ? op->values : NULL;
    for (int column = 0; values && column < values->width; column++)
        if (lt_term_equal(values->variables[column], path->subject) ||
            lt_term_equal(values->variables[column], path->object))
            return true;
    return false;
}

static bool has_end_in_values(const lt_site *at)
{
    return is_repeat(at->op) &&
           lt_algebra_find(at->algebra->root, LT_INTO_ALL, gives_values_to, at->op);
}

/* A search for a constant from which Virtuoso could come to one end of a path by other patterns. */
typedef struct {
    const lt_operation *root;
    const lt_operation *path;
    const lt_term *variable; /* that the search has come to */
    const lt_operation *via; /* the pattern that led there */
    int hops_left;           /* then it is taken to have found one */
} search;

enum { SEARCHED_HOPS = 5 };

static bool is_anchored(search s, const lt_term *term, const lt_operation *via);

static bool equates(const lt_expr *expr, const void *variable)
{
    if (expr->op != LT_OP_EQ && expr->op != LT_OP_IN && expr->op != LT_OP_SAMETERM)
        return false;
    for (const lt_expr *argument = expr->args; argument; argument = argument->next)
        if (lt_expr_is(argument, LT_VARIABLE) && lt_term_equal(argument->term, variable))
            return true;
    return false;
}

static bool anchors(const search *s, const lt_operation *op)
{
    switch (op->kind) {
    case LT_ALGEBRA_MATCH:
        if (op == s->via || op == s->path)
            return false;
        if (lt_term_equal(op->subject, s->variable))
            return is_anchored(*s, op->object, op);
        return lt_operation_mentions(op, s->variable->variable) && is_anchored(*s, op->subject, op);
    case LT_ALGEBRA_FILTER:
        if (lt_expr_find(op->expr, equates, s->variable))
            return true;
        break;
    case LT_ALGEBRA_BIND: return lt_term_equal(op->variable, s->variable);
    case LT_ALGEBRA_GRAPH:
    case LT_ALGEBRA_VALUES: return lt_operation_mentions(op, s->variable->variable);
    case LT_ALGEBRA_GROUP:
    case LT_ALGEBRA_UNION: break;
    case LT_ALGEBRA_OPTIONAL:
    case LT_ALGEBRA_MINUS:
    case LT_ALGEBRA_EXISTS:
    case LT_ALGEBRA_SELECT:
        /* What only follows the path cannot bind its ends. */
        if (!lt_operation_contains(op, s->path))
            return (op->kind == LT_ALGEBRA_SELECT || op->id < s->path->id) &&
                   lt_operation_mentions(op, s->variable->variable);
    }
    bool one_branch = op->kind == LT_ALGEBRA_UNION && lt_operation_contains(op, s->path);
    for (const lt_operation *inner = op->body; inner; inner = inner->next)
        if ((!one_branch || lt_operation_contains(inner, s->path)) && anchors(s, inner))
            return true;
    for (const lt_operation *exists = op->exists; exists; exists = exists->next)
        if (lt_operation_contains(exists, s->path) && anchors(s, exists))
            return true;
    return false;
}

static bool is_anchored(search s, const lt_term *term, const lt_operation *via)
{
    if (term->kind != LT_VARIABLE || s.hops_left-- == 0)
        return true;
    s.variable = term;
    s.via = via;
    return anchors(&s, s.root);
}

static bool are_ends_anchored(const lt_site *at)
{
    const lt_operation *op = at->op;
    search s = {.root = at->algebra->root, .path = op, .hops_left = SEARCHED_HOPS};
    return is_anchored(s, op->subject, op) && is_anchored(s, op->object, op);
}

/* Where it knows both ends it may walk from both, and counts a route at each place where the two
 * walks meet. It then also lets + come back to its start. */
static bool has_two_known_ends(const lt_site *at)
{
    const lt_operation *op = at->op;
    const lt_select *select = at->algebra->root->select;
    bool asks = at->algebra->query->form == LT_ASK && select->offset <= 0;
    bool ignores_repeats =
        (asks || select->distinct) && !select->grouped &&
        !lt_algebra_find_kind(at->algebra->root->body, LT_INTO_ALL, LT_ALGEBRA_SELECT);
    bool ends_differ = op->subject->kind == LT_IRI && op->object->kind == LT_IRI &&
                       !lt_term_equal(op->subject, op->object);
    if (!is_repeat(op) || (ignores_repeats && (op->path->min == 0 || ends_differ)))
        return false;
    return are_ends_anchored(at);
}

static bool is_optional_around(const lt_operation *op, const void *path)
{
    return op->kind == LT_ALGEBRA_OPTIONAL && lt_operation_contains(op, path);
}

/* Whether it opens a guarded OPTIONAL, and only single details of its ends are asked for after it.
 * It fails at DISTINCT on such rows, and mixes up their groups unless a subquery makes those. */
static bool leads_from_constant(const lt_site *at)
{
    const lt_select *outer = at->algebra->root->select;
    if (outer->grouped || outer->distinct || at->select->distinct || at->group->body != at->op ||
        !lt_site_is_in_guarded_optional(at))
        return false;
    const lt_operation *lists[] = {at->op->next, at->side->next};
    for (size_t i = 0; i < LT_COUNT(lists); i++)
        for (const lt_operation *op = lists[i]; op; op = op->next)
            if (!lt_lone_match(op) || !lt_is_bound_before(op, lt_lone_match(op)->subject))
                return false;
    return true;
}

/* It drops the rows for which the path finds nothing. */
static bool may_fail_in_optional(const lt_site *at)
{
    if (!is_repeat(at->op) ||
        !lt_algebra_find(at->algebra->root, LT_INTO_ALL, is_optional_around, at->op))
        return false;
    return at->op->path->min > 0 || (at->group->body->next && !leads_from_constant(at)) ||
           are_ends_anchored(at);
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

static bool may_overtake(const lt_operation *op, const void *argument)
{
    const lt_operation *path = argument;
    int latest = latest_variable(path->pattern);
    if (latest < 0 || op->id < path->id)
        return false;
    if (op->kind != LT_ALGEBRA_MATCH)
        return op->kind == LT_ALGEBRA_BIND || op->kind == LT_ALGEBRA_VALUES ||
               op->kind == LT_ALGEBRA_SELECT;
    const lt_pattern *triple = op->pattern;
    bool continues = !triple->path && triple->subject->kind == LT_VARIABLE &&
                     triple->subject->variable == latest;
    return !continues && latest_variable(triple) > latest;
}

/* Whether all of WHERE is the path's subquery, and that names its columns. */
static bool is_behind_columns(const lt_site *at)
{
    const lt_operation *only = at->algebra->root->body->body;
    return only->kind == LT_ALGEBRA_SELECT && !only->next && !only->select->star;
}

/* It lists the variables of plain patterns before those of paths. */
static bool is_overtaken_in_star(const lt_site *at)
{
    return at->algebra->root->select->star && at->algebra->query->form == LT_SELECT &&
           !is_behind_columns(at) &&
           lt_algebra_find(at->algebra->root, LT_INTO_ALL, may_overtake, at->op);
}

static const lt_operation *skip_filters(const lt_operation *member)
{
    while (member && member->kind == LT_ALGEBRA_FILTER)
        member = member->next;
    return member;
}

/* Whether an operation starts with a pattern that shares no end with what precedes it, in one of
 * its branches at least. */
static bool starts_anew(const lt_operation *op)
{
    if (op->kind == LT_ALGEBRA_MATCH)
        return !lt_is_bound_before(op, op->subject) && !lt_is_bound_before(op, op->object) &&
               !lt_is_bound_before(op, op->pattern->subject) &&
               !lt_is_bound_before(op, op->pattern->object);
    if (op->kind == LT_ALGEBRA_SELECT)
        return true;
    if (op->kind != LT_ALGEBRA_UNION)
        return skip_filters(op->body) && starts_anew(skip_filters(op->body));
    for (const lt_operation *branch = op->body; branch; branch = branch->next)
        if (starts_anew(branch))
            return true;
    return false;
}

static bool is_unrelated_values(const lt_operation *op)
{
    for (int i = 0; op->kind == LT_ALGEBRA_VALUES && i < op->mention_count; i++)
        if (lt_origin_before(op, op->mentions[i]).by)
            return false;
    return op->kind == LT_ALGEBRA_VALUES;
}

/* In a group with a gap, VALUES may be the part that comes first. */
static bool holds_product(const lt_operation *op, const void *excused)
{
    const lt_operation *first = op->kind == LT_ALGEBRA_GROUP ? skip_filters(op->body) : NULL;
    for (const lt_operation *member = first ? first->next : NULL; member; member = member->next)
        if ((member != excused && starts_anew(member)) ||
            (is_unrelated_values(member) && lt_operation_has_gap(op)))
            return true;
    return false;
}

static bool is_in_product(const lt_site *at)
{
    return is_repeat(at->op) && lt_algebra_find(at->algebra->root, LT_INTO_ALL, holds_product,
                                                leads_from_constant(at) ? at->side : NULL);
}

static bool repeats_alternative(const lt_site *at)
{
    const lt_path *inner = at->op->path->parts;
    for (const lt_path *a = inner && inner->kind == LT_PATH_ALTERNATIVE ? inner->parts : NULL; a;
         a = a->next)
        for (const lt_path *b = a->next; b; b = b->next)
            if (a->kind == LT_PATH_LINK && b->kind == LT_PATH_LINK && lt_term_equal(a->iri, b->iri))
                return true;
    return false;
}

static bool is_earlier_optional(const lt_operation *op, const void *argument)
{
    const lt_operation *path = argument;
    return op->kind == LT_ALGEBRA_OPTIONAL && op->last_id < path->id;
}

static bool follows_optional(const lt_site *at)
{
    return is_repeat(at->op) && has_variable_ends(at->op) &&
           lt_algebra_find(at->algebra->root, LT_INTO_ALL, is_earlier_optional, at->op);
}

static bool has_literal_end(const lt_site *at)
{
    return at->op->object->kind == LT_LITERAL;
}

const lt_structure_rule lt_virtuoso_path_rules[] = {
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
      "+ inside OPTIONAL; * or ? there, unless it has a free end, "
      "and stands alone or leads from an IRI to single details",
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
