#include "checkpoint/file.h"

#include "base/error.h"
#include "base/util.h"

#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#define MAGIC "synchro checkpoint "

enum { MAGIC_BYTES = sizeof MAGIC - 1, SUM_BYTES = 8 };

static const char *const HEADERS[] = {
    [CHECKPOINT_1] = MAGIC "1\n", [CHECKPOINT_1_1] = MAGIC "1.1\n"};

static uint64_t little_endian(const uint8_t *bytes, size_t size) {
    uint64_t value = 0;
    while (size--)
        value = value << 8 | bytes[size];
    return value;
}

/* Every step is a bijection, so damage within one group of eight bytes always shows. */
static uint64_t checksum(const uint8_t *bytes, size_t size) {
    uint64_t sum = size;
    for (size_t i = 0; i < size; i += 8)
        sum = mix64(sum ^ little_endian(bytes + i, MIN(8, size - i)));
    return sum;
}

synchro_code checkpoint_file_refuse(const struct checkpoint_file *file, const char *cause,
                                    synchro_error *error) {
    return fail(error, SYNCHRO_ERROR_INPUT, "the checkpoint %s %s; it is left as it is", file->name,
                cause);
}

static synchro_code fail_to(const struct checkpoint_file *file, const char *verb,
                            synchro_error *error) {
    return fail(error, SYNCHRO_ERROR_IO, "cannot %s the checkpoint %s: %s", verb, file->name,
                strerror(errno));
}

