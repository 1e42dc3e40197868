/* The table format: `K N`, then N x K targets. It streams, and never looks past a record's end. */
#include "base/array.h"
#include "base/util.h"
#include "formats/formats.h"
#include "formats/span.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_QUOTE = 40, FIRST_CAPACITY = 1024 };

struct table_record {
    struct source *source;
    uint64_t first_line, line; /* of the header, and of the latest number */
    int64_t letters, states;
    int32_t *targets;
    size_t count, capacity;
};

/* The bytes of the white space that is `offset` places ahead, or 0. */
static size_t space_at(struct source *source, size_t offset) {
    int byte = source_peek(source, offset);
    return byte < 0x80 ? is_space(byte) : span_space(span_after(source_unread(source), offset));
}

static bool ends_number(struct source *source, size_t offset) {
    int byte = source_peek(source, offset);
    return byte == EOF || byte == '#' || space_at(source, offset);
}

/* False at the end of the file. */
static bool skip_to_number(struct source *source) {
    bool comment = false;
    for (int byte; (byte = source_peek(source, 0)) != EOF;) {
        comment = byte == '#' || (comment && byte != '\n');
        size_t size = comment ? 1 : space_at(source, 0);
        if (!size)
            return true;
        source->line += byte == '\n';
        source->position += size;
    }
    return false;
}

static bool reject_word(struct source *source, const char *cause) {
    size_t size = 0;
    while (size < LONGEST_QUOTE && !ends_number(source, size))
        size++;
    return source_fail(source, source->line, "\"%.*s%s\" %s", (int)size,
                       source->text + source->position, size == LONGEST_QUOTE ? "..." : "", cause);
}

/* False at the end of the file, or on a failure. */
static bool read_number(struct table_record *table, int64_t *number) {
    struct source *source = table->source;
    if (!skip_to_number(source))
        return false;
    const char *text = source->text + source->position;
    size_t sign = *text == '-' || *text == '+';
    if (*text == '\xe2' && (!strncmp(text, "\u2212", 3) || !strncmp(text, "\u2013", 3)))
        sign = 3; /* what a word processor makes of a minus */
    bool negative = sign && *text != '+';
    size_t size = sign;
    int64_t value = 0;
    for (int byte; is_digit(byte = source_peek(source, size)); size++) {
        if (value >= INT64_MAX / 10)
            return reject_word(source, "is too large: the number overflows");
        value = value * 10 + (byte - '0');
    }
    if (size == sign || !ends_number(source, size))
        return reject_word(source, "is not a whole number");
    source->position += size;
    table->line = source->line;
    *number = negative ? -value : value;
    return !source->error.code;
}

/* Takes the usual target, a short number between ASCII spaces, if all of it has arrived. It relies
 * on the zero that ends the text. */
static bool take_plain_target(struct table_record *table, int64_t *target) {
    struct source *source = table->source;
    const char *at = source->text + source->position;
    uint64_t line = source->line;
    for (; is_space(*at); at++)
        line += *at == '\n';
    int64_t value = 0;
    for (; is_digit(*at) && value <= SYNCHRO_MAX_STATES; at++)
        value = value * 10 + (*at - '0');
    if (!is_space(*at) || source->error.code)
        return false;
    source->position = (size_t)(at - source->text);
    source->line = line;
    table->line = line;
    *target = value;
    return true;
}

/* TESTAS writes ";" for an undefined transition. */
static bool read_target(struct table_record *table, int64_t *target) {
    struct source *source = table->source;
    if (take_plain_target(table, target))
        return true;
    if (!skip_to_number(source))
        return false;
    if (source->text[source->position] != ';' || !ends_number(source, 1))
        return read_number(table, target);
    source->position++;
    table->line = source->line;
    *target = SYNCHRO_UNDEFINED;
    return true;
}

