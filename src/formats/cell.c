#include "formats/cell.h"

#include "base/util.h"

static const char *const emphases[] = {"**", "__", "`", "$", "_"};

static const char *const leading_marks[] = {"\\rightarrow", "\\to ",  "-->",    "->",     "=>",
                                            "<->",          "<-",     "\u2192", "\u21d2", "\u27f6",
                                            "\u2190",       "\u2194", "\\*",    "*",      "\u2217"};
static const char *const trailing_marks[] = {"\\*",     "*",        "(start)",    "(initial)",
                                             "(final)", "(accept)", "(accepting)"};

struct span cell_plain(struct span cell) {
    for (size_t i = 0; i < COUNT_OF(emphases); i++) {
        size_t size = strlen(emphases[i]);
        if (cell.size > 2 * size && span_starts(cell, emphases[i]) && span_ends(cell, emphases[i]))
            cell = span_trim((struct span){cell.text + size, cell.size - 2 * size});
    }
    return cell;
}

static struct span strip_mark(struct span cell) {
    for (size_t i = 0; i < COUNT_OF(leading_marks); i++)
        if (cell.text[0] == leading_marks[i][0] && span_starts(cell, leading_marks[i]))
            return span_trim(span_after(cell, strlen(leading_marks[i])));
    if (!is_one_of(cell.text[cell.size - 1], "*)"))
        return cell;
    for (size_t i = 0; i < COUNT_OF(trailing_marks); i++)
        if (span_ends(cell, trailing_marks[i]))
            return span_trim((struct span){cell.text, cell.size - strlen(trailing_marks[i])});
    return cell;
}

static bool is_name_byte(char byte) {
    return is_alpha(byte) || is_digit(byte);
}

struct span cell_state(struct span cell) {
    while (cell.size && !(is_name_byte(cell.text[0]) && is_name_byte(cell.text[cell.size - 1]))) {
        struct span bare = strip_mark(cell_plain(cell));
        if (span_is_wrapped(bare, "''"))
            bare = span_inside(bare);
        if (!bare.size || bare.size == cell.size)
            break;
        cell = bare;
    }
    uint64_t number = 0;
    if (span_ends(cell, ".0") && span_number((struct span){cell.text, cell.size - 2}, &number))
        cell.size -= 2;
    return cell;
}

bool cell_is_marks(struct span cell) {
    if (!cell.size)
        return false;
    while (cell.size) {
        struct span rest = strip_mark(cell);
        if (is_one_of(cell.text[0], ">,"))
            rest = span_trim(span_after(cell, 1));
        if (rest.size == cell.size)
            return false;
        cell = rest;
    }
    return true;
}

bool cell_is_nowhere(struct span cell) {
    return !cell.size || span_among(cell, "-|--|-1|-1.0|\u2013|\u2014|\u2212|\u2205|\u00d8|{}|n/a|"
                                          "#n/a|na|<na>|nan|null|none|undefined");
}

char cell_split(struct span cell, struct span *first, struct span *rest) {
    if (span_is_wrapped(cell, "()[]"))
        cell = span_trim(span_inside(cell));
    const char *slash = memchr(cell.text, '/', cell.size);
    size_t at = slash ? (size_t)(slash - cell.text) : 0;
    while (at < cell.size && !is_one_of(cell.text[at], "/,;:|("))
        at++;
    const char *space = memrchr(cell.text, ' ', cell.size);
    if (at == cell.size && space)
        at = (size_t)(space - cell.text);
    *first = span_trim((struct span){cell.text, at});
    *rest = span_trim(span_after(cell, MIN(at + 1, cell.size)));
    if (at == cell.size)
        return '\0';
    if (cell.text[at] == '(' && span_ends(*rest, ")"))
        rest->size--;
    return cell.text[at];
}

uint32_t cell_find_state(const struct names *states, struct span cell) {
    uint32_t state = names_find(states, cell_state(cell));
    if (state != NO_NAME)
        return state;
    struct span first;
    struct span rest;
    cell_split(cell, &first, &rest);
    return names_find(states, cell_state(first));
}
