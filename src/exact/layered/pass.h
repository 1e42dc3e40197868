/* One pass of the layered search: its five steps for one length, with one set of cores.
 *
 * Once a pass is over, by an error, a limit or its result, further steps do nothing. So the steps
 * need no checks between them. */
#ifndef SYNCHRO_EXACT_LAYERED_PASS_H
#define SYNCHRO_EXACT_LAYERED_PASS_H

#include "exact/layered/chunks.h"
#include "exact/layered/shape.h"

/* It points into itself, so it must not move. */
struct pass {
    struct search *search;
    uint64_t length;
    const struct cut *cut; /* that its chunks must have, or NULL */
    struct remote_queue *remote_queue;
    bool ended;
    synchro_error failure;

    struct frame frame;
    struct shape shape;
    struct core_list covers;
    struct partition partition; /* if the shape has several parts */
    struct cores cores;
    struct chunks chunks;

    double began; /* its costly steps */
    bool cores_fit;
    uint32_t parts_taken;
    size_t core_memory;       /* that the shape was chosen for */
    struct shape last_misfit; /* the last shape whose cores did not fit */
};

/* With a cut, the pass goes on from the ledger's chunks; or, with a remote queue too, takes its
 * chunks from another rank. Both may be NULL. */
void pass_open(struct pass *pass, struct search *search, uint64_t length, const struct cut *cut,
               struct remote_queue *remote_queue);
/* Returns the pass's error. */
synchro_code pass_close(struct pass *pass, synchro_error *error);
bool pass_is_over(struct pass *pass);
/* The planned work of one rank. */
double pass_own_work(const struct pass *pass);

/* Lists both ends. If one has no sets, the length is refuted. */
void pass_frame(struct pass *pass);
/* Chooses the shape for the memory that is left. */
void pass_shape(struct pass *pass);
/* Before a long search: enlarges the base, and chooses the shape again with more care. */
void pass_refine(struct pass *pass);
/* If the pass would settle the search, its work becomes the estimate of the time left. */
void pass_forecast(struct pass *pass);
/* Cuts the backward side into chunks, and calls on the other ranks if it is worth it. */
void pass_share(struct pass *pass);
void pass_cover(struct pass *pass);
/* Whether there is a further part of the cores for this rank to index. Whole cores are one part. */
bool pass_take_part(struct pass *pass);
void pass_index(struct pass *pass);
/* Until the part is refuted, or shorter words call for new cores. */
void pass_search_backward(struct pass *pass);
/* If the samples promised fewer cores than there are, chooses a smaller shape and returns true. */
bool pass_shrink(struct pass *pass);
/* If every chunk is refuted, so is their length. */
void pass_conclude(struct pass *pass);

#endif
