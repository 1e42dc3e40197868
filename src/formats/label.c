#include "formats/label.h"

#include "formats/markup.h"

#include <stdlib.h>

enum { WIDEST_RANGE = 1 << 12 };

#define NOT_OPEN SIZE_MAX

/* While a bracket is open, its skip links to the bracket around it. A bracket that is never closed,
 * or that stands alone between separators, is an ordinary character. */
static bool match_brackets(struct label_reader *reader) {
    struct span label = reader->label;
    size_t *skips = reserve(reader->builder->source, reader->skips, &reader->skip_capacity,
                            label.size, sizeof *skips);
    if (!skips)
        return false;
    reader->skips = skips;
    size_t open = NOT_OPEN;
    for (size_t i = 0; i < label.size; i++) {
        skips[i] = 1;
        bool alone = (!i || is_one_of(label.text[i - 1], " ,|\n")) && i + 1 < label.size &&
                     is_one_of(label.text[i + 1], ",/");
        if (is_one_of(label.text[i], reader->characters ? "[<" : "([{") && !alone) {
            skips[i] = open;
            open = i;
        } else if (open != NOT_OPEN &&
                   is_one_of(label.text[i], reader->characters ? "]>" : ")]}")) {
            size_t outer = skips[open];
            skips[open] = i + 1 - open;
            open = outer;
        }
    }
    while (open != NOT_OPEN) {
        size_t outer = skips[open];
        skips[open] = 1;
        open = outer;
    }
    return true;
}

/* Where the first of the separators stands outside brackets in a part of the label, or its size. */
static size_t find(const struct label_reader *reader, struct span part, const char *separators) {
    const size_t *skips = reader->skips + (part.text - reader->label.text);
    for (size_t i = 0; i < part.size; i += skips[i])
        if (is_one_of(part.text[i], separators))
            return i;
    return part.size;
}

static struct span take(const struct label_reader *reader, struct span *rest,
                        const char *separators) {
    struct span taken = {rest->text, find(reader, *rest, separators)};
    *rest = span_after(*rest, taken.size + (taken.size < rest->size));
    return span_trim(taken);
}

static bool has_slash(const struct label_reader *reader, struct span part) {
    return find(reader, part, "/") < part.size;
}

static uint32_t take_character(struct span *members) {
    if (members->size > 1 && members->text[0] == '\\')
        *members = span_after(*members, 1);
    uint32_t character = 0;
    size_t size = utf8_decode(members->text, members->size, &character);
    *members = span_after(*members, size ? size : 1);
    return character;
}

struct range {
    uint32_t first, last;
};

static struct range take_range(struct span *members) {
    struct range range;
    range.first = range.last = take_character(members);
    if (members->size > 1 && members->text[0] == '-') {
        *members = span_after(*members, 1);
        range.last = take_character(members);
    }
    return range;
}

static bool is_bracketed(struct span input) {
    return input.size > 2 && input.text[0] == '[' && input.text[input.size - 1] == ']';
}

static struct span unbracket(struct span input) {
    return (struct span){input.text + 1, input.size - 2};
}

static int kind_of(uint32_t character) {
    if (character >= 0x80 || !(is_digit((int)character) || is_alpha((int)character)))
        return 0;
    return 1 + (character >= 'A') + (character >= 'a');
}

bool is_letter_class(struct span input) {
    if (!is_bracketed(input))
        return false;
    uint32_t last[4] = {0};
    for (struct span members = unbracket(input); members.size;) {
        struct range range = take_range(&members);
        int kind = kind_of(range.first);
        if (!kind || kind != kind_of(range.last) || range.first > range.last ||
            range.first <= last[kind])
            return false;
        last[kind] = range.last;
    }
    return true;
}

/* Adds the members of a class to `letters`. */
static void expand_class(struct builder *builder, struct span members, struct names *letters) {
    for (struct span rest = members; rest.size && !builder->source->error.code;) {
        struct range range = take_range(&rest);
        if (range.last - range.first >= WIDEST_RANGE ||
            (range.first < 0xd800) != (range.last < 0xd800)) {
            source_report(builder->source, builder->line,
                          "a range in [%.*s] runs backwards, or has more than %d letters",
                          SPAN_QUOTE(members), WIDEST_RANGE);
            return;
        }
        for (uint32_t character = range.first; character <= range.last; character++) {
            char text[4];
            names_add(builder->source, letters, (struct span){text, utf8_encode(character, text)});
        }
    }
}

void label_declare_class(struct label_reader *reader, struct span members) {
    expand_class(reader->builder, members, &reader->builder->letters);
    reader->alphabet = reader->builder->letters.count;
}

static void read_class(struct label_reader *reader, struct span input) {
    struct builder *builder = reader->builder;
    bool negated = span_starts(input, "[^");
    struct names members = {0};
    expand_class(builder, span_after(unbracket(input), negated), &members);
    if (negated && !reader->alphabet)
        source_report(builder->source, builder->line,
                      "%.*s needs an alphabet, but the graph has no vcsn_context to give one",
                      SPAN_QUOTE(input));
    for (uint32_t i = 0; negated && i < reader->alphabet; i++)
        if (names_find(&members, span_of(builder->letters.list[i])) == NO_NAME)
            builder_add(builder, reader->from, i, reader->to);
    for (uint32_t i = 0; !negated && i < members.count; i++)
        builder_add(builder, reader->from, builder_letter(builder, span_of(members.list[i])),
                    reader->to);
    names_free(&members);
}

