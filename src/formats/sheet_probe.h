/* Most text has a comma somewhere. This tells a sheet from the rest. */
#ifndef SYNCHRO_FORMATS_SHEET_PROBE_H
#define SYNCHRO_FORMATS_SHEET_PROBE_H

#include "formats/span.h"

enum sheet_likeness {
    SHEET_UNLIKE,
    SHEET_RAGGED, /* most lines are rows, but many differ from the row above */
    SHEET_LIKELY,
    SHEET_PLAIN, /* every line is a row of three cells or more, and most are as wide */
};

enum sheet_likeness sheet_probe(struct span text);

#endif
