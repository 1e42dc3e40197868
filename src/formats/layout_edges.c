/* Sheets with a row for each transition. */
#include "base/util.h"
#include "formats/layout.h"
#include "formats/triples.h"

#include <stdlib.h>

enum { MOST_TITLE_ROWS = 20, MOST_INPUT_COLUMNS = 64 };

struct edge_columns {
    size_t from, to;
    size_t inputs[MOST_INPUT_COLUMNS], input_count;
    size_t width; /* past the last of them all */
};

static void add_input_column(struct edge_columns *columns, size_t column) {
    if (columns->input_count < MOST_INPUT_COLUMNS)
        columns->inputs[columns->input_count] = column;
    columns->input_count++;
    columns->width = MAX(columns->width, column + 1);
}

/* Bits are joined to a vector such as "01", and longer values with underscores. */
static struct span input_of(const struct layout *layout, const struct edge_columns *columns,
                            size_t row, struct text_buffer *joined) {
    if (columns->input_count == 1)
        return cell_plain(cell_at(layout, row, columns->inputs[0]));
    bool bits = true;
    for (size_t i = 0; i < columns->input_count; i++)
        bits &= cell_state(cell_at(layout, row, columns->inputs[i])).size == 1;
    joined->size = 0;
    for (size_t i = 0; i < columns->input_count; i++) {
        struct span value = cell_state(cell_at(layout, row, columns->inputs[i]));
        if (cell_is_nowhere(value) && !span_among(value, "-|none"))
            source_report(layout->source, layout->builder->line,
                          "the input in column %zu is missing (a don't-care is -)",
                          columns->inputs[i] + 1);
        if (i && !bits)
            buffer_append(layout->source, joined, span_of("_"));
        buffer_append(layout->source, joined, value);
    }
    return buffer_span(joined);
}

static bool has_source(const struct layout *layout, size_t first_row, size_t column,
                       const char *name) {
    for (size_t row = first_row; row < layout->sheet->row_count; row++)
        if (span_equal(cell_state(cell_at(layout, row, column)), span_of(name)))
            return true;
    return false;
}

/* Words such as "none" are names here, since a row need not be written to say nothing. */
static bool is_target(struct span cell, bool negative) {
    if (!cell_is_nowhere(cell) || span_among(cell, "na|nan|null|none|undefined"))
        return true;
    return negative && span_among(cell, "-1");
}

static void read_edges(const struct layout *layout, size_t first_row,
                       const struct edge_columns *columns) {
    struct builder *builder = layout->builder;
    struct text_buffer joined = {0};
    uint32_t from = NO_NAME;
    bool negative = has_source(layout, first_row, columns->from, "-1");
    bool may_stay = !has_source(layout, first_row, columns->from, "=");
    builder->dialect.typed = true;
    for (size_t row = first_row; row < layout->sheet->row_count; row++) {
        struct span source = cell_at(layout, row, columns->from);
        struct span target = cell_at(layout, row, columns->to);
        if (layout->source->error.code)
            break;
        if (heading_among(source, FROM_WORDS) && heading_among(target, TO_WORDS))
            continue;
        if (layout_is_remark(layout, row) || !layout_check_width(layout, row, columns->width))
            continue;
        /* A merged cell is saved in its first row only. */
        if (source.size)
            from = builder_state(builder, cell_state(source));
        else if (from == NO_NAME)
            source_report(layout->source, builder->line, "the row names no state to start from");
        uint32_t to = NO_NAME;
        if (may_stay && span_equal(target, span_of("=")))
            to = from;
        else if (is_target(target, negative))
            to = builder_state(builder, cell_state(target));
        builder_add_label(builder, from, input_of(layout, columns, row, &joined), to);
    }
    free(joined.text);
}

/* Headings. */

/* Whether two rows agree in their source and in all the columns of inputs. */
static bool has_repeats(const struct layout *layout, size_t first_row,
                        const struct edge_columns *columns) {
    struct names seen = {0};
    struct text_buffer key = {0};
    for (size_t row = first_row; row < layout->sheet->row_count; row++) {
        key.size = 0;
        buffer_append(layout->source, &key, cell_state(cell_at(layout, row, columns->from)));
        for (size_t i = 0; i < MIN(columns->input_count, MOST_INPUT_COLUMNS); i++) {
            buffer_append(layout->source, &key, span_of("\n"));
            buffer_append(layout->source, &key, cell_at(layout, row, columns->inputs[i]));
        }
        names_add(layout->source, &seen, buffer_span(&key));
    }
    bool repeats = first_row + seen.count < layout->sheet->row_count;
    names_free(&seen);
    free(key.text);
    return repeats;
}

