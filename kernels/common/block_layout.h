/* What the kernels over blocks of sets and their host code agree on. */
#ifndef SYNCHRO_KERNELS_BLOCK_LAYOUT_H
#define SYNCHRO_KERNELS_BLOCK_LAYOUT_H

enum {
    ROW_SLOTS = 256,         /* in the table that finds repeated rows: more finds more of them */
    UNION_SETS = 2048,       /* of the base that share a union, as in sets/sliced.h */
    ROUTE_BLOCKS = 64,       /* blocks of the batch that a group routes between two barriers */
    STRUCK_OUT = 0x7fffffff, /* in place of the set of a candidate that failed the sieve */
    EXPAND_LIMBS = 4,        /* limbs of the beam's sets in local memory at once */
};

/* The fields of a join's status. The last is set if a kernel met an index that is out of range. */
enum { JOIN_CANDIDATES, JOIN_UNFINISHED, JOIN_GARBAGE, JOIN_STATUS_FIELDS };

/* A slot for a hit. All sets of a batch share slot 0, but each plant has its own, and is tested
 * only under its own word. */
struct join_hit {
    u32 found, position_low, position_high;
    u32 wanted_word_id;
};

/* Some cores of one bucket, against one of `parts` shares of the batch. */
struct join_task {
    u32 first_core, cores;
    u32 first_state, states; /* in the list of paths: what the guards above the cores ask for */
    u32 part, parts;
};

/* What stays the same during a backward search. */
struct join_plan {
    u32 guard_limbs, core_limbs, candidate_room, fuel;
    u32 states, base_count, base_pitch;     /* the last is in `lanes` */
    u32 strides, stride_words, stride_bits; /* the shortcuts, as in cores/cores.h */
    u32 depth, letters, letter_bits, sieve_cores, sieve_guards_each;
};

/* What stays the same while `images` makes cores. A group takes the words that differ only in their
 * last `tail` letters, which are `group_words`. */
struct cover_plan {
    u32 states, letters, guard_states, core_size, guards_each, left_share;
    u32 depth, tail, group_words;
    u32 base_count, base_pitch; /* the last is in `lanes` */
};

/* The local memory of `images` is this, then a bit and four u16 for each state. */
struct cover_memory {
    u64 members, masks[64], lacks[512]; /* a sample, as in cores/simd/cover.h */
    u32 offsets[64], letters[46];
    u32 entries, whole, rows, picked;
    u16 picks[64];
};

#endif
