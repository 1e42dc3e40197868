/* A transition table or a list of edges, as a spreadsheet saves it or a person types it. */
#include "formats/formats.h"
#include "formats/layout.h"

synchro_automaton *csv_read(struct source *source) {
    struct builder builder = {.source = source};
    struct sheet sheet = {0};
    bool found = sheet_read(source, &sheet) && sheet.row_count;
    if (found)
        layout_read(&sheet, &builder);
    sheet_free(&sheet);
    return found ? builder_finish(&builder) : NULL;
}