/* The rows in which some input is no bit; `*last` is the last of them. */
static size_t count_other_than_bits(const struct layout *layout, size_t first_row,
                                    const struct edge_columns *columns, size_t *last) {
    size_t count = 0;
    for (size_t row = first_row; row < layout->sheet->row_count; row++) {
        bool bits = true;
        for (size_t i = 0; i < MIN(columns->input_count, MOST_INPUT_COLUMNS); i++) {
            struct span value = cell_state(cell_at(layout, row, columns->inputs[i]));
            bits &= cell_is_nowhere(value) || span_among(value, "0|1|x|*|?");
        }
        if (!bits && !layout_is_remark(layout, row)) {
            *last = row;
            count++;
        }
    }
    return count;
}

/* Such as "Input A" or "in2". */
static bool is_numbered_input(struct span heading) {
    if (heading.size > 2 && !strncasecmp(heading.text, "in", 2) && is_digit(heading.text[2]))
        return true;
    struct span word = {heading.text, MIN(heading.size, strlen("input"))};
    struct span rest = span_trim(span_after(heading, word.size));
    return span_among(word, "input") && rest.size <= strlen("(x1)");
}

/* Inputs may spread over several columns, whose names may stand in a second row. */
static void find_inputs(const struct layout *layout, size_t row, bool second_row,
                        struct edge_columns *columns) {
    size_t named = layout_find_column(layout, row, INPUT_WORDS);
    bool in_group = false;
    for (size_t column = 0; column < layout->sheet->rows[row].end; column++) {
        struct span heading = cell_plain(cell_at(layout, row, column));
        if (heading.size || !second_row || !cell_at(layout, row + 1, column).size)
            in_group = column == named || is_numbered_input(heading);
        if (in_group)
            add_input_column(columns, column);
    }
    size_t weak = layout_find_column(layout, row, WEAK_INPUT_WORDS);
    if (!columns->input_count && weak != NO_COLUMN)
        add_input_column(columns, weak);
}

/* In a truth table the inputs have names of their own, and stand before the next state. */
static void find_other_inputs(const struct layout *layout, size_t row,
                              struct edge_columns *columns) {
    size_t end = layout->sheet->rows[row].end;
    size_t before = 0;
    for (size_t column = 0; column < end; column++) {
        struct span heading = cell_plain(cell_at(layout, row, column));
        if (column == columns->from || column == columns->to || !heading.size)
            continue;
        if (is_output_heading(heading) || heading_among(heading, "#|no|no.|id|index|unnamed:0"))
            continue;
        bool leads = column < columns->to || columns->to < columns->from;
        before += leads;
        if (leads || !before)
            add_input_column(columns, column);
    }
    /* Of several columns after the target, some may well be outputs. */
    if (!before && columns->input_count > 1)
        columns->input_count = 0;
}

/* In "state, input, enable, next", only all the bits together tell a state's rows apart. */
static void widen_inputs(const struct layout *layout, size_t row, size_t first_row,
                         struct edge_columns *columns) {
    struct edge_columns wider = {.from = columns->from, .to = columns->to, .width = columns->width};
    find_other_inputs(layout, row, &wider);
    size_t odd_row = 0;
    if (wider.input_count <= columns->input_count ||
        count_other_than_bits(layout, first_row, &wider, &odd_row))
        return;
    if (has_repeats(layout, first_row, columns) && !has_repeats(layout, first_row, &wider))
        *columns = wider;
}

/* One stray value among bits would become a letter of its own. */
static void check_bits(const struct layout *layout, size_t first_row,
                       const struct edge_columns *columns) {
    enum { FEWEST_ROWS = 4 };
    size_t odd_row = 0;
    size_t odd_rows = count_other_than_bits(layout, first_row, columns, &odd_row);
    if (odd_rows == 1 && first_row + FEWEST_ROWS <= layout->sheet->row_count)
        source_report(
            layout->source, layout->sheet->rows[odd_row].line,
            "the inputs of all other rows are bits (0, 1 or -), but those of this row are not");
}

