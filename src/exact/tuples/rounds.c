#include "exact/tuples/rounds.h"

#include "exact/tuples/walker.h"

#include <string.h>

/* More keep the walkers busy to the end of a round, and leave more to the next pass. */
enum { LOANS_PER_WALKER = 4 };
/* Room is made for this many further lengths, and for a quarter more. */
enum { SPARE_LENGTHS = 8 };
/* Once tuples are lost, a pass may not find what the one before it proved. Passes after this many
 * then lend nothing, so the next one is the last. */
enum { FORGETFUL_PASSES = 3 };

static void free_walkers(struct tuples *tuples) {
    struct budget *budget = tuples->search->budget;
    for (size_t i = 0; tuples->walkers && i < tuples->walker_count; i++)
        if (tuples->walkers[i].tuples)
            walker_free(&tuples->walkers[i]);
    budget_free(budget, tuples->walkers);
    budget_free(budget, tuples->loans.depths);
    budget_free(budget, tuples->loans.words);
    tuples->walkers = NULL;
    tuples->loans.depths = NULL;
    tuples->loans.words = NULL;
}

static bool make_walkers(struct tuples *tuples, unsigned count) {
    struct budget *budget = tuples->search->budget;
    struct loans *loans = &tuples->loans;
    free_walkers(tuples);
    tuples->walker_count = count;
    tuples->walkers = budget_alloc(budget, count, sizeof *tuples->walkers);
    loans->room = (size_t)LOANS_PER_WALKER * count;
    loans->depths = budget_alloc(budget, loans->room, sizeof *loans->depths);
    loans->words = budget_alloc(budget, loans->room, tuples->most_length * sizeof *loans->words);
    bool fits = tuples->walkers && loans->depths && loans->words;
    for (size_t i = 0; fits && i < count; i++)
        fits = walker_init(&tuples->walkers[i], tuples);
    return fits;
}

/* The fullest shelves are deep in the search, where tuples are the cheapest to learn again. False
 * if there is nothing to forget. */
static bool forget_largest_shelf(struct tuples *tuples) {
    struct shelf *largest = NULL;
    for (size_t bound = 0; bound < tuples->shelf_count; bound++) {
        struct shelf *shelf = &tuples->shelves[bound];
        if (shelf->tuples && (!largest || shelf->room > largest->room))
            largest = shelf;
    }
    if (largest)
        shelf_free(largest, tuples->search->budget);
    return largest;
}

static bool add_shelves(struct tuples *tuples) {
    size_t count = (size_t)tuples->most_length + 2;
    struct shelf *shelves =
        budget_resize(tuples->search->budget, tuples->shelves, count, sizeof *shelves);
    if (!shelves)
        return false;
    memset(shelves + tuples->shelf_count, 0, (count - tuples->shelf_count) * sizeof *shelves);
    tuples->shelves = shelves;
    tuples->shelf_count = count;
    return true;
}

/* What does not fit takes the room of learned tuples, and then that of threads. */
static bool make_room(struct tuples *tuples, unsigned walkers) {
    while (!add_shelves(tuples))
        if (!forget_largest_shelf(tuples))
            return false;
    while (!make_walkers(tuples, walkers)) {
        if (!forget_largest_shelf(tuples))
            walkers /= 2;
        if (!walkers)
            return false;
    }
    return true;
}

/* Threads join once there has been a full round of work. */
static unsigned walkers_wanted(const struct tuples *tuples) {
    return tuples->walk_work >= tuples->round_work ? pool_threads(tuples->search->pool) : 1;
}

bool rounds_are_ready(const struct tuples *tuples, uint64_t length) {
    return tuples->walkers && tuples->length == length &&
           tuples->walkers_wanted == walkers_wanted(tuples);
}

bool rounds_begin(struct tuples *tuples, uint32_t length) {
    unsigned wanted = walkers_wanted(tuples);
    tuples->length = length;
    tuples->passes = 0;
    tuples->forgot = false;
    if (!tuples->walkers || length > tuples->most_length || wanted != tuples->walkers_wanted) {
        tuples->most_length = length + length / 4 + SPARE_LENGTHS;
        tuples->walkers_wanted = wanted;
        if (!make_room(tuples, wanted)) {
            free_walkers(tuples);
            return false;
        }
    }
    tuples->loans.count = 0;
    tuples->loans.taken = 0;
    for (size_t i = 0; i < tuples->walker_count; i++)
        tuples->walkers[i].depth = tuples->walkers[i].base;
    return true;
}

