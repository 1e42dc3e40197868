#include "choice_rows.h"

#include "flags.h"

#include "automaton/automaton.h"
#include "base/error.h"
#include "base/util.h"

#include <stdlib.h>
#include <string.h>

const char *const default_rows[] = {"random:12",
                                    "random:40",
                                    "random:100",
                                    "random:140",
                                    "random:200",
                                    "random:300",
                                    "random:400",
                                    "random:100:3",
                                    "random:100:5",
                                    "random:100:10",
                                    "random:40:100",
                                    "random:20:1000",
                                    "random:3000:1",
                                    "one-permutation:60",
                                    "one-permutation:130",
                                    "almost-permutation:20",
                                    "almost-permutation:23",
                                    "almost-permutation:22:3",
                                    "with-sink:400",
                                    "eulerian:150",
                                    "prefix-decoder:300",
                                    "prefix-decoder:3000",
                                    "prefix-decoder:20000",
                                    "cerny:31",
                                    "cerny:400",
                                    "wielandt:300",
                                    "slow-d1:300",
                                    "slow-d2:300",
                                    "slow-e:300",
                                    "slow-h:300",
                                    "slow-f:301",
                                    "slow-b:301",
                                    "slowly-sink:18",
                                    "slowly-sink:24",
                                    "partial-cerny:20",
                                    "partial-cerny:26",
                                    "partial-cerny:30",
                                    "room:40",
                                    "room:70",
                                    "room:100",
                                    "room:130",
                                    "cave:40",
                                    "cave:70",
                                    "cave:100",
                                    "ring:50",
                                    "ring:70",
                                    "ring:80",
                                    "ring:60:3",
                                    "random:24:2:careful",
                                    "random:240:2:careful",
                                    "cave:70:0:careful",
                                    "ring:60:2:careful",
                                    "random:24:2:stay",
                                    "random:250:2:stay",
                                    "cave:70:0:stay",
                                    "cerny:100:0:stay",
                                    "random:24:2:drop",
                                    "random:80:2:drop",
                                    "cerny:20:0:drop",
                                    "random:28:2:mortal",
                                    "random:250:2:mortal",
                                    "cave:70:0:mortal",
                                    "cerny:60:0:mortal",
                                    "random:24:2:from",
                                    "random:250:2:from",
                                    "cave:70:0:from",
                                    "cerny:100:0:from",
                                    "random:24:2:to",
                                    "random:250:2:to",
                                    "cave:70:0:to",
                                    "cerny:100:0:to",
                                    NULL};

enum { FAMILY, STATES, LETTERS, VARIANT, ROW_FIELDS };

/* A variant that needs undefined transitions gets one for so many states, and one more. */
enum { STATES_A_HOLE = 32 };
/* `from` starts with every so-manyth state. */
enum { START_STRIDE = 4 };

static const struct variant {
    const char *name, *option, *value;
    bool has_holes;
} variants[] = {
    {"plain", NULL, "", false},          {"careful", "undefined", "careful", true},
    {"stay", "undefined", "stay", true}, {"drop", "undefined", "drop", true},
    {"mortal", "mortal", "true", true},  {"to", "to", "0", false},
    {"from", "from", NULL, false},
};

/* The Černý family of Cambie, de Bondt and Don (arXiv:2108.13927), with their c as n / 3. On the c
 * states before the last, letter 0 is undefined and letter 1 moves on in its place. */
static synchro_automaton *partial_cerny(uint32_t states, uint32_t letters, synchro_error *error) {
    synchro_automaton *automaton =
        synchro_automaton_generate("cerny", states, letters, 0, 0, error);
    for (uint32_t i = 1; automaton && i <= states / 3; i++) {
        size_t q = states - 1 - i;
        automaton->next[2 * q] = SYNCHRO_UNDEFINED;
        automaton->next[2 * q + 1] = (int32_t)q + 1;
    }
    return automaton;
}

/* Letter 0 stays whole, since a careful word needs a first letter. */
static void punch_holes(synchro_automaton *automaton, uint64_t seed) {
    for (uint32_t i = 0; automaton->letters > 1 && i <= automaton->states / STATES_A_HOLE; i++) {
        size_t state = random_below(&seed, automaton->states);
        size_t letter = 1 + random_below(&seed, automaton->letters - 1);
        automaton->next[state * automaton->letters + letter] = SYNCHRO_UNDEFINED;
    }
}

static char *list_start_states(uint32_t states) {
    size_t size = (states / START_STRIDE + 1) * sizeof ",65534";
    char *text = malloc(size);
    size_t used = 0;
    for (uint32_t q = 0; text && q < states; q += START_STRIDE)
        used += (size_t)snprintf(text + used, size - used, q ? ",%u" : "%u", q);
    return text;
}

static synchro_code pose_variant(struct choice_row *row, const char *name, uint64_t seed,
                                 synchro_error *error) {
    const struct variant *variant = variants;
    while (variant < variants + COUNT_OF(variants) && strcmp(variant->name, name) != 0)
        variant++;
    if (variant == variants + COUNT_OF(variants))
        return fail(error, SYNCHRO_ERROR_USAGE, "no variant '%.200s'; try --help", name);
    if (variant->has_holes)
        punch_holes(row->automaton, seed);
    row->option = variant->option;
    if (variant->value)
        row->value = strdup(variant->value);
    else
        row->value = list_start_states(row->automaton->states);
    return row->value ? SYNCHRO_OK : fail_memory(error, "a row");
}

static synchro_code make_from_fields(struct choice_row *row, const char *const *fields,
                                     uint64_t seed, synchro_error *error) {
    uint64_t states = 0;
    uint64_t letters = 0;
    if (flag_integer("N of a row", fields[STATES], 1, SYNCHRO_MAX_STATES, &states, error))
        return error->code;
    if (flag_integer("K of a row", fields[LETTERS], 0, SYNCHRO_MAX_LETTERS, &letters, error))
        return error->code;
    if (strcmp(fields[FAMILY], "partial-cerny") == 0)
        row->automaton = partial_cerny((uint32_t)states, (uint32_t)letters, error);
    else
        row->automaton = synchro_automaton_generate(fields[FAMILY], (uint32_t)states,
                                                    (uint32_t)letters, seed, 0, error);
    if (!row->automaton)
        return error->code;
    return pose_variant(row, fields[VARIANT], seed, error);
}

synchro_code choice_row_make(struct choice_row *row, const char *text, uint64_t seed,
                             synchro_error *error) {
    *row = (struct choice_row){0};
    char *copy = strdup(text);
    if (!copy)
        return fail_memory(error, "a row");
    const char *fields[ROW_FIELDS] = {[FAMILY] = "", [VARIANT] = "plain"};
    char *rest = copy;
    for (size_t i = 0; i < ROW_FIELDS && rest; i++)
        fields[i] = strsep(&rest, ":");
    synchro_code code = SYNCHRO_OK;
    if (rest || !fields[STATES])
        code = fail(error, SYNCHRO_ERROR_USAGE, "'%.200s' is not FAMILY:N[:K[:VARIANT]]", text);
    else
        code = make_from_fields(row, fields, seed, error);
    free(copy);
    return code;
}

void choice_row_free(struct choice_row *row) {
    synchro_automaton_free(row->automaton);
    free(row->value);
}
