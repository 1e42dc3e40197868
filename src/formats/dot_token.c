#include "formats/dot_token.h"

#include "base/util.h"

static const struct {
    const char *word;
    int kind;
} keywords[] = {
    {"graph", TOKEN_GRAPH},   {"digraph", TOKEN_DIGRAPH}, {"subgraph", TOKEN_SUBGRAPH},
    {"strict", TOKEN_STRICT}, {"node", TOKEN_NODE},       {"edge", TOKEN_EDGE},
};

static void skip_gap(struct source *source) {
    source_skip(source, source_measure_comments(source, 0));
}

static void take(struct source *source, struct dot_token *token, size_t size) {
    buffer_append(source, &token->text, (struct span){source_unread(source).text, size});
    source_skip(source, size);
}

/* Only \" and a backslash that ends a line belong to the language. Other escapes are a label's. */
static void take_quoted(struct source *source, struct dot_token *token) {
    uint64_t line = source->line;
    size_t run = 0;
    source_skip(source, 1);
    while (source_peek(source, run) != '"') {
        int byte = source_peek(source, run);
        if (byte == EOF) {
            source_report(source, line, "the quoted string that starts here is never closed");
            return;
        }
        int escaped = byte == '\\' ? source_peek(source, run + 1) : 0;
        if (escaped == '"' || escaped == '\n') {
            take(source, token, run);
            source_skip(source, escaped == '\n' ? 2 : 1);
            run = escaped == '"';
        } else {
            run += 1 + (escaped == '\\');
        }
    }
    take(source, token, run);
    source_skip(source, 1);
}

/* "a" + "b" is one string. */
static void take_strings(struct source *source, struct dot_token *token) {
    take_quoted(source, token);
    skip_gap(source);
    while (!source->error.code && source_peek(source, 0) == '+') {
        size_t plus = 1 + source_measure_comments(source, 1);
        if (source_peek(source, plus) != '"')
            return;
        source_skip(source, plus);
        take_quoted(source, token);
        skip_gap(source);
    }
}

static void take_html(struct source *source, struct dot_token *token) {
    size_t size = 1;
    for (size_t open = 1; open; size++) {
        int byte = source_peek(source, size);
        if (byte == EOF) {
            source_report(source, source->line, "the HTML label that starts here is never closed");
            return;
        }
        open += byte == '<';
        open -= byte == '>';
    }
    source_skip(source, 1);
    take(source, token, size - 2);
    source_skip(source, 1);
}

static bool is_word_byte(int byte) {
    return is_alpha(byte) || is_digit(byte) || byte == '_' || byte == '.' || byte >= 0x80;
}

/* More lenient than Graphviz, which would cut 5c in two and want the value a/b quoted. */
static size_t measure_word(struct source *source, bool is_value) {
    size_t size = source_peek(source, 0) == '-' && is_one_of(source_peek(source, 1), ".0123456789");
    for (;; size++) {
        int byte = source_peek(source, size);
        bool fits = is_word_byte(byte);
        if (is_value && !fits)
            fits = byte != EOF && !is_one_of(byte, "{}[];,=\"<\\");
        bool may_be_gap = byte >= 0x80 || !is_word_byte(byte);
        if (!fits || (may_be_gap && source_measure_comments(source, size)))
            return size;
    }
}

static int kind_of_word(struct span word) {
    for (size_t i = 0; i < COUNT_OF(keywords); i++)
        if (word.size == strlen(keywords[i].word) && span_among(word, keywords[i].word))
            return keywords[i].kind;
    return TOKEN_WORD;
}

static int take_token(struct source *source, struct dot_token *token, bool is_value) {
    int first = source_peek(source, 0);
    if (first == EOF)
        return EOF;
    if (first == '"') {
        take_strings(source, token);
        return TOKEN_QUOTED;
    }
    if (first == '<') {
        take_html(source, token);
        return TOKEN_HTML;
    }
    if (first == '-' && source_peek(source, 1) == '>') {
        take(source, token, 2);
        return TOKEN_ARROW;
    }
    size_t size = measure_word(source, is_value);
    take(source, token, MAX(size, 1));
    if (!size)
        return first;
    return is_value ? TOKEN_WORD : kind_of_word(buffer_span(&token->text));
}

void dot_token_next(struct source *source, struct dot_token *token) {
    /* Graphviz takes q-1 for the two nodes q and -1, which nobody means. */
    bool hyphenated =
        token->kind == TOKEN_WORD && source_peek(source, 0) == '-' && source_peek(source, 1) != '>';
    skip_gap(source);
    token->line = source->line;
    token->text.size = 0;
    if (hyphenated) {
        take(source, token, 1);
        token->kind = '-';
    } else {
        token->kind = take_token(source, token, token->kind == '=');
    }
    if (source->error.code)
        token->kind = EOF;
}
