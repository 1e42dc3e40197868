#include "cli/tally.h"

#include "base/array.h"
#include "base/util.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

enum { LONGEST_BAR = 40 };

static bool count_length(struct length_histogram *histogram, uint64_t length) {
    size_t place = 0;
    while (place < histogram->count && histogram->bins[place].length < length)
        place++;
    if (place == histogram->count || histogram->bins[place].length != length) {
        struct length_count *bins = array_reserve(histogram->bins, &histogram->capacity,
                                                  histogram->count + 1, sizeof *bins);
        if (!bins)
            return false;
        memmove(bins + place + 1, bins + place, (histogram->count - place) * sizeof *bins);
        bins[place] = (struct length_count){.length = length};
        histogram->bins = bins;
        histogram->count++;
    }
    histogram->bins[place].count++;
    return true;
}

bool tally_add(struct result_tally *tally, const synchro_result *result) {
    if (result->status == SYNCHRO_NOT_SYNCHRONIZING) {
        tally->not_synchronizing++;
        return true;
    }
    if (result->status == SYNCHRO_OPTIMAL) {
        tally->optimal++;
        return count_length(&tally->thresholds, result->upper);
    }
    tally->bounded++;
    return !result->word || count_length(&tally->upper_bounds, result->upper);
}

static uint64_t automata_of(const struct result_tally *tally) {
    return tally->optimal + tally->bounded + tally->not_synchronizing;
}

/* The histogram must not be empty. */
static double mean_of(const struct length_histogram *histogram) {
    double sum = 0;
    double count = 0;
    for (size_t i = 0; i < histogram->count; i++) {
        sum += (double)histogram->bins[i].length * (double)histogram->bins[i].count;
        count += (double)histogram->bins[i].count;
    }
    return sum / count;
}

static void print_histogram(const struct length_histogram *histogram, const char *title) {
    if (!histogram->count)
        return;
    uint64_t most = 1;
    for (size_t i = 0; i < histogram->count; i++)
        most = MAX(most, histogram->bins[i].count);
    printf("\nmean %s: %.4f\n%11s %10s\n", title, mean_of(histogram), title, "automata");
    for (size_t i = 0; i < histogram->count; i++) {
        const struct length_count *bin = &histogram->bins[i];
        printf("%11" PRIu64 " %10" PRIu64 "  ", bin->length, bin->count);
        for (size_t bar = ceil_div(bin->count * LONGEST_BAR, most); bar; bar--)
            putchar('#');
        putchar('\n');
    }
}

void tally_print(const struct result_tally *tally) {
    uint64_t automata = automata_of(tally);
    printf("%" PRIu64 " %s: %" PRIu64 " optimal, %" PRIu64 " bounded, %" PRIu64
           " not synchronizing\n",
           automata, automata == 1 ? "automaton" : "automata", tally->optimal, tally->bounded,
           tally->not_synchronizing);
    print_histogram(&tally->thresholds, "threshold");
    print_histogram(&tally->upper_bounds, "upper bound");
}

static void write_mean(struct json_line *line, const struct length_histogram *histogram) {
    if (histogram->count)
        json_line_tree(line, cJSON_CreateNumber(mean_of(histogram)));
    else
        json_line_raw(line, "null");
}

static void write_bins(struct json_line *line, const struct length_histogram *histogram) {
    json_line_raw(line, "{");
    for (size_t i = 0; i < histogram->count; i++) {
        json_line_raw(line, i ? ",\"" : "\"");
        json_line_number(line, histogram->bins[i].length);
        json_line_raw(line, "\":");
        json_line_number(line, histogram->bins[i].count);
    }
    json_line_raw(line, "}");
}

void tally_json(const struct result_tally *tally, struct json_line *line) {
    json_line_raw(line, "{\"schema\":1,\"automata\":");
    json_line_number(line, automata_of(tally));
    json_line_raw(line, ",\"optimal\":");
    json_line_number(line, tally->optimal);
    json_line_raw(line, ",\"bounded\":");
    json_line_number(line, tally->bounded);
    json_line_raw(line, ",\"not_synchronizing\":");
    json_line_number(line, tally->not_synchronizing);
    json_line_raw(line, ",\"mean\":");
    write_mean(line, &tally->thresholds);
    json_line_raw(line, ",\"thresholds\":");
    write_bins(line, &tally->thresholds);
    json_line_raw(line, ",\"mean_upper_bound\":");
    write_mean(line, &tally->upper_bounds);
    json_line_raw(line, ",\"upper_bounds\":");
    write_bins(line, &tally->upper_bounds);
}

void tally_free(struct result_tally *tally) {
    free(tally->thresholds.bins);
    free(tally->upper_bounds.bins);
}
