/* Synchro: shortest reset words of finite automata.
 *
 * The library never prints and never exits. Different handles may be used from different threads
 * at once, and an automaton may be shared by any number of them. Every `error` may be NULL. */
#ifndef SYNCHRO_SYNCHRO_H
#define SYNCHRO_SYNCHRO_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define SYNCHRO_API __attribute__((visibility("default")))

#define SYNCHRO_MAX_STATES 65534
#define SYNCHRO_MAX_LETTERS 16777216
#define SYNCHRO_MAX_TRANSITIONS 268435456
#define SYNCHRO_UNDEFINED (-1)
#define SYNCHRO_NO_WORD UINT64_MAX

typedef enum {
    SYNCHRO_OK = 0,
    SYNCHRO_ERROR_INPUT,    /* a bad automaton, plan or checkpoint */
    SYNCHRO_ERROR_USAGE,    /* a bad option or argument */
    SYNCHRO_ERROR_MEMORY,   /* the budget or the system refused an allocation */
    SYNCHRO_ERROR_DEVICE,   /* a device that was asked for is missing or failed */
    SYNCHRO_ERROR_IO,       /* a write failed */
    SYNCHRO_ERROR_INTERNAL, /* a self-check failed: a bug */
    SYNCHRO_ERROR_CANCELLED /* by synchro_reader_cancel */
} synchro_code;

typedef struct {
    synchro_code code;
    char message[1024];
} synchro_error;

typedef struct synchro_automaton synchro_automaton;
typedef struct synchro_batch synchro_batch;
typedef struct synchro_reader synchro_reader;
typedef struct synchro_solver synchro_solver;

SYNCHRO_API const char *synchro_version(void);

/* Automata. `targets[state * letters + letter]` is a state or SYNCHRO_UNDEFINED, and is copied.
 * A generated automaton depends on the five arguments alone; 0 letters means the family's own. */
SYNCHRO_API synchro_automaton *synchro_automaton_new(uint32_t states, uint32_t letters,
                                                     const int32_t *targets, synchro_error *error);
SYNCHRO_API synchro_automaton *synchro_automaton_generate(const char *family, uint32_t states,
                                                          uint32_t letters, uint64_t seed,
                                                          uint64_t index, synchro_error *error);
SYNCHRO_API void synchro_automaton_free(synchro_automaton *automaton);
SYNCHRO_API uint32_t synchro_automaton_states(const synchro_automaton *automaton);
SYNCHRO_API uint32_t synchro_automaton_letters(const synchro_automaton *automaton);
SYNCHRO_API int32_t synchro_automaton_target(const synchro_automaton *automaton, uint32_t state,
                                             uint32_t letter);
/* The whole table, laid out as for synchro_automaton_new. It lasts as long as the automaton. */
SYNCHRO_API const int32_t *synchro_automaton_targets(const synchro_automaton *automaton);
/* Replaces the names, before the automaton is shared. Each list is copied, and has a distinct UTF-8
 * string for each state or letter; or it is NULL, for no names. */
SYNCHRO_API synchro_code synchro_automaton_set_names(synchro_automaton *automaton,
                                                     const char *const *states,
                                                     const char *const *letters,
                                                     synchro_error *error);
/* NULL where the input gave no names. */
SYNCHRO_API const char *synchro_state_name(const synchro_automaton *automaton, uint32_t state);
SYNCHRO_API const char *synchro_letter_name(const synchro_automaton *automaton, uint32_t letter);
/* How labels or layout were read, where that was not literally. NULL past the last note. */
SYNCHRO_API const char *synchro_automaton_note(const synchro_automaton *automaton, size_t index);

/* Files. The path "-" is standard input; a NULL format is detected from the content. At the end
 * of the file, `next` returns SYNCHRO_OK and sets `*automaton` to NULL. The caller frees each. */
SYNCHRO_API synchro_reader *synchro_reader_open(const char *path, const char *format,
                                                synchro_error *error);
SYNCHRO_API synchro_code synchro_reader_next(synchro_reader *reader, synchro_automaton **automaton,
                                             synchro_error *error);
/* "labels" is "auto" or "literal"; "memory" is a size such as "512M", or "auto" for no limit. */
SYNCHRO_API synchro_code synchro_reader_set(synchro_reader *reader, const char *option,
                                            const char *value, synchro_error *error);
