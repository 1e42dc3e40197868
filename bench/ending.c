#include "ending.h"

#include "figures.h"
#include "journal.h"
#include "summary.h"
#include "verdict.h"

#include <errno.h>
#include <limits.h>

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
    bool stored = journal_is_stored(results);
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
