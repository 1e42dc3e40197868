#include "exact/layered/pass.h"

#include "base/error.h"
#include "base/util.h"
#include "device/devices.h"
#include "exact/layered/backward.h"
#include "exact/layered/forward.h"
#include "exact/layered/index.h"
#include "exact/layered/tuning.h"

#include <assert.h>
#include <math.h>

/* After this many shorter words, the cores are too many for what is left, and are made anew. */
enum { WORDS_AN_INDEX = 2 };
/* More lets the ranks finish closer together, and passes over the cores more often. */
enum { BATCHES_A_RANK = 6 };
/* Seconds for a unit of work on one thread, until a pass has been timed. */
static const double GUESSED_PACE = 0.6e-9;

void pass_open(struct pass *pass, struct search *search, uint64_t length, const struct cut *cut,
               struct remote_queue *remote_queue) {
    *pass = (struct pass){.search = search,
                          .length = length,
                          .cut = cut,
                          .remote_queue = remote_queue,
                          .frame.search = search};
}

static struct helpers *invited_helpers(const struct pass *pass) {
    bool invited = !pass->remote_queue && pass->chunks.ranks > 1;
    return invited ? pass->search->ledger->helpers : NULL;
}

synchro_code pass_close(struct pass *pass, synchro_error *error) {
    struct helpers *helpers = invited_helpers(pass);
    if (helpers)
        helpers->dismiss(helpers, &pass->failure);
    if (pass->chunks.search)
        chunks_close(&pass->chunks);
    core_list_free(&pass->covers, pass->search->budget);
    cores_free(&pass->cores, pass->search->budget);
    frame_close(&pass->frame);
    if (pass->failure.code && error)
        *error = pass->failure;
    return pass->failure.code;
}

bool pass_is_over(struct pass *pass) {
    return pass->ended || pass->failure.code || search_stopped(pass->search);
}

void pass_frame(struct pass *pass) {
    struct frame *frame = &pass->frame;
    frame_open(frame, pass->search, pass->length, pass->cut, &pass->failure);
    unsigned ranks = pass->remote_queue ? pass->remote_queue->ranks : chunks_ranks(pass->search);
    frame->other_ranks = ranks - 1;
    if (pass_is_over(pass))
        return;
    pass->ended = !frame->base.count || !frame_root(frame)->count;
    if (pass->ended && !pass->remote_queue)
        search_raise_lower(pass->search, pass->length + 1);
}

void pass_shape(struct pass *pass) {
    if (pass_is_over(pass))
        return;
    size_t left = budget_left(pass->search->budget);
    shape_choose(&pass->frame, pass->length, left, &pass->shape, &pass->failure);
    if (pass_is_over(pass))
        return;
    if (devices_prove_slow(pass->search, 2 * pass->frame.table.limbs, pass->shape.sets))
        shape_choose(&pass->frame, pass->length, left, &pass->shape, &pass->failure);
}