/* Ends the current or the next call of `next`, also one that waits for a pipe. It may be called
 * from another thread or a signal handler. */
SYNCHRO_API void synchro_reader_cancel(synchro_reader *reader);
SYNCHRO_API void synchro_reader_close(synchro_reader *reader);

/* The library allocates the structures below, and later releases only append fields to them. */
typedef struct {
    const char *stage;
    uint64_t lower, upper; /* upper is SYNCHRO_NO_WORD until a word is known */
    double share;          /* of the stage, from 0 to 1; negative if unknown */
    double seconds;
    size_t memory;
    const char *warning; /* usually NULL; each warning is delivered once */
    double
        seconds_left; /* an estimate of the time until the answer is proved; 0 if there is none */
} synchro_progress;

typedef enum { SYNCHRO_OPTIMAL, SYNCHRO_BOUNDED, SYNCHRO_NOT_SYNCHRONIZING } synchro_status;

typedef struct {
    synchro_status status;
    uint64_t lower, upper; /* both proved; upper is SYNCHRO_NO_WORD if there is no word */
    const uint32_t *word;  /* `upper` letters, replayed */
    const char *limit;     /* what ended the search early: "time", "memory", "cancelled"; or NULL */
    const char *reason;    /* why nothing resets the automaton, or NULL */
    const char *engine, *backend;
    unsigned threads;
    double seconds;
    size_t peak_memory;
    const char *const *notes; /* the automaton's, and what may make the answer useless */
    size_t note_count;
    uint64_t checks_passed; /* planted in this run, to audit the lower bound */
    double seconds_left;    /* after "time" or "cancelled": as in synchro_progress */
} synchro_result;

/* Called several times a second, from any of the solver's threads but never from two at once.
 * A nonzero return cancels the search, which then reports its bounds. */
typedef int (*synchro_callback)(const synchro_progress *progress, void *user);

/* Options have the names and values of the flags of `synchro solve`, such as "time-limit". */
SYNCHRO_API synchro_solver *synchro_solver_new(synchro_error *error);
SYNCHRO_API synchro_code synchro_solver_set(synchro_solver *solver, const char *option,
                                            const char *value, synchro_error *error);
SYNCHRO_API void synchro_solver_on_progress(synchro_solver *solver, synchro_callback callback,
                                            void *user);
/* The file of the option "checkpoint" is written in the background. This waits until it is up to
 * date, and fails if any write to it has failed. */
SYNCHRO_API synchro_code synchro_solver_save(synchro_solver *solver, synchro_error *error);
SYNCHRO_API void synchro_solver_free(synchro_solver *solver);

/* NULL on an error. A limit is no error: it gives SYNCHRO_BOUNDED. */
SYNCHRO_API synchro_result *synchro_solve(synchro_solver *solver,
                                          const synchro_automaton *automaton, synchro_error *error);
/* One line of JSON without a newline, to be released with free(); NULL if memory runs out. */
SYNCHRO_API char *synchro_result_json(const synchro_result *result, const char *source,
                                      uint64_t index);
/* Where the word ends; SYNCHRO_UNDEFINED if there is no word, or if it leaves no state. */
SYNCHRO_API int32_t synchro_result_final_state(const synchro_result *result);
SYNCHRO_API void synchro_result_free(synchro_result *result);

typedef struct {
    int resets;             /* nonzero if the word does what the solver's options ask */
    uint64_t applied;       /* letters: fewer than all if a state blocked the next one */
    const uint32_t *states; /* where the start states are then, in ascending order */
    uint32_t state_count;
    int32_t undefined_on; /* the state that blocked, or SYNCHRO_UNDEFINED */
} synchro_verdict;

/* Replays a word. Of the solver, only "from", "to", "undefined" and "mortal" count. NULL on an
 * error. */
SYNCHRO_API synchro_verdict *synchro_verify(const synchro_solver *solver,
                                            const synchro_automaton *automaton,
                                            const uint32_t *word, uint64_t length,
                                            synchro_error *error);
SYNCHRO_API void synchro_verdict_free(synchro_verdict *verdict);
/* The same replay as an SVG picture of the states merging, to be released with free(); NULL on an
 * error. For a result, pass its `word`, `upper` and `lower`, also if it has no word. `lower` goes
 * into the caption, and is 0 if no bound is known. */
