#include "exact/layered/pass.h"

#include "base/error.h"
#include "base/util.h"
#include "exact/layered/backward.h"
#include "exact/layered/forward.h"
#include "exact/layered/index.h"
#include "exact/layered/inheritance.h"
#include "exact/layered/parts.h"
#include "exact/layered/tuning.h"

#include <assert.h>
#include <math.h>

/* After this many shorter words, the cores are too many for what is left, and are made anew. */
enum { WORDS_AN_INDEX = 2 };
/* More lets the ranks finish closer together, and passes over the cores more often. */
enum { BATCHES_A_RANK = 6 };

void pass_open(struct pass *pass, struct search *search, uint64_t length, const struct cut *cut,
               struct remote_queue *remote_queue) {
    *pass = (struct pass){.search = search,
                          .length = length,
                          .cut = cut,
                          .remote_queue = remote_queue,
                          .frame.search = search};
}

static void close_chunks(struct pass *pass) {
    if (!pass->chunks.search)
        return;
    if (!pass->remote_queue && pass->chunks.ranks > 1) {
        struct helpers *helpers = pass->search->ledger->helpers;
        helpers->dismiss(helpers, &pass->failure);
    }
    chunks_close(&pass->chunks);
}

static void free_cores(struct pass *pass) {
    struct budget *budget = pass->search->budget;
    core_list_free(&pass->covers, budget);
    partition_free(&pass->partition, budget);
    cores_free(&pass->cores, budget);
}

synchro_code pass_close(struct pass *pass, synchro_error *error) {
    close_chunks(pass);
    free_cores(pass);
    frame_close(&pass->frame);
    if (pass->failure.code && error)
        *error = pass->failure;
    return pass->failure.code;
}

bool pass_is_over(struct pass *pass) {
    return pass->ended || pass->failure.code || search_stopped(pass->search);
}

static void start_forecast(struct pass *pass) {
    const struct shape *shape = &pass->shape;
    double open = 1 - chunks_refuted_share(&pass->chunks);
    double work = shape->forward_work + open * fmax(shape->work - shape->forward_work, 0);
    pass->began = clock_seconds();
    forecast_start(&pass->search->forecast, pass->length, work, pass->began);
}

/* The other ranks are called before the cores are made, so that all make theirs at the same time.
 */
static void invite_helpers(struct pass *pass) {
    struct ledger *ledger = pass->search->ledger;
    if (!ledger || !ledger->helpers || pass->shape.work < layered_tuned(pass->search, SHARED_WORK))
        return;
    pass->chunks.ranks = ledger->helpers->ranks;
    ledger->helpers->invite(ledger->helpers, &pass->chunks);
}

static struct cut choose_cut(struct pass *pass) {
    struct frame *frame = &pass->frame;
    const struct shape *shape = &pass->shape;
    int64_t spare = backward_depth(frame, shape->steps, pass->length) - WORDS_AN_INDEX;
    frame->chunk_letters = chunks_letters(pass->search, (uint64_t)MAX(spare, 0), shape->parts);
    struct cut cut = {.tail = frame->backward.depth, .letters = frame->chunk_letters};
    if (shape->parts > 1)
        cut.division = (struct division){.parts = shape->parts,
                                         .base_letters = frame->forward.depth,
                                         .steps = shape->steps,
                                         .carried = shape->carried,
                                         .core_size = shape->core_size,
                                         .cores = (uint64_t)shape->cores};
    return cut;
}

void pass_share(struct pass *pass) {
    if (pass_is_over(pass) || pass->chunks.search)
        return;
    struct search *search = pass->search;
    struct cut cut = pass->cut ? *pass->cut : choose_cut(pass);
    if (!chunks_open(&pass->chunks, search, cut, pass->length, question_pads(&search->question))) {
        (void)fail_memory(&pass->failure, "the chunks of the layered search");
        return;
    }
    if (pass->remote_queue) {
        pass->chunks.remote_queue = pass->remote_queue;
        pass->chunks.ranks = pass->remote_queue->ranks;
        return;
    }
    if (pass->cut)
        chunks_inherit(&pass->chunks);
    invite_helpers(pass);
    start_forecast(pass);
}

