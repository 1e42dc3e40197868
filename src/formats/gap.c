/* Calls of Automaton(type, states, alphabet, table, initial, accepting) from GAP's Automata
 * package, anywhere in a script or a session's log. The table has a row for each letter. */
#include "base/utf8.h"
#include "formats/builder.h"
#include "formats/formats.h"

#include <inttypes.h>
#include <stdlib.h>

struct gap {
    struct source *source;
    struct builder builder;
    struct text_buffer word;
    bool epsilon;     /* the last row holds the moves on the empty word */
    uint64_t rows;    /* that the alphabet promises */
    bool own_letters; /* the alphabet gave names, not only a count */
};

/* GAP breaks long lines anywhere with a backslash. */
static int peek(struct source *source) {
    while (source_peek(source, 0) == '\\' && source_peek(source, 1) == '\n')
        source_skip(source, 2);
    return source_peek(source, 0);
}

/* Skips white space, comments and the prompt of a continued line. */
static int peek_token(struct gap *gap) {
    struct source *source = gap->source;
    for (size_t size = 1; size; source_skip(source, size))
        size = peek(source) == '>' ? 1 : source_measure_comments(source, 0);
    gap->builder.line = source->line;
    return source_may_go_on(source) && !source->error.code ? peek(source) : EOF;
}

static bool accept(struct gap *gap, char token) {
    if (peek_token(gap) != token)
        return false;
    source_skip(gap->source, 1);
    return true;
}

static bool reject(struct gap *gap, const char *wanted) {
    struct source *source = gap->source;
    if (peek_token(gap) == EOF)
        return source_fail(source, source->line, "Automaton(...) is cut off: expected %s", wanted);
    struct span rest = source_unread(source), found = span_take_word(&rest);
    return source_fail(source, source->line,
                       "expected %s, but found \"%.*s\"; the arguments of Automaton must be "
                       "written out, as Print shows them",
                       wanted, SPAN_QUOTE(found));
}

static bool expect(struct gap *gap, char token) {
    return accept(gap, token) || reject(gap, (char[]){'"', token, '"', '\0'});
}

static bool read_number(struct gap *gap, uint64_t *number) {
    if (!is_digit(peek_token(gap)))
        return reject(gap, "a number");
    for (*number = 0; is_digit(peek(gap->source)); source_skip(gap->source, 1)) {
        *number = *number * 10 + (uint64_t)(peek(gap->source) - '0');
        if (*number > UINT32_MAX)
            return source_fail(gap->source, gap->source->line, "a number is too large");
    }
    return true;
}

/* A string or a character, into gap->word. */
static bool read_quoted(struct gap *gap) {
    struct source *source = gap->source;
    int quote = peek_token(gap);
    if (!is_one_of(quote, "\"'"))
        return reject(gap, "a string");
    gap->word.size = 0;
    for (source_skip(source, 1); peek(source) != quote; source_skip(source, 1)) {
        if (peek(source) == '\\')
            source_skip(source, 1);
        if (source_peek(source, 0) == EOF)
            return reject(gap, "the end of a string");
        buffer_append(source, &gap->word, (struct span){source_unread(source).text, 1});
    }
    source_skip(source, 1);
    return true;
}

static struct span spell(char text[static 24], const char *prefix, uint64_t number) {
    return (struct span){text, (size_t)snprintf(text, 24, "%s%" PRIu64, prefix, number)};
}

static bool add_letter(struct gap *gap, struct span name) {
    if (builder_letter(&gap->builder, name) == gap->rows++ && name.size)
        return true;
    return source_fail(gap->source, gap->builder.line,
                       "the letter \"%.*s\" is empty, or twice in the alphabet", SPAN_QUOTE(name));
}

/* After the first number of a list: whether it is a range such as [1 .. 4]. */
static bool accept_range(struct gap *gap, uint64_t *last) {
    return accept(gap, '.') && expect(gap, '.') && read_number(gap, last);
}

static bool read_listed_letters(struct gap *gap) {
    do {
        uint64_t first = 0, last = 0;
        char text[24];
        if (!is_digit(peek_token(gap))) {
            if (!read_quoted(gap) || !add_letter(gap, buffer_span(&gap->word)))
                return false;
        } else if (read_number(gap, &first)) {
            if (!accept_range(gap, &last))
                last = first;
            if (last > first + SYNCHRO_MAX_STATES)
                return reject(gap, "a shorter range");
            while (first <= last && add_letter(gap, spell(text, "", first)))
                first++;
        }
    } while (accept(gap, ','));
    return expect(gap, ']');
}

static bool read_alphabet(struct gap *gap) {
    if (is_digit(peek_token(gap)))
        return read_number(gap, &gap->rows);
    gap->own_letters = true;
    if (accept(gap, '['))
        return read_listed_letters(gap);
    if (!read_quoted(gap))
        return false;
    for (struct span rest = buffer_span(&gap->word); rest.size;) {
        uint32_t character = 0;
        size_t size = utf8_decode(rest.text, rest.size, &character);
        if (!add_letter(gap, (struct span){rest.text, size}))
            return false;
        rest = span_after(rest, size);
    }
    return true;
}

