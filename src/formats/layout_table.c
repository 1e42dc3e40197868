/* Transition tables that name their states. */
#include "base/util.h"
#include "formats/layout.h"

#include <stdlib.h>

struct table_layout {
    const struct layout *layout;
    struct builder *builder;
    const struct names *states;
    bool numbered;             /* the states' names are numbers, as outputs often are */
    struct span value_heading; /* such as "x=0", which shows how the letters are headed */
    bool *letters;             /* for each column, whether it is a letter's */
    bool paired;               /* each cell is a state and an output, not a list of states */
};

/* Cells. */

static void add_target(const struct table_layout *table, uint32_t from, struct span input,
                       struct span target) {
    struct builder *builder = table->builder;
    uint32_t to = names_find(table->states, cell_state(target));
    if (to != NO_NAME)
        builder_add_label(builder, from, input, to);
    else if (!cell_is_nowhere(target))
        source_report(builder->source, builder->line,
                      "state \"%.120s\" on letter \"%.*s\" goes to \"%.*s\", which has no row in "
                      "the table (a list of edges needs a header such as from,input,to)",
                      table->states->list[from], SPAN_QUOTE(input), SPAN_QUOTE(target));
}

static bool is_whole(const struct table_layout *table, struct span cell) {
    return names_find(table->states, cell_state(cell)) != NO_NAME || cell_is_nowhere(cell);
}

/* A cell may list targets, as "{p, q}" does. */
static void read_cell(const struct table_layout *table, uint32_t from, struct span input,
                      struct span cell) {
    if (table->builder->source->error.code)
        return;
    if (is_whole(table, cell)) {
        add_target(table, from, input, cell);
        return;
    }
    cell = cell_plain(cell);
    bool set = span_is_wrapped(cell, "{}[]");
    if (set)
        cell = span_inside(cell);
    struct span first;
    struct span rest;
    if (table->paired && !set) {
        cell_split(cell, &first, &rest);
        add_target(table, from, input, first);
        return;
    }
    while (cell.size) {
        struct span target = span_trim(span_take_until(&cell, ','));
        if (!is_whole(table, target) && cell_split(target, &first, &rest) == '/')
            target = first;
        add_target(table, from, input, target);
    }
}

/* After a comma, an output is told from a second target by being no state, or by being a bit in
 * every cell. */
static bool has_pairs(const struct table_layout *table) {
    const struct layout *layout = table->layout;
    bool any = false;
    for (size_t row = layout->body; row < layout->sheet->row_count; row++) {
        for (size_t column = layout->left; column < layout->right; column++) {
            struct span cell = cell_at(layout, row, column);
            if (!table->letters[column] || cell_is_nowhere(cell) || layout_is_remark(layout, row))
                continue;
            struct span first;
            struct span output;
            if (is_whole(table, cell) || span_is_wrapped(cell, "{}[]"))
                return false;
            char separator = cell_split(cell_plain(cell), &first, &output);
            bool is_state = cell_find_state(table->states, output) != NO_NAME;
            if (!separator || (separator != '/' && is_state && !span_among(output, "0|1")))
                return false;
            any = true;
        }
    }
    return any;
}

/* Columns. */

static struct span group_of(const struct layout *layout, size_t column) {
    if (layout->groups == NO_ROW)
        return span_of("");
    for (column = MIN(column, layout->sheet->rows[layout->groups].end); column > layout->key;
         column--)
        if (cell_at(layout, layout->groups, column).size)
            return cell_plain(cell_at(layout, layout->groups, column));
    return span_of("");
}

static struct span name_of_column(const struct layout *layout, size_t column) {
    struct span heading = heading_at(layout, column);
    if (heading.size || layout->groups == NO_ROW)
        return heading;
    return cell_plain(cell_at(layout, layout->groups, column));
}

struct content {
    bool bits, flags; /* nothing but vectors of 0 and 1; but those, marks, yes and no */
    bool zero, filled;
    size_t ones;
};

