#include "exact/tuples/beam.h"

#include <math.h>
#include <string.h>

/* A triple counts this many times as much as one that is a letter nearer. */
static const double WEIGHT_GROWTH = 1.5;
enum { TASK_CANDIDATES = 256, SEEN_PER_CANDIDATE = 8, LEAST_SEEN = 4096, CANDIDATE_WORK = 100 };
/* Of one level. More would keep a stop waiting. */
enum { MOST_IMAGES = 1 << 19 };

/* How an image was reached from the level before. */
struct link {
    uint32_t parent, letter;
};

struct candidate {
    double rank;
    uint32_t image; /* parent * letters + letter */
};

struct beam {
    struct tuples *tuples;
    size_t width, count, candidate_count, seen_count;
    uint64_t *sets, *images;
    struct candidate *candidates;
    uint64_t *seen;     /* hashes of recent images; a newer one takes an older one's place */
    struct link *links; /* `width` for each level */
    uint32_t *word;
    uint32_t left; /* letters that the candidates may still take */
    double weights[TRIPLE_FAR + 1];
    _Atomic uint64_t work;
};

static bool beam_allocate(struct beam *beam, uint32_t most_letters) {
    struct budget *budget = beam->tuples->search->budget;
    size_t set_bytes = beam->tuples->table.limbs * sizeof(uint64_t);
    size_t images = beam->width * beam->tuples->table.letters;
    if (images > MOST_IMAGES)
        return false;
    beam->seen_count = MAX(SEEN_PER_CANDIDATE * images, LEAST_SEEN);
    beam->sets = budget_alloc(budget, beam->width, set_bytes);
    beam->images = budget_alloc(budget, images, set_bytes);
    beam->candidates = budget_alloc(budget, images, sizeof *beam->candidates);
    beam->seen = budget_alloc(budget, beam->seen_count, sizeof *beam->seen);
    beam->links = budget_alloc(budget, beam->width * most_letters, sizeof *beam->links);
    beam->word = budget_alloc(budget, most_letters, sizeof *beam->word);
    return beam->sets && beam->images && beam->candidates && beam->seen && beam->links &&
           beam->word;
}

static void beam_free(struct beam *beam) {
    struct budget *budget = beam->tuples->search->budget;
    budget_free(budget, beam->sets);
    budget_free(budget, beam->images);
    budget_free(budget, beam->candidates);
    budget_free(budget, beam->seen);
    budget_free(budget, beam->links);
    budget_free(budget, beam->word);
}

/* Remembers the image, and says whether it was new. */
static bool note_image(struct beam *beam, const uint64_t *image) {
    uint64_t hash = 0;
    for (size_t w = 0; w < beam->tuples->table.limbs; w++)
        hash = mix64(hash + image[w]);
    uint64_t *slot = &beam->seen[(hash >> 32) * beam->seen_count >> 32];
    bool is_new = *slot != hash;
    *slot = hash;
    return is_new;
}

static void list_candidates(struct beam *beam) {
    const struct table *table = &beam->tuples->table;
    uint64_t work = 0;
    beam->candidate_count = 0;
    for (size_t parent = 0; parent < beam->count; parent++) {
        size_t first = parent * table->letters;
        work += beam->tuples->kernels->images(table, beam->sets + parent * table->limbs,
                                              beam->images + first * table->limbs);
        for (size_t image = first; image < first + table->letters; image++)
            if (note_image(beam, beam->images + image * table->limbs))
                beam->candidates[beam->candidate_count++].image = (uint32_t)image;
    }
    beam->work += work + CANDIDATE_WORK * beam->count * table->letters;
}

static void rank_some(void *context, size_t index, unsigned worker) {
    struct beam *beam = context;
    const struct tuples *tuples = beam->tuples;
    size_t end = MIN((index + 1) * TASK_CANDIDATES, beam->candidate_count);
    uint64_t work = 0;
    (void)worker;
    if (search_stopped(tuples->search))
        return;
    for (size_t i = index * TASK_CANDIDATES; i < end; i++) {
        struct candidate *candidate = &beam->candidates[i];
        const uint64_t *image = beam->images + (size_t)candidate->image * tuples->table.limbs;
        candidate->rank =
            tuples->kernels->rank(&tuples->triples, image, beam->left, beam->weights, &work);
    }
    beam->work += work;
}

