#include "cluster/census.h"

#include "base/error.h"
#include "base/util.h"

#include <stdlib.h>

enum { TAG_PIECE, TAG_REPORT, TAG_DISMISS };

enum {
    PIECES_IN_HAND = 2, /* of a helper: the second keeps it busy until rank 0 looks again */
    QUEUE_A_RANK = 8    /* more let the others run further ahead of a slow piece */
};

static const struct timespec idle_pause = {.tv_nsec = 1000000};

struct dealt_piece {
    struct piece piece;
    bool is_back;
};

struct rank_hand {
    unsigned pieces;
    uint64_t pace;
};

struct dealer {
    struct census_run *census;
    struct cluster *cluster;
    struct rank_hand *hands;   /* by rank */
    struct dealt_piece *queue; /* a ring: piece i is at i modulo the capacity */
    uint64_t capacity, absorbed, dealt;
    uint64_t next_task;
    unsigned pieces_away;
};

static synchro_code send_packed(struct cluster *cluster, unsigned to, int tag,
                                struct packer *packer, synchro_error *error) {
    synchro_code code = packer->failed
                            ? fail_memory(error, "a message")
                            : cluster_send(cluster, to, tag, packer->bytes, packer->size, error);
    free(packer->bytes);
    return code;
}

static bool can_deal(const struct dealer *dealer) {
    return !dealer->census->limit && dealer->next_task < dealer->census->task_count &&
           dealer->dealt - dealer->absorbed < dealer->capacity;
}

static struct dealt_piece *next_piece(struct dealer *dealer, uint64_t pace) {
    struct dealt_piece *dealt = &dealer->queue[dealer->dealt++ % dealer->capacity];
    uint64_t count = MIN(MAX(pace, 1), dealer->census->task_count - dealer->next_task);
    *dealt = (struct dealt_piece){.piece = {.first = dealer->next_task, .count = count}};
    dealer->next_task += count;
    return dealt;
}

static synchro_code deal(struct dealer *dealer, synchro_error *error) {
    for (unsigned rank = 1; rank < dealer->cluster->size; rank++) {
        struct rank_hand *hand = &dealer->hands[rank];
        while (hand->pieces < PIECES_IN_HAND && can_deal(dealer)) {
            struct packer order = {0};
            pack_number(&order, dealer->dealt);
            const struct piece *piece = &next_piece(dealer, hand->pace)->piece;
            pack_number(&order, piece->first);
            pack_number(&order, piece->count);
            synchro_code code = send_packed(dealer->cluster, rank, TAG_PIECE, &order, error);
            if (code)
                return code;
            hand->pieces++;
            dealer->pieces_away++;
        }
    }
    return SYNCHRO_OK;
}

static synchro_code take_report(struct dealer *dealer, const struct message *message,
                                synchro_error *error) {
    struct rank_hand *hand = &dealer->hands[message->from];
    hand->pieces--;
    dealer->pieces_away--;
    struct unpacker report = unpacker_of(message->bytes, message->size);
    struct dealt_piece *dealt =
        &dealer->queue[unpack_number(&report, dealer->dealt) % dealer->capacity];
    hand->pace = unpack_number(&report, UINT64_MAX);
    dealt->piece.outcome = (enum census_outcome)unpack_number(&report, OUTCOME_NO_MEMORY);
    size_t size = 0;
    const uint8_t *listed = counts_unpack(&report, &dealt->piece.tally, &size);
    if (report.failed)
        return fail(error, SYNCHRO_ERROR_INTERNAL, "rank %u sent a bad report", message->from);
    if (!pile_append(&dealt->piece.listed, &dealer->census->budget, listed, size))
        dealt->piece.outcome = OUTCOME_NO_MEMORY;
    dealt->is_back = true;
    return SYNCHRO_OK;
}

static synchro_code collect(struct dealer *dealer, synchro_error *error) {
    for (;;) {
        struct message message;
        synchro_code code = cluster_poll(dealer->cluster, &message, error);
        if (code || !message.bytes)
            return code;
        code = take_report(dealer, &message, error);
        free(message.bytes);
        if (code)
            return code;
    }
}

