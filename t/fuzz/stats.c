/* Statistics files: the input as CSV, as an image, and as damage to a real image whose checksum is
 * then made right. Whatever opens must give sound estimates. */
#include "fuzz/fuzz.h"
#include "stats/csv.h"

static void use(apr_pool_t *pool, lt_str image)
{
    lt_stats stats;
    lt_error error;
    lt_assessment assessment;
    if (lt_stats_open(&stats, image, &error) != APR_SUCCESS)
        return;
    lt_buf csv = lt_buf_make(pool, 1 << 20);
    lt_stats_write_csv(&csv, &stats);
    fuzz_assess(
        &assessment, pool,
        LT_STR("SELECT * { :a :knows ?b . ?b a :Person ; :knows ?c ; :age ?n . ?d :knows ?c ."
               " ?d ?p ?e . ?e :name ?f . :b :knows ?b FILTER(?n > 3) }"),
        &stats);
}

static lt_str damaged(apr_pool_t *pool, lt_str edits)
{
    lt_str real = fuzz_stats_image();
    lt_stats_header *header = memcpy(apr_palloc(pool, real.len), real.ptr, real.len);
    const unsigned char *edit = (const void *)edits.ptr;
    for (size_t i = 0; i + 3 <= edits.len; i += 3)
        ((unsigned char *)header)[(size_t)(edit[i] << 8 | edit[i + 1]) % real.len] = edit[i + 2];
    lt_str image = {(const char *)header, real.len};
    header->checksum = lt_str_hash(lt_str_after(image, offsetof(lt_stats_header, size)), 0);
    return image;
}

void fuzz_one(apr_pool_t *pool, lt_str bytes)
{
    lt_str image;
    lt_error error;
    if (lt_stats_read_csv(&image, pool, lt_input_from_memory(pool, "csv", bytes), &error) ==
        APR_SUCCESS)
        use(pool, image);
    use(pool, bytes);
    use(pool, damaged(pool, bytes));
}
