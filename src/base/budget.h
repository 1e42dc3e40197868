/* One memory ceiling for every large allocation of a search. All calls are thread-safe. */
#ifndef SYNCHRO_BASE_BUDGET_H
#define SYNCHRO_BASE_BUDGET_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

/* Bytes that each block costs beyond its own: they hold its size and keep its alignment. */
enum { BUDGET_HEADER = 64 };

struct budget {
    size_t limit;
    atomic_size_t used, peak;
};

void budget_init(struct budget *budget, size_t limit);
size_t budget_left(const struct budget *budget);

/* For memory that is allocated elsewhere. A refused charge changes nothing. */
bool budget_charge(struct budget *budget, size_t bytes);
void budget_refund(struct budget *budget, size_t bytes);

/* Zeroed and 64-byte aligned; NULL if it does not fit. Large blocks come straight from the system
 * and go straight back, so resident memory follows the budget. Keep them rather than cycle them. */
void *budget_alloc(struct budget *budget, size_t count, size_t size);
/* Like realloc: NULL leaves `block` as it was, and added bytes are unspecified. */
void *budget_resize(struct budget *budget, void *block, size_t count, size_t size);
void budget_free(struct budget *budget, void *block);

#endif
