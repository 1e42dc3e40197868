/* The readings are tried from the plainest on:
 *   the usual one, which the format's conventions and the labels that admit no other sense give;
 *   the evident one, which adds each notation that no label casts doubt on;
 *   those that differ from the evident one in a few notations.
 * The first that gives a deterministic, complete machine is taken. If none does, the evident one
 * stands, unless another explains the file better: then neither is plainly meant. */
#include "formats/interpret.h"

#include "base/utf8.h"
#include "base/util.h"
#include "formats/inputs.h"

#include <stdlib.h>

enum {
    MOST_CHANGES = 3, /* to the evident reading; each more multiplies the readings to try */
    MOST_SHOWN = 6,   /* inputs of the label that a message gives as an example */
    DRAWN = OUTPUT_SLASH | OUTPUT_PAIRS | LIST_LINES | LIST_COMMA | LIST_BAR | RANGE_CLASS,
    /* These give another sense to a character that the usual reading has used already. */
    RIVALS = OUTPUT_SPACED_SLASH | OUTPUT_BAR,
};

/* The machine that a reading gives. States that no edge leaves count for nothing here. */
struct outcome {
    notations reading;
    bool deterministic, complete;
    bool overlap;      /* a state has a letter both as a whole label and within another */
    bool plain_choice; /* and the two lead apart */
    bool has_word;     /* some letter is longer than a character */
    bool open_default; /* every state has a default, which may cover letters that are not named */
    uint32_t defaults, idle_defaults; /* states with one; the latter have all named letters too */
    uint32_t letters, total_letters;  /* the latter are defined on every state */
    uint64_t signature;               /* of the set of the letters' maps */
};

/* What is known of a letter while the states are visited in turn. */
struct tally {
    uint32_t visit; /* 1 + the last state that had it */
    uint32_t target, label, states;
    uint64_t hash;
};

struct interpreter {
    struct builder *builder;
    struct source *source;
    size_t *order, *starts; /* the edges of state q are order[starts[q] .. starts[q + 1]) */
    uint32_t live_states;
    notations usual, evident, optional;
    notations everywhere; /* every label has their signs */
};

static bool group_edges(struct interpreter *interpreter) {
    const struct builder *builder = interpreter->builder;
    if (!source_charge(interpreter->source, builder->edge_count * sizeof(size_t)))
        return false;
    size_t *starts = calloc((size_t)builder->states.count + 2, sizeof *starts);
    interpreter->starts = starts;
    interpreter->order = calloc(builder->edge_count, sizeof *interpreter->order);
    if (!starts || !interpreter->order)
        return source_fail_memory(interpreter->source);
    for (size_t i = 0; i < builder->edge_count; i++)
        if (builder->edges[i].to != NO_NAME)
            starts[builder->edges[i].from + 2]++;
    for (uint32_t state = 0; state < builder->states.count; state++) {
        interpreter->live_states += starts[state + 2] > 0;
        starts[state + 2] += starts[state + 1];
    }
    for (size_t i = 0; i < builder->edge_count; i++)
        if (builder->edges[i].to != NO_NAME)
            interpreter->order[starts[builder->edges[i].from + 1]++] = i;
    return true;
}

/* Judging a reading. */

struct trial {
    const struct interpreter *interpreter;
    const struct input_alphabet *inputs;
    struct tally *tallies;
    struct outcome *outcome;
    size_t work;
};

static bool is_whole_label(const struct trial *trial, uint32_t label, uint32_t letter) {
    struct span text = span_trim(span_of(trial->interpreter->builder->labels.list[label]));
    return span_equal(text, span_of(trial->inputs->letters.list[letter]));
}