static bool read_header(struct table_record *table) {
    struct source *source = table->source;
    if (!read_number(table, &table->letters))
        return false;
    table->first_line = table->line;
    if (!read_number(table, &table->states))
        return source_fail(source, table->line,
                           "the record is cut off: its header \"K N\" lacks the number of states");
    synchro_error cause = {.message = "a count cannot be negative"};
    if (table->letters < 0 || table->states < 0 ||
        automaton_check_size((uint64_t)table->states, (uint64_t)table->letters, &cause))
        return source_fail(source, table->first_line,
                           "header \"%" PRId64 " %" PRId64 "\" (letters, then states): %s",
                           table->letters, table->states, cause.message);
    return true;
}

/* Looks at the whole record, to tell the two usual mistakes from a slip in one number. */
static const char *guess_mistake(struct table_record *table, int64_t bad) {
    int64_t least = bad, most = bad, number = 0;
    bool zero = false;
    for (size_t i = 0; i < table->count; i++)
        zero |= table->targets[i] == 0;
    int64_t left = table->letters * table->states - (int64_t)table->count - 1;
    for (; left && most <= MAX(table->states, table->letters) && read_target(table, &number);
         left--) {
        least = MIN(least, number);
        most = MAX(most, number);
        zero |= number == 0;
    }
    table->source->error.code = SYNCHRO_OK; /* the bad target came first */
    if (least < SYNCHRO_UNDEFINED)
        return "; an undefined transition is -1";
    if (!zero && most == table->states)
        return "; the table looks one-based, but states are numbered from 0";
    if (most < table->letters)
        return "; N and K look swapped: the header is \"K N\", letters first";
    if (!zero && most == table->letters)
        return "; the table looks one-based, with N and K swapped: the header is \"K N\", letters "
               "first, and states are numbered from 0";
    return "";
}

static bool reject_target(struct table_record *table, int64_t target) {
    uint64_t line = table->line;
    const char *hint = guess_mistake(table, target);
    return source_fail(table->source, line,
                       "target %" PRId64 " of state %zu, letter %zu is out of range: the states "
                       "are 0 to %" PRId64 "%s",
                       target, table->count / (size_t)table->letters,
                       table->count % (size_t)table->letters, table->states - 1, hint);
}

/* The table grows with the data, so a header alone cannot make us allocate much. It stops at
 * `total`, since the automaton keeps it. */
static bool make_room(struct table_record *table, size_t total) {
    if (table->count < table->capacity)
        return true;
    size_t wanted = MIN(total, MAX(2 * table->capacity, FIRST_CAPACITY));
    if (!source_charge(table->source, (wanted - table->count) * sizeof(int32_t)))
        return false;
    int32_t *targets = array_resize(table->targets, &table->capacity, wanted, sizeof *targets);
    if (!targets)
        return source_fail_memory(table->source);
    table->targets = targets;
    return true;
}

static bool read_targets(struct table_record *table) {
    size_t total = (size_t)(table->letters * table->states);
    while (table->count < total) {
        int64_t target = 0;
        if (!read_target(table, &target))
            return source_fail(table->source, table->line,
                               "the record is cut off after %zu of the %zu targets that the header "
                               "\"%" PRId64 " %" PRId64 "\" on line %" PRIu64 " promises",
                               table->count, total, table->letters, table->states,
                               table->first_line);
        if (target < SYNCHRO_UNDEFINED || target >= table->states)
            return reject_target(table, target);
        if (!make_room(table, total))
            return false;
        table->targets[table->count++] = (int32_t)target;
    }
    return true;
}

synchro_automaton *table_read(struct source *source) {
    struct table_record table = {.source = source};
    if (read_header(&table) && read_targets(&table)) {
        synchro_automaton *automaton = malloc(sizeof *automaton);
        if (automaton) {
            *automaton = (synchro_automaton){.states = (uint32_t)table.states,
                                             .letters = (uint32_t)table.letters,
                                             .next = table.targets};
            return automaton;
        }
        source_report_memory(source);
    }
    free(table.targets);
    return NULL;
}
