/* JFLAP's finite automata, Mealy machines and Moore machines. Up to version 7 a state is
 * <state id name/> and a <transition> holds ids. Version 8 has <id> and <name> as elements, also
 * within <from> and <to>, and sorts its parts into nested <structure type="...">. */
#include "base/util.h"
#include "formats/builder.h"
#include "formats/foreign.h"
#include "formats/formats.h"

#include <expat.h>
#include <stdlib.h>

enum field { FIELD_FROM, FIELD_TO, FIELD_READ, FIELD_TYPE, FIELD_ID, FIELD_NAME, FIELDS };
static const char *const field_names[FIELDS] = {"from", "to", "read|input", "type", "id", "name"};

enum { PIECE_BYTES = 1 << 16 };

/* Transitions may come before their states, so the document is parsed once for each. */
enum pass { PASS_STATES, PASS_TRANSITIONS };

struct jflap {
    struct source *source;
    XML_Parser parser;
    enum pass pass;
    struct builder builder;
    struct names ids, shown;
    struct text_buffer fields[FIELDS];
    enum field open; /* FIELDS outside them */
    size_t depth;
    size_t size; /* of the document, once its first element has closed */
    bool has_type, is_version_8;
    bool in_state_set; /* version 8 repeats states elsewhere, to say where they are drawn */
};

static uint64_t current_line(const struct jflap *jflap) {
    return jflap->source->line + XML_GetCurrentLineNumber(jflap->parser) - 1;
}

static void read_type(struct jflap *jflap, struct span type) {
    static const char *const kinds[][2] = {
        {"pda", "a pushdown automaton"},
        {"turing|turingbb|block_tm|block_tm_graph", "a Turing machine"},
        {"grammar", "a grammar"},
        {"re|regex", "a regular expression"},
    };
    jflap->has_type = true;
    if (span_among(type, "fa|dfa|nfa|mealy|moore|fsa|mealy_machine|moore_machine"))
        return;
    const char *kind = "something else";
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        if (span_among(type, kinds[i][0]))
            kind = kinds[i][1];
    source_report(jflap->source, current_line(jflap),
                  "the file holds %s (type \"%.*s\"), not a finite automaton", kind,
                  SPAN_QUOTE(type));
}

static struct span field_text(const struct jflap *jflap, enum field field) {
    return span_trim(buffer_span(&jflap->fields[field]));
}

/* Empty if there is none. */
static struct span attribute(const char **attributes, const char *name) {
    for (; *attributes; attributes += 2)
        if (!strcmp(attributes[0], name))
            return span_of(attributes[1]);
    return span_of("");
}

static void read_state(struct jflap *jflap, struct span id, struct span name) {
    if (!id.size || names_find(&jflap->ids, id) != NO_NAME) {
        source_report(jflap->source, current_line(jflap), "a state has no id, or that of another");
        return;
    }
    char usual[64]; /* what JFLAP shows for a state without a name */
    snprintf(usual, sizeof usual, "q%.*s", is_digit(*id.text) ? (int)MIN(id.size, 20) : 0, id.text);
    names_add(jflap->source, &jflap->ids, id);
    names_add(jflap->source, &jflap->shown, name.size ? name : span_of(usual));
    jflap->builder.line = current_line(jflap);
    builder_state(&jflap->builder, id);
}

static uint32_t state_of(struct jflap *jflap, enum field field) {
    struct span id = field_text(jflap, field);
    uint32_t state = names_find(&jflap->ids, id);
    if (state == NO_NAME)
        source_report(jflap->source, jflap->builder.line,
                      "<%s> of a transition is \"%.*s\", but no state has that id",
                      field_names[field], SPAN_QUOTE(id));
    return state;
}

/* Version 8 writes the symbols of a word with spaces between them. */
static bool is_spaced_word(const struct jflap *jflap, struct span input) {
    if (!jflap->is_version_8 || jflap->source->literal_labels)
        return false;
    return memchr(input.text, ' ', input.size) && !memchr(input.text, ',', input.size);
}

static void read_transition(struct jflap *jflap) {
    uint32_t from = state_of(jflap, FIELD_FROM), to = state_of(jflap, FIELD_TO);
    struct span read = buffer_span(&jflap->fields[FIELD_READ]);
    if (span_equal(read, span_of(" ")))
        builder_add_input(&jflap->builder, from, read, to);
    else if (is_spaced_word(jflap, span_trim(read)))
        source_report(jflap->source, jflap->builder.line,
                      "\"%.*s\" is a word of several letters, but every transition must read one",
                      SPAN_QUOTE(read));
    else
        builder_add_label(&jflap->builder, from, span_trim(read), to);
}

/* The editor wraps the machine in two structures of its own. */
static void start_structure(struct jflap *jflap, struct span type) {
    jflap->is_version_8 = true;
    jflap->in_state_set = span_among(type, "state_set");
    if (!jflap->has_type && !span_among(type, "editor_panel|transition_graph"))
        read_type(jflap, type);
}

static bool is_transition(const char *name) {
    return !strcmp(name, "transition") || !strcmp(name, "fsa_trans");
}

