/* A label is taken apart from the outside in: lines, outputs after a slash, lists, other outputs,
 * suffixes, and last the single input. Brackets and quotes hold their contents together. */
#include "formats/inputs.h"

#include "base/util.h"
#include "formats/guard.h"
#include "formats/markup.h"
#include "formats/range.h"

#include <stdarg.h>
#include <stdlib.h>

#define NOT_OPEN SIZE_MAX
#define ELSE_WORDS "else|other|others|otherwise|default|def|[else]|(else)"
#define ANY_WORDS "*|any|\u03a3|?|@|true"
/* Beside one of these, "*" or "true" is a letter of the same kind. */
#define PEER_WORDS "+|-|/|#|false"
#define OPERATORS "<=>+-*/%&|^:;"

/* "A-C" may name a move from A to C, but hardly "A-Z". */
enum { PLAIN_RANGE = 6, DEEPEST_LIST = 4 };

struct label_reader {
    const struct builder *builder;
    struct source *source;
    notations reading;
    struct input_alphabet *inputs;
    struct evidence *evidence;
    struct guards guards;
    bool surveying;     /* the pass that only collects the variables of formulas */
    bool has_character; /* some label is a single character */
    bool has_peer;      /* some label is among PEER_WORDS */

    struct names outputs; /* those after a bar */

    struct span label;
    notations applied; /* to this label */
    unsigned depth;
    size_t *skips, skip_capacity; /* from each byte to the next one outside its brackets */
    struct text_buffer name, formula;
};

void inputs_complain(struct input_alphabet *inputs, const char *format, ...) {
    if (*inputs->complaint)
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(inputs->complaint, sizeof inputs->complaint, format, arguments);
    va_end(arguments);
}

void inputs_add_number(struct input_alphabet *inputs, uint32_t letter) {
    if (inputs->count == MOST_EXPANDED) {
        inputs_complain(inputs, "the labels stand for more inputs than the limit of %d",
                        MOST_EXPANDED);
        return;
    }
    uint32_t *list =
        reserve(inputs->source, inputs->list, &inputs->capacity, inputs->count + 1, sizeof *list);
    if (!list)
        return;
    inputs->list = list;
    list[inputs->count++] = letter;
}

void inputs_add(struct input_alphabet *inputs, struct span name) {
    inputs_add_number(inputs, names_add(inputs->source, &inputs->letters, name));
}

static bool reads(const struct label_reader *reader, notations notation) {
    return (reader->reading & notation) != 0;
}

static void apply(struct label_reader *reader, notations notation, bool plain) {
    reader->applied |= notation;
    if (!plain)
        reader->evidence->doubted |= notation;
}

/* Finding separators. */

/* The bytes of the quoted text that starts at `at`, or 0. */
static size_t measure_quote(struct span label, size_t at) {
    if (!is_one_of(label.text[at], "'\""))
        return 0;
    if (at && (is_alpha(label.text[at - 1]) || is_digit(label.text[at - 1])))
        return 0;
    for (size_t end = at + 1; end < label.size; end++) {
        if (label.text[end] == label.text[at] && end > at + 1)
            return end + 1 - at;
        end += label.text[end] == '\\';
    }
    return 0;
}

/* The bytes from `at` that a backslash, an entity or quotes keep together, or 0. */
static size_t measure_escape(const struct label_reader *reader, size_t at) {
    const struct dialect *dialect = &reader->builder->dialect;
    struct span rest = span_after(reader->label, at);
    if (dialect->characters && rest.size > 1 && rest.text[0] == '\\')
        return 2;
    if (dialect->entities && rest.text[0] == '&')
        return markup_measure_entity(rest);
    return reads(reader, QUOTES) ? measure_quote(reader->label, at) : 0;
}

/* While a bracket is open, its skip links to the bracket around it. A bracket that is never closed,
 * or that stands alone between separators, is an ordinary character. */
