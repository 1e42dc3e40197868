#include "exact/subsets/images.h"

#include "base/error.h"
#include "exact/subsets/engines.h"
#include "heuristics/reach.h"

#include <stdlib.h>

enum { IMAGE_WORK = 40 }; /* besides a unit for each state */

bool image_search_open(struct image_search *images, struct search *search, const uint32_t *reach) {
    const struct question *question = &search->question;
    uint32_t limbs = set_limbs(question->automaton->states);
    *images = (struct image_search){.effort = {.search = search},
                                    .store = {.effort = &images->effort, .limbs = limbs}};
    images->image = budget_alloc(search->budget, (size_t)4 * limbs, sizeof *images->image);
    if (!images->image)
        return false;
    images->target = images->image + limbs;
    images->hopeful = images->target + limbs;
    images->doomed = images->hopeful + limbs;
    for (uint32_t q = 0; q < counted_states(question); q++) {
        if (!question->start || question->start[q])
            set_add(images->image, q);
        if (!question->target || question->target[q])
            set_add(images->target, q);
        /* Some state has to reach the target; unless states may drop out, all have to. */
        if (reach[q] != NEVER)
            set_add(images->hopeful, q);
        else if (!question->dropping)
            set_add(images->doomed, q);
    }
    return store_add(&images->store, images->image, (struct step){NO_SET, 0});
}

void image_search_close(struct image_search *images) {
    store_free(&images->store);
    budget_free(images->effort.search->budget, images->image);
}

enum image_outcome image_search_step(struct image_search *images, struct step step) {
    const struct question *question = &images->effort.search->question;
    uint32_t states = question->automaton->states;
    uint32_t limbs = images->store.limbs;
    uint64_t *image = images->image;
    if (effort_spend(&images->effort, IMAGE_WORK + states))
        return IMAGE_FAILED;
    row_image(question->automaton, store_set(&images->store, step.parent), step.letter, image);
    if (question->dropping)
        set_remove(image, states - 1);
    if (sets_meet(image, images->doomed, limbs) || !sets_meet(image, images->hopeful, limbs))
        return IMAGE_SKIPPED;
    if (store_has(&images->store, image))
        return IMAGE_SKIPPED;
    if (set_size(image, limbs) == 1 && sets_meet(image, images->target, limbs))
        return IMAGE_ANSWERS;
    return store_add(&images->store, image, step) ? IMAGE_STORED : IMAGE_FAILED;
}

synchro_code image_search_offer(struct image_search *images, struct step last,
                                synchro_error *error) {
    size_t depth = store_depth(&images->store, last.parent);
    uint32_t *word = malloc((depth + 1) * sizeof *word);
    if (!word)
        return fail_memory(error, "the word");
    word[depth] = last.letter;
    if (depth)
        store_trace(&images->store, last.parent, word + depth - 1, -1);
    synchro_code code = search_offer(images->effort.search, word, depth + 1, error);
    free(word);
    return code;
}
