#include "formats/names.h"

#include "base/util.h"

#include <stdlib.h>

enum { MALLOC_OVERHEAD = 24 };

/* The slot that holds the name, or the empty one where it belongs. */
static uint32_t *slot_of(const struct names *names, struct span name) {
    uint64_t hash = 0;
    for (size_t i = 0; i < name.size; i++)
        hash = (hash ^ (unsigned char)name.text[i]) * 0x100000001b3U;
    for (size_t i = mix64(hash);; i++) {
        uint32_t *slot = &names->slots[i & (names->slot_count - 1)];
        if (*slot == NO_NAME ||
            (!strncmp(names->list[*slot], name.text, name.size) && !names->list[*slot][name.size]))
            return slot;
    }
}

uint32_t names_find(const struct names *names, struct span name) {
    return names->count ? *slot_of(names, name) : NO_NAME;
}

static bool make_room(struct source *source, struct names *names) {
    char **list = (char **)reserve(source, (void *)names->list, &names->capacity,
                                   (size_t)names->count + 1, sizeof *list);
    if (!list)
        return false;
    names->list = list;
    if (2 * (size_t)names->count < names->slot_count)
        return true;
    size_t slot_count = MAX(2 * names->slot_count, 16);
    if (!source_charge(source, (slot_count - names->slot_count) * sizeof *names->slots))
        return false;
    uint32_t *slots = malloc(slot_count * sizeof *slots);
    if (!slots)
        return source_fail_memory(source);
    free(names->slots);
    names->slots = memset(slots, 0xff, slot_count * sizeof *slots);
    names->slot_count = slot_count;
    for (uint32_t i = 0; i < names->count; i++)
        *slot_of(names, span_of(list[i])) = i;
    return true;
}

uint32_t names_add(struct source *source, struct names *names, struct span name) {
    uint32_t known = names_find(names, name);
    if (known != NO_NAME || !make_room(source, names))
        return known;
    if (!source_charge(source, name.size + MALLOC_OVERHEAD))
        return NO_NAME;
    names->list[names->count] = strndup(name.text, name.size);
    if (!names->list[names->count]) {
        source_report_memory(source);
        return NO_NAME;
    }
    *slot_of(names, name) = names->count;
    return names->count++;
}

bool names_are_numbers(const struct names *names) {
    uint64_t number = 0;
    for (uint32_t i = 0; i < names->count; i++)
        if (!span_number(span_of(names->list[i]), &number))
            return false;
    return true;
}

char **names_take(struct names *names) {
    char **list = names->list;
    free(names->slots);
    *names = (struct names){0};
    return list;
}

void names_free(struct names *names) {
    for (uint32_t i = 0; i < names->count; i++)
        free(names->list[i]);
    free((void *)names_take(names));
}
