#include "progress.h"

#include "pairs.h"

#include "base/util.h"

#include <math.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define TERMINAL_PERIOD 0.2
#define LOG_PERIOD 5.0

static const char *duration(double seconds, char text[32]) {
    if (seconds < 120)
        snprintf(text, 32, "%.3g s", seconds);
    else if (seconds < 7200)
        snprintf(text, 32, "%.0f minutes", seconds / 60);
    else
        snprintf(text, 32, "%.0f hours", seconds / 3600);
    return text;
}

static size_t shard_size(const struct study *study, struct shard shard) {
    return study->instance_count / shard.count +
           (shard.index < study->instance_count % shard.count);
}

static void announce_column(const struct column *column) {
    char text[32];
    double threads = field_number(column->json, "threads", 0);
    snprintf(text, sizeof text, "%.0f thread%s", threads, threads > 1 ? "s" : "");
    fprintf(stderr, "  %-18s %s, back end %s, ", column->name, threads > 0 ? text : "all threads",
            field_text(column->json, "backend", ""));
    if (column->time_limit > 0)
        fprintf(stderr, "at most %s a run", duration(column->time_limit, text));
    else
        fputs("no time limit", stderr);
    if (column->share > 0)
        fprintf(stderr, " and %s in all", duration(column->share, text));
    fputc('\n', stderr);
}

void progress_announce(const struct study *study, struct shard shard, unsigned ranks) {
    size_t automata = shard_size(study, shard);
    fprintf(stderr, "%s: %s%zu automata from %u %s%s",
            field_text(study->settings, "experiment", ""), study->budget > 0 ? "up to " : "",
            automata, study->group_count, study->groups->states ? "size" : "file",
            study->group_count > 1 ? "s" : "");
    if (ranks > 1)
        fprintf(stderr, ", on %u ranks", ranks);
    fputc('\n', stderr);
    double worst = 0;
    for (uint32_t c = 0; c < study->column_count; c++) {
        const struct column *column = &study->columns[c];
        announce_column(column);
        worst += column->time_limit > 0 ? column->time_limit * (double)automata : INFINITY;
    }
    char text[32];
    if (study->chooses_pairs)
        fprintf(stderr,
                "This ends within about %s. %s runs first, at every size; the others share the "
                "rest.\n%s",
                duration(study->budget / ranks, text), study->columns->name, pairs_method);
    else if (study->budget > 0)
        fprintf(stderr,
                "This ends within about %s. %s runs at every size; the others climb the sizes\n"
                "of each round until they are cut off. --count C runs every column on C automata "
                "a size.\n",
                duration(study->budget / ranks, text), study->columns->name);
    else if (isfinite(worst) && automata)
        fprintf(stderr, "If every run reached its limit, this would take %s.\n",
                duration(worst / ranks, text));
    if (field(study->settings, "peer"))
        fputs("The peer's compiling for each new size takes time on top, and is not measured.\n",
              stderr);
}

void progress_begin(struct study_progress *progress, const struct study *study,
                    struct shard shard) {
    double now = clock_seconds();
    *progress = (struct study_progress){.study = study,
                                        .planned = shard_size(study, shard) * study->column_count,
                                        .terminal = isatty(STDERR_FILENO),
                                        .started = now,
                                        .shown = now - LOG_PERIOD};
}

void progress_note(struct study_progress *progress, const struct entry *entry,
                   const cJSON *record) {
    const struct study *study = progress->study;
    const struct study_run *run = study_runs(study, entry->instance) + entry->column;
    char title[96];
    char answer[48];
    if (isinf(run->lower))
        snprintf(answer, sizeof answer, "not synchronizing");
    else if (run->outcome == RUN_FINISHED)
        snprintf(answer, sizeof answer, "length %.0f", run->upper);
    else
        snprintf(answer, sizeof answer, "%s", run->outcome == RUN_CUT_OFF ? "cut off" : "CRASHED");
    snprintf(progress->latest, sizeof progress->latest, "%s #%u, %s: %s, %.3g s",
             group_title(&study->groups[entry->instance.group], title, sizeof title),
             entry->instance.index, study->columns[entry->column].name, answer, run->seconds);
    progress->fresh = true;
    if (run->outcome == RUN_CRASHED) {
        progress_end(progress);
        fprintf(stderr, "%s (%s)\n", progress->latest, field_text(record, "cause", ""));
    }
}

void progress_show(struct study_progress *progress) {
    double now = clock_seconds();
    if (progress->terminal ? now < progress->shown + TERMINAL_PERIOD
                           : now < progress->shown + LOG_PERIOD || !progress->fresh)
        return;
    const struct study *study = progress->study;
    double share = (double)study->recorded / (double)MAX(progress->planned, 1);
    double spent = 0;
    for (uint32_t c = 0; c < study->column_count; c++)
        spent += study->columns[c].spent;
    if (study->budget > 0)
        share = fmax(share, spent / study->budget);
    unsigned elapsed = (unsigned)(now - progress->started);
    char line[320];
    snprintf(line, sizeof line, "%u:%02u %3.0f%% %zu runs  %s", elapsed / 60, elapsed % 60,
             100 * fmin(share, 1), study->recorded, progress->latest);
    struct winsize window = {0};
    if (progress->terminal && (ioctl(STDERR_FILENO, TIOCGWINSZ, &window) || !window.ws_col))
        window.ws_col = 80;
    if (progress->terminal)
        fprintf(stderr, "\r%.*s\033[K", window.ws_col - 1, line);
    else
        fprintf(stderr, "%s\n", line);
    progress->shown = now;
    progress->fresh = false;
}

void progress_end(const struct study_progress *progress) {
    if (progress->terminal)
        fputs("\r\033[K", stderr);
}
