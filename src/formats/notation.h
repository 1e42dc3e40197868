/* The notations that labels are written in. A reading is a set of them; the empty one is literal.
 */
#ifndef SYNCHRO_FORMATS_NOTATION_H
#define SYNCHRO_FORMATS_NOTATION_H

#include "formats/span.h"

typedef uint32_t notations;

/* Where readings tie, the one with the earlier notations is taken. */
enum {
    OUTPUT_SLASH = 1 << 0,
    OUTPUT_SPACED_SLASH = 1 << 1, /* overrides OUTPUT_SLASH */
    OUTPUT_PAIRS = 1 << 2,        /* needs OUTPUT_SLASH */
    OUTPUT_COLON = 1 << 3,
    OUTPUT_BAR = 1 << 4, /* overrides LIST_BAR */
    OUTPUT_ARROW = 1 << 5,
    PROBABILITY = 1 << 6,
    LIST_LINES = 1 << 7,
    LIST_COMMA = 1 << 8,
    LIST_BAR = 1 << 9,
    LIST_SEMICOLON = 1 << 10,
    LIST_OR = 1 << 11,
    LIST_PLUS = 1 << 12,
    LIST_SPACE = 1 << 13,
    LIST_BRACKETS = 1 << 14,
    RANGE_CLASS = 1 << 15,
    RANGE_BARE = 1 << 16,
    SUFFIX = 1 << 17,
    QUOTES = 1 << 18,
    GUARD_CUBE = 1 << 19,
    GUARD_BOOLEAN = 1 << 20,
    GUARD_ELSE = 1 << 21,
    OUTPUT_COMMA = 1 << 22, /* overrides the lists */
    ALL_NOTATIONS = (1 << 23) - 1,
};

/* Those for which the text has the necessary characters. */
notations notations_possible(struct span text);
/* Appends a phrase that can follow "read as". */
void notations_describe(struct source *source, notations reading, struct text_buffer *text);

#endif