/* Its last holder may have replaced the file between our opening and our locking it. */
static synchro_code hold(struct checkpoint_file *file, bool *locked, synchro_error *error) {
    for (;;) {
        struct stat named, opened;
        if (stat(file->name, &named) == 0 && !S_ISREG(named.st_mode))
            return checkpoint_file_refuse(file, "is not a regular file", error);
        file->held = open(file->name, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
        if (file->held < 0 || fstat(file->held, &opened))
            return fail_to(file, "open", error);
        *locked = flock(file->held, LOCK_EX | LOCK_NB) == 0;
        if (!*locked && errno == EWOULDBLOCK)
            return fail(error, SYNCHRO_ERROR_IO, "the checkpoint %s is in use by another run",
                        file->name);
        if (stat(file->name, &named) == 0 && named.st_ino == opened.st_ino)
            return SYNCHRO_OK;
        close(file->held);
        file->held = -1;
    }
}

/* The draft has one name, so that kills leave no litter. On a file system without locks, each run
 * needs its own. */
static synchro_code name_paths(struct checkpoint_file *file, bool locked, synchro_error *error) {
    file->path = realpath(file->name, NULL);
    if (!file->path)
        return fail_to(file, "open", error);
    char mark[24] = "";
    if (!locked) {
        uint64_t nanoseconds = (uint64_t)(clock_seconds() * 1e9);
        unsigned long long unique = mix64(nanoseconds + (uint64_t)getpid());
        snprintf(mark, sizeof mark, "-%llx", unique);
    }
    const char *last_slash = strrchr(file->path, '/');
    file->folder = strndup(file->path, (size_t)(last_slash - file->path) + 1);
    if (asprintf(&file->draft, "%s.synchro-draft%s", file->path, mark) < 0)
        file->draft = NULL;
    if (!file->folder || !file->draft)
        return fail_memory(error, "the checkpoint");
    return SYNCHRO_OK;
}

static bool starts_like(const struct packer *content, const char *text, size_t length) {
    return !content->size || memcmp(content->bytes, text, MIN(content->size, length)) == 0;
}

static bool find_format(const struct packer *content, enum checkpoint_format *format) {
    for (size_t i = 0; i < COUNT_OF(HEADERS); i++) {
        *format = (enum checkpoint_format)i;
        if (starts_like(content, HEADERS[i], strlen(HEADERS[i])))
            return true;
    }
    return false;
}

static synchro_code load(struct checkpoint_file *file, struct packer *content,
                         struct unpacker *body, synchro_error *error) {
    uint8_t block[1 << 14];
    for (;;) {
        ssize_t got = read(file->held, block, sizeof block);
        if (got == 0)
            break;
        if (got < 0)
            return fail_to(file, "read", error);
        pack_bytes(content, block, (size_t)got);
        if (content->failed)
            return fail_memory(error, "the checkpoint");
        if (!starts_like(content, MAGIC, MAGIC_BYTES))
            return checkpoint_file_refuse(file, "is some other kind of file", error);
    }
    *body = unpacker_of("", 0);
    if (!content->size)
        return SYNCHRO_OK;
    if (!find_format(content, &file->format))
        return checkpoint_file_refuse(file, "is in a newer format than this Synchro reads", error);
    size_t header_bytes = strlen(HEADERS[file->format]);
    size_t size = content->size - SUM_BYTES;
    if (content->size < header_bytes + SUM_BYTES ||
        checksum(content->bytes, size) != little_endian(content->bytes + size, SUM_BYTES))
        return checkpoint_file_refuse(file, "is damaged: its checksum is wrong", error);
    *body = unpacker_of(content->bytes + header_bytes, size - header_bytes);
    return SYNCHRO_OK;
}

synchro_code checkpoint_file_open(struct checkpoint_file *file, const char *name,
                                  struct packer *content, struct unpacker *body,
                                  synchro_error *error) {
    *file = (struct checkpoint_file){.name = strdup(name), .held = -1};
    if (!file->name)
        return fail_memory(error, "the checkpoint");
    bool locked = false;
    synchro_code code = hold(file, &locked, error);
    if (!code)
        code = name_paths(file, locked, error);
    if (!code)
        code = load(file, content, body, error);
    return code;
}

void checkpoint_file_close(struct checkpoint_file *file) {
    if (file->held >= 0)
        close(file->held);
    free(file->name);
    free(file->path);
    free(file->draft);
    free(file->folder);
}

void checkpoint_file_begin(const struct checkpoint_file *file, struct packer *content) {
    pack_bytes(content, HEADERS[file->format], strlen(HEADERS[file->format]));
}

static bool write_all(int descriptor, const uint8_t *bytes, size_t size) {
    for (size_t done = 0; done < size;) {
        ssize_t written = write(descriptor, bytes + done, size - done);
        if (written < 0 && errno != EINTR)
            return false;
        done += (size_t)MAX(written, 0);
    }
    return fsync(descriptor) == 0;
}

/* Not every file system can do this, and without it a crash only brings back the earlier file. */
static void sync_folder(const struct checkpoint_file *file) {
    int folder = open(file->folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder >= 0) {
        fsync(folder);
        close(folder);
    }
}

synchro_code checkpoint_file_commit(struct checkpoint_file *file, struct packer *content,
                                    synchro_error *error) {
    uint64_t sum = checksum(content->bytes, content->size);
    assert(content->failed || starts_like(content, MAGIC, MAGIC_BYTES));
    for (int i = 0; i < SUM_BYTES; i++)
        pack_bytes(content, &(uint8_t){(uint8_t)(sum >> 8 * i)}, 1);
    if (content->failed)
        return fail_memory(error, "the checkpoint");

    unlink(file->draft);
    int draft = open(file->draft, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (draft < 0)
        return fail_to(file, "write", error);
    struct stat old;
    if (fstat(file->held, &old) == 0)
        fchmod(draft, old.st_mode & 0777);
    flock(draft, LOCK_EX | LOCK_NB);
    synchro_code code = SYNCHRO_OK;
    if (write_all(draft, content->bytes, content->size) && rename(file->draft, file->path) == 0) {
        close(file->held);
        file->held = draft;
        sync_folder(file);
    } else {
        code = fail_to(file, "write", error);
        close(draft);
        unlink(file->draft);
    }
    return code;
}
