/* The escapes, entities and HTML of Graphviz's strings. Each function appends to `plain`. */
#ifndef SYNCHRO_FORMATS_MARKUP_H
#define SYNCHRO_FORMATS_MARKUP_H

#include "formats/span.h"

/* Resolves entities such as &amp; and &#44;. */
void markup_entities(struct source *source, struct span text, struct text_buffer *plain);
/* The bytes of the entity that starts the text, or 0. */
size_t markup_measure_entity(struct span text);
/* Resolves line breaks such as \n, and doubled backslashes. It leaves entities. */
void markup_escapes(struct source *source, struct span label, struct text_buffer *plain);
/* Gives a line for each row of a table or each <br/>, in the form "input/output" where cells or a
 * break part the two. It leaves entities. */
void markup_html(struct source *source, struct span label, struct text_buffer *plain);

#endif
