/* A source such as "*" or "p, r" stands for several states. */
#ifndef SYNCHRO_FORMATS_WILDCARD_H
#define SYNCHRO_FORMATS_WILDCARD_H

#include "formats/builder.h"

/* Replaces each such source that no labelled edge enters from elsewhere by its members. Against
 * "*", a state keeps an earlier edge of its own with the same label; a later one that differs is a
 * conflict, since tools disagree on which of the two wins. */
void spread_wildcards(struct builder *builder);

#endif
