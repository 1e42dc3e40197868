#include "formats/table_probe.h"

#include "formats/lines.h"

struct probe_cursor {
    struct span rest, line; /* the lines to come, and what is left of this one */
    size_t lines;
    size_t first_width, width; /* in words: of the first line, and of this one */
    bool ragged;               /* the lines after the header differ in width */
};

struct probed_record {
    uint64_t letters, states;
    bool sound, complete;
};

static struct span take_word(struct probe_cursor *cursor, bool in_header) {
    if (!span_trim(cursor->line).size) {
        struct span line = lines_take(&cursor->rest);
        if (!line.size)
            return line;
        size_t width = lines_split(line, NULL, 0);
        bool after_header = cursor->lines > 2 || (cursor->lines == 2 && cursor->first_width > 1);
        cursor->ragged |= !in_header && after_header && width != cursor->width;
        cursor->line = span_take_until(&line, '#');
        cursor->width = width;
        if (!cursor->lines++)
            cursor->first_width = width;
    }
    struct span word = span_take_word(&cursor->line);
    return span_starts(word, "+") && word.size > 1 ? span_after(word, 1) : word;
}

static bool is_target(struct span word, uint64_t states) {
    uint64_t target = 0;
    if (span_number(word, &target))
        return target < states;
    return span_among(word, ";|-1|\u22121|\u20131");
}

static struct probed_record take_record(struct probe_cursor *cursor) {
    struct probed_record record = {.sound = true};
    uint64_t *const counts[] = {&record.letters, &record.states};
    for (size_t i = 0; i < 2; i++) {
        struct span word = take_word(cursor, true);
        if (!word.size)
            return record;
        if (!span_number(word, counts[i]) || !*counts[i] || *counts[i] > UINT32_MAX)
            return (struct probed_record){.sound = false};
    }
    for (uint64_t left = record.letters * record.states; left; left--) {
        struct span word = take_word(cursor, false);
        if (!word.size)
            return record;
        record.sound &= is_target(word, record.states);
    }
    record.complete = true;
    return record;
}

/* Whether the lines give no sign that a record ends here. */
static bool runs_on(struct probe_cursor cursor, uint64_t letters) {
    size_t next_width = lines_split(lines_take(&cursor.rest), NULL, 0);
    if (span_trim(cursor.line).size || (cursor.ragged && next_width))
        return true;
    bool like_header = cursor.width == cursor.first_width &&
                       (cursor.lines == 1 || cursor.width == letters || cursor.width == 1);
    return next_width == cursor.width && !like_header;
}

enum table_verdict table_probe(struct span text, bool is_whole) {
    bool is_cut = text.size > TABLE_BYTES_PROBED;
    if (is_cut) {
        text.size = TABLE_BYTES_PROBED;
        is_whole = false;
    }
    while (!is_whole && text.size && !is_one_of(text.text[text.size - 1], " \t\n\v\f#"))
        text.size--;

    struct probe_cursor cursor = {.rest = text, .line = span_of("")};
    struct probed_record first = take_record(&cursor);
    if (!first.complete && (!first.sound || is_whole))
        return TABLE_BROKEN;
    if (!first.complete)
        return is_cut ? TABLE_FITS : TABLE_UNFINISHED;
    if (!runs_on(cursor, first.letters))
        return first.sound ? TABLE_FITS : TABLE_BROKEN;
    struct probed_record second = take_record(&cursor);
    bool second_fits = second.sound && (second.complete || !is_whole);
    return first.sound && second_fits ? TABLE_FITS : TABLE_RUNS_ON;
}
