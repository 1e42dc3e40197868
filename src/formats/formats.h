/* The readers of the formats, and how a file's content chooses among them. */
#ifndef SYNCHRO_FORMATS_FORMATS_H
#define SYNCHRO_FORMATS_FORMATS_H

#include "automaton/automaton.h"
#include "formats/span.h"

/* Takes the next automaton from the source. NULL at the end, or with `source->error` set. */
typedef synchro_automaton *format_reader(struct source *source);

format_reader table_read, dot_read, kiss2_read, jflap_read, gap_read, csv_read, json_read;
format_reader aldebaran_read, fsmlib_read, att_read;

/* Whether text, from its first line on, is laid out as the format is. */
bool aldebaran_fits(struct span text);
bool fsmlib_fits(struct span text);
bool att_fits(struct span text);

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

/* Looks ahead, but in a format that streams it waits for no more than the first automaton. NULL for
 * an empty file, or on a failure. */
format_reader *format_detect(struct source *source);

#endif
