/* The records of a checkpoint, one for each problem, and a thread that keeps the file up with them.
 * The file's body is, for each record: the two halves of its key, its size, and its bytes. */
#ifndef SYNCHRO_CHECKPOINT_CHECKPOINT_H
#define SYNCHRO_CHECKPOINT_CHECKPOINT_H

#include "base/pack.h"
#include "base/tuning.h"
#include "checkpoint/file.h"

#include <synchro/synchro.h>

struct checkpoint;

struct fingerprint {
    uint64_t halves[2];
};

extern const struct tunable checkpoint_tunables[];

/* NULL on an error. */
struct checkpoint *checkpoint_open(const char *path, synchro_error *error);
/* Tries a last write. Accepts NULL. */
void checkpoint_close(struct checkpoint *checkpoint);
/* Sets, and returns, the seconds between records of a search that is under way. */
double checkpoint_tune(struct checkpoint *checkpoint, const struct tuning *tuning);

/* Makes the record of `key` the current one, and shows its bytes until the next checkpoint_put. A
 * new key gets an empty record, but only once all the stored ones have been asked for: otherwise
 * the file belongs to another input. */
synchro_code checkpoint_find(struct checkpoint *checkpoint, struct fingerprint key,
                             struct unpacker *bytes, synchro_error *error);
/* Replaces the current record, and takes the packer's bytes. The file follows shortly. */
void checkpoint_put(struct checkpoint *checkpoint, struct packer record);
/* Before a record is put that older formats do not have. */
void checkpoint_need_format(struct checkpoint *checkpoint, enum checkpoint_format format);
/* Empties the records that `doubted` picks, so that a later run solves their problems anew. */
void checkpoint_forget(struct checkpoint *checkpoint, bool (*doubted)(struct unpacker record));
synchro_code checkpoint_refuse(const struct checkpoint *checkpoint, const char *cause,
                               synchro_error *error);

/* These are thread-safe. */

/* Brings the file up to date. Fails if this or any earlier write has failed. */
synchro_code checkpoint_flush(struct checkpoint *checkpoint, synchro_error *error);
/* The first failed write, once; otherwise NULL. */
const char *checkpoint_take_warning(struct checkpoint *checkpoint);

#endif
