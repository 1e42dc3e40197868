/* Tells the states in a picture from what only decorates it: the tail of the arrow to the initial
 * state, captions and legends. */
#ifndef SYNCHRO_FORMATS_DOT_DECORATION_H
#define SYNCHRO_FORMATS_DOT_DECORATION_H

#include "formats/dot_graph.h"

/* For each node, whether it is a state; the caller frees the list. NULL on a failure, which
 * includes a picture of nested states. */
bool *dot_find_states(struct source *source, const struct dot_graph *graph);

/* Invisible edges serve the layout only. */
bool dot_edge_is_visible(const struct dot_graph *graph, const struct dot_edge *edge);

#endif
