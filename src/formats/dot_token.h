/* The tokens of the DOT language. */
#ifndef SYNCHRO_FORMATS_DOT_TOKEN_H
#define SYNCHRO_FORMATS_DOT_TOKEN_H

#include "formats/span.h"

/* Punctuation, and any byte that starts no token, is its own kind. EOF also follows a failure. */
enum {
    TOKEN_WORD = 256, /* a name without quotes */
    TOKEN_QUOTED,
    TOKEN_HTML,
    TOKEN_ARROW, /* "->" */
    TOKEN_GRAPH,
    TOKEN_DIGRAPH,
    TOKEN_SUBGRAPH,
    TOKEN_STRICT,
    TOKEN_NODE,
    TOKEN_EDGE,
};

/* Starts zeroed; the owner frees `text.text`. */
struct dot_token {
    int kind;
    uint64_t line;
    struct text_buffer text; /* without its quotes or outer angle brackets */
};

/* Replaces the token by the next one. It never waits for what follows punctuation. */
void dot_token_next(struct source *source, struct dot_token *token);

static inline bool dot_token_is_name(const struct dot_token *token) {
    return token->kind == TOKEN_WORD || token->kind == TOKEN_QUOTED || token->kind == TOKEN_HTML;
}

#endif