static void drop_taken_loans(struct tuples *tuples) {
    struct loans *loans = &tuples->loans;
    size_t taken = MIN(loans->taken, loans->count);
    loans->count -= taken;
    loans->taken = 0;
    memmove(loans->depths, loans->depths + taken, loans->count * sizeof *loans->depths);
    memmove(loans->words, loans->words + taken * tuples->most_length,
            loans->count * tuples->most_length * sizeof *loans->words);
}

static bool pass_is_over(const struct tuples *tuples) {
    for (size_t i = 0; i < tuples->walker_count; i++)
        if (!walker_is_idle(&tuples->walkers[i]))
            return false;
    return tuples->loans.count == 0;
}

/* The images nearest to the root have the largest subtrees. */
static void gather_loans(struct tuples *tuples) {
    struct loans *loans = &tuples->loans;
    for (uint32_t depth = 0; depth < tuples->length; depth++) {
        for (size_t i = 0; i < tuples->walker_count; i++) {
            bool lent = true;
            while (lent && loans->count < loans->room)
                lent = walker_lend(&tuples->walkers[i], depth, loans);
        }
    }
}

static void share_out(struct tuples *tuples) {
    drop_taken_loans(tuples);
    if (pass_is_over(tuples)) {
        tuples->loans.depths[0] = 0;
        tuples->loans.count = 1;
        tuples->passes++;
        return;
    }
    bool must_end = tuples->forgot && tuples->passes > FORGETFUL_PASSES;
    if (tuples->walker_count > 1 && !must_end)
        gather_loans(tuples);
}

struct round {
    struct tuples *tuples;
    uint64_t work;
};

static void walk(void *context, size_t index, unsigned worker) {
    const struct round *round = context;
    (void)worker;
    walker_run(&round->tuples->walkers[index], round->work);
}

/* Each walker takes the next bound that is free, and shelves what all have learned for it. */
static void shelve(void *context, size_t index, unsigned worker) {
    struct tuples *tuples = context;
    struct walker *walker = &tuples->walkers[index];
    (void)worker;
    size_t bound = atomic_fetch_add(&tuples->next_shelf, 1);
    for (; bound < tuples->shelf_count; bound = atomic_fetch_add(&tuples->next_shelf, 1)) {
        for (size_t i = 0; i < tuples->walker_count; i++) {
            struct shelf *own = &tuples->walkers[i].own_shelves[bound];
            if (own->bins && !shelf_absorb(&tuples->shelves[bound], &walker->shelver, own))
                walker->refused = true;
        }
    }
}

synchro_code rounds_run_one(struct tuples *tuples, uint64_t work, synchro_error *error) {
    struct search *search = tuples->search;
    share_out(tuples);
    pool_for(search->pool, tuples->walker_count, walk, &(struct round){tuples, work});
    if (tuples->walker_count > 1) {
        tuples->next_shelf = 0;
        pool_for(search->pool, tuples->walker_count, shelve, tuples);
    }
    for (size_t i = 0; i < tuples->walker_count; i++) {
        struct walker *walker = &tuples->walkers[i];
        uint64_t done = walker_collect_work(walker);
        tuples->work += done;
        tuples->walk_work += done;
        tuples->length_work += done;
        if (walker->found)
            return search_offer(search, walker->word, tuples->length, error);
        search_raise_lower(search, walker->proved);
        if (walker->refused) {
            forget_largest_shelf(tuples);
            tuples->forgot = true;
            walker->refused = false;
        }
    }
    return SYNCHRO_OK;
}

void rounds_free(struct tuples *tuples) {
    free_walkers(tuples);
    for (size_t bound = 0; bound < tuples->shelf_count; bound++)
        shelf_free(&tuples->shelves[bound], tuples->search->budget);
    budget_free(tuples->search->budget, tuples->shelves);
}
