/* MD5 and the SHA functions, through Nettle. */
#include "eval/functions/functions.h"

#include <assert.h>
#include <nettle/md5.h>
#include <nettle/nettle-meta.h>
#include <nettle/sha1.h>
#include <nettle/sha2.h>

#include "eval/decline.h"

enum { HASHING_STEPS = 8 };

static const struct nettle_hash *algorithm_of(lt_op op)
{
    switch (op) {
    case LT_OP_MD5: return &nettle_md5;
    case LT_OP_SHA1: return &nettle_sha1;
    case LT_OP_SHA256: return &nettle_sha256;
    case LT_OP_SHA384: return &nettle_sha384;
    default: assert(op == LT_OP_SHA512); return &nettle_sha512;
    }
}

lt_ref lt_function_hash(lt_run *run, const lt_arguments *call)
{
    if (!lt_ref_is_string(call->refs[0]))
        return lt_run_type_error(run, call->refs[0]);
    lt_str text = lt_ref_term(call->refs[0])->text;
    lt_run_work(run, HASHING_STEPS + text.len / LT_BYTES_DECODED);

    union {
        struct md5_ctx md5;
        struct sha1_ctx sha1;
        struct sha256_ctx sha256;
        struct sha512_ctx sha512; /* SHA-384 has the same */
    } state;
    uint8_t digest[SHA512_DIGEST_SIZE];
    const struct nettle_hash *algorithm = algorithm_of(call->op);
    assert(algorithm->context_size <= sizeof state && algorithm->digest_size <= sizeof digest);
    algorithm->init(&state);
    if (text.len)
        algorithm->update(&state, text.len, (const uint8_t *)text.ptr);
    algorithm->digest(&state, algorithm->digest_size, digest);

    static const char digits[] = "0123456789abcdef";
    size_t size = algorithm->digest_size;
    char *hex = lt_run_alloc(run, size, 2);
    for (size_t i = 0; i < size; i++) {
        hex[2 * i] = digits[digest[i] >> 4];
        hex[2 * i + 1] = digits[digest[i] & 0xF];
    }
    return lt_run_string(run, (lt_str){hex, 2 * size}, LT_UNBOUND);
}
