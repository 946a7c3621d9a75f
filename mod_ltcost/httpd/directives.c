/* The directives. docs/directives.md is their manual. */
#include "httpd/config.h"

#include <limits.h>

#include <http_core.h>

#include "base/iri.h"
#include "http/client.h"
#include "httpd/endpoint.h"
#include "httpd/fetch_limits.h"
#include "httpd/health.h"
#include "httpd/socache.h"
#include "stats/load.h"

/* What a directive that shares its reader with others has of its own. */
typedef struct {
    int setting;          /* an lt_setting; for set_parameter, an lt_parameter */
    const char *words[2]; /* for false and for true */
    uint64_t least, most;
} details;

static const char *complain(const cmd_parms *cmd, const char *cause)
{
    return apr_pstrcat(cmd->pool, cmd->cmd->name, ": ", cause, NULL);
}

static const char *expected(const cmd_parms *cmd, const char *what, const char *found)
{
    return complain(cmd, apr_pstrcat(cmd->pool, "expected ", what, ", not '", found, "'", NULL));
}

static void *field_of(const cmd_parms *cmd, void *config)
{
    return lt_config_set(config, (lt_setting)((const details *)cmd->info)->setting);
}

/* AllowOverrideList can let any directive into .htaccess, which is read for each request. */
static bool is_in_htaccess(cmd_parms *cmd)
{
    return ap_check_cmd_context(cmd, NOT_IN_HTACCESS) != NULL;
}

/* For what needs shared memory from before the fork. An error would fail a request that mod_proxy
 * can serve. */
static const char *ignore_in_htaccess(const cmd_parms *cmd)
{
    ap_log_error(APLOG_MARK, APLOG_WARNING, 0, cmd->server,
                 "%s is ignored in %s: it is set up when httpd starts, so move it to the server's "
                 "configuration",
                 cmd->cmd->name, cmd->directive->filename);
    return NULL;
}

static const char *set_choice(cmd_parms *cmd, void *config, const char *word)
{
    const char *const *words = ((const details *)cmd->info)->words;
    if (strcasecmp(word, words[0]) != 0 && strcasecmp(word, words[1]) != 0)
        return expected(cmd, apr_pstrcat(cmd->pool, words[1], " or ", words[0], NULL), word);
    bool chosen = strcasecmp(word, words[1]) == 0;
    int setting = ((const details *)cmd->info)->setting;
    bool starts_engine = setting == LT_SET_ENGINE && chosen;
    if (starts_engine && is_in_htaccess(cmd))
        return ignore_in_htaccess(cmd);
    *(bool *)field_of(cmd, config) = chosen;
    if (starts_engine || (setting == LT_SET_ROUTE && !is_in_htaccess(cmd)))
        lt_endpoint_register(cmd, config);
    return NULL;
}

static const char *read_size(const cmd_parms *cmd, const char *text, uint64_t least, uint64_t most,
                             size_t *size)
{
    uint64_t value;
    if (!lt_str_to_size(lt_str_of(text), &value) || value < least || value > most)
        return expected(cmd,
                        apr_psprintf(cmd->pool,
                                     "a whole number from %" APR_UINT64_T_FMT
                                     " to %" APR_UINT64_T_FMT " (K, M and G are allowed)",
                                     least, most),
                        text);
    *size = value;
    return NULL;
}

static const char *set_size(cmd_parms *cmd, void *config, const char *text)
{
    const details *info = cmd->info;
    return read_size(cmd, text, info->least, info->most, field_of(cmd, config));
}

static const char *read_time(const cmd_parms *cmd, const char *text, bool zero,
                             apr_interval_time_t *time)
{
    lt_str number = lt_str_of(text);
    bool milliseconds = lt_str_ends(number, LT_STR("ms"));
    number.len -= milliseconds ? 2 : lt_str_ends(number, LT_STR("s"));
    double value;
    if (!lt_str_to_double(number, &value) || value > 1e9 ||
        value < (zero           ? 0
                 : milliseconds ? 1
                                : 0.001))
        return expected(cmd, "a time in seconds, such as 2, 0.5 or 500ms", text);
    *time = (apr_interval_time_t)(value * (milliseconds ? 1e3 : 1e6));
    return NULL;
}

