#include "plan/replay.h"

#include "base/error.h"

#include <stdlib.h>

synchro_code replay_begin(struct replay *replay, const struct goal *goal, synchro_error *error) {
    uint32_t n = goal->automaton->states;
    *replay = (struct replay){.goal = goal,
                              .states = calloc(n, sizeof *replay->states),
                              .blocked_at = ANY_STATE,
                              .reached = calloc(n, sizeof *replay->reached)};
    if (!replay->states || !replay->reached)
        return fail_memory(error, "replaying the word");
    for (uint32_t q = 0; q < n; q++)
        if (goal_starts_at(goal, q))
            replay->states[replay->count++] = q;
    return SYNCHRO_OK;
}

static bool blocks(struct replay *replay, uint32_t letter) {
    const struct goal *goal = replay->goal;
    if (!goal->partial || goal->undefined != UNDEFINED_CAREFUL)
        return false;
    for (uint32_t i = 0; i < replay->count && replay->blocked_at == ANY_STATE; i++)
        if (synchro_automaton_target(goal->automaton, replay->states[i], letter) < 0)
            replay->blocked_at = (int32_t)replay->states[i];
    return replay->blocked_at != ANY_STATE;
}

static void apply(struct replay *replay, uint32_t letter) {
    const int32_t *column = replay->goal->automaton->next + letter;
    size_t stride = replay->goal->automaton->letters;
    bool stay = replay->goal->undefined == UNDEFINED_STAY;
    uint64_t step = ++replay->steps;
    uint32_t kept = 0;
    for (uint32_t i = 0, count = replay->count; i < count; i++) {
        int32_t target = column[replay->states[i] * stride];
        if (target == SYNCHRO_UNDEFINED) {
            if (!stay)
                continue;
            target = (int32_t)replay->states[i];
        }
        /* No branch: whether two states merge cannot be predicted. */
        replay->states[kept] = (uint32_t)target;
        kept += replay->reached[target] != step;
        replay->reached[target] = step;
    }
    replay->count = kept;
}

void replay_word(struct replay *replay, const uint32_t *word, uint64_t length) {
    for (uint64_t i = 0; i < length && !blocks(replay, word[i]); i++)
        apply(replay, word[i]);
}

static int by_number(const void *a, const void *b) {
    return (int)*(const uint32_t *)a - (int)*(const uint32_t *)b;
}

void replay_sort(struct replay *replay) {
    qsort(replay->states, replay->count, sizeof *replay->states, by_number);
}

enum verdict replay_verdict(const struct replay *replay) {
    const struct goal *goal = replay->goal;
    if (replay->blocked_at != ANY_STATE)
        return VERDICT_BLOCKED;
    if (goal->mortal)
        return replay->count ? VERDICT_SEVERAL : VERDICT_RESETS;
    if (replay->count != 1)
        return replay->count ? VERDICT_SEVERAL : VERDICT_NONE_LEFT;
    return goal->to == ANY_STATE || goal->to == (int32_t)replay->states[0] ? VERDICT_RESETS
                                                                           : VERDICT_WRONG_STATE;
}

void replay_end(struct replay *replay) {
    free(replay->states);
    free(replay->reached);
}
