/* From the expanded form to triples. The specification first merges the nodes that have the same
 * name; a sink takes repeated triples anyway, so here each node is passed on where it stands. */
#include <math.h>

#include <apr_lib.h>

#include "base/iri.h"
#include "rdf/jsonld/expand.h"

/* From here on, a whole number is an xsd:double. */
#define LEAST_DOUBLE 1e21

/* A term without text is ill formed, and the statements that have it are left out. */
static const lt_term ill_formed = {.kind = LT_IRI};

static lt_term emit_item(lt_jsonld *run, const lt_jsonld_item *item, const lt_term *graph);

/* Labels start with 'b' if made up and with 'n' if written, so that the two never meet. */
static lt_term new_blank(lt_jsonld *run)
{
    char label[16];
    apr_snprintf(label, sizeof label, "%u", ++run->blank_count);
    return (lt_term){.kind = LT_BLANK, .text = lt_str_of(lt_jsonld_join(run, "b", label))};
}

/* JSON-LD allows any character in a label, and Turtle does not. */
static lt_term written_blank(lt_jsonld *run, const char *name)
{
    enum { ESCAPE_BYTES = 3 };
    char *label = lt_jsonld_alloc(run, ESCAPE_BYTES * strlen(name) + 2);
    size_t length = 0;
    label[length++] = 'n';
    for (; *name; name++)
        if (apr_isalnum(*name))
            label[length++] = *name;
        else
            length += (size_t)apr_snprintf(label + length, ESCAPE_BYTES + 1, "_%02x",
                                           (unsigned char)*name);
    return (lt_term){.kind = LT_BLANK, .text = {label, length}};
}

static lt_term resource(lt_jsonld *run, const char *name)
{
    if (lt_jsonld_is_blank(name))
        return written_blank(run, name + 2);
    if (lt_jsonld_is_iri(name))
        return lt_term_iri(lt_str_of(name));
    if (name && !run->base && !lt_iri_is_absolute(lt_str_of(name)))
        lt_jsonld_stop(run, LT_FAIL(run->error, "the IRI \"%s\" is relative; give a base", name));
    lt_term written = lt_term_iri(lt_str_of(name));
    lt_jsonld_doubt(run, LT_DOUBT_JSON_BAD_IRI, name, name ? &written : NULL);
    return ill_formed;
}

static bool is_language_tag(const char *tag)
{
    enum { LONGEST_PART = 8 };
    for (bool first = true;; first = false, tag++) {
        const char *start = tag;
        while (first ? apr_isalpha(*tag) : apr_isalnum(*tag))
            tag++;
        if (tag == start || tag - start > LONGEST_PART)
            return false;
        if (*tag != '-')
            return !*tag;
    }
}

static lt_term literal(lt_jsonld *run, const lt_jsonld_item *item)
{
    json_t *value = item->value;
    const char *natural = NULL;
    lt_str text = lt_json_text(value);
    if (lt_jsonld_is(item->datatype, "@json"))
        return lt_term_literal(lt_jsonld_canonical(run, value), LT_STR(LT_RDF "JSON"));
    if (item->language && !is_language_tag(item->language)) {
        lt_term written = {.kind = LT_LITERAL, .text = text, .language = lt_str_of(item->language)};
        lt_jsonld_doubt(run, LT_DOUBT_JSON_BAD_LANGUAGE, item->language, &written);
        return ill_formed;
    }
    if (json_is_boolean(value)) {
        text = lt_str_of(json_is_true(value) ? "true" : "false");
        natural = LT_XSD "boolean";
    }
    else if (json_is_number(value)) {
        double number = json_number_value(value);
        bool is_double = number != floor(number) || fabs(number) >= LEAST_DOUBLE ||
                         lt_jsonld_is(item->datatype, LT_XSD "double");
        text = lt_str_of(lt_jsonld_number(run, value, is_double));
        natural = is_double ? LT_XSD "double" : LT_XSD "integer";
        bool is_rounded = lt_jsonld_is_rounded(run, value, is_double);
        run->doubted = is_rounded || (json_is_real(value) && !item->datatype);
        if (run->doubted)
            lt_jsonld_doubt(run, is_rounded ? LT_DOUBT_JSON_ROUNDED : LT_DOUBT_JSON_FRACTION,
                            text.ptr, NULL);
    }
    lt_term term = lt_term_literal(text, lt_str_of(item->datatype ? item->datatype : natural));
    term.language = lt_str_of(item->language);
    return term;
}

