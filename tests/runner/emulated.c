/* Preloaded into test programs that run under qemu-user.
 *
 * Criterion starts each test by executing its own program again. The kernel can do that for another
 * architecture only if an emulator is registered with it, which takes root and affects the whole
 * machine. This execve starts the program through the emulator named in $EMULATOR instead. */
#include <errno.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { MOST_ARGUMENTS = 64 };

/* The emulator is a program of the host's, which cannot load this library. $QEMU_SET_ENV gives the
 * variable back to the program that it runs. */
__attribute__((constructor)) static void hide_from_emulator(void) {
    unsetenv("LD_PRELOAD");
}

int execve(const char *path, char *const argv[], char *const envp[]) {
    const char *command[MOST_ARGUMENTS + 1] = {getenv("EMULATOR"), "-0", argv[0], path};
    size_t count = 4;
    for (char *const *argument = argv + 1; *argument; argument++) {
        if (count == MOST_ARGUMENTS) {
            errno = E2BIG;
            return -1;
        }
        command[count++] = *argument;
    }
    return (int)syscall(SYS_execve, command[0], command, envp);
}
