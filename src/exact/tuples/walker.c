#include "exact/tuples/walker.h"

#include "exact/tuples/audit.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

enum { FEW_LETTERS = 16, IMAGE_WORK = 100 };

static void lay_out_frames(struct walker *walker, size_t depths) {
    size_t letters = walker->tuples->table.letters;
    size_t limbs = walker->tuples->table.limbs;
    uint64_t *next = walker->frame_sets;
    for (size_t depth = 0; depth < depths; depth++) {
        struct frame *frame = &walker->frames[depth];
        frame->order = next;
        frame->images = frame->order + letters;
        frame->witnesses = walker->frame_witnesses + depth * letters;
        next = frame->images + letters * limbs;
        for (size_t letter = 0; letter < letters; letter++) {
            frame->witnesses[letter].tuples = next;
            next += MOST_WITNESSES * limbs;
        }
    }
}

static bool make_frames(struct walker *walker, struct budget *budget) {
    const struct tuples *tuples = walker->tuples;
    size_t depths = tuples->most_length;
    size_t images = depths * tuples->table.letters;
    size_t image_limbs = 1 + (size_t)(1 + MOST_WITNESSES) * tuples->table.limbs;
    walker->frames = budget_alloc(budget, depths, sizeof *walker->frames);
    walker->frame_sets = budget_alloc(budget, images, image_limbs * sizeof(uint64_t));
    walker->frame_witnesses = budget_alloc(budget, images, sizeof *walker->frame_witnesses);
    walker->word = budget_alloc(budget, depths, sizeof *walker->word);
    if (!walker->frames || !walker->frame_sets || !walker->frame_witnesses || !walker->word)
        return false;
    lay_out_frames(walker, depths);
    return true;
}

bool walker_init(struct walker *walker, struct tuples *tuples) {
    struct budget *budget = tuples->search->budget;
    const struct table *table = &tuples->table;
    size_t set_bytes = table->limbs * sizeof(uint64_t);
    *walker = (struct walker){.tuples = tuples};
    struct shelver *shelver = &walker->shelver;
    *shelver = (struct shelver){.table = table, .budget = budget};
    shelver->bin_tuples = (uint32_t)tuned(tuples->search->tuning, &tuples_tunables[TUPLES_BIN]);
    shelver->numbers = budget_alloc(budget, table->states, sizeof *shelver->numbers);
    shelver->sets = budget_alloc(budget, 1 + BIN_TUPLES, set_bytes);
    walker->root = budget_alloc(budget, 2, set_bytes);
    walker->root_witnesses.tuples = budget_alloc(budget, (size_t)2 * MOST_WITNESSES, set_bytes);
    if (!shelver->numbers || !shelver->sets || !walker->root || !walker->root_witnesses.tuples)
        return false;
    walker->planted_tuples = walker->root_witnesses.tuples + (size_t)MOST_WITNESSES * table->limbs;
    if (tuples->walker_count > 1) {
        walker->own_shelves = budget_alloc(budget, tuples->shelf_count, sizeof(struct shelf));
        if (!walker->own_shelves)
            return false;
        walker->own_shelf_count = tuples->shelf_count;
    }
    if (!shrinker_init(&walker->shrinker, table, budget))
        return false;
    return make_frames(walker, budget);
}

void walker_free(struct walker *walker) {
    struct budget *budget = walker->tuples->search->budget;
    for (size_t bound = 0; bound < walker->own_shelf_count; bound++)
        shelf_free(&walker->own_shelves[bound], budget);
    budget_free(budget, walker->own_shelves);
    budget_free(budget, walker->frames);
    budget_free(budget, walker->frame_sets);
    budget_free(budget, walker->frame_witnesses);
    budget_free(budget, walker->word);
    shrinker_free(&walker->shrinker, budget);
    budget_free(budget, walker->shelver.numbers);
    budget_free(budget, walker->shelver.sets);
    budget_free(budget, walker->root);
    budget_free(budget, walker->root_witnesses.tuples);
}

static void search_shelves(struct walker *walker, const struct shelf *shelves, const uint64_t *set,
                           uint32_t bound, struct witnesses *witnesses) {
    if (!witnesses->count && shelves[bound].bins)
        walker->tuples->kernels->find(&shelves[bound], &walker->shelver, set, bound, witnesses);
}

/* A word that answers a set answers every tuple in it, so no witness loses a word. */
void walker_find_witnesses(struct walker *walker, const uint64_t *set, uint32_t left,
                           struct witnesses *witnesses) {
    const struct tuples *tuples = walker->tuples;
    witnesses->count = 0;
    walker->work += IMAGE_WORK;
    walker->work += tuples->kernels->far_triples(&tuples->triples, set, left, witnesses);
    if (walker->own_shelves)
        search_shelves(walker, walker->own_shelves, set, left + 1, witnesses);
    search_shelves(walker, tuples->shelves, set, left + 1, witnesses);
}

static int compare_keys(const void *a, const void *b) {
    uint64_t x = *(const uint64_t *)a;
    uint64_t y = *(const uint64_t *)b;
    return (x > y) - (x < y);
}

/* Small images lead to a word sooner, and teach tuples that the larger ones hold too. */
static void order_letters(struct frame *frame, const struct table *table) {
    uint64_t *order = frame->order;
    for (size_t letter = 0; letter < table->letters; letter++) {
        uint64_t size = set_size(frame->images + letter * table->limbs, table->limbs);
        uint64_t key = size << 32 | letter;
        size_t place = letter;
        for (; table->letters <= FEW_LETTERS && place && order[place - 1] > key; place--)
            order[place] = order[place - 1];
        order[place] = key;
    }
    if (table->letters > FEW_LETTERS)
        qsort(order, table->letters, sizeof *order, compare_keys);
}

