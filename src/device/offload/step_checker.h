/* The audit of a device's backward steps: the CPU steps some of the same blocks, and must get the
 * same sets. The blocks come back with the next wait, and are compared while later steps run. */
#ifndef SYNCHRO_DEVICE_OFFLOAD_STEP_CHECKER_H
#define SYNCHRO_DEVICE_OFFLOAD_STEP_CHECKER_H

#include "device/offload/blocks.h"
#include "search/checked_step.h"

/* Some sets of a buffer. */
struct device_sets {
    const struct device_buffer *buffer;
    size_t first_limb, count;
};

/* What one launch of `preimages` and `pack` has done. Its groups go through `from` block by block,
 * for one map after another. */
struct finished_step {
    struct device_sets from, to; /* the second: the sets that it appended */
    const uint16_t *maps;        /* the host's copy, which must last as long as the checker */
    size_t map_count;
    bool bars_ghosts;
    const uint32_t *counts; /* of the sets that each group kept, */
    size_t pitch;           /* with so many for each map */
};

enum { SAMPLE_BLOCKS = 64 };

/* Blocks with what the device made of them. */
struct step_sample {
    size_t count;
    struct sampled_block {
        const uint16_t *map;
        bool bars_ghosts;
        uint32_t given, got;
    } blocks[SAMPLE_BLOCKS];
    struct set_list given, got;
};

struct step_checker {
    struct device *device;
    struct checked_step step;
    size_t owed; /* blocks; until these have passed, every one is checked */
    uint64_t random;
    struct step_sample coming, arrived;
    struct set_list expected;
};

/* Fails the device for lack of room if the budget refuses. Close it either way. */
bool step_checker_open(struct step_checker *checker, struct device *device, struct search *search,
                       const struct table *table);
void step_checker_close(struct step_checker *checker);

/* Queues the fetching of the step's blocks that are due. Its lists must still be as it left them.
 */
void step_checker_sample(struct step_checker *checker, const struct finished_step *step);
/* Compares the blocks that have arrived, and then waits for queue 0. False if the device failed,
 * as it does by a wrong block. */
bool step_checker_wait(struct step_checker *checker);
/* The same, but leaves no block unchecked. */
bool step_checker_finish(struct step_checker *checker);

#endif
