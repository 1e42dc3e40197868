#include "device/offload/lister.h"

#include "base/util.h"

#include <assert.h>
#include <string.h>

enum {
    /* With so few, dropping covered sets at every second letter leaves the same lists for less. */
    PAIRED_LETTERS = 3,
    FULL_BUT = 16, /* a batch is full once less than this part of it is free */
};

static uint32_t letters_of(const struct batch_job *job) {
    return job->cores->table->letters;
}

static uint32_t pair_count(const struct batch_job *job) {
    uint32_t letters = letters_of(job);
    return letters <= PAIRED_LETTERS ? letters * letters : 0;
}

/* The sets of the root that go through the first letters of a listing together. */
static size_t root_piece(const struct batch_job *job) {
    return MAX(MIN(job->root->count, job->list_sets), 1);
}

/* Any list may be among the first, and so has room for a piece of the root. */
static size_t list_room(const struct batch_job *job, uint32_t list) {
    uint32_t stride = pair_count(job) ? 2 : 1;
    uint32_t to_batch = job->lists - list;
    if (to_batch % stride)
        return root_piece(job);
    size_t room = job->list_sets;
    bool is_short = to_batch / stride % 2;
    for (uint32_t i = 0; is_short && i < stride; i++)
        room = ceil_div(room, MAX(letters_of(job), 1));
    size_t possible = job->root->count;
    for (uint32_t i = 0; i < MIN(list, LISTER_PREFIX) && possible < room; i++)
        possible *= letters_of(job);
    return MAX(root_piece(job), MIN(room, possible));
}

static size_t middle_sets(const struct batch_job *job) {
    size_t sets = 0;
    for (uint32_t list = 1; list < job->lists; list++)
        sets += list_room(job, list);
    return sets;
}

/* With some to spare for blocks that are not full. */
static size_t step_groups(const struct device *device, const struct batch_job *job) {
    return ceil_div(job->list_sets, block_sets(device)) + (size_t)PAIRED_LETTERS * PAIRED_LETTERS;
}

size_t lister_bytes(const struct device *device, const struct batch_job *job) {
    size_t sets = job->root->count + middle_sets(job) + batch_room(job);
    return sets * device_set_bytes(device) + stepper_bytes(device, step_groups(device, job)) +
           table_maps_bytes(job->cores->table) * (1 + (pair_count(job) ? letters_of(job) : 0));
}

size_t lister_largest_buffer(const struct device *device, const struct batch_job *job) {
    size_t middle = middle_sets(job);
    size_t batch = batch_room(job) + (size_t)(PAIRED_LETTERS * PAIRED_LETTERS + 1) * BLOCK_SETS;
    return MAX(middle, batch) * device_set_bytes(device);
}

/* As in a list that two single steps make, the later letter is the higher digit of a pair. */
static bool compose_words(struct lister *lister) {
    const struct table *table = lister->job->cores->table;
    struct table *words = &lister->words;
    *words = *table;
    words->letters += pair_count(lister->job);
    words->maps = budget_alloc(lister->device->budget, table_maps_bytes(words), 1);
    if (!words->maps)
        return false;
    memcpy(words->maps, table->maps, table_maps_bytes(table));
    uint16_t *out = words->maps + (size_t)table->letters * table->states;
    for (uint32_t pair = 0; pair < pair_count(lister->job); pair++) {
        const uint16_t *earlier = table_map(table, pair % table->letters);
        const uint16_t *later = table_map(table, pair / table->letters);
        for (uint32_t q = 0; q < table->states; q++)
            *out++ = earlier[later[q]];
    }
    return true;
}

static void lay_out_lists(struct lister *lister) {
    const struct batch_job *job = lister->job;
    lister->lists[0].sets = (struct device_sets){&lister->root, 0, job->root->count};
    size_t first_limb = 0;
    for (uint32_t list = 1; list < job->lists; list++) {
        lister->lists[list].sets = (struct device_sets){&lister->middle, first_limb, 0};
        first_limb += list_room(job, list) * job->root->limbs;
    }
    lister->lists[job->lists].sets = (struct device_sets){&lister->batch, 0, 0};
}

bool lister_open(struct lister *lister, struct device *device, const struct batch_job *job,
                 lister_on_full *on_full, void *context) {
    assert(job->list_sets > 0 && job->list_sets <= job->batch_sets);
    *lister = (struct lister){.device = device, .job = job, .on_full = on_full, .context = context};
    lister->lists = budget_alloc(device->budget, job->lists + 1, sizeof *lister->lists);
    if (!lister->lists || !compose_words(lister))
        return device_fail(device, SYNCHRO_ERROR_MEMORY, "no room for the lists of a search");
    lay_out_lists(lister);
    size_t set = device_set_bytes(device);
    step_checker_open(&lister->checker, device, job->search, job->cores->table);
    stepper_open(&lister->stepper, device, &lister->words, step_groups(device, job));
    lister->stepper.checker = &lister->checker;
    buffer_from(device, &lister->root, job->root->rows, job->root->count * set);
    device_allocate(device, &lister->middle, middle_sets(job) * set);
    return device_allocate(device, &lister->batch, batch_room(job) * set);
}

