/* The depth-first backward search of one thread, from the root down to its batch. */
#ifndef SYNCHRO_EXACT_LAYERED_DESCENT_H
#define SYNCHRO_EXACT_LAYERED_DESCENT_H

#include "device/cpu/cpu_engine.h"
#include "exact/layered/chunks.h"

enum { DESCENT_PREFIX = 32 };

struct descent {
    struct cpu_engine *engine;
    /* Called when the batch has too little room; it empties the batch, or returns false to end. */
    bool (*on_full)(struct descent *descent);
    bool eager; /* call it after each step into the batch, while the lists above are its parents */
    uint32_t prefix_length, prefix[DESCENT_PREFIX]; /* the letters that made the first lists */
};

/* The letters that all chunks of a claim take first, from the root on. */
void claim_letters(struct claim claim, uint32_t alphabet, uint32_t letters[DESCENT_PREFIX]);
/* Adds the sets of a claim to the batch. False if it was cut short. */
bool descend_claim(struct descent *descent, struct claim claim);

#endif