static bool read_under_headings(const struct layout *layout, size_t row) {
    struct edge_columns columns = {.from = layout_find_column(layout, row, FROM_WORDS),
                                   .to = layout_find_column(layout, row, TO_WORDS)};
    /* A textbook's names, which in the body of a sheet would rather be states. */
    if (!row && columns.from == NO_COLUMN && columns.to == NO_COLUMN) {
        columns.from = layout_find_column(layout, row, "q(t)");
        size_t first = layout->sheet->rows[row].begin;
        if (span_equal(cell_plain(cell_at(layout, row, first)), span_of("Q")))
            columns.from = first;
        columns.to = layout_find_column(layout, row, "q+|q*|q(t+1)|qnext");
    }
    if (columns.from == NO_COLUMN || columns.to == NO_COLUMN)
        return false;
    columns.width = MAX(columns.from, columns.to) + 1;
    size_t first_row = row + 1;
    bool second_row = first_row < layout->sheet->row_count &&
                      !cell_at(layout, first_row, columns.from).size &&
                      !cell_at(layout, first_row, columns.to).size;
    find_inputs(layout, row, second_row, &columns);
    first_row += second_row;
    /* Without repeats, "next" is a letter of a table. */
    bool guessed = !columns.input_count && has_repeats(layout, first_row, &columns);
    if (guessed)
        find_other_inputs(layout, row, &columns);
    else if (columns.input_count)
        widen_inputs(layout, row, first_row, &columns);
    if (!columns.input_count)
        return false;
    layout->builder->line = layout->sheet->rows[row].line;
    struct span first = cell_at(layout, row, columns.inputs[0]);
    if (columns.input_count > MOST_INPUT_COLUMNS)
        source_report(layout->source, layout->builder->line,
                      "the columns of inputs are past the limit of %d", MOST_INPUT_COLUMNS);
    else if (columns.input_count > 1)
        source_note(layout->source,
                    "%zu columns, from \"%.*s\" on, were read together as the input",
                    columns.input_count, SPAN_QUOTE(first));
    else if (guessed)
        source_note(layout->source, "the column \"%.*s\" was read as the input", SPAN_QUOTE(first));
    if (columns.input_count > 1)
        check_bits(layout, first_row, &columns);
    read_edges(layout, first_row, &columns);
    return true;
}

bool layout_read_named_edges(const struct layout *layout) {
    for (size_t row = 0; row < MIN(layout->sheet->row_count, MOST_TITLE_ROWS); row++)
        if (read_under_headings(layout, row))
            return true;
    return false;
}

/* No headings, or none that we know. */

static void add_triple(const struct layout *layout, size_t row, struct triples *triples) {
    struct span cells[TRIPLE];
    for (size_t i = 0; i < TRIPLE; i++)
        cells[i] = cell_state(cell_at(layout, row, layout->left + i));
    triples_add(triples, cells);
}

/* The first row is an edge if a name in it comes again. */
static bool starts_with_edge(const struct layout *layout, const struct triples *body) {
    for (size_t i = 0; i < TRIPLE; i++) {
        struct span name = cell_state(cell_at(layout, layout->header, layout->left + i));
        if (name.size && names_find(&body->names, name) != NO_NAME)
            return true;
    }
    return false;
}

bool layout_read_unnamed_edges(const struct layout *layout, bool certain) {
    struct triples triples = {.source = layout->source};
    size_t width = layout->right - layout->left;
    bool blank = false;
    for (size_t row = layout->body; row < layout->sheet->row_count; row++)
        if (!layout_is_remark(layout, row))
            add_triple(layout, row, &triples);
    bool headless = starts_with_edge(layout, &triples);
    if (headless)
        add_triple(layout, layout->header, &triples);
    struct triple_order order;
    bool found = triples_choose(&triples, &order) == 1 && (width == TRIPLE || width == TRIPLE + 1);
    /* With about a row for each name, the rows may be those of a table. */
    found &= order.apart || order.complete || triples.count > (size_t)triples.names.count + 1;
    triples_free(&triples);
    if (found)
        blank = cell_is_nowhere(cell_at(layout, layout->body, layout->left + order.input));
    if (!certain && (!found || !order.apart || blank))
        return false;
    if (!found) {
        source_report(layout->source, layout->sheet->rows[layout->header].line,
                      "a state has several rows, so this is no transition table, and as a list of "
                      "edges its columns are ambiguous: start it with a header such as "
                      "from,input,to");
        return true;
    }
    struct edge_columns columns = {.from = layout->left + order.from,
                                   .to = layout->left + order.to,
                                   .width = layout->left + TRIPLE};
    add_input_column(&columns, layout->left + order.input);
    source_note(layout->source, "the columns were read as %s", triples_describe(order));
    read_edges(layout, headless ? layout->header : layout->body, &columns);
    return true;
}
