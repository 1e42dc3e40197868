#include "formats/source.h"

#include "base/array.h"
#include "base/error.h"
#include "base/utf8.h"
#include "base/util.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <poll.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* How long a wait for input goes without a look at the flag that cancels it. */
enum { WAIT_MILLISECONDS = 50 };

static void report_errno(struct source *source, const char *action) {
    char buffer[128];
    source_report(source, 0, "cannot %s: %s", action, strerror_r(errno, buffer, sizeof buffer));
}

struct source *source_open(const char *path, synchro_error *error) {
    bool standard = !strcmp(path, "-");
    struct source *source = calloc(1, sizeof *source);
    if (source) {
        source->name = strdup(standard ? "<stdin>" : path);
        source->text = calloc(1, 1);
        source->line = 1;
        source->memory_limit = SIZE_MAX;
    }
    if (!source || !source->name || !source->text) {
        source_close(source);
        (void)fail_memory(error, "reading a file");
        return NULL;
    }
    /* Without O_NONBLOCK, opening a named pipe would wait for its writer, past any cancelling. */
    source->descriptor = standard ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (source->descriptor < 0) {
        report_errno(source, "open");
        error_set(error, source->error.code, "%s", source->error.message);
        source_close(source);
        return NULL;
    }
    source->owns_descriptor = !standard;
    return source;
}

void source_close(struct source *source) {
    if (!source)
        return;
    if (source->owns_descriptor)
        close(source->descriptor);
    free(source->name);
    free(source->text);
    free(source);
}

void source_begin_automaton(struct source *source) {
    source->notes[0] = '\0';
    source->charged = 0;
}

static bool fits(struct source *source, size_t bytes) {
    size_t used = source->longest_text + source->charged;
    if (used <= source->memory_limit && bytes <= source->memory_limit - used)
        return true;
    if (!source->error.code) {
        source_report(source, 0, "reading it takes more than the memory limit allows (%.4g MiB)",
                      (double)source->memory_limit / (1 << 20));
        source->error.code = SYNCHRO_ERROR_MEMORY;
    }
    return false;
}

bool source_charge(struct source *source, size_t bytes) {
    if (!fits(source, bytes))
        return false;
    source->charged += bytes;
    return true;
}

void source_refund(struct source *source, size_t bytes) {
    source->charged -= MIN(bytes, source->charged);
}

bool source_may_go_on(struct source *source) {
    if (!atomic_load_explicit(&source->cancelled, memory_order_relaxed))
        return true;
    if (!source->error.code) {
        source_report(source, 0, "reading was cancelled");
        source->error.code = SYNCHRO_ERROR_CANCELLED;
    }
    return false;
}

/* Drops what was read, and makes room for all that one read can add. */
static bool make_room(struct source *source) {
    if (source->position) {
        source->length -= source->position;
        memmove(source->text, source->text + source->position, source->length + 1);
        source->position = 0;
    }
    if (source->length > SOURCE_MAX_TEXT)
        return source_fail(source, 0, "the text is past the limit of %zu MiB",
                           SOURCE_MAX_TEXT >> 20);
    size_t needed = source->length + sizeof source->raw * DECODE_GROWTH + 1;
    char *text = array_reserve(source->text, &source->capacity, needed, 1);
    if (!text)
        return source_fail_memory(source);
    source->text = text;
    return true;
}

static bool await_input(struct source *source) {
    struct pollfd input = {.fd = source->descriptor, .events = POLLIN};
    while (source_may_go_on(source)) {
        int ready = poll(&input, 1, WAIT_MILLISECONDS);
        if (ready > 0)
            return true;
        if (ready < 0 && errno != EINTR) {
            report_errno(source, "read");
            return false;
        }
    }
    return false;
}

static bool read_raw(struct source *source) {
    while (await_input(source)) {
        ssize_t count = read(source->descriptor, source->raw + source->raw_count,
                             sizeof source->raw - source->raw_count);
        if (count >= 0) {
            source->raw_count += (size_t)count;
            source->ended = count == 0;
            return true;
        }
        if (errno != EAGAIN && errno != EINTR) {
            report_errno(source, "read");
            return false;
        }
    }
    return false;
}

bool source_fill(struct source *source) {
    while (!source->error.code) {
        /* Reported only now, so that the automata before the bad bytes are still read. */
        if (source->decoder.problem)
            return source_fail(source, source_line_at(source, source->text + source->length), "%s",
                               source->decoder.problem);
        if (source->ended || !make_room(source) || !read_raw(source))
            return false;
        size_t before = source->length;
        size_t used = decode(&source->decoder, source->raw, source->raw_count, source->ended,
                             source->text, &source->length);
        source->text[source->length] = '\0';
        source->raw_count -= used;
        memmove(source->raw, source->raw + used, source->raw_count);
        source->longest_text = MAX(source->longest_text, source->length);
        if (source->length > before)
            return fits(source, 0);
    }
    return false;
}

char *source_rest(struct source *source) {
    while (source_fill(source))
        continue;
    return source->error.code ? NULL : source->text + source->position;
}

uint64_t source_line_at(const struct source *source, const char *place) {
    uint64_t line = source->line;
    for (const char *at = source->text + source->position; at < place; at++)
        line += *at == '\n';
    return line;
}

void source_skip(struct source *source, size_t count) {
    source->line = source_line_at(source, source->text + source->position + count);
    source->position += count;
}

/* Quoted input may be cut inside a character, or hold codes that a terminal would obey. */
static void make_printable(char *message) {
    for (char *at = message, *end = at + strlen(at); at < end;) {
        uint32_t character = 0;
        size_t size = utf8_decode(at, (size_t)(end - at), &character);
        if (!size || character < ' ' || (character >= 0x7f && character < 0xa0))
            memset(at, character == '\n' || character == '\t' ? ' ' : '?', MAX(size, 1));
        at += MAX(size, 1);
    }
}

static bool has_note(const struct source *source, const char *note) {
    size_t length = strlen(note);
    for (const char *line = source->notes; *line; line = strchr(line, '\n') + 1)
        if (strncmp(line, note, length) == 0 && line[length] == '\n')
            return true;
    return false;
}

void source_note(struct source *source, const char *format, ...) {
    char note[sizeof source->notes / 4];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(note, sizeof note, format, arguments);
    va_end(arguments);
    make_printable(note);
    size_t used = strlen(source->notes);
    size_t room = sizeof source->notes - used;
    if (!has_note(source, note) && strlen(note) + sizeof "\n" <= room)
        snprintf(source->notes + used, room, "%s\n", note);
}

void source_report(struct source *source, uint64_t line, const char *format, ...) {
    if (source->error.code)
        return;
    char cause[sizeof source->error.message], place[24] = "";
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    if (line)
        snprintf(place, sizeof place, ":%" PRIu64, line);
    error_set(&source->error, SYNCHRO_ERROR_INPUT, "%.500s%s: %s", source->name, place, cause);
    make_printable(source->error.message);
}

void source_report_memory(struct source *source) {
    if (!source->error.code)
        (void)fail_memory(&source->error, source->name);
}
