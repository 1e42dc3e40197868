#include "summary.h"

#include "pairs.h"

#include "base/util.h"

#include <math.h>

enum { TITLE_SIZE = 128, THRESHOLD_BAND = 5 };

/* One column over some automata. Sums are over finished runs; a pair is an automaton on which both
 * this column and the first were run. */
struct tally {
    size_t runs[OUTCOME_COUNT];
    double seconds, length, peak_rss;
    size_t pairs, broken_pairs;
    double paired_seconds, paired_first_seconds;
};

struct summary_table {
    const struct study *study;
    FILE *out;
    int title_width, name_width;
};

static void add_instance(const struct study *study, struct instance instance,
                         struct tally *tallies) {
    const struct study_run *first = study_runs(study, instance);
    for (uint32_t c = 0; c < study->column_count; c++) {
        const struct study_run *run = first + c;
        struct tally *tally = &tallies[c];
        tally->runs[run->outcome]++;
        tally->peak_rss = fmax(tally->peak_rss, run->peak_rss);
        if (run->outcome == RUN_FINISHED) {
            tally->seconds += run->seconds;
            tally->length += run->upper;
        }
        if (run->outcome == RUN_FINISHED && first->outcome == RUN_FINISHED) {
            tally->pairs++;
            tally->paired_seconds += run->seconds;
            tally->paired_first_seconds += first->seconds;
        } else if (run->outcome && first->outcome) {
            tally->broken_pairs++;
        }
    }
}

static void print_heading(const struct summary_table *table, const char *title) {
    fprintf(table->out, "%-*s  %-*s %6s %4s %9s %9s %8s %8s", table->title_width, title,
            table->name_width, "column", "done", "cut", "mean s", "total s", "length", "peak MiB");
    if (table->study->column_count > 1)
        fprintf(table->out, " %8s %6s %4s", "ratio", "pairs", "cut");
    fputc('\n', table->out);
}

static void print_rows(const struct summary_table *table, const char *title,
                       const struct tally *tallies) {
    for (uint32_t c = 0; c < table->study->column_count; c++) {
        const struct tally *tally = &tallies[c];
        size_t done = tally->runs[RUN_FINISHED];
        size_t cut = tally->runs[RUN_CUT_OFF] + tally->runs[RUN_CRASHED];
        if (done + cut == 0)
            continue;
        fprintf(table->out, "%-*s  %-*s %6zu %4zu ", table->title_width, title, table->name_width,
                table->study->columns[c].name, done, cut);
        if (done)
            fprintf(table->out, "%9.4f %9.3f %8.2f", tally->seconds / (double)done, tally->seconds,
                    tally->length / (double)done);
        else
            fprintf(table->out, "%9s %9s %8s", "-", "-", "-");
        fprintf(table->out, " %8.1f", tally->peak_rss / (1 << 20));
        if (c > 0 && tally->paired_first_seconds > 0)
            fprintf(table->out, " %8.2f", tally->paired_seconds / tally->paired_first_seconds);
        else if (c > 0)
            fprintf(table->out, " %8s", "-");
        if (c > 0)
            fprintf(table->out, " %6zu %4zu", tally->pairs, tally->broken_pairs);
        fputc('\n', table->out);
        title = "";
    }
}

static void print_groups(const struct summary_table *table, struct tally *all) {
    const struct study *study = table->study;
    print_heading(table, "automata");
    for (uint32_t g = 0; g < study->group_count; g++) {
        struct tally tallies[MOST_COLUMNS] = {0};
        for (struct instance at = {g, 0}; at.index < study->groups[g].count; at.index++) {
            if (!study_left_out(study, at)) {
                add_instance(study, at, tallies);
                add_instance(study, at, all);
            }
        }
        char title[TITLE_SIZE];
        print_rows(table, group_title(&study->groups[g], title, sizeof title), tallies);
    }
    if (study->group_count > 1)
        print_rows(table, "all", all);
}

