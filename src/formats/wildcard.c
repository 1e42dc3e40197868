#include "formats/wildcard.h"

#include "formats/inputs.h"

#include <stdlib.h>

#define NO_EDGE SIZE_MAX

struct node {
    enum { STATE, EVERY, LIST } kind;
    bool entered;
    size_t degree;
    size_t owner;    /* 1 + the wildcard edge that an edge of its own overrides */
    uint32_t number; /* among the states that remain */
};

struct spreading {
    struct builder *builder;
    struct node *nodes;
    struct transition *edges; /* as the file has them */
    size_t count;
    size_t *latest;  /* of each label, the last edge so far that a state owns */
    size_t *earlier; /* of each edge, the one that was latest before it */
};

/* Takes a member off a list such as "p, r" or "['p', 'r']", and returns its state or NO_NAME. */
static uint32_t take_member(const struct builder *builder, struct span *list) {
    size_t size = 0;
    while (size < list->size && !is_one_of(list->text[size], ",;|"))
        size++;
    struct span member = span_trim((struct span){list->text, size});
    *list = span_after(*list, size + (size < list->size));
    if (span_is_wrapped(member, "''\"\""))
        member = span_inside(member);
    return names_find(&builder->states, member);
}

static struct span members_of(const struct builder *builder, uint32_t state) {
    struct span name = span_of(builder->states.list[state]);
    return span_is_wrapped(name, "[]{}()") ? span_inside(name) : name;
}

/* A state of its own, such as a subset construction has, would repeat its members' labels. */
static bool leaves_room(const struct spreading *spreading, uint32_t group, uint32_t member) {
    size_t degree = spreading->nodes[group].degree + spreading->nodes[member].degree;
    return degree <= spreading->builder->labels.count;
}

static bool is_list(const struct spreading *spreading, uint32_t state) {
    struct span list = members_of(spreading->builder, state);
    if (!list.size || !strpbrk(spreading->builder->states.list[state], ",;|["))
        return false;
    while (list.size) {
        uint32_t member = take_member(spreading->builder, &list);
        if (member == NO_NAME || member == state || !leaves_room(spreading, state, member))
            return false;
    }
    return true;
}

static bool is_every(const struct spreading *spreading, uint32_t state) {
    const struct names *states = &spreading->builder->states;
    struct span name = span_of(states->list[state]);
    if (span_among(name, "*|(any)|any state"))
        return true;
    if (!span_among(name, "any|all"))
        return false;
    for (uint32_t member = 0; member < states->count; member++)
        if (member != state && !leaves_room(spreading, state, member))
            return false;
    return true;
}

/* Returns how many states remain. */
static uint32_t classify(const struct spreading *spreading) {
    const struct builder *builder = spreading->builder;
    struct node *nodes = spreading->nodes;
    for (size_t i = 0; i < spreading->count; i++) {
        const struct transition *edge = &spreading->edges[i];
        if (edge->to == NO_NAME)
            continue;
        nodes[edge->from].degree++;
        nodes[edge->to].entered |= edge->to != edge->from;
    }
    uint32_t remaining = 0;
    for (uint32_t state = 0; state < builder->states.count; state++) {
        bool source_only = nodes[state].degree && !nodes[state].entered;
        if (source_only && is_every(spreading, state))
            nodes[state].kind = EVERY;
        else if (source_only && is_list(spreading, state))
            nodes[state].kind = LIST;
        else
            nodes[state].number = remaining++;
    }
    return remaining;
}

/* A loop on a group leaves each member where it is. */
static void add_from(const struct spreading *spreading, struct transition edge, uint32_t state) {
    const struct node *nodes = spreading->nodes;
    if (nodes[state].kind != STATE)
        return;
    if (edge.to == edge.from)
        edge.to = state;
    if (edge.to != NO_NAME)
        edge.to = nodes[edge.to].number;
    edge.from = nodes[state].number;
    builder_add_edge(spreading->builder, edge);
}

static void add_from_every(const struct spreading *spreading, size_t index) {
    const struct transition *edges = spreading->edges;
    for (size_t i = spreading->latest[edges[index].letter]; i != NO_EDGE; i = spreading->earlier[i])
        spreading->nodes[edges[i].from].owner = index + 1;
    for (uint32_t state = 0; state < spreading->builder->states.count; state++)
        if (spreading->nodes[state].owner != index + 1)
            add_from(spreading, edges[index], state);
}

static void spread_edge(const struct spreading *spreading, size_t index) {
    const struct builder *builder = spreading->builder;
    struct transition edge = spreading->edges[index];
    switch (spreading->nodes[edge.from].kind) {
    case STATE:
        add_from(spreading, edge, edge.from);
        spreading->earlier[index] = spreading->latest[edge.letter];
        if (edge.to != NO_NAME)
            spreading->latest[edge.letter] = index;
        break;
    case EVERY:
        add_from_every(spreading, index);
        source_note(builder->source, "the source \"%s\" was read as every state",
                    builder->states.list[edge.from]);
        break;
    case LIST:
        for (struct span list = members_of(builder, edge.from); list.size;)
            add_from(spreading, edge, take_member(builder, &list));
        source_note(builder->source, "sources that list states were read as each of them");
        break;
    }
    if (builder->edge_count > spreading->count + MOST_EXPANDED)
        source_report(builder->source, edge.line,
                      "the sources stand for more transitions than the limit of %d", MOST_EXPANDED);
}

static void keep_states(const struct spreading *spreading, struct names *names) {
    struct names kept = {0};
    for (uint32_t i = 0; i < names->count; i++)
        if (spreading->nodes[i].kind == STATE)
            names_add(spreading->builder->source, &kept, span_of(names->list[i]));
    names_free(names);
    *names = kept;
}

static void spread(struct spreading *spreading) {
    struct builder *builder = spreading->builder;
    spreading->earlier = calloc(spreading->count, sizeof(size_t));
    spreading->latest = calloc(builder->labels.count, sizeof(size_t));
    if (spreading->earlier && spreading->latest) {
        builder->edges = NULL;
        builder->edge_count = 0;
        builder->edge_capacity = 0;
        for (uint32_t label = 0; label < builder->labels.count; label++)
            spreading->latest[label] = NO_EDGE;
        for (size_t i = 0; i < spreading->count && !builder->source->error.code; i++)
            spread_edge(spreading, i);
        keep_states(spreading, &builder->states);
        keep_states(spreading, &builder->ids);
        free(spreading->edges);
    } else {
        source_report_memory(builder->source);
    }
    free(spreading->earlier);
    free(spreading->latest);
}

void spread_wildcards(struct builder *builder) {
    struct source *source = builder->source;
    if (source->error.code || builder->count || !builder->edge_count || builder->dialect.own_states)
        return;
    struct spreading spreading = {
        .builder = builder, .edges = builder->edges, .count = builder->edge_count};
    spreading.nodes = calloc(builder->states.count, sizeof *spreading.nodes);
    if (!spreading.nodes) {
        source_report_memory(source);
        return;
    }
    uint32_t remaining = classify(&spreading);
    if (remaining && remaining < builder->states.count)
        spread(&spreading);
    free(spreading.nodes);
}
