/* Finds out how a sheet lays out its automaton, and reads it. */
#ifndef SYNCHRO_FORMATS_LAYOUT_H
#define SYNCHRO_FORMATS_LAYOUT_H

#include "formats/builder.h"
#include "formats/cell.h"
#include "formats/sheet.h"

#define NO_COLUMN SIZE_MAX
#define NO_ROW SIZE_MAX

/* Headings of columns that say nothing about transitions. */
#define IGNORED_COLUMNS                                                                            \
    "output|outputs|accepting|accept|final|initial|isaccepting|isfinal|isinitial|isstart|"         \
    "comment|comments|note|notes|remark|remarks|description"
#define STATE_HEADINGS "state|states|currentstate|presentstate"

struct layout {
    struct source *source;
    const struct sheet *sheet;
    struct builder *builder;
    size_t header, body; /* the row that names the letters, and the first row of a state */
    size_t groups;       /* the row above it, with headings such as "Output"; or NO_ROW */
    size_t left, right;  /* the columns in use */
    size_t key;          /* the column that names each row */
};

/* The sheet must have a row. */
void layout_read(const struct sheet *sheet, struct builder *builder);

/* The rest is shared by the readers of the layouts. */

static inline struct span cell_at(const struct layout *layout, size_t row, size_t column) {
    return sheet_cell(layout->sheet, row, column);
}

static inline struct span heading_at(const struct layout *layout, size_t column) {
    return cell_plain(cell_at(layout, layout->header, column));
}

size_t layout_find_column(const struct layout *layout, size_t row, const char *words);
/* A lone cell below an empty row, unless it names one of the builder's states. */
bool layout_is_remark(const struct layout *layout, size_t row);
/* Also makes the row the builder's line. */
bool layout_check_width(const struct layout *layout, size_t row, size_t columns);
/* How many cells of a column's body name one of the states. */
size_t layout_count_states(const struct layout *layout, const struct names *states, size_t column);
bool is_output_heading(struct span heading);
/* A row of dashes alone, as stands for the units below a header. */
bool layout_is_dashes(const struct layout *layout, size_t row);

/* Each of these returns false if the sheet does not have its layout. */

/* A row for each transition, under headings such as from, input and to. */
bool layout_read_named_edges(const struct layout *layout);
/* The same without known headings. `certain` refuses the sheet rather than return false. */
bool layout_read_unnamed_edges(const struct layout *layout, bool certain);
/* Numbered targets only, so that a state is the place of its row or column. */
bool layout_read_matrix(const struct layout *layout);

/* A row for each of the states and a column for each letter, or the other way round if `turned`. */
void layout_read_table(const struct layout *layout, const struct names *states, bool turned);
/* Whether two headings belong to one series, as "a" and "b" or "x1" and "x2" do. */
bool are_siblings(struct span first, struct span second);
/* Whether a heading is unlike that of the letter after it, as "Zustand" is before "a". */
bool stands_out(struct span corner, struct span next);
/* Whether the first heading of a table says that states stand below it. */
bool is_corner_heading(struct span heading);

#endif
