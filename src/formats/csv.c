/* A transition table or a list of edges, as a spreadsheet saves it. */
#include "base/util.h"
#include "formats/builder.h"
#include "formats/formats.h"
#include "formats/sheet.h"

#define NO_COLUMN SIZE_MAX
#define NOWHERE_WORDS                                                                              \
    "-|--|-1|\u2013|\u2014|\u2212|\u2205|\u00d8|{}|n/a|#n/a|na|nan|null|none|undefined"
#define IGNORED_COLUMNS                                                                            \
    "output|outputs|accepting|accept|final|initial|isaccepting|isfinal|isinitial|isstart|"         \
    "comment|comments|note|notes|remark|remarks|description"

enum { MOST_TITLE_ROWS = 20 };

struct csv {
    struct source *source;
    struct sheet sheet;
    struct builder builder;
    size_t header, left, right; /* the first row after any title, and the columns in use */
    size_t key;                 /* the column that names each row */
};

struct edge_columns {
    size_t from, input, to;
};

static struct span cell_at(const struct csv *csv, size_t row, size_t column) {
    return sheet_cell(&csv->sheet, row, column);
}

/* Without the marks of initial and accepting states, and the ".0" that a number may gain. */
static struct span state_name(struct span cell) {
    static const char *const marks[] = {"->", "=>", "\u2192", "\u21d2", "\u2190", "\u2194", "*"};
    for (size_t i = 0; i < COUNT_OF(marks);) {
        bool marked = span_starts(cell, marks[i]) && cell.size > strlen(marks[i]);
        cell = marked ? span_trim(span_after(cell, strlen(marks[i]))) : cell;
        i = marked ? 0 : i + 1;
    }
    if (cell.size > 1 && cell.text[cell.size - 1] == '*')
        cell = span_trim((struct span){cell.text, cell.size - 1});
    uint64_t number = 0;
    if (cell.size > 2 && span_starts(span_after(cell, cell.size - 2), ".0") &&
        span_number((struct span){cell.text, cell.size - 2}, &number))
        cell.size -= 2;
    return cell;
}

static bool is_nowhere(struct span cell) {
    return !cell.size || span_among(cell, NOWHERE_WORDS);
}

/* The state that a cell names, with or without "/output". */
static uint32_t find_state(const struct names *states, struct span cell) {
    uint32_t state = names_find(states, state_name(cell));
    if (state == NO_NAME)
        state = names_find(states, state_name(span_trim(span_take_until(&cell, '/'))));
    return state;
}

/* The line under the header of a Markdown table. */
static bool is_rule(const struct csv *csv, size_t row) {
    const struct sheet_row *cells = &csv->sheet.rows[row];
    for (size_t column = cells->begin; column < cells->end; column++) {
        struct span cell = cell_at(csv, row, column);
        size_t dashes = 0;
        while (dashes < cell.size && (cell.text[dashes] == '-' || cell.text[dashes] == ':'))
            dashes++;
        if (dashes < MAX(cell.size, 2))
            return false;
    }
    return row == csv->header + 1;
}

/* A lone cell below an empty row is a remark. */
static bool is_remark(const struct csv *csv, size_t row) {
    const struct sheet_row *cells = &csv->sheet.rows[row];
    return is_rule(csv, row) ||
           (cells->begin + 1 == cells->end && cells->after_gap &&
            find_state(&csv->builder.states, cell_at(csv, row, cells->begin)) == NO_NAME);
}

static bool check_width(struct csv *csv, size_t row, size_t columns) {
    const struct sheet_row *cells = &csv->sheet.rows[row];
    csv->builder.line = cells->line;
    return cells->count >= columns ||
           source_fail(csv->source, cells->line,
                       "the row is cut off: it has %zu of %zu cells (an undefined transition is an "
                       "empty cell or -)",
                       cells->count, columns);
}

/* Lists of edges. */

static size_t find_column(const struct csv *csv, size_t row, const char *words) {
    for (size_t column = 0; column < csv->sheet.rows[row].end; column++)
        if (heading_among(cell_at(csv, row, column), words))
            return column;
    return NO_COLUMN;
}

