#include "cluster/helper.h"

#include "api/solver.h"
#include "base/error.h"
#include "base/util.h"
#include "cluster/orders.h"
#include "device/devices.h"
#include "exact/layered/layered.h"

#include <stdlib.h>

/* Microseconds between polls for messages. */
enum { GRANT_PAUSE = 100, IDLE_PAUSE = 2000 };

/* It has no thread of its own: whichever thread needs an answer polls for messages. */
struct helper {
    struct remote_queue remote_queue;
    struct cluster *cluster;
    bool (*signalled)(void);

    pthread_mutex_t lock; /* for the cluster, and all below */
    bool started, quitting, signal_reported;
    synchro_error failure; /* in sending or receiving */
    struct message next_job;

    struct search *search; /* NULL between jobs */
    uint64_t job, bound;
    uint64_t round; /* counts the backward searches, since a grant may come after its backward
                       search has ended */
    bool asking, granted;
    struct claim grant;
    size_t unclaimed;
    bool asking_for_part;
    uint32_t part;
    uint64_t checks_reported;
};

static void stop_search(struct helper *helper) {
    if (helper->search)
        search_stop(helper->search, LIMIT_CANCELLED);
}

static bool job_is_running(const struct helper *helper) {
    return helper->search->limit == LIMIT_NONE && !helper->failure.code;
}

/* False once any rank has found a word of that length. */
static bool length_is_open(const struct helper *helper, uint64_t length) {
    return job_is_running(helper) && helper->bound > length;
}

static void report(struct helper *helper, enum order order, struct packer message) {
    order_send(helper->cluster, 0, 1, order, message, &helper->failure);
}

static void take_bound(struct helper *helper, uint64_t job, struct unpacker *order) {
    uint64_t bound = unpack_number(order, UINT64_MAX);
    if (job == helper->job)
        helper->bound = MIN(helper->bound, bound);
}

static void take_grant(struct helper *helper, struct unpacker *order) {
    uint64_t round = unpack_number(order, UINT64_MAX);
    if (round != helper->round)
        return;
    helper->grant = unpack_claim(order, LEDGER_MOST_CHUNKS, MOST_PARTS);
    helper->unclaimed = unpack_number(order, SIZE_MAX);
    helper->granted = true;
    helper->asking = false;
}

static void take_dealt_part(struct helper *helper, uint64_t job, struct unpacker *order) {
    if (job != helper->job)
        return;
    helper->part = (uint32_t)unpack_number(order, PART_REFUSED);
    helper->asking_for_part = false;
}

static void drop_next_job(struct helper *helper) {
    free(helper->next_job.bytes);
    helper->next_job = (struct message){0};
}

/* Ends the job under way, and one that has not begun. */
static void end_jobs(struct helper *helper) {
    stop_search(helper);
    drop_next_job(helper);
}

/* Takes over the message's bytes. */
static void handle(struct helper *helper, const struct message *message) {
    struct unpacker order = unpacker_of(message->bytes, message->size);
    uint64_t job = unpack_number(&order, UINT64_MAX);
    switch (message->tag) {
    case ORDER_START:
        helper->started = true;
        break;
    case ORDER_BOUND:
        take_bound(helper, job, &order);
        break;
    case ORDER_GRANT:
        take_grant(helper, &order);
        break;
    case ORDER_PART:
        take_dealt_part(helper, job, &order);
        break;
    case ORDER_JOB:
        end_jobs(helper);
        helper->next_job = *message;
        return;
    case ORDER_QUIT:
        end_jobs(helper);
        helper->quitting = true;
        break;
    case ORDER_END:
    default:
        end_jobs(helper);
    }
    free(message->bytes);
}

static void read_messages(struct helper *helper) {
    for (;;) {
        struct message message;
        synchro_code code = cluster_poll(helper->cluster, &message, &helper->failure);
        if (code || !message.bytes)
            break;
        handle(helper, &message);
    }
    if (!helper->signal_reported && helper->signalled()) {
        helper->signal_reported = true;
        report(helper, REPORT_SIGNAL, order_begin(0));
    }
    if (helper->failure.code)
        stop_search(helper);
}

