#include "exact/subsets/best_first.h"

#include "exact/subsets/images.h"
#include "exact/subsets/subsets.h"
#include "heuristics/pair_table.h"

/* Smaller is better, in the order of the fields. */
struct rank {
    uint32_t size, distance, number;
};

struct best_first {
    struct image_search images;
    const struct pair_table *pairs; /* or NULL */
    uint16_t *members;
    struct rank *heap;
    size_t count, capacity;
};

static bool is_better(struct rank one, struct rank other) {
    if (one.size != other.size)
        return one.size < other.size;
    if (one.distance != other.distance)
        return one.distance < other.distance;
    return one.number < other.number;
}

static bool push(struct best_first *b, struct rank rank) {
    struct budget *budget = b->images.effort.search->budget;
    struct rank *heap = room_for(budget, b->heap, &b->capacity, b->count + 1, sizeof *heap);
    if (!heap)
        return false;
    b->heap = heap;
    size_t at = b->count++;
    for (; at > 0 && is_better(rank, heap[(at - 1) / 2]); at = (at - 1) / 2)
        heap[at] = heap[(at - 1) / 2];
    heap[at] = rank;
    return true;
}

static struct rank pop(struct best_first *b) {
    struct rank *heap = b->heap;
    struct rank best = heap[0];
    struct rank moved = heap[--b->count];
    size_t at = 0;
    for (size_t child = 1; child < b->count; child = 2 * at + 1) {
        if (child + 1 < b->count && is_better(heap[child + 1], heap[child]))
            child++;
        if (!is_better(heap[child], moved))
            break;
        heap[at] = heap[child];
        at = child;
    }
    heap[at] = moved;
    return best;
}

/* The distance of the nearest pair, or of a single state from the target. A large set holds one of
 * the table's nearest pairs, and a small one has few pairs. */
static uint32_t nearest_distance(struct best_first *b, const uint64_t *set, uint32_t size) {
    const struct pair_table *pairs = b->pairs;
    size_t listed = MIN(pairs->nearest_count, pair_count(size));
    for (size_t i = 0; i < listed; i++) {
        struct pair pair = pairs->nearest[i];
        if (set_has(set, pair.p) && set_has(set, pair.q))
            return pair_distance(pairs, pair.p, pair.q);
    }
    uint32_t count = 0;
    for (uint32_t w = 0; w < b->images.store.limbs; w++)
        for (uint64_t rest = set[w]; rest; rest &= rest - 1)
            b->members[count++] = (uint16_t)(64 * w + (uint32_t)__builtin_ctzll(rest));
    uint32_t least = count == 1 ? pairs->reach[b->members[0]] : NEVER;
    for (uint32_t i = 1; i < count && !effort_spend(&b->images.effort, i); i++)
        for (uint32_t j = 0; j < i; j++)
            least = MIN(least, pair_distance(pairs, b->members[i], b->members[j]));
    return least;
}

static bool push_stored(struct best_first *b, uint32_t number) {
    const uint64_t *set = store_set(&b->images.store, number);
    struct rank rank = {.size = set_size(set, b->images.store.limbs), .number = number};
    if (b->pairs)
        rank.distance = nearest_distance(b, set, rank.size);
    return push(b, rank);
}

/* The images to try after the last that was smaller than all before it. A merge can take as many
 * letters as the farthest pair, which the lower bound holds. */
static double patience(const struct search *search) {
    const synchro_automaton *automaton = search->question.automaton;
    double factor = tuned(search->tuning, &subsets_tunables[SUBSETS_PATIENCE]);
    return factor * ((double)search->lower + automaton->states) + automaton->letters;
}

/* Without room it has only missed its chance. */
static synchro_code explore(struct best_first *b, synchro_error *error) {
    struct image_search *images = &b->images;
    struct search *search = images->effort.search;
    uint32_t letters = search->question.automaton->letters;
    double most_tries = patience(search);
    double tries = 0;
    uint32_t least_size = UINT32_MAX;
    if (!push_stored(b, 0))
        return SYNCHRO_OK;
    while (b->count && tries < most_tries) {
        struct rank best = pop(b);
        tries = best.size < least_size ? 0 : tries + letters;
        least_size = MIN(least_size, best.size);
        for (uint32_t letter = 0; letter < letters; letter++) {
            struct step step = {best.number, letter};
            enum image_outcome outcome = image_search_step(images, step);
            if (outcome == IMAGE_ANSWERS)
                return image_search_offer(images, step, error);
            if (outcome == IMAGE_FAILED)
                return SYNCHRO_OK;
            if (outcome == IMAGE_STORED && !push_stored(b, (uint32_t)images->store.count - 1))
                return SYNCHRO_OK;
        }
    }
    return SYNCHRO_OK;
}

synchro_code best_first_search(struct search *search, synchro_error *error) {
    if (search_settled(search))
        return SYNCHRO_OK;
    if (question_answered_by(&search->question, NULL, 0))
        return search_offer(search, NULL, 0, error);
    struct budget *budget = search->budget;
    struct best_first b = {0};
    if (search->pairs && search->pairs->cells)
        b.pairs = search->pairs;
    b.members = budget_alloc(budget, search->question.automaton->states, sizeof *b.members);
    uint32_t *reach = reach_distances(&search->question, budget);
    synchro_code code = SYNCHRO_OK;
    if (b.members && reach) {
        if (image_search_open(&b.images, search, reach))
            code = explore(&b, error);
        image_search_close(&b.images);
    }
    budget_free(budget, reach);
    budget_free(budget, b.members);
    budget_free(budget, b.heap);
    return code;
}
