#include "base/error.h"
#include "exact/subsets/engines.h"
#include "exact/subsets/images.h"
#include "search/turn.h"

#include <math.h>

/* Whether the search may expand the sets of `depth` letters, which are the last ones stored. If
 * the bitmap follows, the turn is told what they would cost there. */
static bool may_expand(const struct image_search *images, size_t expanded, size_t depth,
                       bool bitmap_follows) {
    const struct search *search = images->effort.search;
    double sets = (double)images->store.count;
    double spent = (double)images->effort.work * sets / (double)MAX(expanded, 1);
    double work = bitmap_follows ? sets * subsets_set_work(&search->question) : spent;
    struct milestone next = {(double)depth + 1, work};
    return turn_allows_step(search->turn, next, spent, search->upper);
}

static synchro_code explore(struct image_search *images, double most_images, synchro_error *error) {
    struct search *search = images->effort.search;
    uint32_t letters = search->question.automaton->letters;
    size_t level_end = 1;
    size_t depth = 0;
    for (uint32_t at = 0; at < images->store.count; at++) {
        if (at == level_end) {
            level_end = images->store.count;
            depth++;
            search_raise_lower(search, depth + 1);
            if (!may_expand(images, at, depth, isfinite(most_images)))
                return SYNCHRO_OK;
        }
        if (search_settled(search) || (double)at * letters > most_images)
            return SYNCHRO_OK;
        for (uint32_t letter = 0; letter < letters; letter++) {
            struct step step = {at, letter};
            enum image_outcome outcome = image_search_step(images, step);
            if (outcome == IMAGE_ANSWERS)
                return image_search_offer(images, step, error);
            if (outcome == IMAGE_FAILED && images->effort.stopped)
                return SYNCHRO_OK;
            if (outcome == IMAGE_FAILED)
                return fail_memory(error, "the reachable subsets");
        }
    }
    search_raise_lower(search, SYNCHRO_NO_WORD);
    return SYNCHRO_OK;
}

synchro_code subsets_hashed(struct search *search, const uint32_t *reach, double most_images,
                            synchro_error *error) {
    struct image_search images;
    synchro_code code = image_search_open(&images, search, reach)
                            ? explore(&images, most_images, error)
                            : fail_memory(error, "the reachable subsets");
    image_search_close(&images);
    return code;
}
