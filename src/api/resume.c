/* A record of format 1 holds, packed in this order: whether it is finished; the lower bound; the
 * microseconds spent, the threads and the peak memory; the engine, the back end and the reason;
 * whether there is a word, and the word; whether there are chunks, and then their length, tail and
 * letters, and the sizes of alternating runs of open and refuted chunks. In format 1.1 that
 * flag may be 2: a division then follows the letters, and the runs go through one part after
 * another.
 *
 * In an unfinished record the back end is "cpu" only if no device had a part in the proof.
 *
 * Words and chunks are in the letters that variant.c keeps. That choice and the fingerprint are
 * thus part of the format. */
#include "api/resume.h"

#include "base/error.h"
#include "base/util.h"
#include "search/ledger.h"

#include <stdlib.h>
#include <string.h>

static void absorb(struct fingerprint *key, uint64_t value) {
    key->halves[0] = mix64(key->halves[0] + value + 1);
    key->halves[1] = mix64((key->halves[1] ^ value) + 0x9e3779b97f4a7c15U);
}

static void absorb_text(struct fingerprint *key, const char *text) {
    do
        absorb(key, (unsigned char)*text);
    while (*text++);
}

static void absorb_names(struct fingerprint *key, char *const *names, uint32_t count) {
    absorb(key, names != NULL);
    for (uint32_t i = 0; names && i < count; i++)
        absorb_text(key, names[i]);
}

/* Names count because a reason quotes them, and a heuristic because its word is its own. */
static struct fingerprint fingerprint(const struct goal *goal, const struct options *options) {
    const synchro_automaton *automaton = goal->automaton;
    struct fingerprint key = {{automaton->states, automaton->letters}};
    absorb(&key, (uint64_t)automaton->states << 32 | automaton->letters);
    for (size_t i = 0; i < (size_t)automaton->states * automaton->letters; i++)
        absorb(&key, (uint32_t)automaton->next[i]);
    absorb_names(&key, automaton->state_names, automaton->states);
    absorb_names(&key, automaton->letter_names, automaton->letters);
    absorb_text(&key, goal->mortal    ? "mortal"
                      : goal->partial ? undefined_names[goal->undefined]
                                      : "");
    absorb(&key, (uint32_t)goal->to);
    for (uint32_t q = 0; goal->from && q < automaton->states; q++)
        absorb(&key, goal->from[q]);
    if (options->heuristic) {
        absorb_text(&key, options->heuristic->name);
        absorb(&key, options->beam_adapts ? UINT64_MAX : options->beam_size);
    }
    return key;
}

enum stored_chunks { NO_CHUNKS, WHOLE_CHUNKS, DIVIDED_CHUNKS };

static void pack_cut(struct packer *record, const struct resume *resume,
                     const struct ledger *ledger) {
    bool is_divided = ledger->cut.division.parts;
    pack_number(record, is_divided ? DIVIDED_CHUNKS : WHOLE_CHUNKS);
    pack_number(record, ledger->length);
    pack_number(record, ledger->cut.tail);
    pack_number(record, ledger->cut.letters);
    if (!is_divided)
        return;
    pack_division(record, ledger->cut.division);
    checkpoint_need_format(resume->checkpoint, CHECKPOINT_1_1);
}

static void pack_chunks(struct packer *record, const struct resume *resume, uint64_t lower) {
    struct ledger *ledger = resume->run->search.ledger;
    pthread_mutex_lock(&ledger->lock);
    bool live = ledger->count && ledger->length >= lower;
    live &= resume->checkpoint || !ledger->cut.division.parts;
    if (live)
        pack_cut(record, resume, ledger);
    else
        pack_number(record, NO_CHUNKS);
    bool refuted = false;
    for (size_t first = 0, end = 0; live && first < ledger->count; first = end) {
        while (end < ledger->count && ledger->refuted[end] == refuted)
            end++;
        pack_number(record, end - first);
        refuted = !refuted;
    }
    pthread_mutex_unlock(&ledger->lock);
}