static void count_move(struct trial *trial, const struct transition *edge, uint32_t letter) {
    struct tally *tally = &trial->tallies[letter];
    trial->work++;
    if (tally->visit != edge->from + 1) {
        tally->visit = edge->from + 1;
        tally->target = edge->to;
        tally->label = edge->letter;
        tally->states++;
        tally->hash += mix64((uint64_t)tally->visit << 32 | edge->to);
        return;
    }
    bool whole = is_whole_label(trial, tally->label, letter);
    whole |= is_whole_label(trial, edge->letter, letter);
    trial->outcome->overlap |= whole && tally->label != edge->letter;
    if (tally->target != edge->to) {
        trial->outcome->deterministic = false;
        trial->outcome->plain_choice |= whole;
    }
}

static void count_default(struct trial *trial, const struct transition *edge) {
    bool needed = false;
    for (uint32_t letter = 0; letter < trial->inputs->letters.count; letter++) {
        if (trial->tallies[letter].visit != edge->from + 1) {
            count_move(trial, edge, letter);
            needed = true;
        }
    }
    trial->outcome->defaults++;
    trial->outcome->idle_defaults += !needed;
}

static void count_state(struct trial *trial, uint32_t state) {
    const struct interpreter *interpreter = trial->interpreter;
    const struct input_alphabet *inputs = trial->inputs;
    const struct transition *fallback = NULL;
    for (size_t i = interpreter->starts[state]; i < interpreter->starts[state + 1]; i++) {
        const struct transition *edge = &interpreter->builder->edges[interpreter->order[i]];
        for (size_t j = inputs->starts[edge->letter]; j < inputs->starts[edge->letter + 1]; j++) {
            if (inputs->list[j] != OTHER_LETTERS) {
                count_move(trial, edge, inputs->list[j]);
                continue;
            }
            if (fallback && fallback->to != edge->to)
                trial->outcome->deterministic = false;
            fallback = edge;
        }
    }
    if (fallback)
        count_default(trial, fallback);
}

static int compare_tallies(const void *left, const void *right) {
    const struct tally *a = left;
    const struct tally *b = right;
    return (a->hash > b->hash) - (a->hash < b->hash);
}

static void sum_up(struct trial *trial) {
    struct outcome *outcome = trial->outcome;
    uint32_t live_states = trial->interpreter->live_states;
    struct tally *tallies = trial->tallies;
    outcome->letters = trial->inputs->letters.count;
    qsort(tallies, outcome->letters, sizeof *tallies, compare_tallies);
    for (uint32_t i = 0; i < outcome->letters; i++) {
        outcome->total_letters += tallies[i].states == live_states;
        outcome->has_word |= !span_is_character(span_of(trial->inputs->letters.list[i]));
        if (!i || tallies[i].hash != tallies[i - 1].hash)
            outcome->signature += mix64(tallies[i].hash);
    }
    outcome->complete = outcome->deterministic && outcome->total_letters == outcome->letters;
    outcome->open_default = outcome->defaults && outcome->defaults == live_states;
    if (outcome->idle_defaults) {
        outcome->letters++;
        outcome->total_letters += outcome->open_default;
        outcome->complete &= outcome->open_default;
    }
}

static bool is_usable(const struct builder *builder, const struct input_alphabet *inputs) {
    if (builder->source->error.code || inputs->evidence.unfit || inputs->bad_label != NO_NAME)
        return false;
    if (builder->dialect.closed && inputs->letters.count > builder->letters.count)
        return false;
    return names_find(&inputs->letters, span_of("")) == NO_NAME;
}

static struct outcome judge(const struct interpreter *interpreter, notations reading) {
    const struct builder *builder = interpreter->builder;
    struct outcome outcome = {.reading = reading};
    struct input_alphabet inputs;
    inputs_read(builder, reading, &inputs);
    struct trial trial = {.interpreter = interpreter, .inputs = &inputs, .outcome = &outcome};
    if (is_usable(builder, &inputs)) {
        trial.tallies = calloc((size_t)inputs.letters.count + 1, sizeof *trial.tallies);
        if (!trial.tallies)
            source_report_memory(interpreter->source);
    }
    if (trial.tallies) {
        outcome.deterministic = true;
        for (uint32_t state = 0; state < builder->states.count && outcome.deterministic; state++) {
            count_state(&trial, state);
            if (trial.work > builder->edge_count + MOST_EXPANDED)
                outcome.deterministic = false;
        }
        sum_up(&trial);
    }
    free(trial.tallies);
    inputs_free(&inputs);
    return outcome;
}

