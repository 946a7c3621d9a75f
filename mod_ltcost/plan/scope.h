/* What the scheduler knows of each variable at a point of the plan, with undo. Private to plan/.
 *
 * SPARQL evaluates each group from the inside out, and traversal hands bindings inwards and moves
 * patterns that must wait. The two agree as long as each OPTIONAL, MINUS, BIND and FILTER sees its
 * variables bound by just the steps that bind them in the written query. The step numbers kept
 * here are what that check needs. */
#ifndef LT_PLAN_SCOPE_H
#define LT_PLAN_SCOPE_H

#include "plan/plan.h"

/* A variable is reached if it has a node, and so can be looked up. That is not the same as being
 * bound: a computed literal is bound and not reached. */
typedef struct {
    const lt_node *node; /* NULL unless IRIs of the query reach it */
    int certain;         /* a step that binds it in every solution, or 0 */
    int first, last;     /* the first and last steps that may bind it, or 0 */
} lt_fact;

typedef struct lt_change {
    int variable;
    lt_fact fact;
    struct lt_change *next;
} lt_change;

typedef struct {
    apr_pool_t *pool;
    lt_fact *facts;
    lt_change *undo; /* the facts that were replaced, latest first */
    int *stamps, stamp;
} lt_scope;

void lt_scope_init(lt_scope *scope, apr_pool_t *pool, int variable_count);

/* Records that the step of `group` with this id binds a variable. It keeps a node that it already
 * has. */
void lt_scope_bind(lt_scope *scope, int variable, const lt_node *node, bool certain, int id,
                   const lt_operation *group);

/* Lets a variable be reached through a node without being bound. */
void lt_scope_reach(lt_scope *scope, int variable, const lt_node *node);

/* Returns to an earlier value of `undo`; the second function lists the facts that it takes back. */
void lt_scope_undo(lt_scope *scope, const lt_change *mark);
lt_change *lt_scope_take_back(lt_scope *scope, const lt_change *mark);

static inline bool lt_fact_is_bound(const lt_fact *fact)
{
    return fact->certain || fact->last;
}

static inline bool lt_fact_is_certain_in(const lt_fact *fact, const lt_operation *group)
{
    return fact->certain > group->id && fact->certain <= group->last_id;
}

/* Whether the step's variables are bound as if only steps of `group` numbered below `before` had
 * run. */
bool lt_scope_is_as_written(const lt_scope *scope, const lt_operation *op,
                            const lt_operation *group, int before);

#endif
