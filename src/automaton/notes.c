#include "automaton/notes.h"

#include "base/array.h"

#include <stdlib.h>
#include <string.h>

bool notes_add(struct notes *notes, const char *text, size_t length) {
    char **lines = array_reserve(notes->lines, &notes->capacity, notes->count + 1, sizeof *lines);
    if (!lines)
        return false;
    notes->lines = lines;
    char *line = strndup(text, length);
    if (!line)
        return false;
    lines[notes->count++] = line;
    return true;
}

void notes_free(struct notes *notes) {
    for (size_t i = 0; i < notes->count; i++)
        free(notes->lines[i]);
    free(notes->lines);
    *notes = (struct notes){0};
}
