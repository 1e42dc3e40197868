#include "formats/triples.h"

#include <stdlib.h>

enum { AS_SOURCE = 1, AS_INPUT = 2, AS_TARGET = 4, AS_STATE = AS_SOURCE | AS_TARGET };

struct move {
    uint32_t from, input, to;
};

void triples_add(struct triples *triples, const struct span cells[TRIPLE]) {
    uint32_t(*rows)[TRIPLE] = reserve(triples->source, triples->rows, &triples->capacity,
                                      triples->count + 1, sizeof *rows);
    if (!rows)
        return;
    triples->rows = rows;
    for (size_t i = 0; i < TRIPLE; i++)
        rows[triples->count][i] = names_add(triples->source, &triples->names, cells[i]);
    triples->count++;
}

static int compare_moves(const void *left, const void *right) {
    const struct move *a = left;
    const struct move *b = right;
    if (a->from != b->from)
        return (a->from > b->from) - (a->from < b->from);
    return (a->input > b->input) - (a->input < b->input);
}

static void judge_moves(const struct triples *triples, struct move *moves, const uint8_t *roles,
                        struct triple_order *order) {
    size_t letters = 0;
    bool joined = false;
    bool mixed = false;
    for (uint32_t i = 0; i < triples->names.count; i++) {
        order->states += (roles[i] & AS_STATE) != 0;
        letters += (roles[i] & AS_INPUT) != 0;
        joined |= (roles[i] & AS_STATE) == AS_STATE;
        mixed |= (roles[i] & AS_STATE) && (roles[i] & AS_INPUT);
    }
    order->apart = joined && !mixed;
    order->deterministic = true;
    qsort(moves, triples->count, sizeof *moves, compare_moves);
    size_t filled = 0;
    for (size_t i = 0; i < triples->count; i++) {
        if (!i || compare_moves(&moves[i - 1], &moves[i]))
            filled++;
        else if (moves[i - 1].to != moves[i].to)
            order->deterministic = false;
    }
    order->complete = order->deterministic && filled == letters * order->states;
    order->dense = order->deterministic && letters > 1 && 2 * filled > letters * order->states;
}

struct triple_order triples_judge(const struct triples *triples, size_t input) {
    struct triple_order order = {.from = input == 0, .input = input, .to = input == 2 ? 1 : 2};
    struct move *moves = calloc(triples->count + 1, sizeof *moves);
    uint8_t *roles = calloc((size_t)triples->names.count + 1, sizeof *roles);
    if (!moves || !roles) {
        source_report_memory(triples->source);
    } else if (!triples->source->error.code) {
        for (size_t i = 0; i < triples->count; i++) {
            const uint32_t *row = triples->rows[i];
            moves[i] = (struct move){row[order.from], row[order.input], row[order.to]};
            roles[moves[i].from] |= AS_SOURCE;
            roles[moves[i].input] |= AS_INPUT;
            roles[moves[i].to] |= AS_TARGET;
        }
        judge_moves(triples, moves, roles, &order);
    }
    free(moves);
    free(roles);
    return order;
}

/* Names that keep apart say more than a shape that fits. */
static int rank(struct triple_order order) {
    return 4 * order.apart + 2 * order.complete + order.dense;
}

size_t triples_choose(const struct triples *triples, struct triple_order *best) {
    static const size_t plainest_first[TRIPLE] = {1, 2, 0};
    size_t ties = 0;
    for (size_t i = 0; i < TRIPLE; i++) {
        struct triple_order order = triples_judge(triples, plainest_first[i]);
        if (!i || rank(order) > rank(*best)) {
            *best = order;
            ties = 0;
        }
        ties += rank(order) && rank(order) == rank(*best);
        /* If one column keeps apart from two that share names, neither of those does. */
        if (order.apart)
            break;
    }
    return ties;
}

const char *triples_describe(struct triple_order order) {
    static const char *const texts[TRIPLE] = {"input, source, target", "source, input, target",
                                              "source, target, input"};
    return texts[order.input];
}

void triples_free(struct triples *triples) {
    names_free(&triples->names);
    free(triples->rows);
}
