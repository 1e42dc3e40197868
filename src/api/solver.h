/* The handle behind the public API, for the commands that need more than it offers. */
#ifndef SYNCHRO_API_SOLVER_H
#define SYNCHRO_API_SOLVER_H

#include "api/options.h"
#include "search/search.h"

struct run;

struct synchro_solver {
    struct options options;
    synchro_callback callback;
    void *user;
    /* The memory option then bounds the resident size of the process, and not only the search. */
    bool owns_process;
    size_t first_resident; /* of that process, before its first automaton */
    size_t held_bytes;     /* by that process beside the budget, when last measured */
    double measured_at;
    bool in_batch;
    /* As one of several ranks: its share of the CPUs, and how many share the machine's memory. */
    unsigned cpus, memory_sharers;
    uint64_t device_results; /* so far, that rest on a device */
    struct helpers *helpers; /* the other ranks, or NULL */

    /* Made by solver_prepare, and dropped when an option changes them. */
    struct checkpoint *checkpoint;
    struct pool *pool;
    struct devices *devices;
    size_t ceiling;
    struct budget budget;
};

/* Checks the options, opens the checkpoint and finds the devices. Every solve calls it; call it
 * sooner to fail sooner. */
synchro_code solver_prepare(synchro_solver *solver, synchro_error *error);
/* The bytes that a command may take to read an automaton: what `memory` leaves beside the program,
 * or else all that is free. `solver` may be NULL. */
size_t solver_reading_memory(const synchro_solver *solver);
/* Before a search, for which `table_bytes` are held outside the budget. */
void solver_open_budget(synchro_solver *solver, size_t table_bytes);
size_t solver_table_bytes(const synchro_automaton *automaton);
/* Refuses a solver that is NULL, or lent to a batch. */
synchro_code solver_check_free(const synchro_solver *solver, synchro_error *error);

struct solver_task {
    const synchro_automaton *automaton;
    size_t other_bytes; /* held beside its table, and counted against the ceiling */
    synchro_callback callback;
    void *user;
};

/* Solves with all the threads, memory, devices and ranks of a prepared solver. */
synchro_result *solver_perform(synchro_solver *solver, const struct solver_task *task,
                               synchro_error *error);
/* The steps of that which an attempt shares. The second needs the run's question. */
void solver_configure_run(const synchro_solver *solver, struct run *run);
void solver_run_stages(const synchro_solver *solver, struct run *run);

#endif
