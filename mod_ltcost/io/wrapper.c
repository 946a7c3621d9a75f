#include "io/wrapper.h"

#include <stdlib.h>

#define SIGNATURE(literal)                                                                         \
    {                                                                                              \
        (literal), sizeof(literal) - 1                                                             \
    }

enum { TAR_HEADER = 512, TAR_SUM_AT = 148, TAR_SUM_BYTES = 8 };

/* The first is also the oldest kind of tar archive, which has no signature. */
static const lt_wrapper wrappers[] = {
    {257, SIGNATURE("ustar"), LT_WRAPS_TAR, "a tar archive", "tar -xf"},
    {0, SIGNATURE("PK\x03\x04"), LT_WRAPS_INDEXED, "a zip archive", "unzip"},
    {0, SIGNATURE("PK\x05\x06"), LT_WRAPS_INDEXED, "a zip archive", "unzip"},
    {0, SIGNATURE("7z\xBC\xAF"), LT_WRAPS_SEEKING, "a 7z archive", "7z x"},
    {0, SIGNATURE("\xFD\x37zX"), LT_WRAPS_STREAM, "compressed with xz", "xz -d"},
    {0, SIGNATURE("\x28\xB5\x2F\xFD"), LT_WRAPS_STREAM, "compressed with zstd", "zstd -d"},
    {0, SIGNATURE("\x50\x2A\x4D\x18"), LT_WRAPS_STREAM, "compressed with zstd",
     "zstd -d"}, /* by pzstd */
    {0, SIGNATURE("\x04\x22\x4D\x18"), LT_WRAPS_STREAM, "compressed with lz4", "lz4 -d"},
    {0, SIGNATURE("\x02\x21\x4C\x18"), LT_WRAPS_STREAM, "compressed with lz4",
     "lz4 -d"}, /* lz4 -l */
    {0, SIGNATURE("\x5D\0\0"), LT_WRAPS_STREAM, "compressed with lzma", "xz -d"},
    {0, SIGNATURE("\x1F\x8B"), LT_WRAPS_STREAM, "compressed twice, with gzip inside", "gzip -d"},
    {0, SIGNATURE("BZh9"), LT_WRAPS_STREAM, "compressed twice, with bzip2 inside", "bzip2 -d"},
    {0, SIGNATURE("\x1F\x9D"), LT_WRAPS_UNREAD, "compressed with compress", "gzip -d"},
    {0, SIGNATURE("LZIP\x01"), LT_WRAPS_UNREAD, "compressed with lzip", "lzip -d"},
    {0, SIGNATURE("Rar!\x1A"), LT_WRAPS_UNREAD, "a RAR archive", "unrar x"},
    {0, SIGNATURE("PK\x07\x08"), LT_WRAPS_UNREAD, "a part of a split zip archive", "zip -s 0"},
    {0, SIGNATURE("$HDT"), LT_WRAPS_UNREAD, "an HDT file", "hdt2rdf"}};

/* A header holds the sum of its bytes in octal, with spaces counted in that place. */
static bool is_tar_header(lt_str head)
{
    if (head.len < TAR_HEADER || head.ptr[TAR_HEADER - 1] != '\0')
        return false;
    char written[TAR_SUM_BYTES + 1] = "";
    memcpy(written, head.ptr + TAR_SUM_AT, TAR_SUM_BYTES);
    unsigned long sum = 0;
    for (size_t i = 0; i < TAR_HEADER; i++)
        sum += i >= TAR_SUM_AT && i < TAR_SUM_AT + TAR_SUM_BYTES ? ' ' : (unsigned char)head.ptr[i];
    return sum == strtoul(written, NULL, 8);
}

const lt_wrapper *lt_wrapper_of(lt_str head)
{
    for (size_t i = 0; i < LT_COUNT(wrappers); i++) {
        size_t offset = wrappers[i].offset;
        /* Text may have any word at an offset, but has no padding before it. */
        bool placed = !offset || (head.len > offset && head.ptr[offset - 1] == '\0');
        if (placed && lt_str_starts(lt_str_after(head, offset), wrappers[i].signature))
            return &wrappers[i];
    }
    return is_tar_header(head) ? &wrappers[0] : NULL;
}
