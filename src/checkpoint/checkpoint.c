#include "checkpoint/checkpoint.h"

#include "base/array.h"
#include "base/error.h"
#include "base/util.h"

#include <assert.h>
#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

const struct tunable checkpoint_tunables[] = {
    {"checkpoint.interval", 10, 0, 1e9,
     "seconds between saves within one automaton: fewer writes, more work lost to a kill"},
    {0},
};

/* After a write, the writer rests this long, or this many times the write's CPU time if that is
 * more. So results that come thick and fast share a write, and a growing file stays cheap. */
static const double LEAST_REST_SECONDS = 0.2, REST_FACTOR = 200;

struct stored {
    struct fingerprint key;
    uint8_t *bytes;
    size_t size;
    bool asked;
};

struct checkpoint {
    struct checkpoint_file file;
    pthread_t writer;
    bool has_writer;
    pthread_mutex_t writing; /* taken before `lock` */
    pthread_mutex_t lock;    /* for all below */
    pthread_cond_t changed;
    struct stored *records;
    size_t count, capacity, current, unasked;
    size_t *slots; /* a hash table, at most half full, of records' numbers plus one */
    size_t slot_count;
    double interval;
    bool dirty, closing, warned;
    synchro_error failure; /* the first */
};

/* The slot that names the record with this key, or else the empty one where it belongs. */
static size_t *slot_of(const struct checkpoint *c, struct fingerprint key) {
    assert(c->count < c->slot_count);
    size_t slot = key.halves[0] % c->slot_count;
    while (c->slots[slot] && memcmp(&c->records[c->slots[slot] - 1].key, &key, sizeof key) != 0)
        slot = (slot + 1) % c->slot_count;
    return &c->slots[slot];
}

/* For one more record, and its slot. */
static bool make_room(struct checkpoint *c) {
    struct stored *records = array_reserve(c->records, &c->capacity, c->count + 1, sizeof *records);
    if (!records)
        return false;
    c->records = records;
    if (c->slot_count == 2 * c->capacity)
        return true;
    size_t *slots = calloc(2 * c->capacity, sizeof *slots);
    if (!slots)
        return false;
    free(c->slots);
    c->slots = slots;
    c->slot_count = 2 * c->capacity;
    for (size_t i = 0; i < c->count; i++)
        *slot_of(c, records[i].key) = i + 1;
    return true;
}

static struct stored *add_record(struct checkpoint *c, struct fingerprint key) {
    if (!make_room(c))
        return NULL;
    assert(!*slot_of(c, key));
    struct stored *record = &c->records[c->count];
    *record = (struct stored){.key = key};
    c->count++;
    *slot_of(c, key) = c->count;
    c->unasked++;
    return record;
}

synchro_code checkpoint_refuse(const struct checkpoint *checkpoint, const char *cause,
                               synchro_error *error) {
    return checkpoint_file_refuse(&checkpoint->file, cause, error);
}

static synchro_code read_records(struct checkpoint *c, struct unpacker body, synchro_error *error) {
    if (!make_room(c))
        return fail_memory(error, "the checkpoint");
    while (body.at < body.end) {
        struct fingerprint key;
        for (size_t i = 0; i < COUNT_OF(key.halves); i++)
            key.halves[i] = unpack_number(&body, UINT64_MAX);
        size_t size = unpack_number(&body, SIZE_MAX);
        const uint8_t *bytes = unpack_bytes(&body, size);
        if (!bytes || *slot_of(c, key))
            return checkpoint_refuse(c, "is damaged: a record is cut short or doubled", error);
        struct stored *record = add_record(c, key);
        if (!record)
            return fail_memory(error, "the checkpoint");
        record->bytes = malloc(size + 1);
        if (!record->bytes)
            return fail_memory(error, "the checkpoint");
        memcpy(record->bytes, bytes, size);
        record->size = size;
    }
    return SYNCHRO_OK;
}

