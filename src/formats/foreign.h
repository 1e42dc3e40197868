/* Formats that we do not read: how they are recognized, and what to tell their users. */
#ifndef SYNCHRO_FORMATS_FOREIGN_H
#define SYNCHRO_FORMATS_FOREIGN_H

#include "formats/span.h"

/* If the unread text is in a format that we know by name, reports so and returns true. */
bool foreign_refuse_known(struct source *source);
/* Reports XML whose first element is not JFLAP's. */
void foreign_refuse_xml(struct source *source, uint64_t line, const char *root);
/* Reports a format without a name. `sign` is a clause that says what gave it away. */
void foreign_refuse(struct source *source, uint64_t line, const char *sign);
/* Adds to the failure of a sheet that the text may be no sheet at all. */
void foreign_add_doubt(struct source *source);

#endif
