/* What outlasts one pass of the layered engine: its refuted chunks, for a later pass or a
 * checkpoint, and its link to other ranks. exact/layered/chunks.h says what a chunk is. */
#ifndef SYNCHRO_SEARCH_LEDGER_H
#define SYNCHRO_SEARCH_LEDGER_H

#include "base/pack.h"

#include <pthread.h>
#include <stdbool.h>
#include <synchro/synchro.h>

struct chunks;

enum { LEDGER_MOST_CHUNKS = 1 << 24 };

/* Cores that are indexed in parts (cores/partition.h), and how to make them again. Each chunk is
 * then refuted once for each part, which says nothing of other cores or of another length. */
struct division {
    uint32_t parts; /* 0 if the cores are whole */
    uint32_t base_letters, steps, carried, core_size;
    uint64_t cores; /* as planned, which decides how they are packed */
    uint64_t fingerprint;
};

/* A chunk fixes the `letters` letters before the last `tail` letters of a word. */
struct cut {
    uint32_t tail, letters;
    struct division division;
};

static inline uint32_t cut_parts(struct cut cut) {
    return cut.division.parts ? cut.division.parts : 1;
}

/* The ranks that help this one. They take chunks from `invite` until `dismiss`. */
struct helpers {
    unsigned ranks; /* with this one */
    void (*invite)(struct helpers *helpers, struct chunks *chunks);
    /* Fails if a rank has met an error that puts the search in doubt. */
    synchro_code (*dismiss)(struct helpers *helpers, synchro_error *error);
};

struct ledger {
    /* No shortest answer, padded to `length` letters, lies in a refuted chunk; longer ones may.
     * While a backward search runs, `lock` guards this group. `count` is 0 until something is
     * known. */
    pthread_mutex_t lock;
    uint64_t length;
    struct cut cut;
    size_t count;
    bool *refuted;  /* the chunks of one part after another */
    bool inherited; /* from an earlier run */
    bool unusable;  /* the engine could not work with this cut */

    struct helpers *helpers; /* NULL: no other ranks */

    /* Summed over the passes of this run. */
    struct {
        double forward_seconds, backward_seconds;
        size_t chunks; /* of the last pass */
        size_t inherited, helped;
    } effort;
};

void ledger_init(struct ledger *ledger);
void ledger_destroy(struct ledger *ledger);
/* Starts anew with `count` open chunks. False, with nothing changed, if memory runs out. */
bool ledger_reset(struct ledger *ledger, uint64_t length, struct cut cut, size_t count);
/* Forgets every refuted chunk. */
void ledger_clear(struct ledger *ledger);

/* How many chunks a cut gives over `letters` letters, in all its parts; 0 if that is past
 * LEDGER_MOST_CHUNKS. */
size_t cut_chunks(struct cut cut, uint32_t letters);

void pack_division(struct packer *packer, struct division division);
struct division unpack_division(struct unpacker *unpacker);

#endif