/* Messages. */

static void append(struct source *source, struct text_buffer *text, const char *piece) {
    buffer_append(source, text, span_of(piece));
}

static void append_quoted(struct source *source, struct text_buffer *text, const char *name) {
    enum { LONGEST = 40 };
    size_t size = strnlen(name, LONGEST);
    while (utf8_is_continuation(name[size]))
        size--;
    append(source, text, "\"");
    for (size_t i = 0; i < size; i++) {
        if (name[i] == '\n')
            append(source, text, "\\n");
        else
            buffer_append(source, text, (struct span){name + i, 1});
    }
    append(source, text, name[size] ? "...\"" : "\"");
}

/* Such as: lists with commas ("a, b" is "a", "b"). */
static void describe(const struct builder *builder, const struct input_alphabet *inputs,
                     struct text_buffer *text) {
    struct source *source = builder->source;
    notations used = inputs->evidence.used;
    if (used & (OUTPUT_SPACED_SLASH | OUTPUT_PAIRS))
        used &= ~(notations)OUTPUT_SLASH;
    if (!used && inputs->example != NO_NAME)
        append(source, text, "Vcsn's");
    else
        notations_describe(source, used, text);
    if (inputs->example == NO_NAME)
        return;
    append(source, text, " (");
    append_quoted(source, text, builder->labels.list[inputs->example]);
    append(source, text, " is ");
    const uint32_t *list = inputs->list + inputs->starts[inputs->example];
    size_t count = inputs->starts[inputs->example + 1] - inputs->starts[inputs->example];
    for (size_t i = 0; i < MIN(count, MOST_SHOWN); i++) {
        if (i)
            append(source, text, ", ");
        if (list[i] == OTHER_LETTERS)
            append(source, text, "any other letter");
        else
            append_quoted(source, text, inputs->letters.list[list[i]]);
    }
    if (!count)
        append(source, text, "no letter");
    append(source, text, count > MOST_SHOWN ? ", ...)" : ")");
}

static void refuse_both(const struct interpreter *interpreter, notations first, notations second) {
    const struct builder *builder = interpreter->builder;
    struct text_buffer texts[2] = {0};
    const notations readings[2] = {first, second};
    for (size_t i = 0; i < COUNT_OF(readings); i++) {
        struct input_alphabet inputs;
        inputs_read(builder, readings[i], &inputs);
        if (!builder->source->error.code)
            describe(builder, &inputs, &texts[i]);
        inputs_free(&inputs);
    }
    source_report(builder->source, builder->edges[0].line,
                  "the labels are ambiguous: they can be read as %s or as %s, and the machines "
                  "differ; write one input on each edge, or pass --labels literal",
                  buffer_span(&texts[0]).text, buffer_span(&texts[1]).text);
    free(texts[0].text);
    free(texts[1].text);
}

/* Choosing. */

static notations conventions(const struct dialect *dialect) {
    if (dialect->characters)
        return LIST_LINES | LIST_COMMA | RANGE_CLASS |
               (dialect->transducer ? OUTPUT_BAR : LIST_BAR);
    if (dialect->words)
        return LIST_COMMA | RANGE_CLASS;
    return dialect->names ? 0 : DRAWN;
}

static struct evidence gather(const struct builder *builder, notations reading) {
    struct input_alphabet inputs;
    inputs_read(builder, reading, &inputs);
    struct evidence evidence = inputs.evidence;
    inputs_free(&inputs);
    return evidence;
}

