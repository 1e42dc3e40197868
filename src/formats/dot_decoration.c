/* The rule: a node is decoration if it is drawn unlike a state and takes no part in the machine.
 * Nodes that transitions both enter and leave show how this picture draws its states. */
#include "formats/dot_decoration.h"

#include "formats/builder.h"

#include <stdlib.h>

/* The ways in which a node can be drawn unlike a state. */
enum {
    HIDDEN = 1 << 0, /* invisible, a point, or in a legend: never a state */
    NO_OUTLINE = 1 << 1,
    NO_NAME_SHOWN = 1 << 2,
    /* These are too weak to count against a node that has a transition. */
    NOT_ROUND = 1 << 3,
    CALLED_A_MARK = 1 << 4,
    CALLED_A_CAPTION = 1 << 5,

    BLANK = NO_OUTLINE | NO_NAME_SHOWN,
};

#define START_WORDS "start|init|initial|begin|entry"
#define MARK_WORDS START_WORDS "|fake|dummy|empty|null|nil|qi"
#define LEGEND_WORDS "legend|legende|key"
#define CAPTION_WORDS LEGEND_WORDS "|title|caption|note"

/* A transition is a visible edge with a label, between nodes that are not hidden. */
struct role {
    unsigned signs;
    bool arrow_in, arrow_out; /* any visible edge */
    bool entered, left;       /* by a transition */
    uint32_t link;            /* toward the root of the piece that transitions hold together */
    bool is_machine;          /* at a root: the piece has a node that looks like a state */
};

struct picture {
    struct source *source;
    const struct dot_graph *graph;
    struct role *roles;
    bool *in_legend; /* by subgraph */
    bool *states;
    struct text_buffer text;
};

static bool has_word(struct dot_value value, const char *word) {
    return strcasestr(value.text.text, word) != NULL;
}

bool dot_edge_is_visible(const struct dot_graph *graph, const struct dot_edge *edge) {
    return !has_word(dot_get(graph, &graph->statements[edge->statement], DOT_STYLE), "invis");
}

static struct span shown_text(struct picture *picture, struct dot_value label) {
    return span_trim(dot_plain_text(picture->source, label, &picture->text));
}

/* What comes before an output, a guard or a second input. */
static struct span first_word(struct span text) {
    size_t size = 0;
    while (size < text.size && !is_one_of(text.text[size], " \n/,|:["))
        size++;
    return size ? (struct span){text.text, size} : text;
}

static struct span first_input(struct picture *picture, const struct dot_edge *edge) {
    return first_word(shown_text(picture, dot_edge_label(picture->graph, edge)));
}

static void find_legends(struct picture *picture) {
    const struct dot_graph *graph = picture->graph;
    for (uint32_t i = 0; i < graph->subgraph_names.count; i++) {
        const struct dot_subgraph *subgraph = &graph->subgraphs[i];
        struct span label = shown_text(picture, dot_get(graph, &subgraph->attributes, DOT_LABEL));
        const char *name = graph->subgraph_names.list[i];
        bool inherited = subgraph->parent != NO_NAME && picture->in_legend[subgraph->parent];
        bool labelled = span_among(span_take_until(&label, ':'), LEGEND_WORDS);
        bool named = strcasestr(name, "legend") || heading_among(span_of(name), "key|clusterkey");
        picture->in_legend[i] = inherited || labelled || named;
    }
}

/* Vcsn draws the arrows of initial and final states from I0 and to F0. */
static bool is_vcsn_mark(const struct dot_graph *graph, struct span name) {
    uint64_t number = 0;
    if (!dot_get(graph, &graph->attributes, DOT_VCSN_CONTEXT).text.size)
        return false;
    return is_one_of(name.text[0], "IF") &&
           (name.size == 1 || span_number(span_after(name, 1), &number));
}

