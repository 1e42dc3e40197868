/* The readers of the formats, and how a file's content chooses among them. */
#ifndef SYNCHRO_FORMATS_FORMATS_H
#define SYNCHRO_FORMATS_FORMATS_H

#include "automaton/automaton.h"
#include "formats/source.h"

/* Takes the next automaton from the source. NULL at the end, or with `source->error` set. */
typedef synchro_automaton *format_reader(struct source *source);

format_reader table_read, dot_read, kiss2_read, jflap_read, gap_read, csv_read, json_read;

enum { FORMAT_MOST_ALIASES = 3 };

struct format {
    const char *name;
    format_reader *read;
    const char *aliases[FORMAT_MOST_ALIASES]; /* accepted, but not listed */
};

/* Ends with an entry whose name is NULL. */
extern const struct format formats[];

/* By its name or an alias, in either case; NULL if there is none. */
const struct format *format_find(const char *name);

/* "table, dot or json", for help and messages. */
struct format_list {
    char text[160];
};
struct format_list format_list(void);

/* Looks ahead, at no more than the header of a table. NULL for an empty file, or on a failure. */
format_reader *format_detect(struct source *source);

#endif