/* Tries each notation on top of a reading. One can uncover another, as in "a-c x". */
static struct evidence survey(const struct builder *builder, notations base, notations possible) {
    struct evidence sum = {0};
    for (notations notation = 1; notation & ALL_NOTATIONS; notation <<= 1) {
        if (!(possible & notation))
            continue;
        struct evidence evidence = gather(builder, base | notation);
        if (evidence.unfit)
            continue;
        sum.used |= evidence.used & notation;
        sum.doubted |= evidence.doubted & notation;
        sum.proved |= evidence.proved & notation;
    }
    return sum;
}

static void weigh_notations(struct interpreter *interpreter) {
    const struct builder *builder = interpreter->builder;
    notations possible = 0;
    interpreter->everywhere = ALL_NOTATIONS;
    for (uint32_t i = 0; i < builder->labels.count; i++) {
        notations here = notations_possible(span_of(builder->labels.list[i]));
        possible |= here;
        interpreter->everywhere &= here;
    }
    notations usual = conventions(&builder->dialect) | (possible & OUTPUT_PAIRS);
    struct evidence first = survey(builder, usual, possible);
    interpreter->usual = usual | first.proved;
    interpreter->evident = interpreter->usual | (first.used & ~first.doubted);
    if (interpreter->evident & (GUARD_BOOLEAN | GUARD_CUBE))
        interpreter->evident &= ~(notations)(LIST_SPACE | RANGE_BARE);
    notations opened =
        usual | (first.used & ~(notations)(GUARD_BOOLEAN | GUARD_CUBE | RIVALS | OUTPUT_COMMA));
    if (!(first.proved & PROBABILITY))
        opened &= ~(notations)PROBABILITY;
    notations hidden = 0;
    if (opened != usual)
        hidden = survey(builder, opened, possible & ~first.used).used;
    notations firm = first.proved | (first.used & ~first.doubted);
    interpreter->optional = (first.used | hidden) & ~firm;
    if (!(first.proved & PROBABILITY))
        interpreter->optional &= ~(notations)PROBABILITY;
    /* Quotes hide separators, so they can matter where the usual reading never reaches them. */
    interpreter->optional |= possible & QUOTES & ~firm;
}

/* A notation is there to spare edges. If it has a state read a letter twice, as "SYN+ACK" would
 * beside "ACK", or if a default covers nothing in half of its states, the labels are names. */
static bool is_wasteful(const struct outcome *evident, const struct outcome *other) {
    if (other->overlap && !evident->overlap && evident->deterministic)
        return true;
    return !evident->defaults && other->defaults && 2 * other->idle_defaults >= other->defaults;
}

/* Whether a reading that is not the evident one may stand for the file at all. Any machine
 * becomes deterministic if enough is left unread, and complete if its letters become one. */
static bool is_credible(const struct interpreter *interpreter, const struct outcome *evident,
                        const struct outcome *other) {
    if (!other->complete || other->letters < 2 || is_wasteful(evident, other))
        return false;
    notations dropped = evident->reading & ~other->reading & ~(notations)OUTPUT_PAIRS;
    return !dropped || (!evident->plain_choice && interpreter->live_states > 1);
}

static bool explains_more(const struct interpreter *interpreter, const struct outcome *evident,
                          const struct outcome *other) {
    notations added = other->reading & ~evident->reading;
    if (evident->reading & ~other->reading || is_wasteful(evident, other))
        return false;
    if (!evident->deterministic || !other->deterministic)
        return false;
    /* Names often hold a space or a plus, so such a list of words must also save a letter. */
    bool saves = other->letters < evident->letters;
    if (added & (LIST_SPACE | LIST_PLUS) && other->has_word && !saves)
        return false;
    /* Once a word can begin, it matters whether "a[ok]" is "a" even if some state lacks both. */
    notations trimming = SUFFIX | (interpreter->everywhere & (OUTPUT_COLON | OUTPUT_ARROW));
    if (!(added & ~trimming) && saves && other->total_letters)
        return true;
    return other->letters <= evident->letters && other->total_letters > evident->total_letters;
}

