#include "formats/slips.h"

#include "base/utf8.h"

#include <stdlib.h>

enum { FULL_WIDTH_OFFSET = 0xfee0, ACCENTED = 0xc0 };

struct use {
    size_t count;
    const struct transition *last;
};

static uint32_t fold_character(uint32_t character) {
    if (character > 0xff00 && character <= 0xff5e)
        character -= FULL_WIDTH_OFFSET;
    if (character >= 'A' && character <= 'Z')
        return character - 'A' + 'a';
    return character >= ACCENTED && character < 0x250 ? ACCENTED : character;
}

/* An accented letter looks the same whether it is one character, or a letter and a mark. Returns
 * the number of characters. */
static size_t fold(struct source *source, struct span name, struct text_buffer *shape) {
    size_t characters = 0, last = shape->size = 0;
    name = span_trim(name);
    name.size -= name.size && name.text[name.size - 1] == '.';
    for (size_t size = 1; name.size && size; name = span_after(name, size)) {
        uint32_t character = 0;
        size = utf8_decode(name.text, name.size, &character);
        bool mark = character >= 0x300 && character < 0x370;
        if (mark)
            shape->size = last;
        last = shape->size;
        characters += !mark;
        buffer_append_character(source, shape, mark ? ACCENTED : fold_character(character));
    }
    return characters;
}

static bool leaves(const struct builder *builder, uint32_t state, uint32_t letter) {
    for (size_t i = 0; i < builder->count; i++)
        if (builder->transitions[i].from == state && builder->transitions[i].letter == letter)
            return true;
    return false;
}

static void judge(struct builder *builder, const struct names *names, const struct use *uses,
                  uint32_t a, uint32_t b) {
    uint32_t rare = uses[a].count < uses[b].count ? a : b, other = a + b - rare;
    bool letters = names == &builder->letters;
    if (uses[rare].count == 1 && !(letters && leaves(builder, uses[rare].last->from, other)))
        source_report(builder->source, uses[rare].last->line,
                      "the %s \"%.120s\" stands only here, and looks like a slip for \"%.120s\": "
                      "spell them the same, or clearly differently",
                      letters ? "letter" : "state", names->list[rare], names->list[other]);
}

static void check(struct builder *builder, const struct names *names, const struct use *uses) {
    struct names shapes = {0};
    struct text_buffer shape = {0};
    uint32_t *owners = calloc((size_t)names->count + 1, sizeof *owners); /* of each shape */
    if (!owners) {
        source_report_memory(builder->source);
        return;
    }
    for (uint32_t i = 0; i < names->count && !builder->source->error.code; i++) {
        if (fold(builder->source, span_of(names->list[i]), &shape) < 2)
            continue;
        uint32_t fresh = shapes.count;
        uint32_t number = names_add(builder->source, &shapes, buffer_span(&shape));
        if (number == fresh)
            owners[number] = i;
        else if (number != NO_NAME)
            judge(builder, names, uses, owners[number], i);
    }
    free(owners);
    free(shape.text);
    names_free(&shapes);
}

static void count_use(struct use *use, const struct transition *transition) {
    use->count++;
    use->last = transition;
}

void refuse_slips(struct builder *builder) {
    struct use *states = calloc((size_t)builder->states.count + 1, sizeof *states);
    struct use *letters = calloc((size_t)builder->letters.count + 1, sizeof *letters);
    if (states && letters) {
        for (size_t i = 0; i < builder->count; i++) {
            const struct transition *transition = &builder->transitions[i];
            count_use(&states[transition->from], transition);
            count_use(&states[transition->to], transition);
            count_use(&letters[transition->letter], transition);
        }
        check(builder, &builder->states, states);
        check(builder, &builder->letters, letters);
    } else {
        source_report_memory(builder->source);
    }
    free(states);
    free(letters);
}
