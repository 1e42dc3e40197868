/* The kernel dialect in CUDA. docs/devices.md describes it. */
typedef unsigned char u8;
typedef unsigned short u16;
typedef unsigned u32;
typedef unsigned long long u64;

extern __shared__ __align__(16) u32 local_memory[];

#define KERNEL extern "C" __global__
#define FUNCTION static __device__ __forceinline__
#define GLOBAL
#define LOCAL
#define LOCAL_PARAMETER
#define LOCAL_MEMORY local_memory
#define UNROLL _Pragma("unroll")
#define SET_U32S(width) (width)

#define LOCAL_ID (threadIdx.x)
#define GLOBAL_ID (blockIdx.x * blockDim.x + threadIdx.x)
#define GROUP_ID (blockIdx.x)
#define GROUP_SIZE (blockDim.x)
#define GROUP_COUNT (gridDim.x)
#define BARRIER() __syncthreads()

#define ATOMIC_ADD(at, value) atomicAdd(at, (u32)(value))
#define ATOMIC_OR(at, value) atomicOr(at, (u32)(value))
#define ATOMIC_MIN(at, value) atomicMin(at, (u32)(value))
#define ATOMIC_MAX(at, value) atomicMax(at, (u32)(value))
#define ATOMIC_CAS(at, expected, value) atomicCAS(at, (u32)(expected), (u32)(value))

#define POPCOUNT(x) ((u32)__popc(x))
#define LOWEST_BIT(x) ((u32)__ffs((int)(x)) - 1)
#define POPCOUNT64(x) ((u32)__popcll(x))
#define LOWEST_BIT64(x) ((u32)__ffsll((long long)(x)) - 1)

FUNCTION u32 lesser(u32 a, u32 b) {
    return a < b ? a : b;
}

typedef uint4 lanes;
#define SOLO 0
#define LANE_U32S 4
#define LANE_NUMBERS make_uint4(0, 1, 2, 3)

#define LANES_OPERATOR(op)                                                                         \
    FUNCTION lanes operator op(lanes a, lanes b) {                                                 \
        return make_uint4(a.x op b.x, a.y op b.y, a.z op b.z, a.w op b.w);                         \
    }
LANES_OPERATOR(&)
LANES_OPERATOR(|)
LANES_OPERATOR(^)
LANES_OPERATOR(-)
LANES_OPERATOR(<<)
LANES_OPERATOR(>>)

FUNCTION bool lanes_any(lanes a) {
    return a.x | a.y | a.z | a.w;
}

FUNCTION lanes lanes_fill(u32 value) {
    return make_uint4(value, value, value, value);
}
