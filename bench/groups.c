#include "groups.h"

#include "automaton/automaton.h"
#include "base/error.h"
#include "base/util.h"
#include "formats/write.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <sys/stat.h>

enum { PAPER_COUNT = 1000, MOST_COUNT = 10000000 };

struct recipe {
    const char *family;
    uint64_t letters;
    uint64_t count;    /* for a range without its own */
    bool count_forced; /* the user's count replaces those in the default sizes */
};

static synchro_code add_size(cJSON *groups, const struct recipe *recipe, uint64_t states,
                             uint64_t count, synchro_error *error) {
    const cJSON *earlier = NULL;
    cJSON_ArrayForEach(earlier, groups) {
        if (field_is(earlier, "source", recipe->family) &&
            field_number(earlier, "states", 0) == (double)states)
            return SYNCHRO_OK;
    }
    synchro_automaton *sample = synchro_automaton_generate(recipe->family, (uint32_t)states,
                                                           (uint32_t)recipe->letters, 0, 0, error);
    if (!sample)
        return error->code;
    cJSON *group = cJSON_CreateObject();
    field_set_text(group, "source", recipe->family);
    field_set_number(group, "states", (double)states);
    field_set_number(group, "letters", synchro_automaton_letters(sample));
    field_set_number(group, "count", (double)count);
    cJSON_AddItemToArray(groups, group);
    synchro_automaton_free(sample);
    return SYNCHRO_OK;
}

/* FROM[:TO[:STEP]][xCOUNT] */
static synchro_code add_range(cJSON *groups, const struct recipe *recipe, char *text,
                              synchro_error *error) {
    char *range = strsep(&text, "x");
    uint64_t count = recipe->count;
    uint64_t from = 0;
    if (flag_integer("a count in --n", recipe->count_forced ? NULL : text, 1, MOST_COUNT, &count,
                     error) ||
        flag_integer("--n", strsep(&range, ":"), 1, SYNCHRO_MAX_STATES, &from, error))
        return error->code;
    uint64_t to = from;
    uint64_t step = 1;
    if (flag_integer("the end of a range in --n", strsep(&range, ":"), from, SYNCHRO_MAX_STATES,
                     &to, error) ||
        flag_integer("the step of a range in --n", range, 1, SYNCHRO_MAX_STATES, &step, error))
        return error->code;
    synchro_code code = SYNCHRO_OK;
    for (uint64_t states = from; states <= to && !code; states += step)
        code = add_size(groups, recipe, states, count, error);
    return code;
}

static synchro_code add_sizes(cJSON *groups, const struct recipe *recipe, const char *sizes,
                              synchro_error *error) {
    char *copy = strdup(sizes);
    synchro_code code = copy ? SYNCHRO_OK : fail_memory(error, "the sizes");
    for (char *rest = copy; rest && !code;)
        code = add_range(groups, recipe, strsep(&rest, ","), error);
    free(copy);
    return code;
}

static synchro_code add_families(cJSON *groups, const struct experiment *experiment,
                                 const struct flags *flags, uint64_t count, synchro_error *error) {
    struct recipe recipe = {.count = count ? count : experiment->count};
    if (flag_integer("--k", flags->k, 1, SYNCHRO_MAX_LETTERS, &recipe.letters, error))
        return error->code;
    char *copy = strdup(flags->family ? flags->family : experiment->family);
    synchro_code code = copy ? SYNCHRO_OK : fail_memory(error, "the families");
    for (char *rest = copy; rest && !code;) {
        char *own = strsep(&rest, ",");
        recipe.family = strsep(&own, "=");
        const char *typed = own && flags->family ? own : flags->n;
        const char *preset = own ? own : experiment->sizes;
        recipe.count_forced = count && !typed;
        code = add_sizes(groups, &recipe, typed ? typed : preset, error);
    }
    free(copy);
    return code;
}

static uint64_t checksum_step(uint64_t sum, const synchro_automaton *automaton) {
    uint32_t states = synchro_automaton_states(automaton);
    uint32_t letters = synchro_automaton_letters(automaton);
    sum = mix64(sum + ((uint64_t)states << 32 | letters));
    for (uint32_t state = 0; state < states; state++)
        for (uint32_t letter = 0; letter < letters; letter++)
            sum = mix64(sum + (uint32_t)synchro_automaton_target(automaton, state, letter));
    return sum;
}

static synchro_reader *open_file(const char *path, const char *labels, synchro_error *error) {
    synchro_reader *reader = synchro_reader_open(path, NULL, error);
    if (!reader || !labels)
        return reader;
    if (synchro_reader_set(reader, "labels", labels, error) == SYNCHRO_OK)
        return reader;
    synchro_reader_close(reader);
    return NULL;
}

