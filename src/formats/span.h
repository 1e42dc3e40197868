/* Pieces of text, and buffers that grow. */
#ifndef SYNCHRO_FORMATS_SPAN_H
#define SYNCHRO_FORMATS_SPAN_H

#include "formats/source.h"

#include <string.h>

/* Borrowed text, which need not end in a zero. */
struct span {
    const char *text;
    size_t size;
};

/* The arguments of "%.*s", cut to a length that suits a message. */
#define SPAN_QUOTE(span) (int)((span).size < 120 ? (span).size : 120), (span).text

static inline struct span span_of(const char *text) {
    return (struct span){text, strlen(text)};
}

static inline struct span span_between(const char *begin, const char *end) {
    return (struct span){begin, (size_t)(end - begin)};
}

static inline struct span span_after(struct span span, size_t count) {
    return (struct span){span.text + count, span.size - count};
}

static inline bool span_equal(struct span a, struct span b) {
    return a.size == b.size && !memcmp(a.text, b.text, a.size);
}

static inline bool span_starts(struct span span, const char *prefix) {
    return span.size >= strlen(prefix) && !memcmp(span.text, prefix, strlen(prefix));
}

/* Whether it starts and ends with one of the pairs, such as "[]{}", and holds something. */
static inline bool span_is_wrapped(struct span span, const char *pairs) {
    for (; span.size > 2 && *pairs; pairs += 2)
        if (span.text[0] == pairs[0] && span.text[span.size - 1] == pairs[1])
            return true;
    return false;
}

/* Without its first and last byte. */
static inline struct span span_inside(struct span span) {
    return (struct span){span.text + 1, span.size - 2};
}

static inline bool span_ends(struct span span, const char *suffix) {
    size_t size = strlen(suffix);
    return span.size >= size && !memcmp(span.text + span.size - size, suffix, size);
}

/* Unlike those of ctype.h, these do not depend on the locale. */
static inline bool is_digit(int byte) {
    return byte >= '0' && byte <= '9';
}

static inline bool is_alpha(int byte) {
    return (byte >= 'a' && byte <= 'z') || (byte >= 'A' && byte <= 'Z');
}

static inline struct span span_leading_letters(struct span span) {
    size_t size = 0;
    while (size < span.size && is_alpha(span.text[size]))
        size++;
    return (struct span){span.text, size};
}

static inline bool is_space(int byte) {
    return byte == ' ' || (byte >= '\t' && byte <= '\r');
}

static inline bool is_one_of(int byte, const char *bytes) {
    return byte > 0 && strchr(bytes, byte);
}

/* The bytes of the white space character that starts the span, or 0. Text pasted from a page
 * brings no-break and typographic spaces. */
size_t span_space(struct span span);
struct span span_trim(struct span span);
/* Takes the next run without white space off `rest`; it is empty at the end. */
struct span span_take_word(struct span *rest);
/* Takes all up to the separator off `rest`, and the separator too. */
struct span span_take_until(struct span *rest, char separator);
/* Whether it is one of the words of a list such as "from|source", in any case. */
bool span_among(struct span span, const char *words);
bool span_is_character(struct span span);
/* Whether it is a natural number of at most 18 digits. */
bool span_number(struct span span, uint64_t *number);

/* What has arrived and is unread. The next peek may move it. */
static inline struct span source_unread(const struct source *source) {
    return (struct span){source->text + source->position, source->length - source->position};
}

/* The bytes of white space and comments, after # or in C's styles, from `offset` places ahead. */
size_t source_measure_comments(struct source *source, size_t offset);

/* Returns `items` with room for `count` of them, or NULL after reporting to the source; then
 * `items` is still the caller's. The growth is charged to the source. */
void *reserve(struct source *source, void *items, size_t *capacity, size_t count, size_t item_size);

/* Starts zeroed; the owner frees `text`, which ends in a zero once anything was appended. */
struct text_buffer {
    char *text;
    size_t size, capacity;
};

/* Failures are reported to the source. */
void buffer_append(struct source *source, struct text_buffer *buffer, struct span span);
void buffer_append_character(struct source *source, struct text_buffer *buffer, uint32_t character);

static inline struct span buffer_span(const struct text_buffer *buffer) {
    return (struct span){buffer->size ? buffer->text : "", buffer->size};
}

#endif