static void unpack_chunks(struct unpacker *record, struct ledger *ledger, uint32_t letters) {
    uint64_t stored = unpack_number(record, DIVIDED_CHUNKS);
    if (stored == NO_CHUNKS)
        return;
    uint64_t length = unpack_number(record, SYNCHRO_NO_WORD - 1);
    struct cut cut = {0};
    cut.tail = (uint32_t)unpack_number(record, UINT32_MAX / 4);
    cut.letters = (uint32_t)unpack_number(record, UINT32_MAX);
    if (stored == DIVIDED_CHUNKS)
        cut.division = unpack_division(record);
    size_t count = cut_chunks(cut, letters);
    record->failed |= !count || !ledger_reset(ledger, length, cut, count);
    bool refuted = false;
    for (size_t first = 0; !record->failed && first < count; refuted = !refuted)
        for (uint64_t run = unpack_number(record, count - first); run; run--)
            ledger->refuted[first++] = refuted;
    ledger->inherited = true;
}

static struct packer pack_known(const struct resume *resume, bool finished) {
    const synchro_result *known = &resume->known;
    struct packer record = {0};
    pack_number(&record, finished);
    pack_number(&record, known->lower);
    pack_number(&record, (uint64_t)(known->seconds * 1e6 + 0.5));
    pack_number(&record, known->threads);
    pack_number(&record, known->peak_memory);
    pack_text(&record, known->engine);
    bool by_device = audit_relies_on_device(&resume->run->search);
    pack_text(&record, finished ? known->backend : by_device ? "" : "cpu");
    pack_text(&record, known->reason);
    pack_number(&record, known->word != NULL);
    if (known->word)
        pack_word(&record, known->word, known->upper);
    pack_chunks(&record, resume, finished ? SYNCHRO_NO_WORD : known->lower);
    return record;
}

static struct packer pack_result(struct resume *resume, const synchro_result *result,
                                 const struct options *options) {
    synchro_result *known = &resume->known;
    bool whole = known->upper == result->upper;
    bool answered = options->heuristic ? !result->limit : result->status != SYNCHRO_BOUNDED;
    const synchro_result held = *known;
    *known = *result;
    known->word = held.word;
    known->upper = held.upper;
    return pack_known(resume, whole && answered);
}

struct resume_record resume_record_of(struct resume *resume, const synchro_result *result,
                                      const struct options *options) {
    return (struct resume_record){fingerprint(resume->run->goal, options),
                                  pack_result(resume, result, options)};
}

bool resume_enter(struct checkpoint *checkpoint, struct resume_record *record) {
    struct unpacker stored;
    if (checkpoint_find(checkpoint, record->key, &stored, NULL))
        return false;
    if (stored.at < stored.end)
        return false;
    checkpoint_put(checkpoint, record->content);
    record->content = (struct packer){0};
    return true;
}

/* Results point to names that last for ever. */
static const char *lasting_backend(const char *name) {
    static const char *const backends[] = {"opencl", "cuda", "cuda+opencl"};
    for (size_t i = 0; i < COUNT_OF(backends); i++)
        if (strcmp(backends[i], name) == 0)
            return backends[i];
    return "cpu";
}

/* False if the record makes no sense for the question; the word is replayed. */
static bool restore(struct resume *resume, struct unpacker *record) {
    struct run *run = resume->run;
    struct search *search = &run->search;
    synchro_result *known = &resume->known;
    resume->finished = unpack_number(record, 1);
    known->lower = unpack_number(record, UINT64_MAX);
    known->seconds = resume->earlier_seconds = (double)unpack_number(record, INT64_MAX) / 1e6;
    known->threads = (unsigned)unpack_number(record, UINT32_MAX);
    known->peak_memory = unpack_number(record, SIZE_MAX);
    const struct stage *engine = stage_find(unpack_text(record));
    known->engine = engine ? engine->name : "none";
    const char *backend = unpack_text(record);
    known->backend = lasting_backend(backend);
    if (strcmp(backend, "cpu") != 0)
        audit_rely_on_device(search);
    const char *reason = unpack_text(record);
    if (unpack_number(record, 1))
        known->word = unpack_word(record, &known->upper);
    unpack_chunks(record, search->ledger, search->question.automaton->letters);
    if (record->failed || record->at != record->end || known->lower > known->upper ||
        (known->word && search_offer(search, known->word, known->upper, NULL)))
        return false;
    search_raise_lower(search, known->lower);
    run->reason = *reason && resume->finished ? strdup(reason) : NULL;
    return true;
}