static void start_element(void *context, const char *name, const char **attributes) {
    struct jflap *jflap = context;
    bool is_structure = !strcmp(name, "structure");
    if (!jflap->depth++ && !is_structure)
        foreign_refuse_xml(jflap->source, current_line(jflap), name);
    for (jflap->open = 0; jflap->open < FIELDS; jflap->open++)
        if (span_among(span_of(name), field_names[jflap->open]))
            break;
    if (jflap->open < FIELDS) {
        jflap->fields[jflap->open].size = 0;
    } else if (is_structure && attribute(attributes, "type").size) {
        start_structure(jflap, attribute(attributes, "type"));
    } else if (is_transition(name) || !strcmp(name, "state")) {
        jflap->builder.line = current_line(jflap);
        for (size_t i = 0; i < FIELDS; i++)
            jflap->fields[i].size = 0;
    }
    if (!strcmp(name, "state") && jflap->pass == PASS_STATES && !jflap->is_version_8)
        read_state(jflap, span_trim(attribute(attributes, "id")), attribute(attributes, "name"));
}

/* In version 8, an end of a transition is the <id> within it. */
static void take_id(struct jflap *jflap, enum field end) {
    jflap->fields[end].size = 0;
    buffer_append(jflap->source, &jflap->fields[end], field_text(jflap, FIELD_ID));
    jflap->fields[FIELD_ID].size = 0;
}

static void end_element(void *context, const char *name) {
    struct jflap *jflap = context;
    jflap->open = FIELDS;
    if (!strcmp(name, "type") && !jflap->has_type)
        read_type(jflap, field_text(jflap, FIELD_TYPE));
    else if (is_transition(name) && jflap->pass == PASS_TRANSITIONS)
        read_transition(jflap);
    else if (!strcmp(name, "state") && jflap->in_state_set && jflap->pass == PASS_STATES)
        read_state(jflap, field_text(jflap, FIELD_ID), field_text(jflap, FIELD_NAME));
    else if (!strcmp(name, "from") && jflap->is_version_8)
        take_id(jflap, FIELD_FROM);
    else if (!strcmp(name, "to") && jflap->is_version_8)
        take_id(jflap, FIELD_TO);
    else if (!strcmp(name, "structure"))
        jflap->in_state_set = false;

    jflap->depth--;
    if (!jflap->depth)
        jflap->size = (size_t)XML_GetCurrentByteIndex(jflap->parser) +
                      (size_t)XML_GetCurrentByteCount(jflap->parser);
    if (!jflap->depth || !source_may_go_on(jflap->source) || jflap->source->error.code)
        XML_StopParser(jflap->parser, XML_FALSE);
}

static void read_text(void *context, const char *text, int size) {
    struct jflap *jflap = context;
    if (jflap->open < FIELDS)
        buffer_append(jflap->source, &jflap->fields[jflap->open],
                      (struct span){text, (size_t)size});
}

/* Without a document type there are no entities, neither external nor nested ones. */
static void refuse_doctype(void *context, const char *name, const char *system_id,
                           const char *public_id, int has_subset) {
    (void)name, (void)public_id;
    struct jflap *jflap = context;
    if (!system_id && !has_subset)
        return;
    source_report(jflap->source, current_line(jflap),
                  "a DOCTYPE that can declare entities is not allowed; JFLAP writes none");
    XML_StopParser(jflap->parser, XML_FALSE);
}

/* Up to the end of the first element, since another document may follow. */
static bool parse(struct jflap *jflap, enum pass pass) {
    struct span text = source_unread(jflap->source);
    jflap->parser = XML_ParserCreate("UTF-8"); /* already decoded, whatever it declares */
    if (!jflap->parser)
        return source_fail_memory(jflap->source);
    jflap->pass = pass;
    jflap->size = 0;
    XML_SetUserData(jflap->parser, jflap);
    XML_SetElementHandler(jflap->parser, start_element, end_element);
    XML_SetCharacterDataHandler(jflap->parser, read_text);
    XML_SetStartDoctypeDeclHandler(jflap->parser, refuse_doctype);
    /* Expat copies what it is given, so it gets the text in pieces. */
    enum XML_Status status = XML_STATUS_OK;
    do {
        size_t size = MIN(text.size, PIECE_BYTES);
        status = XML_Parse(jflap->parser, text.text, (int)size, size == text.size);
        text = span_after(text, size);
    } while (status == XML_STATUS_OK && text.size);
    enum XML_Error code = XML_GetErrorCode(jflap->parser);
    if (code == XML_ERROR_NO_MEMORY)
        source_report_memory(jflap->source);
    if (!jflap->size)
        source_report(jflap->source, current_line(jflap), "the XML is broken or cut off: %s",
                      XML_ErrorString(code));
    XML_ParserFree(jflap->parser);
    if (!jflap->has_type)
        source_report(jflap->source, jflap->source->line, "the type of the machine is missing");
    return !jflap->source->error.code;
}

synchro_automaton *jflap_read(struct source *source) {
    if (!source_rest(source))
        return NULL;
    source_skip(source, source_measure_comments(source, 0));
    struct span text = source_unread(source);
    bool is_last_comment =
        source->automata && span_starts(text, "<!--") && !strstr(text.text, "<structure");
    if (!text.size || is_last_comment)
        return NULL;

    struct jflap jflap = {.source = source, .open = FIELDS};
    jflap.builder = (struct builder){.source = source, .line = source->line, .states_listed = true};
    jflap.builder.dialect.words = true;
    if (parse(&jflap, PASS_STATES)) {
        builder_relabel(&jflap.builder, &jflap.shown);
        parse(&jflap, PASS_TRANSITIONS);
    }
    source_skip(source, jflap.size);
    for (size_t i = 0; i < FIELDS; i++)
        free(jflap.fields[i].text);
    names_free(&jflap.ids);
    names_free(&jflap.shown);
    return builder_finish(&jflap.builder);
}
