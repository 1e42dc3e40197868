#include "figures.h"

#include <errno.h>
#include <limits.h>
#include <spawn.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define PROGRAM "synchro-plots"
#define PLAIN_IN_SHELL "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+.,/:"

enum { PATH_SIZE = PATH_MAX + 32 };

struct drawing {
    char program[PATH_SIZE], results[PATH_SIZE], folder[PATH_SIZE];
};

/* A build and an installation both have it beside this program. Failing that, PATH may. */
static void find_program(char program[PATH_SIZE]) {
    char self[PATH_MAX] = "";
    const char *slash = NULL;
    if (readlink("/proc/self/exe", self, sizeof self - 1) > 0)
        slash = strrchr(self, '/');
    if (slash)
        snprintf(program, PATH_SIZE, "%.*s/" PROGRAM, (int)(slash - self), self);
    if (!slash || access(program, X_OK) != 0)
        snprintf(program, PATH_SIZE, PROGRAM);
}

static void prepare_drawing(struct drawing *drawing, const char *results) {
    const char *not_a_flag = results[0] == '-' ? "./" : "";
    find_program(drawing->program);
    snprintf(drawing->results, PATH_SIZE, "%s%s", not_a_flag, results);
    snprintf(drawing->folder, PATH_SIZE, "%s%s.figures", not_a_flag, results);
}

static void print_quoted(const char *word) {
    if (word[strspn(word, PLAIN_IN_SHELL)] == '\0') {
        fputs(word, stdout);
        return;
    }
    putchar('\'');
    for (const char *c = word; *c; c++) {
        if (*c == '\'')
            fputs("'\\''", stdout);
        else
            putchar(*c);
    }
    putchar('\'');
}

void figures_print_command(const char *results) {
    struct drawing drawing;
    prepare_drawing(&drawing, results);
    fputs("To draw the figures, with matplotlib and scipy installed:\n  ", stdout);
    print_quoted(drawing.program);
    putchar(' ');
    print_quoted(drawing.results);
    fputs(" --out ", stdout);
    print_quoted(drawing.folder);
    putchar('\n');
    if (strcmp(drawing.program, PROGRAM) == 0)
        puts("If that program is missing, it is in scripts/plots of Synchro's source.");
}

static bool run_drawing(struct drawing *drawing) {
    char *argv[] = {drawing->program, drawing->results, "--out", drawing->folder, "--quiet", NULL};
    pid_t child = 0;
    if (posix_spawnp(&child, drawing->program, NULL, NULL, argv, environ) != 0)
        return false;
    int status = 0;
    while (waitpid(child, &status, 0) < 0)
        if (errno != EINTR)
            return false;
    return status == 0;
}

void figures_draw(const char *results) {
    struct drawing drawing;
    prepare_drawing(&drawing, results);
    fflush(stdout);
    if (run_drawing(&drawing))
        printf("The figures are in %s\n", drawing.folder);
    else
        figures_print_command(results);
}
