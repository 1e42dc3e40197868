/* Users' names as text in a picture. */
#ifndef SYNCHRO_API_SVG_TEXT_H
#define SYNCHRO_API_SVG_TEXT_H

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

/* Writes a name, or the index if `names` is NULL, as XML character data in ASCII. What XML forbids
 * or would not show gets a visible stand-in, and a name wider than `most` ends in an ellipsis.
 * Returns the width in cells of a monospaced font. A NULL `out` only measures. */
size_t svg_text_name(FILE *out, char *const *names, uint32_t index, size_t most);

#endif
