#include "base/utf8.h"

size_t utf8_encode(uint32_t character, char *text) {
    static const unsigned char leads[] = {0, 0, 0xc0, 0xe0, 0xf0};
    size_t size = 1U + (character >= 0x80) + (character >= 0x800) + (character >= 0x10000);
    for (size_t i = size - 1; i; i--, character >>= 6)
        text[i] = (char)(0x80 | (character & 0x3f));
    text[0] = (char)(leads[size] | character);
    return size;
}

size_t utf8_decode(const char *text, size_t count, uint32_t *character) {
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)text;
    size_t size = utf8_size(bytes[0]);
    *character = bytes[0];
    if (size == 1)
        return bytes[0] < 0x80;
    if (size > count || bytes[0] >= 0xf8)
        return 0;
    *character &= 0x7fU >> size;
    for (size_t i = 1; i < size; i++) {
        if (!utf8_is_continuation(bytes[i]))
            return 0;
        *character = *character << 6 | (bytes[i] & 0x3fU);
    }
    if (*character < least[size] || !utf8_is_scalar(*character))
        return 0;
    return size;
}
