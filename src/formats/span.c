#include "formats/span.h"

#include "base/array.h"
#include "base/utf8.h"

#include <stdlib.h>

size_t span_space(struct span span) {
    if (!span.size || (unsigned char)span.text[0] < 0x80)
        return span.size && is_space(span.text[0]);
    uint32_t c = 0;
    size_t size = utf8_decode(span.text, span.size, &c);
    bool space = c == 0x85 || c == 0xa0 || (c >= 0x2000 && c <= 0x200b) || c == 0x2028 ||
                 c == 0x2029 || c == 0x202f || c == 0x3000 || c == 0xfeff;
    return space ? size : 0;
}

static struct span skip_spaces(struct span span) {
    for (size_t size; (size = span_space(span));)
        span = span_after(span, size);
    return span;
}

struct span span_trim(struct span span) {
    span = skip_spaces(span);
    while (span.size) {
        size_t last = span.size - 1;
        while (last && utf8_is_continuation(span.text[last]))
            last--;
        if (!span_space(span_after(span, last)))
            break;
        span.size = last;
    }
    return span;
}

struct span span_take_word(struct span *rest) {
    *rest = skip_spaces(*rest);
    const char *begin = rest->text;
    while (rest->size && !span_space(*rest))
        *rest = span_after(*rest, 1);
    return span_between(begin, rest->text);
}

struct span span_take_until(struct span *rest, char separator) {
    const char *end = memchr(rest->text, separator, rest->size);
    struct span taken = end ? span_between(rest->text, end) : *rest;
    *rest = span_after(*rest, taken.size + (end != NULL));
    return taken;
}

bool span_among(struct span span, const char *words) {
    for (struct span rest = span_of(words); rest.size;) {
        struct span word = span_take_until(&rest, '|');
        if (word.size == span.size && !strncasecmp(word.text, span.text, span.size))
            return true;
    }
    return false;
}

bool span_is_character(struct span span) {
    uint32_t character = 0;
    return span.size && utf8_decode(span.text, span.size, &character) == span.size;
}

bool span_number(struct span span, uint64_t *number) {
    *number = 0;
    if (!span.size || span.size > 18)
        return false;
    for (size_t i = 0; i < span.size; i++) {
        if (!is_digit(span.text[i]))
            return false;
        *number = *number * 10 + (uint64_t)(span.text[i] - '0');
    }
    return true;
}

static size_t measure_comment(struct source *source, size_t offset) {
    int first = source_peek(source, offset), byte = 0;
    int second = first == '/' ? source_peek(source, offset + 1) : 0;
    size_t size = 0;
    if (first == '#' || second == '/') {
        while ((byte = source_peek(source, offset + size)) != EOF && byte != '\n')
            size++;
    } else if (second == '*') {
        for (size = 2; (byte = source_peek(source, offset + size)) != EOF; size++)
            if (byte == '*' && source_peek(source, offset + size + 1) == '/')
                return size + 2;
    } else if (first != EOF) {
        size = span_space(span_after(source_unread(source), offset));
    }
    return size;
}

size_t source_measure_comments(struct source *source, size_t offset) {
    size_t total = 0;
    for (size_t size; (size = measure_comment(source, offset + total));)
        total += size;
    return total;
}

void *reserve(struct source *source, void *items, size_t *capacity, size_t count,
              size_t item_size) {
    if (items && count <= *capacity)
        return items;
    size_t wanted = array_capacity_for(count);
    if (!source_charge(source, (wanted - *capacity) * item_size))
        return NULL;
    void *grown = array_resize(items, capacity, wanted, item_size);
    if (!grown)
        source_report_memory(source);
    return grown;
}

void buffer_append(struct source *source, struct text_buffer *buffer, struct span span) {
    char *text = reserve(source, buffer->text, &buffer->capacity, buffer->size + span.size + 1, 1);
    if (!text)
        return;
    buffer->text = text;
    memcpy(text + buffer->size, span.text, span.size);
    buffer->size += span.size;
    text[buffer->size] = '\0';
}

void buffer_append_character(struct source *source, struct text_buffer *buffer,
                             uint32_t character) {
    char text[4];
    buffer_append(source, buffer, (struct span){text, utf8_encode(character, text)});
}
