/* Classes such as "[a-cx]", and bare ranges such as "a-c", "'a'..'z'" or "8..12". */
#ifndef SYNCHRO_FORMATS_RANGE_H
#define SYNCHRO_FORMATS_RANGE_H

#include "formats/names.h"

enum { WIDEST_RANGE = 1 << 12 };

struct range {
    uint64_t first, last;
    bool numbers; /* or else characters */
    bool dotted;  /* written with dots, which few names hold */
};

/* Whether it is like "[a-c]" or "[abd]": letters and digits, in ascending order. */
bool is_letter_class(struct span input);
/* Adds the members of a class without its brackets. False if a range is backwards or too wide. */
bool class_expand(struct source *source, struct span members, struct names *letters);

/* Whether the input is a bare range that ascends. It may be wider than WIDEST_RANGE. */
bool range_parse(struct span input, struct range *range);
/* Returns false if the range is too wide. */
bool range_expand(struct source *source, struct range range, struct names *letters);

#endif
