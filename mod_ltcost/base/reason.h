/* Why a query took its route: the tokens of X-LT-Cost-Reason. docs/headers.md lists them too. */
#ifndef LT_BASE_REASON_H
#define LT_BASE_REASON_H

/* X(identifier, token, meaning) */
/* clang-format off */
#define LT_REASONS(X) \
    X(NONE, "none", "nothing stands in the way") \
    X(CHEAP, "cheap", "the estimate is within the threshold") \
    X(ENDPOINT_DOWN, "endpoint-down", "the endpoint fails its check") \
    X(ANNOTATE, "annotate", "the policy only annotates") \
    X(EXPENSIVE, "expensive", "the estimate is over the threshold") \
    X(UNANSWERABLE, "unanswerable", "a pattern cannot be reached from any term that can be looked up") \
    X(UNPARSED, "unparsed", "the query could not be read") \
    X(REPEATED, "repeated-query", "the request has more than one query") \
    X(UPDATE, "update", "the request is an update") \
    X(TOO_LARGE, "too-large", "the query is past a limit") \
    X(DATASET, "dataset", "the query names a graph other than the default one") \
    X(EXTENSION, "extension", "the query uses DEFINE, a vendor function or vendor syntax") \
    X(CREDENTIALS, "credentials", "the request carries credentials") \
    X(PARAMETER, "parameter", "a parameter or header may change the endpoint's answer") \
    X(FORMAT, "format", "only the endpoint writes the format asked for") \
    X(CORS, "cors", "the request is cross-origin and no origin policy is set") \
    X(LOOP, "loop", "the request comes from a traversal") \
    X(STALE, "stale", "an update has outdated the documents") \
    X(AUDIT, "audit", "the endpoint's answer is to be compared with traversal's") \
    X(DIFFERED, "differed", "a query of this shape has had another answer from the endpoint") \
    X(NO_LOOKUP, "no-lookup", "the query has nothing to look up") \
    X(SCOPE, "scope", "following links would change what a variable's scope means") \
    X(OPERATOR, "operator", "the query uses an operator that is left to the endpoint") \
    X(DIALECT, "dialect", "the endpoint may depart from the standard on this query") \
    X(INCOMING, "incoming-links", "the query needs incoming links, which are unreliable") \
    X(NOT_REWRITABLE, "not-rewritable", "SPARQL-LD cannot say the same") \
    X(URL_TOO_LONG, "url-too-long", "the redirect's URL would be too long") \
    X(BACKEND_FAILED, "backend-failed", "the proxy backend gave no whole answer") \
    X(BUSY, "busy", "too many traversals or connections are under way") \
    X(NOT_ALLOWED, "not-allowed", "a needed IRI or redirect is outside LTCostDereference") \
    X(ADDRESS, "address-denied", "a host resolves to a private address that is not allowed") \
    X(FETCH_FAILED, "fetch-failed", "a document could not be fetched") \
    X(BAD_DOCUMENT, "bad-document", "a document is unreadable, incomplete or off topic, or the pack is damaged") \
    X(UNPROVEN, "unproven-mapping", "a 404 came from a mapping that is not known to work") \
    X(LITERAL, "literal-lookup", "the answer needs the links to a literal, which cannot be looked up here") \
    X(BLANK_NODE, "blank-node", "the answer hinges on a blank node that no document owns") \
    X(UNBOUND, "unbound", "a join meets a variable that OPTIONAL or UNDEF left unbound") \
    X(VALUE, "value", "the endpoint may treat one of the values differently") \
    X(ORDER, "order", "LIMIT or OFFSET cuts through rows whose order is open") \
    X(LOOKUPS, "budget-lookups", "the traversal needs too many look-ups") \
    X(BYTES, "budget-bytes", "a document, or all together, are too large") \
    X(TIME, "budget-time", "the traversal takes too long") \
    X(MEMORY, "budget-memory", "the traversal needs too much memory") \
    X(STEPS, "budget-steps", "the evaluation takes too many steps") \
    X(ROWS, "budget-rows", "the answer has too many rows")

#define LT_REASON_IDENTIFIER(id, token, meaning) LT_REASON_##id,
typedef enum { LT_REASONS(LT_REASON_IDENTIFIER) LT_REASON_COUNT } lt_reason;
/* clang-format on */

const char *lt_reason_token(lt_reason reason);
const char *lt_reason_meaning(lt_reason reason);

#endif