static synchro_code absorb(struct dealer *dealer, synchro_error *error) {
    synchro_code code = SYNCHRO_OK;
    while (!code && dealer->absorbed < dealer->dealt) {
        struct dealt_piece *dealt = &dealer->queue[dealer->absorbed % dealer->capacity];
        if (!dealt->is_back)
            break;
        dealer->absorbed++;
        code = census_absorb(dealer->census, &dealt->piece, error);
    }
    return code;
}

static synchro_code take_turn(struct dealer *dealer, synchro_error *error) {
    census_stops(dealer->census);
    synchro_code code = deal(dealer, error);
    if (code)
        return code;
    if (can_deal(dealer)) {
        struct dealt_piece *own = next_piece(dealer, dealer->census->pace);
        census_work(dealer->census, &own->piece);
        own->is_back = true;
    } else {
        nanosleep(&idle_pause, NULL);
    }
    code = collect(dealer, error);
    if (code)
        return code;
    return absorb(dealer, error);
}

/* After an error: the cluster closes only once every message has been received. */
static void await_pieces(struct dealer *dealer) {
    while (dealer->pieces_away && collect(dealer, NULL) == SYNCHRO_OK)
        nanosleep(&idle_pause, NULL);
}

synchro_code census_lead(struct census_run *census, void *context, synchro_error *error) {
    struct cluster *cluster = context;
    struct dealer dealer = {.census = census,
                            .cluster = cluster,
                            .capacity = (uint64_t)QUEUE_A_RANK * cluster->size,
                            .next_task = census->tasks_done};
    dealer.hands = calloc(cluster->size, sizeof *dealer.hands);
    dealer.queue = budget_alloc(&census->budget, dealer.capacity, sizeof *dealer.queue);
    synchro_code code = SYNCHRO_OK;
    if (!dealer.hands || !dealer.queue)
        code = fail_memory(error, "the ranks' pieces");
    while (!code && (can_deal(&dealer) || dealer.absorbed < dealer.dealt))
        code = take_turn(&dealer, error);
    await_pieces(&dealer);
    for (uint64_t i = dealer.absorbed; i < dealer.dealt; i++)
        pile_free(&dealer.queue[i % dealer.capacity].piece.listed, &census->budget);
    budget_free(&census->budget, dealer.queue);
    free(dealer.hands);
    return code;
}

static synchro_code serve_piece(struct census_run *census, struct cluster *cluster,
                                const struct message *message, synchro_error *error) {
    struct unpacker order = unpacker_of(message->bytes, message->size);
    uint64_t number = unpack_number(&order, UINT64_MAX);
    struct piece piece = {0};
    piece.first = unpack_number(&order, UINT64_MAX);
    piece.count = unpack_number(&order, UINT64_MAX);
    census_work(census, &piece);
    struct packer report = {0};
    pack_number(&report, number);
    pack_number(&report, census->pace);
    pack_number(&report, piece.outcome);
    counts_pack(&report, &piece.tally, &piece.listed);
    pile_free(&piece.listed, &census->budget);
    return send_packed(cluster, 0, TAG_REPORT, &report, error);
}

synchro_code census_serve(struct census_run *census, void *context, synchro_error *error) {
    struct cluster *cluster = context;
    for (;;) {
        struct message message;
        synchro_code code = cluster_poll(cluster, &message, error);
        if (code)
            return code;
        if (!message.bytes) {
            nanosleep(&idle_pause, NULL);
            continue;
        }
        if (message.tag == TAG_PIECE)
            code = serve_piece(census, cluster, &message, error);
        free(message.bytes);
        if (code || message.tag == TAG_DISMISS)
            return code;
    }
}

synchro_code census_dismiss(struct cluster *cluster, synchro_error *error) {
    synchro_code code = SYNCHRO_OK;
    for (unsigned rank = 1; rank < cluster->size && !code; rank++)
        code = cluster_send(cluster, rank, TAG_DISMISS, "", 0, error);
    return code;
}
