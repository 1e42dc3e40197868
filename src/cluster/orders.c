#include "cluster/orders.h"

#include "base/error.h"

#include <stdlib.h>
#include <time.h>

struct packer order_begin(uint64_t job) {
    struct packer message = {0};
    pack_number(&message, job);
    return message;
}

synchro_code order_send(struct cluster *cluster, unsigned first, unsigned end, enum order order,
                        struct packer message, synchro_error *error) {
    synchro_code code = SYNCHRO_OK;
    if (message.failed)
        code = fail_memory(error, "a message");
    for (unsigned rank = first; !code && rank < end; rank++)
        code = cluster_send(cluster, rank, (int)order, message.bytes, message.size, error);
    free(message.bytes);
    return code;
}

void pack_claim(struct packer *message, struct claim claim) {
    pack_number(message, claim.first);
    pack_number(message, claim.count);
    pack_number(message, claim.letters);
    pack_number(message, claim.part);
}

struct claim unpack_claim(struct unpacker *message, size_t count, uint32_t parts) {
    struct claim claim;
    claim.first = unpack_number(message, count);
    claim.count = unpack_number(message, count - claim.first);
    claim.letters = (uint32_t)unpack_number(message, UINT32_MAX);
    claim.part = (uint32_t)unpack_number(message, parts - 1);
    return claim;
}

void pack_error(struct packer *message, const synchro_error *error) {
    pack_number(message, error->code);
    pack_text(message, error->message);
}

synchro_code unpack_error(struct unpacker *message, unsigned rank, synchro_error *error) {
    synchro_code code = (synchro_code)unpack_number(message, SYNCHRO_ERROR_INTERNAL);
    return fail(error, code, "rank %u: %s", rank, unpack_text(message));
}

static void pack_flags(struct packer *message, const bool *flags, uint32_t states) {
    pack_number(message, flags != NULL);
    for (uint32_t q = 0; flags && q < states; q++)
        pack_number(message, flags[q]);
}

static const bool *unpack_flags(struct unpacker *message, bool *flags, uint32_t states) {
    if (!unpack_number(message, 1))
        return NULL;
    for (uint32_t q = 0; q < states; q++)
        flags[q] = unpack_number(message, 1);
    return flags;
}

void pack_job(struct packer *message, const struct chunks *chunks) {
    const struct question *question = &chunks->search->question;
    const synchro_automaton *automaton = question->automaton;
    pack_number(message, chunks->length);
    pack_number(message, chunks->search->lower);
    pack_number(message, chunks->cut.tail);
    pack_number(message, chunks->cut.letters);
    pack_division(message, chunks->cut.division);
    pack_number(message, automaton->states);
    pack_number(message, automaton->letters);
    for (size_t i = 0; i < (size_t)automaton->states * automaton->letters; i++)
        pack_number(message, (uint64_t)automaton->next[i]);
    pack_flags(message, question->start, automaton->states);
    pack_flags(message, question->target, automaton->states);
    pack_number(message, chunks->search->word != NULL);
    if (chunks->search->word)
        pack_word(message, chunks->search->word, chunks->search->upper);
}

synchro_code unpack_job(struct unpacker *message, struct job *job, struct budget *budget,
                        synchro_error *error) {
    *job = (struct job){.length = unpack_number(message, SYNCHRO_NO_WORD - 1)};
    job->lower = unpack_number(message, job->length);
    job->cut.tail = (uint32_t)unpack_number(message, UINT32_MAX);
    job->cut.letters = (uint32_t)unpack_number(message, UINT32_MAX);
    job->cut.division = unpack_division(message);
    uint32_t n = (uint32_t)unpack_number(message, SYNCHRO_MAX_STATES + 1);
    job->automaton.states = n;
    job->automaton.letters = (uint32_t)unpack_number(message, SYNCHRO_MAX_LETTERS);
    size_t transitions = (size_t)n * job->automaton.letters;
    job->automaton.next = budget_alloc(budget, transitions, sizeof *job->automaton.next);
    job->flags = budget_alloc(budget, 2 * (size_t)n, sizeof *job->flags);
    if (!job->automaton.next || !job->flags)
        return fail_memory(error, "the transition table");
    for (size_t i = 0; i < transitions; i++)
        job->automaton.next[i] = (int32_t)unpack_number(message, n - 1);
    job->question.automaton = &job->automaton;
    job->question.start = unpack_flags(message, job->flags, n);
    job->question.target = unpack_flags(message, job->flags + n, n);
    if (unpack_number(message, 1))
        job->word = unpack_word(message, &job->upper);
    if (message->failed || message->at != message->end)
        return fail(error, SYNCHRO_ERROR_INTERNAL, "the job from rank 0 makes no sense");
    return SYNCHRO_OK;
}

void job_free(struct job *job, struct budget *budget) {
    budget_free(budget, job->automaton.next);
    budget_free(budget, job->flags);
    free(job->word);
}

void order_pause(long microseconds) {
    nanosleep(&(struct timespec){.tv_nsec = 1000 * microseconds}, NULL);
}
