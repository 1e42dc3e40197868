#include "heuristics/pair_matrix.h"

#include "heuristics/reach.h"

#include <string.h>

/* Two neighbouring limbs of a row, so rows have an even number of them. */
typedef uint64_t twin __attribute__((vector_size(16), may_alias));

bool pair_matrix_open(struct pair_matrix *matrix, const struct search *search,
                      const uint32_t *reach) {
    size_t states = search->question.automaton->states, limbs = 2 * ceil_div(states, 128);
    size_t size = states * limbs;
    *matrix = (struct pair_matrix){.limbs = limbs};
    matrix->now = budget_alloc(search->budget, 3 * size, sizeof *matrix->now);
    if (!matrix->now)
        return false;
    matrix->before = matrix->now + size;
    matrix->scratch = matrix->before + size;
    for (size_t q = 0; q < states; q++)
        matrix->now[q * limbs + q / 64] = (uint64_t)(reach[q] != NEVER) << q % 64;
    return true;
}

static inline void swap_corners(twin *tile, unsigned span, uint64_t mask) {
    for (unsigned base = 0; base < 64; base += 2 * span) {
        for (unsigned i = base; i < base + span; i++) {
            twin differ = (tile[i] >> span ^ tile[i + span]) & mask;
            tile[i] ^= differ << span;
            tile[i + span] ^= differ;
        }
    }
}

/* Transposes two squares of 64 by 64 bits, each in its own lane. */
static void transpose(twin *tile) {
    swap_corners(tile, 32, 0x00000000ffffffffU);
    swap_corners(tile, 16, 0x0000ffff0000ffffU);
    swap_corners(tile, 8, 0x00ff00ff00ff00ffU);
    swap_corners(tile, 4, 0x0f0f0f0f0f0f0f0fU);
    swap_corners(tile, 2, 0x3333333333333333U);
    swap_corners(tile, 1, 0x5555555555555555U);
}

/* Sets scratch[t][p] to before[p.letter][t], for the 64 states p from `first` on. */
static void pull_back_rows(struct pair_matrix *matrix, const synchro_automaton *automaton,
                           uint32_t letter, uint32_t first) {
    size_t limbs = matrix->limbs, count = MIN(64, automaton->states - first);
    const twin *rows[64];
    for (uint32_t i = 0; i < count; i++)
        rows[i] = (twin *)(matrix->before + automaton_next(automaton, first + i, letter) * limbs);
    for (size_t w = 0; w < limbs; w += 2) {
        twin tile[64];
        for (size_t i = 0; i < 64; i++)
            tile[i] = i < count ? rows[i][w / 2] : (twin){0};
        transpose(tile);
        uint64_t *column = matrix->scratch + 64 * w * limbs + first / 64;
        for (size_t t = 0, end = MIN(128, automaton->states - 64 * w); t < end; t++)
            column[t * limbs] = tile[t % 64][t / 64];
    }
}

void pair_matrix_step(struct pair_matrix *matrix, struct effort *effort) {
    const synchro_automaton *automaton = effort->search->question.automaton;
    size_t limbs = matrix->limbs;
    uint32_t states = automaton->states;
    for (uint32_t q = 0; q < states && !effort_spend(effort, limbs); q++)
        memcpy(matrix->before + q * limbs, matrix->now + q * limbs, limbs * sizeof *matrix->now);
    for (uint32_t a = 0; a < automaton->letters && !effort->stopped; a++) {
        for (uint32_t first = 0; first < states && !effort_spend(effort, 256 * limbs); first += 64)
            pull_back_rows(matrix, automaton, a, first);
        for (uint32_t q = 0; q < states && !effort_spend(effort, limbs); q++) {
            const uint64_t *from = matrix->scratch + automaton_next(automaton, q, a) * limbs;
            for (size_t w = 0; w < limbs; w++)
                matrix->now[q * limbs + w] |= from[w];
        }
    }
}

void pair_matrix_close(struct pair_matrix *matrix, struct budget *budget) {
    budget_free(budget, matrix->now);
    *matrix = (struct pair_matrix){0};
}
