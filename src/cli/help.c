#include "cli/help.h"

#include "cluster/launcher.h"

#include <string.h>

enum { HELP_COLUMN = 25 };

static void print_flag(const struct flag *flag) {
    int width = printf("  ");
    if (flag->letter)
        width += printf("-%c, ", flag->letter);
    width += printf("--%s %s", flag->name, flag->value ? flag->value : "");
    for (const char *line = flag->help; *line;) {
        int length = (int)strcspn(line, "\n");
        int gap = width < HELP_COLUMN ? HELP_COLUMN - width : 1;
        printf("%*s%.*s\n", gap, "", length, line);
        line += length;
        if (*line)
            line++;
        width = 0;
    }
}

static void print_text(const struct command_line *line) {
    struct flag_list list;
    arguments_list(line, &list);
    fputs(line->usage, stdout);
    const char *heading = "";
    for (size_t i = 0; i < list.count; i++) {
        if (strcmp(heading, list.items[i].heading) != 0)
            printf("\n%s:\n", list.items[i].heading);
        heading = list.items[i].heading;
        print_flag(&list.items[i].flag);
    }
    if (line->more_help)
        line->more_help(stdout);
    printf("\nExamples:\n%s", line->examples);
}

void help_print(const struct command_line *line, enum help_form form) {
    if (form == HELP_MAN)
        manual_command(line);
    else if (form == HELP_BASH)
        completion_command(line);
    else
        print_text(line);
}

void help_print_environment(FILE *out) {
    fputs("\nEnvironment:\n"
          "  " LAUNCHER_IGNORE_VARIABLE "=1\n"
          "      under mpirun or srun, work alone, as if there were no launcher\n",
          out);
}
