/* Labels that stand for sets of bit vectors: cubes such as "1-0", and formulas such as "a & !b".
 * Each vector is a letter. */
#ifndef SYNCHRO_FORMATS_GUARD_H
#define SYNCHRO_FORMATS_GUARD_H

#include "formats/inputs.h"

enum { MOST_GUARD_BITS = 12 };

/* What all the guards of a machine share. Starts with `source` and `inputs` set. */
struct guards {
    struct source *source;
    struct input_alphabet *inputs;
    size_t width;            /* of the cubes; 0 before the first */
    struct names variables;  /* of the formulas */
    uint64_t plain, negated; /* the variables that stand so somewhere */
    bool conjunction;
    uint32_t *letters; /* of each valuation, once the variables are known */
    struct text_buffer name;
};

void guards_read_cube(struct guards *guards, struct span cube);
/* MONA writes a line for each bit and a column for each cube. False if the label is not so. */
bool guards_read_columns(struct guards *guards, struct span label);

/* Every formula must be surveyed before the first is read. */
void guards_survey_formula(struct guards *guards, struct span text);
void guards_read_formula(struct guards *guards, struct span text);

void guards_free(struct guards *guards);

#endif
