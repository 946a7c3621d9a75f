#include "documents/publish.h"

#include <apr_md5.h>
#include <apr_lib.h>

#include "base/iri.h"
#include "documents/access.h"
#include "io/sorter.h"
#include "documents/block.h"
#include "rdf/label.h"

enum { SORT_BYTES = 48 * 1024 * 1024, MAX_BLANK_DEPTH = 64 };

/* A document is named by the MD5 of its path, the one hash that httpd's expressions can compute. */
typedef struct {
    unsigned char bytes[APR_MD5_DIGESTSIZE];
} document_name;

/* Records about a blank node start like this, so that its documents sort before its triples. */
typedef struct __attribute__((packed)) {
    uint64_t blank;
    uint8_t role;
    uint64_t child; /* the object of an outgoing triple, if that is blank too */
} blank_head;

/* The roles. Records are sorted as bytes, so these numbers set the order in which they come. */
enum { IN_DOCUMENT = 0, INCOMING = 1, OUTGOING = 2 };

enum { SUBJECT = 0, OBJECT = 2 };

typedef struct {
    lt_str prefix;
    const char *path; /* under which its documents are served */
    bool used;        /* it has a document */
} name_space;

struct lt_publisher {
    apr_pool_t *pool;
    apr_pool_t *scratch;    /* cleared for each triple and each document */
    apr_pool_t *blank_pool; /* holds `blanks` */
    name_space *spaces;
    int space_count;
    lt_sorter *lines;  /* a document's name and a line of it */
    lt_sorter *blanks; /* a blank_head, and a document's name or a line */
    lt_buf line;       /* the triple at hand, as N-Triples */
    lt_buf record;     /* the record being put together */
    bool spreading;    /* some blank node is yet to be described in a document */
    bool has_relative; /* some IRI is relative */
    lt_publication counts;
};

static void start_blanks(lt_publisher *p)
{
    apr_pool_create(&p->blank_pool, p->pool);
    p->blanks = lt_sorter_make(p->blank_pool, SORT_BYTES);
    p->spreading = false;
}

/* The path depends on the prefix alone, so that their order does not matter. Two that come to the
 * same path share documents, which does no harm. */
const char *lt_publication_path(apr_pool_t *pool, const apr_array_header_t *prefixes, int index)
{
    if (prefixes->nelts == 1)
        return "/";
    lt_buf path = lt_buf_make(pool, LT_NO_LIMIT);
    lt_buf_putc(&path, '/');
    bool gap = false;
    for (const char *c = APR_ARRAY_IDX(prefixes, index, const char *); *c; c++) {
        bool kept = apr_isascii(*c) && (apr_isalnum(*c) || *c == '.');
        if (kept && gap)
            lt_buf_putc(&path, '-');
        if (kept)
            lt_buf_putc(&path, *c);
        gap = !kept;
    }
    lt_buf_putc(&path, '/');
    return lt_buf_str(&path).ptr;
}

lt_publisher *lt_publisher_make(apr_pool_t *pool, const apr_array_header_t *prefixes)
{
    lt_publisher *p = LT_NEW(pool, lt_publisher);
    *p = (lt_publisher){.pool = pool,
                        .spaces = LT_NEW_ARRAY(pool, name_space, prefixes->nelts),
                        .space_count = prefixes->nelts,
                        .lines = lt_sorter_make(pool, (size_t)2 * SORT_BYTES),
                        .line = lt_buf_make(pool, LT_NO_LIMIT),
                        .record = lt_buf_make(pool, LT_NO_LIMIT)};
    for (int i = 0; i < p->space_count; i++)
        p->spaces[i] = (name_space){.prefix = lt_str_of(APR_ARRAY_IDX(prefixes, i, const char *)),
                                    .path = lt_publication_path(pool, prefixes, i)};
    apr_pool_create(&p->scratch, pool);
    start_blanks(p);
    return p;
}

/* lt_name_encode has seen to it that two hex digits follow each percent sign. */
static char escaped_byte(const char *percent)
{
    return (char)(lt_hex_value(percent[1]) * 16 + lt_hex_value(percent[2]));
}

