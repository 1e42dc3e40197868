/* The kernel dialect in OpenCL C 1.2. docs/devices.md describes it. */
typedef uchar u8;
typedef ushort u16;
typedef uint u32;
typedef ulong u64;

#define KERNEL __kernel
#define FUNCTION static inline
#define GLOBAL __global
#define LOCAL __local
#define LOCAL_PARAMETER , __local lanes *local_memory
#define LOCAL_MEMORY ((__local u32 *)local_memory)
#define UNROLL _Pragma("unroll")

#if FIXED_U32S
#define SET_U32S(width) ((u32)FIXED_U32S)
#else
#define SET_U32S(width) (width)
#endif

#define LOCAL_ID ((u32)get_local_id(0))
#define GLOBAL_ID ((u32)get_global_id(0))
#define GROUP_ID ((u32)get_group_id(0))
#define GROUP_SIZE ((u32)get_local_size(0))
#define GROUP_COUNT ((u32)get_num_groups(0))
#define BARRIER() barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE)

#define ATOMIC_ADD(at, value) atomic_add(at, (u32)(value))
#define ATOMIC_OR(at, value) atomic_or(at, (u32)(value))
#define ATOMIC_MIN(at, value) atomic_min(at, (u32)(value))
#define ATOMIC_MAX(at, value) atomic_max(at, (u32)(value))
#define ATOMIC_CAS(at, expected, value) atomic_cmpxchg(at, (u32)(expected), (u32)(value))

#define POPCOUNT(x) popcount((u32)(x))
#define LOWEST_BIT(x) popcount(~(u32)(x) & ((u32)(x)-1))
#define POPCOUNT64(x) ((u32)popcount((u64)(x)))
#define LOWEST_BIT64(x) POPCOUNT64(~(x) & ((x)-1))

/* Written out, it can become a saturating subtraction, which Oclgrind does not know. */
FUNCTION u32 lesser(u32 a, u32 b) {
    return min(a, b);
}

#if SOLO
typedef uint16 lanes;
#define LANE_U32S 16
#define LANE_NUMBERS ((lanes)(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15))

/* Builtins are for a clang that compiles straight for a CPU, as in PoCL. Mesa ends the process when
 * it meets one that it cannot translate to SPIR-V. */
#if defined(__clang__) && (defined(__x86_64__) || defined(__aarch64__))
#define NATIVE_CLANG __clang_major__
#else
#define NATIVE_CLANG 0
#endif

#if NATIVE_CLANG
#define PREFETCH(at) __builtin_prefetch(at)
#else
#define PREFETCH(at) prefetch(at, 1)
#endif

#ifdef __clang__
#define SCALAR _Pragma("clang loop vectorize(disable)")
#else
#define SCALAR
#endif

FUNCTION bool lanes_any(lanes x) {
#if NATIVE_CLANG >= 14
    return __builtin_reduce_or(x) != 0;
#else
    return any(x != (lanes)(0));
#endif
}
#else
typedef uint4 lanes;
#define LANE_U32S 4
#define LANE_NUMBERS ((lanes)(0, 1, 2, 3))

FUNCTION bool lanes_any(lanes x) {
    return (x.s0 | x.s1 | x.s2 | x.s3) != 0;
}
#endif

FUNCTION lanes lanes_fill(u32 value) {
    return (lanes)(value);
}
