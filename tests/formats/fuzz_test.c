/* Mutates the fixtures. SYNCHRO_FUZZ_ROUNDS makes the run longer, and SYNCHRO_FUZZ_SEED moves it.
 */
#include "base/utf8.h"
#include "formats/formats.h"
#include "formats/reading.h"
#include "formats/text.h"

#include <glob.h>
#include <inttypes.h>
#include <stdlib.h>

enum { ROUNDS = 20000, ROOM = 4096 };

struct mutant {
    char bytes[ROOM];
    size_t size;
};

static uint64_t setting(const char *name, uint64_t otherwise) {
    const char *text = getenv(name);
    return text ? strtoull(text, NULL, 10) : otherwise;
}

static void splice(struct mutant *mutant, size_t at, size_t removed, struct span added) {
    char copy[ROOM];
    if (mutant->size - removed + added.size > ROOM)
        return;
    memcpy(copy, added.text, added.size);
    memmove(mutant->bytes + at + added.size, mutant->bytes + at + removed,
            mutant->size - at - removed);
    memcpy(mutant->bytes + at, copy, added.size);
    mutant->size += added.size - removed;
}

static struct span random_piece(uint64_t *random, struct span text) {
    size_t at = random_next(random) % (text.size + 1);
    size_t size = random_below(random, 1U << random_below(random, 8));
    return (struct span){text.text + at, MIN(size, text.size - at)};
}

static void mutate(struct mutant *mutant, uint64_t *random, const char *other) {
    static const char punctuation[] = "\"'\\/|,;:#*-+.=&^<>()[]{}\n\t 019";
    static const char *const tokens[] = {
        "-1",          "300",    "4294967296", "1e99",  "null",     "\u03b5",
        "\u00a0",      "\ufeff", "\\\n",       "\\n",   "/*",       "&#0;",
        "&#44;",       "<br/>",  "[^]",        "[z-a]", "..",       ".i 2",
        "\"epsilon\"", "\"\"",   "\"nondet\"", "[]",    "\xff\xfe", "synchro_letters=a"};
    struct span piece = random_piece(random, (struct span){mutant->bytes, mutant->size});
    size_t at = (size_t)(piece.text - mutant->bytes);
    size_t removed = random_below(random, 2) ? MIN(piece.size, 1) : 0;
    char byte = (char)random_below(random, 256);
    switch (random_below(random, 8)) {
    case 0:
        splice(mutant, at, random_below(random, 4) ? piece.size : mutant->size - at, span_of(""));
        break;
    case 1:
        splice(mutant, random_below(random, (uint32_t)mutant->size + 1), 0, piece);
        break;
    case 2:
        splice(mutant, at, removed, random_piece(random, span_of(other)));
        break;
    case 3:
        splice(mutant, at, removed, (struct span){&byte, 1});
        break;
    case 4:
    case 5:
        splice(mutant, at, removed, span_of(tokens[random_below(random, COUNT_OF(tokens))]));
        break;
    default:
        splice(mutant, at, removed,
               (struct span){punctuation + random_below(random, sizeof punctuation - 1), 1});
    }
}

static bool is_utf8(const char *text) {
    uint32_t character = 0;
    for (size_t size = 1; *text; text += size)
        if (!(size = utf8_decode(text, strnlen(text, 4), &character)))
            return false;
    return true;
}

/* Whatever was accepted must have valid names, and come back from being written. */
static bool is_sound(const synchro_automaton *automaton, bool through_dot) {
    through_dot = through_dot && automaton->state_names && automaton->letter_names;
    char *text = write_to_text(automaton, through_dot ? "dot" : "json");
    char *before = describe(automaton), *after = describe_all(open_bytes(span_of(text), NULL));
    bool sound = is_utf8(before) && !strcmp(before, after);
    if (!sound)
        cr_log_error("%s\nbecame\n%s", before, after);
    free(text);
    free(before);
    free(after);
    return sound;
}

static bool survives(struct span bytes, const char *format, uint64_t *accepted) {
    synchro_reader *reader = open_bytes(bytes, format);
    synchro_automaton *automaton = NULL;
    synchro_error error = {0};
    bool sound = true;
    while (sound && !synchro_reader_next(reader, &automaton, &error) && automaton) {
        sound = is_sound(automaton, ++*accepted % 2);
        synchro_automaton_free(automaton);
    }
    synchro_reader_close(reader);
    if (!error.code)
        return sound;
    const char *line = strchr(error.message, ':');
    return error.code == SYNCHRO_ERROR_INPUT && is_utf8(error.message) && line && is_digit(line[1]);
}

Test(fuzz, every_mutant_is_read_soundly_or_refused_with_its_line) {
    uint32_t format_count = 1; /* the list is never empty */
    while (formats[format_count].name)
        format_count++;
    glob_t files;
    char *texts[32];
    cr_assert_eq(glob(FIXTURES "*", 0, NULL, &files), 0);
    uint32_t count = (uint32_t)MIN(files.gl_pathc, COUNT_OF(texts));
    for (uint32_t i = 0; i < count; i++)
        texts[i] = text_load(files.gl_pathv[i], NULL);
    globfree(&files);
    if (!count)
        abort(); /* glob fails if nothing matches */

    uint64_t first = setting("SYNCHRO_FUZZ_SEED", 0), accepted = 0;
    uint64_t rounds = setting("SYNCHRO_FUZZ_ROUNDS", ROUNDS);
    for (uint64_t seed = first; seed < first + rounds; seed++) {
        uint64_t random = mix64(seed);
        struct mutant mutant = {.size = 0};
        splice(&mutant, 0, 0, span_of(texts[random_below(&random, count)]));
        for (uint32_t left = 1 + random_below(&random, 1U << (seed % 4)); left; left--)
            mutate(&mutant, &random, texts[random_below(&random, count)]);
        const char *format = seed % 7 ? NULL : formats[random_below(&random, format_count)].name;
        if (!survives((struct span){mutant.bytes, mutant.size}, format, &accepted))
            cr_assert_fail("seed %" PRIu64 ":\n%.*s", seed, (int)mutant.size, mutant.bytes);
    }
    cr_expect_geq(accepted, rounds / 20, "too few mutants get past the syntax");
    for (uint32_t i = 0; i < count; i++)
        free(texts[i]);
}
