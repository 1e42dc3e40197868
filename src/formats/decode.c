#include "formats/decode.h"

#include "base/utf8.h"
#include "base/util.h"

#include <iconv.h>
#include <stdio.h>
#include <string.h>

enum { BYTE_ORDER_MARK = 0xfeff, DOS_END_OF_FILE = 0x1a, LONGEST_CHARACTER = 4 };

/* Bytes that the code page lacks keep their Latin-1 meaning, so different names stay different. */
static void load_code_page(struct decoder *decoder, const char *name) {
    iconv_t converter = iconv_open("UTF-8", name);
    bool known = (intptr_t)converter != -1;
    for (unsigned i = 0; i < COUNT_OF(decoder->legacy); i++) {
        char byte = (char)(0x80 + i), text[8] = "", *in = &byte, *out = text;
        size_t in_left = 1, out_left = sizeof text;
        uint32_t character = 0;
        bool mapped = known && iconv(converter, &in, &in_left, &out, &out_left) == 0 &&
                      utf8_decode(text, sizeof text, &character) > 1 && character <= UINT16_MAX;
        decoder->legacy[i] = (uint16_t)(mapped ? character : 0x80 + i);
    }
    if (known)
        iconv_close(converter);
}

static void load_declared_code_page(struct decoder *decoder, const unsigned char *bytes,
                                    size_t count) {
    char start[128] = "", name[32];
    memcpy(start, bytes, MIN(count, sizeof start - 1));
    const char *declared = strncmp(start, "<?xml", 5) ? NULL : strstr(start, "encoding");
    if (declared && sscanf(declared, "encoding%*[ =\"']%31[-A-Za-z0-9_]", name) == 1 &&
        strncasecmp(name, "utf", 3) != 0)
        load_code_page(decoder, name);
}

/* Without a mark, the zero bytes of the first characters give the encoding away. */
static void choose_encoding(struct decoder *decoder, const unsigned char *bytes, size_t count) {
    unsigned char b[4] = {1, 1, 1, 1};
    memcpy(b, bytes, MIN(count, sizeof b));
    decoder->unit = 1;
    if (b[0] == 0x1f && b[1] == 0x8b) {
        decoder->problem = "the file is compressed with gzip; pipe it through zcat";
    } else if (!memcmp(b, "PK\3\4", 4) || !memcmp(b, "\xd0\xcf\x11\xe0", 4)) {
        decoder->problem = "this is a workbook or an archive; save the sheet as CSV";
    } else if ((!b[0] && !b[1]) || (!b[2] && !b[3])) {
        decoder->unit = 4;
        decoder->big_endian = !b[0] && !b[1];
    } else if ((b[0] == 0xfe && b[1] == 0xff) || (b[0] == 0xff && b[1] == 0xfe)) {
        decoder->unit = 2;
        decoder->big_endian = b[0] == 0xfe;
    } else if (!b[0] || !b[1]) {
        decoder->unit = 2;
        decoder->big_endian = !b[0];
    } else {
        load_declared_code_page(decoder, bytes, count);
    }
}

/* Each of the next_ functions returns the bytes of one character, or 0 if it needs more. */
static size_t next_narrow(struct decoder *decoder, const unsigned char *bytes, size_t count,
                          bool last, uint32_t *character) {
    size_t size = utf8_decode((const char *)bytes, count, character);
    if (size)
        return size;
    if (!last && count < utf8_size(bytes[0]) && (count == 1 || bytes[count - 1] >= 0x80))
        return 0;
    if (!decoder->legacy[0])
        load_code_page(decoder, "WINDOWS-1252");
    *character = decoder->legacy[bytes[0] - 0x80];
    return 1;
}

static uint32_t code_unit(const struct decoder *decoder, const unsigned char *bytes) {
    uint32_t unit = 0;
    for (unsigned i = 0; i < decoder->unit; i++)
        unit = unit << 8 | bytes[decoder->big_endian ? i : decoder->unit - 1 - i];
    return unit;
}

static size_t next_wide(const struct decoder *decoder, const unsigned char *bytes, size_t count,
                        uint32_t *character) {
    if (count < decoder->unit)
        return 0;
    *character = code_unit(decoder, bytes);
    if (decoder->unit == 4 || (*character & 0xfc00) != 0xd800)
        return decoder->unit;
    if (count < 4)
        return 0;
    uint32_t low = code_unit(decoder, bytes + 2);
    if ((low & 0xfc00) == 0xdc00)
        *character = 0x10000 + ((*character & 0x3ff) << 10 | (low & 0x3ff));
    return 4;
}

/* Joining files leaves their marks at the starts of lines. */
static bool is_dropped(uint32_t previous, uint32_t character) {
    if (character == BYTE_ORDER_MARK || character == DOS_END_OF_FILE)
        return !previous || previous == '\n' || previous == '\r';
    return character == '\n' && previous == '\r';
}

size_t decode(struct decoder *decoder, const unsigned char *bytes, size_t count, bool last,
              char *text, size_t *length) {
    if (!decoder->unit) {
        if (count < LONGEST_CHARACTER && !last)
            return 0;
        choose_encoding(decoder, bytes, count);
    }
    size_t used = 0;
    char *out = text + *length;
    while (used < count && !decoder->problem) {
        uint32_t character = bytes[used];
        size_t size = 1;
        if (decoder->unit > 1)
            size = next_wide(decoder, bytes + used, count - used, &character);
        else if (character >= 0x80)
            size = next_narrow(decoder, bytes + used, count - used, last, &character);
        if (!size) {
            decoder->problem = last ? "the file is cut off inside a character" : NULL;
            break;
        }
        if (!character || !utf8_is_scalar(character))
            decoder->problem = "this is not text: it holds a zero byte or an invalid character";
        else if (!is_dropped(decoder->previous, character))
            out += utf8_encode(character == '\r' ? '\n' : character, out);
        if (character != BYTE_ORDER_MARK)
            decoder->previous = character;
        used += size;
    }
    *length = (size_t)(out - text);
    return used;
}
