#include "device/cache.h"

#include "base/util.h"

#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { LARGEST_ENTRY = 256 << 20 };

static const char MAGIC[8] = "synchro1";

/* A driver may crash on a damaged binary, so it never sees one. */
struct header {
    char magic[sizeof MAGIC];
    uint64_t size, checksum; /* the checksum covers the key too */
};

uint64_t cache_hash(uint64_t hash, const void *bytes, size_t size) {
    for (size_t at = 0; at < size; at += sizeof hash) {
        uint64_t limb = 0;
        memcpy(&limb, (const char *)bytes + at, MIN(sizeof limb, size - at));
        hash = mix64(hash ^ limb) + 1;
    }
    return mix64(hash ^ size);
}

static bool path_of(uint64_t key, const char *suffix, char path[PATH_MAX]) {
    const char *base = secure_getenv("SYNCHRO_CACHE_DIR"), *below = "";
    if (!base) {
        base = secure_getenv("XDG_CACHE_HOME");
        below = "/synchro";
        if (!base || *base != '/') {
            base = secure_getenv("HOME");
            below = "/.cache/synchro";
        }
    }
    return base && *base &&
           snprintf(path, PATH_MAX, "%s%s/%016" PRIx64 ".bin%s", base, below, key, suffix) <
               PATH_MAX;
}

void *cache_read(uint64_t key, size_t *size) {
    char path[PATH_MAX];
    FILE *file = path_of(key, "", path) ? fopen(path, "rbe") : NULL;
    if (!file)
        return NULL;
    struct header header;
    void *bytes = NULL;
    if (fread(&header, sizeof header, 1, file) == 1 &&
        memcmp(header.magic, MAGIC, sizeof MAGIC) == 0 && header.size > 0 &&
        header.size <= LARGEST_ENTRY) {
        *size = (size_t)header.size;
        bytes = malloc(*size);
    }
    if (bytes &&
        (fread(bytes, *size, 1, file) != 1 || cache_hash(key, bytes, *size) != header.checksum)) {
        free(bytes);
        bytes = NULL;
    }
    fclose(file);
    return bytes;
}

static void make_parents(char *path) {
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(path, S_IRWXU);
        *slash = '/';
    }
}

void cache_write(uint64_t key, const void *bytes, size_t size) {
    char path[PATH_MAX], draft[PATH_MAX];
    if (size > LARGEST_ENTRY || !path_of(key, "", path) || !path_of(key, ".XXXXXX", draft))
        return;
    make_parents(path);
    int file = mkostemp(draft, O_CLOEXEC);
    if (file < 0)
        return;
    struct header header = {.size = size, .checksum = cache_hash(key, bytes, size)};
    memcpy(header.magic, MAGIC, sizeof MAGIC);
    bool whole = write(file, &header, sizeof header) == (ssize_t)sizeof header &&
                 write(file, bytes, size) == (ssize_t)size;
    if (close(file) || !whole || rename(draft, path))
        unlink(draft);
}