static const char *set_time(cmd_parms *cmd, void *config, const char *text)
{
    return read_time(cmd, text, ((const details *)cmd->info)->least == 0, field_of(cmd, config));
}

static const char *set_stats(cmd_parms *cmd, void *config, const char *name)
{
    const lt_stats **stats = lt_config_set(config, LT_SET_STATS);
    const char *path = ap_server_root_relative(cmd->pool, name);
    *stats = NULL;
    if (strcasecmp(name, "none") == 0)
        return NULL;
    if (!path)
        return expected(cmd, "a file", name);
    char real[PATH_MAX];
    const char *key = realpath(path, real) ? apr_pstrdup(cmd->pool, real) : path;
    apr_hash_t *loaded = lt_registry_of(cmd->pool)->stats;
    lt_error error;
    if ((*stats = apr_hash_get(loaded, key, APR_HASH_KEY_STRING)))
        return NULL;
    if (lt_stats_load(stats, cmd->pool, path, &error) == APR_SUCCESS) {
        apr_hash_set(loaded, key, APR_HASH_KEY_STRING, *stats);
        return NULL;
    }
    /* An error during a restart would stop a server that is serving. */
    if (ap_state_query(AP_SQ_CONFIG_GEN) <= 1)
        return complain(cmd, error.message);
    ap_log_perror(APLOG_MARK, APLOG_ERR, 0, cmd->pool,
                  "LTCostStats: %s; going on with the default constants", error.message);
    return NULL;
}

static const char *set_method(cmd_parms *cmd, void *config, const char *name)
{
    return lt_method_find(name, lt_config_set(config, LT_SET_METHOD))
               ? NULL
               : expected(cmd, "auto, agnostic, predicates, joins or filters", name);
}

static const char *set_dialect(cmd_parms *cmd, void *config, const char *name)
{
    const lt_profile *profile = lt_profile_find(name);
    if (!profile)
        return expected(cmd, "virtuoso or strict", name);
    *(const lt_profile **)lt_config_set(config, LT_SET_DIALECT) = profile;
    *(lt_grammar *)lt_config_set(config, LT_SET_GRAMMAR) = profile->grammar;
    return NULL;
}

static const char *add_prefix(cmd_parms *cmd, void *config, const char *name, const char *iri)
{
    apr_hash_t **prefixes = &((lt_config *)config)->assessor.parse.prefixes;
    lt_error error;
    if (!*prefixes)
        *prefixes = apr_hash_make(cmd->pool);
    return lt_prefixes_add(*prefixes, name, iri, &error) == APR_SUCCESS
               ? NULL
               : complain(cmd, error.message);
}

static const char *read_parameter(const cmd_parms *cmd, lt_config *config, lt_parameter parameter,
                                  const char *text)
{
    lt_error error;
    return lt_parameter_read(parameter, lt_str_of(text),
                             &config->assessor.model.parameters[parameter], &error) == APR_SUCCESS
               ? NULL
               : complain(cmd, error.message);
}

static const char *set_factor(cmd_parms *cmd, void *config, const char *text)
{
    return read_parameter(cmd, config, (lt_parameter)((const details *)cmd->info)->setting, text);
}

static const char *set_constants(cmd_parms *cmd, void *config, int count, char *const words[])
{
    const char *complaint = count == LT_JOIN_FACTOR ? NULL : complain(cmd, cmd->cmd->errmsg);
    for (int i = 0; i < count && !complaint; i++)
        complaint = read_parameter(cmd, config, (lt_parameter)i, words[i]);
    return complaint;
}

static const char *set_threshold(cmd_parms *cmd, void *config, const char *text)
{
    double *threshold = lt_config_set(config, LT_SET_THRESHOLD);
    return lt_str_to_double(lt_str_of(text), threshold) && *threshold >= 0
               ? NULL
               : expected(cmd, "a number of 0 or more", text);
}

