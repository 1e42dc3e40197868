#include "cli/stream.h"

#include "api/batch.h"
#include "api/remarks.h"
#include "api/result.h"
#include "base/error.h"
#include "cli/command.h"
#include "cli/interrupt.h"

#include <stdlib.h>

struct solve_stream {
    struct answers *answers;
    synchro_batch *batch;
    struct input_cursor cursor;
    synchro_error bad_input; /* said after the results that come before it */
    struct record *records;  /* a ring, in step with the batch; owns their automata */
    size_t capacity;
    uint64_t submitted, answered;
    void *said; /* of the file whose results are being printed */
};

static bool wants_input(const struct solve_stream *stream) {
    return !stream->cursor.ended && !stream->bad_input.code &&
           synchro_batch_has_room(stream->batch);
}

static void submit(struct solve_stream *stream, struct record record) {
    if (!record.automaton)
        return;
    record.said = &stream->said;
    stream->records[stream->submitted++ % stream->capacity] = record;
    synchro_batch_submit(stream->batch, record.automaton, &stream->bad_input);
}

/* With everything answered and flushed, a signal may end the process at once. */
static void await_input(struct solve_stream *stream) {
    if (answers_flush(stream->answers))
        return;
    struct record record = {0};
    interrupt_set_idle(true);
    if (!interrupt_requested())
        record = inputs_next(&stream->cursor, &stream->bad_input);
    interrupt_set_idle(false);
    submit(stream, record);
}

static void read_ahead(struct solve_stream *stream) {
    while (wants_input(stream) && inputs_at_hand(&stream->cursor))
        submit(stream, inputs_next(&stream->cursor, &stream->bad_input));
}

static void say(struct solve_stream *stream, const struct record *record,
                const struct notes *notes) {
    if (!inputs_have_news(record, notes))
        return;
    answers_make_way(stream->answers);
    inputs_say(record, notes);
}

/* How a file was read is said before its search, which may be long. */
static synchro_code introduce(struct solve_stream *stream, const struct record *record,
                              synchro_error *error) {
    if (record->index == 0)
        inputs_forget(&stream->said);
    struct notes notes = {0};
    bool complete = remark_on_automaton(&notes, record->automaton);
    say(stream, record, &notes);
    notes_free(&notes);
    return complete ? SYNCHRO_OK : fail_memory(error, "the notes");
}

static int answer(struct solve_stream *stream, const struct record *record) {
    synchro_error error;
    synchro_result *result = NULL;
    if (!introduce(stream, record, &error))
        result = synchro_batch_next(stream->batch, &error);
    if (!result) {
        answers_make_way(stream->answers);
        return inputs_fail(record, &error);
    }
    int status = answers_add(stream->answers, record, result);
    say(stream, record, &result_of(result)->notes);
    if (!status && result->limit)
        status = EXIT_LIMIT;
    synchro_result_free(result);
    return status;
}

static void drop_oldest(struct solve_stream *stream) {
    struct record *record = &stream->records[stream->answered++ % stream->capacity];
    synchro_automaton_free((synchro_automaton *)record->automaton);
}

static int answer_all(struct solve_stream *stream) {
    int status = EXIT_ANSWERED;
    while (!inputs_is_fatal(status) && !stream->answers->write_status) {
        if (interrupt_requested())
            return EXIT_LIMIT;
        read_ahead(stream);
        if (stream->answered < stream->submitted) {
            int next = answer(stream, &stream->records[stream->answered % stream->capacity]);
            status = inputs_worse(status, next);
            if (inputs_is_fatal(status))
                break; /* the batch may still hold this automaton */
            drop_oldest(stream);
        } else if (stream->bad_input.code) {
            answers_make_way(stream->answers);
            status = command_fail(&stream->bad_input);
        } else if (stream->cursor.ended) {
            break;
        } else {
            await_input(stream);
        }
    }
    return status;
}

int stream_solve(const struct inputs *input, struct answers *answers) {
    synchro_error error;
    struct solve_stream stream = {.answers = answers,
                                  .batch = synchro_batch_new(answers->solver, &error)};
    if (!stream.batch)
        return command_fail(&error);
    stream.capacity = batch_capacity(stream.batch);
    stream.records = calloc(stream.capacity, sizeof *stream.records);
    if (!stream.records) {
        synchro_batch_free(stream.batch);
        (void)fail_memory(&error, "the batch");
        return command_fail(&error);
    }
    inputs_open(&stream.cursor, input);
    int status = answer_all(&stream);
    status = inputs_worse(status, answers_make_way(answers));
    synchro_batch_free(stream.batch);
    while (stream.answered < stream.submitted)
        drop_oldest(&stream);
    free(stream.records);
    inputs_forget(&stream.said);
    inputs_close(&stream.cursor);
    return status;
}
