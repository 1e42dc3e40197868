/* The layered engine and the beams before it, for `auto` and for `--engine layered`. */
#ifndef SYNCHRO_PLAN_LAYERED_STEPS_H
#define SYNCHRO_PLAN_LAYERED_STEPS_H

#include "plan/run.h"

/* A short beam, if no word is known. */
void seek_any_word(struct run *run);
/* The others do nothing without a word. The beams return the greatest width so far. */
double first_beam_work(const struct search *search);
double run_first_beam(struct run *run);
/* One more pass if the bound promises much work. The engine widens the beam further itself, once
 * it has measured that work. */
double run_second_beam(struct run *run, double width);
void run_layered(struct run *run, double beam_width);

#endif
