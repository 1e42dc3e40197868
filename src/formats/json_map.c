/* Transitions in a JSON object of rows. Its keys are the states, unless the targets show that they
 * are the letters. A row is an object, or a list whose places are its keys. */
#include "formats/json_shapes.h"

#include <inttypes.h>

struct census {
    struct names outer, inner;
    size_t cells, targets;
    size_t in_outer, in_inner; /* targets that are among those keys */
    bool rows;                 /* every value is one */
};

static bool is_row(const cJSON *item) {
    return cJSON_IsObject(item) || cJSON_IsArray(item);
}

/* In a list, a place stands for the declared name that has it, or else for its number. */
static struct span key_of(const cJSON *cell, uint32_t place, const struct domain *domain,
                          char text[static JSON_NUMBER_SIZE]) {
    if (cell->string)
        return span_of(cell->string);
    if (domain && domain->declared && place < domain->names->count)
        return span_of(domain->names->list[place]);
    snprintf(text, JSON_NUMBER_SIZE, "%" PRIu32, place);
    return span_of(text);
}

static void count_target(struct census *census, const cJSON *cell) {
    const cJSON *inner = json_member(cell, TO_WORDS "|state");
    if (inner)
        cell = inner;
    if (cJSON_IsArray(cell))
        cell = cell->child;
    if (!cell || json_is_undefined(cell))
        return;
    char text[JSON_NUMBER_SIZE];
    struct span name;
    census->targets++;
    if (!json_spell(cell, text, &name))
        return;
    census->in_outer += names_find(&census->outer, name) != NO_NAME;
    census->in_inner += names_find(&census->inner, name) != NO_NAME;
}

static struct census take_census(struct json *json, const cJSON *map) {
    struct source *source = json->builder.source;
    struct census census = {.rows = true};
    for (const cJSON *row = map->child; row; row = row->next) {
        census.rows &= is_row(row);
        names_add(source, &census.outer, span_of(row->string));
        uint32_t place = 0;
        for (const cJSON *cell = row->child; cell; cell = cell->next) {
            char text[JSON_NUMBER_SIZE];
            names_add(source, &census.inner, key_of(cell, place++, NULL, text));
            census.cells++;
        }
    }
    for (const cJSON *row = map->child; row; row = row->next)
        for (const cJSON *cell = row->child; cell; cell = cell->next)
            count_target(&census, cell);
    return census;
}

static void free_census(struct census *census) {
    names_free(&census->outer);
    names_free(&census->inner);
}

bool json_is_map(struct json *json, const cJSON *object) {
    struct census census = take_census(json, object);
    bool closed = census.in_outer == census.targets || census.in_inner == census.targets;
    free_census(&census);
    return census.rows && census.targets && closed;
}

static bool are_among(const struct names *keys, const struct domain *domain) {
    for (uint32_t i = 0; i < keys->count; i++)
        if (names_find(domain->names, span_of(keys->list[i])) == NO_NAME &&
            strcmp(keys->list[i], "*") != 0)
            return false;
    return true;
}

static bool is_by_letter(const struct json *json, const struct census *census) {
    if (json->states.declared && !are_among(&census->outer, &json->states))
        return census->in_inner || are_among(&census->outer, &json->letters);
    if (json->letters.declared && !are_among(&census->outer, &json->letters))
        return false;
    if (census->in_outer == census->targets || !census->in_inner)
        return false;
    /* Numbers may be both; then the rows must name every target. They must be full too, unless
     * the other reading leaves several states without a row. */
    bool full = census->cells == (size_t)census->outer.count * census->inner.count;
    bool rowless = census->inner.count > census->outer.count + 1;
    return !census->in_outer || ((full || rowless) && census->in_inner == census->targets);
}

static void read_by_state(struct json *json, const cJSON *map) {
    for (const cJSON *row = map->child; row; row = row->next)
        json_source(json, span_of(row->string));
    for (const cJSON *row = map->child; row && !json_failed(json); row = row->next) {
        if (!is_row(row) || (cJSON_IsArray(row) && is_row(row->child))) {
            (void)json_fail(json, "the transitions of \"%.120s\" must map letters to states",
                            row->string);
            return;
        }
        uint32_t from = json_source(json, span_of(row->string));
        uint32_t place = 0;
        for (const cJSON *cell = row->child; cell; cell = cell->next) {
            char text[JSON_NUMBER_SIZE];
            struct span label = key_of(cell, place++, &json->letters, text);
            json_add_targets(json, from, label, cell);
        }
    }
}

static void read_by_letter(struct json *json, const cJSON *map) {
    source_note(json->builder.source, "the outer keys were read as letters, not as states");
    for (const cJSON *row = map->child; row && !json_failed(json); row = row->next) {
        uint32_t place = 0;
        for (const cJSON *cell = row->child; cell; cell = cell->next) {
            char text[JSON_NUMBER_SIZE];
            uint32_t from = json_source(json, key_of(cell, place++, &json->states, text));
            json_add_targets(json, from, span_of(row->string), cell);
        }
    }
}

static struct span unquote(struct span text) {
    text = span_trim(text);
    return span_is_wrapped(text, "''") ? span_inside(text) : text;
}

/* {"p,a": "q"}, or "('p', 'a')" as Python prints a pair. */
static void read_pairs(struct json *json, const cJSON *map) {
    source_note(json->builder.source, "the keys were read as a state and a letter");
    for (const cJSON *cell = map->child; cell && !json_failed(json); cell = cell->next) {
        struct span key = span_of(cell->string);
        if (span_is_wrapped(key, "()[]"))
            key = span_inside(key);
        struct span state = unquote(span_take_until(&key, ','));
        json_add_targets(json, json_source(json, state), unquote(key), cell);
    }
}

static bool has_pair_keys(const cJSON *map) {
    for (const cJSON *cell = map->child; cell; cell = cell->next)
        if (is_row(cell) || !strchr(cell->string, ','))
            return false;
    return map->child != NULL;
}

/* Lists that fit no key, such as targets that count from 1, would make up states. */
static bool has_stray_lists(const struct json *json, const cJSON *map,
                            const struct census *census) {
    if (!cJSON_IsArray(map->child) || json->states.declared)
        return false;
    return census->in_outer < census->targets && census->in_inner < census->targets;
}

void json_read_map(struct json *json, const cJSON *map) {
    struct census census = take_census(json, map);
    if (has_pair_keys(map))
        read_pairs(json, map);
    else if (has_stray_lists(json, map, &census))
        (void)json_fail(json, "the lists of targets must hold keys of the object, or places in the "
                              "lists, which count from 0");
    else if (census.rows && is_by_letter(json, &census))
        read_by_letter(json, map);
    else
        read_by_state(json, map);
    free_census(&census);
}
