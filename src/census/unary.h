/* The census with one letter, or with one state. */
#ifndef SYNCHRO_CENSUS_UNARY_H
#define SYNCHRO_CENSUS_UNARY_H

#include "census/counts.h"
#include "census/watch.h"

static inline bool is_unary(const struct census_question *question) {
    return question->letters == 1 || question->states == 1;
}

enum census_outcome unary_census(const struct census_question *question,
                                 struct census_counts *tally, struct pile *listed,
                                 struct budget *budget, struct watch watch);

#endif
