#include "exact/layered/tuning.h"

#include "cores/partition.h"

const struct tunable layered_tunables[] = {
    [BASE_SETS] =
        {"layered.base", 0, 0, 1e9,
         "the last exact forward list (0: by length): fewer cores, slower to make and check"},
    [ROOT_SETS] =
        {"layered.root", 0, 0, 1e9,
         "the backward list that chunks start from (0: by length): fuller blocks, more memory"},
    [LIST_SETS] = {"layered.list", 8192, 1, 1e9,
                   "letters share a list up to this size: fuller blocks, more cache misses"},
    [BATCH_SETS] = {"layered.batch", 0, 0, 1e9,
                    "sets joined at once (0: planned): fuller blocks, more memory"},
    [CHUNK_COUNT] = {"layered.chunks", 4096, 1, 1e7,
                     "at most this many chunks: finer sharing and checkpoints, more overhead"},
    [RELAXED_STEPS] = {"layered.relaxed-steps", -1, -1, 46,
                       "letters after the base (-1: planned): more cores, fewer backward sets"},
    [CORE_STATES] =
        {"layered.core", 0, 0, 512,
         "states in a core, 64 at most (0: planned): more cores, fewer false candidates"},
    [CORE_SLOPE] = {"layered.core-slope", 1.5, 0, 512,
                    "has no effect; accepted so that stored plans and commands still run"},
    [CARRIED_WORDS] =
        {"layered.carry", 0, 0, 1e6,
         "words that share a cover, at most (0: by base): cheaper cores, more false candidates"},
    [GUARD_MASS] = {"layered.guard-mass", 0.99, 0, 1,
                    "share of the states' weight that a join slices: sharper, slower to slice"},
    [BUCKET_CORES] = {"layered.bucket", 224, 1, 1e9,
                      "the fewest cores worth a node of their own: less slicing, longer scans"},
    [PARALLEL_SETS] = {"layered.parallel", 50000, 0, 1e18,
                       "lists below this size stay on one thread"},
    [LADDER_WORK] = {"layered.ladder", 2e9, 0, 1e300,
                     "work past which shorter lengths are refuted first, for an early lower bound"},
    [CORE_COST] = {"layered.core-cost", 170, 1e-3, 1e9,
                   "work to index one core: moves the meeting point towards the start"},
    [SHARED_WORK] = {"layered.shared", 1e8, 0, 1e300,
                     "work below which rank 0 does not call on the other ranks"},
    [GHOST_WORDS] = {"layered.ghosts", 1e12, 0, 1e300,
                     "words from which on preimages that a shorter word covers are dropped"},
    [FIRST_BEAM] =
        {"layered.first-beam", 256, 1, 1e9,
         "the beam that runs before the engine; wider ones follow if the planned work repays them"},
    [CROWD_SETS] =
        {"layered.crowd", 3000, 0, 1e9,
         "a node that fewer sets reach wants larger children: fuller blocks, longer scans"},
    [SIEVE_COST] = {"layered.sieve-cost", 1, 0, 1e300,
                    "scales the planned cost of a sieve: 0 always makes one, a large value never"},
    [SIEVE_SHARE] =
        {"layered.sieve-share", 0.4, 0, 1,
         "share of a base set in a core of the sieve: fewer exact tests, slower sifting"},
    [PART_COUNT] =
        {"layered.parts", 0, 0, MOST_PARTS,
         "indexes that the cores are divided into (0: planned): less memory, more listing"},
    [REFINED_WORK] = {"layered.refined", 1.5e9, 0, 1e300,
                      "work from which a shape is chosen twice: a better one, for more samples"},
    [BASE_WORK] = {"layered.base-work", 4e5, 1e-9, 1e300,
                   "work that repays a set of the base, when a shape is chosen again"},
    {0},
};
