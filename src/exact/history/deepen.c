/* Iterative deepening from one side's last complete level, against all of the other side. */
#include "base/error.h"
#include "exact/history/sides.h"

#include <string.h>

/* `letters[i]` takes set i of the path to set i + 1. */
struct path {
    uint64_t *sets;
    uint32_t *letters;
    size_t set_capacity, letter_capacity;
    bool reached_limit;
};

/* Along a shortest word each set is nearer to the goal than all sets before it, on the path or in
 * the complete levels; so it contains none of them. */
static bool is_dominated(struct history *h, const struct side *side, const struct path *path,
                         size_t height) {
    const uint64_t *set = path->sets + height * h->limbs;
    effort_spend(&h->effort, 2 * height);
    for (size_t i = 0; i < height; i++)
        if (set_within(path->sets + i * h->limbs, set, h->limbs))
            return true;
    return index_find(&side->index, set, set_size(set, h->limbs)) < side->level_end;
}

/* Tries the paths of exactly `limit` letters from one set. True if the search has ended. */
static bool descend(struct history *h, const struct side *side, struct path *path, uint32_t root,
                    size_t limit) {
    uint32_t *letters = path->letters, alphabet = h->search->question.automaton->letters;
    memcpy(path->sets, store_set(&side->store, root), h->limbs * sizeof *path->sets);
    size_t height = 0;
    for (letters[0] = 0; !h->effort.stopped;) {
        if (letters[height] == alphabet) {
            if (!height)
                return false;
            letters[--height]++;
            continue;
        }
        uint64_t *next = path->sets + (height + 1) * h->limbs;
        if (history_step(h, side, next - h->limbs, letters[height], next) &&
            !is_dominated(h, side, path, height + 1)) {
            if (height + 1 < limit) {
                letters[++height] = 0;
                continue;
            }
            path->reached_limit = true;
            if (history_meet(h, side, next, root, letters, limit))
                return true;
        }
        letters[height]++;
    }
    return true;
}

static bool make_room(struct history *h, struct path *path, size_t limit) {
    struct budget *budget = h->search->budget;
    uint64_t *sets =
        room_for(budget, path->sets, &path->set_capacity, limit + 1, h->limbs * sizeof *sets);
    path->sets = sets ? sets : path->sets;
    uint32_t *letters =
        room_for(budget, path->letters, &path->letter_capacity, limit, sizeof *letters);
    path->letters = letters ? letters : path->letters;
    return sets && letters;
}

synchro_code history_deepen(struct history *h, struct side *side) {
    struct search *search = h->search;
    /* What only adding levels needs makes way for the path. */
    for (int i = 0; i < 2; i++)
        store_seal(&h->sides[i].store);
    sieve_close(&h->sieve, search->budget);
    budget_free(search->budget, h->batch);
    h->batch = NULL;

    struct path path = {0};
    bool ended = false;
    for (size_t limit = 1; !ended && !search_settled(search); limit++) {
        if (!make_room(h, &path, limit)) {
            h->code = fail_memory(h->error, "a depth-first path");
            break;
        }
        path.reached_limit = false;
        for (size_t root = side->level_begin; root < side->level_end && !ended; root++)
            ended = descend(h, side, &path, (uint32_t)root, limit);
        size_t refuted = h->sides[0].depth + h->sides[1].depth + limit;
        if (!ended)
            search_raise_lower(search, path.reached_limit ? refuted + 1 : SYNCHRO_NO_WORD);
    }
    budget_free(search->budget, path.sets);
    budget_free(search->budget, path.letters);
    return h->code;
}
