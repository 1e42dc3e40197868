#include "formats/range.h"

#include "base/utf8.h"
#include "base/util.h"

#include <inttypes.h>
#include <stdlib.h>

enum { FIRST_SURROGATE = 0xd800, UNICODE_ESCAPE_SIZE = 6 };
enum kind { KIND_OTHER, KIND_DIGIT, KIND_UPPER, KIND_LOWER, KINDS };

static enum kind kind_of(uint64_t character) {
    if (character >= '0' && character <= '9')
        return KIND_DIGIT;
    if (character >= 'A' && character <= 'Z')
        return KIND_UPPER;
    if (character >= 'a' && character <= 'z')
        return KIND_LOWER;
    return KIND_OTHER;
}

static uint32_t take_character(struct span *members) {
    if (members->size > 1 && members->text[0] == '\\')
        *members = span_after(*members, 1);
    uint32_t character = 0;
    size_t size = utf8_decode(members->text, members->size, &character);
    *members = span_after(*members, MAX(size, 1));
    return character;
}

static struct range take_range(struct span *members) {
    struct range range = {.first = take_character(members)};
    range.last = range.first;
    if (members->size > 1 && members->text[0] == '-') {
        *members = span_after(*members, 1);
        range.last = take_character(members);
    }
    return range;
}

bool is_letter_class(struct span input) {
    if (!span_is_wrapped(input, "[]"))
        return false;
    uint64_t last[KINDS] = {0};
    for (struct span members = span_inside(input); members.size;) {
        struct range range = take_range(&members);
        enum kind kind = kind_of(range.first);
        if (kind == KIND_OTHER || kind != kind_of(range.last))
            return false;
        if (range.first > range.last || range.first <= last[kind])
            return false;
        last[kind] = range.last;
    }
    return true;
}

bool range_expand(struct source *source, struct range range, struct names *letters) {
    if (range.last - range.first >= WIDEST_RANGE)
        return false;
    bool crosses = (range.first < FIRST_SURROGATE) != (range.last < FIRST_SURROGATE);
    if (!range.numbers && (crosses || !range.first))
        return false;
    for (uint64_t member = range.first; member <= range.last; member++) {
        char text[24];
        size_t size = 0;
        if (range.numbers)
            size = (size_t)snprintf(text, sizeof text, "%" PRIu64, member);
        else
            size = utf8_encode((uint32_t)member, text);
        names_add(source, letters, (struct span){text, size});
    }
    return true;
}

bool class_expand(struct source *source, struct span members, struct names *letters) {
    while (members.size && !source->error.code)
        if (!range_expand(source, take_range(&members), letters))
            return false;
    return true;
}

/* One character, bare, quoted or as \u0061. `*marked` tells that it was not bare. */
static bool parse_character(struct span end, uint64_t *value, bool *marked) {
    if (end.size == UNICODE_ESCAPE_SIZE && span_starts(end, "\\u")) {
        char digits[UNICODE_ESCAPE_SIZE] = "";
        char *stop = NULL;
        memcpy(digits, end.text + 2, end.size - 2);
        *value = strtoul(digits, &stop, 16);
        *marked = true;
        return !*stop && *value >> 11 != FIRST_SURROGATE >> 11 && *value <= UINT16_MAX;
    }
    if (span_is_wrapped(end, "''\"\"")) {
        end = span_inside(end);
        *marked = true;
    }
    if (!end.size)
        return false;
    *value = take_character(&end);
    return !end.size;
}

static bool parse_plain_number(struct span end, uint64_t *value) {
    return span_number(end, value) && (end.size == 1 || end.text[0] != '0');
}

static bool parse_ends(struct span first, struct span last, struct range *range) {
    range->numbers = parse_plain_number(first, &range->first);
    range->numbers &= parse_plain_number(last, &range->last);
    if (range->numbers)
        return range->first < range->last;
    bool marked = false;
    if (!parse_character(first, &range->first, &marked))
        return false;
    if (!parse_character(last, &range->last, &marked))
        return false;
    range->dotted |= marked;
    enum kind kind = kind_of(range->first);
    bool alike = kind == kind_of(range->last) && (kind != KIND_OTHER || range->first > INT8_MAX);
    return range->first < range->last && (alike || marked);
}

bool range_parse(struct span input, struct range *range) {
    static const struct {
        const char *text;
        bool dotted;
    } joints[] = {{"...", true}, {"..", true}, {"\u2026", true}, {"-", false}, {"\u2013", false}};
    if (span_is_wrapped(input, "[]"))
        input = span_inside(input);
    for (size_t i = 0; i < COUNT_OF(joints) && input.size; i++) {
        size_t size = strlen(joints[i].text);
        const char *joint = memmem(input.text + 1, input.size - 1, joints[i].text, size);
        if (!joint)
            continue;
        struct span first = span_trim(span_between(input.text, joint));
        struct span last = span_trim(span_between(joint + size, input.text + input.size));
        range->dotted = joints[i].dotted;
        if (parse_ends(first, last, range))
            return true;
    }
    return false;
}
