/* Finds which of three columns without headings holds the inputs. Of the other two, the source
 * comes before the target. */
#ifndef SYNCHRO_FORMATS_TRIPLES_H
#define SYNCHRO_FORMATS_TRIPLES_H

#include "formats/names.h"

enum { TRIPLE = 3 };

/* Starts with `source` set. */
struct triples {
    struct source *source;
    struct names names;
    uint32_t (*rows)[TRIPLE];
    size_t count, capacity;
};

struct triple_order {
    size_t from, input, to;
    bool apart; /* the sources and targets share names, and the inputs share none with them */
    bool deterministic, complete;
    bool dense; /* deterministic, with several letters and more than half of the transitions */
    uint32_t states;
};

void triples_add(struct triples *triples, const struct span cells[TRIPLE]);
/* What comes of taking that column as the inputs. */
struct triple_order triples_judge(const struct triples *triples, size_t input);
/* Returns how many orders are as good as the best, which is the plainest of them; 0 if nothing
 * speaks for any, and then `best` is source, input, target. */
size_t triples_choose(const struct triples *triples, struct triple_order *best);
/* Such as "source, input, target". */
const char *triples_describe(struct triple_order order);
void triples_free(struct triples *triples);

#endif
