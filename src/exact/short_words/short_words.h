/* Tries all words of each length in turn, two thousand at a time; see docs/small-engines.md. */
#ifndef SYNCHRO_EXACT_SHORT_WORDS_SHORT_WORDS_H
#define SYNCHRO_EXACT_SHORT_WORDS_SHORT_WORDS_H

#include "search/search.h"

enum { SHORT_WORDS_SIZE, SHORT_WORDS_WORK, SHORT_WORDS_PREFIXES, SHORT_WORDS_TESTED };
extern const struct tunable short_words_tunables[];

/* Whether the stage takes the question: it has few states and letters, and none drop out. */
bool short_words_suits(const struct search *search);

/* A stage that needs neither a word nor the pair test. It raises the lower bound letter by letter,
 * and returns unsettled once its work is spent, or if it finds that no short word exists. */
synchro_code short_words_search(struct search *search, synchro_error *error);

#endif
