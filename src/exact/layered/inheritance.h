/* Whether to go on from the chunks that a checkpoint or an earlier pass has refuted. */
#ifndef SYNCHRO_EXACT_LAYERED_INHERITANCE_H
#define SYNCHRO_EXACT_LAYERED_INHERITANCE_H

#include "exact/layered/pass.h"

/* Whether the ledger has refuted chunks at a length that is still in question. */
bool inheritance_exists(const struct search *search);
/* True if the ledger's chunks serve a pass for `*length`, or for a shorter length that it then
 * writes there. `cut` gets theirs. */
bool inheritance_take(struct search *search, uint64_t *length, struct cut *cut);
/* Once the pass has its shape: ends it if starting afresh would be much cheaper. */
void inheritance_weigh(struct pass *pass);
/* Gives the chunks up, with a warning if they came from a checkpoint. */
void inheritance_forgo(struct search *search, const char *cause);

#endif
