/* A rule names one way in which an endpoint departs from the standard. Where it applies, the query
 * goes to the endpoint, and explanations give its name. t/http/departures.t runs each example. */
#ifndef LT_ENDPOINT_RULE_H
#define LT_ENDPOINT_RULE_H

/* Shows a departure. Both texts may use the prefixes `:`, `rdf:` and `xsd:`. */
typedef struct {
    const char *data;   /* Turtle */
    const char *query;  /* NULL if no example is known: the rule may be wider than it need be */
    const char *format; /* the media type in which it shows, or NULL for any */
} lt_example;

typedef struct {
    const char *name;    /* lower-case words with hyphens */
    const char *meaning; /* what the rule applies to, as a phrase: "LIMIT 0" */
    lt_example example;
} lt_rule;

#endif
