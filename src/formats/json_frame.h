/* Data frames in JSON, as pandas writes them. They are read like any other sheet. */
#ifndef SYNCHRO_FORMATS_JSON_FRAME_H
#define SYNCHRO_FORMATS_JSON_FRAME_H

#include "formats/builder.h"
#include "formats/json_text.h"

/* Reads a list of flat records, {"columns", "index", "data"}, or an object of columns of which one
 * holds the states. Returns false if the value is none of these. */
bool json_read_frame(struct builder *builder, const cJSON *value);

#endif
