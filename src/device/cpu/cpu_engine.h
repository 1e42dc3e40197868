/* The backward lists of one CPU thread. device/cpu/cpu_batch.h joins the last. */
#ifndef SYNCHRO_DEVICE_CPU_CPU_ENGINE_H
#define SYNCHRO_DEVICE_CPU_CPU_ENGINE_H

#include "device/batch_engine.h"

enum cpu_tunable { CPU_CACHE_BYTES, CPU_DEFER, CPU_SIFT };

extern const struct tunable cpu_tunables[];

/* What an engine takes from the budget. */
size_t cpu_engine_bytes(const struct batch_job *job);
/* NULL if the budget refuses. */
struct batch_engine *cpu_engine_open(const struct batch_job *job);
/* A view of one list of an engine from cpu_engine_open. */
struct set_list cpu_engine_list(const struct batch_engine *engine, uint32_t list);

#endif
