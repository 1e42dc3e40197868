/* Transitions in a JSON list: rows of targets, triples or objects. */
#include "formats/json_shapes.h"
#include "formats/triples.h"

#include <inttypes.h>

bool json_is_undefined(const cJSON *item) {
    return cJSON_IsNull(item) || (cJSON_IsNumber(item) && item->valuedouble == SYNCHRO_UNDEFINED);
}

uint32_t json_state(struct json *json, struct span name) {
    if (!json->states.declared)
        return builder_state(&json->builder, name);
    uint32_t state = names_find(json->states.names, name);
    if (state == NO_NAME)
        (void)json_fail(json, "the state \"%.*s\" is not among \"states\"", SPAN_QUOTE(name));
    return state;
}

uint32_t json_source(struct json *json, struct span name) {
    if (span_equal(name, span_of("*")))
        return builder_state(&json->builder, name);
    return json_state(json, name);
}

static uint32_t state_of(struct json *json, const cJSON *item) {
    char text[JSON_NUMBER_SIZE];
    return json_state(json, json_name(json, item, "state", text));
}

static bool is_sign(const struct json *json, const cJSON *item, const char *sign) {
    return cJSON_IsString(item) && !strcmp(item->valuestring, sign) &&
           names_find(json->states.names, span_of(sign)) == NO_NAME;
}

void json_add_targets(struct json *json, uint32_t from, struct span label, const cJSON *target) {
    struct builder *builder = &json->builder;
    const cJSON *inner = json_member(target, TO_WORDS "|state");
    if (inner)
        target = inner;
    if (cJSON_IsArray(target)) {
        for (const cJSON *item = target->child; item; item = item->next)
            builder_add_label(builder, from, label, state_of(json, item));
    } else if (!json_is_undefined(target)) {
        builder_add_label(builder, from, label, state_of(json, target));
    } else if (!json->letters.declared) {
        builder_add_label(builder, from, label, NO_NAME);
    }
}

/* Edges. */

struct edge {
    const cJSON *from, *input, *to;
    bool stays; /* as pytransitions' internal and reflexive transitions do */
};

static void add_input(struct json *json, const struct edge *edge, uint32_t from,
                      const cJSON *input) {
    char text[JSON_NUMBER_SIZE];
    struct span label = span_of("");
    if (!cJSON_IsNull(input) && !cJSON_IsArray(input))
        label = json_name(json, input, "letter", text);
    if (edge->stays || is_sign(json, edge->to, "="))
        builder_add_label(&json->builder, from, label, from);
    else
        json_add_targets(json, from, label, edge->to);
}

static void add_source(struct json *json, const struct edge *edge, const cJSON *source) {
    char text[JSON_NUMBER_SIZE];
    uint32_t from = json_source(json, json_name(json, source, "state", text));
    if (!cJSON_IsArray(edge->input) || !edge->input->child) {
        add_input(json, edge, from, edge->input);
        return;
    }
    for (const cJSON *input = edge->input->child; input; input = input->next)
        add_input(json, edge, from, input);
}

static void add_edge(struct json *json, const struct edge *edge) {
    if (!edge->from || !edge->input || !(edge->to || edge->stays)) {
        (void)json_fail(json, "a transition must be [from, letter, to], or an object with "
                              "\"from\", \"input\" and \"to\"");
    } else if (cJSON_IsArray(edge->from)) {
        for (const cJSON *source = edge->from->child; source; source = source->next)
            add_source(json, edge, source);
    } else {
        add_source(json, edge, edge->from);
    }
}

static struct edge edge_of_object(const cJSON *object) {
    static const char *const input_keys[] = {INPUT_WORDS, WEAK_INPUT_WORDS, "name|symbols|letters",
                                             "key"};
    struct edge edge = {.from = json_member(object, FROM_WORDS "|sources"),
                        .to = json_member(object, TO_WORDS)};
    for (size_t i = 0; i < sizeof input_keys / sizeof *input_keys && !edge.input; i++)
        edge.input = json_member(object, input_keys[i]);
    /* networkx numbers the parallel edges in "key" unless it was given names. */
    if (cJSON_IsNumber(edge.input) && !strcmp(edge.input->string, "key"))
        edge.input = NULL;
    if (json_member(object, "trigger") && json_member(object, "source"))
        edge.stays = !edge.to || (cJSON_IsNull(edge.to) && !strcmp(edge.to->string, "dest"));
    return edge;
}

