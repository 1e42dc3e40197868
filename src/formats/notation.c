#include "formats/notation.h"

#include "base/util.h"

static const struct {
    notations notation;
    const char *signs; /* a label needs one of these bytes; NULL if it needs none */
    const char *phrase;
} table[] = {
    {OUTPUT_SLASH, "/", "input/output"},
    {OUTPUT_SPACED_SLASH, "/", "input / output with spaces around the slash"},
    {OUTPUT_PAIRS, "/", "lists of input/output pairs"},
    {OUTPUT_COLON, ":", "input:output"},
    {OUTPUT_BAR, "|", "input|output"},
    {OUTPUT_ARROW, ">\u2192", "input -> output"},
    {PROBABILITY, ":", "input:probability"},
    {LIST_LINES, "\n", "lists with an input on each line"},
    {LIST_COMMA, ",", "lists with commas"},
    {LIST_BAR, "|", "lists with bars"},
    {LIST_SEMICOLON, ";", "lists with semicolons"},
    {LIST_OR, " ", "lists with \"or\""},
    {LIST_PLUS, "+", "lists with +"},
    {LIST_SPACE, " ", "lists with spaces"},
    {LIST_BRACKETS, "{[<", "lists in brackets"},
    {RANGE_CLASS, "[", "classes in brackets"},
    {RANGE_BARE, "-.\u2013", "ranges"},
    {SUFFIX, "[({", "inputs with a bracketed suffix that is ignored"},
    {QUOTES, "'\"", "quoted inputs"},
    {GUARD_CUBE, "xX-*?", "bits with don't-cares"},
    {GUARD_BOOLEAN, "!~&\u00ac\u2227 ", "Boolean guards with a letter for each valuation"},
    {GUARD_ELSE, NULL, "defaults for the letters that a state's other edges leave out"},
    {OUTPUT_COMMA, ",;", "input,output"},
};

notations notations_possible(struct span text) {
    bool seen[UINT8_MAX + 1] = {false};
    for (size_t i = 0; i < text.size; i++)
        seen[(unsigned char)text.text[i]] = true;
    notations possible = 0;
    for (size_t i = 0; i < COUNT_OF(table); i++) {
        if (!table[i].signs)
            possible |= table[i].notation;
        for (const char *sign = table[i].signs; sign && *sign; sign++)
            if (seen[(unsigned char)*sign])
                possible |= table[i].notation;
    }
    return possible;
}

void notations_describe(struct source *source, notations reading, struct text_buffer *text) {
    if (!reading)
        buffer_append(source, text, span_of("one letter each"));
    const char *separator = "";
    for (size_t i = 0; i < COUNT_OF(table); i++) {
        if (!(reading & table[i].notation))
            continue;
        buffer_append(source, text, span_of(separator));
        buffer_append(source, text, span_of(table[i].phrase));
        separator = " and ";
    }
}