/* What httpd has as REQUEST_URI: decoded but for slashes, with slashes merged and dots resolved. */
static void add_request_path(lt_buf *out, lt_str path)
{
    lt_buf decoded = lt_buf_make(out->pool, LT_NO_LIMIT);
    lt_buf_putc(&decoded, '/');
    for (size_t i = 0; i < path.len; i++) {
        char c = path.ptr[i];
        if (c == '%' && escaped_byte(path.ptr + i) != '/') {
            lt_buf_putc(&decoded, escaped_byte(path.ptr + i));
            i += 2;
        }
        else if (c != '/' || decoded.data[decoded.len - 1] != '/')
            lt_buf_putc(&decoded, c);
    }
    lt_iri_add_path(out, lt_buf_str(&decoded));
}

static bool name_document(lt_publisher *p, name_space *space, const lt_term *term,
                          document_name *name)
{
    if (term->kind != LT_IRI || !lt_str_starts(term->text, space->prefix))
        return false;
    lt_buf url = lt_buf_make(p->scratch, LT_NO_LIMIT);
    lt_buf key = lt_buf_make(p->scratch, LT_NO_LIMIT);
    lt_buf_puts(&url, space->path);
    if (!lt_name_encode(&url, lt_str_after(term->text, space->prefix.len))) {
        p->counts.unservable++;
        return false;
    }
    lt_str query = lt_buf_str(&url);
    add_request_path(&key, lt_str_cut(&query, '?'));
    lt_buf_putc(&key, '?');
    lt_buf_add(&key, query);
    apr_md5(name->bytes, key.data, key.len);
    space->used = true;
    return true;
}

static apr_status_t add_record(lt_publisher *p, lt_sorter *sorter, const void *head, size_t size,
                               lt_str tail, lt_error *error)
{
    p->record.len = 0;
    lt_buf_add_bytes(&p->record, head, size);
    lt_buf_add(&p->record, tail);
    return lt_sorter_add(sorter, lt_buf_str(&p->record), error);
}

static apr_status_t add_line(lt_publisher *p, const document_name *name, lt_str line,
                             lt_error *error)
{
    return add_record(p, p->lines, name, sizeof *name, line, error);
}

static apr_status_t add_blank(lt_publisher *p, blank_head head, lt_str tail, lt_error *error)
{
    p->spreading |= head.role == IN_DOCUMENT;
    return add_record(p, p->blanks, &head, sizeof head, tail, error);
}

static lt_str bytes_of(const document_name *name)
{
    return (lt_str){(const char *)name->bytes, sizeof name->bytes};
}

/* Never 0, which stands for no blank node. */
static uint64_t number_blank(const lt_term *term, unsigned file)
{
    return lt_str_hash(term->text, lt_label_seed(file)) | 1;
}

/* Puts a line in a term's document under each prefix, with the blank node it leads to, if any. */
static apr_status_t add_to_documents(lt_publisher *p, const lt_term *term, lt_str line,
                                     uint64_t blank, lt_error *error)
{
    for (int i = 0; i < p->space_count; i++) {
        document_name name;
        if (!name_document(p, &p->spaces[i], term, &name))
            continue;
        LT_TRY(add_line(p, &name, line, error));
        if (blank)
            LT_TRY(add_blank(p, (blank_head){blank, IN_DOCUMENT, 0}, bytes_of(&name), error));
    }
    return APR_SUCCESS;
}

/* The mark travels as a line, and sorts before every triple. */
apr_status_t lt_publisher_touch(lt_publisher *p, lt_touch_kind kind, const lt_term *term,
                                unsigned file, lt_error *error)
{
    lt_str mark = LT_STR(LT_MARK_INCOMPLETE);
    p->counts.all_incomplete |= kind == LT_TOUCH_ANY_TERM;
    if (kind != LT_TOUCH_TERM)
        return APR_SUCCESS;
    if (term->kind == LT_BLANK)
        return add_blank(p, (blank_head){number_blank(term, file), OUTGOING, 0}, mark, error);
    apr_pool_clear(p->scratch);
    return add_to_documents(p, term, mark, 0, error);
}

