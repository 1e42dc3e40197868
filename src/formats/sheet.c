#include "formats/sheet.h"

#include "formats/spaced.h"

#include <stdlib.h>

/* On a tie the earlier wins: commas are the likeliest to stand inside cells. */
static const char delimiters[] = "\t;,|";

/* The delimiter that the most lines have outside quotes, unless Excel's "sep=" line names it. */
static char choose_delimiter(struct source *source) {
    const char *text = source_unread(source).text;
    if (!strncasecmp(text, "sep=", 4) && is_one_of(text[4], "\t;,|:") && text[5] == '\n') {
        source_skip(source, 6);
        return text[4];
    }
    size_t lines[sizeof delimiters] = {0}, best = 0;
    unsigned seen = 0;
    bool quoted = false, comment = *text == '#';
    for (; *text; text++) {
        quoted ^= *text == '"' && !comment;
        if (*text == '\n' && !quoted) {
            seen = 0;
            comment = text[1] == '#';
        }
        const char *delimiter = quoted || comment ? NULL : strchr(delimiters, *text);
        bool padding = *text == '\t' && (seen & ~1U) && (text[1] == '\n' || text[-1] == ',');
        if (delimiter && !padding && !(seen >> (delimiter - delimiters) & 1)) {
            seen |= 1U << (delimiter - delimiters);
            lines[delimiter - delimiters]++;
        }
    }
    for (size_t i = 1; delimiters[i]; i++)
        if (lines[i] > lines[best])
            best = i;
    return delimiters[best];
}

struct cursor {
    struct source *source;
    char *at, delimiter;
    uint64_t line;
    size_t width; /* of a table whose cells spaces part; 0 for any other */
};

static bool ends_cell(const struct cursor *cursor) {
    return !*cursor->at || *cursor->at == '\n' || *cursor->at == cursor->delimiter;
}

/* Removes the quotes in place. Excel's ="01" keeps a cell from turning into a number. */
static struct span read_cell(struct cursor *cursor) {
    while (*cursor->at == ' ')
        cursor->at++;
    cursor->at += cursor->at[0] == '=' && cursor->at[1] == '"';
    char *begin = cursor->at, *out = begin;
    if (*begin == '"') {
        uint64_t line = cursor->line;
        for (cursor->at++; *cursor->at && (*cursor->at != '"' || cursor->at[1] == '"');) {
            cursor->line += *cursor->at == '\n';
            cursor->at += *cursor->at == '"';
            *out++ = *cursor->at++;
        }
        if (*cursor->at)
            cursor->at++;
        else
            source_report(cursor->source, line, "the quote that starts here is never closed");
    }
    while (!ends_cell(cursor))
        *out++ = *cursor->at++;
    return span_trim(span_between(begin, out));
}

bool sheet_add_cell(struct source *source, struct sheet *sheet, struct sheet_row *row,
                    struct span cell) {
    row->first = sheet->cell_count;
    struct span *cells = reserve(source, sheet->cells, &sheet->cell_capacity,
                                 row->first + row->count + 1, sizeof *cells);
    if (!cells)
        return false;
    sheet->cells = cells;
    cells[row->first + row->count++] = cell;
    if (cell.size && !row->end)
        row->begin = row->count - 1;
    if (cell.size)
        row->end = row->count;
    return true;
}

bool sheet_add_row(struct source *source, struct sheet *sheet, struct sheet_row row) {
    /* Below the header, Markdown is content with one dash; elsewhere that is an undefined target.
     */
    bool markdown = sheet->row_count == 1 && row.begin > 0 && row.end < row.count;
    bool rule = true;
    for (size_t column = row.begin; rule && column < row.end; column++) {
        struct span cell = sheet->cells[row.first + column];
        rule = is_rule(cell) || (markdown && span_equal(cell, span_of("-")));
    }
    if (rule)
        return true;
    struct sheet_row *rows =
        reserve(source, sheet->rows, &sheet->row_capacity, sheet->row_count + 1, sizeof *rows);
    if (!rows)
        return false;
    sheet->rows = rows;
    rows[sheet->row_count++] = row;
    sheet->cell_count += row.count;
    return source_may_go_on(source);
}

static void read_row(struct cursor *cursor, struct sheet *sheet, struct sheet_row *row) {
    for (bool more = true; more; cursor->at += *cursor->at != '\0') {
        if (!sheet_add_cell(cursor->source, sheet, row, read_cell(cursor)))
            return;
        more = *cursor->at == cursor->delimiter;
    }
}

/* A header with a word less than the rows has an empty corner. */
static void read_spaced_row(struct cursor *cursor, struct sheet *sheet, struct sheet_row *row) {
    struct span line = {cursor->at, strcspn(cursor->at, "\n")};
    cursor->at += line.size;
    cursor->at += *cursor->at != '\0';
    if (!sheet->row_count && !is_rule(span_trim(line)) &&
        spaced_count_cells(line) + 1 == cursor->width)
        sheet_add_cell(cursor->source, sheet, row, span_of(""));
    for (struct span word = spaced_take_cell(&line); word.size; word = spaced_take_cell(&line))
        sheet_add_cell(cursor->source, sheet, row, word);
}

/* "#,from,to" is a header with a column of row numbers. */
static bool skip_comment(struct cursor *cursor) {
    if (cursor->at[0] != '#' || cursor->at[1] == cursor->delimiter)
        return false;
    cursor->at += strcspn(cursor->at, "\n");
    cursor->at += *cursor->at != '\0';
    cursor->line++;
    return true;
}

bool sheet_read(struct source *source, struct sheet *sheet) {
    if (!source_rest(source))
        return false;
    struct cursor cursor = {.source = source, .width = spaced_width(source_unread(source))};
    cursor.delimiter = choose_delimiter(source);
    cursor.at = source->text + source->position;
    cursor.line = source->line;
    source->position = source->length;
    for (bool gap = false; *cursor.at && !source->error.code;) {
        if (skip_comment(&cursor))
            continue;
        struct sheet_row row = {.line = cursor.line, .after_gap = gap};
        if (cursor.width)
            read_spaced_row(&cursor, sheet, &row);
        else
            read_row(&cursor, sheet, &row);
        cursor.line++;
        gap = !row.end;
        sheet_add_row(source, sheet, row);
    }
    return !source->error.code;
}

void sheet_free(struct sheet *sheet) {
    free(sheet->cells);
    free(sheet->rows);
}
