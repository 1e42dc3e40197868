#include "base/memory.h"

#include "base/util.h"

#include <ctype.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

static FILE *open_under(const char *root, const char *folder, const char *name) {
    char path[2 * PATH_MAX];
    int length = snprintf(path, sizeof path, "%s%s/%s", root, folder, name);
    return length < (int)sizeof path ? fopen(path, "re") : NULL;
}

/* The number after `label` at the start of a line, times `unit`; SIZE_MAX if there is none, as in
 * a cgroup file that says "max". Closes the file, which may be NULL. */
static size_t take_number(FILE *file, const char *label, size_t unit) {
    size_t value = SIZE_MAX, skip = strlen(label);
    char line[256];
    while (file && value == SIZE_MAX && fgets(line, sizeof line, file)) {
        if (strncmp(line, label, skip) != 0)
            continue;
        const char *digits = line + skip + strspn(line + skip, " \t");
        if (isdigit((unsigned char)*digits))
            value = strtoull(digits, NULL, 10) * unit;
    }
    if (file)
        fclose(file);
    return value;
}

/* A container may mount its own group as the top, so folders on the way up may be missing. */
static size_t least_upwards(const char *root, const char *mount, const char *group,
                            const char *name) {
    char folder[PATH_MAX + 64];
    snprintf(folder, sizeof folder, "%s%s", mount, group);
    size_t least = SIZE_MAX;
    for (;;) {
        size_t limit = take_number(open_under(root, folder, name), "", 1);
        least = MIN(least, limit);
        char *slash = strrchr(folder + strlen(mount), '/');
        if (!slash)
            return least;
        *slash = '\0';
    }
}

static size_t cgroup_limit(const char *root) {
    static const struct {
        const char *marker, *mount, *name;
    } sources[] = {
        {"::", "/sys/fs/cgroup", "memory.max"},
        {"::", "/sys/fs/cgroup", "memory.high"},
        {":memory:", "/sys/fs/cgroup/memory", "memory.limit_in_bytes"},
    };
    FILE *file = open_under(root, "/proc/self", "cgroup");
    if (!file)
        return SIZE_MAX;
    size_t least = SIZE_MAX;
    for (char line[PATH_MAX]; fgets(line, sizeof line, file);) {
        line[strcspn(line, "\n")] = '\0';
        for (size_t i = 0; i < COUNT_OF(sources); i++) {
            const char *at = strstr(line, sources[i].marker);
            if (!at)
                continue;
            size_t limit = least_upwards(root, sources[i].mount, at + strlen(sources[i].marker),
                                         sources[i].name);
            least = MIN(least, limit);
        }
    }
    fclose(file);
    return least;
}

size_t memory_of_machine(const char *root) {
    size_t available = take_number(open_under(root, "/proc", "meminfo"), "MemAvailable:", 1024);
    if (available == SIZE_MAX)
        available = (size_t)sysconf(_SC_PHYS_PAGES) * (size_t)sysconf(_SC_PAGESIZE);
    size_t limit = cgroup_limit(root);
    return MIN(available, limit);
}

enum statm_field { STATM_MAPPED = 0, STATM_RESIDENT = 1, STATM_DATA = 5 };

static size_t own_bytes(enum statm_field field) {
    FILE *file = fopen("/proc/self/statm", "re");
    if (!file)
        return 0;
    char line[256], *at = fgets(line, sizeof line, file);
    fclose(file);
    size_t pages = 0;
    for (int i = 0; at && i <= (int)field; i++)
        pages = strtoull(at, &at, 10);
    return pages * (size_t)sysconf(_SC_PAGESIZE);
}

static size_t left_under(int resource, enum statm_field field, size_t for_threads) {
    struct rlimit limit;
    if (getrlimit(resource, &limit) || limit.rlim_cur == RLIM_INFINITY)
        return SIZE_MAX;
    size_t left = limit.rlim_cur - MIN(limit.rlim_cur, own_bytes(field));
    /* A thread that gets no arena shares another, and one that gets no stack is done without. */
    return left - MIN(left / 2, for_threads);
}

size_t memory_of_address_space(unsigned threads) {
    const size_t stack = (size_t)8 << 20, malloc_arena = (size_t)64 << 20;
    size_t mapped = left_under(RLIMIT_AS, STATM_MAPPED, (threads - 1) * (stack + malloc_arena));
    size_t data = left_under(RLIMIT_DATA, STATM_DATA, (threads - 1) * stack);
    return MIN(mapped, data);
}

size_t memory_resident(void) {
    return own_bytes(STATM_RESIDENT);
}

size_t memory_ceiling(size_t wanted, unsigned threads, unsigned sharers) {
    size_t machine = memory_of_machine("") / MAX(sharers, 1);
    size_t space = memory_of_address_space(threads);
    size_t allowed = MIN(machine, space);
    return wanted ? MIN(wanted, allowed) : allowed / 4 * 3;
}
