#include "formats/spaced.h"

#include "formats/cell.h"

bool is_rule(struct span text) {
    size_t strokes = 0;
    for (size_t i = 0; i < text.size; i++) {
        if (!is_one_of(text.text[i], "-=:+| "))
            return false;
        strokes += is_one_of(text.text[i], "-=");
    }
    return strokes && text.size > 1;
}

static struct span take_word(struct span *line) {
    struct span word = span_take_word(line);
    while (span_equal(word, span_of("|")) || span_equal(word, span_of("||")))
        word = span_take_word(line);
    return word;
}

/* A mark or an opening brace takes the next word with it, and so does "present" in a heading.
 * A comma takes an output. */
static bool goes_on(struct span cell, struct span next) {
    if (span_starts(cell, "{") || span_starts(cell, "("))
        return !is_one_of(cell.text[cell.size - 1], "})");
    if (span_among(cell, "present|current|next"))
        return span_among(next, "state");
    if (span_ends(cell, ","))
        return !span_ends(next, ",");
    return cell_is_marks(cell) || span_ends(cell, "/") || span_equal(next, span_of("/"));
}

struct span spaced_take_cell(struct span *line) {
    struct span cell = take_word(line);
    while (cell.size) {
        struct span rest = *line;
        struct span next = take_word(&rest);
        if (!next.size || !goes_on(cell, next))
            break;
        cell = span_between(cell.text, next.text + next.size);
        *line = rest;
    }
    return cell;
}

size_t spaced_count_cells(struct span line) {
    size_t count = 0;
    while (spaced_take_cell(&line).size)
        count++;
    return count;
}

/* One bar may set the states off; with more, the bars part the cells. */
static bool has_other_delimiter(struct span line, bool is_header) {
    const char *bar = memchr(line.text, '|', line.size);
    if (bar && bar != memrchr(line.text, '|', line.size) && !memmem(line.text, line.size, "||", 2))
        return true;
    for (struct span cell = spaced_take_cell(&line); cell.size; cell = spaced_take_cell(&line)) {
        if (is_one_of(cell.text[cell.size - 1], ",;") || is_one_of(cell.text[0], ",;\""))
            return true;
        for (size_t i = 0; is_header && i < cell.size; i++)
            if (is_one_of(cell.text[i], ",;|"))
                return true;
    }
    return false;
}

static struct span name_in(struct span cell) {
    struct span name;
    struct span rest;
    cell_split(cell_state(cell), &name, &rest);
    return name;
}

static bool has_name(struct span text, struct span name) {
    for (struct span word = span_take_word(&text); word.size; word = span_take_word(&text))
        if (span_equal(name_in(word), name))
            return true;
    return false;
}

/* In a table, unlike prose, at least half of the rows start with names that stand elsewhere too. */
static bool names_recur(struct span text, const struct span *rows, size_t count) {
    enum { CELLS_TRIED = 3 };
    size_t recurring = 0;
    for (size_t i = 0; i < count; i++) {
        struct span row = rows[i];
        struct span before = span_between(text.text, row.text);
        bool found = false;
        for (size_t cell = 0; cell < CELLS_TRIED && !found; cell++) {
            struct span name = name_in(spaced_take_cell(&row));
            struct span after = span_between(row.text, text.text + text.size);
            found = name.size && (has_name(before, name) || has_name(after, name));
        }
        recurring += found;
    }
    return 2 * recurring >= count;
}

/* Arrows between the words make statements of the lines. */
static bool has_arrow(struct span line) {
    spaced_take_cell(&line);
    return memmem(line.text, line.size, "->", 2) != NULL;
}

size_t spaced_width(struct span text) {
    enum { MOST_ROWS_SEEN = 64, WIDEST = 1 << 10 };
    size_t rows = 0;
    size_t header = 0;
    size_t width = 0;
    struct span lines[MOST_ROWS_SEEN];
    for (struct span rest = text; rest.size && rows < MOST_ROWS_SEEN;) {
        struct span line = span_take_until(&rest, '\n');
        if (memchr(line.text, '\t', line.size))
            return 0;
        line = span_trim(line);
        if (!line.size || line.text[0] == '#' || is_rule(line))
            continue;
        if (has_other_delimiter(line, !rows) || has_arrow(line))
            return 0;
        size_t cells = spaced_count_cells(line);
        if (rows == 1 && span_among(line, "state"))
            continue;
        if (!rows)
            header = cells;
        else if (rows == 1)
            width = cells;
        else if (cells != width && rest.size)
            return 0;
        lines[rows++] = line;
    }
    if (width < 2 || width > WIDEST || (header != width && header + 1 != width))
        return 0;
    if (rows == MOST_ROWS_SEEN)
        return width;
    return names_recur(text, lines + 1, rows - 1) ? width : 0;
}
