/* Drivers are loaded at run time, so that one binary starts on machines that have none. */
#ifndef SYNCHRO_DEVICE_LIBRARY_H
#define SYNCHRO_DEVICE_LIBRARY_H

#include <stdbool.h>
#include <synchro/synchro.h>

struct symbol {
    const char *name;
    size_t offset; /* of its pointer in a structure of function pointers */
};

/* For lists of functions. Names are expanded first, since cuda.h maps some to versioned ones. */
#define LIBRARY_POINTER(name) __typeof__(name) *(name);
#define LIBRARY_QUOTE(name) #name
#define LIBRARY_SYMBOL(type, name) {LIBRARY_QUOTE(name), offsetof(type, name)},

/* Fills `functions`, with NULL for each that is missing, and fails if any is. The library stays
 * loaded for good: drivers leave threads and exit handlers behind. */
synchro_code library_load(const char *file, const struct symbol *symbols, size_t count,
                          void *functions, synchro_error *error);

/* Around listing a driver's devices and opening one. The ICD loader and PoCL set up their global
 * state in those calls without a lock, so all solvers of a process take turns. */
void library_begin_start(void);
void library_end_start(void);

/* Whether a device was abandoned in this process. Its driver's exit handlers may then never end. */
void library_note_stuck(void);
bool library_is_stuck(void);

#endif
