#include "journal.h"

#include "settings.h"

#include "base/error.h"
#include "base/util.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

/* How a file starts, so that a torn header can be told from somebody else's text. */
#define OPENING "{\"schema\":1,\"record\":\"header\""

static synchro_code visit_line(const char *line, size_t length, bool first, record_visitor *visit,
                               void *user, synchro_error *error) {
    cJSON *record = strlen(line) == length ? cJSON_ParseWithOpts(line, NULL, true) : NULL;
    synchro_code code;
    if (first && !field_is(record, "record", "header"))
        code = fail(error, SYNCHRO_ERROR_INPUT, "not a results file of synchro-bench");
    else if (!field(record, "record"))
        code = fail(error, SYNCHRO_ERROR_INPUT, "a damaged record; delete the line to run it anew");
    else if (field_number(record, "schema", 0) != RECORD_SCHEMA)
        code = fail(error, SYNCHRO_ERROR_INPUT, "this version reads only schema %d", RECORD_SCHEMA);
    else
        code = visit(record, user, error);
    cJSON_Delete(record);
    return code;
}

static bool is_whole(const char *line) {
    cJSON *record = cJSON_ParseWithOpts(line, NULL, true);
    bool whole = cJSON_IsObject(record);
    cJSON_Delete(record);
    return whole;
}

synchro_code journal_read(const char *path, record_visitor *visit, void *user, off_t *intact,
                          synchro_error *error) {
    FILE *file = fopen(path, "re");
    if (!file)
        return fail(error, SYNCHRO_ERROR_INPUT, "cannot read %s: %s", path, strerror(errno));
    char *line = NULL;
    size_t capacity = 0;
    size_t number = 0;
    bool first = true;
    synchro_error cause = {0};
    synchro_code code = SYNCHRO_OK;
    *intact = 0;
    for (ssize_t got; !code && (got = getline(&line, &capacity, file)) > 0;) {
        size_t length = (size_t)got;
        number++;
        if (line[length - 1] != '\n' && !is_whole(line)) {
            if (first && strncmp(line, OPENING, MIN(length, strlen(OPENING))) != 0)
                code = fail(&cause, SYNCHRO_ERROR_INPUT, "not a results file of synchro-bench");
            break;
        }
        size_t mark = strncmp(line, "\xef\xbb\xbf", 3) == 0 ? 3 : 0;
        if (mark + strspn(line + mark, " \t\r\n") < length) {
            code = visit_line(line + mark, length - mark, first, visit, user, &cause);
            first = false;
        }
        *intact += got;
    }
    if (code)
        error_set(error, code, "%s:%zu: %s", path, number, cause.message);
    else if (ferror(file))
        code = fail(error, SYNCHRO_ERROR_INPUT, "cannot read %s: %s", path, strerror(errno));
    free(line);
    fclose(file);
    return code;
}

bool journal_is_stored(const char *path) {
    struct stat about;
    if (strncmp(path, "/dev/fd/", strlen("/dev/fd/")) == 0 || !strcmp(path, "/dev/stdout"))
        return false;
    return stat(path, &about) == 0 && S_ISREG(about.st_mode);
}

struct comparison {
    const cJSON *settings;
    bool same;
};

/* Fails so as to end the reading at the first record, which is a header. */
static synchro_code compare_header(const cJSON *header, void *user, synchro_error *error) {
    struct comparison *comparison = user;
    comparison->same = !settings_difference(field(header, "settings"), comparison->settings);
    return fail(error, SYNCHRO_ERROR_INPUT, "read enough");
}

bool journal_has_settings(const char *path, const cJSON *settings) {
    struct stat about;
    if (stat(path, &about) != 0 || !S_ISREG(about.st_mode))
        return false;
    struct comparison comparison = {.settings = settings};
    synchro_error ignored;
    off_t intact = 0;
    journal_read(path, compare_header, &comparison, &intact, &ignored);
    return comparison.same;
}

struct resumption {
    const cJSON *header;
    struct study *study;
    bool moved; /* some of the file was made on another CPU or by another build */
};

