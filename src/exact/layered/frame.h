/* The two ends of the search, listed exactly while the lists are short. */
#ifndef SYNCHRO_EXACT_LAYERED_FRAME_H
#define SYNCHRO_EXACT_LAYERED_FRAME_H

#include "cores/simd.h"
#include "search/ledger.h"
#include "search/search.h"

/* lists[d] holds the extreme sets among the images, or preimages, under words of d letters. */
struct levels {
    struct set_list *lists;
    uint32_t depth, capacity;
};

struct frame {
    struct search *search;
    const struct simd *simd;
    void *scratch; /* for the calling thread */
    struct table whole;
    struct levels forward; /* over `whole` */
    /* Only the states that can still be reached after the forward levels, the likeliest first. */
    struct table table;
    uint16_t *numbers; /* by state of `whole`: its number in `table`, if it has one */
    uint32_t guard_limbs;
    struct sliced_list base; /* the last forward level, over `table` */
    struct levels backward;  /* over `table`; the last is the root of every chunk */
    unsigned other_ranks;    /* each repeats the forward side */
    const struct cut *cut;   /* that it serves, or NULL */
    uint32_t chunk_letters;  /* shapes leave more backward steps than this */
};

/* With ghosts, the backward lists also hold the preimages under words one letter shorter, marked by
 * the ghost state. They cover about half of the other sets, and need no join of their own. */
static inline bool frame_has_ghosts(const struct frame *frame) {
    return frame->table.ghost < frame->table.states;
}

/* Lists both ends, together at most `length` - 1 letters deep. On an error, or if the search was
 * stopped, the frame is only good for frame_close. Unless `cut` is NULL, the frame serves
 * its chunks, which must span fewer than `length` letters. */
synchro_code frame_open(struct frame *frame, struct search *search, uint64_t length,
                        const struct cut *cut, synchro_error *error);
/* Lists both ends anew, for a base of `base_sets` as far as memory allows. It may fail likewise. */
synchro_code frame_enlarge(struct frame *frame, uint64_t length, size_t base_sets,
                           synchro_error *error);
void frame_close(struct frame *frame);

static inline const struct set_list *frame_root(const struct frame *frame) {
    return &frame->backward.lists[frame->backward.depth];
}

#endif
