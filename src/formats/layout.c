#include "formats/layout.h"

#include "base/util.h"

size_t layout_find_column(const struct layout *layout, size_t row, const char *words) {
    for (size_t column = 0; column < layout->sheet->rows[row].end; column++)
        if (heading_among(cell_plain(cell_at(layout, row, column)), words))
            return column;
    return NO_COLUMN;
}

bool layout_is_remark(const struct layout *layout, size_t row) {
    const struct sheet_row *cells = &layout->sheet->rows[row];
    if (cells->begin + 1 != cells->end || !cells->after_gap)
        return false;
    struct span name = cell_state(cell_at(layout, row, cells->begin));
    return names_find(&layout->builder->states, name) == NO_NAME;
}

bool layout_is_dashes(const struct layout *layout, size_t row) {
    for (size_t column = layout->left; column < layout->right; column++)
        if (!span_among(cell_at(layout, row, column), "-|\u2013|\u2014"))
            return false;
    return true;
}

bool layout_check_width(const struct layout *layout, size_t row, size_t columns) {
    const struct sheet_row *cells = &layout->sheet->rows[row];
    layout->builder->line = cells->line;
    if (cells->count >= columns)
        return true;
    return source_fail(layout->source, cells->line,
                       "the row is cut off: it has %zu of %zu cells (an undefined transition is an "
                       "empty cell or -)",
                       cells->count, columns);
}

size_t layout_count_states(const struct layout *layout, const struct names *states, size_t column) {
    size_t count = 0;
    for (size_t row = layout->body; row < layout->sheet->row_count; row++)
        count += cell_find_state(states, cell_at(layout, row, column)) != NO_NAME;
    return count;
}

bool is_output_heading(struct span heading) {
    if (heading_among(heading, IGNORED_COLUMNS))
        return true;
    for (struct span word = span_take_word(&heading); word.size; word = span_take_word(&heading))
        if (span_among(span_leading_letters(word), "output|outputs"))
            return true;
    return false;
}

/* Arrows and stars, or words such as "start" beside some of the states only. */
static bool is_mark_column(const struct layout *layout, size_t column) {
    bool words = false;
    bool gaps = false;
    for (size_t row = layout->body; row < layout->sheet->row_count; row++) {
        struct span cell = cell_at(layout, row, column);
        if (layout_is_remark(layout, row))
            continue;
        if (!cell.size)
            gaps = true;
        else if (heading_among(cell, "start|init|initial|final|accept|accepting|yes|x|+|\u2713|"
                                     "start,final|initial,final|start,accept"))
            words = true;
        else if (!cell_is_marks(cell))
            return false;
    }
    return gaps || !words;
}

static void find_key(struct layout *layout) {
    layout->key = layout_find_column(layout, layout->header, STATE_HEADINGS);
    if (layout->key != NO_COLUMN)
        return;
    while (layout->left + 2 < layout->right && is_mark_column(layout, layout->left))
        layout->left++;
    layout->key = layout->left;
    uint64_t number = 0;
    /* pandas numbers the rows in a column of its own. */
    size_t named = layout_find_column(layout, layout->header, "ps|q|name|id|from|source");
    if (named == layout->left + 1 && !heading_at(layout, layout->left).size &&
        span_among(cell_at(layout, layout->body, layout->left), "0") &&
        !span_number(cell_at(layout, layout->body, named), &number))
        layout->key = named;
}

/* Whether the header names letters already, with no heading that spans several of them. */
static bool names_letters(const struct layout *layout) {
    struct span first = heading_at(layout, layout->key);
    struct span second = heading_at(layout, layout->key + 1);
    if (are_siblings(first, second))
        return true;
    if (is_corner_heading(first))
        return false;
    struct span third = heading_at(layout, layout->key + 2);
    return layout->key + 2 >= layout->right || (third.size && !span_equal(second, third));
}

