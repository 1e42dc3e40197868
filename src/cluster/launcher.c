#include "cluster/launcher.h"

#include "base/util.h"

#include <dirent.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The first launcher whose sign is set counts, since it may run inside a later one. */
static const struct {
    const char *sign, *rank, *size;
} launchers[] = {
    {"OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"}, /* Open MPI */
    {"PMI_SIZE", "PMI_RANK", "PMI_SIZE"},               /* MPICH, and Slurm's PMI-2 */
    {"PMIX_RANK", "PMIX_RANK", "SLURM_STEP_NUM_TASKS"}, /* PMIx gives no size of its own */
};

/* MPICH sets it too. It tells MPICH's ranks from its daemons, which may be ranks of Slurm's. */
#define MPICH_NODE_RANK "MPI_LOCALRANKID"

static unsigned number_in(const char *variable, unsigned if_unset) {
    const char *text = getenv(variable);
    if (!text)
        return if_unset;
    return (unsigned)strtoul(text, NULL, 10);
}

static bool is_ignored(void) {
    const char *text = getenv(LAUNCHER_IGNORE_VARIABLE);
    return text && *text && strcmp(text, "0") != 0;
}

struct launcher launcher_find(void) {
    const struct launcher none = {.size = 1};
    if (is_ignored())
        return none;
    for (size_t i = 0; i < COUNT_OF(launchers); i++) {
        if (getenv(launchers[i].sign))
            return (struct launcher){.rank = number_in(launchers[i].rank, 0),
                                     .size = number_in(launchers[i].size, LAUNCHER_SIZE_UNKNOWN)};
    }
    return none;
}

/* Looks in a file of /proc/PROCESS for the entry that starts with `key`, and returns the number
 * after it, or -1. */
static long process_number(pid_t process, const char *name, char separator, const char *key) {
    char path[PATH_MAX];
    snprintf(path, sizeof path, "/proc/%d/%s", process, name);
    FILE *file = fopen(path, "re");
    if (!file)
        return -1;
    long number = -1;
    char *entry = NULL;
    size_t capacity = 0;
    while (number < 0 && getdelim(&entry, &capacity, separator, file) > 0) {
        if (strncmp(entry, key, strlen(key)) == 0)
            number = strtol(entry + strlen(key), NULL, 10);
    }
    free(entry);
    fclose(file);
    return number;
}

static pid_t parent_of(pid_t process) {
    return (pid_t)process_number(process, "status", '\n', "PPid:");
}

/* True also if we do not have the variable. */
static bool has_our_value(pid_t process, const char *variable) {
    if (!getenv(variable))
        return true;
    char key[NAME_MAX];
    snprintf(key, sizeof key, "%s=", variable);
    return process_number(process, "environ", '\0', key) == (long)number_in(variable, 0);
}

static bool is_in_our_rank(pid_t process) {
    for (size_t i = 0; i < COUNT_OF(launchers); i++) {
        if (!has_our_value(process, launchers[i].rank))
            return false;
    }
    return has_our_value(process, MPICH_NODE_RANK);
}

/* The process that the launcher started: this one, or a script that it descends from. */
static pid_t first_process_of_rank(void) {
    pid_t first = getpid();
    pid_t parent = getppid();
    while (parent > 0 && is_in_our_rank(parent)) {
        first = parent;
        parent = parent_of(first);
    }
    return first;
}

bool path_leads_to(const char *path, const struct stat *file) {
    struct stat found;
    if (stat(path, &found))
        return false;
    return found.st_dev == file->st_dev && found.st_ino == file->st_ino;
}

/* True also if the process cannot be looked into, as with Slurm's daemon. */
static bool may_hold(pid_t process, const struct stat *pipe) {
    char path[PATH_MAX];
    snprintf(path, sizeof path, "/proc/%d/fd", process);
    DIR *descriptors = opendir(path);
    if (!descriptors)
        return true;
    bool held = false;
    for (struct dirent *entry = readdir(descriptors); entry; entry = readdir(descriptors)) {
        snprintf(path, sizeof path, "/proc/%d/fd/%s", process, entry->d_name);
        held |= path_leads_to(path, pipe);
    }
    closedir(descriptors);
    return held;
}

/* Reading cannot tell: MPICH's pipe stays silent for ever, and Slurm's repeats rank 0's input. */
bool launcher_made_pipe(const struct stat *pipe) {
    pid_t first = first_process_of_rank();
    char input[PATH_MAX];
    snprintf(input, sizeof input, "/proc/%d/fd/%d", first, STDIN_FILENO);
    if (!path_leads_to(input, pipe))
        return false;
    /* A shell may have replaced its own input, and then become this program. */
    return may_hold(parent_of(first), pipe);
}
