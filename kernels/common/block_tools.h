/* A work-group, the team, holds a block of sets in local memory with one row of `lanes` for each
 * state. Set i is bit i % 32 of a row's u32 i / 32. Sets are counted in limbs here. */
#define BLOCK (32 * LANE_U32S)

#ifndef PREFETCH
#define PREFETCH(at)
#define SCALAR /* before a loop that a CPU's compiler would spoil with gathers */
#endif

#if SOLO
#define TEAM_ID 0U
#define TEAM_SIZE 1U
#define TEAM_BARRIER()
#define TEAM_NEXT(at) ((*(at))++)
#define TEAM_ADD(at, value) (*(at) += (value))
#define TEAM_OR(at, value) (*(at) |= (value))
#define TEAM_MIN(at, value) (*(at) = lesser(*(at), value))
#else
#define TEAM_ID LOCAL_ID
#define TEAM_SIZE GROUP_SIZE
#define TEAM_BARRIER() BARRIER()
#define TEAM_NEXT(at) ATOMIC_ADD(at, 1)
#define TEAM_ADD ATOMIC_ADD
#define TEAM_OR ATOMIC_OR
#define TEAM_MIN ATOMIC_MIN
#endif

/* Shares the numbers below `end` among the team. */
#define TEAM_FOR(i, end) for (u32 i = TEAM_ID; (i) < (end); (i) += TEAM_SIZE)

FUNCTION lanes lanes_in_u32s_below(u32 end) {
    return lanes_fill(0) - ((LANE_NUMBERS - lanes_fill(end)) >> lanes_fill(31));
}

/* The sets below `count`. */
FUNCTION lanes lanes_first(u32 count) {
    return lanes_in_u32s_below(count / 32) |
           (lanes_in_u32s_below(count / 32 + 1) & lanes_fill((1U << count % 32) - 1));
}

FUNCTION lanes lanes_without(lanes mask, lanes removed) {
    return mask ^ (mask & removed);
}

/* The first set of a mask that has one. */
FUNCTION u32 lanes_lowest(lanes mask) {
    union {
        lanes whole;
        u32 u32s[LANE_U32S];
    } view;
    view.whole = mask;
    u32 lowest = 0;
    UNROLL for (u32 w = LANE_U32S; w > 0; w--) {
        lowest = view.u32s[w - 1] ? 32 * (w - 1) + LOWEST_BIT(view.u32s[w - 1]) : lowest;
    }
    return lowest;
}

FUNCTION u32 lanes_count(lanes mask) {
    union {
        lanes whole;
        u32 u32s[LANE_U32S];
    } view;
    view.whole = mask;
    u32 count = 0;
    UNROLL for (u32 w = 0; w < LANE_U32S; w++) count += POPCOUNT(view.u32s[w]);
    return count;
}

FUNCTION bool row_has(LOCAL const lanes *row, u32 i) {
    return ((LOCAL const u32 *)row)[i / 32] >> i % 32 & 1;
}

/* A guard holds 8 times the number of each of its rows. Row 0 is the mask of the lanes in use. */
FUNCTION lanes passing_guard(LOCAL const lanes *block, u64 guard) {
    LOCAL const char *at = (LOCAL const char *)block;
    lanes mask = lanes_fill(~0U);
    UNROLL for (u32 i = 0; i < 4; i++) {
        mask =
            mask & *(LOCAL const lanes *)(at + ((u32)(guard >> 16 * i) & 0xffff) * (LANE_U32S / 2));
    }
    return mask;
}

/* Before a transposition, and after the next, a block holds whole limbs of sets, in columns. */
FUNCTION void column_put(LOCAL lanes *rows, u32 i, u32 w, u64 limb) {
    LOCAL u32 *at = (LOCAL u32 *)rows + (i % 32 * LANE_U32S + i / 32);
    at[(size_t)w * 2 * BLOCK] = (u32)limb;
    at[(size_t)w * 2 * BLOCK + BLOCK] = (u32)(limb >> 32);
}

FUNCTION u64 column_get(LOCAL const lanes *rows, u32 i, u32 w) {
    LOCAL const u32 *at = (LOCAL const u32 *)rows + (i % 32 * LANE_U32S + i / 32);
    return at[(size_t)w * 2 * BLOCK] | (u64)at[(size_t)w * 2 * BLOCK + BLOCK] << 32;
}

FUNCTION void exchange_bits(lanes *low, lanes *high, u32 shift) {
    const lanes by = lanes_fill(shift), mask = lanes_fill(0xffffffffU / ((1U << shift) + 1));
    const lanes moved = ((*low >> by) ^ *high) & mask;
    *low = *low ^ (moved << by);
    *high = *high ^ moved;
}

/* Turns columns into rows and back, 32 x 32 bits at a time. Begins and ends with a barrier. */
FUNCTION void block_transpose(LOCAL lanes *rows, u32 limbs) {
    TEAM_BARRIER();
    TEAM_FOR(task, 8 * limbs) {
        LOCAL lanes *at = rows + (task / 4 * 32 + task % 4);
        lanes r[8];
        UNROLL for (u32 i = 0; i < 8; i++) r[i] = at[4 * i];
        UNROLL for (u32 i = 0; i < 4; i++) exchange_bits(&r[2 * i], &r[2 * i + 1], 4);
        UNROLL for (u32 i = 0; i < 4; i++) exchange_bits(&r[i + (i & 2)], &r[i + (i & 2) + 2], 8);
        UNROLL for (u32 i = 0; i < 4; i++) exchange_bits(&r[i], &r[i + 4], 16);
        UNROLL for (u32 i = 0; i < 8; i++) at[4 * i] = r[i];
    }
    TEAM_BARRIER();
    TEAM_FOR(task, 16 * limbs) {
        LOCAL lanes *at = rows + 4 * task;
        lanes r[4];
        UNROLL for (u32 i = 0; i < 4; i++) r[i] = at[i];
        UNROLL for (u32 i = 0; i < 2; i++) exchange_bits(&r[2 * i], &r[2 * i + 1], 1);
        UNROLL for (u32 i = 0; i < 2; i++) exchange_bits(&r[i], &r[i + 2], 2);
        UNROLL for (u32 i = 0; i < 4; i++) at[i] = r[i];
    }
    TEAM_BARRIER();
}

/* Slices the first limbs of `count` sets that lie `stride` limbs apart. Other lanes are empty. */
FUNCTION void block_slice(LOCAL lanes *rows, GLOBAL const u64 *sets, u32 stride, u32 count,
                          u32 limbs) {
    for (u32 w = 0; w < limbs; w++) {
        SCALAR TEAM_FOR(slot, BLOCK) {
            const u32 i = slot % LANE_U32S * 32 + slot / LANE_U32S;
            const u64 limb = i < count ? sets[(size_t)i * stride + w] : 0;
            ((LOCAL u32 *)(rows + 64 * w))[slot] = (u32)limb;
            ((LOCAL u32 *)(rows + 64 * w + 32))[slot] = (u32)(limb >> 32);
        }
    }
    block_transpose(rows, limbs);
}