static struct content content_of(const struct layout *layout, size_t column) {
    struct content content = {.bits = true, .flags = true};
    for (size_t row = layout->body; row < layout->sheet->row_count; row++) {
        struct span cell = cell_at(layout, row, column);
        if (cell_is_nowhere(cell) || layout_is_remark(layout, row))
            continue;
        struct span value = cell_state(cell);
        size_t bits = 0;
        while (bits < value.size && is_one_of(value.text[bits], "01"))
            bits++;
        bool flag = cell_is_marks(cell) || span_among(cell, "yes|no|true|false|\u2713|\u2717");
        content.bits &= span_among(value, "0|1");
        content.flags &= bits == value.size || flag;
        content.zero |= span_among(value, "0");
        content.ones += span_among(value, "1");
        content.filled = true;
    }
    return content;
}

/* Such as "Z", "y1" or "out (x=0)", which may as well be letters. */
static bool may_head_output(struct span heading) {
    struct span word = span_leading_letters(heading);
    return span_among(word, "z|y|o|out") || span_equal(word, span_of("F")) ||
           span_starts(heading, "\u03bb");
}

static bool is_assignment(struct span heading) {
    return memchr(heading.text, '=', heading.size) != NULL;
}

/* "0", "01" or "x=1", but not "z (x=1)". */
static bool is_value_heading(struct span heading) {
    uint64_t number = 0;
    if (span_number(heading, &number))
        return true;
    bool qualified =
        memchr(heading.text, '(', heading.size) || memchr(heading.text, ' ', heading.size);
    return is_assignment(heading) && !(qualified && may_head_output(heading));
}

/* The first heading that is a value of the input, or an empty one. */
static struct span find_value_heading(const struct layout *layout) {
    for (size_t column = layout->key + 1; column < layout->right; column++)
        if (is_value_heading(name_of_column(layout, column)))
            return name_of_column(layout, column);
    return span_of("");
}

/* "out_a" or "z (x=0)": a word for outputs, and then the letter that it goes with. */
static bool heads_output_of_letter(struct span heading) {
    struct span rest = span_after(heading, span_leading_letters(heading).size);
    return may_head_output(heading) && rest.size > 1 && is_one_of(rest.text[0], "_ ([.");
}

/* Whether a heading such as "y" stands among letters like it: "x, y", "in, out" or "F, B, L". */
static bool is_among_letters(const struct layout *layout, size_t column) {
    struct span heading = heading_at(layout, column);
    if (span_among(heading, "out"))
        return layout_find_column(layout, layout->header, "in") != NO_COLUMN;
    struct span next = heading_at(layout, column + 1);
    if (next.size == heading.size && !may_head_output(next) && !stands_out(heading, next))
        return true;
    size_t first = column;
    while (first && are_siblings(heading_at(layout, first - 1), heading_at(layout, first)))
        first--;
    if (!may_head_output(heading_at(layout, first)))
        return true;
    return first == layout->key + 1 &&
           are_siblings(heading_at(layout, first), heading_at(layout, first + 1));
}

enum role { ROLE_LETTER, ROLE_OUTPUT, ROLE_EITHER };

/* Among numbered states, a column of bits is a letter's unless its heading sets it apart. */
static enum role role_among_numbers(const struct table_layout *table, size_t column) {
    const struct layout *layout = table->layout;
    struct span heading = name_of_column(layout, column);
    struct content content = content_of(layout, column);
    size_t targets = layout_count_states(layout, table->states, column);
    if (heading_among(heading, "accept") && targets >= table->states->count)
        return ROLE_EITHER;
    if (is_output_heading(heading) || (!targets && content.filled && content.flags))
        return ROLE_OUTPUT;
    if (is_value_heading(heading))
        return ROLE_LETTER;
    /* Bits that name no state, as 0 does where they count from 1, are no targets. */
    bool stray = content.zero && names_find(table->states, span_of("0")) == NO_NAME;
    if (content.bits && ((stray && may_head_output(heading)) || heads_output_of_letter(heading)))
        return ROLE_OUTPUT;
    bool both_bits = content.bits && content.zero && content.ones;
    bool suspect = both_bits && table->states->count > 2;
    if (table->value_heading.size && may_head_output(heading))
        return ROLE_OUTPUT;
    if (both_bits && is_assignment(table->value_heading))
        return ROLE_OUTPUT;
    if (suspect && table->value_heading.size)
        return ROLE_EITHER;
    if (suspect && content.ones == 1 && heading_among(heading, "start|init") &&
        column + 1 == layout->right)
        return ROLE_EITHER;
    if (!both_bits || !may_head_output(heading))
        return ROLE_LETTER;
    return is_among_letters(layout, column) ? ROLE_LETTER : ROLE_EITHER;
}

