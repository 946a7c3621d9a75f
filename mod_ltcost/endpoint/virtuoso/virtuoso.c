#include "endpoint/virtuoso/virtuoso.h"

static lt_field_role role_of(lt_str name)
{
    return lt_virtuoso_role_of(name, LT_FIELD_HARMLESS);
}

/* Its compiler fails on BNODE. */
static bool keeps_operator(lt_op op)
{
    return op == LT_OP_BNODE;
}

/* An empty store has some thousands of quads that describe itself. These are the IRIs in them, and
 * the names of their graphs. */
static bool has_own_triples(lt_str iri)
{
    static const char *const starts[] = {"http://www.openlinksw.com/",
                                         "http://www.w3.org/ns/sparql-service-description#",
                                         "http://www.w3.org/2002/07/owl#equivalent",
                                         "http://www.w3.org/2000/01/rdf-schema#subClassOf",
                                         "http://www.w3.org/ns/formats/",
                                         "http://www.w3.org/ns/ldp#",
                                         "http://www.w2.org/ns/ldp#", /* so 7.2.5 has it */
                                         "https://www.w3.org/ns/activitystreams#",
                                         "http://localuriqaserver/",
                                         "local:/",
                                         "bif:",
                                         "urn:core:services:",
                                         "urn:activitystreams-owl:",
                                         (LT_RDF "type"),
                                         (LT_RDF "_")};
    for (size_t i = 0; i < LT_COUNT(starts); i++)
        if (lt_str_starts(iri, lt_str_of(starts[i])))
            return true;
    return false;
}

static const char *const partial_headers[] = {"X-SQL-State", LT_MAX_ROWS_HEADER, NULL};

const lt_dialect lt_virtuoso_dialect = {
    .name = "virtuoso",
    .grammar = LT_VIRTUOSO,
    .role_of = role_of,
    .needs_form = true,
    .negotiate = lt_virtuoso_negotiate,
    .negotiate_by = lt_virtuoso_negotiate_by,
    .adds_datasets = true,
    .has_own_triples = has_own_triples,
    .computing = {.truths_as_integers = true,
                  .divides_whole = true,
                  .quotient_places = LT_VIRTUOSO_PLACES,
                  .skips_unbound = true,
                  .joins_any_text = true,
                  .has_more_casts = true,
                  .takes_as_text = lt_virtuoso_takes_as_text,
                  .retype = lt_virtuoso_retype},
    .describes = true,
    .describes_no_members = true,
    .indexes_by_value = true,
    .lowers_language_tags = true,
    .merges_alternatives = true,
    .counts_routes = true,
    .relate_types = lt_virtuoso_relate_types,
    .keeps_operator = keeps_operator,
    .structure_rule_for = lt_virtuoso_structure_rule_for,
    .structure_rule_at = lt_virtuoso_structure_rule_at,
    .value_rules = lt_virtuoso_value_rules,
    .has_habits = true,
    .spell = lt_virtuoso_spell,
    .blank_prefix = "nodeID://",
    .star_column = "_star_fake",
    .style = {.early_json = true,
              .typed_literals = true,
              .ascii_terms = true,
              .bare_numbers = true,
              .quotes = lt_virtuoso_quotes},
    .partial_headers = partial_headers,
    .rules_out_update = lt_virtuoso_rules_out_update,
};
