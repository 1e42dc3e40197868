/* Parses one graph of the DOT language, keeping the attributes that bear on an automaton. */
#ifndef SYNCHRO_FORMATS_DOT_GRAPH_H
#define SYNCHRO_FORMATS_DOT_GRAPH_H

#include "formats/names.h"

enum dot_key {
    DOT_LABEL, /* this and the next three may hold the label of an edge, in order of preference */
    DOT_XLABEL,
    DOT_TAILLABEL,
    DOT_HEADLABEL,
    DOT_DIR,
    DOT_LHEAD,
    DOT_LTAIL,
    DOT_STYLE,
    DOT_SHAPE,
    DOT_WIDTH,
    DOT_COLOR,
    DOT_FILLCOLOR,
    DOT_FONTCOLOR,
    DOT_SYNCHRO_LETTERS,
    DOT_VCSN_CONTEXT,
    DOT_KEYS
};

/* For each key, one more than a place in the graph's `values`; 0 where it was never set. */
struct dot_attributes {
    uint32_t values[DOT_KEYS];
};

struct dot_value {
    struct span text; /* ends in a zero, and is empty if the attribute is not set */
    bool is_set, is_html;
};

struct dot_node {
    struct dot_attributes attributes;
    uint32_t subgraph; /* the innermost named one that first mentions it, or NO_NAME */
};

struct dot_edge {
    uint32_t tail, head;
    size_t statement; /* a place in the graph's `statements` */
    uint64_t line;
};

/* Only named subgraphs are kept. A parent comes before its children. */
struct dot_subgraph {
    struct dot_attributes attributes, node_defaults, edge_defaults;
    uint32_t parent; /* or NO_NAME */
};

/* Nodes, edges and subgraphs are in the order of the file. Parallel edges are never merged. */
struct dot_graph {
    uint64_t first_line;
    struct dot_attributes attributes;
    struct names node_names, subgraph_names, values;
    struct dot_node *nodes;
    struct dot_subgraph *subgraphs;
    struct dot_edge *edges;
    struct dot_attributes *statements; /* what the edges of one statement share */
    size_t edge_count, statement_count;
    size_t node_capacity, subgraph_capacity, edge_capacity, statement_capacity;
};

/* False at the end of the file, or on a failure. Either way the caller frees the graph. */
bool dot_graph_parse(struct source *source, struct dot_graph *graph);
void dot_graph_free(struct dot_graph *graph);

struct dot_value dot_get(const struct dot_graph *graph, const struct dot_attributes *attributes,
                         enum dot_key key);
/* Layouts with straight edges keep their labels in other attributes than `label`. */
struct dot_value dot_edge_label(const struct dot_graph *graph, const struct dot_edge *edge);
/* Replaces `plain` by the label without escapes or HTML. It leaves entities. */
struct span dot_plain_text(struct source *source, struct dot_value label,
                           struct text_buffer *plain);

#endif
