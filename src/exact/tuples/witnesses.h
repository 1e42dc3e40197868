/* A witness is a tuple inside a set, with a bound: no word shorter than that answers the tuple, and
 * so none answers the set. */
#ifndef SYNCHRO_EXACT_TUPLES_WITNESSES_H
#define SYNCHRO_EXACT_TUPLES_WITNESSES_H

#include <stdint.h>

/* For one set. More give smaller learned tuples, and take longer to find. */
enum { MOST_WITNESSES = 8 };

struct witnesses {
    uint32_t count;
    uint32_t bounds[MOST_WITNESSES];
    uint64_t *tuples; /* room for MOST_WITNESSES sets */
};

#endif
