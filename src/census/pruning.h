/* What can be passed over when only slow automata are wanted. No rule assumes a conjecture. */
#ifndef SYNCHRO_CENSUS_PRUNING_H
#define SYNCHRO_CENSUS_PRUNING_H

#include "census/search.h"

/* `search` shares the letters of the prefix. */

/* Whether the prefix alone resets in fewer than `wanted` letters. More letters keep that word. */
bool prefix_is_too_fast(const struct prefix *prefix, const struct batch_search *search,
                        uint64_t wanted);

/* No automaton of the prefix and a last letter of this shape has a larger threshold. */
unsigned shape_longest_threshold(const struct prefix *prefix, const struct batch_search *search,
                                 const struct map_shape *shape);

#endif