static void note_failure(struct checkpoint *c, const synchro_error *failure) {
    pthread_mutex_lock(&c->lock);
    c->dirty = true;
    if (!c->failure.code)
        c->failure = *failure;
    pthread_mutex_unlock(&c->lock);
}

/* The search waits only while the records are copied, never for the disk. */
static bool write_records(struct checkpoint *c) {
    struct packer content = {0};
    pthread_mutex_lock(&c->writing);
    pthread_mutex_lock(&c->lock);
    bool dirty = c->dirty;
    c->dirty = false;
    checkpoint_file_begin(&c->file, &content);
    for (size_t i = 0; dirty && i < c->count; i++) {
        const struct stored *record = &c->records[i];
        pack_number(&content, record->key.halves[0]);
        pack_number(&content, record->key.halves[1]);
        pack_number(&content, record->size);
        pack_bytes(&content, record->bytes, record->size);
    }
    pthread_mutex_unlock(&c->lock);
    synchro_error failure;
    synchro_code code = SYNCHRO_OK;
    if (dirty)
        code = checkpoint_file_commit(&c->file, &content, &failure);
    if (code)
        note_failure(c, &failure);
    pthread_mutex_unlock(&c->writing);
    free(content.bytes);
    return code == SYNCHRO_OK;
}

static double thread_seconds(void) {
    struct timespec used;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
    return (double)used.tv_sec + 1e-9 * (double)used.tv_nsec;
}

static void rest(struct checkpoint *c, double seconds) {
    double whole = 0, part = modf(clock_seconds() + seconds, &whole);
    struct timespec until = {(time_t)whole, (long)(part * 1e9)};
    while (!c->closing && pthread_cond_timedwait(&c->changed, &c->lock, &until) == 0)
        continue;
}

static void *keep_writing(void *context) {
    struct checkpoint *c = context;
    pthread_mutex_lock(&c->lock);
    while (!c->closing) {
        if (!c->dirty) {
            pthread_cond_wait(&c->changed, &c->lock);
            continue;
        }
        pthread_mutex_unlock(&c->lock);
        double began = thread_seconds();
        bool written = write_records(c);
        double seconds = MAX(LEAST_REST_SECONDS, REST_FACTOR * (thread_seconds() - began));
        pthread_mutex_lock(&c->lock);
        bool hurried = written && c->interval < LEAST_REST_SECONDS;
        rest(c, hurried ? c->interval : seconds);
    }
    pthread_mutex_unlock(&c->lock);
    return NULL;
}

struct checkpoint *checkpoint_open(const char *path, synchro_error *error) {
    struct checkpoint *c = calloc(1, sizeof *c);
    if (!c) {
        (void)fail_memory(error, "the checkpoint");
        return NULL;
    }
    pthread_condattr_t monotonic;
    pthread_condattr_init(&monotonic);
    pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
    pthread_cond_init(&c->changed, &monotonic);
    pthread_condattr_destroy(&monotonic);
    pthread_mutex_init(&c->writing, NULL);
    pthread_mutex_init(&c->lock, NULL);

    struct packer content = {0};
    struct unpacker body = {0};
    synchro_code code = checkpoint_file_open(&c->file, path, &content, &body, error);
    if (!code)
        code = read_records(c, body, error);
    if (!code) {
        c->has_writer = pthread_create(&c->writer, NULL, keep_writing, c) == 0;
        if (!c->has_writer)
            (void)fail_memory(error, "the checkpoint's thread");
    }
    free(content.bytes);
    if (c->has_writer)
        return c;
    checkpoint_close(c);
    return NULL;
}

