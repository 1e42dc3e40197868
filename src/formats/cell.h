/* What the text in one cell of a sheet means. */
#ifndef SYNCHRO_FORMATS_CELL_H
#define SYNCHRO_FORMATS_CELL_H

#include "formats/names.h"

/* Without Markdown's or TeX's emphasis. */
struct span cell_plain(struct span cell);
/* Also without the marks of initial and accepting states, and the ".0" that a number may gain. */
struct span cell_state(struct span cell);
/* Whether it holds only such marks, as "->*" does. */
bool cell_is_marks(struct span cell);
/* Whether it stands for an undefined transition. */
bool cell_is_nowhere(struct span cell);

/* Parts "B/0", "B, 0", "(B, 0)" or "B (0)". Returns the separator, or 0 if there is none. */
char cell_split(struct span cell, struct span *first, struct span *rest);
/* The state that a cell names, alone or before a separator; or NO_NAME. */
uint32_t cell_find_state(const struct names *states, struct span cell);

#endif