/* False if there were none. */
static bool say_notes(const char *path, uint64_t index, const synchro_automaton *automaton) {
    for (size_t i = 0; i < automaton->notes.count; i++)
        fprintf(stderr, "synchro-bench: %s #%" PRIu64 ": note: %s\n", path, index,
                automaton->notes.lines[i]);
    return automaton->notes.count > 0;
}

static synchro_code add_file(cJSON *groups, const char *path, const char *labels, uint64_t most,
                             synchro_error *error) {
    const cJSON *earlier = NULL;
    cJSON_ArrayForEach(earlier, groups) {
        if (field_is(earlier, "source", path))
            return SYNCHRO_OK;
    }
    struct stat about;
    if (strcmp(path, "-") == 0 || (!stat(path, &about) && S_ISFIFO(about.st_mode)))
        return fail(error, SYNCHRO_ERROR_USAGE,
                    "%s: each run reads its input anew, so it must be a file, not a pipe", path);
    synchro_reader *reader = open_file(path, labels, error);
    if (!reader)
        return error->code;
    uint64_t count = 0;
    uint64_t sum = 0;
    synchro_code code = SYNCHRO_OK;
    bool noted = false;
    for (; count < most; count++) {
        synchro_automaton *automaton = NULL;
        code = synchro_reader_next(reader, &automaton, error);
        if (!automaton)
            break;
        if (!noted)
            noted = say_notes(path, count, automaton);
        sum = checksum_step(sum, automaton);
        synchro_automaton_free(automaton);
    }
    synchro_reader_close(reader);
    char checksum[17];
    snprintf(checksum, sizeof checksum, "%016" PRIx64, sum);
    cJSON *group = cJSON_CreateObject();
    field_set_text(group, "source", path);
    field_set_text(group, "checksum", checksum);
    if (labels && strcmp(labels, "auto") != 0)
        field_set_text(group, "labels", labels);
    field_set_number(group, "count", (double)count);
    cJSON_AddItemToArray(groups, group);
    return code;
}

synchro_code groups_add(cJSON *groups, const struct experiment *experiment,
                        const struct flags *flags, synchro_error *error) {
    uint64_t count = flags->paper ? PAPER_COUNT : 0;
    if (flag_integer("--count", flags->count, 1, MOST_COUNT, &count, error))
        return error->code;
    if (flags->labels && !flags->file_count)
        return fail(error, SYNCHRO_ERROR_USAGE, "--labels is for files, and none was given");
    if (!flags->file_count)
        return add_families(groups, experiment, flags, count, error);
    if (flags->n || flags->k || flags->family || flags->seed)
        return fail(error, SYNCHRO_ERROR_USAGE,
                    "'%s' is taken for a file, and files do not go with --n, --k, --family or "
                    "--seed",
                    flags->files[0]);
    synchro_code code = SYNCHRO_OK;
    for (int i = 0; i < flags->file_count && !code; i++)
        code = add_file(groups, flags->files[i], flags->labels, count ? count : MOST_COUNT, error);
    return code;
}

synchro_automaton *group_automaton(const cJSON *group, uint64_t seed, uint64_t index,
                                   synchro_error *error) {
    const char *source = field_text(group, "source", "");
    if (!field(group, "checksum"))
        return synchro_automaton_generate(source, (uint32_t)field_number(group, "states", 0),
                                          (uint32_t)field_number(group, "letters", 0), seed, index,
                                          error);
    synchro_reader *reader = open_file(source, field_text(group, "labels", NULL), error);
    synchro_automaton *automaton = NULL;
    for (uint64_t i = 0; reader && i <= index; i++) {
        synchro_automaton_free(automaton);
        automaton = NULL;
        if (synchro_reader_next(reader, &automaton, error))
            break;
        if (!automaton) {
            error_set(error, SYNCHRO_ERROR_INPUT, "%s has become shorter", source);
            break;
        }
    }
    if (reader)
        synchro_reader_close(reader);
    return automaton;
}

synchro_code save_automaton(const synchro_automaton *automaton, const char *path,
                            synchro_error *error) {
    FILE *file = fopen(path, "we");
    if (!file)
        return fail(error, SYNCHRO_ERROR_IO, "cannot write %s: %s", path, strerror(errno));
    synchro_code code = format_write(file, automaton, "table", error);
    if (fclose(file) && !code)
        code = fail(error, SYNCHRO_ERROR_IO, "cannot write %s: %s", path, strerror(errno));
    return code;
}
