/* Compares a document by asking both the endpoint and the evaluator for its links. So values are
 * spelled as the endpoint spells them, and one whose spelling is not known is left out. */
#include "cli/check/check.h"

typedef struct {
    const lt_checker *checker;
    apr_pool_t *pool;
    const char *name; /* of the term */
    lt_id id;
    lt_direction direction;
    lt_error detail;  /* of the last part that did not agree */
    size_t row_limit; /* as in lt_tally */
} document;

/* The data are the same if the answer is that of any kind of endpoint, whatever --dialect says. */
static bool agrees_in_another_dialect(const document *d, const lt_plan *plan,
                                      const lt_endpoint_answer *theirs)
{
    lt_traversal traversal = d->checker->verifier.traversal;
    for (size_t i = 0; (traversal.dialect = lt_dialect_at(i)); i++) {
        lt_outcome ours;
        lt_traverse(&ours, d->pool, plan, lt_verifier_format(LT_SELECT), &traversal);
        if (!ours.reason &&
            lt_verifier_compare(d->pool, plan, &ours, theirs).agreement == LT_AGREES)
            return true;
    }
    return false;
}

static lt_agreement compare_rows(document *d, const char *columns, const char *pattern)
{
    const lt_verifier *verifier = &d->checker->verifier;
    const lt_format *format = lt_verifier_format(LT_SELECT);
    lt_str query = lt_str_of(apr_pstrcat(d->pool, "SELECT ", columns, " { ", pattern, " }", NULL));
    lt_assessment assessment;
    lt_check_assess(d->checker, d->pool, query, &assessment);
    if (assessment.status != LT_ANSWERABLE) {
        lt_error_set(&d->detail, "%s", lt_assessment_message(&assessment, d->pool));
        return LT_NOT_COMPARED;
    }
    lt_outcome ours;
    lt_traverse(&ours, d->pool, assessment.plan, format, &verifier->traversal);
    if (ours.reason) {
        d->detail = ours.error;
        return LT_NOT_COMPARED;
    }
    lt_endpoint_answer theirs;
    if (lt_verifier_ask(verifier, d->pool, query, format, &theirs, &d->detail) != APR_SUCCESS)
        return LT_NOT_COMPARED;

    lt_comparison comparison = lt_verifier_compare(d->pool, assessment.plan, &ours, &theirs);
    /* That says nothing of the data, which may still be compared in smaller parts. */
    if (lt_is_past_row_limit(&ours, &theirs)) {
        if (ours.rows <= d->checker->max_rows)
            d->row_limit = theirs.row_limit;
        d->detail = comparison.detail;
        return LT_NOT_COMPARED;
    }
    if (comparison.agreement == LT_AGREES || agrees_in_another_dialect(d, assessment.plan, &theirs))
        return LT_AGREES;
    d->detail = comparison.detail;
    uint64_t count;
    lt_error ignored;
    if (comparison.their_rows < ours.rows &&
        lt_check_count(d->checker, d->pool, pattern, &count, &ignored) == APR_SUCCESS &&
        count > comparison.their_rows) {
        lt_error_set(&d->detail, "the endpoint cuts its answers at %zu rows",
                     comparison.their_rows);
        return LT_NOT_COMPARED;
    }
    return comparison.agreement;
}

static const char *pattern_for(const document *d, const char *predicate)
{
    return d->direction == LT_OUTGOING
               ? apr_pstrcat(d->pool, d->name, " ", predicate, " ?far", NULL)
               : apr_pstrcat(d->pool, "?far ", predicate, " ", d->name, NULL);
}

static lt_cursor links_of(const document *d, lt_id predicate)
{
    return lt_cursor_open_links(d->checker->pack, d->id, d->direction, predicate);
}

static uint64_t count_links(const document *d, lt_id predicate)
{
    lt_cursor links = links_of(d, predicate);
    return lt_cursor_count(&links);
}

/* Those that the client sees. */
static uint64_t count_seen(const document *d)
{
    const lt_dataset *dataset = lt_check_dataset(d->checker, d->pool, LT_CHECK_ANY_LINK);
    lt_cursor links = links_of(d, LT_NO_ID);
    uint64_t count = 0;
    for (lt_quad link = {0}; lt_check_next_link(&links, &dataset->defaults, &link);)
        count++;
    return count;
}

/* For links that cannot be compared all at once, since they are too many, or for one value. */
static lt_agreement compare_by_predicate(document *d)
{
    lt_cursor links = links_of(d, LT_NO_ID);
    lt_agreement found = lt_cursor_count(&links) ? LT_AGREES : LT_NOT_COMPARED;
    for (uint64_t at = 0; at < lt_cursor_count(&links);) {
        lt_quad link;
        lt_term term;
        if (!lt_cursor_sample(&links, at, &link) ||
            !lt_store_term(d->checker->pack, link.ids[LT_PREDICATE], &term))
            return LT_NOT_COMPARED;
        const char *name = lt_check_term_text(d->pool, &term);
        lt_agreement part = compare_rows(d, "?far", pattern_for(d, name));
        if (part == LT_DIFFERS) {
            lt_error_set(&d->detail, "for %s, %s", name, d->detail.message);
            return part;
        }
        found = part == LT_AGREES ? found : part;
        at += LT_MAX(count_links(d, link.ids[LT_PREDICATE]), 1);
    }
    return found;
}

static lt_agreement compare_direction(document *d, bool is_iri)
{
    const char *pattern = pattern_for(d, "?p");
    lt_agreement found = compare_rows(d, "?p ?far", pattern);
    if (found != LT_NOT_COMPARED)
        return found;
    found = compare_by_predicate(d);
    uint64_t packed = count_seen(d);
    uint64_t stored;
    if (found == LT_DIFFERS || !is_iri)
        return found;
    if (lt_check_count(d->checker, d->pool, pattern, &stored, &d->detail) != APR_SUCCESS)
        return LT_NOT_COMPARED;

    /* Among objects, an endpoint may keep only one form of a value. */
    bool may_merge = d->direction == LT_OUTGOING && found != LT_AGREES &&
                     d->checker->verifier.traversal.dialect->indexes_by_value;
    if (stored == packed || (stored && stored < packed && may_merge))
        return found;
    lt_error_set(&d->detail,
                 "%" APR_UINT64_T_FMT " at the endpoint and %" APR_UINT64_T_FMT " in the pack",
                 stored, packed);
    return LT_DIFFERS;
}

void lt_check_document(const lt_checker *checker, apr_pool_t *pool, const lt_term *term,
                       lt_tally *tally)
{
    static const char *const sides[] = {[LT_OUTGOING] = "links from ", [LT_INCOMING] = "links to "};
    document d = {.checker = checker,
                  .pool = pool,
                  .name = lt_check_term_text(pool, term),
                  .id = lt_store_find(checker->pack, term)};
    bool is_iri = term->kind == LT_IRI;
    bool whole = true;
    for (d.direction = is_iri ? LT_OUTGOING : LT_INCOMING; d.direction <= LT_INCOMING;
         d.direction++) {
        lt_agreement found = compare_direction(&d, is_iri);
        tally->row_limit = LT_MAX(tally->row_limit, d.row_limit);
        const char *subject = apr_pstrcat(pool, sides[d.direction], d.name, NULL);
        if (found == LT_DIFFERS) {
            lt_tally_differ(tally, subject, d.detail.message);
            return;
        }
        if (found == LT_NOT_COMPARED) {
            lt_error_set(&tally->why, "%s: %s", subject, d.detail.message);
            whole = false;
        }
    }
    if (whole)
        tally->same++;
    else
        tally->partly++;
}
