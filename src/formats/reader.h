/* An open file, and the format that reads it. */
#ifndef SYNCHRO_FORMATS_READER_H
#define SYNCHRO_FORMATS_READER_H

#include "formats/formats.h"

struct synchro_reader {
    struct source *source;
    format_reader *read; /* NULL until the content has been seen */
    bool ended;
};

#endif
