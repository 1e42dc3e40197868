/* JSON written straight into a growing text, since a tree costs more than a small search. */
#ifndef SYNCHRO_API_JSON_LINE_H
#define SYNCHRO_API_JSON_LINE_H

#include <cJSON.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

/* A zeroed one is empty. The owner frees `text`, which has no zero at its end. Once memory has run
 * out, `failed` stays set and the text is useless; so writers need no checks between them. */
struct json_line {
    char *text;
    size_t length, capacity;
    bool failed;
};

/* Makes room for `size` more bytes. */
bool json_line_grow(struct json_line *line, size_t size);

static inline void json_line_bytes(struct json_line *line, const char *bytes, size_t size) {
    if (size >= line->capacity - line->length && !json_line_grow(line, size))
        return;
    memcpy(line->text + line->length, bytes, size);
    line->length += size;
}

/* Punctuation and the names of members, as they are. */
static inline void json_line_raw(struct json_line *line, const char *text) {
    json_line_bytes(line, text, strlen(text));
}

void json_line_number(struct json_line *line, uint64_t number);
/* Rounded to microseconds. */
void json_line_seconds(struct json_line *line, double seconds);
/* Quoted and escaped. A byte that is no part of a UTF-8 character, as in a file's name, gives ?. */
void json_line_string(struct json_line *line, const char *text);
/* Deletes the item, which may be NULL for want of memory. */
void json_line_tree(struct json_line *line, cJSON *item);

#endif
