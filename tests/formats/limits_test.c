/* Reading under a memory limit, and cancelled from another thread. */
#include "formats/reading.h"
#include "formats/source.h"

#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

struct waiting {
    synchro_reader *reader;
    int pipe;
};

/* Once the pipe is empty, the reader is in the middle of its automaton. */
static void *cancel_when_drained(void *context) {
    const struct waiting *waiting = context;
    for (int unread = 1; unread; sched_yield())
        ioctl(waiting->pipe, FIONREAD, &unread);
    synchro_reader_cancel(waiting->reader);
    return NULL;
}

Test(reading_limits, cancelling_ends_a_wait_and_gives_no_cut_automaton) {
    static const char cut[] = "1 12\n0 0 0 0 0 0 0 0 0 0 0 1"; /* "11" may yet come */
    int ends[2];
    cr_assert_eq(pipe(ends), 0);
    cr_assert_eq(write(ends[1], cut, strlen(cut)), (ssize_t)strlen(cut));
    struct waiting waiting = {open_descriptor(dup(ends[0]), NULL), ends[0]};
    pthread_t thread;
    cr_assert_eq(pthread_create(&thread, NULL, cancel_when_drained, &waiting), 0);
    synchro_automaton *automaton = NULL;
    cr_assert_eq(synchro_reader_next(waiting.reader, &automaton, NULL), SYNCHRO_ERROR_CANCELLED);
    cr_assert_null(automaton);
    pthread_join(thread, NULL);
    synchro_reader_close(waiting.reader);
}

Test(reading_limits, a_named_pipe_without_a_writer_can_be_cancelled) {
    char path[] = BINARY_DIR "/fifo-XXXXXX";
    close(mkstemp(path));
    unlink(path);
    cr_assert_eq(mkfifo(path, S_IRUSR | S_IWUSR), 0);
    synchro_reader *reader = synchro_reader_open(path, NULL, NULL);
    unlink(path);
    synchro_reader_cancel(reader);
    synchro_automaton *automaton = NULL;
    cr_assert_eq(synchro_reader_next(reader, &automaton, NULL), SYNCHRO_ERROR_CANCELLED);
    synchro_reader_close(reader);
}

Test(reading_limits, the_limit_is_for_each_automaton) {
    struct source *source = source_open("/dev/null", NULL);
    source->memory_limit = 1000;
    cr_assert(source_charge(source, 600));
    source_begin_automaton(source);
    cr_assert(source_charge(source, 600));
    source_refund(source, 200);
    cr_assert(source_charge(source, 600));
    cr_assert_not(source_charge(source, 1));
    cr_assert_eq(source->error.code, SYNCHRO_ERROR_MEMORY);
    source_close(source);
}

Test(reading_limits, bad_options_are_refused) {
    synchro_reader *reader = synchro_reader_open("/dev/null", NULL, NULL);
    cr_assert_eq(synchro_reader_set(reader, "labels", "literal", NULL), SYNCHRO_OK);
    cr_assert_eq(synchro_reader_set(reader, "memory", "1.5G", NULL), SYNCHRO_OK);
    cr_assert_eq(synchro_reader_set(reader, "labels", "whole", NULL), SYNCHRO_ERROR_USAGE);
    cr_assert_eq(synchro_reader_set(reader, "labels", NULL, NULL), SYNCHRO_ERROR_USAGE);
    cr_assert_eq(synchro_reader_set(reader, "memory", "much", NULL), SYNCHRO_ERROR_USAGE);
    cr_assert_eq(synchro_reader_set(reader, "threads", "1", NULL), SYNCHRO_ERROR_USAGE);
    synchro_reader_close(reader);
}
