/* How much memory the system lets this process have, and how much it holds. */
#ifndef SYNCHRO_BASE_MEMORY_H
#define SYNCHRO_BASE_MEMORY_H

#include <stddef.h>

/* The least of the available memory and the limits of every enclosing cgroup, v1 or v2. `root`
 * goes before /proc and /sys, and is "" outside tests. */
size_t memory_of_machine(const char *root);
/* What RLIMIT_AS and RLIMIT_DATA leave once `threads` threads have started, or SIZE_MAX. */
size_t memory_of_address_space(unsigned threads);
size_t memory_resident(void);

#endif
