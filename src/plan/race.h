/* How `auto` chooses: the engine that expects the least work takes a turn, and gives way once it
 * expects much more than the next best. See docs/choosing.md. */
#ifndef SYNCHRO_PLAN_RACE_H
#define SYNCHRO_PLAN_RACE_H

#include "plan/run.h"

/* For any question but a dropping one. It follows the pair test and the greedy stages at once. */
void race_engines(struct run *run);

#endif
