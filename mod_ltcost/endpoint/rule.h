/* A rule names one way in which an endpoint departs from the standard. Where it applies, the query
 * goes to the endpoint, and explanations give its name. t/http/departures.t runs each example. */
#ifndef LT_ENDPOINT_RULE_H
#define LT_ENDPOINT_RULE_H

/* Shows a departure. Both texts may use the prefixes `:`, `rdf:` and `xsd:`. */
typedef struct {
    const char *data; /* Turtle, or TriG with only named graphs */
    const char *query;
    const char *format; /* the media type in which it shows, or NULL for any */
} lt_example;

/* Starts the query of an example that departs in only one of the releases that the tests know. */
#define LT_ONLY_IN(release) "# only in " release "\n"

/* Starts the query of an example that is valid, and that the endpoint refuses with 400. */
#define LT_IS_REFUSED "# refused\n"

/* The data of many examples. */
#define LT_PEOPLE                                                                                  \
    ":a :knows :b, :c ; :likes :c ; :near :b ; :name 'Ann' ; :age 30 . "                           \
    ":b :knows :c ; :likes :a ; :name 'Bob' . :c :knows :a ; :near :a ; :age 5 ."

typedef struct {
    const char *name;    /* lower-case words with hyphens */
    const char *meaning; /* what the rule applies to, as a phrase: "LIMIT 0" */
    lt_example example;
} lt_rule;

#endif