static const char *check_url(const cmd_parms *cmd, const char *url)
{
    lt_error error;
    return lt_http_check_url(url, &error) == APR_SUCCESS ? NULL : complain(cmd, error.message);
}

static const char *set_backend(cmd_parms *cmd, void *config, const char *kind, const char *url)
{
    lt_backend *backend = lt_config_set(config, LT_SET_BACKEND);
    *(const char **)lt_config_set(config, LT_SET_BACKEND_URL) = url;
    *backend = strcasecmp(kind, "proxy") == 0      ? LT_PROXY
               : strcasecmp(kind, "redirect") == 0 ? LT_REDIRECT
                                                   : LT_BUILTIN;
    if (*backend == LT_BUILTIN ? url || strcasecmp(kind, "builtin") != 0 : !url)
        return complain(cmd, "expected builtin, proxy URL or redirect URL");
    if (!url || (*backend == LT_PROXY && strncasecmp(url, "balancer://", 11) == 0))
        return NULL;
    return check_url(cmd, url);
}

static const char *set_default_graph(cmd_parms *cmd, void *config, const char *iri)
{
    bool none = strcasecmp(iri, "none") == 0;
    *(const char **)lt_config_set(config, LT_SET_DEFAULT_GRAPH) = none ? NULL : iri;
    return none || lt_iri_is_absolute(lt_str_of(iri))
               ? NULL
               : expected(cmd, "an absolute IRI without brackets, or None", iri);
}

static const char *set_origins(cmd_parms *cmd, void *config, int count, char *const words[])
{
    apr_array_header_t *origins = apr_array_make(cmd->pool, count, sizeof(const char *));
    *(const apr_array_header_t **)lt_config_set(config, LT_SET_ORIGINS) = origins;
    for (int i = 0; i < count; i++) {
        lt_iri_parts parts = lt_iri_split(lt_str_of(words[i]));
        if (strcmp(words[i], "*") == 0 ||
            (parts.scheme.len && parts.authority.len > 2 && !parts.path.len))
            APR_ARRAY_PUSH(origins, const char *) = words[i];
        else if (count > 1 || strcasecmp(words[i], "none") != 0)
            return expected(cmd, "*, None, or origins such as https://example.org", words[i]);
    }
    return count ? NULL : complain(cmd, cmd->cmd->errmsg);
}

static const char *set_check(cmd_parms *cmd, void *config, const char *url, const char *every,
                             const char *patience)
{
    if (is_in_htaccess(cmd) && strcasecmp(url, "none") != 0)
        return ignore_in_htaccess(cmd);
    lt_check **check = lt_config_set(config, LT_SET_CHECK);
    apr_interval_time_t interval = apr_time_from_sec(1), timeout = 0;
    *check = NULL;
    if (strcasecmp(url, "none") == 0 && !every)
        return NULL;
    const char *complaint = check_url(cmd, url);
    if (!complaint && every)
        complaint = read_time(cmd, every, false, &interval);
    if (!complaint && patience)
        complaint = read_time(cmd, patience, false, &timeout);
    if (!complaint)
        *check = lt_check_register(cmd->pool, url, interval, timeout);
    return complaint;
}

static const char *add_mapping(cmd_parms *cmd, void *data, const char *iri, const char *url)
{
    lt_config *config = data;
    const apr_array_header_t **mappings = &config->web.access.mappings;
    bool none = strcasecmp(iri, "none") == 0 && !url;
    apr_array_header_t *longer = *mappings && !none
                                     ? apr_array_copy(cmd->pool, *mappings)
                                     : apr_array_make(cmd->pool, 1, sizeof(lt_mapping));
    lt_error error;
    *mappings = longer;
    config->replaces_mappings |= none;
    lt_registry_of(cmd->pool)->dereferences |= !none;
    return none || lt_mapping_make(apr_array_push(longer), cmd->pool, iri, url, &error) ==
                       APR_SUCCESS
               ? NULL
               : complain(cmd, error.message);
}