static bool holds_numbered_targets(const struct table_layout *table, size_t column) {
    const struct layout *layout = table->layout;
    enum role role = role_among_numbers(table, column);
    struct span heading = name_of_column(layout, column);
    if (role == ROLE_EITHER && layout->source->literal_labels)
        return true;
    if (role == ROLE_EITHER)
        source_report(layout->source, layout->sheet->rows[layout->header].line,
                      "the column \"%.*s\" is ambiguous: head it \"accepting\" or \"output\" if it "
                      "describes states; if it is a letter, rename it or pass --labels literal",
                      SPAN_QUOTE(heading));
    return role == ROLE_LETTER;
}

static bool is_letter_column(const struct table_layout *table, size_t column) {
    const struct layout *layout = table->layout;
    struct span heading = name_of_column(layout, column);
    if (column == layout->key)
        return false;
    if (column < layout->key && (!heading.size || heading_among(heading, "#|index|unnamed:0")))
        return false;
    struct span group = group_of(layout, column);
    bool letter = false;
    if (is_output_heading(group) || (may_head_output(group) && column > layout->key + 1)) {
        heading = group;
    } else if (table->numbered) {
        letter = holds_numbered_targets(table, column);
    } else if (layout_count_states(layout, table->states, column)) {
        letter = true;
    } else {
        struct content content = content_of(layout, column);
        bool described = content.filled && (content.flags || may_head_output(heading));
        described &= !is_empty_word(heading) || content.flags;
        letter = !described && !is_output_heading(heading);
    }
    if (!letter && (group.size || !heading_among(heading, IGNORED_COLUMNS))) {
        source_note(layout->source, "the column \"%.*s\" was read as outputs or marks, and ignored",
                    SPAN_QUOTE(heading));
    }
    return letter;
}

/* The header. */

static void declare_letter(const struct table_layout *table, struct span name) {
    struct builder *builder = table->builder;
    if (names_find(&builder->letters, name) != NO_NAME)
        source_report(builder->source, builder->line,
                      "the letter \"%.*s\" is listed twice, or the header is missing",
                      SPAN_QUOTE(name));
    if (!is_empty_word(name))
        builder_letter(builder, name);
}

static bool is_row_of_state(const struct table_layout *table, struct span corner) {
    const struct layout *layout = table->layout;
    for (size_t column = layout->left + 1; column < layout->right; column++) {
        struct span heading = heading_at(layout, column);
        if (cell_find_state(table->states, heading) == NO_NAME && !span_equal(heading, corner))
            return false;
    }
    if (!corner.size || heading_among(corner, "unnamed:0"))
        return false;
    if (is_digit(corner.text[corner.size - 1]))
        return true;
    return !table->numbered && !heading_among(corner, FROM_WORDS);
}

/* Whether the names count up, as "q9" and "q10" or "A" and "B" do. Words have no known order. */
static bool are_in_order(const struct names *states) {
    for (uint32_t i = 1; i < states->count; i++) {
        struct span last = span_of(states->list[i - 1]);
        struct span name = span_of(states->list[i]);
        bool counted = is_digit(last.text[last.size - 1]) && is_digit(name.text[name.size - 1]);
        if (!are_siblings(last, name) && !(counted && strverscmp(last.text, name.text) < 0))
            return false;
    }
    return true;
}

static bool has_marks(const struct sheet *sheet) {
    for (size_t i = 0; i < sheet->cell_count; i++) {
        struct span cell = cell_plain(sheet->cells[i]);
        if (cell_state(cell).size < cell.size && !span_ends(cell, ".0"))
            return true;
    }
    return false;
}

/* What passes for the names of the states may be the targets of a letter, in a table that lacks
 * the names. Its heading or a mark must tell; or else the order, for then the letter would move no
 * state and change no threshold. `next` is the heading of the first letter. */
