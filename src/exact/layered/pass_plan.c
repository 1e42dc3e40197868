/* The steps of a pass that come before any costly work. */
#include "exact/layered/pass.h"

#include "base/util.h"
#include "device/devices.h"
#include "exact/layered/tuning.h"

#include <math.h>

/* Past this, the rows of a cover leave the caches, and the sieve grows dear. */
enum { LARGEST_BASE = 150000 };
/* Seconds for a unit of work on one thread, until a pass has been timed. */
static const double GUESSED_PACE = 0.6e-9;

double pass_own_work(const struct pass *pass) {
    return pass->shape.work / (1.0 + pass->frame.other_ranks);
}

static void refute_if_empty(struct pass *pass) {
    if (pass_is_over(pass))
        return;
    pass->ended = !pass->frame.base.count || !frame_root(&pass->frame)->count;
    if (pass->ended && !pass->remote_queue)
        search_raise_lower(pass->search, pass->length + 1);
}

void pass_frame(struct pass *pass) {
    struct frame *frame = &pass->frame;
    frame_open(frame, pass->search, pass->length, pass->cut, &pass->failure);
    unsigned ranks = pass->remote_queue ? pass->remote_queue->ranks : chunks_ranks(pass->search);
    frame->other_ranks = ranks - 1;
    refute_if_empty(pass);
}

void pass_shape(struct pass *pass) {
    if (pass_is_over(pass))
        return;
    pass->core_memory = budget_left(pass->search->budget);
    shape_choose(&pass->frame, pass->length, pass->core_memory, &pass->shape, &pass->failure);
    if (pass_is_over(pass))
        return;
    if (devices_prove_slow(pass->search, 2 * pass->frame.table.limbs, pass->shape.sets))
        shape_choose(&pass->frame, pass->length, pass->core_memory, &pass->shape, &pass->failure);
}

/* Each further letter in the base saves about a sixth of the cores. But samples, covers and
 * candidates cost more, which only a long search repays. */
static void enlarge_base(struct pass *pass) {
    struct frame *frame = &pass->frame;
    struct search *search = pass->search;
    double wanted = fmin(pass_own_work(pass) / layered_tuned(search, BASE_WORK), LARGEST_BASE);
    if (layered_tuned(search, BASE_SETS) || wanted <= (double)frame->base.count)
        return;
    uint32_t letters = frame->forward.depth + pass->shape.steps;
    frame_enlarge(frame, pass->length, (size_t)wanted, &pass->failure);
    pass->shape.steps = letters - MIN(letters, frame->forward.depth);
    refute_if_empty(pass);
}

static void plan_as_at_first(struct pass *pass) {
    pass->failure = (synchro_error){0};
    frame_close(&pass->frame);
    pass_frame(pass);
    pass_shape(pass);
}

void pass_refine(struct pass *pass) {
    bool is_given = pass->cut && pass->cut->division.parts;
    if (pass_is_over(pass) || is_given ||
        pass_own_work(pass) < layered_tuned(pass->search, REFINED_WORK))
        return;
    enlarge_base(pass);
    pass->core_memory = budget_left(pass->search->budget);
    if (!pass_is_over(pass))
        shape_refine(&pass->frame, pass->length, pass->core_memory, &pass->shape, &pass->failure);
    if (pass->failure.code == SYNCHRO_ERROR_MEMORY)
        plan_as_at_first(pass);
    pass_forecast(pass);
}

void pass_forecast(struct pass *pass) {
    struct search *search = pass->search;
    if (pass_is_over(pass) || pass->length + 1 != search->upper)
        return;
    double threads = pool_threads(search->pool) * (1.0 + pass->frame.other_ranks);
    forecast_plan(&search->forecast, pass->length, pass->shape.work, GUESSED_PACE / threads);
}
