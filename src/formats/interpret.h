/* Chooses one reading for all the labels of a machine. */
#ifndef SYNCHRO_FORMATS_INTERPRET_H
#define SYNCHRO_FORMATS_INTERPRET_H

#include "formats/builder.h"

/* Turns the builder's labelled edges into letters and transitions, and notes the reading if it is
 * not the literal one. Fails the source if two readings are as good and give different machines. */
void interpret_labels(struct builder *builder);

#endif
