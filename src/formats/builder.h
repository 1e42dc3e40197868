/* Collects named states, letters and transitions, and checks that they form a deterministic
 * automaton. Failures go to the source, and after one every call does nothing. */
#ifndef SYNCHRO_FORMATS_BUILDER_H
#define SYNCHRO_FORMATS_BUILDER_H

#include "automaton/automaton.h"
#include "formats/names.h"

struct transition {
    uint32_t from, letter, to;
    uint64_t line;
};

/* What a format says about its labels. A reader sets it before it adds the first one. */
struct dialect {
    bool entities;   /* DOT: labels hold entities, and "&#44;" is a comma that parts nothing */
    bool characters; /* Vcsn: letters are characters, and may carry a weight as in "<2>a" */
    bool transducer; /* Vcsn: "a|x" is an input and its output */
    bool words;      /* JFLAP: "ab" is two steps, and so refused, if a and b are letters */
    bool names;      /* JSON: a label is first of all a name, where in a drawing it is a notation */
    bool literal;    /* the headings of a table: each is one letter */
    bool closed;     /* the letters that were declared are all that there are */
    bool own_states; /* "*" is a state like any other */
    bool typed;      /* a name that looks like a slip for another is refused */
};

/* Starts with only `source` and `line` set. Names keep the order in which they came, except that
 * names which are all numbers are sorted unless the file lists them in an order of its own. */
struct builder {
    struct source *source;
    uint64_t line; /* of what is being added */
    struct names states, letters;
    struct names ids; /* the former names of relabelled states, which still give their order */
    bool states_listed, letters_listed;
    struct dialect dialect;
    uint32_t alphabet; /* how many letters a class declared, which "[^a]" needs */
    struct transition *transitions;
    size_t count, capacity;
    struct names labels;
    struct transition *edges; /* with a label in place of the letter; the target may be NO_NAME */
    size_t edge_count, edge_capacity;
    struct text_buffer reading; /* how the labels were read, if not literally */
};

/* The number of the name, old or new; NO_NAME after a failure. */
uint32_t builder_state(struct builder *builder, struct span name);
uint32_t builder_letter(struct builder *builder, struct span name);
/* NO_NAME as the target leaves the transition undefined. */
void builder_add(struct builder *builder, uint32_t from, uint32_t letter, uint32_t to);
/* Adds a transition by its input as people write it, which refuses a move on the empty word. */
void builder_add_input(struct builder *builder, uint32_t from, struct span input, uint32_t to);
/* Adds the transitions of a label as the file has it, such as "a, b / out" or "a:0.9", with "\n"
 * for each line break. `builder_finish` chooses one reading for all labels of the machine. A label
 * that equals a letter declared before is that letter. */
void builder_add_label(struct builder *builder, uint32_t from, struct span label, uint32_t to);
/* Adds one of `edges`. */
void builder_add_edge(struct builder *builder, struct transition edge);
/* Declares the letters of a class without its brackets, such as "a-cx". */
void builder_declare_class(struct builder *builder, struct span members);
/* Takes `labels` over as the states' names, if it has a distinct one for each state. */
void builder_relabel(struct builder *builder, struct names *labels);
/* Releases the builder. NULL if the source has failed, now or before. */
synchro_automaton *builder_finish(struct builder *builder);
void builder_free(struct builder *builder);

bool is_empty_word(struct span input);

/* What the columns or keys of a list of transitions are called, as lists for span_among. */
#define FROM_WORDS                                                                                 \
    "from|source|src|state|current|present|origin|fromstate|sourcestate|srcstate|currentstate|"    \
    "presentstate|statefrom|ps"
#define INPUT_WORDS "input|letter|symbol|event|trigger|read|inputsymbol|inputs|in|on|stimulus"
/* These name the input only where none of the above does. */
#define WEAK_INPUT_WORDS "label|action|char|character|transition|condition"
#define TO_WORDS                                                                                   \
    "to|target|dst|dest|destination|next|successor|tostate|targetstate|dststate|deststate|"        \
    "destinationstate|nextstate|newstate|stateto|ns"

/* Like span_among, but "Next state" and "next_state" both match "nextstate". */
bool heading_among(struct span heading, const char *words);

#endif
