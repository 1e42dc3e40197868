#include "cluster/leader.h"

#include "base/error.h"
#include "cluster/orders.h"

#include <stdio.h>
#include <stdlib.h>

/* Microseconds between polls for messages. Helpers ask one claim ahead, which hides the first. */
enum { BUSY_PAUSE = 500, IDLE_PAUSE = 5000 };

/* Whatever went wrong, chunks may now stay claimed for ever, so the search must end. */
static void fail_search(struct leader *leader, const synchro_error *error) {
    if (!leader->failure.code)
        leader->failure = *error;
    if (leader->chunks)
        search_stop(leader->chunks->search, LIMIT_CANCELLED);
}

static void send_to_ranks(struct leader *leader, unsigned first, unsigned end, enum order order,
                          struct packer message) {
    synchro_error error;
    if (order_send(leader->cluster, first, end, order, message, &error))
        fail_search(leader, &error);
}

static void send_to_helpers(struct leader *leader, enum order order, struct packer message) {
    send_to_ranks(leader, 1, leader->cluster->size, order, message);
}

static void send_bound(struct leader *leader) {
    if (!leader->chunks || leader->chunks->search->upper >= leader->bound)
        return;
    leader->bound = leader->chunks->search->upper;
    struct packer message = order_begin(leader->job);
    pack_number(&message, leader->bound);
    send_to_helpers(leader, ORDER_BOUND, message);
}

static void grant(struct leader *leader, unsigned rank, struct unpacker *request) {
    uint64_t round = unpack_number(request, UINT64_MAX);
    size_t most = unpack_number(request, SIZE_MAX);
    struct claim claim;
    chunks_claim_for(leader->chunks, rank, most, &claim);
    struct packer message = order_begin(leader->job);
    pack_number(&message, round);
    pack_claim(&message, claim);
    pack_number(&message, chunks_unclaimed_for(leader->chunks, rank));
    send_to_ranks(leader, rank, rank + 1, ORDER_GRANT, message);
}

static void deal_part(struct leader *leader, unsigned rank, struct unpacker *request) {
    uint64_t fingerprint = unpack_number(request, UINT64_MAX);
    uint32_t part = chunks_take_part(leader->chunks, rank, fingerprint);
    if (part == PART_REFUSED) {
        char warning[100];
        snprintf(warning, sizeof warning,
                 "rank %u made other cores than rank 0; the other ranks do its share", rank);
        search_warn(leader->chunks->search, warning);
    }
    struct packer message = order_begin(leader->job);
    pack_number(&message, part);
    send_to_ranks(leader, rank, rank + 1, ORDER_PART, message);
}

static void take_refutation(struct leader *leader, unsigned rank, struct unpacker *report) {
    uint64_t length = unpack_number(report, SYNCHRO_NO_WORD - 1);
    struct claim claim =
        unpack_claim(report, leader->chunks->count, cut_parts(leader->chunks->cut));
    if (!report->failed)
        chunks_refute_for(leader->chunks, rank, length, claim);
}

/* Findings that come between two jobs wait for the next. */
static void apply_findings(struct leader *leader) {
    if (!leader->chunks)
        return;
    struct search *search = leader->chunks->search;
    if (leader->findings & FOUND_DEVICE_WRONG)
        audit_doubt_devices(search);
    if (leader->findings & FOUND_CPU_WRONG)
        audit_check(search, false, "another rank's work");
    leader->findings = 0;
}

static void take_audit(struct leader *leader, bool current, struct unpacker *report) {
    uint64_t passed = unpack_number(report, UINT64_MAX);
    unsigned findings = (unsigned)unpack_number(report, UINT8_MAX);
    if (current)
        audit_pass(leader->chunks->search, passed);
    if (current && findings & FOUND_DEVICE_IN_PROOF)
        audit_rely_on_device(leader->chunks->search);
    leader->findings |= findings;
    apply_findings(leader);
}

static void take_warning(struct leader *leader, unsigned rank, struct unpacker *report) {
    char warning[2 * sizeof(synchro_error)];
    snprintf(warning, sizeof warning, "rank %u: %s", rank, unpack_text(report));
    if (leader->chunks)
        search_warn(leader->chunks->search, warning);
}

/* search_offer replays it. */
static void take_word(struct leader *leader, struct unpacker *report) {
    uint64_t length = 0;
    uint32_t *word = unpack_word(report, &length);
    if (!word)
        return;
    synchro_error error;
    if (search_offer(leader->chunks->search, word, length, &error))
        fail_search(leader, &error);
    free(word);
}

/* The others can do without a rank that lacks memory. */
static void take_error(struct leader *leader, unsigned rank, struct unpacker *report) {
    synchro_error error;
    if (unpack_error(report, rank, &error) != SYNCHRO_ERROR_MEMORY) {
        fail_search(leader, &error);
    } else if (leader->chunks) {
        char warning[sizeof error.message + 64];
        snprintf(warning, sizeof warning, "%s; the other ranks do its share", error.message);
        search_warn(leader->chunks->search, warning);
    }
}

