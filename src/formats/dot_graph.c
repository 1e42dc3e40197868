/* Recursive descent over the grammar of DOT. After a failure every token is EOF, which ends each
 * loop, so the functions need not return whether they succeeded. */
#include "formats/dot_graph.h"

#include "formats/dot_token.h"
#include "formats/markup.h"

#include <stdlib.h>

enum {
    DEEPEST_NESTING = 100, /* bounds the stack */
    /* An arrow between groups stands for an edge for each pair of nodes. This bounds how many more
     * edges there are than mentions of nodes, so that a small file is little work. */
    MOST_IMPLIED_EDGES = 1 << 18,
};

/* The first byte of a kept value, so that <a> and "a" stay apart. */
static const char HTML_MARK[] = "<", PLAIN_MARK[] = "\"";

static const char *const key_names[DOT_KEYS] = {
    "label", "xlabel",    "taillabel", "headlabel",       "dir",
    "lhead", "ltail",     "style",     "shape",           "width",
    "color", "fillcolor", "fontcolor", "synchro_letters", "vcsn_context"};

struct node_list {
    uint32_t *nodes;
    size_t count, capacity;
};

/* The end of an arrow, as a range of the parser's `mentions`. */
struct group {
    size_t begin, end;
    uint64_t line; /* of the arrow that enters it */
};

/* What holds between two braces. */
struct scope {
    struct dot_attributes node_defaults, edge_defaults;
    uint32_t subgraph; /* the innermost named one, or NO_NAME */
    bool is_named;     /* these very braces are that subgraph's */
    unsigned depth;
};

struct parser {
    struct source *source;
    struct dot_graph *graph;
    struct dot_token token;
    struct text_buffer name, value;
    struct node_list mentions; /* every mention of a node so far */
    struct group *bodies;      /* by named subgraph: the mentions of its nodes */
    struct group *ends;        /* a stack: the ends of the statements being read */
    size_t body_capacity, end_count, end_capacity;
    size_t implied; /* counts against MOST_IMPLIED_EDGES */
};

static void parse_body(struct parser *parser, struct scope *scope);

static void advance(struct parser *parser) {
    dot_token_next(parser->source, &parser->token);
}

static bool accept(struct parser *parser, int kind) {
    if (parser->token.kind != kind)
        return false;
    advance(parser);
    return true;
}

static void reject(struct parser *parser) {
    struct dot_token *token = &parser->token;
    const char *hint = "; a name or label must be quoted unless it is one plain word";
    if (token->kind == TOKEN_ARROW || token->kind == ';' || token->kind == '}')
        hint = "";
    if (token->kind == EOF)
        source_report(parser->source, parser->graph->first_line,
                      "the graph that starts here is cut off: its closing } is missing");
    else
        source_report(parser->source, token->line, "DOT syntax error near '%.*s'%s",
                      SPAN_QUOTE(buffer_span(&token->text)), hint);
    token->kind = EOF;
}

static void expect(struct parser *parser, int kind) {
    if (!accept(parser, kind))
        reject(parser);
}

/* The name lasts until the next one is taken. */
static struct span take_name(struct parser *parser) {
    parser->name.size = 0;
    if (dot_token_is_name(&parser->token))
        buffer_append(parser->source, &parser->name, buffer_span(&parser->token.text));
    else
        reject(parser);
    advance(parser);
    return buffer_span(&parser->name);
}

static void overlay(struct dot_attributes *below, const struct dot_attributes *above) {
    for (size_t key = 0; key < DOT_KEYS; key++)
        if (above->values[key])
            below->values[key] = above->values[key];
}

/* "= value", after the name of an attribute. */
static void parse_value(struct parser *parser, struct span name, struct dot_attributes *into) {
    size_t key = 0;
    while (key < DOT_KEYS && !span_equal(name, span_of(key_names[key])))
        key++;
    expect(parser, '=');
    const char *mark = parser->token.kind == TOKEN_HTML ? HTML_MARK : PLAIN_MARK;
    struct span text = take_name(parser);
    if (key == DOT_KEYS)
        return;
    parser->value.size = 0;
    buffer_append(parser->source, &parser->value, span_of(mark));
    buffer_append(parser->source, &parser->value, text);
    uint32_t value = names_add(parser->source, &parser->graph->values, buffer_span(&parser->value));
    if (value != NO_NAME)
        into->values[key] = value + 1;
}

