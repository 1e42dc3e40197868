/* Many files start with two numbers. This tells a table from the others before its first automaton
 * is answered. */
#ifndef SYNCHRO_FORMATS_TABLE_PROBE_H
#define SYNCHRO_FORMATS_TABLE_PROBE_H

#include "formats/span.h"

/* Another layout passes for a table only briefly, so a record that is sound this far is one. */
enum { TABLE_BYTES_PROBED = 4096 };

enum table_verdict {
    TABLE_FITS,
    TABLE_UNFINISHED, /* the first record is sound so far, and more text is to come */
    TABLE_BROKEN,     /* the first record is not sound */
    TABLE_RUNS_ON,    /* its rows go on past its end, and make no second record */
};

/* `is_whole` says that no text will follow. Only the start of the text is looked at. */
enum table_verdict table_probe(struct span text, bool is_whole);

#endif
