#include "plan/census.h"

#include "algebra/walk.h"

static bool is_variable(const lt_term *term)
{
    return term->kind == LT_VARIABLE;
}

/* The one member of WHERE, if it is a plain pattern whose variables differ. */
static const lt_operation *only_match(const lt_algebra *algebra)
{
    const lt_operation *match = algebra->root->body->body;
    if (!match || match->next || match->kind != LT_ALGEBRA_MATCH || !match->predicate ||
        match->service || algebra->root->exists || !is_variable(match->subject) ||
        (match->graph && is_variable(match->graph)))
        return NULL;
    for (int i = 0; i < match->mention_count; i++)
        for (int k = 0; k < i; k++)
            if (match->mentions[i] == match->mentions[k])
                return NULL;
    return match;
}

/* Each variable of the pattern is bound in every solution, so counting it counts those. */
static bool needs_solutions(const lt_expr *expr, const void *match)
{
    if (lt_operators[expr->op].syntax != LT_AGGREGATE)
        return false;
    const lt_expr *counted = expr->args;
    return expr->op != LT_OP_COUNT || expr->distinct ||
           (counted && !(lt_expr_is(counted, LT_VARIABLE) &&
                         lt_operation_mentions(match, counted->term->variable)));
}

static bool is_other_variable(const lt_expr *expr, const void *key)
{
    return lt_expr_is(expr, LT_VARIABLE) && !lt_term_equal(expr->term, key);
}

/* Finds the one variable that the solutions are grouped by, or made distinct on. False if the query
 * needs more of them than that and their number. */
static bool find_key(const lt_select *select, const lt_operation *match, const lt_term **key)
{
    const lt_item *item = select->grouped ? select->group_by : select->columns;
    *key = item ? item->term : NULL;
    if (item && (item->next || item->expr))
        return false;
    if (select->grouped)
        return !lt_select_find(select, needs_solutions, match);
    return select->distinct && item && !lt_select_find(select, is_other_variable, *key);
}

/* Whether reading the set would give each quad of the store once. */
static bool reads_each_quad(const lt_store *store, const lt_graph_set *set)
{
    uint64_t graphs = store->list_lengths[LT_GRAPHS] + (store->unnamed_quads != 0);
    return (set->all || set->count == graphs) && (!set->merges || graphs == 1);
}

/* False if some of the quads may be one to the endpoint. */
static bool add_up(const lt_store *store, lt_list list, uint64_t *total)
{
    for (uint64_t i = 0; i < store->list_lengths[list]; i++) {
        lt_listed entry = lt_store_listed(store, list, i);
        if (entry.has_twins)
            return false;
        *total += entry.quads;
    }
    return true;
}

static bool count_listed(const lt_store *store, lt_list list, const lt_term *term, uint64_t *total)
{
    lt_listed entry = lt_store_find_listed(store, list, lt_store_find(store, term));
    *total = entry.quads;
    return term->kind == LT_IRI && !entry.has_twins;
}

lt_census lt_census_of(const lt_store *store, const lt_algebra *algebra, const lt_dataset *dataset)
{
    static const lt_census none = {0};
    lt_census census = {.match = only_match(algebra), .list = LT_PREDICATES_USED};
    const lt_operation *match = census.match;
    if (!match || algebra->query->form != LT_SELECT || store->has_gaps ||
        !find_key(&algebra->query->select, match, &census.key))
        return none;
    const lt_term *predicate = match->predicate;
    const lt_graph_set *set = lt_dataset_graphs(dataset, match);
    bool is_type = predicate->kind == LT_IRI && lt_str_is(predicate->text, LT_RDF "type");
    bool is_open = is_variable(match->object);
    if (is_open &&
        !lt_dataset_has_all_of(dataset, set, is_variable(predicate) ? LT_STR("") : predicate->text))
        return none;

    bool counts_all = is_open && is_variable(predicate) && !census.key;
    if (counts_all && !set->all && set->count == 1 && set->ids[0]) {
        lt_listed graph = lt_store_find_listed(store, LT_GRAPHS, set->ids[0]);
        census.total = graph.quads;
        return graph.has_twins ? none : census;
    }
    if (!reads_each_quad(store, set))
        return none;
    if (counts_all)
        return add_up(store, LT_PREDICATES_USED, &census.total) ? census : none;
    if (!census.key && is_open)
        return count_listed(store, LT_PREDICATES_USED, predicate, &census.total) ? census : none;
    if (!census.key)
        return is_type && count_listed(store, LT_CLASSES, match->object, &census.total) ? census
                                                                                        : none;
    census.list = is_type ? LT_CLASSES : LT_PREDICATES_USED;
    return is_open && lt_term_equal(census.key, is_type ? match->object : predicate) ? census
                                                                                     : none;
}