/* Tallies the band that starts at `from`, and returns the start of the next one that is in use. */
static double tally_band(const struct study *study, double from, struct tally *tallies) {
    double next = INFINITY;
    for (uint32_t g = 0; g < study->group_count; g++) {
        for (struct instance at = {g, 0}; at.index < study->groups[g].count; at.index++) {
            double band = THRESHOLD_BAND * floor(study_threshold(study, at) / THRESHOLD_BAND);
            if (band == from)
                add_instance(study, at, tallies);
            else if (band > from)
                next = fmin(next, band);
        }
    }
    return next;
}

static void print_thresholds(const struct summary_table *table) {
    fputc('\n', table->out);
    print_heading(table, "threshold");
    double from = 0;
    while (isfinite(from)) {
        struct tally tallies[MOST_COLUMNS] = {0};
        char title[TITLE_SIZE];
        snprintf(title, sizeof title, "%.0f-%.0f", from, from + THRESHOLD_BAND - 1);
        from = tally_band(table->study, from, tallies);
        print_rows(table, title, tallies);
    }
}

/* T copies at once finish T automata in their mean time, and T threads finish one in theirs. */
static void print_scaling(const struct study *study, const struct tally *all, FILE *out) {
    const cJSON *first = study->columns->json;
    for (uint32_t c = 1; c < study->column_count; c++) {
        const cJSON *column = study->columns[c].json;
        double copies = field_number(column, "copies", 1);
        if (copies > 1 && copies == field_number(first, "threads", 0) &&
            field_is(column, "method", field_text(first, "method", "")) &&
            all[c].paired_first_seconds > 0)
            fprintf(out, "%.0f threads reach %.0f %% of the throughput of %.0f one-thread runs.\n",
                    copies, 100 * all[c].paired_seconds / copies / all[c].paired_first_seconds,
                    copies);
    }
}

static void print_cut_off_bounds(const struct study *study, FILE *out) {
    for (uint32_t g = 0; g < study->group_count; g++) {
        for (struct instance at = {g, 0}; at.index < study->groups[g].count; at.index++) {
            const struct study_run *run = study_runs(study, at);
            char title[TITLE_SIZE];
            if (run->outcome == RUN_CUT_OFF)
                fprintf(out, "%s #%u: cut off after %.1f s with bounds %.0f to %.0f.\n",
                        group_title(&study->groups[g], title, sizeof title), at.index, run->seconds,
                        run->lower, run->upper);
        }
    }
}

void summary_print_counts(const struct study *study, FILE *out) {
    size_t left_out = 0;
    for (struct instance at = {0}; at.group < study->group_count; study_advance(study, &at))
        left_out += study_left_out(study, at);
    fprintf(out, "Not synchronizing, and left out: %zu. Runs cut off: %zu. Runs crashed: %zu.\n",
            left_out, study_count(study, RUN_CUT_OFF), study_count(study, RUN_CRASHED));
}

void summary_print(const struct study *study, FILE *out) {
    struct summary_table table = {study, out, (int)strlen("10000-10004"), (int)strlen("column")};
    for (uint32_t g = 0; g < study->group_count; g++) {
        char title[TITLE_SIZE];
        int width = (int)strlen(group_title(&study->groups[g], title, sizeof title));
        table.title_width = MAX(table.title_width, width);
    }
    for (uint32_t c = 0; c < study->column_count; c++)
        table.name_width = MAX(table.name_width, (int)strlen(study->columns[c].name));
    struct tally all[MOST_COLUMNS] = {0};
    print_groups(&table, all);
    if (field_is(study->settings, "experiment", "compare") && study->columns->exact)
        print_thresholds(&table);

    fputc('\n', out);
    summary_print_counts(study, out);
    if (study->column_count > 1)
        fprintf(out,
                "ratio: a column's total time over that of %s, on the pairs that both finished.\n",
                study->columns->name);
    if (study->chooses_pairs)
        fputs(pairs_method, out);
    if (study_count(study, RUN_CUT_OFF) + study_count(study, RUN_CRASHED))
        fputs("Means and ratios leave out the runs under 'cut', which are the hard ones. Where "
              "there are any,\nmean times are too low, and a ratio describes only the easier "
              "automata.\n",
              out);
    print_scaling(study, all, out);
    if (field_is(study->settings, "experiment", "large"))
        print_cut_off_bounds(study, out);
}
