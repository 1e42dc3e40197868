/* Takes JSON values off a source, one automaton at a time, so that a pipe need not end first. */
#ifndef SYNCHRO_FORMATS_JSON_TEXT_H
#define SYNCHRO_FORMATS_JSON_TEXT_H

#include "formats/span.h"

#include <cJSON.h>

/* The bytes of the object or list that starts `offset` places ahead; 0 on a failure. */
size_t json_measure(struct source *source, size_t offset);
/* Parses that many bytes, and charges the tree. The caller deletes it; NULL on a failure. */
cJSON *json_parse(struct source *source, size_t offset, size_t size);

/* The first member whose key is one of the words, as for heading_among. */
const cJSON *json_member(const cJSON *object, const char *words);
bool json_is_natural(const cJSON *item);

enum { JSON_NUMBER_SIZE = 16 };

/* A string, or a natural number spelt in `text`. False for anything else. */
bool json_spell(const cJSON *item, char text[static JSON_NUMBER_SIZE], struct span *name);

#endif
