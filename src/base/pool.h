/* The one thread pool of a solver. Threads start at the first job that can use them. */
#ifndef SYNCHRO_BASE_POOL_H
#define SYNCHRO_BASE_POOL_H

#include <stddef.h>

struct pool;

/* `worker` is below pool_threads, and no two running tasks share one: index scratch space by it. */
typedef void (*pool_task)(void *context, size_t index, unsigned worker);

/* NULL if memory runs out. */
struct pool *pool_new(unsigned threads);
void pool_free(struct pool *pool);
unsigned pool_threads(const struct pool *pool);

/* Runs the task for each index below `count`, handed out in rising order, and returns when all are
 * done. The caller is worker 0. A task must not call pool_for. */
void pool_for(struct pool *pool, size_t count, pool_task task, void *context);

typedef void (*pool_errand)(void *context, unsigned worker);

/* Has each worker but the caller run the errand once more, and returns at once. Call pool_recall
 * before the next pool_for. */
void pool_post(struct pool *pool, pool_errand errand, void *context);
/* Waits for the workers that have begun the errand. The others no longer will. */
void pool_recall(struct pool *pool);

#endif