static void await_messages(struct helper *helper, long microseconds) {
    pthread_mutex_unlock(&helper->lock);
    order_pause(microseconds);
    pthread_mutex_lock(&helper->lock);
    read_messages(helper);
}

static void ask(struct helper *helper, size_t most) {
    if (helper->asking || helper->granted)
        return;
    struct packer message = order_begin(helper->job);
    pack_number(&message, helper->round);
    pack_number(&message, most);
    report(helper, REPORT_ASK, message);
    helper->asking = true;
}

/* It asks one claim ahead, so that the answer is there when it is needed. */
static bool claim_chunks(struct remote_queue *remote_queue, uint64_t length, size_t most,
                         struct claim *claim) {
    struct helper *helper = (struct helper *)remote_queue;
    pthread_mutex_lock(&helper->lock);
    read_messages(helper);
    while (length_is_open(helper, length) && !helper->granted) {
        ask(helper, most);
        await_messages(helper, GRANT_PAUSE);
    }
    bool got = length_is_open(helper, length) && helper->grant.count;
    if (got) {
        *claim = helper->grant;
        helper->granted = false;
        ask(helper, most);
    }
    pthread_mutex_unlock(&helper->lock);
    return got;
}

static size_t unclaimed_chunks(struct remote_queue *remote_queue) {
    struct helper *helper = (struct helper *)remote_queue;
    pthread_mutex_lock(&helper->lock);
    size_t unclaimed = helper->unclaimed;
    pthread_mutex_unlock(&helper->lock);
    return unclaimed;
}

static void report_audit(struct helper *helper) {
    struct search *search = helper->search;
    for (const char *warning; (warning = devices_take_warning(search->devices));) {
        struct packer message = order_begin(helper->job);
        pack_text(&message, warning);
        report(helper, REPORT_WARNING, message);
    }
    unsigned findings = 0;
    if (audit_relies_on_device(search))
        findings |= FOUND_DEVICE_IN_PROOF;
    if (atomic_exchange(&search->audit.device_was_wrong, false))
        findings |= FOUND_DEVICE_WRONG;
    if (search->audit.cpu_failure)
        findings |= FOUND_CPU_WRONG;
    uint64_t passed = search->audit.passed;
    struct packer message = order_begin(helper->job);
    pack_number(&message, passed - helper->checks_reported);
    helper->checks_reported = passed;
    pack_number(&message, findings);
    report(helper, REPORT_AUDIT, message);
}

static void refute_chunks(struct remote_queue *remote_queue, uint64_t length, struct claim claim) {
    struct helper *helper = (struct helper *)remote_queue;
    pthread_mutex_lock(&helper->lock);
    report_audit(helper);
    struct packer message = order_begin(helper->job);
    pack_number(&message, length);
    pack_claim(&message, claim);
    report(helper, REPORT_REFUTED, message);
    pthread_mutex_unlock(&helper->lock);
}

static void end_round(struct helper *helper) {
    const struct search *search = helper->search;
    if (search->word && search->upper < helper->bound) {
        struct packer message = order_begin(helper->job);
        pack_word(&message, search->word, search->upper);
        report(helper, REPORT_WORD, message);
        helper->bound = search->upper;
    }
    report_audit(helper);
    report(helper, REPORT_IDLE, order_begin(helper->job));
    helper->round++;
    helper->asking = false;
    helper->granted = false;
}

static void report_error(struct helper *helper, enum order order, const synchro_error *error) {
    struct packer message = order_begin(helper->job);
    pack_error(&message, error);
    report(helper, order, message);
}

static void hand_in(struct helper *helper) {
    synchro_error error;
    report_audit(helper);
    if (devices_check(helper->search->devices, &error))
        report_error(helper, REPORT_ERROR, &error);
    end_round(helper);
}

