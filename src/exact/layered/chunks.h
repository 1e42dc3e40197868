/* The queue that threads, devices and ranks draw backward work from, and the record of what is
 * refuted.
 *
 * A chunk is a choice of the `letters` letters that come just before the last `tail` letters of a
 * word; the one nearest the end is its highest digit. That names a set of words without reference
 * to any list, so it means the same under any threads, memory or devices.
 *
 * If the cores are divided, every chunk is there once for each part. A rank holds one part at a
 * time, and claims only its chunks. Whole cores are part 0, which every rank holds. */
#ifndef SYNCHRO_EXACT_LAYERED_CHUNKS_H
#define SYNCHRO_EXACT_LAYERED_CHUNKS_H

#include "cores/partition.h"
#include "search/ledger.h"
#include "search/search.h"

/* The chunks first .. first + count - 1 of a part: all that share their first `letters` digits. */
struct claim {
    size_t first, count;
    uint32_t letters, part;
};

/* What a rank may get that asks for a part. */
enum {
    PART_NONE = MOST_PARTS, /* that is worth indexing */
    PART_NOT_YET,           /* rank 0 is still making its cores */
    PART_REFUSED,           /* its cores are not those of rank 0 */
};

/* On a rank that helps another, the queue is that one's. */
struct remote_queue {
    unsigned ranks;
    bool (*claim)(struct remote_queue *remote_queue, uint64_t length, size_t most,
                  struct claim *claim);
    size_t (*unclaimed)(struct remote_queue *remote_queue);
    void (*refute)(struct remote_queue *remote_queue, uint64_t length, struct claim claim);
    /* After a backward search: hands in any word and what is still claimed, and waits for a shorter
     * length to search at. 0 if there will be none. */
    uint64_t (*rest)(struct remote_queue *remote_queue, uint64_t length);
    /* Hands in the same, and waits for another part of the cores, or PART_NONE. */
    uint32_t (*take_part)(struct remote_queue *remote_queue, uint64_t length, uint64_t fingerprint);
};

struct part_queue {
    size_t unclaimed, next; /* no chunk before `next` is unclaimed */
    unsigned holders;
};

struct chunks {
    struct search *search;
    struct remote_queue *remote_queue; /* NULL on the rank that owns the queue */
    unsigned ranks;
    struct cut cut;
    bool has_fingerprint;
    bool pads;               /* a chunk refuted at one length is refuted at all shorter ones */
    uint64_t local_length;   /* the length that this rank searches at */
    _Atomic uint64_t length; /* as in struct ledger */
    size_t count;            /* of one part */
    atomic_size_t open;      /* not refuted, in all parts */
    uint32_t *states;
    struct part_queue queues[MOST_PARTS];
    uint8_t *held_parts; /* by rank: its part, or PART_NONE */
    bool mirrored;       /* the search's ledger holds this record, and not an older one */
    pthread_mutex_t lock;
};

/* The ranks that could share the search's chunks, with this one. */
unsigned chunks_ranks(const struct search *search);
/* The letters of a chunk if nothing prescribes them: at most `most_letters`. */
uint32_t chunks_letters(const struct search *search, uint64_t most_letters, uint32_t parts);
/* False if the budget refuses; close it either way. */
bool chunks_open(struct chunks *chunks, struct search *search, struct cut cut, uint64_t length,
                 bool pads);
/* Takes over what the ledger has refuted. It must have this cut, and hold at this length. */
void chunks_inherit(struct chunks *chunks);
double chunks_refuted_share(const struct chunks *chunks);
/* The ranks that share the chunks of one part. */
unsigned chunks_sharers(const struct chunks *chunks);
/* Names the divided cores that this rank has made. False if inherited chunks are for others. */
bool chunks_set_fingerprint(struct chunks *chunks, uint64_t fingerprint);
void chunks_close(struct chunks *chunks);
/* Offers again every chunk that this rank has claimed and not refuted. */
void chunks_rewind(struct chunks *chunks);

/* These are thread-safe. A claim has at most `most` chunks, and at least one. There is none once a
 * word of the rank's length is known. */
bool chunks_claim(struct chunks *chunks, size_t most, struct claim *claim);
/* This rank's share of them. */
size_t chunks_unclaimed(struct chunks *chunks);
void chunks_refute(struct chunks *chunks, struct claim claim);

/* The same on behalf of any rank, which says at what length it has refuted. */
bool chunks_claim_for(struct chunks *chunks, unsigned rank, size_t most, struct claim *claim);
void chunks_refute_for(struct chunks *chunks, unsigned rank, uint64_t length, struct claim claim);
size_t chunks_unclaimed_for(struct chunks *chunks, unsigned rank);
/* A rank gives back its claims, and its part if the cores are divided. */
void chunks_release(struct chunks *chunks, unsigned rank);
/* Then it may take another part. */
uint32_t chunks_take_part(struct chunks *chunks, unsigned rank, uint64_t fingerprint);

#endif