static const char *set_networks(cmd_parms *cmd, void *config, int count, char *const words[])
{
    apr_array_header_t *networks = apr_array_make(cmd->pool, count, sizeof(lt_network));
    lt_error error;
    *(const apr_array_header_t **)lt_config_set(config, LT_SET_NETWORKS) = networks;
    for (int i = 0; i < count; i++)
        if ((count > 1 || strcasecmp(words[i], "none") != 0) &&
            lt_network_read(apr_array_push(networks), words[i], &error) != APR_SUCCESS)
            return complain(cmd, error.message);
    return count ? NULL : complain(cmd, cmd->cmd->errmsg);
}

static const char *set_front_ends(cmd_parms *cmd, void *config, int count, char *const words[])
{
    apr_array_header_t *subnets = apr_array_make(cmd->pool, count, sizeof(apr_ipsubnet_t *));
    *(const apr_array_header_t **)lt_config_set(config, LT_SET_FRONT_ENDS) = subnets;
    if (count == 1 && strcasecmp(words[0], "none") == 0)
        return NULL;
    for (int i = 0; i < count; i++) {
        char *address = apr_pstrdup(cmd->temp_pool, words[i]);
        char *mask = strchr(address, '/');
        if (mask)
            *mask++ = 0;
        if (apr_ipsubnet_create(apr_array_push(subnets), address, mask, cmd->pool) != APR_SUCCESS)
            return expected(cmd, "an IP address, or a network such as 10.0.0.0/8", words[i]);
    }
    return count ? NULL : complain(cmd, cmd->cmd->errmsg);
}

static const char *set_ca_file(cmd_parms *cmd, void *config LT_UNUSED, const char *name)
{
    const char *misplaced = ap_check_cmd_context(cmd, GLOBAL_ONLY | NOT_IN_HTACCESS);
    if (misplaced)
        return misplaced;
    const char *path = ap_server_root_relative(cmd->pool, name);
    if (!path)
        return expected(cmd, "a file", name);
    lt_error error;
    if (lt_http_check_ca_file(cmd->temp_pool, path, &error) != APR_SUCCESS)
        return complain(cmd, error.message);
    lt_registry_of(cmd->pool)->ca_file = path;
    return NULL;
}

static const char *set_cache(cmd_parms *cmd, void *config, const char *setting)
{
    if (is_in_htaccess(cmd) && strcasecmp(setting, "none") != 0)
        return ignore_in_htaccess(cmd);
    lt_socache **cache = lt_config_set(config, LT_SET_CACHE);
    *cache = NULL;
    const char *complaint =
        strcasecmp(setting, "none") == 0 ? NULL : lt_socache_register(cache, cmd->pool, setting);
    return complaint ? complain(cmd, complaint) : NULL;
}

#define ANYWHERE (RSRC_CONF | ACCESS_CONF)
#define DETAILS(...) ((void *)&(const details){__VA_ARGS__})
#define CHOICE(name, setting, no, yes, help)                                                       \
    AP_INIT_TAKE1(name, set_choice, DETAILS(setting, {no, yes}, 0, 0), ANYWHERE, help)
#define SIZE(name, setting, least, most, help)                                                     \
    AP_INIT_TAKE1(name, set_size, DETAILS(setting, {0}, least, most), ANYWHERE, help)
#define TIME(name, setting, least, help)                                                           \
    AP_INIT_TAKE1(name, set_time, DETAILS(setting, {0}, least, 0), ANYWHERE, help)
#define FACTOR(name, parameter, help)                                                              \
    AP_INIT_TAKE1(name, set_factor, DETAILS(parameter, {0}, 0, 0), ANYWHERE, help)

