/* From a hit of the backward search to its word. */
#ifndef SYNCHRO_EXACT_LAYERED_HIT_H
#define SYNCHRO_EXACT_LAYERED_HIT_H

#include "device/batch_job.h"
#include "exact/layered/findings.h"

/* Offers the word of `length` letters. `is_true` tells whether the hit has one. */
synchro_code hit_offer(const struct findings *findings, struct batch_job job, uint64_t length,
                       bool *is_true, synchro_error *error);

#endif
