/* The report of `backends`, as tables. */
#include "backends.h"

#include "base/util.h"

#include <stdio.h>

enum { TITLE_SIZE = 160 };

static double mebibytes(const cJSON *item, const char *name) {
    return field_number(item, name, 0) / (1 << 20);
}

static double percent(double part, double whole) {
    return whole > 0 ? 100 * part / whole : 0;
}

/* A dash if it is missing. */
static void print_number(const cJSON *item, const char *name, int width, int digits) {
    if (cJSON_IsNumber(field(item, name)))
        printf(" %*.*f", width, digits, field_number(item, name, 0));
    else
        printf(" %*s", width, "-");
}

static int name_automaton(const cJSON *automaton, char *title) {
    return snprintf(title, TITLE_SIZE, "%s #%.0f", field_text(automaton, "group", ""),
                    field_number(automaton, "index", 0));
}

static void print_automata(const cJSON *column) {
    char title[TITLE_SIZE];
    int width = (int)strlen("automaton");
    const cJSON *automaton = NULL;
    cJSON_ArrayForEach(automaton, field(column, "automata")) {
        int own = name_automaton(automaton, title);
        width = MAX(width, own);
    }
    printf("%-*s %9s %9s %9s %8s  %s\n", width, "automaton", "threshold", "CPU s", "with it s",
           "speed-up", "answer");
    cJSON_ArrayForEach(automaton, field(column, "automata")) {
        name_automaton(automaton, title);
        printf("%-*s", width, title);
        print_number(automaton, "threshold", 9, 0);
        print_number(automaton, "cpu_seconds", 9, 3);
        print_number(automaton, "seconds", 9, 3);
        print_number(automaton, "speed_up", 8, 2);
        printf("  %s\n", field_text(automaton, "answer", ""));
    }
    printf("%-*s %29s", width, "all", "");
    print_number(column, "speed_up", 8, 2);
    putchar('\n');
}

static void print_kernels(const cJSON *device) {
    double all_seconds = field_number(device, "kernel_seconds", 0);
    printf("%-10s %9s %9s %6s %7s %9s %9s\n", "kernel", "launches", "seconds", "%", "wide %",
           "MiB in", "MiB out");
    const cJSON *kernel = NULL;
    cJSON_ArrayForEach(kernel, field(device, "kernels")) {
        double seconds = field_number(kernel, "seconds", 0);
        printf("%-10s %9.0f %9.3f %6.1f %7.1f %9.1f %9.1f\n", field_text(kernel, "name", ""),
               field_number(kernel, "launches", 0), seconds, percent(seconds, all_seconds),
               percent(field_number(kernel, "wide_seconds", 0), seconds),
               mebibytes(kernel, "bytes_uploaded"), mebibytes(kernel, "bytes_downloaded"));
    }
    printf("%-10s %9.0f %9.3f %14s %9.1f %9.1f\n", "all", field_number(device, "launches", 0),
           all_seconds, "", mebibytes(device, "bytes_uploaded"),
           mebibytes(device, "bytes_downloaded"));
}

/* Returns whether any device did some of the work. */
static bool print_devices(const cJSON *column) {
    double all_work = 0;
    const cJSON *device = NULL;
    cJSON_ArrayForEach(device, field(column, "devices")) {
        all_work += field_number(device, "work", 0);
    }
    bool any = false;
    cJSON_ArrayForEach(device, field(column, "devices")) {
        if (field_is(device, "id", "cpu"))
            continue;
        printf("\n%s (%s) did %.0f %% of the work that a device could take.\n",
               field_text(device, "id", ""), field_text(device, "name", ""),
               percent(field_number(device, "work", 0), all_work));
        if (field(device, "failure"))
            printf("It FAILED: %s\n", field_text(device, "failure", ""));
        if (field_number(device, "launches", 0) == 0)
            continue;
        print_kernels(device);
        any = true;
    }
    return any;
}

static void print_column(const cJSON *column) {
    const char *name = field_text(column, "column", "");
    if (field(column, "against")) {
        printf("\n%s against %s:\n", name, field_text(column, "against", ""));
        print_automata(column);
    } else {
        printf("\n%s is unchecked: add cpu to --backend.\n", name);
    }
    if (!print_devices(column))
        printf("No device ran a kernel for %s, so its times are the CPU's.\n", name);
}

void backends_print(const cJSON *report, const char *path) {
    if (!report)
        return;
    const cJSON *columns = field(report, "columns");
    const cJSON *column = NULL;
    cJSON_ArrayForEach(column, columns) {
        print_column(column);
    }
    if (columns->child)
        printf("\nAll of this is in %s, with the machine and its drivers. Please send it in.\n",
               path);
    else
        puts("\nNo device took part. `synchro devices` says why.");
}
