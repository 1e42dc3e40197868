/* The images of the start set that a search has reached, each once, in whatever order it likes. */
#ifndef SYNCHRO_EXACT_SUBSETS_IMAGES_H
#define SYNCHRO_EXACT_SUBSETS_IMAGES_H

#include "exact/subsets/store.h"

/* It points into itself, so it must not move. */
struct image_search {
    struct effort effort;
    struct store store; /* set 0 is the start */
    uint64_t *image, *target, *hopeful, *doomed;
};

enum image_outcome {
    IMAGE_SKIPPED, /* seen before, or no word can complete it */
    IMAGE_STORED,  /* as the last set */
    IMAGE_ANSWERS,
    IMAGE_FAILED /* no room, or the search was stopped */
};

/* `reach` is as in heuristics/reach.h. False without room; close it either way. */
bool image_search_open(struct image_search *images, struct search *search, const uint32_t *reach);
void image_search_close(struct image_search *images);
/* Applies a letter to a stored set. */
enum image_outcome image_search_step(struct image_search *images, struct step step);
/* Offers the word of a stored set followed by one more letter. */
synchro_code image_search_offer(struct image_search *images, struct step last,
                                synchro_error *error);

#endif
