/* A forward beam, ranked by the distances of triples. It only offers words. */
#ifndef SYNCHRO_EXACT_TUPLES_BEAM_H
#define SYNCHRO_EXACT_TUPLES_BEAM_H

#include "exact/tuples/engine.h"

/* One pass that keeps `width` images a level, for words of up to `most_letters`. It does nothing if
 * that is too wide, or the budget refuses. Adds to the engine's `work`. */
synchro_code tuples_beam_pass(struct tuples *tuples, size_t width, uint32_t most_letters,
                              synchro_error *error);

#endif
