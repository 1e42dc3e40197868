/* Characters to UTF-8 and back. */
#ifndef SYNCHRO_BASE_UTF8_H
#define SYNCHRO_BASE_UTF8_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Whether UTF-8 may hold it: it is no surrogate, and not past Unicode's end. */
static inline bool utf8_is_scalar(uint32_t character) {
    return character < 0xd800 || (character > 0xdfff && character <= 0x10ffff);
}

/* Whether the byte goes on with a character that began before it. */
static inline bool utf8_is_continuation(int byte) {
    return (byte & 0xc0) == 0x80;
}

/* The bytes that a character with this first byte claims to have. */
static inline size_t utf8_size(unsigned char lead) {
    return 1U + (lead >= 0xc0) + (lead >= 0xe0) + (lead >= 0xf0);
}

/* Writes one to four bytes and returns how many. */
size_t utf8_encode(uint32_t character, char *text);
/* The length of the valid character at the start of `text`, or 0. `count` is at least 1. */
size_t utf8_decode(const char *text, size_t count, uint32_t *character);

#endif