static bool find_named_columns(const struct csv *csv, size_t row, struct edge_columns *columns) {
    *columns =
        (struct edge_columns){find_column(csv, row, FROM_WORDS), find_column(csv, row, INPUT_WORDS),
                              find_column(csv, row, TO_WORDS)};
    if (columns->input == NO_COLUMN)
        columns->input = find_column(csv, row, WEAK_INPUT_WORDS);
    return columns->from != NO_COLUMN && columns->input != NO_COLUMN && columns->to != NO_COLUMN;
}

static void read_edges(struct csv *csv, size_t first_row, struct edge_columns columns) {
    struct builder *builder = &csv->builder;
    struct edge_columns again;
    uint32_t from = NO_NAME;
    bool negative = false; /* -1 is a state if edges leave it */
    for (size_t row = first_row; row < csv->sheet.row_count; row++)
        negative |= span_among(state_name(cell_at(csv, row, columns.from)), "-1");
    for (size_t row = first_row; row < csv->sheet.row_count && !csv->source->error.code; row++) {
        struct span source = cell_at(csv, row, columns.from), to = cell_at(csv, row, columns.to);
        struct span input = cell_at(csv, row, columns.input);
        bool heading = heading_among(source, FROM_WORDS) && find_named_columns(csv, row, &again);
        if (heading || is_remark(csv, row) ||
            !check_width(csv, row, MAX(columns.from, MAX(columns.input, columns.to)) + 1))
            continue;
        /* A merged cell is saved in its first row only. */
        if (source.size)
            from = builder_state(builder, state_name(source));
        else if (from == NO_NAME)
            source_report(csv->source, builder->line, "the row names no state to start from");
        if (to.size && (!is_nowhere(to) || span_among(to, "na|nan|null|none|undefined") ||
                        (negative && span_among(to, "-1"))))
            builder_add_label(builder, from, input, builder_state(builder, state_name(to)));
        else if (input.size && !is_empty_word(input))
            builder_add_label(builder, from, input, NO_NAME);
    }
    builder->dialect.typed = true;
}

/* How many cells of a column below the header name one of the states. */
static size_t count_states(const struct csv *csv, const struct names *states, size_t column) {
    size_t count = 0;
    for (size_t row = csv->header + 1; row < csv->sheet.row_count; row++)
        count += find_state(states, cell_at(csv, row, column)) != NO_NAME;
    return count;
}

/* With no header that we know, the targets are the column that repeats the first one's names. */
static void read_unnamed_edges(struct csv *csv, const struct names *sources) {
    size_t second = count_states(csv, sources, csv->left + 1);
    size_t third = count_states(csv, sources, csv->left + 2);
    if (csv->right - csv->left > 4 || (second > 0) == (third > 0)) {
        source_report(csv->source, csv->sheet.rows[csv->header].line,
                      "a state has several rows, so this is no transition table, and as a list of "
                      "edges its columns are ambiguous: start it with a header such as "
                      "from,input,to");
        return;
    }
    struct edge_columns columns = {csv->left, csv->left + 1 + (second > 0),
                                   csv->left + 1 + (third > 0)};
    bool is_edge = find_state(sources, cell_at(csv, csv->header, columns.from)) != NO_NAME ||
                   find_state(sources, cell_at(csv, csv->header, columns.to)) != NO_NAME;
    for (size_t row = csv->header + 1; row < csv->sheet.row_count; row++)
        is_edge |=
            span_equal(cell_at(csv, row, columns.input), cell_at(csv, csv->header, columns.input));
    read_edges(csv, csv->header + !is_edge, columns);
}

/* Transition tables. */

static void add_target(struct csv *csv, uint32_t from, struct span input, struct span target) {
    struct builder *builder = &csv->builder;
    uint32_t to = find_state(&builder->states, target);
    struct span rest = target;
    if (to != NO_NAME)
        builder_add_input(builder, from, input, to);
    else if (!is_nowhere(target) && !is_nowhere(span_trim(span_take_until(&rest, '/'))))
        source_report(csv->source, builder->line,
                      "state \"%.120s\" on letter \"%.*s\" goes to \"%.*s\", which has no row in "
                      "the table (a list of edges needs a header such as from,input,to)",
                      builder->states.list[from], SPAN_QUOTE(input), SPAN_QUOTE(target));
}

