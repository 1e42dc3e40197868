/* The messages by which rank 0 and its helpers share one automaton. Rank 0 alone reads, plans,
 * saves and prints; a job is one pass of the layered engine.
 *
 * Messages are packed (base/pack.h), and start with the number of their job, so that late ones are
 * known for what they are. */
#ifndef SYNCHRO_CLUSTER_ORDERS_H
#define SYNCHRO_CLUSTER_ORDERS_H

#include "base/pack.h"
#include "cluster/cluster.h"
#include "exact/layered/chunks.h"

enum order {
    /* From rank 0. */
    ORDER_START, /* rank 0 has its solver, and the helper is to set up its own */
    ORDER_JOB,   /* a job, which ends the one before */
    ORDER_BOUND, /* the upper bound */
    ORDER_GRANT, /* the round of the request, a claim that may be empty, what is left for a rank */
    ORDER_PART,  /* the answer of chunks_take_part */
    ORDER_END,
    ORDER_QUIT,
    /* From a helper. */
    REPORT_READY,   /* a code and a message; it answers ORDER_START */
    REPORT_ASK,     /* a round, the most chunks wanted */
    REPORT_CORES,   /* the fingerprint of its divided cores; it asks for a part */
    REPORT_REFUTED, /* a length, a claim */
    REPORT_AUDIT,   /* further checks passed, and flags of enum finding; before what they are for */
    REPORT_WARNING, /* a text */
    REPORT_WORD,
    REPORT_IDLE,   /* it gives back what it holds */
    REPORT_ERROR,  /* a code and a message */
    REPORT_SIGNAL, /* it was told to stop */
    REPORT_QUIT,   /* its last message; it answers ORDER_QUIT */
};

/* What the audit of a helper has found. */
enum finding { FOUND_DEVICE_IN_PROOF = 1, FOUND_DEVICE_WRONG = 2, FOUND_CPU_WRONG = 4 };

/* Owns its table, its flags and its word, and must not move. */
struct job {
    uint64_t length, lower;
    struct cut cut;
    struct question question;
    synchro_automaton automaton;
    bool *flags;
    uint32_t *word; /* the best so far, which narrows where words can end; or NULL */
    uint64_t upper;
};

struct packer order_begin(uint64_t job);
/* Sends to the ranks from `first` up to but not including `end`, and frees the bytes. */
synchro_code order_send(struct cluster *cluster, unsigned first, unsigned end, enum order order,
                        struct packer message, synchro_error *error);

void pack_claim(struct packer *message, struct claim claim);
/* It lies within `count` chunks and `parts` parts, or the unpacker has failed. */
struct claim unpack_claim(struct unpacker *message, size_t count, uint32_t parts);
void pack_error(struct packer *message, const synchro_error *error);
/* The message comes to name the rank. */
synchro_code unpack_error(struct unpacker *message, unsigned rank, synchro_error *error);

void pack_job(struct packer *message, const struct chunks *chunks);
/* Free the job whatever it returns. */
synchro_code unpack_job(struct unpacker *message, struct job *job, struct budget *budget,
                        synchro_error *error);
void job_free(struct job *job, struct budget *budget);

/* Waiting in MPI would keep a core busy. */
void order_pause(long microseconds);

#endif
