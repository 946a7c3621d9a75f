#include "httpd/status/status.h"

#include <http_protocol.h>
#include <mod_status.h>

#include "base/escape.h"
#include "http/form.h"
#include "httpd/access.h"
#include "httpd/status/metrics.h"
#include "httpd/status/snapshot.h"
#include "httpd/stale.h"

static double count_in(const json_t *endpoint, const char *group, const char *name)
{
    return lt_json_number_in(json_object_get(endpoint, group), name);
}

static void write_pack(lt_buf *out, const json_t *pack)
{
    const char *fault = lt_json_text_in(pack, "fault");
    lt_buf_puts(out, "<p>Pack <code>");
    lt_escape_xml(out, lt_str_of(lt_json_text_in(pack, "file")), false);
    if (fault) {
        lt_buf_puts(out, "</code> <b>cannot be used</b>: ");
        lt_escape_xml(out, lt_str_of(fault), false);
    }
    else
        lt_buf_printf(out, "</code>, of %.0f triples, with the identity %s",
                      lt_json_number_in(pack, "triples"), lt_json_text_in(pack, "identity"));
    lt_buf_puts(out, ".</p>\n");
}

static void write_audit(lt_buf *out, const json_t *audit)
{
    if (!json_is_true(json_object_get(audit, "on")) && !lt_json_number_in(audit, "audits"))
        return;
    lt_buf_printf(out, "<p>%.0f audits: %.0f agreed, <b>%.0f differed</b>, %.0f not compared.\n",
                  lt_json_number_in(audit, "audits"), lt_json_number_in(audit, "agreements"),
                  lt_json_number_in(audit, "differences"),
                  lt_json_number_in(audit, "not_compared"));
    lt_buf_printf(out, "Those compared took the endpoint %.3f s, and traversal %.3f s.</p>\n",
                  lt_json_number_in(audit, "endpoint_seconds"),
                  lt_json_number_in(audit, "traversal_seconds"));
}

static void write_endpoint(lt_buf *out, const json_t *endpoint)
{
    double requests = lt_json_number_in(endpoint, "requests"),
           kept = count_in(endpoint, "routes", "traversal");
    lt_buf_puts(out, "<h3>");
    lt_escape_xml(out, lt_str_of(lt_json_text_in(endpoint, "name")), false);
    lt_buf_printf(out, "</h3>\n<p>Policy %s, backend %s, threshold %g. Endpoint: %s.</p>\n",
                  lt_json_text_in(endpoint, "policy"), lt_json_text_in(endpoint, "backend"),
                  lt_json_number_in(endpoint, "threshold"), lt_json_text_in(endpoint, "health"));
    if (json_is_object(json_object_get(endpoint, "pack")))
        write_pack(out, json_object_get(endpoint, "pack"));
    if (json_is_true(json_object_get(endpoint, "stale")))
        lt_buf_puts(out, "<p><b>Stale.</b> " LT_STALE_ADVICE "</p>\n");
    lt_buf_printf(out, "<p>%.0f requests, <b>%.0f (%.1f%%) kept off the endpoint</b>.\n", requests,
                  kept, requests ? 100 * kept / requests : 0);
    lt_buf_printf(
        out, "Documents: %.0f from the cache, %.0f fetched, %.0f revalidated, %.0f stale.</p>\n",
        count_in(endpoint, "cache", "hit"), count_in(endpoint, "cache", "miss"),
        count_in(endpoint, "cache", "revalidated"), count_in(endpoint, "cache", "stale"));
    write_audit(out, json_object_get(endpoint, "audit"));
    lt_buf_puts(out, "<table "
                     "cellpadding=\"4\">\n<tr><th>requests</th><th>route</th><th>reason</"
                     "th><th>meaning</th></tr>\n");
    const json_t *reasons = json_object_get(endpoint, "reasons");
    for (size_t i = 0; i < json_array_size(reasons); i++) {
        const json_t *row = json_array_get(reasons, i);
        lt_buf_printf(out,
                      "<tr><td align=\"right\">%.0f</td><td>%s</td><td>%s</td><td>%s</td></tr>\n",
                      lt_json_number_in(row, "count"), lt_json_text_in(row, "route"),
                      lt_json_text_in(row, "reason"), lt_json_text_in(row, "meaning"));
    }
    lt_buf_puts(out, "</table>\n");
}

