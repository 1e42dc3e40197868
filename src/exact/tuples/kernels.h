/* The hot loops of the engine, compiled once for each instruction set. */
#ifndef SYNCHRO_EXACT_TUPLES_KERNELS_H
#define SYNCHRO_EXACT_TUPLES_KERNELS_H

#include "exact/tuples/shelf.h"
#include "exact/tuples/witnesses.h"
#include "heuristics/triple_table.h"
#include "sets/simd.h"

struct tuple_kernels {
    /* Writes the image under each letter. Returns the work. */
    uint64_t (*images)(const struct table *table, const uint64_t *set, uint64_t *images);
    /* Adds the set's triples that are further than `left`, while there is room. Returns the work.
     */
    uint64_t (*far_triples)(const struct triple_table *triples, const uint64_t *set, uint32_t left,
                            struct witnesses *witnesses);
    /* Adds some of the shelf's tuples that lie in the set, if there are any. */
    void (*find)(const struct shelf *shelf, struct shelver *shelver, const uint64_t *set,
                 uint32_t bound, struct witnesses *witnesses);
    /* For each state, the weight of the furthest triple in which it is the largest, summed. It is 0
     * for an answer alone, and infinite if a triple is further than `left`. Adds to `work`. */
    double (*rank)(const struct triple_table *triples, const uint64_t *set, uint32_t left,
                   const double *weights, uint64_t *work);
};

const struct tuple_kernels *tuple_kernels_select(const struct tuning *tuning);

#endif
