#include "api/result_json.h"

#include "device/devices.h"
#include "plan/run.h"

#include <stdlib.h>

void result_json_name(struct json_line *line, char *const *names, uint32_t index) {
    if (names)
        json_line_string(line, names[index]);
    else
        json_line_number(line, index);
}

void result_json_notes(struct json_line *line, const struct notes *notes) {
    if (!notes->count)
        return;
    json_line_raw(line, ",\"notes\":[");
    for (size_t i = 0; i < notes->count; i++) {
        if (i)
            json_line_raw(line, ",");
        json_line_string(line, notes->lines[i]);
    }
    json_line_raw(line, "]");
}

static void write_word(struct json_line *line, const synchro_result *result, char *const *names) {
    json_line_raw(line, "[");
    for (uint64_t i = 0; i < result->upper; i++) {
        if (i)
            json_line_raw(line, ",");
        result_json_name(line, names, result->word[i]);
    }
    json_line_raw(line, "]");
}

static void describe_word(struct json_line *line, const struct result *r,
                          const synchro_automaton *automaton) {
    if (r->public.word && automaton->letter_names) {
        json_line_raw(line, ",\"word_names\":");
        write_word(line, &r->public, automaton->letter_names);
    }
    if (r->final_state < 0)
        return;
    json_line_raw(line, ",\"final_state\":");
    json_line_number(line, (uint64_t)r->final_state);
    if (automaton->state_names) {
        json_line_raw(line, ",\"final_state_name\":");
        json_line_string(line, automaton->state_names[r->final_state]);
    }
}

static void describe_start(struct json_line *line, const struct goal *goal) {
    const char *separator = "";
    json_line_raw(line, ",\"from\":[");
    for (uint32_t q = 0; q < goal->automaton->states; q++) {
        if (!goal->from[q])
            continue;
        json_line_raw(line, separator);
        result_json_name(line, goal->automaton->state_names, q);
        separator = ",";
    }
    json_line_raw(line, "]");
}

static void describe_goal(struct json_line *line, const struct goal *goal) {
    if (goal->mortal) {
        json_line_raw(line, ",\"mortal\":true");
    } else if (goal->partial) {
        json_line_raw(line, ",\"undefined\":");
        json_line_string(line, undefined_names[goal->undefined]);
    }
    if (goal->from)
        describe_start(line, goal);
    if (goal->to != ANY_STATE) {
        json_line_raw(line, ",\"to\":");
        result_json_name(line, goal->automaton->state_names, (uint32_t)goal->to);
    }
}

static void describe_stages(struct json_line *line, const struct run *run) {
    json_line_raw(line, ",\"stages\":[");
    for (size_t i = 0; i < run->log_count; i++) {
        if (i)
            json_line_raw(line, ",");
        json_line_raw(line, "{\"name\":");
        json_line_string(line, run->log[i].name);
        json_line_raw(line, ",\"seconds\":");
        json_line_seconds(line, run->log[i].seconds);
        if (run->log[i].starved)
            json_line_raw(line, ",\"limit\":\"memory\"");
        json_line_raw(line, "}");
    }
    json_line_raw(line, "]");
}

static void describe_devices(struct json_line *line, const struct devices *devices) {
    json_line_raw(line, ",\"devices\":");
    cJSON *report = devices ? devices_report(devices) : NULL;
    if (devices && (!report || report->child)) {
        json_line_tree(line, report);
        return;
    }
    json_line_raw(line, "[]");
    cJSON_Delete(report);
}

static void describe_effort(struct json_line *line, const struct ledger *ledger) {
    if (!ledger->effort.chunks)
        return;
    json_line_raw(line, ",\"layered\":{\"forward_seconds\":");
    json_line_seconds(line, ledger->effort.forward_seconds);
    json_line_raw(line, ",\"backward_seconds\":");
    json_line_seconds(line, ledger->effort.backward_seconds);
    json_line_raw(line, ",\"chunks\":");
    json_line_number(line, ledger->effort.chunks);
    json_line_raw(line, ",\"resumed_chunks\":");
    json_line_number(line, ledger->effort.inherited);
    json_line_raw(line, ",\"helper_chunks\":");
    json_line_number(line, ledger->effort.helped);
    json_line_raw(line, "}");
}

void result_json_details(struct result *result, const struct run *run) {
    struct json_line *line = &result->details;
    describe_word(line, result, run->goal->automaton);
    describe_goal(line, run->goal);
    describe_stages(line, run);
    describe_devices(line, run->search.devices);
    if (result->ranks > 1) {
        json_line_raw(line, ",\"ranks\":");
        json_line_number(line, result->ranks);
    }
    if (result->resumed)
        json_line_raw(line, ",\"resumed\":true");
    json_line_raw(line, ",\"checks_passed\":");
    json_line_number(line, result->public.checks_passed);
    describe_effort(line, &run->ledger);
    result_json_notes(line, &result->notes);
}

void result_json_head(struct json_line *line, const char *source, uint64_t index) {
    json_line_raw(line, "{\"schema\":1,\"source\":");
    if (source)
        json_line_string(line, source);
    else
        json_line_raw(line, "null");
    json_line_raw(line, ",\"index\":");
    json_line_number(line, index);
}

static void write_bound(struct json_line *line, uint64_t bound) {
    if (bound == SYNCHRO_NO_WORD)
        json_line_raw(line, "null");
    else
        json_line_number(line, bound);
}

static void describe_answer(struct json_line *line, const synchro_result *result) {
    static const char *const statuses[] = {"optimal", "bounded", "not_synchronizing"};
    json_line_raw(line, ",\"status\":");
    json_line_string(line, statuses[result->status]);
    if (result->limit) {
        json_line_raw(line, ",\"limit\":");
        json_line_string(line, result->limit);
    }
    if (result->seconds_left > 0) {
        json_line_raw(line, ",\"seconds_left\":");
        json_line_seconds(line, result->seconds_left);
    }
    if (result->reason) {
        json_line_raw(line, ",\"reason\":");
        json_line_string(line, result->reason);
    }
    json_line_raw(line, ",\"lower\":");
    write_bound(line, result->lower);
    json_line_raw(line, ",\"upper\":");
    write_bound(line, result->upper);
    json_line_raw(line, ",\"word\":");
    if (result->word)
        write_word(line, result, NULL);
    else
        json_line_raw(line, "null");
}

void result_json_body(struct json_line *line, const synchro_result *result) {
    const struct result *r = result_of(result);
    json_line_raw(line, ",\"states\":");
    json_line_number(line, r->states);
    json_line_raw(line, ",\"letters\":");
    json_line_number(line, r->letters);
    describe_answer(line, result);
    json_line_raw(line, ",\"engine\":");
    json_line_string(line, result->engine);
    json_line_raw(line, ",\"backend\":");
    json_line_string(line, result->backend);
    json_line_raw(line, ",\"threads\":");
    json_line_number(line, result->threads);
    json_line_raw(line, ",\"seconds\":");
    json_line_seconds(line, result->seconds);
    json_line_raw(line, ",\"peak_memory\":");
    json_line_number(line, result->peak_memory);
    json_line_bytes(line, r->details.text, r->details.length);
}

char *synchro_result_json(const synchro_result *result, const char *source, uint64_t index) {
    if (!result)
        return NULL;
    struct json_line line = {0};
    result_json_head(&line, source, index);
    result_json_body(&line, result);
    json_line_bytes(&line, "}", sizeof "}");
    if (!line.failed)
        return line.text;
    free(line.text);
    return NULL;
}
