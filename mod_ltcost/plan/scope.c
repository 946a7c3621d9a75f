#include "plan/scope.h"

void lt_scope_init(lt_scope *scope, apr_pool_t *pool, int variable_count)
{
    *scope = (lt_scope){.pool = pool,
                        .facts = LT_NEW_ARRAY(pool, lt_fact, variable_count),
                        .stamps = LT_NEW_ARRAY(pool, int, variable_count)};
}

static void replace(lt_scope *scope, int variable, lt_fact fact)
{
    lt_change *change = apr_palloc(scope->pool, sizeof *change);
    *change = (lt_change){variable, scope->facts[variable], scope->undo};
    scope->undo = change;
    scope->facts[variable] = fact;
}

void lt_scope_bind(lt_scope *scope, int variable, const lt_node *node, bool certain, int id,
                   const lt_operation *group)
{
    lt_fact fact = scope->facts[variable];
    bool settled =
        certain ? lt_fact_is_certain_in(&fact, group) && fact.certain <= id : fact.certain;
    if (settled && (fact.node || !node))
        return;
    if (!fact.node)
        fact.node = node;
    if (certain && !settled)
        fact.certain = id;
    else if (!settled) {
        fact.first = fact.first ? LT_MIN(fact.first, id) : id;
        fact.last = LT_MAX(fact.last, id);
    }
    replace(scope, variable, fact);
}

void lt_scope_reach(lt_scope *scope, int variable, const lt_node *node)
{
    replace(scope, variable, (lt_fact){.node = node});
}

void lt_scope_undo(lt_scope *scope, const lt_change *mark)
{
    for (; scope->undo != mark; scope->undo = scope->undo->next)
        scope->facts[scope->undo->variable] = scope->undo->fact;
}

lt_change *lt_scope_take_back(lt_scope *scope, const lt_change *mark)
{
    lt_change *taken = NULL;
    scope->stamp++;
    while (scope->undo != mark) {
        lt_change *change = scope->undo;
        scope->undo = change->next;
        lt_fact latest = scope->facts[change->variable];
        scope->facts[change->variable] = change->fact;
        if (scope->stamps[change->variable] != scope->stamp) {
            scope->stamps[change->variable] = scope->stamp;
            *change = (lt_change){change->variable, latest, taken};
            taken = change;
        }
    }
    return taken;
}

bool lt_scope_is_as_written(const lt_scope *scope, const lt_operation *op,
                            const lt_operation *group, int before)
{
    for (int i = 0; i < op->mention_count; i++) {
        const lt_fact *fact = &scope->facts[op->mentions[i]];
        int first = fact->certain ? fact->certain : fact->first;
        int last = fact->certain ? fact->certain : fact->last;
        if (last && (first <= group->id || last >= before))
            return false;
    }
    return true;
}
