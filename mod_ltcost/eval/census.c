#include "eval/census.h"

#include "eval/terms.h"

void lt_run_census(lt_run *run, lt_sequence *sequence)
{
    const lt_census *census = &run->plan->census;
    lt_id *row = lt_run_alloc(run, (size_t)run->plan->variable_count, sizeof *row);
    run->outcome->lookups = 1;
    run->outcome->matched = census->key || census->total;
    if (!census->key)
        lt_sequence_add_counted(sequence, row, census->total);
    for (uint64_t i = 0; census->key && i < run->store->list_lengths[census->list]; i++) {
        lt_listed entry = lt_store_listed(run->store, census->list, i);
        bool is_counted = run->plan->query->select.grouped;
        if ((is_counted && entry.has_twins) || lt_run_is_kind(run, entry.id, LT_LITERAL))
            lt_run_stop(run, LT_REASON_VALUE, "the endpoint may take two forms of a value for one");
        row[census->key->variable] = entry.id;
        lt_sequence_add_counted(sequence, row, entry.quads);
    }
}
