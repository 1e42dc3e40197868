#include "cli/picture.h"

#include "base/error.h"

#include <errno.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

static bool is_picture(const char *path) {
    static const char OPENING[] = "<svg";
    const char *suffix = strrchr(path, '.');
    if (suffix && strcasecmp(suffix, ".svg") == 0)
        return true;
    FILE *file = fopen(path, "re");
    if (!file)
        return false;
    char start[sizeof OPENING] = "";
    size_t size = fread(start, 1, sizeof start - 1, file);
    fclose(file);
    return size == sizeof start - 1 && strcmp(start, OPENING) == 0;
}

synchro_code picture_check_path(const char *path, synchro_error *error) {
    if (!*path || strcmp(path, "-") == 0)
        return fail(error, SYNCHRO_ERROR_USAGE, "--svg: '%s' is not the name of a file", path);
    struct stat status;
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode) || !status.st_size)
        return SYNCHRO_OK;
    if (is_picture(path))
        return SYNCHRO_OK;
    return fail(error, SYNCHRO_ERROR_USAGE, "--svg: %s exists and is no SVG, so it is left alone",
                path);
}

synchro_code picture_save(const char *path, const synchro_solver *solver,
                          const synchro_automaton *automaton, const synchro_result *result,
                          synchro_error *error) {
    char *text =
        synchro_word_svg(solver, automaton, result->word, result->upper, result->lower, error);
    if (!text)
        return error->code;
    FILE *file = fopen(path, "we");
    bool written = file != NULL;
    if (file) {
        written = fputs(text, file) >= 0;
        written &= fclose(file) == 0;
    }
    int cause = errno;
    free(text);
    if (written)
        return SYNCHRO_OK;
    return fail(error, SYNCHRO_ERROR_IO, "cannot write %s: %s", path, strerror(cause));
}
