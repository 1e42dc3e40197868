#include "base/pack.h"

#include "base/array.h"

#include <stdlib.h>
#include <string.h>

enum { LONGEST_NUMBER = 10 };

static bool make_room(struct packer *packer, size_t size) {
    if (packer->failed)
        return false;
    uint8_t *bytes = array_reserve(packer->bytes, &packer->capacity, packer->size + size, 1);
    if (bytes)
        packer->bytes = bytes;
    else
        packer->failed = true;
    return !packer->failed;
}

void pack_bytes(struct packer *packer, const void *bytes, size_t size) {
    if (size && make_room(packer, size)) {
        memcpy(packer->bytes + packer->size, bytes, size);
        packer->size += size;
    }
}

void pack_number(struct packer *packer, uint64_t number) {
    if (!make_room(packer, LONGEST_NUMBER))
        return;
    for (; number > 0x7f; number >>= 7)
        packer->bytes[packer->size++] = (uint8_t)(number | 0x80);
    packer->bytes[packer->size++] = (uint8_t)number;
}

void pack_text(struct packer *packer, const char *text) {
    text = text ? text : "";
    pack_bytes(packer, text, strlen(text) + 1);
}

void pack_word(struct packer *packer, const uint32_t *word, uint64_t length) {
    pack_number(packer, length);
    for (uint64_t i = 0; i < length; i++)
        pack_number(packer, word[i]);
}

static size_t bytes_left(const struct unpacker *unpacker) {
    return (size_t)(unpacker->end - unpacker->at);
}

const uint8_t *unpack_bytes(struct unpacker *unpacker, uint64_t size) {
    unpacker->failed |= size > bytes_left(unpacker);
    if (unpacker->failed)
        return NULL;
    unpacker->at += size;
    return unpacker->at - size;
}

uint64_t unpack_number(struct unpacker *unpacker, uint64_t most) {
    uint64_t number = 0;
    const uint8_t *byte = NULL;
    for (int shift = 0; shift < 64 && (byte = unpack_bytes(unpacker, 1)); shift += 7) {
        number |= (uint64_t)(*byte & 0x7f) << shift;
        if (*byte < 0x80)
            break;
    }
    unpacker->failed |= !byte || *byte >= 0x80 || number > most;
    return unpacker->failed ? 0 : number;
}

const char *unpack_text(struct unpacker *unpacker) {
    size_t length = strnlen((const char *)unpacker->at, bytes_left(unpacker));
    const uint8_t *text = unpack_bytes(unpacker, length + 1);
    return text ? (const char *)text : "";
}

uint32_t *unpack_word(struct unpacker *unpacker, uint64_t *length) {
    *length = unpack_number(unpacker, bytes_left(unpacker));
    uint32_t *word = malloc((*length + 1) * sizeof *word);
    unpacker->failed |= !word;
    for (uint64_t i = 0; word && i < *length; i++)
        word[i] = (uint32_t)unpack_number(unpacker, UINT32_MAX);
    if (!unpacker->failed)
        return word;
    free(word);
    return NULL;
}