apr_status_t lt_publisher_add(lt_publisher *p, const lt_term given[3], unsigned file,
                              lt_error *error)
{
    lt_term triple[3] = {given[0], given[1], given[2]};
    uint64_t blanks[3] = {0};
    apr_pool_clear(p->scratch);
    for (int i = SUBJECT; i <= OBJECT; i += OBJECT - SUBJECT)
        if (triple[i].kind == LT_BLANK) {
            blanks[i] = number_blank(&triple[i], file);
            triple[i].text =
                lt_str_of(apr_psprintf(p->scratch, "n%" APR_UINT64_T_HEX_FMT, blanks[i]));
        }
    for (int i = 0; i < LT_PLACE_COUNT; i++) {
        lt_str iri;
        p->has_relative |= lt_term_names_iri(&triple[i], &iri) && !lt_iri_is_absolute(iri);
    }
    p->line.len = 0;
    lt_triple_write(&p->line, triple);
    lt_str line = lt_buf_str(&p->line);
    for (int i = SUBJECT; i <= OBJECT; i += OBJECT - SUBJECT) {
        blank_head head = {.blank = blanks[i], .role = INCOMING};
        if (i == SUBJECT) {
            head.role = OUTGOING;
            head.child = blanks[OBJECT];
        }
        if (head.blank)
            LT_TRY(add_blank(p, head, line, error));
        LT_TRY(add_to_documents(p, &triple[i], line, blanks[OBJECT], error));
    }
    return APR_SUCCESS;
}

/* The blank node at hand while they spread. */
typedef struct {
    uint64_t blank;
    lt_buf documents; /* their names */
    uint64_t links;   /* incoming triples so far */
    int depth;
} spread;

/* A document gets its blank node's outgoing triples; and two incoming ones, which show traversal
 * whether it is shared. Past a shared one it gets no more, which also ends cycles. */
static apr_status_t spread_record(lt_publisher *p, spread *s, lt_str record, lt_error *error)
{
    blank_head head;
    memcpy(&head, record.ptr, sizeof head);
    lt_str tail = lt_str_after(record, sizeof head);
    if (head.blank != s->blank) {
        s->blank = head.blank;
        s->documents.len = 0;
        s->links = 0;
    }
    if (head.role == IN_DOCUMENT) {
        lt_buf_add(&s->documents, tail);
        return APR_SUCCESS;
    }
    LT_TRY(add_blank(p, head, tail, error));
    if (head.role == INCOMING)
        s->links++;
    bool has_enough = head.role == INCOMING ? s->links > 2 : s->depth == MAX_BLANK_DEPTH;
    if (has_enough)
        return APR_SUCCESS;
    for (size_t at = 0; at < s->documents.len; at += sizeof(document_name)) {
        const document_name *name = (const void *)(s->documents.data + at);
        LT_TRY(add_line(p, name, tail, error));
        if (head.child && s->links == 1)
            LT_TRY(add_blank(p, (blank_head){head.child, IN_DOCUMENT, 0}, bytes_of(name), error));
    }
    return APR_SUCCESS;
}

static apr_status_t spread_blanks(lt_publisher *p, lt_error *error)
{
    for (int depth = 1; p->spreading; depth++) {
        apr_pool_t *pool = p->blank_pool;
        lt_sorter *sorter = p->blanks;
        spread s = {.documents = lt_buf_make(pool, LT_NO_LIMIT), .depth = depth};
        lt_str record;
        start_blanks(p);
        for (apr_status_t status; (status = lt_sorter_next(sorter, &record, error)) != APR_EOF;) {
            LT_TRY(status);
            LT_TRY(spread_record(p, &s, record, error));
        }
        apr_pool_destroy(pool);
    }
    return APR_SUCCESS;
}