/* Any number of lists such as [a=b, c=d]. */
static struct dot_attributes parse_attributes(struct parser *parser) {
    struct dot_attributes attributes = {0};
    while (accept(parser, '[')) {
        while (dot_token_is_name(&parser->token)) {
            parse_value(parser, take_name(parser), &attributes);
            if (!accept(parser, ','))
                accept(parser, ';');
        }
        expect(parser, ']');
    }
    return attributes;
}

static void append_node(struct source *source, struct node_list *list, uint32_t node) {
    uint32_t *nodes = reserve(source, list->nodes, &list->capacity, list->count + 1, sizeof *nodes);
    if (!nodes)
        return;
    list->nodes = nodes;
    nodes[list->count++] = node;
}

static void mention_node(struct parser *parser, const struct scope *scope, struct span name) {
    struct dot_graph *graph = parser->graph;
    uint32_t known = graph->node_names.count;
    struct dot_node *nodes = reserve(parser->source, graph->nodes, &graph->node_capacity,
                                     (size_t)known + 1, sizeof *nodes);
    if (!nodes)
        return;
    graph->nodes = nodes;
    uint32_t node = names_add(parser->source, &graph->node_names, name);
    if (node == NO_NAME)
        return;
    if (node == known)
        nodes[node] = (struct dot_node){scope->node_defaults, NO_NAME};
    if (nodes[node].subgraph == NO_NAME)
        nodes[node].subgraph = scope->subgraph;
    append_node(parser->source, &parser->mentions, node);
}

/* "a:port, b", of which the first name has been taken. */
static void parse_nodes(struct parser *parser, const struct scope *scope, struct span name) {
    for (;;) {
        mention_node(parser, scope, name);
        while (accept(parser, ':'))
            take_name(parser);
        if (!accept(parser, ','))
            return;
        name = take_name(parser);
    }
}

static bool count_implied(struct parser *parser, size_t count, uint64_t line) {
    parser->implied += count;
    if (parser->implied <= MOST_IMPLIED_EDGES)
        return true;
    return source_fail(parser->source, line,
                       "the edges that groups of nodes imply are past the limit of %d",
                       MOST_IMPLIED_EDGES);
}

/* The subgraph of that name, old or new; NO_NAME on a failure. */
static uint32_t find_subgraph(struct parser *parser, struct span name, uint32_t parent) {
    struct dot_graph *graph = parser->graph;
    size_t known = graph->subgraph_names.count;
    struct dot_subgraph *subgraphs = reserve(
        parser->source, graph->subgraphs, &graph->subgraph_capacity, known + 1, sizeof *subgraphs);
    if (!subgraphs)
        return NO_NAME;
    graph->subgraphs = subgraphs;
    struct group *bodies =
        reserve(parser->source, parser->bodies, &parser->body_capacity, known + 1, sizeof *bodies);
    if (!bodies)
        return NO_NAME;
    parser->bodies = bodies;
    subgraphs[known] = (struct dot_subgraph){.parent = parent};
    bodies[known] = (struct group){0};
    return names_add(parser->source, &graph->subgraph_names, name);
}

/* A subgraph that is opened again still has its defaults and its nodes. */
static void enter_subgraph(struct parser *parser, struct scope *scope, struct span name) {
    uint32_t subgraph = find_subgraph(parser, name, scope->subgraph);
    if (subgraph == NO_NAME)
        return;
    scope->subgraph = subgraph;
    scope->is_named = true;
    overlay(&scope->node_defaults, &parser->graph->subgraphs[subgraph].node_defaults);
    overlay(&scope->edge_defaults, &parser->graph->subgraphs[subgraph].edge_defaults);
    struct group body = parser->bodies[subgraph];
    if (!count_implied(parser, body.end - body.begin, parser->token.line))
        return;
    for (size_t i = body.begin; i < body.end; i++)
        append_node(parser->source, &parser->mentions, parser->mentions.nodes[i]);
}