static struct outcome search(const struct interpreter *interpreter, struct outcome evident) {
    notations optional = interpreter->optional;
    notations contender = evident.reading;
    for (int changes = 1; changes <= MOST_CHANGES; changes++) {
        /* The subsets of the optional notations, in ascending order. */
        for (notations flips = optional & -optional; flips; flips = (flips - optional) & optional) {
            if (__builtin_popcount(flips) != changes || interpreter->source->error.code)
                continue;
            struct outcome other = judge(interpreter, evident.reading ^ flips);
            if (is_credible(interpreter, &evident, &other))
                return other;
            if (other.complete && other.defaults && !evident.defaults)
                source_note(interpreter->source,
                            "no label was read as a default for other letters; \"else\" would be");
            if (contender == evident.reading && explains_more(interpreter, &evident, &other))
                contender = other.reading;
        }
    }
    if (contender != evident.reading)
        refuse_both(interpreter, evident.reading, contender);
    return evident;
}

static void refuse_rivals(const struct interpreter *interpreter, const struct outcome *chosen) {
    notations rivals = RIVALS & (interpreter->evident | interpreter->optional) & ~chosen->reading;
    for (; rivals; rivals &= rivals - 1) {
        notations rival = rivals & -rivals;
        struct outcome other = judge(interpreter, chosen->reading | rival);
        bool plain = other.deterministic && (interpreter->evident & rival);
        if ((plain || is_credible(interpreter, chosen, &other)) &&
            other.signature != chosen->signature)
            refuse_both(interpreter, chosen->reading, other.reading);
    }
}

static struct outcome choose(struct interpreter *interpreter) {
    const struct dialect *dialect = &interpreter->builder->dialect;
    if (interpreter->source->literal_labels || dialect->literal)
        return (struct outcome){0};
    if (dialect->characters)
        return (struct outcome){.reading = conventions(dialect)};
    weigh_notations(interpreter);
    struct outcome outcome = judge(interpreter, interpreter->usual);
    if (!outcome.complete && interpreter->evident != interpreter->usual)
        outcome = judge(interpreter, interpreter->evident);
    if (!outcome.complete)
        outcome = search(interpreter, outcome);
    if (outcome.complete)
        refuse_rivals(interpreter, &outcome);
    if (outcome.open_default && !outcome.idle_defaults && !dialect->closed)
        source_report(interpreter->source, interpreter->builder->edges[0].line,
                      "the labels are ambiguous: every state has a default edge, which may stand "
                      "just for letters that the file names, or for others too; write the letters "
                      "out, or pass --labels literal");
    return outcome;
}

/* Adding the transitions. */

static void add_move(struct builder *builder, const struct transition *edge, const char *letter) {
    struct span name = span_of(letter);
    builder->line = edge->line;
    bool known = names_find(&builder->letters, name) != NO_NAME;
    if (builder->dialect.closed && !known && !is_empty_word(name))
        source_report(builder->source, edge->line, "the letter \"%.120s\" is not in the alphabet",
                      letter);
    else if (builder->source->literal_labels && name.size)
        builder_add(builder, edge->from, builder_letter(builder, name), edge->to);
    else
        builder_add_input(builder, edge->from, name, edge->to);
}

static bool has_input(const struct input_alphabet *inputs, uint32_t label, uint32_t letter) {
    for (size_t i = inputs->starts[label]; i < inputs->starts[label + 1]; i++)
        if (inputs->list[i] == letter)
            return true;
    return false;
}

