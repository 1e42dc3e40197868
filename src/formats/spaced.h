/* Tables as textbooks print them, with only spaces, and perhaps a bar, between the cells. */
#ifndef SYNCHRO_FORMATS_SPACED_H
#define SYNCHRO_FORMATS_SPACED_H

#include "formats/span.h"

/* The cells in a row, or 0 if the text is no such table. Its rows must be equally wide, and a name
 * in the last must stand elsewhere too, as states do. The last line may be cut off. */
size_t spaced_width(struct span text);
size_t spaced_count_cells(struct span line);
/* Takes the next cell off a line; it is empty at the end. */
struct span spaced_take_cell(struct span *line);

/* A line or a cell such as "|---|:-:|" or "+===+". */
bool is_rule(struct span text);

#endif
