/* The batch operations on one CPU thread. */
#ifndef SYNCHRO_DEVICE_CPU_CPU_ENGINE_H
#define SYNCHRO_DEVICE_CPU_CPU_ENGINE_H

#include "device/batch_engine.h"

extern const struct tunable cpu_tunables[];

/* What an engine takes from the budget. */
size_t cpu_batch_bytes(const struct batch_job *job);
/* NULL if the budget refuses. */
struct batch_engine *cpu_batch_open(const struct batch_job *job);
/* A view of one list of an engine from cpu_batch_open. */
struct set_list cpu_batch_list(const struct batch_engine *engine, uint32_t list);

#endif
