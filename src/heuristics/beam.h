/* The inverse beam search: an upper bound from the best few preimages of each length. */
#ifndef SYNCHRO_HEURISTICS_BEAM_H
#define SYNCHRO_HEURISTICS_BEAM_H

#include "search/search.h"

extern const struct tunable beam_tunables[];

enum beam_rank {
    BEAM_BY_SIZE,  /* as published */
    BEAM_BY_WEIGHT /* states count for as much as random words lead to them */
};

/* One pass that keeps `width` sets a level, or as many as the budget holds. It looks for a word
 * below the upper bound, and for `max_steps` letters at most unless that is 0. */
synchro_code beam_pass(struct search *search, size_t width, enum beam_rank rank, uint64_t max_steps,
                       synchro_error *error);
/* The same with `beam.rank`, for as many letters as it takes. */
synchro_code beam_tuned_pass(struct search *search, double width, synchro_error *error);

/* Stages. The first is one pass at `beam.width`, where 0 means n log2 n. The second widens while
 * its cost stays a small share of the exact search that the bound promises, and below
 * `beam.most-work`. */
synchro_code beam_fixed(struct search *search, synchro_error *error);
synchro_code beam_adaptive(struct search *search, synchro_error *error);

/* The work of an exact search up to `length` letters, as measured on random automata. */
double beam_guess_work(const struct search *search, double length);
/* The work of a pass that does not end early, in the same units of about a nanosecond. */
double beam_pass_work(const struct search *search, double width);
/* The pass worth making after one of `width`, before an exact search of so much work; or 0. */
double beam_next_width(const struct search *search, double exact_work, double width);

#endif
