#include "device/library.h"

#include "base/error.h"

#include <dlfcn.h>
#include <pthread.h>
#include <stdatomic.h>
#include <string.h>

/* The library's only mutable globals. They stand for the drivers' state, which is the process's. */
static pthread_mutex_t starting = PTHREAD_MUTEX_INITIALIZER;
static atomic_bool stuck;

void library_note_stuck(void) {
    stuck = true;
}

bool library_is_stuck(void) {
    return stuck;
}

void library_begin_start(void) {
    pthread_mutex_lock(&starting);
}

void library_end_start(void) {
    pthread_mutex_unlock(&starting);
}

synchro_code library_load(const char *file, const struct symbol *symbols, size_t count,
                          void *functions, synchro_error *error) {
    void *library = dlopen(file, RTLD_NOW | RTLD_LOCAL | RTLD_NODELETE);
    synchro_code code = SYNCHRO_OK;
    if (!library)
        code = fail(error, SYNCHRO_ERROR_DEVICE, "no driver could be loaded (%s)", dlerror());
    for (size_t i = 0; i < count; i++) {
        /* As if we had linked it: a preloaded tool, such as Oclgrind, comes first. */
        void *function = library ? dlsym(RTLD_DEFAULT, symbols[i].name) : NULL;
        if (library && !function)
            function = dlsym(library, symbols[i].name);
        memcpy((char *)functions + symbols[i].offset, &function, sizeof function);
        if (!function && !code)
            code = fail(error, SYNCHRO_ERROR_DEVICE, "%s is too old: it has no %s", file,
                        symbols[i].name);
    }
    if (library)
        dlclose(library);
    return code;
}
