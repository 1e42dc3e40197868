/* A command's flags on standard output: as help, as a manual page, and as bash completion. */
#ifndef SYNCHRO_CLI_HELP_H
#define SYNCHRO_CLI_HELP_H

#include "cli/arguments.h"

/* The whole help; or the command's section of the page, or its branch of the completion. */
void help_print(const struct command_line *line, enum help_form form);
/* The paragraph on the variables that both programs read. */
void help_print_environment(FILE *out);

/* The commands' sections go between these two. `summary` completes "program - ". */
void manual_begin(const char *program, const char *summary, const char *synopsis);
void manual_command(const struct command_line *line);
void manual_end(const char *exit_codes, const char *other_program);
/* A section whose text is laid out already, or is what `print` writes. */
void manual_section(const char *title, const char *text);
void manual_printed(void (*print)(FILE *out));

/* The commands' branches go between these two. Arguments that name no command are completed as
 * those of `fallback`. */
void completion_begin(const char *program);
void completion_command(const struct command_line *line);
/* Offers a command's name. It is completed as `like`, if that is not NULL. */
void completion_name(const char *name, const char *like);
void completion_end(const char *program, const char *fallback);

#endif
