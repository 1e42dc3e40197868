#include "formats/ahead.h"

#include "formats/reader.h"

#include <poll.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>

enum {
    /* A longer record may take much memory, so it is read only once nothing else is under way. */
    SHORT_TEXT = 64 << 10,
    /* Fewer bytes may decode to no character, and filling would then wait for more. */
    LEAST_ARRIVAL = 16,
};

/* These two rely on the zero that ends the text. */

static const char *skip_blanks(const char *at) {
    for (;;) {
        while (is_space(*at))
            at++;
        if (*at != '#')
            return at;
        at += strcspn(at, "\n");
    }
}

static const char *skip_item(const char *at) {
    while (*at && *at != '#' && !is_space(*at))
        at++;
    return at;
}

/* 0 unless the item is a number that a short record could have in its header. */
static size_t count_at(const char *at) {
    size_t count = 0;
    for (; is_digit(*at) && count < SHORT_TEXT; at++)
        count = count * 10 + (size_t)(*at - '0');
    return count < SHORT_TEXT && at == skip_item(at) ? count : 0;
}

/* The last number is whole only once something follows it. */
static bool holds_table(const char *at) {
    size_t letters = count_at(at);
    at = skip_blanks(skip_item(at));
    size_t targets = letters * count_at(at);
    if (!targets || targets > SHORT_TEXT)
        return false;
    at = skip_item(at);
    for (; targets && *at; targets--)
        at = skip_item(skip_blanks(at));
    return *at != '\0';
}

static bool holds_record(const struct source *source, format_reader *read) {
    if (source->ended)
        return source->length - source->position <= SHORT_TEXT;
    const char *at = skip_blanks(source->text + source->position);
    if (read == json_read) /* this stands only between two documents */
        return strstr(at, "}\n{") != NULL;
    return read == table_read && holds_table(at);
}

/* With nothing to read, a descriptor is ready only at its end. */
static bool has_arrival(int descriptor) {
    struct pollfd input = {.fd = descriptor, .events = POLLIN};
    int bytes = 0;
    if (poll(&input, 1, 0) <= 0 || ioctl(descriptor, FIONREAD, &bytes))
        return false;
    return bytes <= 0 || bytes >= LEAST_ARRIVAL;
}

static bool may_take_in(const struct source *source) {
    if (source->ended || source->error.code || source->length - source->position > SHORT_TEXT)
        return false;
    return has_arrival(source->descriptor);
}

bool reader_is_at_hand(synchro_reader *reader) {
    struct source *source = reader->source;
    while (!holds_record(source, reader->read)) {
        if (!may_take_in(source))
            return false;
        source_fill(source);
        /* The reader will meet the failure again, after the automata that come before it. */
        if (source->error.code) {
            source->error.code = SYNCHRO_OK;
            return false;
        }
    }
    return true;
}

bool file_is_at_hand(const char *path) {
    struct stat about;
    if (strcmp(path, "-") == 0 || stat(path, &about))
        return false;
    return S_ISREG(about.st_mode) && about.st_size <= SHORT_TEXT;
}
