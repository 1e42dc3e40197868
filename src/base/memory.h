/* How much memory the system lets this process have, and how much it holds. */
#ifndef SYNCHRO_BASE_MEMORY_H
#define SYNCHRO_BASE_MEMORY_H

#include <stddef.h>

/* The least of the available memory and the limits of every enclosing cgroup, v1 or v2. `root`
 * goes before /proc and /sys, and is "" outside tests. */
size_t memory_of_machine(const char *root);
/* What RLIMIT_AS and RLIMIT_DATA leave once `threads` threads have started, or SIZE_MAX. */
size_t memory_of_address_space(unsigned threads);
/* For one of `sharers` processes. If `wanted` is 0, a quarter stays for other programs. Even a
 * ceiling that the user gave comes down to what there is, since going past that ends in a kill. */
size_t memory_ceiling(size_t wanted, unsigned threads, unsigned sharers);
size_t memory_resident(void);

#endif
