#include "census/savings.h"

#include "base/error.h"
#include "base/util.h"
#include "census/tasks.h"

static struct fingerprint fingerprint_of(const struct census_question *question) {
    const uint64_t facts[] = {
        TASKS_VERSION,   question->states,    question->letters,    question->strongly_connected,
        question->lists, question->slow_only, question->min_length, question->shard,
        question->shards};
    struct fingerprint key = {{1, 2}};
    for (size_t i = 0; i < COUNT_OF(facts); i++) {
        key.halves[0] = mix64(key.halves[0] ^ facts[i]);
        key.halves[1] = mix64(key.halves[1] + key.halves[0]);
    }
    return key;
}

static synchro_code restore(struct savings *savings, struct unpacker record,
                            const struct census_question *question, synchro_error *error) {
    savings->tasks_done = savings->tasks_saved = unpack_number(&record, UINT64_MAX);
    size_t size = 0;
    const uint8_t *listed = counts_unpack(&record, &savings->tally, &size);
    if (record.failed || record.at != record.end || size % listed_bytes(question))
        return checkpoint_refuse(savings->checkpoint, "holds a damaged census", error);
    if (!pile_append(&savings->listed, savings->budget, listed, size))
        return fail_memory(error, "the automata in the checkpoint");
    return SYNCHRO_OK;
}

synchro_code savings_open(struct savings *savings, const char *path,
                          const struct census_question *question, const struct tuning *tuning,
                          struct budget *budget, synchro_error *error) {
    *savings = (struct savings){.budget = budget, .saved_at = clock_seconds()};
    if (!path)
        return SYNCHRO_OK;
    synchro_error cause = {0};
    savings->checkpoint = checkpoint_open(path, &cause);
    if (!savings->checkpoint)
        return fail(error, cause.code, "%s", cause.message);
    savings->interval = checkpoint_tune(savings->checkpoint, tuning);
    struct unpacker record;
    synchro_code code =
        checkpoint_find(savings->checkpoint, fingerprint_of(question), &record, error);
    if (code == SYNCHRO_ERROR_INPUT)
        return checkpoint_refuse(savings->checkpoint,
                                 "was not made for a census of this size, shard and options",
                                 error);
    if (code || record.at == record.end)
        return code;
    return restore(savings, record, question, error);
}

static void save(struct savings *savings) {
    if (savings->tasks_saved == savings->tasks_done)
        return;
    struct packer record = {0};
    pack_number(&record, savings->tasks_done);
    counts_pack(&record, &savings->tally, &savings->listed);
    checkpoint_put(savings->checkpoint, record);
    savings->tasks_saved = savings->tasks_done;
    savings->saved_at = clock_seconds();
}

void savings_close(struct savings *savings) {
    if (!savings->checkpoint)
        return;
    save(savings);
    checkpoint_close(savings->checkpoint);
    pile_free(&savings->listed, savings->budget);
}

bool savings_add(struct savings *savings, const struct pile *listed) {
    if (!savings->checkpoint)
        return true;
    return pile_append(&savings->listed, savings->budget, listed->items, listed->size);
}

void savings_note(struct savings *savings, uint64_t tasks_done, const struct census_counts *tally) {
    if (!savings->checkpoint)
        return;
    savings->tasks_done = tasks_done;
    savings->tally = *tally;
    if (clock_seconds() - savings->saved_at >= savings->interval)
        save(savings);
}

synchro_code savings_flush(struct savings *savings, synchro_error *error) {
    if (!savings->checkpoint)
        return SYNCHRO_OK;
    save(savings);
    return checkpoint_flush(savings->checkpoint, error);
}

const char *savings_take_warning(struct savings *savings) {
    return savings->checkpoint ? checkpoint_take_warning(savings->checkpoint) : NULL;
}