/* Vcsn writes "<weight>input|output", and a backslash before a character with another meaning. */
static struct span strip_vcsn(const struct label_reader *reader, struct span input) {
    size_t weight = span_starts(input, "<") ? reader->skips[input.text - reader->label.text] : 0;
    if (weight > 1 && weight <= input.size)
        input = span_trim(span_after(input, weight));
    if (reader->transducer)
        input = take(reader, &input, "|");
    if (input.size == 2 && input.text[0] == '\\' && !is_alpha(input.text[1]))
        input = span_after(input, 1);
    return input;
}

static void read_input(struct label_reader *reader, struct span input) {
    struct builder *builder = reader->builder;
    if (reader->characters)
        input = strip_vcsn(reader, input);
    if (is_letter_class(input) ||
        (is_bracketed(input) && (reader->characters || input.text[1] == '^'))) {
        read_class(reader, input);
        return;
    }
    reader->name.size = 0;
    markup_entities(builder->source, input, &reader->name);
    struct span name = span_trim(buffer_span(&reader->name));
    uint32_t character = 0;
    if (reader->characters && !is_empty_word(name) && name.text[0] != '\\' &&
        utf8_decode(name.text, name.size, &character) != name.size)
        source_report(builder->source, builder->line,
                      "state \"%.120s\" reads the word \"%.*s\", but every transition must read "
                      "one letter",
                      builder->states.list[reader->from], SPAN_QUOTE(name));
    builder_add_input(builder, reader->from, name, reader->to);
}

/* A list of inputs. A separator with nothing around it is a letter itself. */
static void read_inputs(struct label_reader *reader, struct span inputs) {
    bool any = false;
    for (struct span rest = inputs; rest.size;) {
        struct span input = take(reader, &rest, reader->transducer ? "," : ",|");
        if (input.size)
            read_input(reader, input);
        any |= input.size > 0;
    }
    if (!any)
        read_input(reader, inputs);
}

/* Takes one "input/output" off a list of them. A bar parts them only after a space, because
 * outputs such as ACK|DATA are common. */
static struct span take_pair(const struct label_reader *reader, struct span *rest) {
    const char *begin = rest->text;
    for (;;) {
        size_t at = find(reader, *rest, ",|");
        bool ends = at == rest->size || rest->text[at] == ',' || (at && rest->text[at - 1] == ' ');
        struct span pair = span_between(begin, rest->text + at);
        *rest = span_after(*rest, at + (at < rest->size));
        if (ends)
            return pair;
    }
}

static bool is_list_of_pairs(const struct label_reader *reader, struct span line) {
    size_t pairs = 0;
    bool paired = false;
    while (line.size) {
        struct span pair = take_pair(reader, &line);
        paired = has_slash(reader, pair);
        pairs += paired;
        if (!take(reader, &pair, "/").size || has_slash(reader, pair))
            return false;
    }
    return paired && pairs > 1;
}

static void read_line(struct label_reader *reader, struct span line) {
    if (reader->characters || line.size == 1) {
        read_inputs(reader, line);
    } else if (reader->pairs && is_list_of_pairs(reader, line)) {
        reader->saw_pairs = true;
        while (line.size) {
            struct span pair = take_pair(reader, &line);
            read_inputs(reader, take(reader, &pair, "/"));
        }
    } else {
        read_inputs(reader, take(reader, &line, "/"));
    }
}

void label_read(struct label_reader *reader, uint32_t from, struct span label, uint32_t to) {
    reader->from = from;
    reader->to = to;
    reader->label = label = span_trim(label);
    if (reader->builder->source->error.code || !match_brackets(reader))
        return;
    struct span first = take(reader, &label, "\n");
    read_line(reader, first);
    bool in_output = has_slash(reader, first);
    while (label.size) {
        struct span line = take(reader, &label, "\n");
        bool slash = has_slash(reader, line);
        /* After a slash, a line without its own input continues the output. */
        if (line.size && !span_starts(line, "/") && (slash || !in_output))
            read_line(reader, line);
        in_output |= slash;
    }
}

void label_reader_free(struct label_reader *reader) {
    free(reader->skips);
    free(reader->name.text);
}

void builder_add_label(struct builder *builder, uint32_t from, struct span label, uint32_t to) {
    struct label_reader reader = {.builder = builder,
                                  .pairs = true,
                                  .characters = builder->dialect.characters,
                                  .transducer = builder->dialect.transducer,
                                  .alphabet = builder->alphabet};
    label_read(&reader, from, label, to);
    label_reader_free(&reader);
}

void builder_declare_class(struct builder *builder, struct span members) {
    expand_class(builder, members, &builder->letters);
    builder->alphabet = builder->letters.count;
}