/* A second row of headings has no state beside it. */
static void take_more_headers(struct layout *layout) {
    const struct sheet *sheet = layout->sheet;
    if (layout->header && !sheet->rows[layout->header].after_gap)
        layout->groups = layout->header - 1;
    if (names_letters(layout))
        return;
    for (int extra = 0; extra < 2 && layout->body + 1 < sheet->row_count; extra++) {
        const struct sheet_row *row = &sheet->rows[layout->body];
        struct span name = cell_plain(cell_at(layout, layout->body, layout->key));
        bool repeated = span_equal(name, heading_at(layout, layout->key));
        bool alone = row->begin + 1 == row->end;
        if (name.size && !heading_among(name, STATE_HEADINGS) &&
            !(repeated && heading_among(name, FROM_WORDS)))
            return;
        if (name.size && alone) {
            layout->body++;
            return;
        }
        if (extra)
            return;
        layout->groups = layout->header;
        layout->header = layout->body++;
    }
}

/* The header is the first row to reach the last column; any before it are titles. A mark may stand
 * past its end. */
static bool find_header(struct layout *layout) {
    const struct sheet *sheet = layout->sheet;
    for (size_t row = 0; row < sheet->row_count; row++) {
        size_t end = sheet->rows[row].end;
        bool marked =
            row && end == layout->right + 1 && cell_is_marks(cell_at(layout, row, end - 1));
        if (end > layout->right && !marked) {
            layout->right = end;
            layout->header = row;
        }
    }
    layout->body = layout->header + 1;
    layout->left = layout->right;
    for (size_t row = layout->header; row < sheet->row_count; row++)
        if (!layout_is_remark(layout, row))
            layout->left = MIN(layout->left, sheet->rows[row].begin);
    layout->builder->line = sheet->rows[layout->header].line;
    if (layout->left + 1 >= layout->right || layout->body == sheet->row_count)
        return source_fail(layout->source, layout->builder->line,
                           "as CSV, this needs a header such as state,a,b or from,input,to, and "
                           "rows below it that are no wider");
    find_key(layout);
    take_more_headers(layout);
    return true;
}

/* How many cells of the body name one of the states. */
static size_t count_targets(const struct layout *layout, const struct names *states) {
    size_t count = 0;
    for (size_t row = layout->body; row < layout->sheet->row_count; row++)
        for (size_t column = layout->left + 1; column < layout->sheet->rows[row].end; column++)
            count += cell_find_state(states, cell_at(layout, row, column)) != NO_NAME;
    return count;
}

/* A Moore machine may give each state its output: "A/0". */
static bool keys_have_outputs(const struct layout *layout) {
    struct names whole = {0};
    bool all = true;
    for (size_t row = layout->body; all && row < layout->sheet->row_count; row++) {
        struct span name = cell_state(cell_at(layout, row, layout->key));
        all = memchr(name.text, '/', name.size) || layout_is_remark(layout, row);
        names_add(layout->source, &whole, name);
    }
    bool outputs = all && !count_targets(layout, &whole);
    names_free(&whole);
    return outputs;
}

/* Returns whether a name has several rows. A lone cell below a gap counts only as a target. */
static bool collect_rows(const struct layout *layout, struct names *sources) {
    const struct sheet *sheet = layout->sheet;
    struct names targets = {0};
    bool outputs = keys_have_outputs(layout);
    bool repeated = false;
    bool collected = false;
    for (size_t row = layout->body; row < sheet->row_count; row++) {
        struct span name = cell_state(cell_at(layout, row, layout->key));
        if (outputs) {
            struct span whole = name;
            name = cell_state(span_trim(span_take_until(&whole, '/')));
        }
        bool remark = layout_is_remark(layout, row);
        for (size_t i = 0; remark && !collected && i < sheet->cell_count; i++)
            if (i != sheet->rows[row].first + layout->key)
                names_add(layout->source, &targets, cell_state(sheet->cells[i]));
        collected |= remark;
        if (!name.size || (remark && names_find(&targets, name) == NO_NAME))
            continue;
        repeated |= names_find(sources, name) != NO_NAME;
        names_add(layout->source, sources, name);
    }
    names_free(&targets);
    return repeated;
}

