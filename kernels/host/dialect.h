/* The kernel dialect in host C. docs/devices.md describes it. The includer defines `host_item` and
 * `host_barrier`, and runs one work-item at a time, so the atomics are plain code. */
#ifndef SYNCHRO_KERNELS_HOST_DIALECT_H
#define SYNCHRO_KERNELS_HOST_DIALECT_H

#include <stdbool.h>
#include <stdint.h>

typedef uint8_t u8;
typedef uint16_t u16;
typedef uint32_t u32;
typedef uint64_t u64;

struct host_item {
    u32 local_id, group_id, group_size, group_count;
    u32 *local_memory;
};

extern struct host_item host_item;
void host_barrier(void);

static inline u32 host_exchange(u32 *at, u32 value) {
    u32 old = *at;
    *at = value;
    return old;
}

static inline u32 host_add(u32 *at, u32 value) {
    return host_exchange(at, *at + value);
}

static inline u32 host_or(u32 *at, u32 value) {
    return host_exchange(at, *at | value);
}

static inline u32 host_min(u32 *at, u32 value) {
    return host_exchange(at, *at < value ? *at : value);
}

static inline u32 host_max(u32 *at, u32 value) {
    return host_exchange(at, *at > value ? *at : value);
}

static inline u32 host_cas(u32 *at, u32 expected, u32 value) {
    return host_exchange(at, *at == expected ? value : *at);
}

#define KERNEL static
#define FUNCTION static inline
#define GLOBAL
#define LOCAL
#define LOCAL_PARAMETER
#define LOCAL_MEMORY (host_item.local_memory)
#define UNROLL
#define SET_U32S(width) (width)

#define LOCAL_ID (host_item.local_id)
#define GLOBAL_ID (GROUP_ID * GROUP_SIZE + LOCAL_ID)
#define GROUP_ID (host_item.group_id)
#define GROUP_SIZE (host_item.group_size)
#define GROUP_COUNT (host_item.group_count)
#define BARRIER() host_barrier()

#define ATOMIC_ADD host_add
#define ATOMIC_OR host_or
#define ATOMIC_MIN host_min
#define ATOMIC_MAX host_max
#define ATOMIC_CAS host_cas

#define POPCOUNT(x) ((u32)__builtin_popcount(x))
#define LOWEST_BIT(x) ((u32)__builtin_ctz(x))
#define POPCOUNT64(x) ((u32)__builtin_popcountll(x))
#define LOWEST_BIT64(x) ((u32)__builtin_ctzll(x))

static inline u32 lesser(u32 a, u32 b) {
    return a < b ? a : b;
}

typedef u32 lanes __attribute__((vector_size(16), aligned(4)));
#define SOLO 0
#define LANE_U32S 4
#define LANE_NUMBERS ((lanes){0, 1, 2, 3})

static inline bool lanes_any(lanes x) {
    return x[0] | x[1] | x[2] | x[3];
}

static inline lanes lanes_fill(u32 value) {
    return (lanes){value, value, value, value};
}

#endif
