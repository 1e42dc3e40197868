#include "exact/layered/chain.h"

#include "base/util.h"

#include <string.h>

enum {
    /* Cores counted to choose a chain: more gives better chains, at more cost. */
    SAMPLE_SHARE = 16,
    SAMPLE_LEAST = 256,
};

/* The sampled cores that hold each state, as a list linked through their entries, from 1. */
struct holders {
    int16_t counts[NO_STATE + 1];
    uint16_t last[NO_STATE + 1];
    uint16_t before[CHAIN_SAMPLE_STATES + 1];
    uint16_t cores[CHAIN_SAMPLE_STATES + 1];
    bool placed[CHAIN_SAMPLE_CORES];
};

size_t chain_sample_count(size_t total, uint32_t core_size) {
    size_t count = MIN(MAX(total / SAMPLE_SHARE, SAMPLE_LEAST), CHAIN_SAMPLE_CORES);
    return MIN(MIN(count, total), CHAIN_SAMPLE_STATES / core_size);
}

static void list_holders(struct holders *holders, const struct chain_sample *sample) {
    memset(holders->counts, 0, sizeof holders->counts);
    memset(holders->last, 0, sizeof holders->last);
    memset(holders->placed, 0, sample->count * sizeof *holders->placed);
    uint16_t entry = 0;
    for (size_t core = 0; core < sample->count; core++) {
        for (size_t i = 0; i < sample->core_size; i++) {
            uint16_t state = sample->states[entry++];
            holders->counts[state]++;
            holders->cores[entry] = (uint16_t)core;
            holders->before[entry] = holders->last[state];
            holders->last[state] = entry;
        }
    }
}

static void place_holders(struct holders *holders, const struct chain_sample *sample,
                          uint32_t state) {
    for (uint32_t entry = holders->last[state]; entry; entry = holders->before[entry]) {
        size_t core = holders->cores[entry];
        if (holders->placed[core])
            continue;
        holders->placed[core] = true;
        for (size_t i = 0; i < sample->core_size; i++)
            holders->counts[sample->states[core * sample->core_size + i]]--;
    }
}

static uint32_t commonest(const struct holders *holders, uint32_t states) {
    int16_t most = 0;
    for (uint32_t q = 0; q < states; q++)
        most = MAX(most, holders->counts[q]);
    uint32_t state = 0;
    while (state + 1 < states && holders->counts[state] < most)
        state++;
    return state;
}

void chain_choose(struct chain *chain, const struct chain_sample *sample, const uint64_t *known,
                  uint32_t limbs, double fewest_cores) {
    struct holders holders;
    list_holders(&holders, sample);
    for (uint32_t w = 0; w < limbs; w++)
        for (uint64_t bits = known[w]; bits; bits &= bits - 1)
            holders.counts[64 * w + (uint32_t)__builtin_ctzll(bits)] = 0;
    double scale = (double)sample->total / (double)sample->count;
    memset(chain->places, 0, sizeof chain->places);
    for (chain->length = 0; chain->length < CHAIN_SLOTS - 1; chain->length++) {
        uint32_t state = commonest(&holders, MIN(64 * limbs, NO_STATE));
        int count = holders.counts[state];
        bool too_few_sampled = chain->length && scale > 1 && count < CHAIN_SAMPLE_HOLDERS;
        if (count * scale < fewest_cores || too_few_sampled)
            break;
        chain->states[chain->length] = (uint16_t)state;
        chain->places[state] = (uint64_t)1 << chain->length;
        place_holders(&holders, sample, state);
    }
    chain->states[chain->length] = NO_STATE;
}