static bool are_all_states(const struct layout *layout, const struct names *states) {
    for (size_t row = layout->body; row < layout->sheet->row_count; row++) {
        for (size_t column = layout->left + 1; column < layout->sheet->rows[row].end; column++) {
            struct span cell = cell_at(layout, row, column);
            if (!cell_is_nowhere(cell) && cell_find_state(states, cell) == NO_NAME)
                return false;
        }
    }
    return true;
}

/* With numbers for both states and letters, the targets may fit either way. */
static bool is_turned(const struct layout *layout, const struct names *rows,
                      const struct names *columns) {
    if (layout->key != layout->left || columns->count != layout->right - layout->left - 1)
        return false;
    if (!count_targets(layout, columns))
        return false;
    if (!count_targets(layout, rows))
        return true;
    struct span corner = heading_at(layout, layout->left);
    if (heading_among(corner, FROM_WORDS) || !are_all_states(layout, columns))
        return false;
    return heading_among(corner, INPUT_WORDS) || !are_all_states(layout, rows);
}

static size_t count_cells(const struct sheet *sheet, struct span name) {
    size_t count = 0;
    for (size_t i = 0; i < sheet->cell_count; i++)
        count += span_equal(cell_state(sheet->cells[i]), name);
    return count;
}

static void read_by_shape(const struct layout *layout) {
    struct names rows = {0};
    struct names columns = {0};
    bool repeated = collect_rows(layout, &rows);
    for (size_t column = layout->left + 1; column < layout->right; column++)
        names_add(layout->source, &columns, cell_state(heading_at(layout, column)));
    /* A short list of edges may repeat no state but that of its first row. */
    struct span first = cell_state(heading_at(layout, layout->left));
    bool first_repeats = first.size && count_cells(layout->sheet, first) > 1;
    bool edges = false;
    if (repeated || first_repeats)
        edges = layout_read_unnamed_edges(layout, repeated);
    if (!edges && is_turned(layout, &rows, &columns)) {
        source_note(layout->source, "the table was read with a column for each state");
        layout_read_table(layout, &columns, true);
    } else if (!edges) {
        layout_read_table(layout, &rows, false);
    }
    names_free(&rows);
    names_free(&columns);
}

/* A spreadsheet's last row may add up the numbers above it, and would pass for a state. */
static bool check_last_row(const struct layout *layout) {
    const struct sheet *sheet = layout->sheet;
    size_t row = sheet->row_count - 1;
    struct span name = cell_state(cell_at(layout, row, sheet->rows[row].begin));
    if (!span_among(name, "total|totals|sum") || count_cells(sheet, name) > 1)
        return true;
    bool has_sum = false;
    for (size_t column = sheet->rows[row].begin + 1; column < sheet->rows[row].end; column++) {
        struct span cell = cell_state(cell_at(layout, row, column));
        uint64_t number = 0;
        if (cell.size && !span_number(cell, &number))
            return true;
        has_sum |= number > 0;
    }
    if (!has_sum || layout->source->literal_labels)
        return true;
    return source_fail(
        layout->source, sheet->rows[row].line,
        "the row \"%.*s\" looks like the sums of the columns: delete it, or pass --labels literal",
        SPAN_QUOTE(name));
}

void layout_read(const struct sheet *sheet, struct builder *builder) {
    struct layout layout = {
        .source = builder->source, .sheet = sheet, .builder = builder, .groups = NO_ROW};
    if (!check_last_row(&layout) || layout_read_named_edges(&layout))
        return;
    if (!find_header(&layout) || layout_read_matrix(&layout))
        return;
    if (layout.body + 1 < sheet->row_count && layout_is_dashes(&layout, layout.body))
        layout.body++;
    read_by_shape(&layout);
}