/* `other` names the letter for all that the file does not name, or is NULL. */
static void add_defaults(const struct interpreter *interpreter, const struct input_alphabet *inputs,
                         const char *other) {
    struct builder *builder = interpreter->builder;
    uint32_t *visits = calloc((size_t)inputs->letters.count + 1, sizeof *visits);
    if (!visits) {
        source_report_memory(builder->source);
        return;
    }
    for (uint32_t state = 0; state < builder->states.count; state++) {
        size_t begin = interpreter->starts[state];
        size_t end = interpreter->starts[state + 1];
        for (size_t i = begin; i < end; i++) {
            uint32_t label = builder->edges[interpreter->order[i]].letter;
            for (size_t j = inputs->starts[label]; j < inputs->starts[label + 1]; j++)
                if (inputs->list[j] != OTHER_LETTERS)
                    visits[inputs->list[j]] = state + 1;
        }
        for (size_t i = begin; i < end && !builder->source->error.code; i++) {
            const struct transition *edge = &builder->edges[interpreter->order[i]];
            if (!has_input(inputs, edge->letter, OTHER_LETTERS))
                continue;
            for (uint32_t letter = 0; letter < inputs->letters.count; letter++)
                if (visits[letter] != state + 1)
                    add_move(builder, edge, inputs->letters.list[letter]);
            if (other)
                add_move(builder, edge, other);
        }
    }
    free(visits);
}

/* Returns false after a report if the labels cannot be read, or stand for too much. */
static bool check_inputs(const struct builder *builder, const struct input_alphabet *inputs) {
    size_t expanded = 0;
    for (size_t i = 0; i < builder->edge_count && !builder->source->error.code; i++) {
        const struct transition *edge = &builder->edges[i];
        if (edge->letter == inputs->bad_label)
            return source_fail(builder->source, edge->line, "%s", inputs->complaint);
        if (inputs->bad_label != NO_NAME)
            continue;
        expanded += inputs->starts[edge->letter + 1] - inputs->starts[edge->letter];
        if (inputs->evidence.used & GUARD_ELSE && has_input(inputs, edge->letter, OTHER_LETTERS))
            expanded += inputs->letters.count;
        if (expanded > builder->edge_count + MOST_EXPANDED)
            return source_fail(builder->source, edge->line,
                               "the labels stand for more transitions than the limit of %d",
                               MOST_EXPANDED);
    }
    return !builder->source->error.code;
}

static void add_moves(const struct interpreter *interpreter, const struct input_alphabet *inputs,
                      const struct outcome *outcome) {
    struct builder *builder = interpreter->builder;
    for (size_t i = 0; i < builder->edge_count && !builder->source->error.code; i++) {
        const struct transition *edge = &builder->edges[i];
        for (size_t j = inputs->starts[edge->letter]; j < inputs->starts[edge->letter + 1]; j++)
            if (inputs->list[j] != OTHER_LETTERS)
                add_move(builder, edge, inputs->letters.list[inputs->list[j]]);
    }
    if (inputs->evidence.used & GUARD_ELSE) {
        bool needed = outcome->idle_defaults && !builder->dialect.closed;
        add_defaults(interpreter, inputs, needed ? "other" : NULL);
    }
}

static void adopt(const struct interpreter *interpreter, const struct outcome *outcome) {
    struct builder *builder = interpreter->builder;
    struct input_alphabet inputs;
    inputs_read(builder, outcome->reading, &inputs);
    if (inputs.evidence.unfit) {
        /* Two notations that each fit alone, such as cubes and a suffix, exclude each other. */
        refuse_both(interpreter, interpreter->usual, interpreter->usual | inputs.evidence.unfit);
    } else if (check_inputs(builder, &inputs)) {
        add_moves(interpreter, &inputs, outcome);
        bool dropped = (interpreter->usual & ~outcome->reading) != 0;
        if (inputs.example != NO_NAME || dropped) {
            describe(builder, &inputs, &builder->reading);
            if (!builder->source->error.code)
                source_note(builder->source, "labels were read as %s", builder->reading.text);
        }
    }
    inputs_free(&inputs);
}

void interpret_labels(struct builder *builder) {
    if (!builder->edge_count || builder->source->error.code)
        return;
    uint64_t line = builder->line;
    struct interpreter interpreter = {.builder = builder, .source = builder->source};
    if (group_edges(&interpreter)) {
        struct outcome outcome = choose(&interpreter);
        if (!builder->source->error.code)
            adopt(&interpreter, &outcome);
    }
    free(interpreter.order);
    free(interpreter.starts);
    builder->line = line;
}
