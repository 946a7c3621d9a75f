/* The readers of the directives, for table.c. Each returns NULL, or what is wrong.
 * Private to httpd/directives/. */
#ifndef LT_HTTPD_DIRECTIVES_READERS_H
#define LT_HTTPD_DIRECTIVES_READERS_H

#include "httpd/config.h"

/* What a directive that shares its reader with others has of its own. */
typedef struct {
    int setting;          /* an lt_setting; for lt_set_factor, an lt_parameter */
    const char *words[2]; /* for false and for true */
    uint64_t least;       /* of a size or a time */
    uint64_t most;        /* of a size */
} lt_directive_details;

/* values.c */
const char *lt_directive_complain(const cmd_parms *cmd, const char *cause);
const char *lt_directive_expected(const cmd_parms *cmd, const char *what, const char *found);
const char *lt_directive_outcome(const cmd_parms *cmd, apr_status_t status, const lt_error *error);

/* AllowOverrideList can let any directive into .htaccess, which is read for each request. */
bool lt_directive_is_in_htaccess(cmd_parms *cmd);

/* For what needs shared memory from before the fork. An error would fail a request that mod_proxy
 * can serve. */
const char *lt_directive_ignore_in_htaccess(const cmd_parms *cmd);

const char *lt_set_choice(cmd_parms *cmd, void *config, const char *word);
const char *lt_set_size(cmd_parms *cmd, void *config, const char *text);
const char *lt_directive_read_time(const cmd_parms *cmd, const char *text, bool zero,
                                   apr_interval_time_t *time);
const char *lt_set_time(cmd_parms *cmd, void *config, const char *text);

/* data.c */
const char *lt_set_stats(cmd_parms *cmd, void *config, const char *name);
const char *lt_set_pack(cmd_parms *cmd, void *config, const char *name);

/* estimating.c */
const char *lt_set_method(cmd_parms *cmd, void *config, const char *name);
const char *lt_set_order(cmd_parms *cmd, void *config, const char *name);
const char *lt_set_dialect(cmd_parms *cmd, void *config, const char *name);
const char *lt_add_prefix(cmd_parms *cmd, void *config, const char *name, const char *iri);
const char *lt_set_factor(cmd_parms *cmd, void *config, const char *text);
const char *lt_set_constants(cmd_parms *cmd, void *config, int count, char *const words[]);

/* routing.c */
const char *lt_set_policy(cmd_parms *cmd, void *config, const char *word);
const char *lt_set_audit(cmd_parms *cmd, void *config, const char *text);
const char *lt_set_after_update(cmd_parms *cmd, void *config, const char *word);
const char *lt_set_threshold(cmd_parms *cmd, void *config, const char *text);
const char *lt_set_backend(cmd_parms *cmd, void *config, const char *kind, const char *url);
const char *lt_set_default_graph(cmd_parms *cmd, void *config, const char *iri);
const char *lt_set_cookies(cmd_parms *cmd, void *config, int count, char *const words[]);
const char *lt_set_origins(cmd_parms *cmd, void *config, int count, char *const words[]);
const char *lt_set_check(cmd_parms *cmd, void *config, const char *url, const char *every,
                         const char *patience);
const char *lt_set_front_ends(cmd_parms *cmd, void *config, int count, char *const words[]);

/* fetching.c */
const char *lt_add_mapping(cmd_parms *cmd, void *data, const char *iri, const char *url);
const char *lt_set_networks(cmd_parms *cmd, void *config, int count, char *const words[]);
const char *lt_set_ca_file(cmd_parms *cmd, void *config, const char *name);
const char *lt_set_cache(cmd_parms *cmd, void *config, const char *setting);

#endif
