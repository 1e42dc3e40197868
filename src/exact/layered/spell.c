#include "exact/layered/spell.h"

#include <string.h>

/* Replaces `set` by one of `list` that some letter takes inside it. */
static bool step_back(const struct table *table, const uint64_t **set, const struct set_list *list,
                      uint32_t *letter) {
    uint64_t preimage[MAX_SET_LIMBS];
    for (*letter = 0; *letter < table->letters; ++*letter) {
        table_preimage(table, *set, *letter, preimage);
        for (size_t i = 0; i < list->count; i++) {
            if (set_within(list_at(list, i), preimage, list->limbs)) {
                *set = list_at(list, i);
                return true;
            }
        }
    }
    return false;
}

bool spell_start(const struct frame *frame, const struct cores *cores, uint64_t position,
                 uint64_t *set, uint32_t *word) {
    const struct levels *levels = &frame->forward;
    size_t index = position % frame->base.count;
    const uint64_t *at = list_at(&levels->lists[levels->depth], index);
    for (uint32_t d = levels->depth; d--;)
        if (!step_back(&frame->whole, &at, &levels->lists[d], &word[d]))
            return false;
    word_spell(position / frame->base.count, frame->table.letters, cores->depth,
               word + levels->depth);
    cores_image(cores, position, set);
    return true;
}

bool spell_letter(const struct table *table, uint64_t *set, const struct set_list *list,
                  uint32_t *letter) {
    uint64_t image[MAX_SET_LIMBS];
    for (*letter = 0; *letter < table->letters; ++*letter) {
        table_image(table, set, *letter, image);
        if (list_has_superset(list, image)) {
            memcpy(set, image, table->limbs * sizeof *set);
            return true;
        }
    }
    return false;
}

bool spell_end(const struct frame *frame, uint64_t *set, uint32_t *word) {
    for (uint32_t d = frame->backward.depth; d--; word++)
        if (!spell_letter(&frame->table, set, &frame->backward.lists[d], word))
            return false;
    return true;
}
