/* A checkpoint on disk: "synchro checkpoint " and its format on a line, a body, and a checksum of
 * both in eight bytes, lowest first. One process holds it at a time, and replaces it in one step.
 */
#ifndef SYNCHRO_CHECKPOINT_FILE_H
#define SYNCHRO_CHECKPOINT_FILE_H

#include "base/pack.h"

#include <synchro/synchro.h>

/* A file has the oldest format that holds its records; api/resume.c says what they add. */
enum checkpoint_format { CHECKPOINT_1, CHECKPOINT_1_1 };

struct checkpoint_file {
    enum checkpoint_format format;
    char *name; /* as the user gave it */
    char *path, *draft, *folder;
    int held; /* a descriptor of the present file, which bears the lock */
};

/* Creates an empty file if there is none; an empty file has an empty body. `body` points into
 * `content`, which the caller frees. Close the file whatever this returns. */
synchro_code checkpoint_file_open(struct checkpoint_file *file, const char *name,
                                  struct packer *content, struct unpacker *body,
                                  synchro_error *error);
void checkpoint_file_close(struct checkpoint_file *file);

/* Pack the body between these two. A failure leaves the earlier file in place. */
void checkpoint_file_begin(const struct checkpoint_file *file, struct packer *content);
synchro_code checkpoint_file_commit(struct checkpoint_file *file, struct packer *content,
                                    synchro_error *error);

/* The error for a file that is not used, and why. */
synchro_code checkpoint_file_refuse(const struct checkpoint_file *file, const char *cause,
                                    synchro_error *error);

#endif
