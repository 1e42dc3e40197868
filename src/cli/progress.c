#include "cli/progress.h"

#include "base/duration.h"
#include "base/util.h"
#include "cli/interrupt.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

/* Quick solves show nothing. */
static const double FIRST_SECONDS = 0.3, REDRAW_SECONDS = 0.1;

static int terminal_width(void) {
    struct winsize size;
    return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col ? size.ws_col : 80;
}

static void show(struct progress *progress, const char *line) {
    fprintf(stderr, "\r%.*s\033[K", terminal_width() - 1, line);
    progress->shown = true;
    progress->next_drawing = clock_seconds() + REDRAW_SECONDS;
}

static void draw(struct progress *progress, const synchro_progress *now) {
    char done[32] = "";
    if (progress->done)
        snprintf(done, sizeof done, "%" PRIu64 " done | ", progress->done);
    char upper[24] = "?", share[16] = "", line[200];
    if (now->upper != SYNCHRO_NO_WORD)
        snprintf(upper, sizeof upper, "%" PRIu64, now->upper);
    if (now->share >= 0)
        snprintf(share, sizeof share, " %.0f%%", 100 * MIN(now->share, 1));
    char left[64] = "";
    if (now->seconds_left >= 1)
        snprintf(left, sizeof left, ", about %s left", duration_format(now->seconds_left).text);
    snprintf(line, sizeof line, "%s%s%s | length %" PRIu64 " to %s | %zu MiB | %.1f s%s", done,
             now->stage, share, now->lower, upper, now->memory >> 20, now->seconds, left);
    show(progress, line);
}

void progress_count(struct progress *progress, double time) {
    progress->done++;
    if (!progress->enabled || time < progress->next_drawing)
        return;
    char line[32];
    snprintf(line, sizeof line, "%" PRIu64 " done", progress->done);
    show(progress, line);
}

int progress_report(const synchro_progress *now, void *user) {
    struct progress *progress = user;
    if (now->warning) {
        progress_clear(progress);
        fprintf(stderr, "synchro: warning: %s\n", now->warning);
    } else if (progress->enabled && now->seconds >= FIRST_SECONDS &&
               clock_seconds() >= progress->next_drawing) {
        draw(progress, now);
    }
    return interrupt_requested();
}

void progress_attach(struct progress *progress, synchro_solver *solver, bool quiet) {
    const char *terminal = getenv("TERM");
    bool dumb = terminal && strcmp(terminal, "dumb") == 0;
    *progress = (struct progress){.enabled = !quiet && !dumb && isatty(STDERR_FILENO),
                                  .next_drawing = clock_seconds() + FIRST_SECONDS};
    synchro_solver_on_progress(solver, progress_report, progress);
}

void progress_clear(struct progress *progress) {
    if (progress->shown)
        fputs("\r\033[K", stderr);
    progress->shown = false;
}