/* A cell may list targets, as "{p, q}" does. */
static void read_targets(struct csv *csv, uint32_t from, struct span input, struct span cell) {
    if (csv->source->error.code)
        return;
    if (find_state(&csv->builder.states, cell) != NO_NAME) {
        add_target(csv, from, input, cell);
        return;
    }
    if (span_starts(cell, "{") && cell.text[cell.size - 1] == '}')
        cell = (struct span){cell.text + 1, cell.size - 2};
    while (cell.size)
        add_target(csv, from, input, span_trim(span_take_until(&cell, ',')));
}

static void declare_letter(struct csv *csv, struct span name) {
    struct builder *builder = &csv->builder;
    if (names_find(&builder->letters, name) != NO_NAME)
        source_report(csv->source, builder->line,
                      "the letter \"%.*s\" is listed twice, or the header is missing",
                      SPAN_QUOTE(name));
    if (!is_empty_word(name))
        builder_letter(builder, name);
}

/* "Output" heads no letter, unless states stand below it. */
static bool is_letter_column(const struct csv *csv, size_t column) {
    struct span heading = cell_at(csv, csv->header, column);
    if (column == csv->key || (column < csv->key && (!heading.size || span_among(heading, "#"))))
        return false;
    if (!heading_among(heading, IGNORED_COLUMNS))
        return true;
    size_t targets = count_states(csv, &csv->builder.states, column);
    if (!names_are_numbers(&csv->builder.states))
        return targets > 0;
    if (heading_among(heading, "accept") && targets >= csv->builder.states.count)
        source_report(csv->source, csv->sheet.rows[csv->header].line,
                      "the column \"%.*s\" is ambiguous: head it \"accepting\" if it marks states, "
                      "and give it another name if it is a letter",
                      SPAN_QUOTE(heading));
    return false;
}

static void read_column(struct csv *csv, size_t column) {
    struct builder *builder = &csv->builder;
    struct span input = cell_at(csv, csv->header, column);
    builder->line = csv->sheet.rows[csv->header].line;
    declare_letter(csv, input);
    for (size_t row = csv->header + 1; row < csv->sheet.row_count; row++) {
        uint32_t from = find_state(&builder->states, cell_at(csv, row, csv->key));
        if (csv->source->error.code || is_remark(csv, row))
            continue;
        if (from == NO_NAME)
            source_report(csv->source, csv->sheet.rows[row].line, "the row names no state");
        else if (check_width(csv, row, input.size ? column + 1 : 0))
            read_targets(csv, from, input, cell_at(csv, row, column));
    }
}

/* A row for each state, and a column for each letter. */
static void read_table(struct csv *csv) {
    const struct names *states = &csv->builder.states;
    struct span corner = cell_at(csv, csv->header, csv->left);
    size_t named = 0;
    for (size_t column = csv->left + 1; column < csv->right; column++) {
        struct span heading = cell_at(csv, csv->header, column);
        named += find_state(states, heading) != NO_NAME || span_equal(heading, corner);
    }
    if (named == csv->right - csv->left - 1 && corner.size &&
        (is_digit(corner.text[corner.size - 1]) ||
         (!names_are_numbers(states) && !heading_among(corner, FROM_WORDS))))
        source_report(csv->source, csv->sheet.rows[csv->header].line,
                      "the first row looks like that of a state: start the table with a header "
                      "such as state,a,b");
    for (size_t column = csv->left; column < csv->right && !csv->source->error.code; column++)
        if (is_letter_column(csv, column))
            read_column(csv, column);
}

/* A row for each letter, and a column for each state. */
static void read_turned_table(struct csv *csv) {
    for (size_t row = csv->header + 1; row < csv->sheet.row_count; row++) {
        if (is_remark(csv, row) || !check_width(csv, row, csv->right))
            continue;
        struct span input = cell_at(csv, row, csv->left);
        declare_letter(csv, input);
        for (uint32_t state = 0; state < csv->builder.states.count; state++)
            read_targets(csv, state, input, cell_at(csv, row, csv->left + 1 + state));
    }
}

/* How many cells of the body name one of the states. */
static size_t count_targets(const struct csv *csv, const struct names *states) {
    size_t count = 0;
    for (size_t row = csv->header + 1; row < csv->sheet.row_count; row++)
        for (size_t column = csv->left + 1; column < csv->sheet.rows[row].end; column++)
            count += find_state(states, cell_at(csv, row, column)) != NO_NAME;
    return count;
}

