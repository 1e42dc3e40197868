#include "formats/lines.h"

#include <inttypes.h>

struct span lines_take(struct span *rest) {
    while (rest->size) {
        struct span line = span_trim(span_take_until(rest, '\n'));
        if (line.size && line.text[0] != '#')
            return line;
    }
    return *rest;
}

/* Without its line end. */
static size_t measure_line(struct source *source) {
    size_t size = 0;
    while (source_peek(source, size) != '\n' && source_peek(source, size) != EOF)
        size++;
    return size;
}

struct span lines_peek(struct source *source) {
    while (!source->error.code && source_may_go_on(source) && source_peek(source, 0) != EOF) {
        size_t size = measure_line(source);
        struct span whole = {source_unread(source).text, size};
        struct span line = lines_take(&whole);
        if (line.size)
            return line;
        lines_skip(source);
    }
    return span_of("");
}

void lines_skip(struct source *source) {
    size_t size = measure_line(source);
    source_skip(source, size + (source_peek(source, size) == '\n'));
}

size_t lines_split(struct span line, struct span *words, size_t room) {
    line = span_take_until(&line, '#');
    for (size_t count = 0;; count++) {
        struct span word = span_take_word(&line);
        if (!word.size)
            return count;
        if (count < room)
            words[count] = word;
    }
}

uint32_t lines_state(struct builder *builder, uint64_t number) {
    char name[24];
    snprintf(name, sizeof name, "%" PRIu64, number);
    return builder_state(builder, span_of(name));
}

void reserved_label_see(struct reserved_label *reserved, struct span label, uint64_t line) {
    if (!span_equal(label, span_of(reserved->label)))
        return;
    if (!reserved->uses)
        reserved->first_line = line;
    reserved->uses++;
}

void reserved_label_judge(const struct reserved_label *reserved, struct builder *builder) {
    struct source *source = builder->source;
    if (!reserved->uses || source->literal_labels)
        return;
    if (reserved->uses >= builder->states.count)
        source_note(source,
                    "\"%s\" was read as a letter, not as the empty word, since every state "
                    "has it",
                    reserved->label);
    else
        source_report(source, reserved->first_line,
                      "in this format \"%s\" is a move on the empty word, but every transition "
                      "must read one letter; if it is a letter here, use --labels literal",
                      reserved->label);
}
