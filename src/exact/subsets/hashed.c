#include "base/error.h"
#include "exact/subsets/engines.h"
#include "exact/subsets/store.h"
#include "heuristics/reach.h"

#include <stdlib.h>

enum { IMAGE_WORK = 40 }; /* besides a unit for each state */

struct hashed {
    struct effort effort;
    struct store store;
    uint64_t *image, *target, *hopeful, *doomed;
};

/* Offers the word of a stored set followed by one more letter. */
static synchro_code offer(struct hashed *h, struct step last, synchro_error *error) {
    size_t depth = store_depth(&h->store, last.parent);
    uint32_t *word = malloc((depth + 1) * sizeof *word);
    if (!word)
        return fail_memory(error, "the word");
    word[depth] = last.letter;
    if (depth)
        store_trace(&h->store, last.parent, word + depth - 1, -1);
    synchro_code code = search_offer(h->effort.search, word, depth + 1, error);
    free(word);
    return code;
}

static synchro_code explore(struct hashed *h, double most_images, synchro_error *error) {
    struct search *search = h->effort.search;
    const synchro_automaton *automaton = search->question.automaton;
    size_t limbs = h->store.limbs, level_end = 1, depth = 0;
    uint32_t dead = automaton->states - 1;
    for (uint32_t at = 0; at < h->store.count; at++) {
        if (at == level_end) {
            level_end = h->store.count;
            search_raise_lower(search, ++depth + 1);
        }
        if (search_settled(search) || (double)at * automaton->letters > most_images)
            return SYNCHRO_OK;
        for (uint32_t a = 0; a < automaton->letters; a++) {
            if (effort_spend(&h->effort, IMAGE_WORK + automaton->states))
                return SYNCHRO_OK;
            row_image(automaton, store_set(&h->store, at), a, h->image);
            if (search->question.dropping)
                set_remove(h->image, dead);
            if (sets_meet(h->image, h->doomed, limbs) || !sets_meet(h->image, h->hopeful, limbs) ||
                store_has(&h->store, h->image))
                continue;
            if (set_size(h->image, limbs) == 1 && sets_meet(h->image, h->target, limbs))
                return offer(h, (struct step){at, a}, error);
            if (!store_add(&h->store, h->image, (struct step){at, a}))
                return h->effort.stopped ? SYNCHRO_OK : fail_memory(error, "the reachable subsets");
        }
    }
    search_raise_lower(search, SYNCHRO_NO_WORD);
    return SYNCHRO_OK;
}

synchro_code subsets_hashed(struct search *search, const uint32_t *reach, double most_images,
                            synchro_error *error) {
    const struct question *question = &search->question;
    size_t limbs = set_limbs(question->automaton->states);
    struct hashed h = {.effort = {.search = search},
                       .store = {.effort = &h.effort, .limbs = limbs},
                       .image = budget_alloc(search->budget, 4 * limbs, sizeof *h.image)};
    if (!h.image)
        return fail_memory(error, "the reachable subsets");
    h.target = h.image + limbs;
    h.hopeful = h.target + limbs;
    h.doomed = h.hopeful + limbs;
    for (uint32_t q = 0; q < counted_states(question); q++) {
        if (!question->start || question->start[q])
            set_add(h.image, q);
        if (!question->target || question->target[q])
            set_add(h.target, q);
        /* Some state has to reach the target; unless states may drop out, all have to. */
        if (reach[q] != NEVER)
            set_add(h.hopeful, q);
        else if (!question->dropping)
            set_add(h.doomed, q);
    }
    synchro_code code = store_add(&h.store, h.image, (struct step){NO_SET, 0})
                            ? explore(&h, most_images, error)
                            : fail_memory(error, "the reachable subsets");
    store_free(&h.store);
    budget_free(search->budget, h.image);
    return code;
}
