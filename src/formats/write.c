#include "formats/write.h"

#include "automaton/automaton.h"
#include "base/error.h"
#include "base/utf8.h"
#include "base/util.h"
#include "formats/span.h"

#include <cJSON.h>
#include <errno.h>
#include <inttypes.h>

/* Well below the longest run of text that Graphviz reads. */
enum { DOT_LINE = 4000 };

/* Several times faster than fprintf. The caller holds the file's lock. */
static void write_target(FILE *file, int32_t target, const char *undefined, char after) {
    char digits[16];
    size_t count = 0;
    if (target == SYNCHRO_UNDEFINED)
        fputs(undefined, file);
    for (; target > 0 || (!target && !count); target /= 10)
        digits[count++] = (char)('0' + target % 10);
    while (count)
        putc_unlocked(digits[--count], file);
    putc_unlocked(after, file);
}

static bool write_table(FILE *file, const synchro_automaton *automaton) {
    fprintf(file, "%" PRIu32 " %" PRIu32 "\n", automaton->letters, automaton->states);
    const int32_t *target = automaton->next;
    for (uint32_t state = 0; state < automaton->states; state++)
        for (uint32_t left = automaton->letters; left--;)
            write_target(file, *target++, "-1", left ? ' ' : '\n');
    return true;
}

/* Whatever has a meaning in DOT or to our reader becomes an entity, which Graphviz draws as the
 * character. `*run` counts the bytes since the string began or was last continued. */
static void write_dot_name(FILE *file, char *const *names, uint32_t index, size_t *run) {
    char number[16];
    snprintf(number, sizeof number, "%" PRIu32, index);
    struct span name = span_of(names ? names[index] : number);
    for (struct span rest = name; rest.size;) {
        uint32_t character = 0;
        size_t size = MAX(utf8_decode(rest.text, rest.size, &character), 1);
        bool reserved = rest.text == name.text && (*name.text == '%' || span_starts(name, "__"));
        if (*run > DOT_LINE) {
            fputs("\\\n", file);
            *run = 0;
        }
        if (reserved || character < ' ' || character == 0xfeff || is_one_of(*rest.text, "\"\\&,"))
            *run += (size_t)fprintf(file, "&#%" PRIu32 ";", character);
        else
            *run += fwrite(rest.text, 1, size, file);
        rest = span_after(rest, size);
    }
}

static void write_dot_string(FILE *file, const char *before, char *const *names, uint32_t index) {
    fprintf(file, "%s\"", before);
    write_dot_name(file, names, index, &(size_t){0});
    fputc('"', file);
}

static bool write_dot(FILE *file, const synchro_automaton *automaton) {
    fputs("digraph {\n  synchro_letters=\"", file);
    size_t run = 0;
    for (uint32_t letter = 0; letter < automaton->letters; letter++, run++) {
        fputs(letter ? "," : "", file);
        write_dot_name(file, automaton->letter_names, letter, &run);
    }
    fputs("\";\n  rankdir=LR;\n  node [shape=circle];\n", file);
    for (uint32_t state = 0; state < automaton->states; state++) {
        write_dot_string(file, "  ", automaton->state_names, state);
        fputs(";\n", file);
    }
    for (uint32_t state = 0; state < automaton->states; state++) {
        for (uint32_t letter = 0; letter < automaton->letters; letter++) {
            int32_t target = synchro_automaton_target(automaton, state, letter);
            if (target == SYNCHRO_UNDEFINED)
                continue;
            write_dot_string(file, "  ", automaton->state_names, state);
            write_dot_string(file, " -> ", automaton->state_names, (uint32_t)target);
            write_dot_string(file, " [label=", automaton->letter_names, letter);
            fputs("];\n", file);
        }
    }
    fputs("}\n", file);
    return true;
}

static bool write_json_names(FILE *file, const char *key, char *const *names, uint32_t count) {
    cJSON *value = names ? cJSON_CreateStringArray((const char *const *)names, (int)count)
                         : cJSON_CreateNumber(count);
    char *text = cJSON_PrintUnformatted(value);
    bool printed = text != NULL;
    if (printed)
        fprintf(file, ",\"%s\":%s", key, text);
    cJSON_free(text);
    cJSON_Delete(value);
    return printed;
}

/* The targets bypass cJSON, whose tree would take twenty times the memory of the table. */
static bool write_json(FILE *file, const synchro_automaton *automaton) {
    fputs("{\"schema\":1", file);
    if (!write_json_names(file, "states", automaton->state_names, automaton->states) ||
        !write_json_names(file, "letters", automaton->letter_names, automaton->letters))
        return false;
    const int32_t *target = automaton->next;
    for (uint32_t state = 0; state < automaton->states; state++) {
        fputs(state ? ",[" : ",\"targets\":[[", file);
        for (uint32_t left = automaton->letters; left--;)
            write_target(file, *target++, "null", left ? ',' : ']');
    }
    fputs("]}\n", file);
    return true;
}

/* A writer returns false if memory runs out. */
static const struct writer {
    const char *name;
    bool (*write)(FILE *file, const synchro_automaton *automaton);
} writers[] = {{"table", write_table}, {"dot", write_dot}, {"json", write_json}};

static const struct writer *find_writer(const char *format, synchro_error *error) {
    for (size_t i = 0; i < COUNT_OF(writers); i++)
        if (!strcasecmp(format, writers[i].name))
            return &writers[i];
    error_set(error, SYNCHRO_ERROR_USAGE, "cannot write \"%s\": use table, dot or json", format);
    return NULL;
}

synchro_code format_check_writable(const char *format, synchro_error *error) {
    return find_writer(format, error) ? SYNCHRO_OK : SYNCHRO_ERROR_USAGE;
}

synchro_code format_write(FILE *file, const synchro_automaton *automaton, const char *format,
                          synchro_error *error) {
    const struct writer *writer = find_writer(format, error);
    if (!writer)
        return SYNCHRO_ERROR_USAGE;
    flockfile(file);
    bool written = writer->write(file, automaton);
    funlockfile(file);
    if (!written)
        return fail_memory(error, "the names");
    char buffer[128];
    if (ferror(file))
        return fail(error, SYNCHRO_ERROR_IO, "cannot write: %s",
                    strerror_r(errno, buffer, sizeof buffer));
    return SYNCHRO_OK;
}