const command_rec lt_directives[] = {
    CHOICE("LTCostEngine", LT_SET_ENGINE, "Off", "On", "On to estimate the queries sent here"),
    AP_INIT_TAKE1("LTCostStats", set_stats, NULL, ANYWHERE, "a statistics file, or None"),
    AP_INIT_TAKE1("LTCostMethod", set_method, NULL, ANYWHERE,
                  "auto, agnostic, predicates, joins or filters"),
    AP_INIT_TAKE_ARGV(
        "LTCostConstants", set_constants, NULL, ANYWHERE,
        "five numbers: outgoing properties, incoming properties, subjects per object, "
        "instances per class, objects per subject"),
    FACTOR("LTCostJoinFactor", LT_JOIN_FACTOR, "f1, from 0 to 1"),
    FACTOR("LTCostFilterFactor", LT_FILTER_FACTOR, "f2, from 0 to 1"),
    AP_INIT_TAKE1("LTCostDialect", set_dialect, NULL, ANYWHERE, "virtuoso or strict"),
    AP_INIT_TAKE2("LTCostPrefix", add_prefix, NULL, ANYWHERE,
                  "a prefix that the endpoint predeclares, and its IRI"),
    SIZE("LTCostMaxQueryBytes", LT_SET_QUERY_BYTES, 1, LT_MAX_QUERY_BYTES,
         "the longest query to read"),
    CHOICE("LTCostPolicy", LT_SET_ROUTE, "annotate", "route", "annotate or route"),
    AP_INIT_TAKE1("LTCostThreshold", set_threshold, NULL, ANYWHERE,
                  "the highest cost that is cheap"),
    AP_INIT_TAKE12("LTCostBackend", set_backend, NULL, ANYWHERE,
                   "builtin, proxy URL or redirect URL"),
    TIME("LTCostBackendTimeout", LT_SET_BACKEND_TIMEOUT, 1, "seconds to wait for a proxy backend"),
    SIZE("LTCostMaxRedirectBytes", LT_SET_REDIRECT_LIMIT, 1, 1 << 20,
         "the longest URL to redirect to"),
    AP_INIT_TAKE1("LTCostDefaultGraph", set_default_graph, NULL, ANYWHERE,
                  "the graph that the documents hold, or None"),
    CHOICE("LTCostRerouteCredentials", LT_SET_CREDENTIALS, "Off", "On",
           "On to reroute requests with credentials"),
    CHOICE("LTCostIncomingLinks", LT_SET_AVOID_INCOMING, "complete", "unreliable",
           "complete or unreliable"),
    AP_INIT_TAKE_ARGV("LTCostAllowOrigin", set_origins, NULL, ANYWHERE,
                      "the origins that the endpoint allows: *, None or a list"),
    AP_INIT_TAKE123("LTCostEndpointCheck", set_check, NULL, ANYWHERE,
                    "the endpoint's URL, seconds between checks and a timeout; or None"),
    AP_INIT_TAKE12(
        "LTCostDereference", add_mapping, NULL, ANYWHERE,
        "an IRI prefix that may be fetched, and the URL prefix to fetch it from; or None"),
    AP_INIT_TAKE_ARGV("LTCostAllowAddress", set_networks, NULL, ANYWHERE,
                      "private addresses or networks that host names may resolve to, or None"),
    AP_INIT_TAKE1("LTCostCACertificateFile", set_ca_file, NULL, RSRC_CONF,
                  "further certificate authorities for checks, fetches and backends, as PEM"),
    AP_INIT_TAKE_ARGV(
        "LTCostTrustFrontEnd", set_front_ends, NULL, ANYWHERE,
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
    AP_INIT_TAKE1("LTCostCache", set_cache, NULL, ANYWHERE,
                  "PROVIDER[:ARGUMENTS] for the document cache, or None"),
    CHOICE("LTCostAfterUpdate", LT_SET_REFETCH, "stop", "refetch",
           "what an accepted update does to rerouting: stop or refetch"),
    TIME("LTCostCacheDefaultLife", LT_SET_DEFAULT_LIFE, 0,
         "seconds to keep a document that does not say"),
    TIME("LTCostCacheStaleOnError", LT_SET_STALE_LIFE, 0,
         "seconds that a stale document may stand in for a failure"),
    {0}};
