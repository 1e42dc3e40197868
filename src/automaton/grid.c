/* A seed must give the same automaton forever, so all arithmetic here is on integers. */
#include "automaton/grid.h"

#include "base/util.h"

#include <stdlib.h>
#include <string.h>

/* A cell is row * ROW + column. No floor reaches further than SYNCHRO_MAX_STATES from ORIGIN. */
static const int64_t ROW = (int64_t)1 << 20;
static const int64_t ORIGIN = (int64_t)1 << 39 | (int64_t)1 << 19;

/* The cells that the robot can stand on, in rising order. */
struct floor {
    int64_t *cells;
    uint32_t count;
};

static int64_t neighbour(int64_t cell, uint32_t letter) {
    const int64_t moves[GRID_LETTERS] = {ROW, -ROW, 1, -1};
    return cell + moves[letter];
}

/* How many cells come before this one. */
static uint32_t floor_rank(const struct floor *floor, int64_t cell) {
    uint32_t low = 0;
    uint32_t high = floor->count;
    while (low < high) {
        uint32_t middle = (low + high) / 2;
        if (floor->cells[middle] < cell)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static bool floor_has(const struct floor *floor, int64_t cell) {
    uint32_t rank = floor_rank(floor, cell);
    return rank < floor->count && floor->cells[rank] == cell;
}

static void floor_add(struct floor *floor, int64_t cell) {
    if (floor_has(floor, cell))
        return;
    uint32_t rank = floor_rank(floor, cell);
    int64_t *place = floor->cells + rank;
    memmove(place + 1, place, (floor->count - rank) * sizeof *place);
    *place = cell;
    floor->count++;
}

static void set_moves(synchro_automaton *automaton, const struct floor *floor) {
    for (uint32_t q = 0; q < floor->count; q++) {
        for (uint32_t letter = 0; letter < GRID_LETTERS; letter++) {
            int64_t cell = neighbour(floor->cells[q], letter);
            uint32_t target = floor_has(floor, cell) ? floor_rank(floor, cell) : q;
            automaton->next[q * GRID_LETTERS + letter] = (int32_t)target;
        }
    }
}

void grid_fill_cave(synchro_automaton *automaton, uint64_t *random) {
    struct floor floor = {calloc(automaton->states, sizeof *floor.cells), 0};
    if (!floor.cells)
        return;
    int64_t cell = ORIGIN;
    while (floor.count < automaton->states) {
        floor_add(&floor, cell);
        cell = neighbour(cell, random_below(random, GRID_LETTERS));
    }
    set_moves(automaton, &floor);
    free(floor.cells);
}

/* The side whose square is nearest to 4/3 of the states, and holds them all. */
static uint32_t room_side(uint32_t states) {
    uint32_t side = 1;
    while (side * side < states || 3 * (side * side + (side + 1) * (side + 1)) < 8 * states)
        side++;
    return side;
}

/* A cell of the square, with the time at which its wall falls. */
struct wall {
    int64_t cell;
    uint64_t falls;
};

static size_t first_to_fall(const struct wall *walls, size_t count) {
    size_t first = 0;
    for (size_t i = 1; i < count; i++)
        if (walls[i].falls < walls[first].falls)
            first = i;
    return first;
}

/* Walls fall in random order, and the room is what the centre then reaches. Of the walls around it,
 * the one to fall first is always the next cell to join. */
static void open_room(struct floor *floor, struct wall *around, uint32_t states, uint64_t seed) {
    int64_t side = room_side(states);
    size_t count = 1;
    around[0] = (struct wall){side / 2 * ROW + side / 2, 0};
    while (floor->count < states) {
        size_t first = first_to_fall(around, count);
        int64_t cell = around[first].cell;
        count--;
        around[first] = around[count];
        if (floor_has(floor, cell))
            continue;
        floor_add(floor, cell);
        for (uint32_t letter = 0; letter < GRID_LETTERS; letter++) {
            int64_t next = neighbour(cell, letter);
            bool inside = next >= 0 && next / ROW < side && next % ROW < side;
            if (inside && !floor_has(floor, next))
                around[count++] = (struct wall){next, mix64(seed + (uint64_t)next)};
        }
    }
}

void grid_fill_room(synchro_automaton *automaton, uint64_t *random) {
    struct floor floor = {calloc(automaton->states, sizeof *floor.cells), 0};
    struct wall *around = calloc((size_t)automaton->states * GRID_LETTERS, sizeof *around);
    if (floor.cells && around) {
        open_room(&floor, around, automaton->states, random_next(random));
        set_moves(automaton, &floor);
    }
    free(floor.cells);
    free(around);
}
