/* What the commands need of a batch beyond the public API. */
#ifndef SYNCHRO_API_BATCH_H
#define SYNCHRO_API_BATCH_H

#include <synchro/synchro.h>

/* The most automata that can be pending. */
size_t batch_capacity(const synchro_batch *batch);

#endif
