#include "formats/formats.h"

#include <stdio.h>
#include <strings.h>

const struct format formats[] = {
    {"table", table_read, {NULL}},
    {"dot", dot_read, {NULL}},
    {"kiss2", kiss2_read, {"kiss", "blif"}},
    {"jflap", jflap_read, {"jff"}},
    {"gap", gap_read, {NULL}},
    {"csv", csv_read, {"tsv"}},
    {"json", json_read, {NULL}},
    {"aut", aldebaran_read, {"aldebaran"}},
    {"fsm", fsmlib_read, {"fsmlib"}},
    {"att", att_read, {NULL}},
    {NULL, NULL, {NULL}},
};

static bool is_called(const struct format *format, const char *name) {
    for (size_t i = 0; i < FORMAT_MOST_ALIASES && format->aliases[i]; i++)
        if (strcasecmp(name, format->aliases[i]) == 0)
            return true;
    return strcasecmp(name, format->name) == 0;
}

const struct format *format_find(const char *name) {
    for (const struct format *format = formats; format->name; format++)
        if (is_called(format, name))
            return format;
    return NULL;
}

struct format_list format_list(void) {
    struct format_list list = {""};
    size_t length = 0;
    for (const struct format *format = formats; format->name && length < sizeof list.text;
         format++) {
        const char *separator = format[1].name ? ", " : " or ";
        if (format == formats)
            separator = "";
        length += (size_t)snprintf(list.text + length, sizeof list.text - length, "%s%s", separator,
                                   format->name);
    }
    return list;
}
