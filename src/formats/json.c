/* JSON: our own form, and the usual ways to list transitions. */
#include "base/util.h"
#include "formats/formats.h"
#include "formats/json_frame.h"
#include "formats/json_shapes.h"

#include <inttypes.h>
#include <stdlib.h>

#define TABLE_KEYS "targets|table"
#define LIST_KEYS "transitions|delta|edges|links|transitionfunction|transitiontable"
#define HOW_TO_CONVERT                                                                             \
    "write its transitions as {\"transitions\": [[\"from\", \"input\", \"to\"], ...]}"

enum { SCHEMA = 1, LARGEST_RECORD = 1 << 16 };

struct span json_name(struct json *json, const cJSON *item, const char *kind,
                      char text[static JSON_NUMBER_SIZE]) {
    if (json_member(item, "id"))
        item = json_member(item, "id");
    else if (cJSON_IsObject(item))
        item = json_member(item, "name");
    struct span name;
    if (!json_spell(item, text, &name))
        (void)json_fail(json, "a %s is missing, or is neither a string nor a natural number", kind);
    return name;
}

void json_declare_count(struct json *json, struct domain *domain, uint32_t count) {
    domain->declared = true;
    domain->counted = true;
    for (uint32_t i = 0; i < count && !json_failed(json); i++) {
        char text[JSON_NUMBER_SIZE];
        snprintf(text, sizeof text, "%" PRIu32, i);
        domain->add(&json->builder, span_of(text));
    }
}

static bool declare(struct json *json, struct domain *domain, const cJSON *list, size_t most) {
    if (!list)
        return true;
    if (json_is_natural(list) && list->valuedouble > (double)most)
        return json_fail(json, "%.0f %ss are past the limit, or more than the text can hold",
                         list->valuedouble, domain->kind);
    if (json_is_natural(list)) {
        json_declare_count(json, domain, (uint32_t)list->valuedouble);
        return !json_failed(json);
    }
    if (!cJSON_IsArray(list) && !cJSON_IsObject(list))
        return json_fail(json, "\"%.40s\" must be a count or a list of names", list->string);
    domain->declared = true;
    for (const cJSON *item = list->child; item; item = item->next) {
        char text[JSON_NUMBER_SIZE];
        struct span name =
            item->string ? span_of(item->string) : json_name(json, item, domain->kind, text);
        const cJSON *children = json_member(item, "children|states");
        if (children && children->child)
            return json_fail(json, "the %s \"%.*s\" has nested states: flatten the machine first",
                             domain->kind, SPAN_QUOTE(name));
        uint32_t fresh = domain->names->count;
        uint32_t number = domain->add(&json->builder, name);
        if (number != fresh || (!name.size && domain == &json->letters))
            return json_fail(json, "the %s \"%.*s\" is empty, or listed twice", domain->kind,
                             SPAN_QUOTE(name));
    }
    return true;
}

/* A graph lists nodes that no edge touches too. */
static void add_nodes(struct json *json, const cJSON *nodes) {
    struct names listed = {0};
    for (const cJSON *node = nodes->child; node; node = node->next) {
        char text[JSON_NUMBER_SIZE];
        struct span name;
        if (json_spell(cJSON_IsObject(node) ? json_member(node, "id") : node, text, &name))
            names_add(json->builder.source, &listed, name);
    }
    const struct names *states = &json->builder.states;
    bool same_names = true;
    for (uint32_t i = 0; i < states->count; i++)
        same_names &= names_find(&listed, span_of(states->list[i])) != NO_NAME;
    for (uint32_t i = 0; same_names && i < listed.count; i++)
        builder_state(&json->builder, span_of(listed.list[i]));
    names_free(&listed);
}

static bool has_transitions(const cJSON *object) {
    return json_member(object, TABLE_KEYS "|" LIST_KEYS) != NULL;
}

static void refuse_foreign(struct json *json, const cJSON *value) {
    static const struct {
        const char *keys, *name;
    } known[] = {{"startat", "the Amazon States Language"},
                 {"elements", "Cytoscape's JSON"},
                 {"adjacency", "networkx's adjacency data (node_link_data is read)"},
                 {"nbformat", "a Jupyter notebook"},
                 {"dfa|nfa", "Automaton Simulator's JSON"},
                 {"algorithms", "a plan (which goes with --plan)"}};
    const char *name = NULL;
    for (size_t i = 0; i < COUNT_OF(known) && !name; i++)
        if (json_member(value, known[i].keys))
            name = known[i].name;
    const cJSON *states = json_member(value, "states");
    for (const cJSON *state = states ? states->child : NULL; state; state = state->next)
        if (json_member(state, "on"))
            name = "XState";
    if (name)
        (void)json_fail(json, "this looks like %s, which is not a format that Synchro reads: %s",
                        name, HOW_TO_CONVERT);
    else
        (void)json_fail(json,
                        "the JSON has neither \"targets\" nor a list of \"transitions\", so "
                        "it is not a format that Synchro reads: %s",
                        HOW_TO_CONVERT);
}

