/* The cores of the covers, carried through every ending. Until it is packed into its bucket, such a
 * core is only a reference of 32 bits: the number of the cover's core, above that of the ending. So
 * sorting moves little, and needs no memory beyond the finished index. */
#ifndef SYNCHRO_EXACT_LAYERED_CARRYING_H
#define SYNCHRO_EXACT_LAYERED_CARRYING_H

#include "exact/layered/chain.h"
#include "exact/layered/shape.h"

enum { INTERLEAVED_ENDINGS = GUARD_ROW_LIMBS / sizeof(uint16_t) };

struct carrying {
    struct core_list covers; /* borrowed */
    uint32_t core_size;
    uint32_t endings, ending_bits;
    /* Where an ending leads the state of each row, or NO_STATE. Endings are interleaved, so that a
     * guard's row is the offset of its entry in bytes. */
    uint16_t (*states)[GUARD_ROWS][INTERLEAVED_ENDINGS];
};

/* False if the budget refuses; close it either way. */
bool carrying_open(struct carrying *carrying, const struct frame *frame, const struct shape *shape,
                   const struct core_list *covers);
void carrying_close(struct carrying *carrying, struct budget *budget);

/* Writes the references of `count` cores, from number `first` on. */
void carrying_refer(const struct carrying *carrying, size_t first, size_t count,
                    uint32_t *references);
/* The cell in a partition of one core of the covers under each ending. It fills up the last
 * INTERLEAVED_ENDINGS. */
void carrying_cells(const struct carrying *carrying, size_t core, uint16_t *cells);
/* An evenly spread sample of `count` cores. */
void carrying_sample(const struct carrying *carrying, const uint32_t *references, size_t count,
                     struct chain_sample *sample);
/* Writes each core's slot in the chain, and adds it to `counts`. */
void carrying_classify(const struct carrying *carrying, const struct chain *chain,
                       const uint32_t *references, size_t count, uint8_t *slots, uint32_t *counts);
/* Packs some cores, whose references stand in the place of their word ids. Leaves out the `known`
 * states, and then any that find no room. */
void carrying_pack(const struct carrying *carrying, const uint64_t *known,
                   const struct packed_cores *cores, size_t first, size_t count);

#endif