static bool match_brackets(struct label_reader *reader) {
    struct span label = reader->label;
    size_t *skips =
        reserve(reader->source, reader->skips, &reader->skip_capacity, label.size, sizeof *skips);
    if (!skips)
        return false;
    reader->skips = skips;
    for (size_t i = 0; i < label.size; i++)
        skips[i] = 1;
    bool weights = reader->builder->dialect.characters;
    size_t open = NOT_OPEN;
    for (size_t i = 0; i < label.size; i++) {
        size_t escape = measure_escape(reader, i);
        bool alone = (!i || is_one_of(label.text[i - 1], " ,|\n")) && i + 1 < label.size &&
                     is_one_of(label.text[i + 1], ",/");
        if (escape) {
            skips[i] = escape;
            i += escape - 1;
        } else if (is_one_of(label.text[i], weights ? "[<" : "([{") && !alone) {
            skips[i] = open;
            open = i;
        } else if (open != NOT_OPEN && is_one_of(label.text[i], weights ? "]>" : ")]}")) {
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

static size_t skip_at(const struct label_reader *reader, const char *place) {
    return reader->skips[place - reader->label.text];
}

/* Where the separator first stands outside brackets in a part of the label, or the part's size. */
static size_t find(const struct label_reader *reader, struct span part, const char *separator) {
    for (size_t i = 0; i < part.size; i += skip_at(reader, part.text + i))
        if (part.text[i] == *separator && span_starts(span_after(part, i), separator))
            return i;
    return part.size;
}

static bool has(const struct label_reader *reader, struct span part, const char *separator) {
    return find(reader, part, separator) < part.size;
}

static struct span take(const struct label_reader *reader, struct span *rest,
                        const char *separator) {
    struct span taken = {rest->text, find(reader, *rest, separator)};
    *rest = span_after(*rest, MIN(taken.size + strlen(separator), rest->size));
    return span_trim(taken);
}

/* Single inputs. */

static struct span resolve(struct label_reader *reader, struct span text,
                           struct text_buffer *buffer) {
    if (!reader->builder->dialect.entities)
        return text;
    buffer->size = 0;
    markup_entities(reader->source, text, buffer);
    return span_trim(buffer_span(buffer));
}

static void add_all(struct label_reader *reader, struct names *members) {
    for (uint32_t i = 0; i < members->count; i++)
        inputs_add(reader->inputs, span_of(members->list[i]));
}

static void complain_of_range(struct label_reader *reader, struct span input) {
    inputs_complain(reader->inputs, "a range in %.*s runs backwards, or has more than %d letters",
                    SPAN_QUOTE(input), WIDEST_RANGE);
}

static bool read_class(struct label_reader *reader, struct span input) {
    const struct builder *builder = reader->builder;
    if (!span_is_wrapped(input, "[]"))
        return false;
    bool negated = span_starts(input, "[^");
    if (!negated && !builder->dialect.characters && !is_letter_class(input))
        return false;
    apply(reader, RANGE_CLASS, negated || memchr(input.text, '-', input.size));
    struct names members = {0};
    if (!class_expand(reader->source, span_after(span_inside(input), negated), &members))
        complain_of_range(reader, input);
    if (negated && !builder->alphabet)
        inputs_complain(reader->inputs, "%.*s needs an alphabet, but the file declares none",
                        SPAN_QUOTE(input));
    for (uint32_t i = 0; negated && i < builder->alphabet; i++)
        if (names_find(&members, span_of(builder->letters.list[i])) == NO_NAME)
            inputs_add_number(reader->inputs, i);
    if (!negated)
        add_all(reader, &members);
    names_free(&members);
    return true;
}

static bool read_range(struct label_reader *reader, struct span input) {
    struct range range;
    if (!range_parse(input, &range))
        return false;
    bool wide = !range.numbers && range.last - range.first >= PLAIN_RANGE;
    apply(reader, RANGE_BARE, range.dotted || wide || reader->has_character);
    struct names members = {0};
    if (!range_expand(reader->source, range, &members))
        complain_of_range(reader, input);
    add_all(reader, &members);
    names_free(&members);
    return true;
}

static bool read_default(struct label_reader *reader, struct span input) {
    bool any = !reader->has_peer && span_among(input, ANY_WORDS);
    if (!any && !span_among(input, ELSE_WORDS))
        return false;
    apply(reader, GUARD_ELSE,
          span_among(input, "else|otherwise|[else]") || span_equal(input, span_of("DEF")));
    inputs_add_number(reader->inputs, OTHER_LETTERS);
    return true;
}

/* Vcsn writes "<weight>input", and a backslash before a character with another meaning. */
static void read_vcsn_input(struct label_reader *reader, struct span input) {
    size_t weight = span_starts(input, "<") ? skip_at(reader, input.text) : 0;
    if (weight > 1 && weight <= input.size)
        input = span_trim(span_after(input, weight));
    if (input.size == 2 && input.text[0] == '\\' && !is_alpha(input.text[1]))
        input = span_after(input, 1);
    if (read_class(reader, input))
        return;
    struct span name = resolve(reader, input, &reader->name);
    if (!is_empty_word(name) && name.text[0] != '\\' && !span_is_character(name))
        inputs_complain(
            reader->inputs,
            "an edge reads the word \"%.*s\", but every transition must read one letter",
            SPAN_QUOTE(name));
    inputs_add(reader->inputs, name);
}

static void read_input(struct label_reader *reader, struct span input) {
    if (reader->builder->dialect.characters) {
        read_vcsn_input(reader, input);
        return;
    }
    if (reads(reader, GUARD_CUBE)) {
        guards_read_cube(&reader->guards, input);
        return;
    }
    if (reads(reader, RANGE_CLASS) && read_class(reader, input))
        return;
    if (reads(reader, RANGE_BARE) && read_range(reader, input))
        return;
    if (reads(reader, GUARD_ELSE) && read_default(reader, input))
        return;
    bool may_quote = reads(reader, QUOTES) || reader->depth;
    if (may_quote && input.size && measure_quote(input, 0) == input.size) {
        input = span_inside(input);
        if (input.size == 2 && input.text[0] == '\\' && !is_alpha(input.text[1]))
            input = span_after(input, 1);
        apply(reader, QUOTES, true);
        /* No list parts a pair of quotes, unless they are an input and an output: '/x, y/'. */
        if (memchr(input.text, ',', input.size) && !memchr(input.text, '/', input.size))
            reader->evidence->proved |= QUOTES;
    }
    inputs_add(reader->inputs, resolve(reader, input, &reader->name));
}

/* Suffixes and outputs. */

/* "go [ready]", but neither "key[0]" nor "send(1)", whose brackets tell inputs apart. */
static struct span strip_suffix(struct label_reader *reader, struct span item) {
    if (!reads(reader, SUFFIX))
        return item;
    for (size_t i = 0; i < item.size; i += skip_at(reader, item.text + i)) {
        struct span suffix = {item.text + i, skip_at(reader, item.text + i)};
        if (!i || i + suffix.size > item.size || !span_is_wrapped(suffix, "[](){}"))
            continue;
        struct span after = span_trim(span_after(item, i + suffix.size));
        if (after.size && !is_one_of(after.text[0], "[({"))
            continue;
        struct span stem = span_trim((struct span){item.text, i});
        if (!stem.size || is_one_of(stem.text[stem.size - 1], "&|!"))
            continue;
        uint64_t index = 0;
        bool square = suffix.text[0] == '[';
        bool spaced = stem.size < i;
        if (!spaced && (!square || span_number(span_inside(suffix), &index)))
            continue;
        apply(reader, SUFFIX, spaced && square);
        return stem;
    }
    return item;
}

/* No list names a letter twice. */
static void note_bar(struct label_reader *reader, struct span input, struct span output) {
    if (span_equal(input, output))
        reader->evidence->proved |= OUTPUT_BAR;
    if (has(reader, output, "|"))
        reader->evidence->doubted |= OUTPUT_BAR;
    names_add(reader->source, &reader->outputs,
              span_is_wrapped(output, "''") ? span_inside(output) : output);
}

/* Bars are plainly outputs, not lists, if no name stands on both sides and the sides vary apart. */
static void weigh_bars(struct label_reader *reader) {
    const struct names *letters = &reader->inputs->letters;
    const struct names *outputs = &reader->outputs;
    bool plain = reader->builder->labels.count > MIN(letters->count, outputs->count);
    for (uint32_t i = 0; i < outputs->count; i++)
        plain &= names_find(letters, span_of(outputs->list[i])) == NO_NAME;
    if (!plain)
        reader->evidence->doubted |= OUTPUT_BAR;
}

static struct span strip_output(struct label_reader *reader, struct span item, notations notation,
                                const char *separator) {
    if (!reads(reader, notation) || item.size == 1 || !has(reader, item, separator))
        return item;
    struct span output = item;
    struct span input = take(reader, &output, separator);
    output = span_trim(output);
    /* foma writes "<a:x>". */
    bool angled = span_is_wrapped(item, "<>") && !memchr(input.text, '>', input.size);
    if (angled && input.size > 1)
        input = span_after(input, 1);
    if (notation == OUTPUT_BAR) {
        apply(reader, notation, true); /* until weigh_bars has seen them all */
        note_bar(reader, input, output);
        return input;
    }
    apply(reader, notation, span_is_character(input) || has(reader, item, " : "));
    bool empty = (input.size && is_empty_word(input)) || (output.size && is_empty_word(output));
    if (empty)
        reader->evidence->proved |= notation;
    return input;
}

static struct span strip_probability(struct label_reader *reader, struct span label) {
    if (!reads(reader, PROBABILITY))
        return label;
    const char *colon = memrchr(label.text, ':', label.size);
    struct span fraction = span_of("");
    if (colon)
        fraction = span_trim(span_between(colon + 1, label.text + label.size));
    struct span whole = span_take_until(&fraction, '.');
    uint64_t digits = 0;
    if (!colon || !span_among(whole, "0|1") || (fraction.size && !span_number(fraction, &digits))) {
        reader->evidence->unfit |= PROBABILITY;
        return label;
    }
    apply(reader, PROBABILITY, false);
    if (fraction.size)
        reader->evidence->proved |= PROBABILITY;
    return span_trim(span_between(label.text, colon));
}

/* Lists. */

/* From the loosest to the tightest. */
static const struct {
    notations notation;
    const char *separator;
} lists[] = {{LIST_SEMICOLON, ";"}, {LIST_COMMA, ","}, {LIST_BAR, "|"},
             {LIST_OR, " or "},     {LIST_PLUS, "+"},  {LIST_SPACE, " "}};

static void read_list(struct label_reader *reader, struct span list, size_t level);

static void read_item(struct label_reader *reader, struct span item) {
    bool nested = reads(reader, LIST_BRACKETS) && reader->depth < DEEPEST_LIST;
    if (nested && span_is_wrapped(item, "{}[]") && !is_letter_class(item)) {
        apply(reader, LIST_BRACKETS, false);
        reader->depth++;
        read_list(reader, span_trim(span_inside(item)), 0);
        reader->depth--;
        return;
    }
    read_input(reader, strip_output(reader, item, OUTPUT_COLON, ":"));
}

/* Distinct characters are plainly a list; "1,1" is rather a vector, "turn left" a name, and
 * "x > 0" a condition. */
static bool is_plain_list(const struct label_reader *reader, struct span list,
                          const char *separator) {
    struct span previous = span_of("");
    while (list.size) {
        struct span item = take(reader, &list, separator);
        if (item.size && (!span_is_character(item) || span_equal(item, previous)))
            return false;
        if (*separator == ' ' && item.size && list.size && previous.size &&
            is_one_of(item.text[0], OPERATORS))
            return false;
        previous = item;
    }
    return true;
}

/* Outputs and suffixes may hold the separators of the tighter lists, so they go first. */
static struct span strip_item(struct label_reader *reader, struct span item) {
    item = strip_output(reader, item, OUTPUT_BAR, "|");
    item = strip_output(reader, item, OUTPUT_ARROW, "->");
    item = strip_output(reader, item, OUTPUT_ARROW, "\u2192");
    return item;
}

/* "a:x, b:y" is a list wherever the colon marks an output, or else b would be lost in a's. */
static bool lists_outputs(const struct label_reader *reader, struct span list) {
    struct span first = take(reader, &list, ",");
    if (reads(reader, OUTPUT_COLON) && has(reader, first, ":"))
        return has(reader, list, ":");
    if (reads(reader, OUTPUT_ARROW) && has(reader, first, "->"))
        return has(reader, list, "->");
    return reads(reader, OUTPUT_BAR) && has(reader, first, "|") && has(reader, list, "|");
}

static bool is_list(const struct label_reader *reader, struct span list, size_t level) {
    notations notation = lists[level].notation;
    if (notation == LIST_COMMA && lists_outputs(reader, list))
        return true;
    if (!reads(reader, notation) || !has(reader, list, lists[level].separator))
        return false;
    /* These spaces only set off an output or a suffix. */
    return notation != LIST_SPACE || !(has(reader, list, " : ") || has(reader, list, " ("));
}

/* A separator with nothing around it is a letter itself. */
static void read_list(struct label_reader *reader, struct span list, size_t level) {
    if (level == COUNT_OF(lists)) {
        read_item(reader, list);
        return;
    }
    notations notation = lists[level].notation;
    const char *separator = lists[level].separator;
    if (notation == LIST_BAR)
        list = strip_item(reader, list);
    if (notation == LIST_OR)
        list = strip_suffix(reader, list);
    bool any = false;
    if (is_list(reader, list, level)) {
        bool in_output = false; /* as is the last 0 of Sage's "0|1,0" */
        for (struct span rest = list; rest.size;) {
            struct span item = take(reader, &rest, separator);
            bool paired = reads(reader, OUTPUT_BAR) && has(reader, item, "|");
            if (item.size && (paired || !in_output))
                read_list(reader, item, level + 1);
            in_output |= paired;
            any |= item.size > 0;
        }
    }
    if (any)
        apply(reader, notation, notation != LIST_PLUS && is_plain_list(reader, list, separator));
    else
        read_list(reader, list, level + 1);
}

/* "a,x" or "(a, x)", which every label must then be. */
static struct span take_first_of_two(struct label_reader *reader, struct span pair) {
    if (span_is_wrapped(pair, "()") && skip_at(reader, pair.text) == pair.size)
        pair = span_inside(pair);
    const char *separator = has(reader, pair, ";") ? ";" : ",";
    struct span input = take(reader, &pair, separator);
    if (!pair.size || has(reader, pair, separator))
        reader->evidence->unfit |= OUTPUT_COMMA;
    apply(reader, OUTPUT_COMMA, false);
    return input;
}

static void read_inputs(struct label_reader *reader, struct span inputs) {
    if (reads(reader, OUTPUT_COMMA))
        inputs = take_first_of_two(reader, inputs);
    if (!reads(reader, GUARD_BOOLEAN)) {
        read_list(reader, inputs, 0);
        return;
    }
    struct span formula = resolve(reader, strip_suffix(reader, inputs), &reader->formula);
    if (reader->surveying)
        guards_survey_formula(&reader->guards, formula);
    else
        guards_read_formula(&reader->guards, formula);
}

/* Slashes and lines. */

static bool has_slash(const struct label_reader *reader, struct span part) {
    return reads(reader, OUTPUT_SLASH | OUTPUT_SPACED_SLASH) && has(reader, part, "/");
}

/* Takes one "input/output" off a list of them. A bar parts them only after a space, because
 * outputs such as ACK|DATA are common. */
static struct span take_pair(const struct label_reader *reader, struct span *rest) {
    size_t end = 0;
    while (end < rest->size && !is_one_of(rest->text[end], ",;")) {
        if (end && rest->text[end] == '|' && rest->text[end - 1] == ' ')
            break;
        end += skip_at(reader, rest->text + end);
    }
    struct span pair = {rest->text, MIN(end, rest->size)};
    *rest = span_after(*rest, MIN(end + 1, rest->size));
    return pair;
}

static bool is_list_of_pairs(const struct label_reader *reader, struct span line) {
    size_t pairs = 0;
    bool paired = false;
    while (line.size) {
        struct span pair = take_pair(reader, &line);
        paired = has_slash(reader, pair);
        pairs += paired;
        struct span input = take(reader, &pair, "/");
        if (!input.size || has_slash(reader, pair))
            return false;
    }
    return paired && pairs > 1;
}

/* In "GET /home / 200" the first slash belongs to the input. */
static struct span take_spaced_input(struct label_reader *reader, struct span line) {
    size_t first = find(reader, line, "/");
    size_t spaced = find(reader, line, " / ");
    if (spaced == line.size)
        reader->evidence->unfit |= OUTPUT_SPACED_SLASH;
    apply(reader, first < spaced ? OUTPUT_SPACED_SLASH : OUTPUT_SLASH, true);
    if (first < spaced && (!first || line.text[first - 1] == ' '))
        reader->evidence->proved |= OUTPUT_SPACED_SLASH;
    return take(reader, &line, " / ");
}

static void read_line(struct label_reader *reader, struct span line) {
    if (line.size == 1 || !has_slash(reader, line)) {
        read_inputs(reader, line);
    } else if (reads(reader, OUTPUT_PAIRS) && is_list_of_pairs(reader, line)) {
        apply(reader, OUTPUT_PAIRS, false);
        apply(reader, OUTPUT_SLASH, true);
        while (line.size) {
            struct span pair = take_pair(reader, &line);
            read_inputs(reader, take(reader, &pair, "/"));
        }
    } else if (reads(reader, OUTPUT_SPACED_SLASH)) {
        read_inputs(reader, take_spaced_input(reader, line));
    } else {
        struct span input = take(reader, &line, "/");
        bool path = input.text + input.size + 1 < line.text || !input.size;
        bool plain =
            span_starts(line, " ") || (!path && (line.size <= 1 || span_is_character(input)));
        apply(reader, OUTPUT_SLASH, plain);
        read_inputs(reader, input);
    }
}

/* A line such as "[ready]" or "{0}" below an input. */
static bool is_suffix_line(struct label_reader *reader, struct span line) {
    struct span suffix = take(reader, &line, "/");
    if (!reads(reader, SUFFIX) || !span_is_wrapped(suffix, "[]{}"))
        return false;
    bool class = is_letter_class(suffix);
    if (class && memchr(suffix.text, '-', suffix.size))
        return false;
    apply(reader, SUFFIX, !class);
    if (!class)
        reader->evidence->proved |= SUFFIX;
    return true;
}

static void read_lines(struct label_reader *reader, struct span label) {
    if (!reads(reader, LIST_LINES)) {
        read_line(reader, label);
        return;
    }
    struct span first = take(reader, &label, "\n");
    read_line(reader, first);
    bool in_output = has_slash(reader, first);
    while (label.size) {
        struct span line = take(reader, &label, "\n");
        bool slash = has_slash(reader, line);
        /* After a slash, a line without its own input continues the output. */
        bool output = in_output && !slash;
        output |= slash && span_starts(line, "/");
        in_output |= slash;
        if (output) {
            apply(reader, OUTPUT_SLASH, true);
        } else if (line.size && !is_suffix_line(reader, line)) {
            apply(reader, LIST_LINES, false);
            read_line(reader, line);
        }
    }
}

/* A notation for outputs is plain only if every label has one. */
static void weigh_label(struct label_reader *reader) {
    notations missing = reader->reading & ~reader->applied;
    reader->evidence->used |= reader->applied;
    reader->evidence->doubted |= missing & (OUTPUT_SLASH | OUTPUT_COLON | OUTPUT_ARROW);
    if (!reader->builder->dialect.transducer)
        reader->evidence->unfit |= missing & OUTPUT_BAR;
}

static void read_label(struct label_reader *reader, struct span label) {
    const struct builder *builder = reader->builder;
    reader->applied = 0;
    struct span whole = resolve(reader, label, &reader->name);
    bool declared = !builder->dialect.characters && names_find(&builder->letters, whole) != NO_NAME;
    if (!reader->reading || declared) {
        inputs_add(reader->inputs, whole);
        return;
    }
    if (span_trim(label).size || builder->dialect.entities)
        label = span_trim(label);
    else if (label.size) {
        inputs_add(reader->inputs, label);
        return;
    }
    reader->label = label;
    if (!match_brackets(reader))
        return;
    if (reads(reader, GUARD_CUBE) && guards_read_columns(&reader->guards, label))
        return;
    read_lines(reader, strip_probability(reader, label));
    weigh_label(reader);
}

static bool is_taken_whole(struct label_reader *reader, uint32_t label) {
    const struct input_alphabet *inputs = reader->inputs;
    size_t start = inputs->starts[label];
    if (inputs->count != start + 1 || inputs->list[start] >= inputs->letters.count)
        return false;
    struct span text = span_of(reader->builder->labels.list[label]);
    struct span letter = span_of(inputs->letters.list[inputs->list[start]]);
    return span_equal(span_trim(resolve(reader, text, &reader->name)), span_trim(letter));
}

static void read_labels(struct label_reader *reader) {
    const struct names *labels = &reader->builder->labels;
    struct input_alphabet *inputs = reader->inputs;
    inputs->count = 0;
    inputs->example = NO_NAME;
    for (uint32_t i = 0; i < labels->count && !inputs->evidence.unfit; i++) {
        read_label(reader, span_of(labels->list[i]));
        inputs->starts[i + 1] = inputs->count;
        if (reader->source->error.code || !source_may_go_on(reader->source))
            return;
        if (*inputs->complaint) {
            inputs->bad_label = i;
            return;
        }
        if (inputs->example == NO_NAME && !is_taken_whole(reader, i))
            inputs->example = i;
    }
}

void inputs_read(const struct builder *builder, notations reading, struct input_alphabet *inputs) {
    struct source *source = builder->source;
    size_t charged = source->charged;
    *inputs = (struct input_alphabet){.source = source, .example = NO_NAME, .bad_label = NO_NAME};
    inputs->starts = calloc((size_t)builder->labels.count + 1, sizeof *inputs->starts);
    if (!inputs->starts) {
        source_report_memory(source);
        return;
    }
    for (uint32_t i = 0; i < builder->letters.count; i++)
        names_add(source, &inputs->letters, span_of(builder->letters.list[i]));
    struct label_reader reader = {.builder = builder,
                                  .source = source,
                                  .reading = reading,
                                  .inputs = inputs,
                                  .evidence = &inputs->evidence,
                                  .guards = {.source = source, .inputs = inputs}};
    for (uint32_t i = 0; i < builder->labels.count; i++) {
        struct span label = span_trim(span_of(builder->labels.list[i]));
        reader.has_character |= span_is_character(label);
        reader.has_peer |= span_among(label, PEER_WORDS);
    }
    reader.surveying = reads(&reader, GUARD_BOOLEAN);
    if (reader.surveying)
        read_labels(&reader);
    reader.surveying = false;
    read_labels(&reader);
    weigh_bars(&reader);
    guards_free(&reader.guards);
    names_free(&reader.outputs);
    free(reader.skips);
    free(reader.name.text);
    free(reader.formula.text);
    inputs->charged = source->charged - charged;
}

void inputs_free(struct input_alphabet *inputs) {
    source_refund(inputs->source, inputs->charged);
    names_free(&inputs->letters);
    free(inputs->list);
    free(inputs->starts);
}
