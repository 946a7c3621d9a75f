/* The layout of a statistics file, which is also its layout in shared memory. docs/formats.md
 * describes it. Any change to it, or to how keys are made, takes a new version and a reader for
 * the old one. */
#ifndef LT_STATS_FORMAT_H
#define LT_STATS_FORMAT_H

#include "rdf/term.h"

#define LT_STATS_MAGIC "LTSTATS\n"
enum { LT_STATS_VERSION = 1 };

/* The paper's five parameters and its two factors. */
typedef enum {
    LT_OUTGOING_PROPERTIES,
    LT_INCOMING_PROPERTIES,
    LT_SUBJECTS_PER_OBJECT,
    LT_INSTANCES_PER_CLASS,
    LT_OBJECTS_PER_SUBJECT,
    LT_JOIN_FACTOR,
    LT_FILTER_FACTOR,
    LT_PARAMETER_COUNT,
} lt_parameter;

/* Any figure that was not measured. */
#define LT_UNKNOWN (-1.0)

/* A predicate as seen from its subjects, or from its objects. */
typedef struct {
    double average;   /* neighbours of each node that has any: the paper's figure */
    double nodes;     /* distinct nodes that have any */
    double iri_nodes; /* those of them that are IRIs */
    double iri_share; /* of the neighbours, those that are IRIs */
    double biased;    /* the average at the node of a triple picked at random */
    double rest;      /* the average over the IRIs that have no lt_degree */
} lt_side;

typedef struct {
    uint64_t key; /* lt_stats_key of its IRI; the empty IRI stands for any predicate */
    uint32_t id;  /* 0 for any predicate */
    uint32_t name_len;
    uint64_t name_at;
    lt_side sides[2]; /* by lt_direction */
} lt_predicate;

/* One IRI's neighbours through one predicate in one direction. */
typedef struct {
    uint64_t key;     /* lt_stats_key of the IRI */
    uint32_t feature; /* 2 * the predicate's id + the direction */
    uint32_t all, iris;
    uint32_t sample_at; /* the smallest keys of the IRIs among them, `sample_size` at most */
} lt_degree;

/* Of the IRIs with one feature, the share that has a second one, and their average number of
 * neighbours through it. */
typedef struct {
    uint64_t key;
    float share, average;
} lt_pair;

/* What calibration has learnt: a correction to log(1 + look-ups), and from how many queries. */
typedef struct {
    uint64_t key;
    float value, weight;
} lt_correction;

/* The first four are sorted by key, and have a directory by the key's top bits. */
typedef enum {
    LT_PREDICATES,
    LT_DEGREES,
    LT_PAIRS,
    LT_CORRECTIONS,
    LT_SAMPLES,
    LT_NAMES,
    LT_SECTION_COUNT
} lt_section;
enum { LT_KEYED_SECTIONS = LT_SAMPLES };

/* What a file says of the whole graph. */
typedef struct {
    uint64_t triples; /* distinct; 0 if unknown */
    double parameters[LT_PARAMETER_COUNT];
    uint32_t sample_size;
    uint32_t least_degree; /* lower degrees were left out; 1 if all are there, 0 if none is */
    uint32_t all_predicates, all_pairs; /* 1 if what is missing does not occur */
} lt_stats_summary;

typedef struct {
    char magic[8];
    uint32_t version, reserved;
    uint64_t checksum; /* lt_str_hash, seed 0, of all that follows it */
    uint64_t size;
    lt_stats_summary summary;
    uint64_t counts[LT_SECTION_COUNT];
} lt_stats_header;

_Static_assert(sizeof(lt_stats_header) == 160 && sizeof(lt_predicate) == 120 &&
                   sizeof(lt_degree) == 24 && sizeof(lt_pair) == 16 && sizeof(lt_correction) == 16,
               "the layout is fixed");

static inline uint64_t lt_stats_key(lt_str iri)
{
    return lt_str_hash(iri, 0);
}

/* The key of two keys, in order. */
static inline uint64_t lt_stats_join_keys(uint64_t first, uint64_t second)
{
    return lt_str_hash((lt_str){(const char *)&second, sizeof second}, first);
}

/* The features of pairs: having a predicate in a direction, and being of a class. The pair of a
 * feature with LT_NO_FEATURE shows that it was surveyed. */
#define LT_NO_FEATURE 0

static inline uint64_t lt_feature_of_predicate(uint64_t predicate, lt_direction direction)
{
    return predicate + 1 + direction;
}

static inline uint64_t lt_feature_of_class(uint64_t class)
{
    return class + 3;
}

#endif