static void parse_subgraph(struct parser *parser, const struct scope *outer) {
    struct scope scope = *outer;
    scope.is_named = false;
    scope.depth++;
    if (scope.depth > DEEPEST_NESTING)
        source_report(parser->source, parser->token.line,
                      "subgraphs are nested past the limit of %d", DEEPEST_NESTING);
    size_t begin = parser->mentions.count;
    accept(parser, TOKEN_SUBGRAPH);
    if (dot_token_is_name(&parser->token))
        enter_subgraph(parser, &scope, take_name(parser));
    parse_body(parser, &scope);
    advance(parser);
    if (scope.is_named)
        parser->bodies[scope.subgraph] = (struct group){begin, parser->mentions.count, 0};
}

static bool at_subgraph(const struct parser *parser) {
    return parser->token.kind == '{' || parser->token.kind == TOKEN_SUBGRAPH;
}

/* Stacks the nodes that were mentioned since `begin`. */
static void push_end(struct parser *parser, size_t begin, uint64_t line) {
    struct group *ends = reserve(parser->source, parser->ends, &parser->end_capacity,
                                 parser->end_count + 1, sizeof *ends);
    if (!ends)
        return;
    parser->ends = ends;
    ends[parser->end_count++] = (struct group){begin, parser->mentions.count, line};
}

/* A node that a group mentions twice gets its edges twice, which changes no automaton. */
static void join(struct parser *parser, struct group tails, struct group heads) {
    struct dot_graph *graph = parser->graph;
    size_t tail_count = tails.end - tails.begin;
    size_t head_count = heads.end - heads.begin;
    if (!tail_count || !head_count)
        return;
    if (!count_implied(parser, (tail_count - 1) * (head_count - 1), heads.line))
        return;
    struct dot_edge *edges = reserve(parser->source, graph->edges, &graph->edge_capacity,
                                     graph->edge_count + tail_count * head_count, sizeof *edges);
    if (!edges)
        return;
    graph->edges = edges;
    const uint32_t *nodes = parser->mentions.nodes;
    for (size_t tail = tails.begin; tail < tails.end; tail++)
        for (size_t head = heads.begin; head < heads.end; head++)
            edges[graph->edge_count++] =
                (struct dot_edge){nodes[tail], nodes[head], graph->statement_count, heads.line};
}

/* The rest of an edge statement, whose first end was mentioned from `begin` on. */
static void parse_edges(struct parser *parser, const struct scope *scope, size_t begin) {
    struct dot_graph *graph = parser->graph;
    size_t first = parser->end_count;
    push_end(parser, begin, 0);
    while (parser->token.kind == TOKEN_ARROW) {
        uint64_t line = parser->token.line;
        advance(parser);
        begin = parser->mentions.count;
        if (at_subgraph(parser))
            parse_subgraph(parser, scope);
        else
            parse_nodes(parser, scope, take_name(parser));
        push_end(parser, begin, line);
    }
    struct dot_attributes own = parse_attributes(parser);
    for (size_t i = first + 1; i < parser->end_count && !parser->source->error.code; i++)
        join(parser, parser->ends[i - 1], parser->ends[i]);
    parser->end_count = first;

    struct dot_attributes *statements =
        reserve(parser->source, graph->statements, &graph->statement_capacity,
                graph->statement_count + 1, sizeof *statements);
    if (!statements)
        return;
    graph->statements = statements;
    statements[graph->statement_count] = scope->edge_defaults;
    overlay(&statements[graph->statement_count++], &own);
}

/* `kind` is the keyword before the attributes: graph, node or edge. */
static void set_in_scope(struct parser *parser, struct scope *scope, int kind,
                         const struct dot_attributes *attributes) {
    struct dot_subgraph unnamed = {0};
    struct dot_subgraph *kept =
        scope->is_named ? &parser->graph->subgraphs[scope->subgraph] : &unnamed;
    if (kind == TOKEN_NODE) {
        overlay(&scope->node_defaults, attributes);
        overlay(&kept->node_defaults, attributes);
    } else if (kind == TOKEN_EDGE) {
        overlay(&scope->edge_defaults, attributes);
        overlay(&kept->edge_defaults, attributes);
    } else {
        overlay(scope->depth ? &kept->attributes : &parser->graph->attributes, attributes);
    }
}