static bool is_black_dot(const struct dot_graph *graph, const struct dot_attributes *node) {
    struct dot_value fill = dot_get(graph, node, DOT_FILLCOLOR);
    if (!fill.text.size)
        fill = dot_get(graph, node, DOT_COLOR);
    struct span ink = dot_get(graph, node, DOT_FONTCOLOR).text;
    return has_word(dot_get(graph, node, DOT_STYLE), "filled") &&
           span_among(fill.text, "black|#000000") && (!ink.size || span_among(ink, "black"));
}

static unsigned signs_of(struct picture *picture, uint32_t node) {
    const struct dot_graph *graph = picture->graph;
    const struct dot_attributes *attributes = &graph->nodes[node].attributes;
    struct span name = span_of(graph->node_names.list[node]);
    struct span shape = dot_get(graph, attributes, DOT_SHAPE).text;
    if (span_starts(name, "__start") || is_vcsn_mark(graph, name) || span_among(shape, "point") ||
        has_word(dot_get(graph, attributes, DOT_STYLE), "invis"))
        return HIDDEN;
    if (dot_get(graph, &graph->attributes, DOT_SYNCHRO_LETTERS).text.size)
        return 0; /* our own files have no decoration, and states of any name */

    unsigned signs = 0;
    if (span_among(shape, "none|plain|plaintext|note") ||
        span_among(dot_get(graph, attributes, DOT_COLOR).text, "white|transparent|none"))
        signs |= NO_OUTLINE;
    else if (shape.size && !span_among(shape, "circle|doublecircle|ellipse|oval"))
        signs |= NOT_ROUND;

    struct dot_value label = dot_get(graph, attributes, DOT_LABEL);
    if (!label.is_set)
        label.text = name;
    struct span shown = shown_text(picture, label);
    if (!shown.size || is_black_dot(graph, attributes))
        signs |= NO_NAME_SHOWN;
    if (span_among(name, CAPTION_WORDS) || span_among(first_word(shown), CAPTION_WORDS))
        signs |= CALLED_A_CAPTION;
    if (heading_among(name, MARK_WORDS) ||
        span_among(dot_get(graph, attributes, DOT_WIDTH).text, "0"))
        signs |= CALLED_A_MARK;
    return signs;
}

static bool is_in_legend(const struct picture *picture, uint32_t node) {
    uint32_t subgraph = picture->graph->nodes[node].subgraph;
    return subgraph != NO_NAME && picture->in_legend[subgraph];
}

/* A legend stands beside the machine. If an edge crosses its border, or none is outside it, it is a
 * group of states by that name. */
static bool legends_stand_apart(const struct picture *picture) {
    const struct dot_graph *graph = picture->graph;
    bool has_machine = false;
    for (size_t i = 0; i < graph->edge_count; i++) {
        const struct dot_edge *edge = &graph->edges[i];
        if (!dot_edge_is_visible(graph, edge))
            continue;
        if (is_in_legend(picture, edge->tail) != is_in_legend(picture, edge->head))
            return false;
        has_machine |= !is_in_legend(picture, edge->tail);
    }
    return has_machine;
}

static void find_signs(struct picture *picture) {
    find_legends(picture);
    bool apart = legends_stand_apart(picture);
    for (uint32_t node = 0; node < picture->graph->node_names.count; node++) {
        bool in_legend = apart && is_in_legend(picture, node);
        picture->roles[node].signs = in_legend ? HIDDEN : signs_of(picture, node);
        picture->roles[node].link = node;
    }
}

static bool is_labelled(struct picture *picture, const struct dot_edge *edge) {
    return dot_edge_is_visible(picture->graph, edge) && first_input(picture, edge).size;
}

static bool is_transition(struct picture *picture, const struct dot_edge *edge) {
    unsigned signs = picture->roles[edge->tail].signs | picture->roles[edge->head].signs;
    return !(signs & HIDDEN) && is_labelled(picture, edge);
}

static struct role *root_of(struct picture *picture, uint32_t node) {
    struct role *roles = picture->roles;
    while (roles[node].link != node) {
        roles[node].link = roles[roles[node].link].link;
        node = roles[node].link;
    }
    return &roles[node];
}

