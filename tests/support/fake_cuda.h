/* A test double of Nvidia's driver library, which runs the kernels' own bodies on the host.
 *
 * It aborts on any misuse of the API and on a call that could block for good, faults when a kernel
 * overruns a buffer, and puts off queued work for as long as the API allows. A program gets it with
 * LD_LIBRARY_PATH=BUILD/fake-cuda, and can then set the fields marked below as FAKE_CUDA_DEVICES
 * and so on. */
#ifndef SYNCHRO_TESTS_FAKE_CUDA_H
#define SYNCHRO_TESTS_FAKE_CUDA_H

#include <stdbool.h>
#include <stddef.h>

struct fake_cuda {
    long devices;     /* DEVICES: 1 to 4, or 0 */
    long fail_at;     /* FAIL_AT: the number of the call that fails, from 1; 0 for none */
    long lost_after;  /* LOST_AFTER: every call fails after this many launches; 0 for never */
    long hang_at;     /* HANG_AT: the number of the launch that does not end while this is not 0 */
    long wrong;       /* WRONG: if not 0, launches succeed and do nothing */
    long free_memory; /* FREE_MEMORY: what allocations really get, out of `memory` */
    long memory, local_memory, largest_group;
    int version, capability; /* as in 13000 and 86 */
    bool integrated;
    bool hides_shortage; /* it reports `memory` as free, as if another process took some later */
    bool taken;          /* by another process, in exclusive-process mode */
    bool stays_failed;   /* every call after `fail_at` fails too */

    long calls, launches, failures, contexts; /* counted by the double */
};

/* Loads the double, so that the library finds it as the driver, and returns its settings. NULL in
 * a build without CUDA. */
struct fake_cuda *fake_cuda_load(void);

#endif