bool json_is_edge(const cJSON *object) {
    struct edge edge = edge_of_object(object);
    return edge.from && edge.input && (edge.to || edge.stays);
}

static bool is_triple(const cJSON *item) {
    return cJSON_IsArray(item) && cJSON_GetArrayItem(item, TRIPLE - 1);
}

static struct edge edge_of_triple(const cJSON *triple, struct triple_order order) {
    struct edge edge = {.from = cJSON_GetArrayItem(triple, (int)order.from),
                        .input = cJSON_GetArrayItem(triple, (int)order.input),
                        .to = cJSON_GetArrayItem(triple, (int)order.to)};
    edge.stays = order.input == 0 && cJSON_IsNull(edge.to);
    /* networkx gives the attributes of an edge as an object. */
    if (cJSON_IsObject(edge.input) && edge_of_object(edge.input).input)
        edge.input = edge_of_object(edge.input).input;
    return edge;
}

/* The order of a triple. */

static void collect_triples(const cJSON *list, struct triples *triples) {
    for (const cJSON *row = list->child; row; row = row->next) {
        char texts[TRIPLE][JSON_NUMBER_SIZE];
        struct span cells[TRIPLE];
        bool named = is_triple(row);
        for (int i = 0; named && i < TRIPLE; i++) {
            const cJSON *item = cJSON_GetArrayItem(row, i);
            if (cJSON_IsArray(item))
                item = item->child;
            else if (cJSON_IsObject(item) && edge_of_object(item).input)
                item = edge_of_object(item).input;
            named = json_spell(item, texts[i], &cells[i]);
        }
        if (named)
            triples_add(triples, cells);
    }
}

static bool column_fits(const struct triples *triples, size_t column, const struct domain *domain) {
    for (size_t i = 0; domain->declared && i < triples->count; i++) {
        struct span name = span_of(triples->names.list[triples->rows[i][column]]);
        if (names_find(domain->names, name) == NO_NAME && !span_among(name, "*|="))
            return false;
    }
    return true;
}

static bool order_fits(const struct json *json, const struct triples *triples,
                       struct triple_order order) {
    return column_fits(triples, order.from, &json->states) &&
           column_fits(triples, order.to, &json->states);
}

/* [from, letter, to] is our own order, and stands unless another fits better. */
static struct triple_order choose_order(struct json *json, const struct triples *triples) {
    struct triple_order order;
    size_t ties = triples_choose(triples, &order);
    if (json_failed(json))
        return order;
    const struct triple_order plain = {.from = 0, .input = 1, .to = 2};
    bool plain_fits = order_fits(json, triples, plain) && column_fits(triples, 1, &json->letters);
    if (json->letters.declared && plain_fits)
        return plain;
    if (ties > 1 && order.input != 1)
        (void)json_fail(json, "the triples are ambiguous: they can be source, target, input or "
                              "input, source, target; give each the keys \"from\", \"input\" and "
                              "\"to\"");
    if (!order_fits(json, triples, order))
        order = plain;
    for (size_t input = 0; input < TRIPLE && !order_fits(json, triples, order); input++)
        if (order_fits(json, triples, triples_judge(triples, input)))
            order = triples_judge(triples, input);
    if (order.input != 1)
        source_note(json->builder.source, "the triples were read as %s", triples_describe(order));
    return order;
}

/* Rows of targets. */

/* In a table a number is a state's place, and a string its name. */
static void read_cell(struct json *json, uint32_t state, uint32_t letter, const cJSON *cell) {
    struct builder *builder = &json->builder;
    if (cJSON_IsString(cell))
        builder_add(builder, state, letter, state_of(json, cell));
    else if (json_is_natural(cell) && cell->valuedouble < builder->states.count)
        builder_add(builder, state, letter, (uint32_t)cell->valuedouble);
    else if (!json_is_undefined(cell))
        (void)json_fail(json,
                        "the target of state \"%.120s\" on letter \"%.120s\" must be null, a name, "
                        "or a number from 0 to %" PRIu32,
                        builder->states.list[state], builder->letters.list[letter],
                        builder->states.count - 1);
}

