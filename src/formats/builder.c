#include "formats/builder.h"

#include "base/utf8.h"
#include "formats/interpret.h"
#include "formats/range.h"
#include "formats/slips.h"
#include "formats/wildcard.h"

#include <inttypes.h>
#include <stdlib.h>

/* A table of more than FREE_CELLS must have a transition in one of every SPARSEST cells, so that a
 * small file cannot ask for a large table. */
enum { FREE_CELLS = 1 << 22, SPARSEST = 256 };

static uint32_t add_name(struct builder *builder, struct names *names, struct span name,
                         uint32_t limit, const char *kind) {
    if (builder->source->error.code || !source_may_go_on(builder->source))
        return NO_NAME;
    uint32_t number = names_add(builder->source, names, name);
    if (names->count <= limit)
        return number;
    source_report(builder->source, builder->line, "the %s are past the limit of %" PRIu32, kind,
                  limit);
    return NO_NAME;
}

uint32_t builder_state(struct builder *builder, struct span name) {
    return add_name(builder, &builder->states, name, SYNCHRO_MAX_STATES, "states");
}

uint32_t builder_letter(struct builder *builder, struct span name) {
    return add_name(builder, &builder->letters, name, SYNCHRO_MAX_LETTERS, "letters");
}

void builder_add(struct builder *builder, uint32_t from, uint32_t letter, uint32_t to) {
    if (builder->count == SYNCHRO_MAX_TRANSITIONS)
        source_report(builder->source, builder->line, "the transitions are past the limit of %d",
                      SYNCHRO_MAX_TRANSITIONS);
    if (builder->source->error.code || to == NO_NAME)
        return;
    struct transition *transitions =
        reserve(builder->source, builder->transitions, &builder->capacity, builder->count + 1,
                sizeof *transitions);
    if (!transitions)
        return;
    builder->transitions = transitions;
    transitions[builder->count++] = (struct transition){from, letter, to, builder->line};
}

void builder_add_edge(struct builder *builder, struct transition edge) {
    if (builder->source->error.code)
        return;
    struct transition *edges = reserve(builder->source, builder->edges, &builder->edge_capacity,
                                       builder->edge_count + 1, sizeof *edges);
    if (!edges)
        return;
    builder->edges = edges;
    edges[builder->edge_count++] = edge;
}

void builder_add_label(struct builder *builder, uint32_t from, struct span label, uint32_t to) {
    if (to == NO_NAME && is_empty_word(label))
        return;
    uint32_t number = add_name(builder, &builder->labels, label, SYNCHRO_MAX_LETTERS, "letters");
    builder_add_edge(builder, (struct transition){from, number, to, builder->line});
}

void builder_declare_class(struct builder *builder, struct span members) {
    if (!class_expand(builder->source, members, &builder->letters))
        source_report(builder->source, builder->line,
                      "a range in [%.*s] runs backwards, or has more than %d letters",
                      SPAN_QUOTE(members), WIDEST_RANGE);
    builder->alphabet = builder->letters.count;
}

bool is_empty_word(struct span input) {
    return !input.size ||
           span_among(input,
                      "\u03b5|\u03f5|\u025b|\u03bb|\u039b|\\e|epsilon|eps|lambda|<eps>|"
                      "@0@|@_EPSILON_SYMBOL_@|<epsilon>|\\epsilon|\\varepsilon|\\lambda|@epsilon");
}

bool heading_among(struct span heading, const char *words) {
    char packed[32];
    size_t size = 0;
    for (size_t i = 0; i < heading.size && size < sizeof packed; i++)
        if (!is_one_of(heading.text[i], " _-?\n"))
            packed[size++] = heading.text[i];
    return span_among((struct span){packed, size}, words);
}

void builder_add_input(struct builder *builder, uint32_t from, struct span input, uint32_t to) {
    if (builder->source->error.code)
        return;
    if (!is_empty_word(input))
        builder_add(builder, from, builder_letter(builder, input), to);
    else if (to != NO_NAME)
        source_report(builder->source, builder->line,
                      "state \"%.120s\" goes to \"%.120s\" on the empty word (%s%.*s), but every "
                      "transition must read one letter",
                      builder->states.list[from], builder->states.list[to],
                      input.size ? "" : "an epsilon or lambda move, with no input",
                      SPAN_QUOTE(input));
}

void builder_relabel(struct builder *builder, struct names *labels) {
    if (labels->count != builder->states.count)
        return;
    builder->ids = builder->states;
    builder->states = *labels;
    *labels = (struct names){0};
}

struct numbered {
    uint64_t value;
    uint32_t place;
    char *name;
};

static int compare_numbered(const void *left, const void *right) {
    const struct numbered *a = left, *b = right;
    return a->value != b->value ? (a->value > b->value) - (a->value < b->value)
                                : strcmp(a->name, b->name);
}

/* Puts the list in its final order, after which no name can be looked up. Returns the new place of
 * each old one, or NULL if memory runs out. */