void checkpoint_close(struct checkpoint *checkpoint) {
    struct checkpoint *c = checkpoint;
    if (!c)
        return;
    if (c->has_writer) {
        pthread_mutex_lock(&c->lock);
        c->closing = true;
        pthread_cond_signal(&c->changed);
        pthread_mutex_unlock(&c->lock);
        pthread_join(c->writer, NULL);
        write_records(c);
    }
    checkpoint_file_close(&c->file);
    for (size_t i = 0; i < c->count; i++)
        free(c->records[i].bytes);
    free(c->records);
    free(c->slots);
    pthread_cond_destroy(&c->changed);
    pthread_mutex_destroy(&c->lock);
    pthread_mutex_destroy(&c->writing);
    free(c);
}

double checkpoint_tune(struct checkpoint *checkpoint, const struct tuning *tuning) {
    double interval = tuned(tuning, checkpoint_tunables);
    pthread_mutex_lock(&checkpoint->lock);
    checkpoint->interval = interval;
    pthread_mutex_unlock(&checkpoint->lock);
    return interval;
}

synchro_code checkpoint_find(struct checkpoint *checkpoint, struct fingerprint key,
                             struct unpacker *bytes, synchro_error *error) {
    struct checkpoint *c = checkpoint;
    size_t number = *slot_of(c, key);
    if (!number && c->unasked)
        return checkpoint_refuse(c, "was made for another input, variant or heuristic", error);
    pthread_mutex_lock(&c->lock);
    struct stored *record = number ? &c->records[number - 1] : add_record(c, key);
    if (record) {
        c->current = (size_t)(record - c->records);
        assert(record->asked || c->unasked >= 1);
        assert(memcmp(&record->key, &key, sizeof key) == 0);
        c->unasked -= !record->asked;
        record->asked = true;
        *bytes = record->size ? unpacker_of(record->bytes, record->size) : unpacker_of("", 0);
    }
    pthread_mutex_unlock(&c->lock);
    return record ? SYNCHRO_OK : fail_memory(error, "the checkpoint");
}

void checkpoint_put(struct checkpoint *checkpoint, struct packer record) {
    struct checkpoint *c = checkpoint;
    if (record.failed) {
        synchro_error failure;
        (void)fail_memory(&failure, "the checkpoint");
        note_failure(c, &failure);
        free(record.bytes);
        return;
    }
    pthread_mutex_lock(&c->lock);
    assert(c->current < c->count && c->records[c->current].asked);
    struct stored *stored = &c->records[c->current];
    free(stored->bytes);
    stored->bytes = record.bytes;
    stored->size = record.size;
    if (!c->dirty)
        pthread_cond_signal(&c->changed);
    c->dirty = true;
    pthread_mutex_unlock(&c->lock);
}

void checkpoint_need_format(struct checkpoint *checkpoint, enum checkpoint_format format) {
    pthread_mutex_lock(&checkpoint->lock);
    checkpoint->file.format = MAX(checkpoint->file.format, format);
    pthread_mutex_unlock(&checkpoint->lock);
}

void checkpoint_forget(struct checkpoint *checkpoint, bool (*doubted)(struct unpacker record)) {
    struct checkpoint *c = checkpoint;
    pthread_mutex_lock(&c->lock);
    for (struct stored *record = c->records; record < c->records + c->count; record++)
        if (record->size && doubted(unpacker_of(record->bytes, record->size)))
            record->size = 0;
    c->dirty = true;
    pthread_cond_signal(&c->changed);
    pthread_mutex_unlock(&c->lock);
}

synchro_code checkpoint_flush(struct checkpoint *checkpoint, synchro_error *error) {
    write_records(checkpoint);
    pthread_mutex_lock(&checkpoint->lock);
    synchro_code code = checkpoint->failure.code;
    if (code && error)
        *error = checkpoint->failure;
    pthread_mutex_unlock(&checkpoint->lock);
    return code;
}

const char *checkpoint_take_warning(struct checkpoint *checkpoint) {
    pthread_mutex_lock(&checkpoint->lock);
    bool fresh = checkpoint->failure.code && !checkpoint->warned;
    checkpoint->warned |= fresh;
    pthread_mutex_unlock(&checkpoint->lock);
    return fresh ? checkpoint->failure.message : NULL;
}
