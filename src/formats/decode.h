/* Turns bytes in the encodings that people save into valid UTF-8 with LF line ends. */
#ifndef SYNCHRO_FORMATS_DECODE_H
#define SYNCHRO_FORMATS_DECODE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The most bytes of UTF-8 that one byte of input becomes. */
enum { DECODE_GROWTH = 3 };

struct decoder {
    unsigned unit; /* bytes in a code unit; 0 until the first bytes have been seen */
    bool big_endian;
    uint32_t previous;    /* the last character, before line ends were changed */
    uint16_t legacy[128]; /* what a byte from 0x80 up means where it is not part of UTF-8 */
    const char *problem;  /* why decoding stopped for good, or NULL */
};

/* Starts from a zeroed decoder. Appends to `text` at `*length` and returns the bytes used; the rest
 * are part of a character, and must be passed again unless `last` says that no more will come. */
size_t decode(struct decoder *decoder, const unsigned char *bytes, size_t count, bool last,
              char *text, size_t *length);

#endif