/* States count from 1 here, and target 0 is undefined. */
static bool add_move(struct gap *gap, uint64_t state, uint32_t letter, uint64_t target) {
    struct builder *builder = &gap->builder;
    if (state > builder->states.count && target)
        return source_fail(gap->source, builder->line,
                           "row %" PRIu32 " has more entries than the %" PRIu32 " states",
                           letter + 1, builder->states.count);
    if (target > builder->states.count)
        return source_fail(gap->source, builder->line,
                           "target %" PRIu64 " is out of range: the states are 1 to %" PRIu32,
                           target, builder->states.count);
    if (target && gap->epsilon && letter + 1 == gap->rows)
        builder_add_input(builder, (uint32_t)state - 1, span_of(""), (uint32_t)target - 1);
    else if (target)
        builder_add(builder, (uint32_t)state - 1, letter, (uint32_t)target - 1);
    return !gap->source->error.code;
}

/* A row has an entry or a hole for each state; an entry that is a list holds its targets. */
static bool read_list(struct gap *gap, uint32_t letter, uint64_t state, bool is_row) {
    do {
        uint64_t target = 0, last = 0;
        if (is_row && accept(gap, '[')) {
            read_list(gap, letter, state, false);
        } else if (!is_one_of(peek_token(gap), ",]") && read_number(gap, &target) &&
                   add_move(gap, state, letter, target) && accept_range(gap, &last)) {
            while (target < last && add_move(gap, state += is_row, letter, target + 1))
                target++;
        }
        state += is_row;
    } while (accept(gap, ','));
    return expect(gap, ']');
}

static bool read_table(struct gap *gap) {
    if (!expect(gap, '['))
        return false;
    uint32_t rows = 0;
    do {
        /* Letters are named as rows come, so a count alone allocates nothing. */
        char text[24] = {(char)('a' + rows % 26)};
        if (!gap->own_letters)
            builder_letter(&gap->builder,
                           gap->rows <= 26 ? span_of(text) : spell(text, "a", rows + 1));
        if (!expect(gap, '[') || !read_list(gap, rows++, 1, true))
            return false;
    } while (accept(gap, ',') && peek_token(gap) != ']');
    if (rows != gap->rows)
        return source_fail(gap->source, gap->builder.line,
                           "the table has %" PRIu32 " rows, but needs one for each of the %" PRIu64
                           " letters",
                           rows, gap->rows);
    if (gap->epsilon)
        free(gap->builder.letters.list[--gap->builder.letters.count]);
    return expect(gap, ']');
}

static bool read_call(struct gap *gap) {
    if (!read_quoted(gap))
        return false;
    struct span type = buffer_span(&gap->word);
    if (!span_among(type, "det|nondet|epsilon"))
        return source_fail(gap->source, gap->builder.line,
                           "the type \"%.*s\" is none of det, nondet and epsilon",
                           SPAN_QUOTE(type));
    gap->epsilon = span_among(type, "epsilon");
    uint64_t states = 0;
    if (!expect(gap, ',') || !read_number(gap, &states) || !expect(gap, ',') || !read_alphabet(gap))
        return false;
    synchro_error cause;
    if (automaton_check_size(states, gap->rows, &cause))
        return source_fail(gap->source, gap->builder.line, "%s", cause.message);
    char text[24];
    for (uint64_t state = 1; state <= states; state++)
        builder_state(&gap->builder, spell(text, "", state));
    if (!expect(gap, ',') || !read_table(gap))
        return false;
    for (size_t depth = 1; depth; source_skip(gap->source, 1)) {
        int token = peek_token(gap);
        if (token == EOF)
            return reject(gap, "\")\"");
        depth += (size_t)((token == '(') - (token == ')'));
    }
    return true;
}

static bool is_identifier_byte(int byte) {
    return is_alpha(byte) || is_digit(byte) || byte == '_';
}

/* Moves past the next "Automaton(" that is not in a comment, nor the end of a longer name. */
static bool find_call(struct gap *gap) {
    struct source *source = gap->source;
    while (peek_token(gap) != EOF) {
        size_t size = 0;
        while (is_identifier_byte(source_peek(source, size)))
            size++;
        bool found =
            span_equal((struct span){source_unread(source).text, size}, span_of("Automaton"));
        source_skip(source, size ? size : 1);
        if (found && accept(gap, '('))
            return true;
    }
    return false;
}

synchro_automaton *gap_read(struct source *source) {
    struct gap gap = {.source = source, .builder = {.source = source, .letters_listed = true}};
    if (!find_call(&gap)) {
        if (!source->automata)
            source_report(source, 1, "no call such as Automaton(\"det\", ...) was found");
        return NULL;
    }
    read_call(&gap);
    free(gap.word.text);
    return builder_finish(&gap.builder);
}
