/* Graphviz's DOT, as the tools that learn and draw automata write it. */
#include "formats/builder.h"
#include "formats/dot_decoration.h"
#include "formats/formats.h"
#include "formats/markup.h"

#include <stdlib.h>

struct reading {
    struct source *source;
    const struct dot_graph *graph;
    struct builder builder;
    uint32_t exact_letters; /* those of the attribute synchro_letters */
    uint32_t *states;       /* by node; NO_NAME for decoration */
    struct text_buffer text, name;
};

static struct span resolve_entities(struct reading *reading, struct span text) {
    reading->name.size = 0;
    markup_entities(reading->source, text, &reading->name);
    return buffer_span(&reading->name);
}

/* What the picture shows, without the output of a Moore machine: "{name|out}" or "name / out". */
static struct span shown_name(struct reading *reading, uint32_t node) {
    const struct dot_graph *graph = reading->graph;
    const struct dot_attributes *attributes = &graph->nodes[node].attributes;
    struct span label =
        dot_plain_text(reading->source, dot_get(graph, attributes, DOT_LABEL), &reading->text);
    bool is_record = span_among(dot_get(graph, attributes, DOT_SHAPE).text, "record|Mrecord");
    if (is_record || (span_starts(label, "{") && memchr(label.text, '|', label.size))) {
        label = span_take_until(&label, '|');
        while (label.size && is_one_of(label.text[0], "{ "))
            label = span_after(label, 1);
    }
    label = span_take_until(&label, '\n');
    label = span_trim(span_take_until(&label, '/'));
    if (!label.size || span_equal(label, span_of("\\N")))
        label = span_of(graph->node_names.list[node]);
    return resolve_entities(reading, label);
}

static void read_states(struct reading *reading, const bool *is_state) {
    const struct names *nodes = &reading->graph->node_names;
    struct builder *builder = &reading->builder;
    struct names shown = {0};
    for (uint32_t node = 0; node < nodes->count; node++) {
        reading->states[node] = NO_NAME;
        if (reading->source->error.code || !is_state[node])
            continue;
        reading->states[node] = builder_state(builder, span_of(nodes->list[node]));
        names_add(reading->source, &shown, shown_name(reading, node));
    }
    if (!names_are_numbers(&shown))
        builder_relabel(builder, &shown);
    names_free(&shown);
}

/* Our own files list their letters, so that any name, and their order, survive. */
static void read_exact_letters(struct reading *reading, struct span list) {
    while (list.size) {
        struct span name = resolve_entities(reading, span_take_until(&list, ','));
        if (name.size)
            builder_letter(&reading->builder, name);
    }
    reading->exact_letters = reading->builder.letters.count;
    reading->builder.letters_listed = reading->builder.states_listed = true;
    reading->builder.dialect.own_states = true;
}

/* Such as "lal_char(abc), b", "letterset<char_letters(a-c)>, b" or "[abc]? → 𝔹". */
static void read_vcsn_context(struct reading *reading, struct dot_value context) {
    const char *text = context.text.text;
    if (strstr(text, "string"))
        return;
    reading->builder.dialect.characters = true;
    reading->builder.dialect.transducer = strstr(text, "lat<") || strstr(text, "\u00d7");
    struct span plain = dot_plain_text(reading->source, context, &reading->text);
    const char *open = strpbrk(plain.text, "([{"), *close = open;
    if (!open)
        return;
    int closer = *open == '(' ? ')' : *open + 2;
    for (close++; *close && *close != closer; close++)
        close += close[0] == '\\' && close[1];
    builder_declare_class(&reading->builder, span_between(open + 1, close));
}

static void read_transition(struct reading *reading, uint32_t from, struct dot_value label,
                            uint32_t to) {
    struct builder *builder = &reading->builder;
    uint32_t letter = NO_NAME;
    if (reading->exact_letters)
        letter = names_find(&builder->letters, resolve_entities(reading, label.text));
    if (letter < reading->exact_letters)
        builder_add(builder, from, letter, to);
    else
        builder_add_label(builder, from, dot_plain_text(reading->source, label, &reading->text),
                          to);
}

static void read_edge(struct reading *reading, const struct dot_edge *edge) {
    const struct dot_graph *graph = reading->graph;
    uint32_t tail = reading->states[edge->tail];
    uint32_t head = reading->states[edge->head];
    if (tail == NO_NAME || head == NO_NAME || !dot_edge_is_visible(graph, edge))
        return;
    struct dot_value label = dot_edge_label(graph, edge);
    struct span direction = dot_get(graph, &graph->statements[edge->statement], DOT_DIR).text;
    reading->builder.line = edge->line;
    if (!span_among(direction, "back"))
        read_transition(reading, tail, label, head);
    if (span_among(direction, "back|both"))
        read_transition(reading, head, label, tail);
}

static synchro_automaton *read_graph(struct source *source, const struct dot_graph *graph) {
    struct reading reading = {.source = source, .graph = graph};
    reading.builder = (struct builder){.source = source, .line = graph->first_line};
    reading.builder.dialect.entities = true;
    struct dot_value letters = dot_get(graph, &graph->attributes, DOT_SYNCHRO_LETTERS);
    struct dot_value context = dot_get(graph, &graph->attributes, DOT_VCSN_CONTEXT);
    if (letters.text.size)
        read_exact_letters(&reading, letters.text);
    else if (context.text.size)
        read_vcsn_context(&reading, context);

    bool *is_state = dot_find_states(source, graph);
    reading.states = calloc((size_t)graph->node_names.count + 1, sizeof *reading.states);
    if (is_state && reading.states) {
        read_states(&reading, is_state);
        for (size_t i = 0; i < graph->edge_count && source_may_go_on(source); i++)
            read_edge(&reading, &graph->edges[i]);
    } else {
        source_report_memory(source);
    }
    free(is_state);
    free(reading.states);
    free(reading.text.text);
    free(reading.name.text);
    reading.builder.line = graph->first_line;
    return builder_finish(&reading.builder);
}

synchro_automaton *dot_read(struct source *source) {
    struct dot_graph graph;
    synchro_automaton *automaton = NULL;
    if (dot_graph_parse(source, &graph))
        automaton = read_graph(source, &graph);
    dot_graph_free(&graph);
    return automaton;
}
