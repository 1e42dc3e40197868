#include "ending.h"

#include "figures.h"
#include "summary.h"
#include "verdict.h"

#include <errno.h>
#include <limits.h>
#include <sys/stat.h>

/* The results may have gone to a pipe or a device, which has no files beside it. */
static bool is_stored(const char *results) {
    struct stat about;
    if (strncmp(results, "/dev/fd/", strlen("/dev/fd/")) == 0 || !strcmp(results, "/dev/stdout"))
        return false;
    return stat(results, &about) == 0 && S_ISREG(about.st_mode);
}

static bool save_table(const struct study *study, const char *path) {
    FILE *file = fopen(path, "we");
    bool saved = false;
    if (file) {
        summary_print(study, file);
        saved = !ferror(file);
        saved &= fclose(file) == 0;
    }
    if (!saved)
        fprintf(stderr, "Cannot write %s (%s), so the table is printed.\n", path, strerror(errno));
    return saved;
}

synchro_code ending_print(const struct study *study, const char *results, bool draws,
                          synchro_error *error) {
    if (!verdict_suits(study)) {
        summary_print(study, stdout);
        return SYNCHRO_OK;
    }
    char table[PATH_MAX + sizeof ".table.txt"];
    snprintf(table, sizeof table, "%s.table.txt", results);
    bool stored = is_stored(results);
    bool saved = false;
    if (stored)
        saved = save_table(study, table);
    if (!saved)
        summary_print(study, stdout);
    if (verdict_print(study, error))
        return error->code;
    if (saved)
        printf("\nThe table by size is in %s\n", table);
    if (stored && draws)
        figures_draw(results);
    else if (stored)
        figures_print_command(results);
    return SYNCHRO_OK;
}