void pass_forecast(struct pass *pass) {
    struct search *search = pass->search;
    if (pass_is_over(pass) || pass->length + 1 != search->upper)
        return;
    double threads = pool_threads(search->pool) * (1.0 + pass->frame.other_ranks);
    forecast_plan(&search->forecast, pass->length, pass->shape.work, GUESSED_PACE / threads);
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

void pass_share(struct pass *pass) {
    if (pass_is_over(pass))
        return;
    struct frame *frame = &pass->frame;
    struct search *search = pass->search;
    int64_t spare = backward_depth(frame, pass->shape.steps, pass->length) - WORDS_AN_INDEX;
    if (!pass->cut)
        frame->chunk_letters = chunks_letters(search, (uint64_t)MAX(spare, 0));
    struct cut cut = {frame->backward.depth, frame->chunk_letters};
    if (!chunks_open(&pass->chunks, search, cut, pass->length, question_pads(&search->question))) {
        (void)fail_memory(&pass->failure, "the chunks of the layered search");
        return;
    }
    pass->core_memory = budget_left(search->budget);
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

void pass_cover(struct pass *pass) {
    if (!pass_is_over(pass))
        pass->cores_fit = forward_side(&pass->frame, &pass->shape, &pass->cores, &pass->covers);
}

void pass_index(struct pass *pass) {
    if (!pass_is_over(pass) && pass->cores_fit)
        pass->cores_fit = index_cores(&pass->frame, &pass->shape, &pass->covers, &pass->cores.trie);
    core_list_free(&pass->covers, pass->search->budget);
}

bool pass_shrink(struct pass *pass) {
    struct shape *shape = &pass->shape;
    if (pass_is_over(pass))
        return false;
    if (pass->cores_fit && backward_fits(&pass->frame, &pass->cores, pass->length))
        return false;
    cores_free(&pass->cores, pass->search->budget);
    bool fixed_by_tuning =
        shape->steps == pass->last_misfit.steps && shape->core_size == pass->last_misfit.core_size;
    if (!shape->steps || fixed_by_tuning) {
        (void)fail_memory(&pass->failure, "the cores and lists of the layered search");
        return false;
    }
    pass->last_misfit = *shape;
    double planned = shape_bytes(&pass->frame, shape);
    pass->core_memory = (size_t)MIN((double)pass->core_memory, planned) / 2;
    shape_choose(&pass->frame, pass->length, pass->core_memory, shape, &pass->failure);
    return true;
}

static bool cores_serve(const struct pass *pass, uint64_t length) {
    return backward_depth(&pass->frame, pass->cores.depth, length) > pass->chunks.letters;
}

/* Batches are sized by the number of sets, so each rank is told of a part of its share. */
static void search_at(struct pass *pass, uint64_t length) {
    assert(cores_serve(pass, length));
    struct shape part = pass->shape;
    if (pass->chunks.ranks > 1)
        part.sets /= (double)BATCHES_A_RANK * pass->chunks.ranks;
    pass->chunks.local_length = length;
    /* If a ghost covered the ending of a shortest word, a shorter ending would do. That holds for
     * a word that reaches from the base to the ending; all shorter ones must be refuted already. */
    pass->cores.skip_ghosts = pass->search->lower + pass->cores.depth >= length;
    search_backward(&pass->frame, &part, &pass->cores, &pass->chunks, length, &pass->failure);
}

/* Until the other ranks have refuted the rest, found a word, or given chunks back. */
static void await_helpers(struct chunks *chunks) {
    struct search *search = chunks->search;
    chunks_rewind(chunks);
    while (chunks->open && !chunks_unclaimed(chunks) && search->upper > chunks->local_length &&
           !search_stopped(search))
        nanosleep(&(struct timespec){.tv_nsec = 500000}, NULL);
}

/* After each word found it goes on at one letter less, while the same cores serve. */
static void search_own_chunks(struct pass *pass) {
    struct search *search = pass->search;
    struct chunks *chunks = &pass->chunks;
    while (chunks->open && !search_settled(search) && !pass_is_over(pass)) {
        uint64_t length = MIN(pass->length, search->upper - 1);
        if (pass->length - length >= WORDS_AN_INDEX || !cores_serve(pass, length))
            break;
        search_at(pass, length);
        if (!pass->failure.code && chunks->ranks > 1)
            await_helpers(chunks);
    }
    if (!chunks->open)
        search_raise_lower(search, chunks->length + 1);
}

static void search_remote_chunks(struct pass *pass) {
    uint64_t length = pass->length;
    while (!pass_is_over(pass) && cores_serve(pass, length)) {
        search_at(pass, length);
        if (pass->failure.code)
            return;
        length = pass->remote_queue->rest(pass->remote_queue, length);
        pass->ended = !pass->chunks.pads;
    }
}

void pass_search_backward(struct pass *pass) {
    if (pass_is_over(pass))
        return;
    if (pass->remote_queue) {
        search_remote_chunks(pass);
        return;
    }
    double began = clock_seconds();
    struct search *search = pass->search;
    double refuted = chunks_refuted_share(&pass->chunks);
    forecast_start_chunks(&search->forecast, pass->length, refuted, began);
    search_own_chunks(pass);
    bool ran_whole = !pass->cut && search->lower > pass->length;
    if (ran_whole)
        forecast_learn(&search->forecast, pass->shape.work, clock_seconds() - pass->began);
    struct ledger *ledger = search->ledger;
    if (ledger) {
        ledger->effort.backward_seconds += clock_seconds() - began;
        ledger->effort.chunks = pass->chunks.count;
    }
}