static synchro_code resume(const cJSON *record, void *user, synchro_error *error) {
    struct resumption *resumption = user;
    const cJSON *ours = resumption->header;
    struct entry entry;
    if (field_is(record, "record", "run"))
        return study_enter(resumption->study, record, &entry, error);
    if (!field_is(record, "record", "header"))
        return SYNCHRO_OK;
    const char *difference =
        settings_difference(field(record, "settings"), field(ours, "settings"));
    if (!difference && !field_is(record, "shard", field_text(ours, "shard", "")))
        difference = "--shard";
    if (difference)
        return fail(error, SYNCHRO_ERROR_USAGE,
                    "these results differ in %s; repeat their command, or choose another --out",
                    difference);
    const char *cpu = field_text(field(ours, "machine"), "cpu", NULL);
    if (cpu && field(record, "machine"))
        resumption->moved |= !field_is(field(record, "machine"), "cpu", cpu) ||
                             !cJSON_Compare(field(record, "build"), field(ours, "build"), true);
    return SYNCHRO_OK;
}

static synchro_code fail_writing(const struct journal *journal, synchro_error *error) {
    return fail(error, SYNCHRO_ERROR_IO, "cannot write %s: %s", journal->path, strerror(errno));
}

/* Takes the lock. A child that a killed harness was just starting may hold it for a moment. Some
 * cluster file systems have no locks, and fail in other ways. */
static bool in_use(int file) {
    for (int tries = 0; tries < 100; tries++) {
        if (!flock(file, LOCK_EX | LOCK_NB) || errno != EWOULDBLOCK)
            return false;
        usleep(10000);
    }
    return true;
}

synchro_code journal_open(struct journal *journal, const char *path, cJSON *header,
                          struct study *study, synchro_error *error) {
    bool existed = access(path, F_OK) == 0;
    *journal = (struct journal){.path = path,
                                .file = open(path, O_RDWR | O_CREAT | O_APPEND | O_CLOEXEC, 0666),
                                .header = header};
    struct stat about;
    if (journal->file < 0 || fstat(journal->file, &about))
        return fail_writing(journal, error);
    if (!S_ISREG(about.st_mode))
        return SYNCHRO_OK;
    if (in_use(journal->file))
        return fail(error, SYNCHRO_ERROR_IO, "another synchro-bench is writing %s", path);
    journal->created = !existed;
    struct resumption resumption = {.header = header, .study = study};
    off_t intact = 0;
    if (journal_read(path, resume, &resumption, &intact, error))
        return error->code;
    if (resumption.moved)
        fprintf(stderr, "Warning: %s has runs from another CPU or build.\n", path);
    char last = '\n';
    if ((lseek(journal->file, 0, SEEK_END) > intact && ftruncate(journal->file, intact)) ||
        (intact && pread(journal->file, &last, 1, intact - 1) != 1) ||
        (last != '\n' && write(journal->file, "\n", 1) != 1))
        return fail_writing(journal, error);
    return SYNCHRO_OK;
}

static synchro_code write_line(struct journal *journal, const cJSON *record, synchro_error *error) {
    char *line = cJSON_PrintUnformatted(record);
    if (!line)
        return fail_memory(error, "a record");
    size_t size = strlen(line) + 1;
    line[size - 1] = '\n';
    synchro_code code = SYNCHRO_OK;
    for (size_t done = 0; done < size && !code;) {
        ssize_t wrote = write(journal->file, line + done, size - done);
        if (wrote >= 0)
            done += (size_t)wrote;
        else if (errno != EINTR)
            code = fail_writing(journal, error);
    }
    free(line);
    return code;
}

synchro_code journal_append(struct journal *journal, const cJSON *record, synchro_error *error) {
    journal->created = false;
    if (journal->header && write_line(journal, journal->header, error))
        return error->code;
    cJSON_Delete(journal->header);
    journal->header = NULL;
    return write_line(journal, record, error);
}

synchro_code journal_close(struct journal *journal, synchro_error *error) {
    cJSON_Delete(journal->header);
    if (journal->created)
        unlink(journal->path);
    bool lost = journal->file >= 0 && close(journal->file);
    return lost ? fail_writing(journal, error) : SYNCHRO_OK;
}
