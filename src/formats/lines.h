/* What the formats with one record a line share. */
#ifndef SYNCHRO_FORMATS_LINES_H
#define SYNCHRO_FORMATS_LINES_H

#include "formats/builder.h"

/* Takes the next line that is neither blank nor a # comment off `rest`, trimmed. It is empty at the
 * end. */
struct span lines_take(struct span *rest);
/* The same from the source, which then stands at the start of that line. The line lasts until the
 * next peek. */
struct span lines_peek(struct source *source);
/* Moves past the line at which the source stands. */
void lines_skip(struct source *source);

/* How many words the line has before any comment; the first `room` of them go to `words`. */
size_t lines_split(struct span line, struct span *words, size_t room);

/* The state that is named by this number. */
uint32_t lines_state(struct builder *builder, uint64_t number);

/* A label that a format keeps for the empty word, but that its users also have as a letter. It
 * starts zeroed but for `label`. */
struct reserved_label {
    const char *label;
    uint64_t uses, first_line;
};

/* Counts the label if it is the reserved one. */
void reserved_label_see(struct reserved_label *reserved, struct span label, uint64_t line);
/* After the last transition: it is a letter if every state has it, and is refused otherwise. */
void reserved_label_judge(const struct reserved_label *reserved, struct builder *builder);

#endif