static void follow_edges(struct picture *picture) {
    const struct dot_graph *graph = picture->graph;
    for (size_t i = 0; i < graph->edge_count && source_may_go_on(picture->source); i++) {
        const struct dot_edge *edge = &graph->edges[i];
        if (!dot_edge_is_visible(graph, edge))
            continue;
        picture->roles[edge->tail].arrow_out = true;
        picture->roles[edge->head].arrow_in = true;
        if (!is_transition(picture, edge))
            continue;
        picture->roles[edge->tail].left = true;
        picture->roles[edge->head].entered = true;
        uint32_t root = root_of(picture, edge->tail)->link;
        root_of(picture, edge->head)->link = root;
    }
}

/* The signs that mean nothing in this picture, because its states have them. */
static unsigned usual_signs(const struct picture *picture) {
    unsigned of_inner = BLANK, of_all = BLANK, of_some = 0;
    bool has_inner = false;
    for (uint32_t node = 0; node < picture->graph->node_names.count; node++) {
        const struct role *role = &picture->roles[node];
        if (role->entered && role->left) {
            of_inner &= role->signs;
            has_inner = true;
        }
        if (role->entered || role->left) {
            of_all &= role->signs;
            of_some |= role->signs;
        }
    }
    return (has_inner ? of_inner : of_all) | (of_some & NOT_ROUND);
}

static bool looks_like_state(const struct role *role, unsigned usual) {
    unsigned odd = role->signs & ~usual;
    if (odd & (HIDDEN | BLANK))
        return false;
    if (role->entered || role->left)
        return true;
    if (odd & (NOT_ROUND | CALLED_A_CAPTION))
        return false;
    if (role->arrow_in)
        return true;
    if (role->arrow_out) /* it may point at the initial state */
        return !(role->signs & (BLANK | CALLED_A_MARK));
    return !(role->signs & NO_OUTLINE);
}

/* Whatever its looks, a node takes part if a transition of the machine enters it. Only where
 * nothing at all is drawn does the arrow mark a final state. */
static void add_targets(struct picture *picture, unsigned usual) {
    uint32_t count = picture->graph->node_names.count;
    for (uint32_t node = 0; node < count; node++)
        root_of(picture, node)->is_machine |= picture->states[node];
    for (uint32_t node = 0; node < count; node++) {
        const struct role *role = &picture->roles[node];
        bool is_drawn = (role->signs & ~usual & BLANK) != BLANK;
        if (role->entered && (is_drawn || role->left) && root_of(picture, node)->is_machine)
            picture->states[node] = true;
    }
}

/* A node that nothing enters takes part if it reads an input that states read. Otherwise its label
 * is the caption of the arrow to the initial state. */
static void add_sources(struct picture *picture) {
    const struct dot_graph *graph = picture->graph;
    struct names inputs = {0};
    for (size_t i = 0; i < graph->edge_count && source_may_go_on(picture->source); i++) {
        const struct dot_edge *edge = &graph->edges[i];
        if (picture->states[edge->tail] && is_transition(picture, edge))
            names_add(picture->source, &inputs, first_input(picture, edge));
    }
    for (size_t i = 0; i < graph->edge_count && source_may_go_on(picture->source); i++) {
        const struct dot_edge *edge = &graph->edges[i];
        const struct role *tail = &picture->roles[edge->tail];
        if (tail->entered || !(tail->signs & BLANK) || !is_transition(picture, edge))
            continue;
        struct span input = first_input(picture, edge);
        bool may_be_state = (tail->signs & BLANK) != BLANK && !(tail->signs & CALLED_A_MARK);
        if (span_among(input, START_WORDS) && (tail->signs & NO_OUTLINE))
            picture->states[edge->tail] = false;
        else if (may_be_state && picture->states[edge->head])
            picture->states[edge->tail] |= names_find(&inputs, input) != NO_NAME;
    }
    names_free(&inputs);
}

static bool is_cluster(struct picture *picture, const char *prefix, struct span name) {
    picture->text.size = 0;
    buffer_append(picture->source, &picture->text, span_of(prefix));
    buffer_append(picture->source, &picture->text, name);
    struct span whole = buffer_span(&picture->text);
    return span_starts(whole, "cluster") &&
           names_find(&picture->graph->subgraph_names, whole) != NO_NAME;
}

