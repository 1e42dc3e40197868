#include "plan/names.h"

#include "base/error.h"
#include "base/quantity.h"
#include "base/util.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static const char SEPARATORS[] = " \t\r\n,";

struct entry {
    const char *name;
    uint32_t index;
};

struct dictionary {
    struct entry *entries; /* sorted by name; NULL without names */
    uint32_t count;
    size_t longest;
    bool numeric_names;
    const struct letter_aliases *aliases;
    char *token; /* has room for the whole text */
};

/* One way to read a list. `greedy` takes the longest name at each place, and not the shortest. */
struct reading {
    bool names, numbers, greedy;
};

static int by_name(const void *a, const void *b) {
    return strcmp(((const struct entry *)a)->name, ((const struct entry *)b)->name);
}

/* "007" is a name that no one would take for a number. */
static bool looks_like_number(const char *name) {
    if (name[0] == '0' && name[1])
        return false;
    uint64_t number = 0;
    return quantity_whole(name, 0, UINT64_MAX, &number);
}

static bool index_names(struct dictionary *d, char *const *names) {
    d->entries = calloc(d->count, sizeof *d->entries);
    if (!d->entries)
        return false;
    for (uint32_t i = 0; i < d->count; i++) {
        d->entries[i] = (struct entry){names[i], i};
        d->longest = MAX(d->longest, strlen(names[i]));
        d->numeric_names |= looks_like_number(names[i]);
    }
    qsort(d->entries, d->count, sizeof *d->entries, by_name);
    return true;
}

static bool find_token(const struct dictionary *d, struct reading reading, uint32_t *index) {
    if (reading.names && d->entries) {
        const struct entry key = {d->token, 0};
        const struct entry *entry = bsearch(&key, d->entries, d->count, sizeof key, by_name);
        if (entry) {
            *index = entry->index;
            return true;
        }
        if (d->aliases && d->aliases->find(d->aliases, d->token, index))
            return true;
    }
    bool marked = d->token[0] == '#';
    if (!marked && !reading.numbers)
        return false;
    uint64_t number = 0;
    if (!quantity_whole(d->token + marked, 0, d->count - 1, &number))
        return false;
    *index = (uint32_t)number;
    return true;
}

/* Reads one byte of a quoted name, and returns the length of its spelling. */
static size_t unescape(const char *text, char *byte) {
    *byte = text[0];
    if (text[0] != '\\')
        return 1;
    if (text[1] == '"' || text[1] == '\\') {
        *byte = text[1];
        return 2;
    }
    if (text[1] != 'x' || !isxdigit((unsigned char)text[2]) || !isxdigit((unsigned char)text[3]))
        return 1;
    const char digits[] = {text[2], text[3], '\0'};
    *byte = (char)strtol(digits, NULL, 16);
    return 4;
}

/* Returns the length taken from `text`, or 0 if the quote is never closed. */
static size_t unquote(const char *text, char *token) {
    size_t i = 1;
    for (; text[i] && text[i] != '"'; token++)
        i += unescape(text + i, token);
    *token = '\0';
    return text[i] ? i + 1 : 0;
}

/* Returns the length of the item at the start of `text`, or 0 if there is none. */
static size_t take_item(const struct dictionary *d, struct reading reading, const char *text,
                        uint32_t *index) {
    size_t taken = *text == '"' ? unquote(text, d->token) : 0;
    if (taken && find_token(d, reading, index))
        return taken;
    taken = 0;
    size_t length = strcspn(text, SEPARATORS);
    do {
        memcpy(d->token, text, length);
        d->token[length] = '\0';
        if (find_token(d, reading, index))
            taken = length;
        if (!text[length] || (taken && !reading.greedy))
            break;
        length += 1 + strcspn(text + length + 1, SEPARATORS);
    } while (length <= d->longest);
    return taken;
}

/* Returns where the reading got stuck, or NULL if it took the whole text. */
static const char *take_list(const struct dictionary *d, struct reading reading, const char *text,
                             struct name_list *list) {
    list->count = 0;
    text += strspn(text, SEPARATORS);
    while (*text) {
        size_t taken = take_item(d, reading, text, &list->items[list->count]);
        if (!taken)
            return text;
        list->count++;
        text += taken;
        text += strspn(text, SEPARATORS);
    }
    return NULL;
}