static bool is_divided(const struct pass *pass) {
    return pass->shape.parts > 1;
}

static size_t largest_part_bytes(const struct pass *pass) {
    size_t cores = 0;
    for (uint32_t part = 0; part < pass->shape.parts; part++)
        cores = MAX(cores, pass->partition.sizes[part]);
    return cores * packed_core_bytes(shape_packed_limbs(&pass->shape));
}

static void divide_cores(struct pass *pass) {
    pass->cores.partition = &pass->partition;
    uint64_t fingerprint = 0;
    pass->cores_fit =
        parts_divide(&pass->frame, &pass->shape, &pass->covers, &pass->partition, &fingerprint);
    if (pass->cores_fit)
        pass->cores_fit = largest_part_bytes(pass) <= budget_left(pass->search->budget);
    if (!pass->cores_fit || chunks_set_fingerprint(&pass->chunks, fingerprint))
        return;
    inheritance_forgo(pass->search, "were refuted with other cores than this run makes");
    pass->ended = true;
}

void pass_cover(struct pass *pass) {
    if (pass_is_over(pass))
        return;
    pass->parts_taken = 0;
    pass->cores_fit = forward_side(&pass->frame, &pass->shape, &pass->cores, &pass->covers);
    if (pass->cores_fit && is_divided(pass))
        divide_cores(pass);
}

/* False once every chunk is refuted, or a word of the length that this rank searches at is known.
 */
static bool chunks_are_due(struct pass *pass) {
    const struct chunks *chunks = &pass->chunks;
    return chunks->open && pass->search->upper > chunks->local_length && !pass_is_over(pass);
}

static void wait_for_helpers(void) {
    nanosleep(&(struct timespec){.tv_nsec = 500000}, NULL);
}

/* Rank 0 stays to the end, since another rank may give its part back. */
static uint32_t await_own_part(struct pass *pass, uint64_t fingerprint) {
    while (chunks_are_due(pass)) {
        uint32_t part = chunks_take_part(&pass->chunks, 0, fingerprint);
        if (part < PART_NONE)
            return part;
        wait_for_helpers();
    }
    return PART_NONE;
}

bool pass_take_part(struct pass *pass) {
    if (pass_is_over(pass) || !pass->cores_fit)
        return false;
    pass->parts_taken++;
    if (!is_divided(pass))
        return pass->parts_taken == 1;
    trie_free(&pass->cores.trie, pass->search->budget);
    struct remote_queue *remote = pass->remote_queue;
    uint64_t fingerprint = pass->chunks.cut.division.fingerprint;
    pass->partition.current = remote ? remote->take_part(remote, pass->length, fingerprint)
                                     : await_own_part(pass, fingerprint);
    return pass->partition.current < PART_NONE;
}

void pass_index(struct pass *pass) {
    pass->cores_fit = index_cores(&pass->frame, &pass->shape, &pass->covers, &pass->cores);
    if (!is_divided(pass))
        core_list_free(&pass->covers, pass->search->budget);
    if (pass->cores_fit)
        pass->cores_fit = backward_fits(&pass->frame, &pass->cores, pass->length);
}

