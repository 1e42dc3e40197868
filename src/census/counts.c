#include "census/counts.h"

void counts_add(struct census_counts *sum, const struct census_counts *more) {
    sum->automata += more->automata;
    for (unsigned threshold = 0; threshold <= MOST_THRESHOLD; threshold++)
        sum->thresholds[threshold] += more->thresholds[threshold];
}

void counts_pack(struct packer *packer, const struct census_counts *tally,
                 const struct pile *listed) {
    pack_number(packer, tally->automata);
    for (unsigned threshold = 0; threshold <= MOST_THRESHOLD; threshold++)
        pack_number(packer, tally->thresholds[threshold]);
    pack_number(packer, listed->size);
    if (listed->size)
        pack_bytes(packer, listed->items, listed->size);
}

const uint8_t *counts_unpack(struct unpacker *unpacker, struct census_counts *tally,
                             size_t *listed_size) {
    tally->automata = unpack_number(unpacker, UINT64_MAX);
    for (unsigned threshold = 0; threshold <= MOST_THRESHOLD; threshold++)
        tally->thresholds[threshold] = unpack_number(unpacker, tally->automata);
    *listed_size = unpack_number(unpacker, SIZE_MAX);
    return unpack_bytes(unpacker, *listed_size);
}