/* Returns whether a name has several rows. A lone cell below a gap counts only as a target. */
static bool collect_rows(struct csv *csv, struct names *sources) {
    struct names targets = {0};
    bool repeated = false, collected = false;
    for (size_t row = csv->header + 1; row < csv->sheet.row_count; row++) {
        struct span name = state_name(cell_at(csv, row, csv->key));
        if (is_rule(csv, row))
            continue;
        bool remark = is_remark(csv, row);
        for (size_t i = 0; remark && !collected && i < csv->sheet.cell_count; i++)
            if (i != csv->sheet.rows[row].first + csv->key)
                names_add(csv->source, &targets, state_name(csv->sheet.cells[i]));
        collected |= remark;
        if (!name.size || (remark && names_find(&targets, name) == NO_NAME))
            continue;
        repeated |= names_find(sources, name) != NO_NAME;
        names_add(csv->source, sources, name);
    }
    names_free(&targets);
    return repeated;
}

/* A short list of edges without a header may repeat no state but that of its first row. */
static bool starts_with_edge(const struct csv *csv, const struct names *rows) {
    if (csv->right - csv->left < 3 || csv->right - csv->left > 4)
        return false;
    bool second = count_states(csv, rows, csv->left + 1) > 0;
    bool third = count_states(csv, rows, csv->left + 2) > 0;
    size_t input = csv->left + 1 + second;
    return second != third && !is_nowhere(cell_at(csv, csv->header + 1, input)) &&
           find_state(rows, cell_at(csv, csv->header, csv->left)) != NO_NAME;
}

static void read_by_shape(struct csv *csv) {
    struct builder *builder = &csv->builder;
    struct names rows = {0}, columns = {0};
    bool repeated = collect_rows(csv, &rows);
    for (size_t column = csv->left + 1; column < csv->right; column++)
        names_add(csv->source, &columns, state_name(cell_at(csv, csv->header, column)));
    bool turned = csv->key == csv->left && columns.count == csv->right - csv->left - 1 &&
                  !count_targets(csv, &rows) && count_targets(csv, &columns);
    if (repeated || starts_with_edge(csv, &rows)) {
        read_unnamed_edges(csv, &rows);
    } else {
        const struct names *states = turned ? &columns : &rows;
        builder->states_listed = builder->letters_listed = true;
        for (uint32_t i = 0; i < states->count; i++)
            builder_state(builder, span_of(states->list[i]));
        (turned ? read_turned_table : read_table)(csv);
    }
    names_free(&rows);
    names_free(&columns);
}

/* The header is the first row to reach the last column; any before it are titles. */
static bool find_header(struct csv *csv) {
    const struct sheet *sheet = &csv->sheet;
    for (size_t row = 0; row < sheet->row_count; row++) {
        if (sheet->rows[row].end > csv->right) {
            csv->right = sheet->rows[row].end;
            csv->header = row;
        }
    }
    csv->left = csv->right;
    for (size_t row = csv->header; row < sheet->row_count; row++)
        if (!is_remark(csv, row))
            csv->left = MIN(csv->left, sheet->rows[row].begin);
    csv->key = find_column(csv, csv->header, "state|states|currentstate|presentstate");
    if (csv->key == NO_COLUMN)
        csv->key = csv->left;
    csv->builder.line = sheet->rows[csv->header].line;
    return (csv->left + 1 < csv->right && csv->header + 1 < sheet->row_count) ||
           source_fail(csv->source, csv->builder.line,
                       "as CSV, this needs a header such as state,a,b or from,input,to, and rows "
                       "below it that are no wider");
}

static void read_sheet(struct csv *csv) {
    struct edge_columns columns;
    for (size_t row = 0; row < MIN(csv->sheet.row_count, MOST_TITLE_ROWS); row++) {
        if (find_named_columns(csv, row, &columns)) {
            csv->builder.line = csv->sheet.rows[row].line;
            read_edges(csv, row + 1, columns);
            return;
        }
    }
    if (find_header(csv))
        read_by_shape(csv);
}

synchro_automaton *csv_read(struct source *source) {
    struct csv csv = {.source = source, .builder = {.source = source}};
    bool found = sheet_read(source, &csv.sheet) && csv.sheet.row_count;
    if (found)
        read_sheet(&csv);
    sheet_free(&csv.sheet);
    return found ? builder_finish(&csv.builder) : NULL;
}
