/* The directives. docs/directives.md is their manual. */
#include "httpd/directives/readers.h"

#include "httpd/web/fetch_limits.h"

#define ANYWHERE (RSRC_CONF | ACCESS_CONF)
#define DETAILS(...) ((void *)&(const lt_directive_details){__VA_ARGS__})
#define CHOICE(name, setting, no, yes, help)                                                       \
    AP_INIT_TAKE1(name, lt_set_choice, DETAILS(setting, {no, yes}, 0, 0), ANYWHERE, help)
#define SIZE(name, setting, least, most, help)                                                     \
    AP_INIT_TAKE1(name, lt_set_size, DETAILS(setting, {0}, least, most), ANYWHERE, help)
#define TIME(name, setting, least, help)                                                           \
    AP_INIT_TAKE1(name, lt_set_time, DETAILS(setting, {0}, least, 0), ANYWHERE, help)
#define FACTOR(name, parameter, help)                                                              \
    AP_INIT_TAKE1(name, lt_set_factor, DETAILS(parameter, {0}, 0, 0), ANYWHERE, help)

const command_rec lt_directives[] = {
    CHOICE("LTCostEngine", LT_SET_ENGINE, "Off", "On", "On to estimate the queries sent here"),
    AP_INIT_TAKE1("LTCostStats", lt_set_stats, NULL, ANYWHERE, "a statistics file, or None"),
    AP_INIT_TAKE1("LTCostPack", lt_set_pack, NULL, ANYWHERE, "a pack, or None"),
    AP_INIT_TAKE1("LTCostPlan", lt_set_order, NULL, ANYWHERE, "written or cheapest"),
    AP_INIT_TAKE1("LTCostMethod", lt_set_method, NULL, ANYWHERE,
                  "auto, agnostic, predicates, joins or filters"),
    AP_INIT_TAKE_ARGV(
        "LTCostConstants", lt_set_constants, NULL, ANYWHERE,
        "five numbers: outgoing properties, incoming properties, subjects per object, "
        "instances per class, objects per subject"),
    FACTOR("LTCostJoinFactor", LT_JOIN_FACTOR, "f1, from 0 to 1"),
    FACTOR("LTCostFilterFactor", LT_FILTER_FACTOR, "f2, from 0 to 1"),
    AP_INIT_TAKE1("LTCostDialect", lt_set_dialect, NULL, ANYWHERE, "virtuoso or strict"),
    AP_INIT_TAKE2("LTCostPrefix", lt_add_prefix, NULL, ANYWHERE,
                  "a prefix that the endpoint predeclares, and its IRI"),
    SIZE("LTCostMaxQueryBytes", LT_SET_QUERY_BYTES, 1, LT_MAX_QUERY_BYTES,
         "the longest query to read"),
    AP_INIT_TAKE1("LTCostPolicy", lt_set_policy, NULL, ANYWHERE, "annotate, shadow or route"),
    AP_INIT_TAKE1("LTCostAudit", lt_set_audit, NULL, ANYWHERE,
                  "the share of a proven shape's requests to audit, or Off"),
    AP_INIT_TAKE1("LTCostThreshold", lt_set_threshold, NULL, ANYWHERE,
                  "the highest cost that is cheap"),
    AP_INIT_TAKE12("LTCostBackend", lt_set_backend, NULL, ANYWHERE,
                   "builtin, proxy URL or redirect URL"),
    TIME("LTCostBackendTimeout", LT_SET_BACKEND_TIMEOUT, 1, "seconds to wait for a proxy backend"),
    SIZE("LTCostMaxRedirectBytes", LT_SET_REDIRECT_LIMIT, 1, 1 << 20,
         "the longest URL to redirect to"),
    AP_INIT_TAKE1("LTCostDefaultGraph", lt_set_default_graph, NULL, ANYWHERE,
                  "the graph that the documents hold, or None"),
    CHOICE("LTCostRerouteCredentials", LT_SET_CREDENTIALS, "Off", "On",
           "On to reroute requests with credentials"),
    CHOICE("LTCostIncomingLinks", LT_SET_AVOID_INCOMING, "complete", "unreliable",
           "complete or unreliable"),
    AP_INIT_TAKE_ARGV("LTCostCredentialCookies", lt_set_cookies, NULL, ANYWHERE,
                      "the names of the cookies that are credentials, or None"),
    AP_INIT_TAKE_ARGV("LTCostAllowOrigin", lt_set_origins, NULL, ANYWHERE,
                      "the origins that the endpoint allows: *, None or a list"),
    AP_INIT_TAKE123("LTCostEndpointCheck", lt_set_check, NULL, ANYWHERE,
                    "the endpoint's URL, seconds between checks and a timeout; or None"),
    AP_INIT_TAKE12(
        "LTCostDereference", lt_add_mapping, NULL, ANYWHERE,
        "an IRI prefix that may be fetched, and the URL prefix to fetch it from; or None"),
    AP_INIT_TAKE_ARGV("LTCostAllowAddress", lt_set_networks, NULL, ANYWHERE,
                      "private addresses or networks that host names may resolve to, or None"),
    AP_INIT_TAKE1("LTCostCACertificateFile", lt_set_ca_file, NULL, RSRC_CONF,
                  "further certificate authorities for checks, fetches and backends, as PEM"),
    AP_INIT_TAKE_ARGV(
        "LTCostTrustFrontEnd", lt_set_front_ends, NULL, ANYWHERE,
        "addresses or networks of front ends that may raise budgets in an outage, or None"),
    CHOICE("LTCostOutsideIRIs", LT_SET_OUTSIDE_IS_EMPTY, "unknown", "empty",
           "empty if the endpoint has no triples about IRIs outside LTCostDereference"),
    CHOICE("LTCostNotFound", LT_SET_TRUST_NOT_FOUND, "verify", "trust", "verify or trust"),
    CHOICE("LTCostOpenOrder", LT_SET_ANY_SLICE, "endpoint", "traversal",
           "who answers when LIMIT or OFFSET cuts through unordered rows"),
    SIZE("LTCostMaxLookups", LT_SET_LOOKUPS, 1, 1000000, "IRIs that a traversal may look up"),
    SIZE("LTCostMaxDocumentBytes", LT_SET_DOCUMENT_BYTES, 1, 1 << 30,
         "the largest document, once expanded"),
    SIZE("LTCostMaxBytes", LT_SET_BYTES, 1, 1ULL << 36, "bytes that a traversal may fetch"),
    SIZE("LTCostMaxMemory", LT_SET_MEMORY, 1, 1ULL << 33, "memory that a traversal may take"),
    SIZE("LTCostMaxSteps", LT_SET_STEPS, 1, 1ULL << 40, "steps that an evaluation may take"),
    SIZE("LTCostMaxRows", LT_SET_ROWS, 1, 1 << 30, "rows that an answer may have"),
    TIME("LTCostMaxTime", LT_SET_TIME, 1, "seconds that a traversal may take"),
    SIZE("LTCostOutageFactor", LT_SET_OUTAGE_FACTOR, 1, 1000,
         "how much larger the budgets are while the endpoint is down"),
    SIZE("LTCostMaxTraversals", LT_SET_TRAVERSALS, 1, LT_MAX_LEASES,
         "traversals that may fetch at once"),
    SIZE("LTCostMaxConnections", LT_SET_CONNECTIONS, 1, LT_MAX_LEASES,
         "requests to one host at once"),
    AP_INIT_TAKE1("LTCostCache", lt_set_cache, NULL, ANYWHERE,
                  "PROVIDER[:ARGUMENTS] for the document cache, or None"),
    AP_INIT_TAKE1("LTCostAfterUpdate", lt_set_after_update, NULL, ANYWHERE,
                  "what an update does to rerouting: stop, refetch or ignore"),
    TIME("LTCostCacheDefaultLife", LT_SET_DEFAULT_LIFE, 0,
         "seconds to keep a document that does not say"),
    TIME("LTCostCacheStaleOnError", LT_SET_STALE_LIFE, 0,
         "seconds that a stale document may stand in for a failure"),
    {0}};
