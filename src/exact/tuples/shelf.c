#include "exact/tuples/shelf.h"

#include "base/util.h"
#include "sets/simd.h"

#include <assert.h>
#include <string.h>

enum { FIRST_ROOM = 4, ADD_WORK = 300, SPLIT_WORK = 4000 };

/* An array that grew before another was refused only has room to spare. */
static bool grow(struct shelf *shelf, const struct shelver *shelver) {
    struct budget *budget = shelver->budget;
    size_t set_bytes = shelver->table->limbs * sizeof(uint64_t);
    size_t block_bytes = ((size_t)shelver->table->states + 1) * ROW_BYTES;
    size_t room = shelf->room + shelf->room / 2 + FIRST_ROOM;
    uint64_t *tuples = budget_resize(budget, shelf->tuples, room, BIN_TUPLES * set_bytes);
    if (!tuples)
        return false;
    shelf->tuples = tuples;
    uint8_t *counts = budget_resize(budget, shelf->counts, room, sizeof *counts);
    if (!counts)
        return false;
    shelf->counts = counts;
    struct bin_links *links = budget_resize(budget, shelf->links, room, sizeof *links);
    if (!links)
        return false;
    shelf->links = links;
    uint64_t *keys = budget_resize(budget, shelf->keys, room + 1, set_bytes);
    if (!keys)
        return false;
    shelf->keys = keys;
    size_t blocks = ceil_div(room, BLOCK_SETS);
    if (blocks > ceil_div(shelf->room, BLOCK_SETS)) {
        uint64_t *sliced_keys = budget_resize(budget, shelf->sliced_keys, blocks, block_bytes);
        if (!sliced_keys)
            return false;
        shelf->sliced_keys = sliced_keys;
    }
    shelf->room = room;
    return true;
}

static void flip_sliced_bit(struct shelf *shelf, size_t states, size_t bin, size_t row) {
    size_t lane = bin % BLOCK_SETS;
    uint64_t *rows = shelf_block(shelf, bin / BLOCK_SETS, states);
    rows[row * BLOCK_LIMBS + lane % BLOCK_LIMBS] ^= (uint64_t)1 << lane / BLOCK_LIMBS;
}

/* Appends an empty bin. False if the budget refuses. */
static bool add_bin(struct shelf *shelf, const struct shelver *shelver) {
    size_t states = shelver->table->states;
    size_t limbs = shelver->table->limbs;
    if (shelf->bins == shelf->room && !grow(shelf, shelver))
        return false;
    size_t bin = shelf->bins++;
    if (bin % BLOCK_SETS == 0)
        memset(shelf_block(shelf, bin / BLOCK_SETS, states), 0, (states + 1) * ROW_BYTES);
    if (bin == 0)
        memset(shelf->keys, 0, limbs * sizeof *shelf->keys);
    shelf->counts[bin] = 0;
    shelf->links[bin] = (struct bin_links){0};
    memset(shelf_key(shelf, bin, limbs), 0, limbs * sizeof *shelf->keys);
    flip_sliced_bit(shelf, states, bin, states);
    return true;
}

static void set_key_limb(struct shelf *shelf, const struct table *table, size_t bin, size_t w,
                         uint64_t limb) {
    uint64_t *key = shelf_key(shelf, bin, table->limbs);
    for (uint64_t changed = key[w] ^ limb; changed; changed &= changed - 1)
        flip_sliced_bit(shelf, table->states, bin, 64 * w + (size_t)__builtin_ctzll(changed));
    key[w] = limb;
    shelf->keys[w] |= limb;
}

static void update_key(struct shelf *shelf, const struct table *table, size_t bin) {
    const uint64_t *tuples = shelf_bin(shelf, bin, table->limbs);
    assert(shelf->counts[bin] > 0);
    for (size_t w = 0; w < table->limbs; w++) {
        uint64_t shared = UINT64_MAX;
        for (size_t place = 0; place < shelf->counts[bin]; place++)
            shared &= tuples[bin_limb(place, w, table->limbs)];
        set_key_limb(shelf, table, bin, w, shared);
    }
}

/* Leaves the key as it was. */
static void append(struct shelf *shelf, size_t bin, size_t limbs, const uint64_t *tuple) {
    uint64_t *tuples = shelf_bin(shelf, bin, limbs);
    size_t place = shelf->counts[bin]++;
    size_t copies = place % TRAY_TUPLES ? 1 : TRAY_TUPLES;
    assert(place < BIN_TUPLES);
    for (size_t w = 0; w < limbs; w++)
        for (size_t i = 0; i < copies; i++)
            tuples[bin_limb(place, w, limbs) + i] = tuple[w];
}