/* The name of the cluster that an end of an edge stands for, or nothing. `key` is the attribute
 * that cuts the edge off at a cluster's border. */
static struct span cluster_at(struct picture *picture, const struct dot_edge *edge, uint32_t node,
                              enum dot_key key) {
    const struct dot_graph *graph = picture->graph;
    struct span border = dot_get(graph, &graph->statements[edge->statement], key).text;
    struct span name = span_of(graph->node_names.list[node]);
    if (is_cluster(picture, "", border))
        return border;
    if (is_cluster(picture, "", name))
        return name;
    if (!picture->states[node] && is_cluster(picture, "cluster_", name))
        return name;
    return span_of("");
}

static void refuse_nesting(struct picture *picture, const struct dot_edge *edge) {
    struct span cluster = cluster_at(picture, edge, edge->tail, DOT_LTAIL);
    if (!cluster.size)
        cluster = cluster_at(picture, edge, edge->head, DOT_LHEAD);
    if (cluster.size)
        source_report(picture->source, edge->line,
                      "a transition enters or leaves the whole of \"%.*s\", but nested states are "
                      "not read: flatten the machine first",
                      SPAN_QUOTE(cluster));
}

static void note_decoration(struct picture *picture, uint32_t node) {
    source_note(picture->source, "the node \"%.60s\" was read as decoration, not as a state",
                picture->graph->node_names.list[node]);
}

/* Leaving decoration out must neither cut a path of the machine, nor drop a label in silence. */
static void check_labelled_edge(struct picture *picture, const struct dot_edge *edge) {
    const struct dot_graph *graph = picture->graph;
    if (graph->subgraph_names.count)
        refuse_nesting(picture, edge);
    uint32_t mark = picture->states[edge->tail] ? edge->head : edge->tail;
    const char *name = graph->node_names.list[mark];
    if (picture->states[mark] || is_vcsn_mark(graph, span_of(name)))
        return;
    const struct role *role = &picture->roles[mark];
    bool touches_state = picture->states[edge->tail] || picture->states[edge->head];
    if (touches_state && role->arrow_in && role->arrow_out)
        source_report(picture->source, edge->line,
                      "a transition passes through \"%.120s\", but points and invisible nodes are "
                      "not states; choices and nested states must be flattened first",
                      name);
    note_decoration(picture, mark);
}

static void decide(struct picture *picture) {
    const struct dot_graph *graph = picture->graph;
    find_signs(picture);
    follow_edges(picture);
    unsigned usual = usual_signs(picture);
    for (uint32_t node = 0; node < graph->node_names.count; node++) {
        const struct role *role = &picture->roles[node];
        picture->states[node] = looks_like_state(role, usual);
        bool is_lone = !role->arrow_in && !role->arrow_out;
        if (!picture->states[node] && is_lone && !(role->signs & (HIDDEN | NO_OUTLINE)))
            note_decoration(picture, node);
    }
    add_targets(picture, usual);
    add_sources(picture);
    for (size_t i = 0; i < graph->edge_count && source_may_go_on(picture->source); i++)
        if (is_labelled(picture, &graph->edges[i]))
            check_labelled_edge(picture, &graph->edges[i]);
}

bool *dot_find_states(struct source *source, const struct dot_graph *graph) {
    size_t nodes = (size_t)graph->node_names.count + 1;
    struct picture picture = {.source = source, .graph = graph};
    picture.roles = calloc(nodes, sizeof *picture.roles);
    picture.states = calloc(nodes, sizeof *picture.states);
    picture.in_legend = calloc((size_t)graph->subgraph_names.count + 1, sizeof *picture.in_legend);
    if (picture.roles && picture.states && picture.in_legend)
        decide(&picture);
    else
        source_report_memory(source);
    free(picture.roles);
    free(picture.in_legend);
    free(picture.text.text);
    if (!source->error.code)
        return picture.states;
    free(picture.states);
    return NULL;
}