static uint32_t *arrange(struct names *names, const struct names *keys, bool listed) {
    uint32_t *places = calloc(names->count, sizeof *places);
    struct numbered *order = calloc(names->count, sizeof *order);
    if (!places || !order) {
        free(places);
        free(order);
        return NULL;
    }
    bool sorted = !listed;
    for (uint32_t i = 0; i < names->count; i++) {
        order[i] = (struct numbered){.place = i, .name = names->list[i]};
        sorted = sorted && span_number(span_of(keys->list[i]), &order[i].value);
    }
    if (sorted)
        qsort(order, names->count, sizeof *order, compare_numbered);
    for (uint32_t i = 0; i < names->count; i++) {
        places[order[i].place] = i;
        names->list[i] = order[i].name;
    }
    free(order);
    return places;
}

static bool renumber(struct builder *builder) {
    const struct names *ids = builder->ids.count ? &builder->ids : &builder->states;
    uint32_t *states = arrange(&builder->states, ids, builder->states_listed);
    uint32_t *letters = arrange(&builder->letters, &builder->letters, builder->letters_listed);
    bool done = states && letters;
    for (size_t i = 0; done && i < builder->count; i++) {
        struct transition *t = &builder->transitions[i];
        *t = (struct transition){states[t->from], letters[t->letter], states[t->to], t->line};
    }
    free(states);
    free(letters);
    return done || source_fail_memory(builder->source);
}

static bool reject_choice(struct builder *builder, const struct transition *second) {
    const struct transition *first = builder->transitions;
    while (first->from != second->from || first->letter != second->letter)
        first++;
    char elsewhere[32] = "";
    if (first->line != second->line)
        snprintf(elsewhere, sizeof elsewhere, " (line %" PRIu64 ")", first->line);
    char reading[sizeof builder->source->error.message] = "";
    if (builder->reading.size)
        snprintf(reading, sizeof reading,
                 "with the labels read as %.200s and not by --labels literal, ",
                 builder->reading.text);
    char **states = builder->states.list;
    return source_fail(builder->source, second->line,
                       "%sthe machine is nondeterministic: state \"%.120s\" on letter \"%.120s\" "
                       "goes both to \"%.120s\"%s and to \"%.120s\"",
                       reading, states[second->from], builder->letters.list[second->letter],
                       states[first->to], elsewhere, states[second->to]);
}

static bool fill_table(struct builder *builder, synchro_automaton *automaton) {
    for (size_t i = 0; i < builder->count; i++) {
        const struct transition *t = &builder->transitions[i];
        int32_t *target = &automaton->next[(size_t)t->from * automaton->letters + t->letter];
        if (*target != SYNCHRO_UNDEFINED && *target != (int32_t)t->to)
            return reject_choice(builder, t);
        *target = (int32_t)t->to;
    }
    return true;
}

static bool is_word_of_letters(const struct names *letters, struct span name) {
    size_t count = 0;
    for (uint32_t character = 0; name.size; count++) {
        size_t size = utf8_decode(name.text, name.size, &character);
        if (!size || names_find(letters, (struct span){name.text, size}) == NO_NAME)
            return false;
        name = span_after(name, size);
    }
    return count > 1;
}

/* A long input is one letter, unless it is made of others. */
static void refuse_words(struct builder *builder) {
    for (size_t i = 0; i < builder->count && !builder->source->error.code; i++) {
        const struct transition *transition = &builder->transitions[i];
        const char *input = builder->letters.list[transition->letter];
        if (is_word_of_letters(&builder->letters, span_of(input)))
            source_report(builder->source, transition->line,
                          "state \"%.120s\" reads \"%.120s\", a word of several letters, but every "
                          "transition must read one letter",
                          builder->states.list[transition->from], input);
    }
}

static void check_size(struct builder *builder) {
    uint32_t states = builder->states.count;
    uint32_t letters = builder->letters.count;
    uint64_t cells = (uint64_t)states * letters;
    synchro_error cause;
    if (automaton_check_size(states, letters, &cause))
        source_report(builder->source, builder->line, "%s", cause.message);
    else if (cells > FREE_CELLS && cells / SPARSEST > builder->count)
        source_report(builder->source, builder->line,
                      "%" PRIu32 " states and %" PRIu32 " letters have only %zu transitions, but "
                      "the limit is that a table of more than %d cells fills one in %d; do the "
                      "labels name the edges rather than their inputs?",
                      states, letters, builder->count, FREE_CELLS, SPARSEST);
    else
        source_charge(builder->source, cells * sizeof(int32_t));
}

static synchro_automaton *build(struct builder *builder) {
    spread_wildcards(builder);
    interpret_labels(builder);
    if (builder->dialect.words && !builder->source->literal_labels)
        refuse_words(builder);
    if (builder->dialect.typed && !builder->source->error.code)
        refuse_slips(builder);
    check_size(builder);
    if (builder->source->error.code || !renumber(builder))
        return NULL;
    synchro_automaton *automaton =
        automaton_alloc(builder->states.count, builder->letters.count, &builder->source->error);
    if (!automaton || !fill_table(builder, automaton)) {
        synchro_automaton_free(automaton);
        return NULL;
    }
    automaton->state_names = names_take(&builder->states);
    automaton->letter_names = names_take(&builder->letters);
    return automaton;
}

synchro_automaton *builder_finish(struct builder *builder) {
    synchro_automaton *automaton = build(builder);
    builder_free(builder);
    return automaton;
}

void builder_free(struct builder *builder) {
    names_free(&builder->states);
    names_free(&builder->ids);
    names_free(&builder->letters);
    names_free(&builder->labels);
    free(builder->transitions);
    free(builder->edges);
    free(builder->reading.text);
}
