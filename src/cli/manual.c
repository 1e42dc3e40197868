/* Manual pages, in the macros of man(7). */
#include "cli/help.h"

#include <stdlib.h>
#include <string.h>

/* Ends its last line. The empty escape keeps a line from being taken for a request. */
static void print_escaped(const char *text) {
    bool line_starts = true;
    for (; *text; text++) {
        if (line_starts)
            fputs("\\&", stdout);
        line_starts = *text == '\n';
        switch (*text) {
        case '\\':
            fputs("\\e", stdout);
            break;
        case '-':
            fputs("\\-", stdout);
            break;
        case '\'':
            fputs("\\(aq", stdout);
            break;
        case '`':
            fputs("\\(ga", stdout);
            break;
        case '~':
            fputs("\\(ti", stdout);
            break;
        default:
            putchar(*text);
        }
    }
    if (!line_starts)
        putchar('\n');
}

static void print_as_laid_out(const char *text) {
    puts(".PP\n.nf");
    print_escaped(text + strspn(text, "\n"));
    puts(".fi");
}

static void print_flag(const struct flag *flag) {
    fputs(".TP\n\\fB", stdout);
    if (flag->letter)
        printf("\\-%c\\fR, \\fB", flag->letter);
    fputs("\\-\\-", stdout);
    for (const char *c = flag->name; *c; c++) {
        if (*c == '-')
            putchar('\\');
        putchar(*c);
    }
    if (flag->value)
        printf(" \\fI%s", flag->value);
    puts("\\fR\n.nf");
    print_escaped(flag->help);
    puts(".fi");
}

void manual_printed(void (*print)(FILE *out)) {
    char *text = NULL;
    size_t length = 0;
    FILE *out = open_memstream(&text, &length);
    if (out)
        print(out);
    if (!out || fclose(out) != 0) {
        perror("cannot make the manual page");
        exit(EXIT_FAILURE);
    }
    print_as_laid_out(text);
    free(text);
}

void manual_section(const char *title, const char *text) {
    printf(".SH %s\n", title);
    if (text)
        print_as_laid_out(text);
}

void manual_command(const struct command_line *line) {
    struct flag_list list;
    arguments_list(line, &list);
    printf(".SS %s\n", line->name);
    print_as_laid_out(line->usage);
    const char *heading = "";
    for (size_t i = 0; i < list.count; i++) {
        if (strcmp(heading, list.items[i].heading) != 0)
            printf(".PP\n%s:\n", list.items[i].heading);
        heading = list.items[i].heading;
        print_flag(&list.items[i].flag);
    }
    if (line->more_help)
        manual_printed(line->more_help);
    puts(".PP\nExamples:");
    print_as_laid_out(line->examples);
}

void manual_begin(const char *program, const char *summary, const char *synopsis) {
    printf(".TH %s 1 \"\" \"Synchro %s\" \"User Commands\"\n", program, synchro_version());
    printf(".SH NAME\n%s \\- %s\n", program, summary);
    manual_section("SYNOPSIS", synopsis);
    manual_section("COMMANDS", NULL);
}

void manual_end(const char *exit_codes, const char *other_program) {
    manual_section("EXIT STATUS", exit_codes);
    manual_section("SEE ALSO", NULL);
    printf(".BR %s (1)\n.PP\nThe full manual is in the folder\n.I share/doc/synchro/docs\n"
           "of the installation.\n",
           other_program);
}