/* Divided chunks hold only for their own cores, so new cores need a new cut. */
bool pass_shrink(struct pass *pass) {
    struct shape *shape = &pass->shape;
    if (pass_is_over(pass) || pass->cores_fit)
        return false;
    free_cores(pass);
    const struct shape *last = &pass->last_misfit;
    bool is_fixed = shape->steps == last->steps && shape->core_size == last->core_size &&
                    shape->parts == last->parts;
    if (!shape->steps || is_fixed || (pass->cut && is_divided(pass))) {
        (void)fail_memory(&pass->failure, "the cores and lists of the layered search");
        return false;
    }
    pass->last_misfit = *shape;
    double planned = shape_bytes(&pass->frame, shape);
    pass->core_memory = (size_t)MIN((double)pass->core_memory, planned) / 2;
    shape_choose(&pass->frame, pass->length, pass->core_memory, shape, &pass->failure);
    if (is_divided(pass) || pass->last_misfit.parts > 1)
        close_chunks(pass);
    return true;
}

static bool cores_serve(const struct pass *pass, uint64_t length) {
    if (is_divided(pass))
        return length == pass->length;
    return backward_depth(&pass->frame, pass->cores.depth, length) > pass->chunks.cut.letters;
}

/* Batches are sized by the number of sets, so each rank is told of a fraction of its share. */
static void search_at(struct pass *pass, uint64_t length) {
    assert(cores_serve(pass, length));
    struct shape share = pass->shape;
    unsigned sharers = chunks_sharers(&pass->chunks);
    if (sharers > 1)
        share.sets /= (double)BATCHES_A_RANK * sharers;
    pass->chunks.local_length = length;
    /* If a ghost covered the ending of a shortest word, a shorter ending would do. That holds for
     * a word that reaches from the base to the ending; all shorter ones must be refuted already. */
    pass->cores.skip_ghosts = pass->search->lower + pass->cores.depth >= length;
    search_backward(&pass->frame, &share, &pass->cores, &pass->chunks, length, &pass->failure);
}

/* After each word found it goes on at one letter less, while the same cores serve. With whole cores
 * it waits until the other ranks have refuted the rest, found a word, or given chunks back. */
static void search_own_chunks(struct pass *pass) {
    struct search *search = pass->search;
    struct chunks *chunks = &pass->chunks;
    while (chunks->open && !search_settled(search) && !pass_is_over(pass)) {
        uint64_t length = MIN(pass->length, search->upper - 1);
        if (pass->length - length >= WORDS_AN_INDEX || !cores_serve(pass, length))
            return;
        search_at(pass, length);
        chunks_rewind(chunks);
        if (is_divided(pass) && !chunks_unclaimed(chunks))
            return;
        while (!is_divided(pass) && chunks_are_due(pass) && !chunks_unclaimed(chunks))
            wait_for_helpers();
    }
}

static void search_remote_chunks(struct pass *pass) {
    uint64_t length = pass->length;
    while (!pass_is_over(pass) && cores_serve(pass, length)) {
        search_at(pass, length);
        if (pass->failure.code || is_divided(pass))
            return;
        length = pass->remote_queue->rest(pass->remote_queue, length);
        pass->ended = !pass->chunks.pads;
    }
}

void pass_search_backward(struct pass *pass) {
    if (pass_is_over(pass) || !pass->cores_fit)
        return;
    if (pass->remote_queue) {
        search_remote_chunks(pass);
        return;
    }
    double began = clock_seconds();
    struct search *search = pass->search;
    double refuted = chunks_refuted_share(&pass->chunks);
    if (pass->parts_taken == 1)
        forecast_start_chunks(&search->forecast, pass->length, refuted, began);
    search_own_chunks(pass);
    struct ledger *ledger = search->ledger;
    if (ledger) {
        ledger->effort.backward_seconds += clock_seconds() - began;
        ledger->effort.chunks = pass->chunks.count * pass->shape.parts;
    }
}

void pass_conclude(struct pass *pass) {
    struct search *search = pass->search;
    const struct chunks *chunks = &pass->chunks;
    if (pass->remote_queue || !pass->parts_taken || !chunks->search || chunks->open)
        return;
    search_raise_lower(search, chunks->length + 1);
    if (!pass->cut && search->lower > pass->length)
        forecast_learn(&search->forecast, pass->shape.work, clock_seconds() - pass->began);
}
