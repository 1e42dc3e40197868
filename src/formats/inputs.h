/* Finds the inputs in labels such as "a, b / out" or "[a-c]", under one reading. */
#ifndef SYNCHRO_FORMATS_INPUTS_H
#define SYNCHRO_FORMATS_INPUTS_H

#include "formats/builder.h"
#include "formats/notation.h"

/* As an input: every letter that the state's other edges leave out. */
#define OTHER_LETTERS (NO_NAME - 1)

/* The most inputs that all labels together, or all edges together, may stand for. */
enum { MOST_EXPANDED = 1 << 24 };

/* What the shape of the labels says about each notation. */
struct evidence {
    notations used;    /* it changed some label */
    notations doubted; /* some label could as well be a name */
    notations proved;  /* some label makes sense in no other way */
    notations unfit;   /* some label rules it out */
};

/* The inputs of label i are list[starts[i] .. starts[i + 1]). */
struct input_alphabet {
    struct source *source;
    size_t charged;
    struct names letters; /* the builder's own come first */
    uint32_t *list;
    size_t count, capacity, *starts;
    struct evidence evidence;
    uint32_t example;    /* the first label that was not taken whole, or NO_NAME */
    uint32_t bad_label;  /* the first that could not be read, or NO_NAME */
    char complaint[256]; /* about that one */
};

/* Reads all the builder's labels. Only a lack of memory or an interruption fails the source. The
 * result must be freed in any case. */
void inputs_read(const struct builder *builder, notations reading, struct input_alphabet *inputs);
void inputs_free(struct input_alphabet *inputs);

/* For the readers of single notations. */
void inputs_add(struct input_alphabet *inputs, struct span name);
void inputs_add_number(struct input_alphabet *inputs, uint32_t letter);
/* Marks the label that is being read as bad. */
void inputs_complain(struct input_alphabet *inputs, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

#endif