void lister_close(struct lister *lister) {
    struct device *device = lister->device;
    if (!device)
        return;
    device_free(device, &lister->root);
    device_free(device, &lister->middle);
    device_free(device, &lister->batch);
    stepper_close(&lister->stepper);
    step_checker_close(&lister->checker);
    budget_free(device->budget, lister->words.maps);
    budget_free(device->budget, lister->lists);
}

static bool may_go_on(const struct lister *lister) {
    const struct batch_job *job = lister->job;
    return device_ok(lister->device) && !*job->abandoned && !search_stopped(job->search);
}

/* Empties a list, or the batch if that is full. Returns how many sets a step may then add, or 0 to
 * end the listing. */
static size_t make_room(struct lister *lister, uint32_t list) {
    const struct batch_job *job = lister->job;
    struct device_sets *sets = &lister->lists[list].sets;
    if (list < job->lists) {
        sets->count = 0;
        return list_room(job, list);
    }
    bool is_full = job->batch_sets - sets->count <= job->batch_sets / FULL_BUT;
    if (is_full && !lister->on_full(lister->context))
        return 0;
    return MIN(job->batch_sets - sets->count, job->list_sets);
}

/* The sets of the next piece: whole blocks, of which all maps fit the room if that can be. */
static size_t piece_sets(const struct lister *lister, size_t left, uint32_t maps, size_t room) {
    size_t block = block_sets(lister->device);
    if (left * maps <= room)
        return left;
    size_t blocks = blocks_even_share(ceil_div(left, block), MAX(room / maps / block, 1));
    return MIN(MIN(blocks * block, left), room);
}

static bool descend(struct lister *lister, uint32_t from);

/* Steps some sets of list `from` by all maps before `end_map`, and lists what lies below them.
 * `step` has the first map, and the first set; it gets the count. */
static bool descend_piece(struct lister *lister, struct step *step, uint32_t end_map, uint32_t to) {
    struct stepper *stepper = &lister->stepper;
    const struct device_sets *from = &step->from->sets;
    size_t piece = SIZE_MAX;
    for (; step->first_map < end_map; step->first_map += step->maps) {
        size_t room = make_room(lister, to);
        uint32_t maps = end_map - step->first_map;
        if (step->from->unsettled && from->count * maps > room)
            stepper_settle(stepper);
        if (!room || !may_go_on(lister))
            return false;
        if (piece == SIZE_MAX)
            piece = piece_sets(lister, from->count - step->first, maps, room);
        step->count = MIN(piece, from->count - step->first);
        if (!step->count)
            return true;
        /* Only a batch can have less room than it had for the first map. */
        if (step->count > room) {
            step->maps = 0;
            if (!lister->on_full(lister->context))
                return false;
            continue;
        }
        size_t blocks = ceil_div(step->count, block_sets(lister->device));
        step->maps = (uint32_t)MIN(MIN(maps, room / step->count), stepper->groups / blocks);
        stepper_step(stepper, *step);
        bool went_on = to == lister->job->lists ? stepper_settle(stepper) : descend(lister, to);
        if (!went_on)
            return false;
    }
    return true;
}

/* If it succeeds, every list is settled. */
static bool descend(struct lister *lister, uint32_t from) {
    const struct batch_job *job = lister->job;
    bool paired = pair_count(job) && (job->lists - from) % 2 == 0;
    uint32_t to = from + (paired ? 2 : 1);
    uint32_t first_map = paired ? letters_of(job) : 0;
    uint32_t end_map = paired ? lister->words.letters : letters_of(job);
    struct step step = {.from = &lister->lists[from],
                        .bars_ghosts = to == job->lists && job->cores->skip_ghosts,
                        .to = &lister->lists[to]};
    for (; step.first < step.from->sets.count; step.first += step.count) {
        step.first_map = first_map;
        if (!descend_piece(lister, &step, end_map, to))
            return false;
    }
    return stepper_settle(&lister->stepper);
}

/* Makes the lists from `same` + 1 to `length`, out of `count` sets of the root from `first` on. */
static void step_prefix(struct lister *lister, uint32_t same, uint32_t length, size_t first,
                        size_t count) {
    for (uint32_t list = same; list < length; list++) {
        struct step step = {.from = &lister->lists[list],
                            .first = first,
                            .count = count,
                            .first_map = lister->prefix[list],
                            .maps = 1,
                            .to = &lister->lists[list + 1]};
        if (list > 0) {
            step.first = 0;
            step.count = step.from->sets.count;
        }
        step.to->sets.count = 0;
        stepper_step(&lister->stepper, step);
    }
}

bool lister_list(struct lister *lister, const uint32_t *letters, uint32_t length) {
    assert(length < lister->job->lists && length <= LISTER_PREFIX);
    size_t root = lister->job->root->count;
    size_t piece = length ? root_piece(lister->job) : root;
    uint32_t same = 0;
    while (same < MIN(length, lister->prefix_length) && letters[same] == lister->prefix[same])
        same++;
    for (uint32_t list = same; list < length; list++)
        lister->prefix[list] = letters[list];
    /* The first lists serve again only if they stem from the whole root. */
    lister->prefix_length = piece == root ? length : 0;
    for (size_t first = 0; first < root; first += piece) {
        step_prefix(lister, same, length, first, MIN(piece, root - first));
        if (!descend(lister, length))
            return false;
    }
    return true;
}
