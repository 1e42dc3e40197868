#include "exact/layered/pass.h"

#include "base/error.h"
#include "base/util.h"
#include "exact/layered/backward.h"
#include "exact/layered/index.h"
#include "exact/layered/tuning.h"

/* After this many shorter words, the cores are too many for what is left, and are made anew. */
enum { WORDS_AN_INDEX = 2 };
/* More lets the ranks finish closer together, and passes over the cores more often. */
enum { BATCHES_A_RANK = 6 };

bool question_pads(const struct question *question) {
    const synchro_automaton *automaton = question->automaton;
    for (uint32_t letter = 0; question->start && letter < automaton->letters; letter++) {
        uint32_t q = 0;
        while (q < automaton->states &&
               (!question->start[q] || question->start[automaton_next(automaton, q, letter)]))
            q++;
        if (q == automaton->states)
            return true;
    }
    return !question->start;
}

synchro_code pass_open(struct pass *pass, struct search *search, uint64_t length,
                       const struct cut *cut, unsigned ranks, synchro_error *error) {
    *pass = (struct pass){0};
    synchro_code code = frame_open(&pass->frame, search, length, cut, error);
    pass->frame.other_ranks = ranks - 1;
    return code;
}

void pass_close(struct pass *pass) {
    cores_free(&pass->cores, pass->frame.search->budget);
    frame_close(&pass->frame);
}

bool pass_has_ends(const struct pass *pass) {
    return pass->frame.base.count && frame_root(&pass->frame)->count;
}

synchro_code pass_plan(struct pass *pass, uint64_t length, synchro_error *error) {
    return shape_choose(&pass->frame, length, budget_left(pass->frame.search->budget), &pass->shape,
                        error);
}

/* If the samples promised fewer cores than there are, it tries again with less, unless the tuning
 * fixes the shape. */
static synchro_code make_cores(struct pass *pass, uint64_t length, synchro_error *error) {
    const struct frame *frame = &pass->frame;
    struct shape *shape = &pass->shape, failed = {0};
    struct search *search = frame->search;
    for (size_t memory = budget_left(search->budget);;) {
        if ((index_cores(frame, shape, &pass->cores) &&
             backward_fits(frame, &pass->cores, length)) ||
            search_stopped(search))
            return SYNCHRO_OK;
        cores_free(&pass->cores, search->budget);
        if (!shape->steps || (shape->steps == failed.steps && shape->core_size == failed.core_size))
            return fail_memory(error, "the cores and lists of the layered search");
        failed = *shape;
        memory = (size_t)MIN((double)memory, shape->cores * (double)shape_core_bytes(shape)) / 2;
        synchro_code code = shape_choose(frame, length, memory, shape, error);
        if (code || search_stopped(search))
            return code;
    }
}

static bool cores_serve(const struct pass *pass, uint64_t length) {
    return backward_depth(&pass->frame, pass->cores.depth, length) > pass->chunks.letters;
}

/* Batches are sized by the number of sets, so each rank is told of a part of its share. */
static synchro_code search_backward_at(struct pass *pass, uint64_t length, synchro_error *error) {
    struct shape part = pass->shape;
    if (pass->chunks.ranks > 1)
        part.sets /= (double)BATCHES_A_RANK * pass->chunks.ranks;
    pass->chunks.local_length = length;
    /* If a ghost covered the ending of a shortest word, a shorter ending would do. That holds for
     * a word that reaches from the base to the ending; all shorter ones must be refuted already. */
    pass->cores.skip_ghosts = pass->frame.search->lower + pass->cores.depth >= length;
    return search_backward(&pass->frame, &part, &pass->cores, &pass->chunks, length, error);
}

/* Until the other ranks have refuted the rest, found a word, or given chunks back. */
static void await_helpers(struct chunks *chunks) {
    struct search *search = chunks->search;
    chunks_rewind(chunks);
    while (chunks->open && !chunks_unclaimed(chunks) && search->upper > chunks->local_length &&
           !search_stopped(search))
        nanosleep(&(struct timespec){.tv_nsec = 500000}, NULL);
}

