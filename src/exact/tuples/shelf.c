#include "exact/tuples/shelf.h"

#include "base/util.h"
#include "exact/tuples/kernels.h"

#include <assert.h>
#include <string.h>

enum { FIRST_ROOM = 4, SPLIT_WORK = 1000 };

static void bin_put(uint64_t *bin, size_t place, size_t limbs, const uint64_t *tuple) {
    for (size_t w = 0; w < limbs; w++)
        bin[w * BIN_TUPLES + place] = tuple[w];
}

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

/* Appends an empty bin. False if the budget refuses. */
static bool add_bin(struct shelf *shelf, const struct shelver *shelver, const uint64_t *key) {
    size_t states = shelver->table->states;
    size_t limbs = shelver->table->limbs;
    if (shelf->bins == shelf->room && !grow(shelf, shelver))
        return false;
    size_t bin = shelf->bins++;
    size_t lane = bin % BLOCK_SETS;
    uint64_t *rows = shelf_block(shelf, bin / BLOCK_SETS, states);
    if (lane == 0)
        memset(rows, 0, (states + 1) * ROW_BYTES);
    if (bin == 0)
        memset(shelf->keys, 0, limbs * sizeof *key);
    shelf->counts[bin] = 0;
    memset(shelf_bin(shelf, bin, limbs), 0, BIN_TUPLES * limbs * sizeof *key);
    memcpy(shelf_key(shelf, bin, limbs), key, limbs * sizeof *key);

    uint64_t *column = rows + lane % BLOCK_LIMBS;
    uint64_t bit = (uint64_t)1 << lane / BLOCK_LIMBS;
    column[states * BLOCK_LIMBS] |= bit;
    for (size_t w = 0; w < limbs; w++) {
        shelf->keys[w] |= key[w];
        for (uint64_t bits = key[w]; bits; bits &= bits - 1)
            column[(64 * w + (size_t)__builtin_ctzll(bits)) * BLOCK_LIMBS] |= bit;
    }
    return true;
}

/* The state that most tuples of a bin hold, but not all. The tuples differ, so there is one. */
static uint32_t splitting_state(const uint64_t *bin, uint32_t count, struct shelver *shelver) {
    uint32_t *holders = shelver->numbers;
    memset(holders, 0, shelver->table->states * sizeof *holders);
    for (size_t w = 0; w < shelver->table->limbs; w++)
        for (size_t i = 0; i < count; i++)
            for (uint64_t bits = bin[w * BIN_TUPLES + i]; bits; bits &= bits - 1)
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

/* Moves some tuples of a bin to a new one with a longer key. False if the budget refuses. */
static bool split(struct shelf *shelf, struct shelver *shelver, size_t bin) {
    size_t limbs = shelver->table->limbs;
    uint32_t count = shelf->counts[bin];
    uint32_t state = splitting_state(shelf_bin(shelf, bin, limbs), count, shelver);
    uint64_t *set = shelver->sets;
    memcpy(set, shelf_key(shelf, bin, limbs), limbs * sizeof *set);
    set_add(set, state);
    if (!add_bin(shelf, shelver, set))
        return false;
    shelf->counts[bin] = 0;
    for (size_t i = 0; i < count; i++) {
        bin_get(shelf_bin(shelf, bin, limbs), i, limbs, set);
        size_t home = set_has(set, state) ? shelf->bins - 1 : bin;
        bin_put(shelf_bin(shelf, home, limbs), shelf->counts[home], limbs, set);
        shelf->counts[home]++;
    }
    shelver->work += SPLIT_WORK;
    return true;
}

bool shelf_add(struct shelf *shelf, struct shelver *shelver, const uint64_t *tuple) {
    size_t limbs = shelver->table->limbs;
    if (!shelf->bins) {
        memset(shelver->sets, 0, limbs * sizeof *tuple);
        if (!add_bin(shelf, shelver, shelver->sets))
            return false;
    }
    size_t bin = shelver->kernels->choose_bin(shelf, shelver, tuple);
    if (bin == NO_BIN)
        return true;
    if (shelf->counts[bin] >= shelver->bin_tuples) {
        if (!split(shelf, shelver, bin))
            return false;
        if (set_within(shelf_key(shelf, shelf->bins - 1, limbs), tuple, (uint32_t)limbs))
            bin = shelf->bins - 1;
    }
    assert(shelf->counts[bin] < BIN_TUPLES);
    bin_put(shelf_bin(shelf, bin, limbs), shelf->counts[bin], limbs, tuple);
    shelf->counts[bin]++;
    return true;
}

bool shelf_absorb(struct shelf *shelf, struct shelver *shelver, struct shelf *from) {
    size_t limbs = shelver->table->limbs;
    uint64_t *tuple = shelver->sets + limbs;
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
    budget_free(budget, shelf->keys);
    budget_free(budget, shelf->sliced_keys);
    *shelf = (struct shelf){0};
}
