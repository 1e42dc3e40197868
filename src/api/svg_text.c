#include "api/svg_text.h"

#include "base/utf8.h"

#include <inttypes.h>
#include <string.h>

enum {
    CONTROL_PICTURES = 0x2400, /* the symbols for U+0000 to U+001F, in order */
    ELLIPSIS = 0x2026,
    REPLACEMENT = 0xfffd,
    FIRST_WIDE = 0x2e80, /* about where East Asian scripts and emoji begin */
};

static bool is_unfit(uint32_t character) {
    bool control = character >= 0x7f && character < 0xa0;
    bool turns_text = (character >= 0x202a && character <= 0x202e) ||
                      (character >= 0x2066 && character <= 0x2069);
    return control || turns_text || character == 0xfffe || character == 0xffff;
}

/* Returns the bytes taken. */
static size_t take_character(const char *text, uint32_t *character) {
    size_t size = utf8_decode(text, strnlen(text, 4), character);
    if (!size || is_unfit(*character))
        *character = REPLACEMENT;
    else if (*character < ' ')
        *character += CONTROL_PICTURES;
    return size ? size : 1;
}

static size_t put_character(FILE *out, uint32_t character) {
    bool plain = character < 0x7f && !strchr("<>&\"'", (int)character);
    if (out && plain)
        fputc((int)character, out);
    else if (out)
        fprintf(out, "&#%" PRIu32 ";", character);
    return character >= FIRST_WIDE && character != REPLACEMENT ? 2 : 1;
}

size_t svg_text_name(FILE *out, char *const *names, uint32_t index, size_t most) {
    char number[16];
    snprintf(number, sizeof number, "%" PRIu32, index);
    size_t width = 0;
    for (const char *text = names ? names[index] : number; *text;) {
        uint32_t character = 0;
        text += take_character(text, &character);
        if (*text && width + 1 >= most)
            return width + put_character(out, ELLIPSIS);
        width += put_character(out, character);
    }
    return width;
}
