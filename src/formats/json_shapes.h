/* The ways in which JSON lists transitions. */
#ifndef SYNCHRO_FORMATS_JSON_SHAPES_H
#define SYNCHRO_FORMATS_JSON_SHAPES_H

#include "formats/builder.h"
#include "formats/json_text.h"

/* The states or the letters. */
struct domain {
    const char *kind;
    struct names *names;
    uint32_t (*add)(struct builder *builder, struct span name);
    bool declared, counted; /* by a list or a count; by a count, so they have no names */
};

struct json {
    struct builder builder;
    struct domain states, letters;
};

#define json_fail(json, ...) source_fail((json)->builder.source, (json)->builder.line, __VA_ARGS__)

static inline bool json_failed(const struct json *json) {
    return json->builder.source->error.code != SYNCHRO_OK;
}

/* A string, a natural number, or an object with an id or a name. It may be spelt in `text`. */
struct span json_name(struct json *json, const cJSON *item, const char *kind,
                      char text[static JSON_NUMBER_SIZE]);
void json_declare_count(struct json *json, struct domain *domain, uint32_t count);

/* A row of targets for each state. */
void json_read_table(struct json *json, const cJSON *table);
/* Such rows, triples, or objects that are edges. */
void json_read_list(struct json *json, const cJSON *list);
bool json_is_edge(const cJSON *object);

/* {"p": {"a": "q"}}, {"a": {"p": "q"}}, either with lists inside, or {"p,a": "q"}. */
void json_read_map(struct json *json, const cJSON *map);
/* Whether all its values are rows, and all their values are keys of it or of them. */
bool json_is_map(struct json *json, const cJSON *object);

/* For the readers of the shapes. */
uint32_t json_state(struct json *json, struct span name);
/* Also takes "*", which need not be declared. */
uint32_t json_source(struct json *json, struct span name);
/* The target is a state, null, a list of states, or an object that also gives an output. */
void json_add_targets(struct json *json, uint32_t from, struct span label, const cJSON *target);
bool json_is_undefined(const cJSON *item);

#endif
