/* What a user should know beside an answer. These add to `notes`, and are false if memory runs out.
 */
#ifndef SYNCHRO_API_REMARKS_H
#define SYNCHRO_API_REMARKS_H

#include "plan/goal.h"

/* How its file was read, and its letters if none is defined everywhere: a sign of a misreading. */
bool remark_on_automaton(struct notes *notes, const synchro_automaton *automaton);
/* That the word ends in a trap, unless the user asked for that state. It may be ANY_STATE. */
bool remark_on_final_state(struct notes *notes, const struct goal *goal, int32_t state);

/* How the note on a word that ends in a sink begins. The state follows. */
#define REMARK_ON_SINK "the word ends in state "

#endif