static void parse_statement(struct parser *parser, struct scope *scope) {
    int kind = parser->token.kind;
    struct dot_attributes attributes = {0};
    if (kind == TOKEN_GRAPH || kind == TOKEN_NODE || kind == TOKEN_EDGE) {
        uint64_t line = parser->token.line;
        advance(parser);
        if (parser->token.kind != '[' && parser->token.kind != EOF)
            source_report(parser->source, line,
                          "DOT syntax error: graph, node and edge must be quoted to be names");
        attributes = parse_attributes(parser);
        set_in_scope(parser, scope, kind, &attributes);
        return;
    }
    size_t begin = parser->mentions.count;
    bool is_subgraph = at_subgraph(parser);
    if (is_subgraph) {
        parse_subgraph(parser, scope);
    } else {
        struct span name = take_name(parser);
        if (parser->token.kind == '=') {
            parse_value(parser, name, &attributes);
            set_in_scope(parser, scope, TOKEN_GRAPH, &attributes);
            return;
        }
        parse_nodes(parser, scope, name);
    }
    if (parser->token.kind == TOKEN_ARROW) {
        parse_edges(parser, scope, begin);
        return;
    }
    attributes = parse_attributes(parser);
    for (size_t i = begin; !is_subgraph && i < parser->mentions.count; i++)
        overlay(&parser->graph->nodes[parser->mentions.nodes[i]].attributes, &attributes);
}

/* Stops at the closing brace, so that a graph on a pipe is whole without what follows it. */
static void parse_body(struct parser *parser, struct scope *scope) {
    expect(parser, '{');
    while (parser->token.kind != '}' && parser->token.kind != EOF) {
        parse_statement(parser, scope);
        accept(parser, ';');
    }
    if (parser->token.kind == EOF)
        reject(parser);
}

static void parse_graph(struct parser *parser) {
    parser->graph->first_line = parser->token.line;
    accept(parser, TOKEN_STRICT);
    if (parser->token.kind == TOKEN_GRAPH)
        source_report(parser->source, parser->token.line,
                      "the graph is undirected, but an automaton is a digraph");
    expect(parser, TOKEN_DIGRAPH);
    if (dot_token_is_name(&parser->token))
        advance(parser);
    parse_body(parser, &(struct scope){.subgraph = NO_NAME});
}

bool dot_graph_parse(struct source *source, struct dot_graph *graph) {
    *graph = (struct dot_graph){0};
    struct parser parser = {.source = source, .graph = graph};
    do
        advance(&parser);
    while (parser.token.kind == ';');
    bool found = parser.token.kind != EOF;
    if (found)
        parse_graph(&parser);
    free(parser.token.text.text);
    free(parser.name.text);
    free(parser.value.text);
    free(parser.mentions.nodes);
    free(parser.bodies);
    free(parser.ends);
    return found && !source->error.code;
}

void dot_graph_free(struct dot_graph *graph) {
    names_free(&graph->node_names);
    names_free(&graph->subgraph_names);
    names_free(&graph->values);
    free(graph->nodes);
    free(graph->subgraphs);
    free(graph->edges);
    free(graph->statements);
}

struct dot_value dot_get(const struct dot_graph *graph, const struct dot_attributes *attributes,
                         enum dot_key key) {
    if (!attributes->values[key])
        return (struct dot_value){.text = span_of("")};
    const char *kept = graph->values.list[attributes->values[key] - 1];
    return (struct dot_value){span_of(kept + 1), .is_set = true, .is_html = *kept == *HTML_MARK};
}

struct dot_value dot_edge_label(const struct dot_graph *graph, const struct dot_edge *edge) {
    struct dot_value label = {0};
    for (enum dot_key key = DOT_LABEL; key <= DOT_HEADLABEL && !label.text.size; key++)
        label = dot_get(graph, &graph->statements[edge->statement], key);
    return label;
}

struct span dot_plain_text(struct source *source, struct dot_value label,
                           struct text_buffer *plain) {
    plain->size = 0;
    if (label.is_html)
        markup_html(source, label.text, plain);
    else
        markup_escapes(source, label.text, plain);
    return buffer_span(plain);
}
