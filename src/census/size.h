/* How many automata a census has, by Burnside's lemma, and how long it may take. */
#ifndef SYNCHRO_CENSUS_SIZE_H
#define SYNCHRO_CENSUS_SIZE_H

#include "census/counts.h"
#include "census/maps.h"

#include <synchro/synchro.h>

static inline uint64_t common_divisor(uint64_t a, uint64_t b) {
    return b ? common_divisor(b, a % b) : a;
}

/* Refuses what a census cannot hold. The other calls are for sizes that pass. */
synchro_code size_check(uint32_t states, uint32_t letters, synchro_error *error);

uint64_t size_count(unsigned states, unsigned letters);

/* Fills `text` if the census would take more than a day on so many threads, and says whether. */
bool size_warning(const struct census_question *question, unsigned threads, char *text,
                  size_t size);

#endif
