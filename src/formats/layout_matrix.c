/* Sheets of numbered targets that do not list their states, as pandas saves a frame without its
 * index. The danger is to take the first letter's targets for the names of the states. */
#include "base/util.h"
#include "formats/layout.h"

#include <inttypes.h>

/* What else people call the states, and the word for one in other languages. */
#define CORNER_WORDS                                                                               \
    "q|s|#|id|name|node|vertex|index|no|no.|nr|row|key|unnamed:0|delta|\u03b4|\u0394|status|mode|" \
    "phase|stage|position|pos|location|place|room|cell|floor|screen|page|zustand|\u00e9tat|"       \
    "\u00c9tat|etat|estado|stato|stan|stav|toestand|tila|tillst\u00e5nd|durum|\u72b6\u6001|"       \
    "\u72b6\u614b|"                                                                                \
    "\u0441\u043e\u0441\u0442\u043e\u044f\u043d\u0438\u0435|"                                      \
    "\u0421\u043e\u0441\u0442\u043e\u044f\u043d\u0438\u0435"

struct matrix {
    const struct layout *layout;
    bool turned; /* a row for each letter */
    size_t states, letters;
    uint64_t least, most;  /* of the targets */
    bool ascends, repeats; /* the targets of the first letter */
};

bool is_corner_heading(struct span heading) {
    if (!heading.size || heading_among(heading, FROM_WORDS "|" STATE_HEADINGS "|" INPUT_WORDS))
        return true;
    if (memchr(heading.text, '\\', heading.size) || memchr(heading.text, '/', heading.size))
        return true;
    if (heading_among(heading, CORNER_WORDS))
        return true;
    for (size_t i = 0; i + strlen("state") <= heading.size; i++)
        if (!strncasecmp(heading.text + i, "state", strlen("state")))
            return true;
    return false;
}

static bool is_capital(struct span heading) {
    return heading.size && heading.text[0] >= 'A' && heading.text[0] <= 'Z';
}

bool stands_out(struct span corner, struct span next) {
    uint64_t number = 0;
    if (span_number(next, &number))
        return !span_number(corner, &number);
    if (is_capital(corner) && !is_capital(next))
        return true;
    bool ends_in_digit = next.size && is_digit(next.text[next.size - 1]);
    if (ends_in_digit && corner.size && !is_digit(corner.text[corner.size - 1]))
        return true;
    return corner.size > 2 && next.size == 1;
}

bool are_siblings(struct span first, struct span second) {
    if (first.size != second.size)
        return false;
    size_t steps = 0;
    for (size_t i = 0; i < first.size; i++) {
        if (first.text[i] == second.text[i])
            continue;
        if (first.text[i] + 1 != second.text[i])
            return false;
        steps++;
    }
    return steps == 1;
}

static size_t row_of(const struct matrix *matrix, size_t state, size_t letter) {
    return matrix->turned ? matrix->layout->header + letter : matrix->layout->body + state;
}

static struct span target_at(const struct matrix *matrix, size_t state, size_t letter) {
    size_t column = matrix->layout->left + (matrix->turned ? state + 1 : letter);
    return cell_at(matrix->layout, row_of(matrix, state, letter), column);
}

static struct span letter_at(const struct matrix *matrix, size_t letter) {
    const struct layout *layout = matrix->layout;
    if (!matrix->turned)
        return heading_at(layout, layout->left + letter);
    struct span name = cell_plain(cell_at(layout, layout->header + letter, layout->left));
    if (name.size > 1 && span_ends(name, ":"))
        name.size--;
    if (span_starts(name, "letter "))
        name = span_after(name, strlen("letter "));
    return span_trim(name);
}

/* Returns whether every cell is a number that can be a state, or is undefined. */
static bool measure(struct matrix *matrix) {
    struct names firsts = {0};
    matrix->least = UINT64_MAX;
    matrix->ascends = true;
    bool numeric = true;
    uint64_t previous = 0;
    for (size_t letter = 0; numeric && letter < matrix->letters; letter++) {
        for (size_t state = 0; numeric && state < matrix->states; state++) {
            struct span cell = target_at(matrix, state, letter);
            uint64_t target = 0;
            if (!span_number(cell_state(cell), &target)) {
                numeric = cell_is_nowhere(cell);
                matrix->repeats |= !letter;
                continue;
            }
            matrix->least = MIN(matrix->least, target);
            matrix->most = MAX(matrix->most, target);
            if (letter)
                continue;
            matrix->ascends &= !state || previous < target;
            matrix->repeats |= names_find(&firsts, cell_state(cell)) != NO_NAME;
            names_add(matrix->layout->source, &firsts, cell_state(cell));
            previous = target;
        }
    }
    names_free(&firsts);
    return numeric && matrix->least <= matrix->most &&
           matrix->most < matrix->states + (matrix->least > 0);
}