static bool check_kind(struct json *json, const cJSON *object) {
    const cJSON *schema = json_member(object, "schema");
    if (cJSON_IsNumber(schema) && schema->valuedouble != SCHEMA)
        return json_fail(json, "schema %g is unknown: this version reads schema %d",
                         schema->valuedouble, SCHEMA);
    if (json_member(object, "stacksymbols|stackalphabet|tapesymbols|tapealphabet"))
        return json_fail(json, "this is a pushdown automaton or a Turing machine, not a finite "
                               "automaton");
    if (cJSON_IsFalse(json_member(object, "directed")))
        return json_fail(json, "the graph is undirected, but an automaton's edges are directed");
    return true;
}

static void read_object(struct json *json, const cJSON *object, size_t text_size) {
    const cJSON *table = json_member(object, TABLE_KEYS);
    const cJSON *list = json_member(object, LIST_KEYS);
    const cJSON *letters = json_member(object, "letters|alphabet|inputs|inputsymbols|inputalphabet|"
                                               "symbols|sigma");
    if (!table && !cJSON_IsArray(list) && !cJSON_IsObject(list)) {
        refuse_foreign(json, object);
        return;
    }
    if (!declare(json, &json->states, json_member(object, "states"), SYNCHRO_MAX_STATES))
        return;
    if (!declare(json, &json->letters, letters, text_size))
        return;
    json->builder.dialect.own_states = names_find(&json->builder.states, span_of("*")) != NO_NAME;
    if (cJSON_IsObject(table))
        json_read_map(json, table);
    else if (table)
        json_read_table(json, table);
    else if (cJSON_IsObject(list))
        json_read_map(json, list);
    else
        json_read_list(json, list);
    const cJSON *nodes = json_member(object, "nodes");
    if (cJSON_IsArray(nodes) && !json->states.declared)
        add_nodes(json, nodes);
}

/* The transitions may also stand alone, without an object around them. */
static void read_value(struct json *json, const cJSON *value, size_t text_size) {
    if (!check_kind(json, value))
        return;
    if (has_transitions(value))
        read_object(json, value, text_size);
    else if (cJSON_IsArray(value) && (cJSON_IsArray(value->child) || json_is_edge(value->child)))
        json_read_list(json, value);
    else if (json_read_frame(&json->builder, value))
        return;
    else if (cJSON_IsObject(value) && json_is_map(json, value))
        json_read_map(json, value);
    else
        refuse_foreign(json, value);
}

static void drop_names(char ***names, uint32_t count) {
    struct names owner = {.list = *names, .count = count};
    names_free(&owner);
    *names = NULL;
}

static synchro_automaton *convert(struct source *source, cJSON *value, size_t text_size) {
    struct json json = {.builder = {.source = source, .line = source->line}};
    json.states = (struct domain){"state", &json.builder.states, builder_state, false, false};
    json.letters = (struct domain){"letter", &json.builder.letters, builder_letter, false, false};
    read_value(&json, value, text_size);
    cJSON_Delete(value);
    struct builder *builder = &json.builder;
    builder->dialect.names = true;
    builder->dialect.closed = json.letters.declared;
    builder->dialect.typed =
        !json.states.declared && !json.letters.declared && !builder->states_listed;
    builder->states_listed |= json.states.declared;
    builder->letters_listed |= json.letters.declared;
    synchro_automaton *automaton = builder_finish(builder);
    if (automaton && json.states.counted)
        drop_names(&automaton->state_names, automaton->states);
    if (automaton && json.letters.counted)
        drop_names(&automaton->letter_names, automaton->letters);
    return automaton;
}

/* Whether the list that starts here is one automaton, of rows or records, rather than several. */
static bool starts_single_list(struct source *source) {
    size_t offset = 1 + source_measure_comments(source, 1);
    int first = source_peek(source, offset);
    if (first != '{')
        return first != ']' && first != EOF;
    size_t size = json_measure(source, offset);
    if (!size || size > LARGEST_RECORD)
        return false;
    cJSON *object = json_parse(source, offset, size);
    bool single = object && !has_transitions(object);
    cJSON_Delete(object);
    return single;
}

/* Values follow each other, or stand in one list. */
static bool skip_to_value(struct source *source) {
    for (; !source->error.code; source_skip(source, 1)) {
        source_skip(source, source_measure_comments(source, 0));
        int byte = source_peek(source, 0);
        if (byte == '{' || (byte == '[' && !source->in_list && starts_single_list(source)))
            return true;
        if (byte == EOF && !source->in_list)
            return false;
        if (byte == EOF)
            return source_fail(source, source->line, "the JSON list is cut off: ] is missing");
        if (!is_one_of(byte, source->in_list ? ",]" : "["))
            return source_fail(source, source->line,
                               "expected a JSON object such as {\"targets\": [[1, 0], [0, 0]]}");
        source->in_list = byte != ']';
    }
    return false;
}

synchro_automaton *json_read(struct source *source) {
    if (!skip_to_value(source))
        return NULL;
    size_t size = json_measure(source, 0);
    cJSON *value = size ? json_parse(source, 0, size) : NULL;
    if (!value)
        return NULL;
    synchro_automaton *automaton = convert(source, value, size);
    source_skip(source, size);
    return automaton;
}
