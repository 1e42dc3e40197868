#include "formats/sheet_probe.h"

#include "base/util.h"
#include "formats/spaced.h"

enum { MOST_TITLES = 8 };

struct separator_tally {
    size_t titles, rows, strays; /* lines: above the first row, rows, and others among those */
    size_t wide_rows;
    size_t changes, width; /* how often a row differs in width from the last, and the last width */
    bool quoted;           /* a cell goes on in the next line */
};

/* Delimiters in quotes or brackets part no cells. */
static size_t count_cells(struct span line, bool *quoted) {
    size_t cells = 1, depth = 0;
    for (size_t i = 0; i < line.size; i++) {
        char byte = line.text[i];
        *quoted ^= byte == '"';
        if (*quoted)
            continue;
        depth += is_one_of(byte, "([{");
        depth -= depth && is_one_of(byte, ")]}");
        cells += !depth && is_one_of(byte, ",;\t|");
    }
    return cells;
}

/* An arrow at the start only marks the initial state. */
static bool has_arrow_after_name(struct span text) {
    bool after_name = false;
    for (; text.size; text = span_after(text, 1)) {
        if (span_starts(text, "->") || span_starts(text, "=>") || span_starts(text, "\u2192"))
            return after_name;
        after_name |= is_alpha(text.text[0]) || is_digit(text.text[0]);
    }
    return false;
}

/* Such as "p -> q: a, b, c", "p, a -> q" or "x = 1;". Only below a header may the second of two
 * cells be empty. */
static bool is_statement(struct span line, size_t cells, bool below_header) {
    struct span first = {line.text, 0};
    while (first.size < line.size && !is_one_of(line.text[first.size], ",;\t|\""))
        first.size++;
    if (cells > 2)
        return has_arrow_after_name(first);
    return has_arrow_after_name(line) || (!below_header && line.text[line.size - 1] == ';');
}

static void count_line(struct separator_tally *tally, struct span raw) {
    struct span line = span_trim(raw);
    bool continues = tally->quoted;
    if (!line.size || is_rule(line) || (line.text[0] == '#' && !continues))
        return;
    size_t cells = count_cells(line, &tally->quoted);
    bool is_row = cells > 1 && !is_statement(line, cells, tally->rows);
    /* A tab at the start is an indent, unless it follows the empty corner of a header. */
    bool has_empty_cell = raw.text[tally->rows ? raw.size - 1 : 0] == '\t';
    if (is_row || has_empty_cell) {
        tally->changes += tally->rows && cells != tally->width;
        tally->width = cells;
        tally->rows++;
        tally->wide_rows += cells > 2;
    } else if (!continues && !tally->quoted) {
        tally->titles += !tally->rows;
        tally->strays += tally->rows > 0;
    }
}

enum sheet_likeness sheet_probe(struct span text) {
    struct separator_tally tally = {0};
    while (text.size)
        count_line(&tally, span_take_until(&text, '\n'));
    size_t most_titles = tally.rows > 1 ? MAX(tally.rows, MOST_TITLES) : 0;
    if (tally.rows <= tally.strays || tally.titles > most_titles)
        return SHEET_UNLIKE;
    if (4 * (tally.changes + tally.strays) > tally.rows)
        return SHEET_RAGGED;
    if (tally.rows == tally.wide_rows && !tally.titles && !tally.strays)
        return SHEET_PLAIN;
    return SHEET_LIKELY;
}