static apr_status_t open_document(lt_publisher *p, const char *directory, const document_name *name,
                                  apr_file_t **file)
{
    lt_buf path = lt_buf_make(p->scratch, LT_NO_LIMIT);
    lt_buf_puts(&path, directory);
    lt_buf_printf(&path, "/%02x", name->bytes[0]);
    apr_dir_make(lt_buf_str(&path).ptr, APR_FPROT_OS_DEFAULT, p->scratch);
    lt_buf_putc(&path, '/');
    for (size_t i = 1; i < sizeof name->bytes; i++)
        lt_buf_printf(&path, "%02x", name->bytes[i]);
    lt_buf_puts(&path, ".ttl");
    return apr_file_open(file, lt_buf_str(&path).ptr,
                         APR_FOPEN_WRITE | APR_FOPEN_CREATE | APR_FOPEN_EXCL | APR_FOPEN_BUFFERED,
                         APR_FPROT_OS_DEFAULT, p->scratch);
}

/* Writes the marks that every document gets, unless its first line is that mark already. */
static apr_status_t write_marks(lt_publisher *p, apr_file_t *file, lt_str first_line)
{
    bool marked = lt_str_is(first_line, LT_MARK_INCOMPLETE);
    p->counts.incomplete += marked || p->counts.all_incomplete;
    if (p->counts.all_incomplete && !marked)
        LT_TRY(apr_file_puts(LT_MARK_INCOMPLETE, file));
    return p->has_relative ? apr_file_puts(LT_MARK_NO_BASE, file) : APR_SUCCESS;
}

apr_status_t lt_publisher_write(lt_publisher *p, const char *directory, lt_publication *publication,
                                lt_error *error)
{
    LT_TRY(spread_blanks(p, error));
    document_name name = {0};
    apr_file_t *file = NULL;
    for (apr_status_t status = APR_SUCCESS, next = APR_SUCCESS; next != APR_EOF;) {
        lt_str record = {0};
        if ((next = lt_sorter_next(p->lines, &record, error)) != APR_EOF)
            LT_TRY(next);
        if (file && !lt_str_starts(record, bytes_of(&name))) {
            status = apr_file_close(file);
            file = NULL;
        }
        if (status == APR_SUCCESS && record.len && !file) {
            memcpy(&name, record.ptr, sizeof name);
            apr_pool_clear(p->scratch);
            status = open_document(p, directory, &name, &file);
            if (status == APR_SUCCESS)
                status = write_marks(p, file, lt_str_after(record, sizeof name));
            p->counts.documents++;
        }
        if (status == APR_SUCCESS && record.len)
            status =
                apr_file_write_full(file, record.ptr + sizeof name, record.len - sizeof name, NULL);
        if (status != APR_SUCCESS)
            return LT_FAIL_SYSTEM(error, status, "write in", directory);
    }
    for (int i = 0; i < p->space_count; i++)
        if (!p->spaces[i].used)
            p->counts.unused_prefix = p->spaces[i].prefix.ptr;
    *publication = p->counts;
    return APR_SUCCESS;
}

const char *lt_publication_config(apr_pool_t *pool, const char *directory, size_t max_age)
{
    return apr_psprintf(
        pool,
        "# Written by ltcost publish, layout version 1. Include it in a <VirtualHost> of its own.\n"
        "# It needs mod_rewrite and mod_headers.\n"
        "AllowEncodedSlashes NoDecode\n"
        "MergeSlashes On\n"
        "RewriteEngine On\n"
        "RewriteCond expr \"md5('%%{REQUEST_URI}?%%{QUERY_STRING}') =~ /^(..)(.+)$/\"\n"
        "RewriteRule ^ \"%s/%%1/%%2.ttl\" [END,QSD]\n"
        "<Directory \"%s\">\n"
        "    AllowOverride None\n"
        "    Options FollowSymLinks\n"
        "    Require all granted\n"
        "    ForceType \"text/turtle; charset=utf-8\"\n"
        "    Header set Cache-Control \"max-age=%" APR_SIZE_T_FMT "\"\n"
        "</Directory>\n",
        directory, directory, max_age);
}
