/* The cells of a CSV file, without its comments, its rules and its empty rows. */
#ifndef SYNCHRO_FORMATS_SHEET_H
#define SYNCHRO_FORMATS_SHEET_H

#include "formats/span.h"

struct sheet_row {
    size_t first, count; /* its cells */
    size_t begin, end;   /* the columns from its first filled cell to past its last */
    uint64_t line;
    bool after_gap; /* an empty row came before it */
};

/* The cells are trimmed and unquoted, and point into the source's text. */
struct sheet {
    struct span *cells;
    struct sheet_row *rows;
    size_t cell_count, cell_capacity, row_count, row_capacity;
};

/* Takes all that is left of the source, and finds the delimiter. The sheet starts zeroed, and must
 * be freed after a failure too. */
bool sheet_read(struct source *source, struct sheet *sheet);
/* For sheets from other sources. The row starts zeroed but for its line. */
bool sheet_add_cell(struct source *source, struct sheet *sheet, struct sheet_row *row,
                    struct span cell);
/* Keeps the row, unless it is empty or a rule. */
bool sheet_add_row(struct source *source, struct sheet *sheet, struct sheet_row row);
void sheet_free(struct sheet *sheet);

/* Empty past the end of the row. */
static inline struct span sheet_cell(const struct sheet *sheet, size_t row, size_t column) {
    const struct sheet_row *cells = &sheet->rows[row];
    return column < cells->count ? sheet->cells[cells->first + column] : span_of("");
}

#endif
