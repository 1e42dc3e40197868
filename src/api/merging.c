#include "api/merging.h"

#include "base/error.h"
#include "base/util.h"

#include <assert.h>
#include <stdlib.h>

enum { DEAD = UINT16_MAX };
_Static_assert(SYNCHRO_MAX_STATES <= DEAD, "a state must fit a journey");

/* Where one start state is at each column. */
struct journey {
    uint16_t at[MOST_COLUMNS];
};

struct tracing {
    const struct goal *goal;
    struct journey *journeys;
    uint32_t count;
    uint16_t *current; /* the distinct states of a column, on their way to the next */
    uint16_t *place;   /* for each state, where it stands in `current`; or DEAD */
};

static uint32_t collect_states(struct tracing *tracing, uint32_t column) {
    for (uint32_t state = 0; state < tracing->goal->automaton->states; state++)
        tracing->place[state] = DEAD;
    uint32_t distinct = 0;
    for (uint32_t i = 0; i < tracing->count; i++) {
        uint16_t state = tracing->journeys[i].at[column];
        if (state == DEAD || tracing->place[state] != DEAD)
            continue;
        tracing->place[state] = (uint16_t)distinct;
        tracing->current[distinct++] = state;
    }
    return distinct;
}

static void move_states(struct tracing *tracing, uint32_t distinct, uint32_t letter) {
    const synchro_automaton *automaton = tracing->goal->automaton;
    for (uint32_t i = 0; i < distinct; i++) {
        uint16_t state = tracing->current[i];
        if (state == DEAD)
            continue;
        int32_t target = automaton->next[(size_t)state * automaton->letters + letter];
        if (target != SYNCHRO_UNDEFINED)
            tracing->current[i] = (uint16_t)target;
        else if (tracing->goal->undefined != UNDEFINED_STAY)
            tracing->current[i] = DEAD;
    }
}

static void travel(struct tracing *tracing, struct merging *merging, const uint32_t *word) {
    for (uint32_t column = 0;; column++) {
        uint32_t distinct = collect_states(tracing, column);
        merging->columns[column].states = distinct;
        if (column + 1 == merging->column_count)
            return;
        uint64_t end = merging->columns[column + 1].step;
        for (uint64_t step = merging->columns[column].step; step < end; step++)
            move_states(tracing, distinct, word[step]);
        for (uint32_t i = 0; i < tracing->count; i++) {
            uint16_t *at = tracing->journeys[i].at + column;
            at[1] = at[0] == DEAD ? DEAD : tracing->current[tracing->place[at[0]]];
        }
    }
}

/* Two start states differ in column 0 at least. */
static uint32_t last_difference(const struct journey *a, const struct journey *b) {
    uint32_t column = MOST_COLUMNS - 1;
    while (column > 0 && a->at[column] == b->at[column])
        column--;
    return column;
}

/* States that have met stay together, so this order makes them neighbours in every column. */
static int by_end(const void *first, const void *second) {
    const struct journey *a = first;
    const struct journey *b = second;
    uint32_t column = last_difference(a, b);
    return (int)a->at[column] - (int)b->at[column];
}

static void add_lane(struct merging *merging, const struct journey *journey) {
    assert(merging->lane_count < MOST_LANES);
    for (uint32_t column = 0; column < merging->column_count; column++) {
        uint16_t state = journey->at[column];
        merging->columns[column].lanes[merging->lane_count] =
            state == DEAD ? SYNCHRO_UNDEFINED : state;
    }
    merging->lane_count++;
}

/* Keeps the first journey, and those that stay apart from their upper neighbour the longest. */
static void choose_lanes(struct merging *merging, const struct journey *journeys, uint32_t count) {
    uint32_t quota[MOST_COLUMNS] = {0};
    for (uint32_t i = 1; i < count; i++)
        quota[last_difference(&journeys[i - 1], &journeys[i])]++;
    uint32_t left = MOST_LANES - 1;
    for (uint32_t column = MOST_COLUMNS; column-- > 0;) {
        quota[column] = MIN(quota[column], left);
        left -= quota[column];
    }
    add_lane(merging, &journeys[0]);
    for (uint32_t i = 1; i < count; i++) {
        uint32_t column = last_difference(&journeys[i - 1], &journeys[i]);
        if (!quota[column])
            continue;
        quota[column]--;
        add_lane(merging, &journeys[i]);
    }
}

synchro_code merging_trace(struct merging *merging, const struct goal *goal, const uint32_t *word,
                           uint64_t length, uint32_t most_columns, synchro_error *error) {
    assert(most_columns >= 2 && most_columns <= MOST_COLUMNS);
    uint32_t parts = (uint32_t)MIN(length, most_columns - 1);
    *merging = (struct merging){.column_count = parts + 1};
    for (uint32_t column = 1; column <= parts; column++)
        merging->columns[column].step = length * column / parts;

    uint32_t states = goal->automaton->states;
    struct tracing tracing = {.goal = goal,
                              .journeys = calloc(states, sizeof *tracing.journeys),
                              .current = calloc(states, sizeof *tracing.current),
                              .place = calloc(states, sizeof *tracing.place)};
    bool ready = tracing.journeys && tracing.current && tracing.place;
    if (ready) {
        for (uint32_t state = 0; state < states; state++)
            if (goal_starts_at(goal, state))
                tracing.journeys[tracing.count++].at[0] = (uint16_t)state;
        travel(&tracing, merging, word);
        qsort(tracing.journeys, tracing.count, sizeof *tracing.journeys, by_end);
        choose_lanes(merging, tracing.journeys, tracing.count);
    }
    free(tracing.journeys);
    free(tracing.current);
    free(tracing.place);
    return ready ? SYNCHRO_OK : fail_memory(error, "the picture");
}
