/* The two searches behind subsets.h. Neither prunes by dominance, so both take any question.
 * `reach` is as in heuristics/reach.h. The start set is neither empty nor already an answer. */
#ifndef SYNCHRO_EXACT_SUBSETS_ENGINES_H
#define SYNCHRO_EXACT_SUBSETS_ENGINES_H

#include "search/search.h"

/* The states that sets are made of: a dropping question forgets the dead state. */
static inline uint32_t counted_states(const struct question *question) {
    return question->automaton->states - question->dropping;
}

/* Of expanding one set on the bitmap. Past the caches, each look at it costs more. */
static inline double subsets_set_work(const struct question *question) {
    enum { SET_WORK = 6, UNCACHED_SET_WORK = 16, CACHED_STATES = 23 };
    bool cached = counted_states(question) <= CACHED_STATES;
    return (double)question->automaton->letters + (cached ? SET_WORK : UNCACHED_SET_WORK);
}

/* The bytes of the bitmap and the tables, for at most 32 counted states. */
size_t subsets_bitmap_bytes(const struct question *question);
synchro_code subsets_bitmap(struct search *search, const uint32_t *reach, synchro_error *error);

/* Returns unsettled once it has computed `most_images` images. */
synchro_code subsets_hashed(struct search *search, const uint32_t *reach, double most_images,
                            synchro_error *error);

#endif
