/* What the kernels over blocks of sets and their host code agree on. */
#ifndef SYNCHRO_KERNELS_BLOCK_LAYOUT_H
#define SYNCHRO_KERNELS_BLOCK_LAYOUT_H

enum {
    ROW_SLOTS = 256,        /* in the table that finds repeated rows: more finds more of them */
    UNION_SETS = 2048,      /* of the base that share a union, as in sets/sliced.h */
    WINDOW_BLOCKS = 64,     /* whose marks a group reads between two barriers */
    EXPAND_LIMBS = 4,       /* limbs of the beam's sets in local memory at once */
    ANY_STATE = 511,        /* every set holds it; NO_STATE of cores/packed.h */
    NO_TALLY = 0x7fffffff,  /* for a list whose size the host knows */
    NO_MEMBER = 0x7fffffff, /* in an empty lane of a branch's list */
    LOST_CANDIDATES = 0x7fffffff, /* the progress of a task that found their buffer full */
};

/* The fields of a join's status. The last is set if a kernel met an index that is out of range. */
enum { JOIN_CANDIDATES, JOIN_SURVIVORS, JOIN_GARBAGE, JOIN_STATUS_FIELDS };

/* A set of the batch that contains a core of a word. */
struct join_candidate {
    u32 set, word_id;
};

/* A slot for a hit. All sets of a batch share slot 0, but each plant has its own, and is tested
 * only under its own word. */
struct join_hit {
    u32 found, position_low, position_high;
    u32 wanted_word_id;
};

/* Lists the `sets` that some blocks of the batch have for a branch of the trie's root. */
struct route_task {
    u32 branch, first_block, end_block;
    u32 sets, first_list_block;
};

/* Some cores of one bucket, against some blocks of its branch's list. */
struct join_task {
    u32 first_core, cores;
    u32 first_state, states; /* in the list of paths: what the nodes below the branch ask for */
    u32 first_block, end_block;
};

/* What stays the same during a backward search. */
struct join_plan {
    u32 guard_limbs, core_limbs, fuel;
    u32 block_rows;                         /* a power of two, the last of which is ANY_STATE's */
    u32 candidate_room, crowd;              /* from `crowd` candidates on, a task stops early */
    u32 words;                              /* of `depth` letters */
    u32 states, base_count, base_pitch;     /* the last is in `lanes` */
    u32 strides, stride_words, stride_bits; /* the shortcuts, as in cores/cores.h */
    u32 depth, letters, letter_bits, sieve_cores, sieve_guards_each;
};

#endif