static void handle(struct leader *leader, const struct message *message) {
    struct unpacker report = unpacker_of(message->bytes, message->size);
    uint64_t job = unpack_number(&report, UINT64_MAX);
    bool current = leader->chunks && job == leader->job;
    synchro_error error;
    if (message->tag == REPORT_READY) {
        leader->ready++;
        if (unpack_error(&report, message->from, &error))
            fail_search(leader, &error);
    } else if (message->tag == REPORT_QUIT) {
        leader->finished++;
    } else if (message->tag == REPORT_SIGNAL) {
        leader->on_signal();
    } else if (message->tag == REPORT_ERROR) {
        take_error(leader, message->from, &report);
    } else if (message->tag == REPORT_AUDIT) {
        take_audit(leader, current, &report);
    } else if (message->tag == REPORT_WARNING) {
        take_warning(leader, message->from, &report);
    } else if (current && message->tag == REPORT_ASK) {
        grant(leader, message->from, &report);
    } else if (current && message->tag == REPORT_CORES) {
        deal_part(leader, message->from, &report);
    } else if (current && message->tag == REPORT_REFUTED) {
        take_refutation(leader, message->from, &report);
    } else if (current && message->tag == REPORT_WORD) {
        take_word(leader, &report);
    } else if (current && message->tag == REPORT_IDLE) {
        chunks_release(leader->chunks, message->from);
    }
    if (report.failed) {
        error_set(&error, SYNCHRO_ERROR_INTERNAL, "cannot read a message from rank %u",
                  message->from);
        fail_search(leader, &error);
    }
}

/* Takes one message, or pauses. False if none can be taken any more. */
static bool serve_once(struct leader *leader) {
    struct message message;
    synchro_error error;
    pthread_mutex_lock(&leader->lock);
    synchro_code code = cluster_poll(leader->cluster, &message, &error);
    if (code)
        fail_search(leader, &error);
    else if (message.bytes)
        handle(leader, &message);
    send_bound(leader);
    long pause = leader->chunks ? BUSY_PAUSE : IDLE_PAUSE;
    pthread_mutex_unlock(&leader->lock);
    if (!message.bytes)
        order_pause(pause);
    free(message.bytes);
    return !code;
}

static void *serve(void *context) {
    struct leader *leader = context;
    while (!leader->quitting)
        serve_once(leader);
    return NULL;
}

static void invite(struct helpers *helpers, struct chunks *chunks) {
    struct leader *leader = (struct leader *)helpers;
    pthread_mutex_lock(&leader->lock);
    leader->chunks = chunks;
    apply_findings(leader);
    leader->bound = chunks->length + 1;
    leader->job++;
    struct packer message = order_begin(leader->job);
    pack_job(&message, chunks);
    send_to_helpers(leader, ORDER_JOB, message);
    pthread_mutex_unlock(&leader->lock);
}

static synchro_code dismiss(struct helpers *helpers, synchro_error *error) {
    struct leader *leader = (struct leader *)helpers;
    pthread_mutex_lock(&leader->lock);
    leader->chunks = NULL;
    send_to_helpers(leader, ORDER_END, order_begin(leader->job));
    synchro_code code = leader->failure.code;
    if (code && error)
        *error = leader->failure;
    leader->failure.code = SYNCHRO_OK;
    pthread_mutex_unlock(&leader->lock);
    return code;
}

void leader_init(struct leader *leader, struct cluster *cluster, void (*on_signal)(void)) {
    *leader = (struct leader){
        .helpers = {cluster->size, invite, dismiss}, .cluster = cluster, .on_signal = on_signal};
    pthread_mutex_init(&leader->lock, NULL);
}

synchro_code leader_start(struct leader *leader, synchro_error *error) {
    send_to_helpers(leader, ORDER_START, order_begin(0));
    while (!leader->failure.code && leader->ready + 1 < leader->cluster->size)
        serve_once(leader);
    if (leader->failure.code)
        return fail(error, leader->failure.code, "%s", leader->failure.message);
    if (pthread_create(&leader->thread, NULL, serve, leader))
        return fail_memory(error, "the thread that serves the ranks");
    leader->serving = true;
    return SYNCHRO_OK;
}

synchro_code leader_close(struct leader *leader, synchro_error *error) {
    leader->quitting = true;
    if (leader->serving)
        pthread_join(leader->thread, NULL);
    struct cluster *cluster = leader->cluster;
    synchro_code code = order_send(cluster, 1, cluster->size, ORDER_QUIT, order_begin(0), error);
    while (!code && leader->finished + 1 < cluster->size) {
        if (!serve_once(leader))
            code = fail_memory(error, "a message");
    }
    pthread_mutex_destroy(&leader->lock);
    if (!code && leader->serving && leader->failure.code)
        return fail(error, leader->failure.code, "%s", leader->failure.message);
    return code;
}
