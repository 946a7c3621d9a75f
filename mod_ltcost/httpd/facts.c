#include "httpd/facts.h"

#include <http_protocol.h>
#include <http_ssl.h>

#include "http/client.h"
#include "httpd/endpoint.h"
#include "httpd/health.h"
#include "httpd/learning.h"
#include "httpd/stale.h"

lt_route_facts lt_facts_in(const lt_exchange *x, const lt_situation *situation)
{
    const lt_pack_file *file = x->config->pack_file;
    return (lt_route_facts){.policy = &x->config->policy,
                            .protocol = &x->protocol,
                            .assessment = &x->assessment,
                            .situation = *situation,
                            .has_pack = file != NULL,
                            .pack_fault = file && !file->pack ? file->fault.message : NULL,
                            .web = &x->config->web};
}

/* The sections inside an endpoint's may have other data, or lead to another store. */
static lt_str scope_of(const lt_exchange *x, const request_rec *target)
{
    lt_buf scope = lt_buf_make(x->pool, LT_NO_LIMIT);
    uint64_t identity = lt_stale_identity(x->config);
    lt_str url = lt_proxy_target(target);
    lt_buf_add_bytes(&scope, &identity, sizeof identity);
    lt_buf_puts(&scope, x->config->policy.dialect->name);
    lt_buf_add(&scope, lt_str_cut(&url, '?'));
    return lt_buf_str(&scope);
}

lt_route_facts lt_facts_gather(const lt_exchange *x, const request_rec *target)
{
    const lt_config *config = x->config;
    const lt_policy *policy = &config->policy;
    bool unreachable = lt_check_finds_unreachable(config->check, target);
    lt_situation situation = {.dialect = policy->dialect,
                              .habits = lt_learning_habits(config, target),
                              .endpoint_down =
                                  unreachable || lt_check_health(config->check) == LT_HEALTH_DOWN,
                              .unreachable = unreachable};
    lt_route_facts facts = lt_facts_in(x, &situation);
    facts.stale = lt_stale_stops(config);
    /* The target of a redirect is told no habits, so passing answers have nothing to teach it. */
    facts.learns_habits =
        config->check || (policy->dialect->has_habits && policy->backend != LT_REDIRECT);
    if (config->endpoint && x->assessment.plan)
        facts.audit = (lt_audit_facts){.table = config->endpoint->shapes,
                                       .scope = scope_of(x, target),
                                       .secret = config->endpoint->secret,
                                       .now = x->r->request_time};
    return facts;
}

/* httpd joins several Cookie headers with commas. */
static bool has_credential_cookie(const request_rec *r, const apr_array_header_t *names)
{
    const char *header = apr_table_get(r->headers_in, "Cookie");
    if (!header || !names)
        return header != NULL;
    char *rest;
    for (const char *cookie = apr_strtok(apr_pstrdup(r->pool, header), ";,", &rest); cookie;
         cookie = apr_strtok(NULL, ";,", &rest)) {
        lt_str pair = lt_str_of(cookie);
        const char *name = lt_str_dup(r->pool, lt_str_trim(lt_str_cut(&pair, '=')));
        for (int i = 0; i < names->nelts; i++)
            if (ap_strcasecmp_match(name, APR_ARRAY_IDX(names, i, const char *)) == 0)
                return true;
    }
    return false;
}

static bool has_credentials(request_rec *r)
{
    if (has_credential_cookie(r, lt_config_of(r)->credential_cookies) ||
        apr_table_get(r->headers_in, "Authorization") ||
        apr_table_get(r->headers_in, "Proxy-Authorization"))
        return true;
    const char *certificate =
        ap_ssl_conn_is_ssl(r->connection)
            ? ap_ssl_var_lookup(r->pool, r->server, r->connection, r, "SSL_CLIENT_VERIFY")
            : NULL;
    return r->user || (certificate && *certificate && strcmp(certificate, "NONE") != 0);
}

static bool is_cross_origin(const request_rec *r)
{
    const char *origin = apr_table_get(r->headers_in, "Origin");
    if (!origin)
        return false;
    const char *host = apr_table_get(r->headers_in, "Host");
    const char *own = apr_pstrcat(r->pool, ap_http_scheme(r), "://", host, NULL);
    return !host || ap_cstr_casecmp(origin, own) != 0;
}

lt_request_facts lt_facts_of_request(request_rec *r)
{
    return (lt_request_facts){.accept = apr_table_get(r->headers_in, "Accept"),
                              .from_traversal =
                                  apr_table_get(r->headers_in, LT_LOOP_HEADER) != NULL,
                              .credentials = has_credentials(r),
                              .soap = apr_table_get(r->headers_in, "SOAPAction") != NULL,
                              .cross_origin = !lt_config_of(r)->origins && is_cross_origin(r)};
}

const char *lt_situation_header(apr_pool_t *pool, const lt_situation *situation)
{
    const char *outage = situation->unreachable ? ", down" : ", slow";
    return apr_pstrcat(pool, LT_LOOP_HEADER ": ", situation->dialect->name,
                       situation->endpoint_down ? outage : "",
                       lt_habits_tokens(pool, &situation->habits), NULL);
}

static const lt_dialect *dialect_named_in(apr_pool_t *pool, const char *tokens)
{
    const lt_dialect *dialect;
    for (size_t i = 0; (dialect = lt_dialect_at(i)); i++)
        if (ap_find_token(pool, tokens, dialect->name))
            return dialect;
    return &lt_own_dialect;
}

static bool is_from_front_end(request_rec *r)
{
    const apr_array_header_t *subnets = lt_config_of(r)->front_ends;
    for (int i = 0; subnets && i < subnets->nelts; i++)
        if (apr_ipsubnet_test(APR_ARRAY_IDX(subnets, i, apr_ipsubnet_t *), r->useragent_addr))
            return true;
    return false;
}

lt_situation lt_situation_of(request_rec *r)
{
    const char *tokens = apr_table_get(r->headers_in, LT_LOOP_HEADER);
    bool unreachable = ap_find_token(r->pool, tokens, "down");
    return (lt_situation){.dialect = dialect_named_in(r->pool, tokens),
                          .habits = lt_habits_of_tokens(tokens),
                          .endpoint_down = unreachable || ap_find_token(r->pool, tokens, "slow"),
                          .unreachable = unreachable,
                          .unvouched = !is_from_front_end(r)};
}
