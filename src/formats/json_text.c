#include "formats/json_text.h"

#include "formats/builder.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>

/* What cJSON allocates for a value, and for a string besides its text. */
enum { NODE_BYTES = sizeof(cJSON) + 16, STRING_BYTES = 32, HEX_DIGITS = 4 };

/* cJSON ends a string silently at \u0000, and takes an escape that is not hexadecimal for it. */
static bool check_escape(struct source *source, size_t offset) {
    if (source_peek(source, offset) != 'u')
        return true;
    bool zero = true;
    bool hexadecimal = true;
    for (size_t i = 1; i <= HEX_DIGITS && hexadecimal; i++) {
        int byte = source_peek(source, offset + i);
        zero &= byte == '0';
        hexadecimal = is_one_of(byte, "0123456789abcdefABCDEF");
    }
    if (hexadecimal && !zero)
        return true;
    uint64_t line = source_line_at(source, source_unread(source).text + offset);
    if (zero)
        return source_fail(source, line, "a name cannot hold the character \\u0000");
    return source_fail(source, line, "JSON syntax error: \\u needs four hexadecimal digits");
}

size_t json_measure(struct source *source, size_t offset) {
    int opener = source_peek(source, offset);
    int closer = opener == '{' ? '}' : ']';
    size_t end = offset;
    size_t depth = 0;
    bool quoted = false;
    do {
        int byte = source_peek(source, end++);
        if (byte == EOF)
            return source_fail(source, source->line, "the JSON %s that starts here is cut off",
                               opener == '{' ? "object" : "list");
        if (byte == '\\' && !check_escape(source, end))
            return 0;
        end += byte == '\\';
        quoted ^= byte == '"';
        if (!quoted && byte == opener)
            depth++;
        if (!quoted && byte == closer)
            depth--;
    } while (depth);
    return end - offset;
}

static size_t estimate_tree(struct span text) {
    size_t bytes = text.size + NODE_BYTES;
    for (size_t i = 0; i < text.size; i++) {
        if (text.text[i] == ',' || text.text[i] == '[' || text.text[i] == '{')
            bytes += NODE_BYTES;
        else if (text.text[i] == '"')
            bytes += STRING_BYTES / 2;
    }
    return bytes;
}

cJSON *json_parse(struct source *source, size_t offset, size_t size) {
    struct span text = {source_unread(source).text + offset, size};
    if (!source_charge(source, estimate_tree(text)) || !source_may_go_on(source))
        return NULL;
    /* cJSON gives NULL for either failure, but only malloc sets errno to this. */
    const char *stop = text.text;
    errno = 0;
    cJSON *value = cJSON_ParseWithLengthOpts(text.text, text.size, &stop, false);
    if (value)
        return value;
    if (errno == ENOMEM) {
        source_report_memory(source);
        return NULL;
    }
    struct span rest = span_between(stop, text.text + text.size);
    struct span near = span_take_word(&rest);
    source_report(source, source_line_at(source, stop), "JSON syntax error near '%.*s'",
                  SPAN_QUOTE(near));
    return NULL;
}

const cJSON *json_member(const cJSON *object, const char *words) {
    if (!cJSON_IsObject(object))
        return NULL;
    for (const cJSON *item = object->child; item; item = item->next)
        if (heading_among(span_of(item->string), words))
            return item;
    return NULL;
}

bool json_is_natural(const cJSON *item) {
    return cJSON_IsNumber(item) && item->valuedouble >= 0 && item->valuedouble <= UINT32_MAX &&
           item->valuedouble == floor(item->valuedouble);
}

bool json_spell(const cJSON *item, char text[static JSON_NUMBER_SIZE], struct span *name) {
    *text = '\0';
    if (json_is_natural(item))
        snprintf(text, JSON_NUMBER_SIZE, "%" PRIu32, (uint32_t)item->valuedouble);
    *name = span_of(cJSON_IsString(item) ? item->valuestring : text);
    return cJSON_IsString(item) || *text;
}