/* A stage under an imposed bound hides the search's word; the one held before then stays. */
void resume_hold_word(struct resume *resume) {
    const struct search *search = &resume->run->search;
    synchro_result *known = &resume->known;
    if (!search->word || search->upper >= known->upper)
        return;
    uint32_t *copy = malloc((search->upper + 1) * sizeof *copy);
    if (!copy)
        return;
    memcpy(copy, search->word, search->upper * sizeof *copy);
    free((void *)known->word);
    known->word = copy;
    known->upper = search->upper;
}

/* Runs under the search's lock, and is given proved bounds only. */
static int on_progress(const synchro_progress *progress, void *context) {
    struct resume *resume = context;
    /* A proof that the audit withdraws must leave the file at once, and a warning says so. */
    bool due = progress->seconds >= resume->due || progress->warning;
    if (due && !resume->finished && progress->lower < progress->upper) {
        resume->due = progress->seconds + resume->interval;
        resume_hold_word(resume);
        resume->known.lower = MIN(progress->lower, resume->known.upper);
        resume->known.seconds = resume->earlier_seconds + progress->seconds;
        checkpoint_put(resume->checkpoint, pack_known(resume, false));
    }
    if (!resume->callback)
        return 0;
    synchro_progress trouble = *progress;
    trouble.warning = checkpoint_take_warning(resume->checkpoint);
    bool cancelled = trouble.warning && resume->callback(&trouble, resume->user);
    return resume->callback(progress, resume->user) || cancelled;
}

void resume_begin(struct resume *resume, struct checkpoint *checkpoint, struct run *run,
                  const struct options *options) {
    double interval = checkpoint_tune(checkpoint, &options->tuning);
    *resume = (struct resume){.checkpoint = checkpoint,
                              .run = run,
                              .callback = run->callback,
                              .user = run->user,
                              .interval = interval,
                              .due = interval,
                              .known.upper = SYNCHRO_NO_WORD};
    struct unpacker record;
    if (checkpoint_find(checkpoint, fingerprint(run->goal, options), &record, &run->failure))
        return;
    run->resumed = record.at < record.end;
    if (!run->search.question.automaton)
        resume->checkpoint = NULL;
    else if (run->resumed && !restore(resume, &record))
        checkpoint_refuse(checkpoint, "is damaged: its record does not fit this automaton",
                          &run->failure);
    else
        run_listen(run, on_progress, resume);
}

static bool finished_on_a_device(struct unpacker record) {
    enum { NUMBERS_BEFORE_ENGINE = 4 };
    bool finished = unpack_number(&record, 1);
    for (int i = 0; i < NUMBERS_BEFORE_ENGINE; i++)
        unpack_number(&record, UINT64_MAX);
    unpack_text(&record);
    const char *backend = unpack_text(&record);
    return finished && strcmp(backend, "cpu") != 0;
}

void resume_end(struct resume *resume, synchro_result *result, const struct options *options) {
    synchro_result *known = &resume->known;
    if (resume->checkpoint && resume->run->search.audit.device_was_wrong)
        checkpoint_forget(resume->checkpoint, finished_on_a_device);
    if (result && resume->finished) {
        result->engine = known->engine;
        result->backend = known->backend;
        result->threads = known->threads;
        result->seconds = known->seconds;
        result->peak_memory = known->peak_memory;
    } else if (result && resume->checkpoint) {
        result->seconds += resume->earlier_seconds;
        checkpoint_put(resume->checkpoint, pack_result(resume, result, options));
    }
    free((void *)known->word);
}