static void read_cells(const struct matrix *matrix, uint64_t base) {
    const struct layout *layout = matrix->layout;
    struct builder *builder = layout->builder;
    builder->states_listed = true;
    builder->letters_listed = true;
    for (size_t state = 0; state < matrix->states; state++) {
        char name[24];
        snprintf(name, sizeof name, "%" PRIu64, state + base);
        builder_state(builder, span_of(name));
    }
    for (size_t letter = 0; letter < matrix->letters; letter++) {
        struct span name = letter_at(matrix, letter);
        if (is_empty_word(name) || builder_letter(builder, name) != letter)
            source_report(layout->source, builder->line,
                          "the letter \"%.*s\" is the empty word, or is listed twice",
                          SPAN_QUOTE(name));
        for (size_t state = 0; state < matrix->states && !layout->source->error.code; state++) {
            uint64_t target = 0;
            layout_check_width(layout, row_of(matrix, state, letter), layout->right);
            if (span_number(cell_state(target_at(matrix, state, letter)), &target))
                builder_add(builder, (uint32_t)state, (uint32_t)letter, (uint32_t)(target - base));
        }
    }
}

static void read_matrix(const struct matrix *matrix) {
    const struct layout *layout = matrix->layout;
    const char *line = matrix->turned ? "column" : "row";
    if (matrix->least && matrix->most < matrix->states) {
        source_report(layout->source, layout->builder->line,
                      "the table names no states, and is ambiguous: its %ss can be numbered from 0 "
                      "or from 1; put a name before each",
                      line);
        return;
    }
    bool last_is_entered = matrix->most + 1 >= matrix->states;
    if (!matrix->turned && !last_is_entered && layout_is_dashes(layout, layout->body)) {
        source_report(layout->source, layout->sheet->rows[layout->body].line,
                      "the row of dashes is ambiguous: it can be a state without transitions, or "
                      "part of the header; delete it, or put a name before each row");
        return;
    }
    source_note(layout->source, "the table names no states, so its %ss were numbered from %d", line,
                matrix->least > 0);
    read_cells(matrix, matrix->least > 0);
}

static bool try_matrix(struct matrix *matrix) {
    const struct layout *layout = matrix->layout;
    struct span first = letter_at(matrix, 0);
    uint64_t number = 0;
    if (matrix->letters < 2 || span_number(cell_state(first), &number))
        return false;
    bool siblings = are_siblings(first, letter_at(matrix, 1));
    if (!first.size || (!siblings && is_corner_heading(first)) || !measure(matrix))
        return false;
    /* As a letter, names in order would move no state, and so change no threshold. */
    if (matrix->ascends && !matrix->repeats && (!siblings || is_corner_heading(first)))
        return false;
    /* A list of edges has more rows than states. */
    bool may_be_edges = !matrix->turned && (matrix->letters == 3 || matrix->letters == 4) &&
                        matrix->most + 1 < matrix->states;
    if (siblings || (matrix->repeats && !may_be_edges)) {
        read_matrix(matrix);
        return true;
    }
    bool before_series = matrix->letters > 2 && first.size != letter_at(matrix, 1).size &&
                         are_siblings(letter_at(matrix, 1), letter_at(matrix, 2));
    if (matrix->repeats || before_series || stands_out(first, letter_at(matrix, 1)))
        return false;
    source_report(
        layout->source, layout->builder->line,
        "\"%.*s\" is ambiguous: the numbers beside it can be the names of the states, or "
        "the targets of a letter; head the names \"state\", adding them if they are missing",
        SPAN_QUOTE(first));
    return true;
}

bool layout_read_matrix(const struct layout *layout) {
    size_t end = layout->sheet->row_count;
    while (end > layout->body && layout_is_remark(layout, end - 1))
        end--;
    if (layout->key != layout->left)
        return false;
    size_t columns = layout->right - layout->left;
    struct matrix rows = {.layout = layout, .states = end - layout->body, .letters = columns};
    if (try_matrix(&rows))
        return true;
    struct matrix turned = {
        .layout = layout, .turned = true, .states = columns - 1, .letters = end - layout->header};
    /* Names of states under a corner, and numbered letters above them, are no such matrix. */
    uint64_t number = 0;
    if (turned.letters < 2 || span_number(cell_state(letter_at(&turned, 1)), &number))
        return false;
    return try_matrix(&turned);
}