static const char *take_any_reading(const struct dictionary *d, bool numbers, const char *text,
                                    struct name_list *list) {
    static const struct reading readings[] = {{.names = true},
                                              {.names = true, .greedy = true},
                                              {.numbers = true},
                                              {.names = true, .numbers = true}};
    const char *furthest = text;
    for (size_t i = 0; i < COUNT_OF(readings) && (numbers || !readings[i].numbers); i++) {
        const char *stuck = take_list(d, readings[i], text, list);
        if (!stuck)
            return NULL;
        furthest = MAX(furthest, stuck);
    }
    return furthest;
}

static bool blank_brackets(char *text) {
    char *first = text + strspn(text, SEPARATORS), *last = text + strlen(text);
    while (last > first && isspace((unsigned char)last[-1]))
        last--;
    if (last == first)
        return false;
    bool square = *first == '[' && last[-1] == ']';
    bool curly = *first == '{' && last[-1] == '}';
    if (!square && !curly)
        return false;
    *first = last[-1] = ' ';
    return true;
}

static synchro_code refuse(const struct dictionary *d, const char *noun, const char *stuck,
                           synchro_error *error) {
    int length = (int)MIN(100, strcspn(stuck, SEPARATORS));
    if (!d->entries)
        return fail(error, SYNCHRO_ERROR_USAGE, "no %s '%.*s': the %ss are 0 to %" PRIu32, noun,
                    length, stuck, noun, d->count - 1);
    return fail(error, SYNCHRO_ERROR_USAGE,
                "no %s '%.*s': give a name, such as '%.100s', or a number from #0 to #%" PRIu32,
                noun, length, stuck, d->entries[0].name, d->count - 1);
}

synchro_code names_parse(const synchro_automaton *automaton, enum name_kind kind, const char *text,
                         struct name_list *list, synchro_error *error) {
    bool states = kind == NAMES_STATES;
    char *const *names = NULL;
    if (states)
        names = automaton->state_names;
    else if (kind == NAMES_LETTERS)
        names = automaton->letter_names;
    struct dictionary d = {.count = states ? automaton->states : automaton->letters,
                           .aliases = states ? NULL : automaton->aliases,
                           .token = strdup(text)};
    char *copy = strdup(text);
    *list = (struct name_list){.items = calloc(strlen(text) + 1, sizeof *list->items)};
    synchro_code code = SYNCHRO_OK;
    bool ready = copy && d.token && list->items;
    if (ready && names)
        ready = index_names(&d, names);
    if (!ready) {
        code = fail_memory(error, "a list of names");
    } else {
        bool numbers = !states || !d.numeric_names;
        const char *stuck = take_any_reading(&d, numbers, copy, list);
        if (stuck && blank_brackets(copy))
            stuck = take_any_reading(&d, numbers, copy, list);
        if (stuck)
            code = refuse(&d, states ? "state" : "letter", stuck, error);
    }
    if (code) {
        free(list->items);
        *list = (struct name_list){0};
    }
    free(copy);
    free(d.token);
    free(d.entries);
    return code;
}

static bool is_control(char c) {
    return (unsigned char)c < ' ' || c == 0x7f;
}

void names_write_text(FILE *out, const char *text) {
    bool bare = *text && !strpbrk(text, " ,\"");
    for (const char *c = text; *c; c++)
        bare &= !is_control(*c);
    if (bare) {
        fputs(text, out);
        return;
    }
    fputc('"', out);
    for (; *text; text++) {
        if (is_control(*text))
            fprintf(out, "\\x%02x", (unsigned)*text);
        else if (*text == '"' || *text == '\\')
            fprintf(out, "\\%c", *text);
        else
            fputc(*text, out);
    }
    fputc('"', out);
}

void names_write(FILE *out, char *const *names, uint32_t index) {
    if (names)
        names_write_text(out, names[index]);
    else
        fprintf(out, "%" PRIu32, index);
}
