#include "cli/labels.h"

#include "rdf/label.h"

/* Numbers that are this far apart pass for one, which at worst asks for the option needlessly. */
enum { OWNER_COUNT = 1 << 22, FIRST_STORE_NUMBER = 10000 };

apr_status_t lt_labels_make(lt_labels *labels, const lt_call *call, bool must_know, lt_error *error)
{
    const char *choice = lt_call_text(call, "blank-nodes");
    *labels = (lt_labels){.pool = call->pool, .choice = LT_LABELS_UNSTATED, .must_know = must_know};
    for (int i = 0; i < LT_QUAD_PLACES; i++)
        labels->renamed[i] = lt_buf_make(call->pool, LT_NO_LIMIT);
    if (choice && strcmp(choice, "shared") == 0)
        labels->choice = LT_LABELS_SHARED;
    else if (choice && strcmp(choice, "separate") == 0)
        labels->choice = LT_LABELS_SEPARATE;
    else if (choice)
        return LT_USAGE(error, "--blank-nodes takes shared or separate, not '%s'", choice);
    return APR_SUCCESS;
}

void lt_labels_begin(lt_labels *labels, unsigned dump, const char *name)
{
    labels->scope = labels->choice == LT_LABELS_SHARED ? 0 : dump;
    labels->dump = dump;
    labels->name = name;
    labels->is_foreign = false;
}

/* Virtuoso writes _:b10000 or _:vb10000 and upwards. The former has had a B put before it. */
static bool read_store_number(lt_str label, uint64_t *number)
{
    return (lt_str_starts(label, LT_STR("Bb")) || lt_str_starts(label, LT_STR("vb"))) &&
           lt_str_to_size(lt_str_after(label, 2), number) && *number >= FIRST_STORE_NUMBER;
}

static apr_status_t watch(lt_labels *labels, lt_str label, lt_error *error)
{
    uint64_t number;
    if (labels->is_foreign || !read_store_number(label, &number)) {
        labels->is_foreign = true;
        return APR_SUCCESS;
    }
    if (!labels->owners)
        labels->owners = LT_NEW_ARRAY(labels->pool, unsigned, OWNER_COUNT);
    unsigned *owner = &labels->owners[number % OWNER_COUNT];
    if (!*owner)
        *owner = labels->dump + 1;
    if (*owner == labels->dump + 1)
        return APR_SUCCESS;
    lt_error_set(error,
                 "%s shares Virtuoso's blank node labels with an earlier dump; give --blank-nodes "
                 "shared if the endpoint's store wrote these files, or --blank-nodes separate if "
                 "it loaded them",
                 labels->name);
    if (labels->must_know)
        return APR_EGENERAL;
    lt_call_note("%s; they are kept separate", error->message);
    labels->choice = LT_LABELS_SEPARATE;
    return APR_SUCCESS;
}

apr_status_t lt_labels_place(lt_labels *labels, lt_term *term, int place, lt_error *error)
{
    if (term->kind != LT_BLANK || labels->choice == LT_LABELS_SEPARATE)
        return APR_SUCCESS;
    if (labels->choice == LT_LABELS_UNSTATED)
        return watch(labels, term->text, error);
    if (lt_label_is_made_up(term->text)) {
        lt_buf *renamed = &labels->renamed[place];
        renamed->len = 0;
        lt_buf_printf(renamed, "%.*s-%u", LT_STR_ARG(term->text), labels->dump);
        term->text = lt_buf_str(renamed);
    }
    return APR_SUCCESS;
}
