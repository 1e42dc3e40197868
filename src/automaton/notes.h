/* A list of remarks for the user, each a line of text. */
#ifndef SYNCHRO_AUTOMATON_NOTES_H
#define SYNCHRO_AUTOMATON_NOTES_H

#include <stdbool.h>
#include <stddef.h>

/* A zeroed one is empty. It owns its lines. */
struct notes {
    char **lines;
    size_t count, capacity;
};

/* Copies `length` bytes of `text`. False if memory runs out. */
bool notes_add(struct notes *notes, const char *text, size_t length);
void notes_free(struct notes *notes);

#endif
