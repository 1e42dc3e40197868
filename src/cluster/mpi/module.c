/* The only file that knows MPI. An error inside MPI aborts the job, which is MPI's default. */
#include "cluster/transport.h"

#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* Between looks at whether the other ranks have arrived. */
static const struct timespec wait_pause = {.tv_nsec = 1000000};

/* A message that MPI has not yet delivered. */
struct outgoing {
    struct outgoing *next;
    MPI_Request request;
    char bytes[];
};

struct link {
    MPI_Comm node;
    struct outgoing *undelivered;
};

static void locate(MPI_Comm group, unsigned *rank, unsigned *size) {
    int value = 0;
    MPI_Comm_rank(group, &value);
    *rank = (unsigned)value;
    MPI_Comm_size(group, &value);
    *size = (unsigned)value;
}

static bool link_open(struct cluster *cluster) {
    struct link *link = calloc(1, sizeof *link);
    if (!link)
        return false;
    int provided = 0;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &provided);
    cluster->allows_threads = provided >= MPI_THREAD_SERIALIZED;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &link->node);
    locate(MPI_COMM_WORLD, &cluster->rank, &cluster->size);
    locate(link->node, &cluster->node_rank, &cluster->node_size);
    cluster->link = link;
    return true;
}

static void describe(char *text, size_t size) {
    char version[MPI_MAX_LIBRARY_VERSION_STRING] = "";
    int length = 0;
    MPI_Get_library_version(version, &length);
    snprintf(text, size, "%.*s", (int)strcspn(version, ",\n"), version);
    for (char *tab = strchr(text, '\t'); tab; tab = strchr(tab, '\t'))
        *tab = ' ';
}

static void broadcast(void *bytes, size_t size) {
    MPI_Bcast(bytes, (int)size, MPI_BYTE, 0, MPI_COMM_WORLD);
}

/* MPI's own waiting would keep a core busy. */
static bool true_on_all(bool mine) {
    int value = mine;
    MPI_Request request;
    MPI_Iallreduce(MPI_IN_PLACE, &value, 1, MPI_INT, MPI_LAND, MPI_COMM_WORLD, &request);
    for (;;) {
        int done = 0;
        MPI_Test(&request, &done, MPI_STATUS_IGNORE);
        if (done)
            return value; /* NOLINT(clang-analyzer-optin.mpi.MPI-Checker): MPI_Test completed it */
        nanosleep(&wait_pause, NULL);
    }
}

static void link_gather_node(struct link *link, const void *mine, size_t size, void *all) {
    MPI_Allgather(mine, (int)size, MPI_BYTE, all, (int)size, MPI_BYTE, link->node);
}

static void free_delivered(struct link *link) {
    for (struct outgoing **at = &link->undelivered; *at;) {
        struct outgoing *message = *at;
        int delivered = 0;
        MPI_Test(&message->request, &delivered, MPI_STATUS_IGNORE);
        if (delivered) {
            *at = message->next;
            free(message);
        } else {
            at = &message->next;
        }
    }
}

static bool link_send(struct link *link, unsigned to, int tag, const void *bytes, size_t size) {
    struct outgoing *message = malloc(sizeof *message + size);
    if (!message)
        return false;
    if (size)
        memcpy(message->bytes, bytes, size);
    MPI_Isend(message->bytes, (int)size, MPI_BYTE, (int)to, tag, MPI_COMM_WORLD, &message->request);
    message->next = link->undelivered;
    link->undelivered = message;
    free_delivered(link);
    return true; /* NOLINT(clang-analyzer-optin.mpi.MPI-Checker): MPI_Test completes it later */
}

static bool link_poll(struct link *link, struct message *message) {
    free_delivered(link);
    MPI_Status status;
    int waiting = 0;
    /* Open MPI looks at its queue before it reads the network, so it may take a second probe. */
    for (int probes = 0; probes < 2 && !waiting; probes++)
        MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &waiting, &status);
    if (!waiting)
        return true;
    int size = 0;
    MPI_Get_count(&status, MPI_BYTE, &size);
    char *bytes = calloc((size_t)size + 1, 1);
    if (!bytes)
        return false;
    MPI_Recv(bytes, size, MPI_BYTE, status.MPI_SOURCE, status.MPI_TAG, MPI_COMM_WORLD,
             MPI_STATUS_IGNORE);
    *message = (struct message){(unsigned)status.MPI_SOURCE, status.MPI_TAG, (size_t)size, bytes};
    return true;
}

static void link_close(struct link *link) {
    while (link->undelivered)
        free_delivered(link);
    true_on_all(true); /* the others may work for hours yet */
    MPI_Comm_free(&link->node);
    MPI_Finalize();
    free(link);
}

SYNCHRO_API const struct transport synchro_transport_2 = {
    .open = link_open,
    .describe = describe,
    .broadcast = broadcast,
    .all = true_on_all,
    .gather_node = link_gather_node,
    .send = link_send,
    .poll = link_poll,
    .close = link_close,
};
