/* The depth-first backward search of one engine, from the root down to its batch. */
#ifndef SYNCHRO_EXACT_LAYERED_DESCENT_H
#define SYNCHRO_EXACT_LAYERED_DESCENT_H

#include "device/batch_engine.h"
#include "exact/layered/chunks.h"

enum { DESCENT_PREFIX = 32 };

struct descent {
    struct batch_engine *engine;
    /* Called when the batch has too little room; it empties the batch, or returns false to end. */
    bool (*on_full)(struct descent *descent);
    bool eager; /* call it after each step into the batch, while the lists above are its parents */
    uint32_t prefix_length, prefix[DESCENT_PREFIX]; /* the letters that made the first lists */
};

/* Adds the sets of a claim to the batch. False if it was cut short. */
bool descend_claim(struct descent *descent, struct claim claim);

#endif
