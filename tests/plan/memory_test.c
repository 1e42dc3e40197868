#include "base/memory.h"
#include "base/quantity.h"

#include <criterion/criterion.h>
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static char root[] = BINARY_DIR "/machine-XXXXXX";

static void put_file(const char *name, const char *text) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", root, name);
    for (char *slash = path + strlen(root); (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        mkdir(path, 0700);
        *slash = '/';
    }
    FILE *file = fopen(path, "w");
    cr_assert(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

static void make_machine(void) {
    cr_assert(mkdtemp(root));
    put_file("proc/meminfo", "MemTotal:  9000 kB\nMemFree:  10 kB\nMemAvailable:    8000 kB\n");
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk) {
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

static void remove_machine(void) {
    nftw(root, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

Test(memory, the_tightest_group_of_cgroup_v2_counts, .init = make_machine, .fini = remove_machine) {
    cr_expect_eq(memory_of_machine(root), 8192000);
    put_file("proc/self/cgroup", "0::/jobs/mine\n");
    put_file("sys/fs/cgroup/jobs/mine/memory.max", "max\n");
    cr_expect_eq(memory_of_machine(root), 8192000);
    put_file("sys/fs/cgroup/jobs/memory.max", "5000000\n");
    cr_expect_eq(memory_of_machine(root), 5000000);
    put_file("sys/fs/cgroup/jobs/mine/memory.high", "4000000\n");
    cr_expect_eq(memory_of_machine(root), 4000000);
}

Test(memory, cgroup_v1_counts_inside_a_container, .init = make_machine, .fini = remove_machine) {
    put_file("proc/self/cgroup", "5:cpu,cpuacct:/box/1\n4:memory:/box/1\n0::/\n");
    put_file("sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n");
    cr_expect_eq(memory_of_machine(root), 8192000);
    put_file("sys/fs/cgroup/memory/memory.limit_in_bytes", "3000000\n");
    cr_expect_eq(memory_of_machine(root), 3000000);
}

Test(memory, sizes_have_binary_units) {
    size_t bytes = 0;
    cr_expect(quantity_bytes("512M", &bytes) && bytes == (size_t)512 << 20);
    cr_expect(quantity_bytes("1.5g", &bytes) && bytes == (size_t)3 << 29);
    cr_expect(quantity_bytes("2 GiB", &bytes) && bytes == (size_t)2 << 30);
    cr_expect(quantity_bytes("4096", &bytes) && bytes == 4096);
    for (const char *const *bad = (const char *[]){"", "G", "-1G", "4X", "1e30", "nan", "1Gx", 0};
         *bad; bad++)
        cr_expect_not(quantity_bytes(*bad, &bytes), "%s", *bad);
}