/* Searches at `length`, and after each word found at one letter less, while the same cores serve.
 */
static synchro_code search_backward_down(struct pass *pass, uint64_t length, synchro_error *error) {
    struct search *search = pass->frame.search;
    struct chunks *chunks = &pass->chunks;
    synchro_code code = SYNCHRO_OK;
    for (uint64_t first = length; !code && chunks->open;) {
        length = MIN(length, search->upper - 1);
        if (search_settled(search) || search_stopped(search) || first - length >= WORDS_AN_INDEX ||
            !cores_serve(pass, length))
            break;
        code = search_backward_at(pass, length, error);
        if (!code && chunks->ranks > 1)
            await_helpers(chunks);
    }
    if (!chunks->open)
        search_raise_lower(search, chunks->length + 1);
    return code;
}

/* The other ranks are called first, so that all make their cores at the same time. */
static synchro_code refute_chunks(struct pass *pass, uint64_t length, synchro_error *error) {
    struct search *search = pass->frame.search;
    struct ledger *ledger = search->ledger;
    struct helpers *helpers = ledger ? ledger->helpers : NULL;
    if (helpers && pass->shape.work >= layered_tuned(search, SHARED_WORK)) {
        pass->chunks.ranks = helpers->ranks;
        helpers->invite(helpers, &pass->chunks);
    }
    synchro_code code = make_cores(pass, length, error);
    double began = clock_seconds();
    if (!code && !search_stopped(search))
        code = search_backward_down(pass, length, error);
    synchro_code doubt =
        helpers && pass->chunks.ranks > 1 ? helpers->dismiss(helpers, error) : SYNCHRO_OK;
    if (ledger) {
        ledger->effort.backward_seconds += clock_seconds() - began;
        ledger->effort.chunks = pass->chunks.count;
    }
    return doubt ? doubt : code;
}

static synchro_code open_chunks(struct pass *pass, struct search *search, struct cut cut,
                                uint64_t length, synchro_error *error) {
    return chunks_open(&pass->chunks, search, cut, length, question_pads(&search->question))
               ? SYNCHRO_OK
               : fail_memory(error, "the chunks of the layered search");
}

synchro_code pass_run(struct pass *pass, uint64_t length, bool inherit, synchro_error *error) {
    struct frame *frame = &pass->frame;
    int64_t spare = backward_depth(frame, pass->shape.steps, length) - WORDS_AN_INDEX;
    if (!inherit)
        frame->chunk_letters = chunks_letters(frame->search, (uint64_t)MAX(spare, 0));
    struct cut cut = {frame->backward.depth, frame->chunk_letters};
    synchro_code code = open_chunks(pass, frame->search, cut, length, error);
    if (!code && inherit)
        chunks_inherit(&pass->chunks);
    if (!code)
        code = refute_chunks(pass, length, error);
    chunks_close(&pass->chunks);
    return code;
}

static synchro_code assist(struct pass *pass, struct remote_queue *remote_queue, uint64_t length,
                           synchro_error *error) {
    struct search *search = pass->frame.search;
    pass->chunks.remote_queue = remote_queue;
    pass->chunks.ranks = remote_queue->ranks;
    synchro_code code = pass_plan(pass, length, error);
    if (!code && !search_stopped(search))
        code = make_cores(pass, length, error);
    while (!code && !search_stopped(search) && cores_serve(pass, length)) {
        code = search_backward_at(pass, length, error);
        length = code ? 0 : remote_queue->rest(remote_queue, length);
        if (!pass->chunks.pads)
            break;
    }
    return code;
}

synchro_code layered_assist(struct search *search, struct remote_queue *remote_queue,
                            struct cut cut, uint64_t length, synchro_error *error) {
    struct pass pass;
    synchro_code code = pass_open(&pass, search, length, &cut, remote_queue->ranks, error);
    if (!code && !search_stopped(search) && pass_has_ends(&pass)) {
        code = open_chunks(&pass, search, cut, length, error);
        if (!code)
            code = assist(&pass, remote_queue, length, error);
        chunks_close(&pass.chunks);
    }
    pass_close(&pass);
    return code;
}
