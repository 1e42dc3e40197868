/* The passes over all carried cores that cores/partition.h needs. */
#ifndef SYNCHRO_EXACT_LAYERED_PARTS_H
#define SYNCHRO_EXACT_LAYERED_PARTS_H

#include "cores/partition.h"
#include "exact/layered/carrying.h"

/* Divides the covers' cores into the shape's parts. Two runs get the same `fingerprint` only if
 * each part has the same cores in both. False if the budget refuses or the search was stopped; free
 * the partition either way. */
bool parts_divide(const struct frame *frame, const struct shape *shape,
                  const struct core_list *covers, struct partition *partition,
                  uint64_t *fingerprint);
/* Writes the references of the current part's cores, in no fixed order. */
void parts_refer(struct search *search, const struct carrying *carrying,
                 const struct partition *partition, uint32_t *references);

#endif