static bool comes_before(struct candidate a, struct candidate b) {
    return a.rank < b.rank || (a.rank == b.rank && a.image < b.image);
}

static void swap(struct candidate *a, struct candidate *b) {
    struct candidate held = *a;
    *a = *b;
    *b = held;
}

/* Quickselect: brings the best `wanted` candidates to the front. */
static void select_best(struct candidate *candidates, size_t count, size_t wanted) {
    size_t low = 0;
    size_t high = count;
    while (low < wanted && wanted < high) {
        struct candidate *pivot = &candidates[high - 1];
        swap(&candidates[low + (high - low) / 2], pivot);
        size_t place = low;
        for (size_t i = low; i < high - 1; i++)
            if (comes_before(candidates[i], *pivot))
                swap(&candidates[i], &candidates[place++]);
        swap(&candidates[place], pivot);
        if (place < wanted)
            low = place + 1;
        else
            high = place;
    }
}

/* Makes the best candidates the level of `depth` letters. Returns the place of an answer among
 * them, or SIZE_MAX. */
static size_t keep_best(struct beam *beam, uint32_t depth) {
    const struct table *table = &beam->tuples->table;
    struct link *links = beam->links + (depth - 1) * beam->width;
    size_t answer = SIZE_MAX;
    select_best(beam->candidates, beam->candidate_count, beam->width);
    beam->count = 0;
    for (size_t i = 0; i < MIN(beam->width, beam->candidate_count); i++) {
        struct candidate candidate = beam->candidates[i];
        if (isinf(candidate.rank))
            continue;
        if (candidate.rank == 0)
            answer = beam->count;
        memcpy(beam->sets + beam->count * table->limbs,
               beam->images + (size_t)candidate.image * table->limbs,
               table->limbs * sizeof *beam->sets);
        links[beam->count].parent = candidate.image / table->letters;
        links[beam->count].letter = candidate.image % table->letters;
        beam->count++;
    }
    return answer;
}

static void spell(struct beam *beam, uint32_t length, size_t place) {
    for (size_t depth = length; depth > 0; depth--) {
        struct link link = beam->links[(depth - 1) * beam->width + place];
        beam->word[depth - 1] = link.letter;
        place = link.parent;
    }
}

static synchro_code run_levels(struct beam *beam, uint32_t most_letters, synchro_error *error) {
    struct search *search = beam->tuples->search;
    memcpy(beam->sets, beam->tuples->start, beam->tuples->table.limbs * sizeof *beam->sets);
    beam->count = 1;
    for (uint32_t depth = 1; depth <= most_letters && beam->count; depth++) {
        list_candidates(beam);
        beam->left = most_letters - depth;
        pool_for(search->pool, ceil_div(beam->candidate_count, TASK_CANDIDATES), rank_some, beam);
        if (search_stopped(search))
            break;
        size_t answer = keep_best(beam, depth);
        if (answer != SIZE_MAX) {
            spell(beam, depth, answer);
            return search_offer(search, beam->word, depth, error);
        }
    }
    return SYNCHRO_OK;
}

synchro_code tuples_beam_pass(struct tuples *tuples, size_t width, uint32_t most_letters,
                              synchro_error *error) {
    struct beam beam = {.tuples = tuples, .width = width, .weights = {0, 1}};
    for (size_t distance = 2; distance <= TRIPLE_FAR; distance++)
        beam.weights[distance] = WEIGHT_GROWTH * beam.weights[distance - 1];
    synchro_code code = SYNCHRO_OK;
    if (beam_allocate(&beam, most_letters))
        code = run_levels(&beam, most_letters, error);
    beam_free(&beam);
    tuples->work += beam.work;
    return code;
}
