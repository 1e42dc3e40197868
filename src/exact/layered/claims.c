#include "exact/layered/claims.h"

#include <assert.h>

const struct claim *claims_next(struct claims *claims, struct findings *findings, size_t most) {
    struct pending *pending = &claims->pending;
    assert(pending->count < MOST_PENDING);
    struct claim *claim = &pending->claims[pending->count];
    if (claims->orphans.count)
        *claim = claims->orphans.claims[--claims->orphans.count];
    else if (chunks_claim(findings->chunks, most, claim))
        findings->shares.claimed += claim->count;
    else
        return NULL;
    pending->count++;
    pending->midway = true;
    return claim;
}

size_t claims_held(const struct claims *claims) {
    size_t held = 0;
    for (size_t i = 0; i < claims->pending.count; i++)
        held += claims->pending.claims[i].count;
    return held;
}

void claims_hand_over(struct claims *claims) {
    struct pending *pending = &claims->pending;
    if (pending->midway)
        pending->claims[0] = pending->claims[pending->count - 1];
    pending->count = pending->midway;
}

/* While any orphan is left, the pending claims were orphans too, so there is room for them. */
void claims_give_up(struct claims *claims) {
    struct pending *pending = &claims->pending;
    assert(claims->orphans.count + pending->count <= MOST_PENDING);
    while (pending->count)
        claims->orphans.claims[claims->orphans.count++] = pending->claims[--pending->count];
    pending->midway = false;
}
