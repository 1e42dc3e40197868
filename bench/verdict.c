#include "verdict.h"

#include "estimates.h"
#include "pairs.h"
#include "summary.h"

#include "base/error.h"
#include "base/util.h"

#include <math.h>
#include <stdlib.h>

enum { CELL_SIZE = 64, TITLE_SIZE = 300 };

/* The paper's totals on random binary automata: 3177 h for the old algorithm, 299 h for the new one
 * and 135 h for that in parallel. */
static const struct published_ratio {
    const char *slow, *fast, *figure;
} published_ratios[] = {
    {"kks2015", "sz2022", "10.6, old over new"},
    {"kks2015", "peer", "10.6"},
    {"sz2022", "sz2022-parallel", "2.2, 6 threads + GPU"},
};
#define PUBLISHED_GROWTH "about 1.5"

struct span {
    double least, most;
};

/* The automata behind one line of the verdict. */
struct sample {
    size_t finished, unfinished;
    struct span states, thresholds;
};

static const struct sample no_sample = {0, 0, {INFINITY, -INFINITY}, {INFINITY, -INFINITY}};

struct verdict {
    const struct study *study;
    bool as_in_paper;
    int title_width;
    struct timing *above, *below; /* room for every automaton */
};

bool verdict_suits(const struct study *study) {
    for (uint32_t c = 0; c < study->column_count; c++)
        if (!study->columns[c].exact)
            return false;
    for (uint32_t g = 0; g < study->group_count; g++)
        if (!study->groups[g].states || strcmp(study->groups[g].source, study->groups->source) != 0)
            return false;
    return field_is(study->settings, "experiment", "sweep");
}

/* The count of columns if there is none of that name. */
static uint32_t column_named(const struct study *study, const char *name) {
    uint32_t c = 0;
    while (c < study->column_count && strcmp(study->columns[c].name, name) != 0)
        c++;
    return c;
}

static void widen(struct span *span, double value) {
    span->least = fmin(span->least, value);
    span->most = fmax(span->most, value);
}

static void add_finished(struct sample *sample, const struct study *study, struct instance at) {
    sample->finished++;
    widen(&sample->states, study->groups[at.group].states);
    widen(&sample->thresholds, study_threshold(study, at));
}

static const char *span_text(struct span span, char text[CELL_SIZE]) {
    if (span.least > span.most)
        return "-";
    if (span.least == span.most)
        snprintf(text, CELL_SIZE, "%.0f", span.least);
    else
        snprintf(text, CELL_SIZE, "%.0f-%.0f", span.least, span.most);
    return text;
}

/* About three digits. */
static const char *estimate_text(struct estimate estimate, char text[CELL_SIZE]) {
    int decimals = (estimate.value < 100) + (estimate.value < 10);
    if (isnan(estimate.value))
        return "too few runs";
    if (isnan(estimate.low))
        snprintf(text, CELL_SIZE, "%.*f", decimals, estimate.value);
    else
        snprintf(text, CELL_SIZE, "%.*f (%.*f to %.*f)", decimals, estimate.value, decimals,
                 estimate.low, decimals, estimate.high);
    return text;
}

static void print_heading(const struct verdict *verdict, const char *title, const char *counted) {
    printf("\n%-*s  %-20s %6s %4s %8s %10s", verdict->title_width, title, "here (95 %)", counted,
           "cut", "n", "thresholds");
    puts(verdict->as_in_paper ? "  paper" : "");
}

static void print_line(const struct verdict *verdict, const char *title, struct estimate estimate,
                       const struct sample *sample, const char *published) {
    char cells[3][CELL_SIZE];
    printf("%-*s  %-20s %6zu %4zu %8s %10s", verdict->title_width, title,
           estimate_text(estimate, cells[0]), sample->finished, sample->unfinished,
           span_text(sample->states, cells[1]), span_text(sample->thresholds, cells[2]));
    if (published && verdict->as_in_paper)
        printf("  %s", published);
    putchar('\n');
}