static void check_corner(const struct table_layout *table, struct span next, bool turned) {
    const struct layout *layout = table->layout;
    struct span corner = heading_at(layout, layout->left);
    const char *line = turned ? "row" : "column";
    if (layout->key != layout->left || is_corner_heading(corner))
        return;
    /* Of rows such as "0: 1 2" and "1: 2 2", the first is no header. */
    bool numbered_rows = is_digit(corner.text[0]) && turned;
    bool told = stands_out(corner, next) || has_marks(layout->sheet);
    told |= are_in_order(table->states) && !numbered_rows;
    if (!told && !layout->source->literal_labels)
        source_report(layout->source, layout->sheet->rows[layout->header].line,
                      "the %s \"%.*s\" is ambiguous: it can hold the names of the states, or "
                      "the targets of a letter; head the names \"state\", adding them if they are "
                      "missing",
                      line, SPAN_QUOTE(corner));
    source_note(layout->source, "the %s \"%.*s\" was read as the names of the states", line,
                SPAN_QUOTE(corner));
}

/* The body. */

static void read_row(const struct table_layout *table, size_t row) {
    const struct layout *layout = table->layout;
    uint32_t from = cell_find_state(table->states, cell_state(cell_at(layout, row, layout->key)));
    if (from == NO_NAME)
        source_report(layout->source, layout->sheet->rows[row].line, "the row names no state");
    for (size_t column = layout->left; column < layout->right; column++) {
        if (!table->letters[column])
            continue;
        struct span input = name_of_column(layout, column);
        if (layout_check_width(layout, row, input.size ? column + 1 : 0))
            read_cell(table, from, input, cell_at(layout, row, column));
    }
}

static void read_letter_row(const struct table_layout *table, size_t row) {
    const struct layout *layout = table->layout;
    struct span input = cell_plain(cell_at(layout, row, layout->left));
    if (!layout_check_width(layout, row, layout->right))
        return;
    if (is_output_heading(input) &&
        cell_find_state(table->states, cell_at(layout, row, layout->left + 1)) == NO_NAME)
        return;
    if (heading_among(input, "output|outputs|accepting|final") && table->numbered)
        return;
    declare_letter(table, input);
    for (uint32_t state = 0; state < table->states->count; state++)
        read_cell(table, state, input, cell_at(layout, row, layout->left + 1 + state));
}

static void find_letters(const struct table_layout *table) {
    const struct layout *layout = table->layout;
    if (is_row_of_state(table, heading_at(layout, layout->left)))
        source_report(layout->source, layout->sheet->rows[layout->header].line,
                      "the first row looks like that of a state: start the table with a header "
                      "such as state,a,b");
    check_corner(table, heading_at(layout, layout->left + 1), false);
    for (size_t column = layout->left; column < layout->right; column++) {
        table->letters[column] = is_letter_column(table, column);
        if (table->letters[column])
            declare_letter(table, name_of_column(layout, column));
    }
}

void layout_read_table(const struct layout *layout, const struct names *states, bool turned) {
    struct builder *builder = layout->builder;
    struct table_layout table = {.layout = layout, .builder = builder, .states = states};
    table.numbered = names_are_numbers(states);
    table.value_heading = find_value_heading(layout);
    table.letters = calloc(layout->right, sizeof *table.letters);
    if (!table.letters) {
        source_report_memory(layout->source);
        return;
    }
    builder->states_listed = true;
    builder->letters_listed = true;
    builder->dialect.literal = true;
    for (uint32_t i = 0; i < states->count; i++)
        builder_state(builder, span_of(states->list[i]));
    for (size_t column = layout->left + 1; turned && column < layout->right; column++)
        table.letters[column] = true;
    if (turned)
        check_corner(&table, cell_plain(cell_at(layout, layout->body, layout->left)), true);
    else
        find_letters(&table);
    table.paired = has_pairs(&table);
    if (table.paired)
        source_note(layout->source, "the cells were read as a state and an output");
    for (size_t row = layout->body; row < layout->sheet->row_count; row++) {
        if (layout->source->error.code || layout_is_remark(layout, row))
            continue;
        if (turned)
            read_letter_row(&table, row);
        else
            read_row(&table, row);
    }
    free(table.letters);
}
