/* The state of the search with history. The forward side keeps images of the start set. The
 * backward side keeps complements of preimages of the targets, so that on both sides a subset is at
 * least as good as its superset, and two sets make a word exactly when they are disjoint. */
#ifndef SYNCHRO_EXACT_HISTORY_SIDES_H
#define SYNCHRO_EXACT_HISTORY_SIDES_H

#include "exact/history/index.h"
#include "exact/history/letters.h"

enum { CANDIDATE_WORK = 60 }; /* besides a unit for each state */

/* Each set reached within `depth` letters contains one of the first `level_end` sets, found no
 * later, or is doomed. Those from `level_begin` on took exactly `depth` letters. */
struct side {
    bool backward;
    struct store store;
    struct subset_index index;
    size_t depth, level_begin, level_end;
    uint64_t work, estimate; /* of its complete levels, and of the next one */
};

struct history {
    struct effort effort;
    struct search *search;
    size_t limbs;
    struct side sides[2]; /* forward, backward */
    struct letter_sieve sieve;
    uint64_t *doomed, *all, *scratch;
    /* Candidates for the next level, each a size, a step and a set; then their order by size. */
    uint64_t *batch;
    size_t batch_count, batch_capacity, batch_limit;
    uint32_t *size_starts;
    synchro_error *error;
    synchro_code code; /* of offering the word */
};

enum level_outcome {
    LEVEL_ADDED,
    LEVEL_TOO_COSTLY, /* nothing changed but the side's estimate */
    LEVEL_NO_ROOM,    /* the complete levels stand, and no more can be added */
    LEVEL_ENDED       /* a word was offered, or the search was stopped */
};

/* Makes level 0 of both sides. Whatever it returns, end with history_close. */
enum level_outcome history_open(struct history *h, struct search *search, synchro_error *error);
void history_close(struct history *h);
/* Tries to add a level. It gives up if generating the candidates exceeds `allowance`. */
enum level_outcome history_add_level(struct history *h, struct side *side, uint64_t allowance);
/* Goes on from the side's last complete level without storing sets, until the search ends. */
synchro_code history_deepen(struct history *h, struct side *side);

/* Writes the successor of a set; false if it is doomed. */
bool history_step(struct history *h, const struct side *side, const uint64_t *set, uint32_t letter,
                  uint64_t *next);
/* `set` follows from the side's set `root` by `letters`. If the other side has a set disjoint from
 * it, offers their word and returns true. */
bool history_meet(struct history *h, const struct side *side, const uint64_t *set, uint32_t root,
                  const uint32_t *letters, size_t count);

#endif