static void print_ratio(const struct verdict *verdict, uint32_t slow, uint32_t fast,
                        const char *published) {
    const struct study *study = verdict->study;
    struct sample sample = no_sample;
    for (struct instance at = {0}; at.group < study->group_count; study_advance(study, &at)) {
        const struct study_run *runs = study_runs(study, at);
        if (!runs[slow].outcome || !runs[fast].outcome || study_left_out(study, at))
            continue;
        if (runs[slow].outcome != RUN_FINISHED || runs[fast].outcome != RUN_FINISHED) {
            sample.unfinished++;
            continue;
        }
        verdict->above[sample.finished].seconds = runs[slow].seconds;
        verdict->below[sample.finished].seconds = runs[fast].seconds;
        add_finished(&sample, study, at);
    }
    char title[TITLE_SIZE];
    snprintf(title, sizeof title, "%s / %s", study->columns[slow].name, study->columns[fast].name);
    struct estimate ratio = estimate_ratio(verdict->above, verdict->below, sample.finished);
    print_line(verdict, title, ratio, &sample, published);
}

static void print_ratios(const struct verdict *verdict) {
    const struct study *study = verdict->study;
    bool shown[MOST_COLUMNS] = {false}; /* against the first column */
    print_heading(verdict, "Ratio of total times", "pairs");
    for (size_t i = 0; i < COUNT_OF(published_ratios); i++) {
        uint32_t slow = column_named(study, published_ratios[i].slow);
        uint32_t fast = column_named(study, published_ratios[i].fast);
        if (slow == study->column_count || fast == study->column_count)
            continue;
        print_ratio(verdict, slow, fast, published_ratios[i].figure);
        shown[slow] |= fast == 0;
    }
    for (uint32_t c = 1; c < study->column_count; c++)
        if (!shown[c])
            print_ratio(verdict, c, 0, NULL);
}

static void print_growth(const struct verdict *verdict, uint32_t column) {
    const struct study *study = verdict->study;
    struct sample sample = no_sample;
    size_t count = 0;
    for (struct instance at = {0}; at.group < study->group_count; study_advance(study, &at)) {
        const struct study_run *run = study_runs(study, at) + column;
        double threshold = study_threshold(study, at);
        bool finished = run->outcome == RUN_FINISHED;
        if (!run->outcome || study_left_out(study, at))
            continue;
        sample.unfinished += !finished;
        if (threshold < 0 || run->seconds <= 0 || run->outcome == RUN_CRASHED)
            continue;
        verdict->above[count++] = (struct timing){threshold, run->seconds, finished};
        if (finished)
            add_finished(&sample, study, at);
    }
    const cJSON *json = study->columns[column].json;
    bool published = field_is(json, "method", "sz2022") || column_is_peer(json);
    print_line(verdict, study->columns[column].name, estimate_growth(verdict->above, count),
               &sample, published ? PUBLISHED_GROWTH : NULL);
}

static void print_notes(const struct verdict *verdict) {
    const struct study *study = verdict->study;
    putchar('\n');
    summary_print_counts(study, stdout);
    if (study->chooses_pairs) {
        fputs(pairs_method, stdout);
        puts("So they are easier than most automata of their size; --count C gives unselected "
             "ones.");
    }
    if (verdict->as_in_paper && study->column_count > 1)
        puts("The paper has 30,000 unselected pairs, n = 250 to 395, and its authors' programs; "
             "sz2022 and\nkks2015 are our reimplementations.");
}

static int title_width(const struct study *study) {
    size_t longest = 0;
    for (uint32_t c = 0; c < study->column_count; c++)
        longest = MAX(longest, strlen(study->columns[c].name));
    size_t partner = MAX(strlen(study->columns->name), strlen("sz2022"));
    return (int)MAX(longest + strlen(" / ") + partner, strlen("Growth for each letter"));
}

static void print_all(const struct verdict *verdict) {
    const struct study *study = verdict->study;
    if (study->column_count > 1)
        print_ratios(verdict);
    print_heading(verdict, "Growth for each letter", "runs");
    for (uint32_t c = 0; c < study->column_count; c++)
        print_growth(verdict, c);
    print_notes(verdict);
}

synchro_code verdict_print(const struct study *study, synchro_error *error) {
    struct timing *timings = calloc(2 * study->instance_count, sizeof *timings);
    if (!timings)
        return fail_memory(error, "the verdict");
    const cJSON *group = study->groups->json;
    struct verdict verdict = {.study = study,
                              .as_in_paper = field_is(group, "source", "random") &&
                                             field_number(group, "letters", 0) == 2,
                              .title_width = title_width(study),
                              .above = timings,
                              .below = timings + study->instance_count};
    print_all(&verdict);
    free(timings);
    return SYNCHRO_OK;
}
