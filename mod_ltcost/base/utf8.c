#include "base/utf8.h"

static bool is_scalar(uint32_t code)
{
    return code <= 0x10FFFF && (code < 0xD800 || code > 0xDFFF);
}

size_t lt_utf8_decode(lt_str text, uint32_t *code)
{
    static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)text.ptr;
    *code = text.len ? bytes[0] : 0;
    if (*code < 0x80)
        return text.len != 0;
    size_t width = *code >= 0xF0 ? 4 : *code >= 0xE0 ? 3 : 2;
    if (*code < 0xC0 || *code >= 0xF8 || width > text.len)
        return 0;
    *code &= 0x7FU >> width;
    for (size_t i = 1; i < width; i++) {
        if ((bytes[i] & 0xC0) != 0x80)
            return 0;
        *code = *code << 6 | (bytes[i] & 0x3FU);
    }
    return *code >= smallest[width] && is_scalar(*code) ? width : 0;
}

size_t lt_utf8_encode(uint32_t code, char *out)
{
    static const uint32_t lead[] = {0, 0, 0xC0, 0xE0, 0xF0};
    if (!is_scalar(code))
        return 0;
    size_t width = code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    for (size_t i = width - 1; i > 0; i--, code >>= 6)
        out[i] = (char)(0x80 | (code & 0x3F));
    out[0] = (char)(lead[width] | code);
    return width;
}

size_t lt_utf8_span(lt_str text)
{
    size_t at = 0;
    while (at < text.len) {
        uint64_t words[2];
        if (text.len - at >= sizeof words) {
            memcpy(words, text.ptr + at, sizeof words);
            if (!((words[0] | words[1]) & 0x8080808080808080U)) {
                at += sizeof words;
                continue;
            }
        }
        uint32_t code;
        size_t width = lt_utf8_decode(lt_str_after(text, at), &code);
        if (width == 0)
            break;
        at += width;
    }
    return at;
}

size_t lt_utf8_length(lt_str text)
{
    size_t count = 0;
    for (size_t i = 0; i < text.len; i++)
        count += (text.ptr[i] & 0xC0) != 0x80;
    return count;
}