SYNCHRO_API char *synchro_word_svg(const synchro_solver *solver, const synchro_automaton *automaton,
                                   const uint32_t *word, uint64_t length, uint64_t lower,
                                   synchro_error *error);

/* What `synchro devices --json` prints, to be released with free(); NULL on an error. `backend` and
 * `device` are as the solver's options, or NULL. It loads the drivers. */
SYNCHRO_API char *synchro_devices_json(const char *backend, const char *device,
                                       synchro_error *error);

/* A batch solves many automata: small ones side by side, and a hard one on all threads. Submit
 * while it has room, and take the results in the same order. It borrows the solver until it is
 * freed; meanwhile that solver refuses to solve or to change its options, and must not be freed. */
SYNCHRO_API synchro_batch *synchro_batch_new(synchro_solver *solver, synchro_error *error);
/* Nonzero if it takes another automaton. A batch with nothing pending always does. */
SYNCHRO_API int synchro_batch_has_room(const synchro_batch *batch);
/* Never waits. The automaton must last until its result is taken, or the batch is freed. */
SYNCHRO_API synchro_code synchro_batch_submit(synchro_batch *batch,
                                              const synchro_automaton *automaton,
                                              synchro_error *error);
/* How many automata have been submitted and not yet taken. */
SYNCHRO_API size_t synchro_batch_pending(const synchro_batch *batch);
/* Nonzero if the oldest one is solved already, so that taking its result needs no search. */
SYNCHRO_API int synchro_batch_is_ready(const synchro_batch *batch);
/* As synchro_solve, for the oldest pending automaton, which an error removes as well. The solver's
 * callback runs only during this call, and is about that automaton. */
SYNCHRO_API synchro_result *synchro_batch_next(synchro_batch *batch, synchro_error *error);
/* Drops what is pending. */
SYNCHRO_API void synchro_batch_free(synchro_batch *batch);

/* A census: every complete automaton of one size, up to renaming states and letters. */
typedef struct synchro_census synchro_census;

typedef struct {
    uint64_t automata; /* met so far */
    double share;      /* from 0 to 1 */
    double seconds;
    double seconds_left; /* negative if unknown */
    const char *warning; /* usually NULL; each warning is delivered once */
} synchro_census_progress;

typedef struct {
    uint32_t states, letters;
    uint64_t automata, synchronizing; /* with "slow-only", both count the listed automata */
    const uint64_t *thresholds;       /* [t]: how many have the reset threshold t */
    size_t threshold_count;
    const char *limit; /* NULL, or why the counts are partial: "time", "cancelled" */
    double share;      /* of the census that they cover */
    double seconds;
} synchro_census_result;

/* A nonzero return from either cancels the census, and no two calls overlap. Progress comes several
 * times a second, from any of its threads. Automata come on the caller's thread, in an order that
 * the threads do not change, and each lives only during its call. */
typedef int (*synchro_census_callback)(const synchro_census_progress *progress, void *user);
typedef int (*synchro_census_visitor)(const synchro_automaton *automaton, uint64_t threshold,
                                      void *user);

SYNCHRO_API synchro_census *synchro_census_new(uint32_t states, uint32_t letters,
                                               synchro_error *error);
/* Options have the names and values of the flags of `synchro census`: "strongly-connected" and
 * "slow-only" (NULL, "true" or "false"), "min-length", "shard", "threads", "memory", "time-limit",
 * "checkpoint" and "tune". */
SYNCHRO_API synchro_code synchro_census_set(synchro_census *census, const char *option,
                                            const char *value, synchro_error *error);
SYNCHRO_API void synchro_census_on_progress(synchro_census *census,
                                            synchro_census_callback callback, void *user);
/* For the automata that "min-length" lists. */
SYNCHRO_API void synchro_census_on_automaton(synchro_census *census, synchro_census_visitor visitor,
                                             void *user);
/* NULL on an error. A limit is no error. */
SYNCHRO_API synchro_census_result *synchro_census_run(synchro_census *census, synchro_error *error);
SYNCHRO_API void synchro_census_free(synchro_census *census);
/* One line of JSON without a newline, to be released with free(); NULL if memory runs out. */
SYNCHRO_API char *synchro_census_result_json(const synchro_census_result *result);
SYNCHRO_API void synchro_census_result_free(synchro_census_result *result);

#ifdef __cplusplus
}
#endif

#endif
