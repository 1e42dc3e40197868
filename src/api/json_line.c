#include "api/json_line.h"

#include "base/array.h"
#include "base/utf8.h"
#include "base/util.h"

#include <stdio.h>

enum { FIRST_BYTES = 256, MICROSECONDS = 1000000 };

bool json_line_grow(struct json_line *line, size_t size) {
    size_t wanted = MAX(line->length + size + 1, FIRST_BYTES);
    char *text = array_reserve(line->text, &line->capacity, wanted, 1);
    if (text)
        line->text = text;
    else
        line->failed = true;
    return text != NULL;
}

void json_line_number(struct json_line *line, uint64_t number) {
    size_t digits = 1;
    for (uint64_t rest = number; rest >= 10; rest /= 10)
        digits++;
    if (digits >= line->capacity - line->length && !json_line_grow(line, digits))
        return;
    for (size_t i = digits; i-- > 0; number /= 10)
        line->text[line->length + i] = (char)('0' + number % 10);
    line->length += digits;
}

void json_line_seconds(struct json_line *line, double seconds) {
    uint64_t microseconds = (uint64_t)(seconds * MICROSECONDS + 0.5);
    json_line_number(line, microseconds / MICROSECONDS);
    uint32_t fraction = microseconds % MICROSECONDS;
    if (!fraction)
        return;
    char digits[] = ".000000";
    size_t size = sizeof digits - 1;
    for (size_t i = size; fraction; fraction /= 10)
        digits[--i] = (char)('0' + fraction % 10);
    while (digits[size - 1] == '0')
        size--;
    json_line_bytes(line, digits, size);
}

static bool is_plain(unsigned char byte) {
    return byte >= ' ' && byte < 0x80 && byte != '"' && byte != '\\';
}

static void write_escape(struct json_line *line, char byte) {
    static const char special[] = "\"\\\b\f\n\r\t";
    static const char letters[] = "\"\\bfnrt";
    const char *found = strchr(special, byte);
    char escape[8];
    if (found)
        snprintf(escape, sizeof escape, "\\%c", letters[found - special]);
    else
        snprintf(escape, sizeof escape, "\\u%04x", (unsigned char)byte);
    json_line_raw(line, escape);
}

/* Writes one character that is not plain, and returns the bytes that it had. */
static size_t write_character(struct json_line *line, const char *text) {
    uint32_t character = 0;
    size_t size = utf8_decode(text, strnlen(text, 4), &character);
    if (size == 0)
        json_line_raw(line, "?");
    else if (size == 1)
        write_escape(line, *text);
    else
        json_line_bytes(line, text, size);
    return MAX(size, 1);
}

void json_line_string(struct json_line *line, const char *text) {
    json_line_raw(line, "\"");
    while (*text) {
        size_t plain = 0;
        while (is_plain((unsigned char)text[plain]))
            plain++;
        json_line_bytes(line, text, plain);
        text += plain;
        if (*text)
            text += write_character(line, text);
    }
    json_line_raw(line, "\"");
}

void json_line_tree(struct json_line *line, cJSON *item) {
    char *text = item ? cJSON_PrintUnformatted(item) : NULL;
    if (text)
        json_line_raw(line, text);
    else
        line->failed = true;
    cJSON_free(text);
    cJSON_Delete(item);
}
