/* Looking ahead in a reader, for a caller that has other work and so must not wait for input. */
#ifndef SYNCHRO_FORMATS_AHEAD_H
#define SYNCHRO_FORMATS_AHEAD_H

#include <stdbool.h>
#include <synchro/synchro.h>

/* True only if synchro_reader_next would return without waiting, after reading a short text. It
 * takes in what has arrived, but never waits. For a reader that has given an automaton. */
bool reader_is_at_hand(synchro_reader *reader);
/* The same for the first automaton of a file that is not open yet. */
bool file_is_at_hand(const char *path);

#endif
