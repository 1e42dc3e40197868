#include "formats/guard.h"

#include "base/util.h"

#include <stdlib.h>

#define DONT_CARES "xX-*?"

enum { DEEPEST_FORMULA = 64, LANE_BITS = 6, LANES = 1 << LANE_BITS };

static void complain_of_width(struct guards *guards, size_t bits) {
    inputs_complain(guards->inputs,
                    "guards on %zu bits are past the limit of %d; KISS2 takes more inputs", bits,
                    MOST_GUARD_BITS);
}

static bool is_bit(char byte) {
    return is_one_of(byte, "01" DONT_CARES);
}

void guards_read_cube(struct guards *guards, struct span cube) {
    struct evidence *evidence = &guards->inputs->evidence;
    if (!guards->width)
        guards->width = cube.size;
    bool fits = cube.size && cube.size == guards->width;
    size_t free_bits = 0;
    for (size_t i = 0; fits && i < cube.size; i++) {
        fits = is_bit(cube.text[i]);
        free_bits += is_one_of(cube.text[i], DONT_CARES);
    }
    if (!fits) {
        evidence->unfit |= GUARD_CUBE;
        return;
    }
    if (cube.size == 1)
        evidence->doubted |= GUARD_CUBE;
    if (!free_bits) {
        inputs_add(guards->inputs, cube);
        return;
    }
    evidence->used |= GUARD_CUBE;
    if (cube.size > MOST_GUARD_BITS) {
        complain_of_width(guards, cube.size);
        return;
    }
    for (uint32_t choice = 0; choice < 1U << free_bits; choice++) {
        char vector[MOST_GUARD_BITS];
        size_t left = free_bits;
        for (size_t i = 0; i < cube.size; i++) {
            vector[i] = cube.text[i];
            if (is_one_of(cube.text[i], DONT_CARES)) {
                left--;
                vector[i] = "01"[choice >> left & 1];
            }
        }
        inputs_add(guards->inputs, (struct span){vector, cube.size});
    }
}

bool guards_read_columns(struct guards *guards, struct span label) {
    const char *end = memchr(label.text, '\n', label.size);
    if (!end)
        return false;
    size_t stride = (size_t)(end - label.text) + 1;
    if (stride % 2 || (label.size + 1) % stride)
        return false;
    for (size_t i = 0; i < label.size; i += 2)
        if (!is_bit(label.text[i]) || (i && !is_one_of(label.text[i - 1], " ,\n")))
            return false;
    for (size_t column = 0; column < stride; column += 2) {
        guards->name.size = 0;
        for (size_t i = column; i < label.size; i += stride)
            buffer_append(guards->source, &guards->name, (struct span){label.text + i, 1});
        guards_read_cube(guards, buffer_span(&guards->name));
    }
    guards->inputs->evidence.used |= GUARD_CUBE;
    return true;
}

/* A formula is evaluated on 64 valuations at once: those from LANES * block on. Bit i of a
 * valuation is the value of variable i. */
struct formula {
    struct guards *guards;
    struct span rest;
    uint32_t block, depth;
    bool broken;
};

static bool is_name_byte(char byte) {
    return is_alpha(byte) || is_digit(byte) || byte == '_';
}

/* Takes one of the tokens of a list with spaces between them. */
static bool accept(struct formula *formula, const char *tokens) {
    struct span rest = span_trim(formula->rest);
    for (struct span list = span_of(tokens); list.size;) {
        struct span token = span_take_until(&list, ' ');
        if (rest.size < token.size || strncasecmp(rest.text, token.text, token.size) != 0)
            continue;
        if (is_alpha(token.text[0]) && rest.size > token.size &&
            is_name_byte(rest.text[token.size]))
            continue;
        formula->rest = span_after(rest, token.size);
        return true;
    }
    return false;
}

