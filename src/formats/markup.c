#include "formats/markup.h"

#include "base/util.h"

#include <stdlib.h>

enum { LONGEST_ENTITY = 12 };

static const struct {
    const char *name;
    uint32_t character;
} entities[] = {
    {"amp", '&'},     {"lt", '<'},      {"gt", '>'},        {"quot", '"'},     {"apos", '\''},
    {"nbsp", 0xa0},   {"alpha", 0x3b1}, {"beta", 0x3b2},    {"gamma", 0x3b3},  {"delta", 0x3b4},
    {"sigma", 0x3c3}, {"tau", 0x3c4},   {"epsilon", 0x3b5}, {"lambda", 0x3bb}, {"Lambda", 0x39b},
};

/* The character between & and ;, or 0. */
static uint32_t entity_character(struct span name) {
    for (size_t i = 0; i < COUNT_OF(entities); i++)
        if (span_equal(name, span_of(entities[i].name)))
            return entities[i].character;
    if (name.size < 2 || name.text[0] != '#')
        return 0;
    bool hex = is_one_of(name.text[1], "xX");
    char *end = NULL;
    unsigned long code = strtoul(name.text + 1 + hex, &end, hex ? 16 : 10);
    bool valid = end == name.text + name.size && code <= 0x10ffff && (code >> 11) != (0xd800 >> 11);
    return valid ? (uint32_t)code : 0;
}

size_t markup_measure_entity(struct span text) {
    const char *end = memchr(text.text, ';', MIN(text.size, LONGEST_ENTITY + 1));
    if (!end || *text.text != '&' || !entity_character(span_between(text.text + 1, end)))
        return 0;
    return (size_t)(end + 1 - text.text);
}

void markup_entities(struct source *source, struct span text, struct text_buffer *plain) {
    for (const char *start; (start = memchr(text.text, '&', text.size));) {
        buffer_append(source, plain, span_take_until(&text, '&'));
        const char *end = memchr(text.text, ';', MIN(text.size, LONGEST_ENTITY));
        uint32_t character = end ? entity_character(span_between(start + 1, end)) : 0;
        buffer_append_character(source, plain, character ? character : '&');
        if (character)
            span_take_until(&text, ';');
    }
    buffer_append(source, plain, text);
}

void markup_escapes(struct source *source, struct span label, struct text_buffer *plain) {
    while (memchr(label.text, '\\', label.size)) {
        buffer_append(source, plain, span_take_until(&label, '\\'));
        bool line_break = label.size && is_one_of(label.text[0], "nlr");
        buffer_append(source, plain, span_of(line_break ? "\n" : "\\"));
        if (line_break || span_starts(label, "\\"))
            label = span_after(label, 1);
    }
    buffer_append(source, plain, label);
}

static struct span tag_name(struct span tag) {
    size_t size = span_starts(tag, "/");
    while (size < tag.size && is_alpha(tag.text[size]))
        size++;
    return (struct span){tag.text, size};
}

/* What has been written of the current line. */
struct html_line {
    bool has_text, has_slash;
    bool in_output; /* the slash came from a cell or a break, so the rest is all output */
};

static void append_html_text(struct source *source, struct span text, struct html_line *line,
                             struct text_buffer *plain) {
    if (line->in_output)
        return;
    line->has_text |= span_trim(text).size > 0;
    line->has_slash |= memchr(text.text, '/', text.size) != NULL;
    while (text.size) {
        struct span piece = span_take_until(&text, '\n');
        buffer_append(source, plain, piece);
        if (piece.text + piece.size != text.text)
            buffer_append(source, plain, span_of(" "));
    }
}

void markup_html(struct source *source, struct span label, struct text_buffer *plain) {
    struct html_line line = {0};
    unsigned cells = 0;
    while (label.size) {
        append_html_text(source, span_take_until(&label, '<'), &line, plain);
        struct span tag = tag_name(span_take_until(&label, '>'));
        bool is_break = span_among(tag, "br"), is_cell = span_among(tag, "td");
        cells += is_cell;
        /* Within a cell a break parts inputs; elsewhere, it ends a whole "input/output". */
        if (span_among(tag, "/tr") || (is_break && !line.in_output && (cells || line.has_slash))) {
            buffer_append(source, plain, span_of("\n"));
            line = (struct html_line){0};
        } else if ((is_break || is_cell) && line.has_text && !line.in_output) {
            buffer_append(source, plain, span_of(line.has_slash ? "" : "/"));
            line.in_output = true;
        }
    }
}
