/* Which nodes of an index the devices build, while the threads build others. */
#ifndef SYNCHRO_EXACT_LAYERED_SHARED_INDEX_H
#define SYNCHRO_EXACT_LAYERED_SHARED_INDEX_H

#include "exact/layered/index_builder.h"

struct shared_index;

/* NULL if no device is on offer, or the budget refuses. The other functions accept that, and then
 * do nothing. */
struct shared_index *shared_index_new(struct index_builder *builder, const struct frame *frame,
                                      const struct shape *shape);
void shared_index_free(struct shared_index *shared);

/* A device that works alone, and has the room, builds the root with all cores of the covers, which
 * then need no references on the host. Returns whether one did, or failed at it. */
bool shared_index_build_all(struct shared_index *shared);
/* Builds some of the nodes, which are in falling order of size. Returns how many are left, which
 * come first and keep their order. Threads leave out the nodes of more than `share` cores. */
size_t shared_index_build_some(struct shared_index *shared, struct node_task *nodes, size_t count,
                               size_t share);

#endif
