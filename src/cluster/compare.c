#include "cluster/compare.h"

#include "base/util.h"
#include "cluster/launcher.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#define STANDARD_INPUT "/proc/self/fd/0"

static bool has_same_arguments(struct cluster *cluster, int argc, char *const *argv) {
    uint64_t hash = (uint64_t)argc;
    for (int i = 1; i < argc; i++) {
        size_t size = strlen(argv[i]) + 1;
        for (size_t at = 0; at < size; at++)
            hash = mix64(hash + (unsigned char)argv[i][at]);
    }
    uint64_t first_hash = hash;
    cluster_broadcast(cluster, &first_hash, sizeof first_hash);
    return hash == first_hash;
}

/* Where the path leads on rank 0; empty if that has no name. */
static void resolve_on_first_rank(struct cluster *cluster, const char *path, char name[PATH_MAX]) {
    memset(name, 0, PATH_MAX);
    if (!realpath(path, name))
        name[0] = '\0';
    cluster_broadcast(cluster, name, PATH_MAX);
}

static bool has_same_directory(struct cluster *cluster) {
    char name[PATH_MAX];
    resolve_on_first_rank(cluster, ".", name);
    struct stat directory;
    /* On a node that lacks rank 0's directory, the launcher has picked another by itself. */
    if (stat(name, &directory))
        return true;
    return path_leads_to(".", &directory);
}

const char *compare_commands(struct cluster *cluster, int argc, char *const *argv) {
    bool same = has_same_arguments(cluster, argc, argv);
    if (!cluster_all(cluster, same))
        return "arguments";
    same = has_same_directory(cluster);
    if (!cluster_all(cluster, same))
        return "working directories";
    return NULL;
}

static bool names_descriptor(const char *path) {
    static const char *const prefixes[] = {"/dev/stdin", "/dev/fd/", "/proc/self/fd/"};
    for (size_t i = 0; i < COUNT_OF(prefixes); i++) {
        if (strncmp(path, prefixes[i], strlen(prefixes[i])) == 0)
            return true;
    }
    return false;
}

/* Whether this rank could read something there that rank 0 does not read. */
static bool has_own_input(struct cluster *cluster, const char *path) {
    char name[PATH_MAX];
    resolve_on_first_rank(cluster, path, name);
    struct stat input;
    if (cluster->rank == 0 || stat(path, &input))
        return false;
    if (S_ISREG(input.st_mode))
        return !path_leads_to(name, &input);
    if (S_ISFIFO(input.st_mode) || S_ISSOCK(input.st_mode))
        return !launcher_made_pipe(&input);
    return false; /* /dev/null, or a terminal */
}

const char *compare_inputs(struct cluster *cluster, char *const *paths, int count) {
    bool own = false;
    if (count == 0)
        own = has_own_input(cluster, STANDARD_INPUT);
    for (int i = 0; i < count; i++) {
        if (strcmp(paths[i], "-") == 0)
            own |= has_own_input(cluster, STANDARD_INPUT);
        else if (names_descriptor(paths[i]))
            own |= has_own_input(cluster, paths[i]);
    }
    if (!cluster_all(cluster, !own))
        return "inputs";
    return NULL;
}