/* The state that most tuples of a bin hold, but not all. The tuples differ, so there is one. */
static uint32_t splitting_state(const uint64_t *bin, uint32_t count, struct shelver *shelver) {
    size_t limbs = shelver->table->limbs;
    uint32_t *holders = shelver->numbers;
    memset(holders, 0, shelver->table->states * sizeof *holders);
    for (size_t w = 0; w < limbs; w++)
        for (size_t place = 0; place < count; place++)
            for (uint64_t bits = bin[bin_limb(place, w, limbs)]; bits; bits &= bits - 1)
                holders[64 * w + (size_t)__builtin_ctzll(bits)]++;
    uint32_t best = 0;
    uint32_t most = 0;
    for (uint32_t q = 0; q < shelver->table->states; q++) {
        if (holders[q] > most && holders[q] < count) {
            best = q;
            most = holders[q];
        }
    }
    assert(most > 0);
    return best;
}

/* Moves some tuples of a bin to a new child. False if the budget refuses. */
static bool split(struct shelf *shelf, struct shelver *shelver, size_t bin) {
    size_t limbs = shelver->table->limbs;
    size_t child = shelf->bins;
    if (!add_bin(shelf, shelver))
        return false;
    uint32_t count = shelf->counts[bin];
    uint32_t state = splitting_state(shelf_bin(shelf, bin, limbs), count, shelver);
    uint32_t *last_link = &shelf->links[bin].oldest_child;
    while (*last_link)
        last_link = &shelf->links[*last_link].next_sibling;
    *last_link = (uint32_t)child;
    shelf->links[child].state = state;

    uint64_t *tuples = shelver->sets + limbs;
    for (size_t place = 0; place < count; place++)
        bin_get(shelf_bin(shelf, bin, limbs), place, limbs, tuples + place * limbs);
    shelf->counts[bin] = 0;
    for (size_t place = 0; place < count; place++) {
        const uint64_t *tuple = tuples + place * limbs;
        append(shelf, set_has(tuple, state) ? child : bin, limbs, tuple);
    }
    update_key(shelf, shelver->table, bin);
    update_key(shelf, shelver->table, child);
    shelver->work += SPLIT_WORK;
    return true;
}

/* Where the tuple belongs, among `bin` and its descendants. */
static size_t descend(const struct shelf *shelf, size_t bin, const uint64_t *tuple) {
    size_t child = shelf->links[bin].oldest_child;
    while (child) {
        if (set_has(tuple, shelf->links[child].state)) {
            bin = child;
            child = shelf->links[child].oldest_child;
        } else {
            child = shelf->links[child].next_sibling;
        }
    }
    return bin;
}

static bool bin_has_part(const uint64_t *bin, size_t count, size_t limbs, const uint64_t *tuple) {
    for (size_t i = 0; i < count; i++) {
        uint64_t outside = 0;
        for (size_t w = 0; w < limbs; w++)
            outside |= bin[bin_limb(i, w, limbs)] & ~tuple[w];
        if (!outside)
            return true;
    }
    return false;
}

bool shelf_add(struct shelf *shelf, struct shelver *shelver, const uint64_t *tuple) {
    size_t limbs = shelver->table->limbs;
    if (!shelf->bins && !add_bin(shelf, shelver))
        return false;
    shelver->work += ADD_WORK;
    size_t bin = descend(shelf, 0, tuple);
    if (bin_has_part(shelf_bin(shelf, bin, limbs), shelf->counts[bin], limbs, tuple))
        return true;
    if (shelf->counts[bin] >= shelver->bin_tuples) {
        if (!split(shelf, shelver, bin))
            return false;
        bin = descend(shelf, bin, tuple);
    }
    append(shelf, bin, limbs, tuple);
    for (size_t w = 0; w < limbs; w++) {
        uint64_t shared = shelf->counts[bin] > 1 ? shelf_key(shelf, bin, limbs)[w] : UINT64_MAX;
        set_key_limb(shelf, shelver->table, bin, w, shared & tuple[w]);
    }
    return true;
}

bool shelf_absorb(struct shelf *shelf, struct shelver *shelver, struct shelf *from) {
    size_t limbs = shelver->table->limbs;
    uint64_t *tuple = shelver->sets;
    bool fits = true;
    for (size_t bin = 0; bin < from->bins; bin++) {
        for (size_t i = 0; fits && i < from->counts[bin]; i++) {
            bin_get(shelf_bin(from, bin, limbs), i, limbs, tuple);
            fits = shelf_add(shelf, shelver, tuple);
        }
    }
    from->bins = 0;
    return fits;
}

void shelf_free(struct shelf *shelf, struct budget *budget) {
    budget_free(budget, shelf->tuples);
    budget_free(budget, shelf->counts);
    budget_free(budget, shelf->links);
    budget_free(budget, shelf->keys);
    budget_free(budget, shelf->sliced_keys);
    *shelf = (struct shelf){0};
}