/* A store may have loaded what is left out here, so its ends are not described in full. */
static void touch(lt_jsonld *run, const lt_term *term)
{
    const lt_rdf_reader *reader = run->reader;
    if (reader->touch && term->text.ptr)
        lt_jsonld_check(run, reader->touch(reader->context, LT_TOUCH_TERM, term, run->error));
}

/* `graph` is NULL for the default graph. */
static void emit(lt_jsonld *run, lt_term subject, const char *predicate, lt_term object,
                 const lt_term *graph)
{
    const lt_rdf_reader *reader = run->reader;
    lt_jsonld_step(run);
    bool doubted = run->doubted;
    run->doubted = false;
    bool has_predicate = lt_jsonld_is_iri(predicate);
    if (!has_predicate)
        lt_jsonld_doubt(run, LT_DOUBT_JSON_BAD_IRI, predicate, NULL);
    if (!subject.text.ptr || !has_predicate || !object.text.ptr || (graph && !graph->text.ptr)) {
        touch(run, &subject);
        touch(run, &object);
        return;
    }
    /* Even a graph that is left out may have been merged into one that is not. */
    if (graph && reader->quad_sink) {
        lt_jsonld_doubt(run, LT_DOUBT_JSON_GRAPH, graph->text.ptr, NULL);
        touch(run, &subject);
        touch(run, &object);
    }
    if (graph && reader->wants_graph && !reader->wants_graph(reader->context, graph))
        return;
    const lt_term triple[3] = {subject, lt_term_iri(lt_str_of(predicate)), object};
    lt_jsonld_check(run, lt_loader_emit(reader, triple, graph, doubted, run->error));
}

static lt_term emit_list(lt_jsonld *run, const lt_jsonld_items *members, const lt_term *graph)
{
    const lt_term nil = lt_term_iri(LT_STR(LT_RDF "nil"));
    lt_term head = members->first ? new_blank(run) : nil;
    lt_term cell = head;
    for (const lt_jsonld_item *member = members->first; member; member = member->next) {
        lt_term rest = member->next ? new_blank(run) : nil;
        emit(run, cell, LT_RDF "first", emit_item(run, member, graph), graph);
        emit(run, cell, LT_RDF "rest", rest, graph);
        cell = rest;
    }
    return head;
}

static void emit_nodes(lt_jsonld *run, const lt_jsonld_items *nodes, const lt_term *graph)
{
    for (const lt_jsonld_item *node = nodes->first; node; node = node->next)
        if (!(node->has & (LT_HAS_VALUE | LT_HAS_LIST)))
            emit_item(run, node, graph);
}

/* Emits all that is inside an item, and returns the term that stands for it. */
static lt_term emit_item(lt_jsonld *run, const lt_jsonld_item *item, const lt_term *graph)
{
    if (item->has & LT_HAS_VALUE)
        return literal(run, item);
    if (item->has & LT_HAS_LIST)
        return emit_list(run, &item->members, graph);

    lt_term node = item->has & LT_HAS_ID ? resource(run, item->id) : new_blank(run);
    for (const lt_jsonld_property *p = item->properties; p; p = p->next)
        for (const lt_jsonld_item *value = p->values.first; value; value = value->next) {
            lt_term other = emit_item(run, value, graph);
            emit(run, p->is_reverse ? other : node, p->iri, p->is_reverse ? node : other, graph);
        }
    emit_nodes(run, &item->members, &node);
    emit_nodes(run, &item->included, graph);
    return node;
}

void lt_jsonld_emit(lt_jsonld *run, const lt_jsonld_items *nodes)
{
    emit_nodes(run, nodes, NULL);
}