void json_read_table(struct json *json, const cJSON *table) {
    const struct builder *builder = &json->builder;
    uint32_t rows = cJSON_IsArray(table) ? (uint32_t)cJSON_GetArraySize(table) : 0;
    if (!json->states.declared)
        json_declare_count(json, &json->states, rows);
    if (!json->letters.declared)
        json_declare_count(json, &json->letters, (uint32_t)cJSON_GetArraySize(table->child));
    if (rows != builder->states.count)
        (void)json_fail(json, "the table needs a row for each of the %" PRIu32 " states",
                        builder->states.count);
    const cJSON *row = table->child;
    for (uint32_t state = 0; state < rows && !json_failed(json); state++, row = row->next) {
        if (!cJSON_IsArray(row) || (uint32_t)cJSON_GetArraySize(row) != builder->letters.count) {
            (void)json_fail(json,
                            "the row of state \"%.120s\" needs a target for each of the %" PRIu32
                            " letters",
                            builder->states.list[state], builder->letters.count);
            return;
        }
        uint32_t letter = 0;
        for (const cJSON *cell = row->child; cell; cell = cell->next)
            read_cell(json, state, letter++, cell);
    }
}

/* Whether the first row can be one of targets, in a list with a row for each state. */
static bool may_be_table(const struct json *json, const cJSON *list) {
    const struct builder *builder = &json->builder;
    const cJSON *row = list->child;
    if (!cJSON_IsArray(row))
        return false;
    uint32_t width = (uint32_t)cJSON_GetArraySize(row);
    uint64_t number = 0;
    bool numeric = true;
    for (const cJSON *cell = row->child; cell; cell = cell->next) {
        if (!cJSON_IsString(cell)) {
            numeric &= cJSON_IsNumber(cell) || cJSON_IsNull(cell);
            continue;
        }
        struct span name = span_of(cell->valuestring);
        if (json->states.declared)
            numeric &= names_find(&builder->states, name) != NO_NAME;
        else
            numeric &= width != TRIPLE && span_number(name, &number);
        if (width == TRIPLE && cell == row->child->next)
            numeric &= names_find(&builder->letters, name) == NO_NAME;
    }
    if (width != TRIPLE)
        return numeric || width < TRIPLE;
    if (json->letters.declared && builder->letters.count != TRIPLE)
        return false;
    if (json->states.declared && builder->states.count != (uint32_t)cJSON_GetArraySize(list))
        return false;
    return numeric;
}

/* Rows of three numbers are edges if they give each of fewer states a move on each letter. */
static bool may_be_numbered_edges(const struct json *json, const cJSON *list,
                                  const struct triples *triples) {
    if (json->states.declared || cJSON_GetArraySize(list->child) != TRIPLE)
        return false;
    if (triples->count != (size_t)cJSON_GetArraySize(list))
        return false;
    struct triple_order order;
    triples_choose(triples, &order);
    size_t filled = 2 * (size_t)order.states;
    return order.deterministic && order.states > 1 && filled <= triples->count + !order.complete;
}

void json_read_list(struct json *json, const cJSON *list) {
    bool table = may_be_table(json, list);
    bool named_edges = list->string && heading_among(span_of(list->string), "edges|links");
    struct triples triples = {.source = json->builder.source};
    if (!table || cJSON_GetArraySize(list->child) == TRIPLE)
        collect_triples(list, &triples);
    if (table && !named_edges && may_be_numbered_edges(json, list, &triples))
        (void)json_fail(json, "the rows of three numbers are ambiguous: they can be the targets of "
                              "three letters, or [from, letter, to]; list them under \"targets\" "
                              "or under \"edges\"");
    if (table && !(named_edges && triples.count && !json->states.declared)) {
        json_read_table(json, list);
    } else {
        struct triple_order order = choose_order(json, &triples);
        for (const cJSON *item = list->child; item && !json_failed(json); item = item->next) {
            struct edge edge = is_triple(item) ? edge_of_triple(item, order) : edge_of_object(item);
            add_edge(json, &edge);
        }
    }
    triples_free(&triples);
}
