/* What the kernels of the forward side and their host code agree on. */
#ifndef SYNCHRO_KERNELS_FORWARD_LAYOUT_H
#define SYNCHRO_KERNELS_FORWARD_LAYOUT_H

/* What stays the same while `images` makes cores. */
struct cover_plan {
    u32 states, letters, guard_states, core_size, guards_each, left_share, depth;
    u32 base_count, base_pitch; /* the last is in `lanes` */
    u32 most_unions;            /* rows that a group has room for */
};

/* The local memory of `images` is this, then two bits, a u32 and five u16 for each state. */
struct cover_memory {
    u64 lacks[512]; /* by row: the members of the sample without that state */
    /* The images that join the sample, and the moves that put them in their bits. */
    u64 members, masks[64];
    u32 limbs[64], newcomers, moves;
    u8 turns[64];
    u32 stretches[128]; /* by item */
    u32 letters[46];
    u32 costless[64], best[64]; /* by turn of a core */
    u32 listed, place;
    u16 picks[64];
};

enum {
    INDEX_SLOTS = 64,          /* of a chain: its states, and the rest */
    INDEX_NO_STATE = 511,      /* in place of a state that is left out */
    INDEX_KNOWN_U32S = 16,     /* a bit for each state */
    INDEX_SAMPLE_CORES = 2048, /* the most that choose a chain */
    INDEX_MAP_ROWS = 513,
    INDEX_MAP_ENDINGS = 4, /* that are interleaved, as in exact/layered/carrying.h */
    INDEX_LIMB_STATES = 7,
    INDEX_STATE_BITS = 9,
};

/* What stays the same while cores are indexed. A reference is the number of a core of the covers,
 * above the `ending_bits` of its ending. */
struct index_plan {
    u32 covers, guards_each, core_size, endings, ending_bits;
    u32 limbs_each; /* of a packed core */
};

/* In each task, `first` and `count` name some references, and `known` has the states that the path
 * to their node asks for. */

struct chain_task {
    u32 first, count;
    u32 sampled, sample_place; /* cores, and where their states go */
    /* The sampled cores that must hold the chain's first state, and each later one. */
    u32 least_first, least_later;
    u32 known[INDEX_KNOWN_U32S];
};

/* A piece of a node that is split. */
struct sort_task {
    u32 first, count, first_slot;
    u32 chain, length;
    u32 end; /* of the places that the node's references go to */
};

struct bucket_task {
    u32 first, count;
    u32 place; /* of the packed cores */
    u32 known[INDEX_KNOWN_U32S];
};

struct chains_memory {
    u32 holders[INDEX_NO_STATE + 1], best[INDEX_SLOTS];
    u16 unknown[INDEX_NO_STATE + 1];
    u8 placed[INDEX_SAMPLE_CORES];
};

struct classify_memory {
    u32 counts[INDEX_SLOTS];
    u8 slots[INDEX_NO_STATE + 1];
};

#endif
