/* A blind robot on cells of the square grid. The states are the cells, row by row; the letters
 * move south, north, east and west, and a blocked move stays put. */
#ifndef SYNCHRO_AUTOMATON_GRID_H
#define SYNCHRO_AUTOMATON_GRID_H

#include "automaton/automaton.h"

enum { GRID_LETTERS = 4 };

/* Each fills an automaton of GRID_LETTERS letters, or leaves it as it was if memory runs out. */

/* Connected cells of the square that comes nearest to having a quarter of its cells as walls. */
void grid_fill_room(synchro_automaton *automaton, uint64_t *random);
/* The first cells of a random walk. */
void grid_fill_cave(synchro_automaton *automaton, uint64_t *random);

#endif