/* Goes down to an image without a witness. With no letter left, that makes it an answer. */
static void enter(struct walker *walker, const uint64_t *set) {
    const struct tuples *tuples = walker->tuples;
    if (walker->depth == tuples->length) {
        walker->found = true;
        return;
    }
    struct frame *frame = &walker->frames[walker->depth];
    frame->set = set;
    frame->next = 0;
    frame->kept = tuples->table.letters;
    frame->open = false;
    walker->work += tuples->kernels->images(&tuples->table, set, frame->images);
    order_letters(frame, &tuples->table);
    walker->depth++;
}

static void try_next_letter(struct walker *walker, struct frame *frame) {
    const struct tuples *tuples = walker->tuples;
    bool lent = frame->next >= frame->kept;
    uint32_t letter = (uint32_t)frame->order[frame->next];
    const uint64_t *image = frame->images + (size_t)letter * tuples->table.limbs;
    struct witnesses *witnesses = &frame->witnesses[letter];
    frame->next++;
    walker->word[walker->depth - 1] = letter;
    walker_find_witnesses(walker, image, tuples->length - walker->depth, witnesses);
    if (witnesses->count)
        return;
    if (lent)
        frame->open = true;
    else
        enter(walker, image);
}

/* Every image of the frame's set has a witness. Makes a tuple of the set its only witness. */
static void learn(struct walker *walker, const struct frame *frame, struct witnesses *result) {
    const struct tuples *tuples = walker->tuples;
    uint32_t left = tuples->length - walker->depth;
    uint32_t bound = shrink(&walker->shrinker, frame->set, frame->witnesses, result->tuples);
    assert(bound > left);
    assert(set_within(result->tuples, frame->set, tuples->table.limbs));
    result->bounds[0] = bound;
    result->count = 1;
    if (walker->learned % tuples->audit_period == 0)
        audit_learned_tuple(walker, frame->witnesses, result->tuples, bound);
    walker->learned++;

    /* A lesser bound holds too, and on a higher shelf this very set would not find the tuple. */
    struct shelf *shelves = walker->own_shelves ? walker->own_shelves : tuples->shelves;
    if (!shelf_add(&shelves[left + 1], &walker->shelver, result->tuples))
        walker->refused = true;
}

static void note_root(struct walker *walker) {
    const struct witnesses *witnesses = &walker->root_witnesses;
    for (size_t i = 0; walker->base == 0 && i < witnesses->count; i++)
        walker->proved = MAX(walker->proved, witnesses->bounds[i]);
}

static void leave(struct walker *walker, const struct frame *frame) {
    walker->depth--;
    if (walker_is_idle(walker)) {
        if (!frame->open)
            learn(walker, frame, &walker->root_witnesses);
        note_root(walker);
        return;
    }
    struct frame *parent = &walker->frames[walker->depth - 1];
    if (frame->open)
        parent->open = true;
    else
        learn(walker, frame, &parent->witnesses[walker->word[walker->depth - 1]]);
}

/* False if there is no loan left. */
static bool take_loan(struct walker *walker) {
    struct tuples *tuples = walker->tuples;
    struct loans *loans = &tuples->loans;
    size_t loan = atomic_fetch_add(&loans->taken, 1);
    if (loan >= loans->count)
        return false;
    walker->base = loans->depths[loan];
    walker->depth = walker->base;
    memcpy(walker->word, loans->words + loan * tuples->most_length,
           walker->base * sizeof *walker->word);
    size_t set_bytes = tuples->table.limbs * sizeof *walker->root;
    uint64_t *image = walker->root + tuples->table.limbs;
    memcpy(walker->root, tuples->start, set_bytes);
    for (size_t i = 0; i < walker->base; i++) {
        table_image(&tuples->table, walker->root, walker->word[i], image);
        memcpy(walker->root, image, set_bytes);
    }
    walker->work += (uint64_t)IMAGE_WORK * walker->base;
    struct witnesses *witnesses = &walker->root_witnesses;
    walker_find_witnesses(walker, walker->root, tuples->length - walker->base, witnesses);
    note_root(walker);
    if (!witnesses->count)
        enter(walker, walker->root);
    return true;
}

static uint64_t work_so_far(const struct walker *walker) {
    return walker->work + walker->shelver.work + walker->shrinker.work;
}

void walker_run(struct walker *walker, uint64_t work) {
    uint64_t end = work_so_far(walker) + work;
    while (!walker->found && work_so_far(walker) < end) {
        if (walker_is_idle(walker)) {
            if (!take_loan(walker))
                return;
            continue;
        }
        struct frame *frame = &walker->frames[walker->depth - 1];
        if (frame->next < walker->tuples->table.letters)
            try_next_letter(walker, frame);
        else
            leave(walker, frame);
    }
}

uint64_t walker_collect_work(struct walker *walker) {
    uint64_t work = work_so_far(walker);
    walker->work = 0;
    walker->shelver.work = 0;
    walker->shrinker.work = 0;
    return work;
}

bool walker_lend(struct walker *walker, uint32_t depth, struct loans *loans) {
    if (depth < walker->base || depth >= walker->depth)
        return false;
    struct frame *frame = &walker->frames[depth];
    if (frame->kept <= frame->next)
        return false;
    frame->kept--;
    uint32_t *word = loans->words + loans->count * walker->tuples->most_length;
    memcpy(word, walker->word, depth * sizeof *word);
    word[depth] = (uint32_t)frame->order[frame->kept];
    loans->depths[loans->count] = depth + 1;
    loans->count++;
    return true;
}
