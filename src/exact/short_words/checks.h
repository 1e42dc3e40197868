/* The audit of a search over short words: work whose result plain code knows. */
#ifndef SYNCHRO_EXACT_SHORT_WORDS_CHECKS_H
#define SYNCHRO_EXACT_SHORT_WORDS_CHECKS_H

#include "exact/short_words/suffixes.h"

/* The image under a random prefix must be the one that its word gives. */
void check_prefixes(struct search *search, const struct prefixes *prefixes);
/* The largest set that a random suffix of `length` letters takes to one target replaces the image
 * of a random prefix, and must come through that suffix as an answer. The search is spoilt after.
 */
void check_suffixes(struct search *search, struct suffixes *suffixes, uint32_t length);

#endif
