/* MarkSupersets (Algorithm 2) and its variants. In all of them `a` is sorted lexicographically and
 * has no duplicates. */
#ifndef SYNCHRO_EXACT_BASELINES_SZ2022_MARK_H
#define SYNCHRO_EXACT_BASELINES_SZ2022_MARK_H

#include "exact/baselines/bisearch.h"
#include "exact/baselines/sz2022/settings.h"

struct mark_frame;

/* The working memory of each thread, taken once so that marking cannot fail. */
struct marker {
    struct search *search;
    const struct sz_settings *settings;
    size_t chunk, frames_each;
    struct rows scratch;
    struct mark_frame *frames;
    bool *plant_found; /* by thread */
};

/* For sets of at most `limbs` limbs. False if memory ran out; call marker_close in either case. */
bool marker_open(struct marker *marker, struct search *search, const struct sz_settings *settings,
                 size_t limbs);
void marker_close(struct marker *marker);

/* These delete from `b` the supersets or subsets of sets in `a`, and keep the order of the rest.
 * For the proper ones, `a` may be `b`. */
void mark_supersets(struct marker *marker, const struct rows *a, struct rows *b);
void mark_proper_supersets(struct marker *marker, const struct rows *a, struct rows *b);
void mark_subsets(struct marker *marker, const struct rows *a, struct rows *b);
void mark_proper_subsets(struct marker *marker, const struct rows *a, struct rows *b);

/* The meet condition: MarkSupersets that stops at the first superset. */
bool mark_meeting(struct marker *marker, const struct rows *a, const struct rows *b,
                  struct meeting *meeting);

#endif
