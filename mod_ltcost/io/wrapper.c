#include "io/wrapper.h"

static const lt_wrapper wrappers[] = {
    {257, "ustar", LT_WRAPS_TAR, "a tar archive", "tar -xf"},
    {0, "PK\x03\x04", LT_WRAPS_INDEXED, "a zip archive", "unzip"},
    {0, "PK\x05\x06", LT_WRAPS_INDEXED, "a zip archive", "unzip"},
    {0, "7z\xBC\xAF", LT_WRAPS_INDEXED, "a 7z archive", "7z x"},
    {0, "\xFD\x37zX", LT_WRAPS_STREAM, "compressed with xz", "xz -d"},
    {0, "\x28\xB5\x2F\xFD", LT_WRAPS_STREAM, "compressed with zstd", "zstd -d"},
    {0, "\x50\x2A\x4D\x18", LT_WRAPS_STREAM, "compressed with zstd", "zstd -d"}, /* by pzstd */
    {0, "\x04\x22\x4D\x18", LT_WRAPS_STREAM, "compressed with lz4", "lz4 -d"},
    {0, "\x1F\x8B", LT_WRAPS_STREAM, "compressed twice, with gzip inside", "gzip -d"},
    {0, "BZh9", LT_WRAPS_STREAM, "compressed twice, with bzip2 inside", "bzip2 -d"},
    {0, "\x1F\x9D", LT_WRAPS_UNREAD, "compressed with compress", "gzip -d"},
    {0, "LZIP\x01", LT_WRAPS_UNREAD, "compressed with lzip", "lzip -d"},
    {0, "Rar!\x1A", LT_WRAPS_UNREAD, "a RAR archive", "unrar x"},
    {0, "PK\x07\x08", LT_WRAPS_UNREAD, "a part of a split zip archive", "zip -s 0"},
    {0, "$HDT", LT_WRAPS_UNREAD, "an HDT file", "hdt2rdf"}};

const lt_wrapper *lt_wrapper_of(lt_str head)
{
    for (size_t i = 0; i < LT_COUNT(wrappers); i++) {
        size_t offset = wrappers[i].offset;
        /* Text may have any word at an offset, but has no padding before it. */
        bool placed = !offset || (head.len > offset && head.ptr[offset - 1] == '\0');
        if (placed && lt_str_starts(lt_str_after(head, offset), lt_str_of(wrappers[i].signature)))
            return &wrappers[i];
    }
    return NULL;
}