static void write_section(lt_buf *out, const json_t *snapshot)
{
    const json_t *endpoints = json_object_get(snapshot, "endpoints");
    lt_buf_printf(out, "<h2>mod_ltcost %s</h2>\n", lt_json_text_in(snapshot, "version"));
    if (!json_array_size(endpoints))
        lt_buf_puts(out, "<p>No section has LTCostEngine On.</p>\n");
    for (size_t i = 0; i < json_array_size(endpoints); i++)
        write_endpoint(out, json_array_get(endpoints, i));
}

static bool asks_for(request_rec *r, const char *format)
{
    lt_form form = lt_form_make(r->pool, lt_str_of(r->args));
    for (lt_str name, value; lt_form_next(&form, &name, &value);)
        if (lt_str_is(name, format))
            return true;
    return false;
}

int lt_status_handler(request_rec *r)
{
    if (strcmp(r->handler, "ltcost-status") != 0)
        return DECLINED;
    if (!lt_access_is_meant(r))
        return HTTP_FORBIDDEN;
    r->allowed = AP_METHOD_BIT << M_GET;
    if (r->method_number != M_GET)
        return HTTP_METHOD_NOT_ALLOWED;
    const json_t *snapshot = lt_snapshot_take(r->pool, r->server);
    lt_buf out = lt_buf_make(r->pool, LT_NO_LIMIT);
    apr_table_setn(r->headers_out, "Cache-Control", "no-store");
    if (asks_for(r, "json"))
        return lt_respond(r, HTTP_OK, "application/json", lt_json_write(r->pool, snapshot));
    if (asks_for(r, "metrics")) {
        lt_metrics_write(&out, snapshot);
        return lt_respond(r, HTTP_OK, "text/plain; version=0.0.4; charset=utf-8", lt_buf_str(&out));
    }
    lt_buf_puts(
        &out,
        "<!DOCTYPE html>\n<html lang=\"en\">\n<meta name=\"viewport\" "
        "content=\"width=device-width\">\n"
        "<meta name=\"color-scheme\" content=\"light dark\">\n<title>mod_ltcost status</title>\n");
    write_section(&out, snapshot);
    lt_buf_puts(&out, "<p>Also as <a href=\"?json\">JSON</a> and <a href=\"?metrics\">Prometheus "
                      "metrics</a>.</p>\n</html>\n");
    return lt_respond(r, HTTP_OK, "text/html; charset=UTF-8", lt_buf_str(&out));
}

int lt_status_section(request_rec *r, int flags)
{
    const json_t *snapshot = lt_snapshot_take(r->pool, r->server),
                 *endpoints = json_object_get(snapshot, "endpoints");
    lt_buf out = lt_buf_make(r->pool, LT_NO_LIMIT);
    double requests = 0, rerouted = 0;
    for (size_t i = 0; i < json_array_size(endpoints); i++) {
        requests += lt_json_number_in(json_array_get(endpoints, i), "requests");
        rerouted += count_in(json_array_get(endpoints, i), "routes", "traversal");
    }
    if (flags & AP_STATUS_SHORT)
        lt_buf_printf(&out, "LTCostRequests: %.0f\nLTCostRerouted: %.0f\n", requests, rerouted);
    else {
        lt_buf_puts(&out, "<hr>\n");
        write_section(&out, snapshot);
    }
    ap_rputs(lt_buf_str(&out).ptr, r);
    return OK;
}
