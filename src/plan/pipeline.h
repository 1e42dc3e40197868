/* Which stages run, and in what order, when no plan says so. */
#ifndef SYNCHRO_PLAN_PIPELINE_H
#define SYNCHRO_PLAN_PIPELINE_H

#include "plan/run.h"

enum { FEW_STATES, HOPELESS_WORK, BLIND_STEPS, LOYALTY, LEAST_TURN };
extern const struct tunable pipeline_tunables[];

/* A NULL engine is `auto`. */
void pipeline_exact(struct run *run, const struct stage *engine);
void pipeline_heuristic(struct run *run, const struct stage *heuristic, size_t beam_size,
                        bool beam_adapts);

#endif
