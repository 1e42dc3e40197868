/* One thread's depth-first search over images, which learns a tuple from each image that fails. */
#ifndef SYNCHRO_EXACT_TUPLES_WALKER_H
#define SYNCHRO_EXACT_TUPLES_WALKER_H

#include "exact/tuples/engine.h"
#include "exact/tuples/shrink.h"

/* An image on the path. Its arrays have an entry for each letter. */
struct frame {
    const uint64_t *set;
    uint64_t *images;
    struct witnesses *witnesses;
    uint64_t *order; /* the letters in the lower halves, by rising size of their images */
    uint32_t next;   /* in `order` */
    uint32_t kept;   /* the letters of `order` from here on are lent */
    bool open;       /* an image was left without a witness, so nothing can be learned here */
};

struct walker {
    _Alignas(64) struct tuples *tuples;
    struct shelver shelver;
    struct shrinker shrinker;
    /* What it learned in this round. NULL for a lone walker, which writes to the engine's. */
    struct shelf *own_shelves;
    size_t own_shelf_count;

    struct frame *frames; /* by depth; those from `base` to below `depth` are in use */
    uint64_t *frame_sets;
    struct witnesses *frame_witnesses;
    uint32_t *word;
    uint32_t base, depth;
    uint64_t *root;                  /* two sets: the image at `base`, and scratch */
    struct witnesses root_witnesses; /* of that image */
    uint64_t *planted_tuples;        /* room for the witnesses of a planted set */

    uint64_t work, learned;
    uint32_t proved; /* the best bound that it has shown for the start set */
    bool found;      /* `word` is an answer of the engine's length */
    bool refused;    /* the budget had no room for a tuple */
};

/* Makes room for the engine's `most_length`. False if the budget refuses; free it all the same. */
bool walker_init(struct walker *walker, struct tuples *tuples);
void walker_free(struct walker *walker);

static inline bool walker_is_idle(const struct walker *walker) {
    return walker->depth == walker->base;
}

/* Looks for tuples that show that no word of up to `left` letters answers the set. */
void walker_find_witnesses(struct walker *walker, const uint64_t *set, uint32_t left,
                           struct witnesses *witnesses);
/* Goes on with its subtree and then with loans, for about so much work. */
void walker_run(struct walker *walker, uint64_t work);
/* Its work since the last such call. */
uint64_t walker_collect_work(struct walker *walker);
/* Gives up one image that it has yet to try at `depth`, if it has one. */
bool walker_lend(struct walker *walker, uint32_t depth, struct loans *loans);

#endif