static uint64_t evaluate_variable(struct formula *formula, bool negated) {
    static const uint64_t lanes[LANE_BITS] = {0xaaaaaaaaaaaaaaaa, 0xcccccccccccccccc,
                                              0xf0f0f0f0f0f0f0f0, 0xff00ff00ff00ff00,
                                              0xffff0000ffff0000, 0xffffffff00000000};
    struct guards *guards = formula->guards;
    struct span rest = span_trim(formula->rest);
    struct span name = {rest.text, 0};
    while (name.size < rest.size && is_name_byte(rest.text[name.size]))
        name.size++;
    formula->rest = span_after(rest, name.size);
    if (span_among(name, "1|true"))
        return UINT64_MAX;
    if (span_among(name, "0|false"))
        return 0;
    if (!name.size || is_digit(name.text[0])) {
        formula->broken = true;
        return 0;
    }
    uint32_t variable = names_add(guards->source, &guards->variables, name);
    if (variable >= LANES)
        return 0;
    if (negated)
        guards->negated |= UINT64_C(1) << variable;
    else
        guards->plain |= UINT64_C(1) << variable;
    if (variable < LANE_BITS)
        return lanes[variable];
    return (uint64_t)formula->block >> (variable - LANE_BITS) & 1 ? UINT64_MAX : 0;
}

static uint64_t evaluate_or(struct formula *formula);

static uint64_t evaluate_not(struct formula *formula) {
    bool negated = false;
    while (accept(formula, "! ~ \u00ac not"))
        negated = !negated;
    uint64_t value = 0;
    if (formula->depth < DEEPEST_FORMULA && accept(formula, "(")) {
        formula->depth++;
        value = evaluate_or(formula);
        formula->depth--;
        formula->broken |= !accept(formula, ")");
    } else {
        value = evaluate_variable(formula, negated);
    }
    return negated ? ~value : value;
}

static uint64_t evaluate_and(struct formula *formula) {
    uint64_t value = evaluate_not(formula);
    while (accept(formula, "&& & * \u2227 and")) {
        formula->guards->conjunction = true;
        value &= evaluate_not(formula);
    }
    return value;
}

static uint64_t evaluate_or(struct formula *formula) {
    uint64_t value = evaluate_and(formula);
    while (accept(formula, "|| | + \u2228 or"))
        value |= evaluate_and(formula);
    return value;
}

void guards_survey_formula(struct guards *guards, struct span text) {
    struct formula formula = {.guards = guards, .rest = text};
    evaluate_or(&formula);
    if (formula.broken || span_trim(formula.rest).size)
        guards->inputs->evidence.unfit |= GUARD_BOOLEAN;
}

/* The letters are named like "a&!b". */
static void name_valuations(struct guards *guards) {
    const struct names *variables = &guards->variables;
    guards->letters = calloc((size_t)1 << variables->count, sizeof *guards->letters);
    if (!guards->letters) {
        source_report_memory(guards->source);
        return;
    }
    for (uint32_t valuation = 0; valuation < 1U << variables->count; valuation++) {
        guards->name.size = 0;
        for (uint32_t i = 0; i < variables->count; i++) {
            if (i)
                buffer_append(guards->source, &guards->name, span_of("&"));
            if (!(valuation >> i & 1))
                buffer_append(guards->source, &guards->name, span_of("!"));
            buffer_append(guards->source, &guards->name, span_of(variables->list[i]));
        }
        guards->letters[valuation] =
            names_add(guards->source, &guards->inputs->letters, buffer_span(&guards->name));
    }
}

void guards_read_formula(struct guards *guards, struct span text) {
    struct evidence *evidence = &guards->inputs->evidence;
    uint32_t bits = guards->variables.count;
    if (!bits || !(guards->negated || guards->conjunction)) {
        evidence->unfit |= GUARD_BOOLEAN;
        return;
    }
    evidence->used |= GUARD_BOOLEAN;
    /* "!ack" alone may be a message that is sent, and "save & quit" a name. */
    if (!guards->negated || !(guards->conjunction || guards->negated & guards->plain))
        evidence->doubted |= GUARD_BOOLEAN;
    if (bits > MOST_GUARD_BITS) {
        complain_of_width(guards, bits);
        return;
    }
    if (!guards->letters)
        name_valuations(guards);
    uint64_t values = 0;
    for (uint32_t valuation = 0; guards->letters && valuation < 1U << bits; valuation++) {
        if (valuation % LANES == 0) {
            struct formula formula = {.guards = guards, .rest = text, .block = valuation / LANES};
            values = evaluate_or(&formula);
        }
        if (values >> valuation % LANES & 1)
            inputs_add_number(guards->inputs, guards->letters[valuation]);
    }
}

void guards_free(struct guards *guards) {
    names_free(&guards->variables);
    free(guards->letters);
    free(guards->name.text);
}
