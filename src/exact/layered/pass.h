/* One set of cores, and the backward searches that use it, on one rank or several. */
#ifndef SYNCHRO_EXACT_LAYERED_PASS_H
#define SYNCHRO_EXACT_LAYERED_PASS_H

#include "exact/layered/chunks.h"
#include "exact/layered/shape.h"

/* It points into itself, so it must not move. */
struct pass {
    struct frame frame;
    struct shape shape;
    struct cores cores;
    struct chunks chunks;
};

/* If a letter keeps the start set inside itself, putting it before an answer gives an answer with
 * the same ending. A chunk without an answer of some length then has no shorter one either. */
bool question_pads(const struct question *question);

/* Opens the frame, as frame_open does, for so many ranks. Close the pass either way. */
synchro_code pass_open(struct pass *pass, struct search *search, uint64_t length,
                       const struct cut *cut, unsigned ranks, synchro_error *error);
void pass_close(struct pass *pass);
/* Whether both ends have sets. If not, and the search goes on, there is no word of this length. */
bool pass_has_ends(const struct pass *pass);
/* Chooses the shape for the memory that is left. */
synchro_code pass_plan(struct pass *pass, uint64_t length, synchro_error *error);

/* Makes the cores and searches, until `length` is refuted or shorter words call for new cores. With
 * `inherit`, the frame has the ledger's cut, and what that has refuted is not searched again. */
synchro_code pass_run(struct pass *pass, uint64_t length, bool inherit, synchro_error *error);

#endif
