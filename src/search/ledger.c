#include "search/ledger.h"

#include "cores/cores.h"

#include <assert.h>
#include <stdlib.h>

void ledger_init(struct ledger *ledger) {
    *ledger = (struct ledger){0};
    pthread_mutex_init(&ledger->lock, NULL);
}

void ledger_destroy(struct ledger *ledger) {
    free(ledger->refuted);
    pthread_mutex_destroy(&ledger->lock);
}

bool ledger_reset(struct ledger *ledger, uint64_t length, struct cut cut, size_t count) {
    assert(count >= 1 && count <= LEDGER_MOST_CHUNKS);
    bool *refuted = calloc(count, sizeof *refuted);
    if (!refuted)
        return false;
    free(ledger->refuted);
    ledger->refuted = refuted;
    ledger->length = length;
    ledger->cut = cut;
    ledger->count = count;
    ledger->inherited = ledger->unusable = false;
    return true;
}

void ledger_clear(struct ledger *ledger) {
    pthread_mutex_lock(&ledger->lock);
    ledger->count = 0;
    ledger->effort.inherited = 0;
    pthread_mutex_unlock(&ledger->lock);
}

size_t cut_chunks(struct cut cut, uint32_t letters) {
    uint64_t count = cut_parts(cut);
    for (uint32_t i = 0; i < cut.letters; i++) {
        count *= letters;
        if (letters < 2 || count > LEDGER_MOST_CHUNKS)
            return 0;
    }
    return count;
}

void pack_division(struct packer *packer, struct division division) {
    pack_number(packer, division.parts);
    pack_number(packer, division.base_letters);
    pack_number(packer, division.steps);
    pack_number(packer, division.carried);
    pack_number(packer, division.core_size);
    pack_number(packer, division.cores);
    pack_number(packer, division.fingerprint);
}

struct division unpack_division(struct unpacker *unpacker) {
    struct division division;
    division.parts = (uint32_t)unpack_number(unpacker, MOST_PARTS);
    division.base_letters = (uint32_t)unpack_number(unpacker, UINT32_MAX / 4);
    division.steps = (uint32_t)unpack_number(unpacker, CORES_MAX_DEPTH);
    division.carried = (uint32_t)unpack_number(unpacker, division.steps);
    division.core_size = (uint32_t)unpack_number(unpacker, CORE_MAX_STATES);
    division.cores = unpack_number(unpacker, INT64_MAX);
    division.fingerprint = unpack_number(unpacker, UINT64_MAX);
    return division;
}