static uint32_t await_part(struct remote_queue *remote_queue, uint64_t length,
                           uint64_t fingerprint) {
    struct helper *helper = (struct helper *)remote_queue;
    pthread_mutex_lock(&helper->lock);
    hand_in(helper);
    helper->part = PART_NOT_YET;
    helper->asking_for_part = false;
    while (length_is_open(helper, length) && helper->part == PART_NOT_YET) {
        if (!helper->asking_for_part) {
            struct packer message = order_begin(helper->job);
            pack_number(&message, fingerprint);
            report(helper, REPORT_CORES, message);
            helper->asking_for_part = true;
        }
        await_messages(helper, IDLE_PAUSE);
    }
    uint32_t part = length_is_open(helper, length) ? MIN(helper->part, PART_NONE) : PART_NONE;
    pthread_mutex_unlock(&helper->lock);
    return part;
}

static uint64_t await_next_length(struct remote_queue *remote_queue, uint64_t length) {
    struct helper *helper = (struct helper *)remote_queue;
    pthread_mutex_lock(&helper->lock);
    hand_in(helper);
    while (length_is_open(helper, length))
        await_messages(helper, IDLE_PAUSE);
    uint64_t next_length = 0;
    if (job_is_running(helper))
        next_length = helper->bound - 1;
    pthread_mutex_unlock(&helper->lock);
    return next_length;
}

static int on_progress(const synchro_progress *progress, void *context) {
    struct helper *helper = context;
    (void)progress;
    pthread_mutex_lock(&helper->lock);
    read_messages(helper);
    pthread_mutex_unlock(&helper->lock);
    return 0;
}

/* The lock is free only while the engine runs. */
static synchro_code assist(struct helper *helper, synchro_solver *solver, const struct job *job,
                           synchro_error *error) {
    struct search search;
    search_init(&search, job->question, &solver->budget, solver->pool);
    search.devices = solver->devices;
    search.tuning = &solver->options.tuning;
    search.callback = on_progress;
    search.user = helper;
    search.stage = "layered";
    search.lower = job->lower;
    helper->bound = job->length + 1;
    search.upper = job->word ? SYNCHRO_NO_WORD : helper->bound;
    helper->search = &search;
    helper->checks_reported = 0;
    devices_tune(solver->devices, search.tuning);
    devices_begin(solver->devices);

    pthread_mutex_unlock(&helper->lock);
    synchro_code code = SYNCHRO_OK;
    if (job->word)
        code = search_offer(&search, job->word, job->upper, error);
    if (!code)
        code = layered_assist(&search, &helper->remote_queue, job->cut, job->length, error);
    pthread_mutex_lock(&helper->lock);

    end_round(helper);
    helper->search = NULL;
    search_destroy(&search);
    return code;
}

static void do_job(struct helper *helper, synchro_solver *solver) {
    struct unpacker order = unpacker_of(helper->next_job.bytes, helper->next_job.size);
    helper->job = unpack_number(&order, UINT64_MAX);
    solver_open_budget(solver, 0);
    struct job job;
    synchro_error error;
    synchro_code code = unpack_job(&order, &job, &solver->budget, &error);
    drop_next_job(helper);
    if (!code)
        code = assist(helper, solver, &job, &error);
    if (code)
        report_error(helper, REPORT_ERROR, &error);
    job_free(&job, &solver->budget);
}

synchro_code helper_serve(struct cluster *cluster, helper_setup setup, void *context,
                          bool (*signalled)(void), synchro_error *error) {
    struct helper helper = {.remote_queue = {cluster->size, claim_chunks, unclaimed_chunks,
                                             refute_chunks, await_next_length, await_part},
                            .cluster = cluster,
                            .signalled = signalled};
    pthread_mutex_init(&helper.lock, NULL);
    pthread_mutex_lock(&helper.lock);
    synchro_solver *solver = NULL;
    while (!helper.quitting && !helper.failure.code) {
        if (helper.started) {
            synchro_error cause = {0};
            solver = setup(context, &cause);
            report_error(&helper, REPORT_READY, &cause);
            helper.started = false;
        } else if (helper.next_job.bytes && solver) {
            do_job(&helper, solver);
        } else {
            await_messages(&helper, IDLE_PAUSE);
        }
    }
    report(&helper, REPORT_QUIT, order_begin(0));
    drop_next_job(&helper);
    pthread_mutex_unlock(&helper.lock);
    pthread_mutex_destroy(&helper.lock);
    if (helper.failure.code && error)
        *error = helper.failure;
    return helper.failure.code;
}
