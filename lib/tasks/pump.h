/* Moves a disc's sectors from a reader to a writer. One pool of workers unpacks, judges, sums and
 * packs each batch in one go, and the calling thread does all the reading and writing. */
#pragma once

#include "cd/tally.h"
#include "image/writer.h"
#include "tasks/task.h"

/* Sees each batch after the writer has. */
typedef struct {
    void (*see)(gpointer data, const PitSectors *sectors);
    gpointer data;
    gboolean wants_all; /* of the tracks, even those that the writer does not */
} PitTap;

/* It also completes the reader's checksums. Where `stopped` is given, a drive that fails or is
 * cancelled is no error: what it holds is written too, and `*stopped` says why it is not all. */
gboolean pit_pump(PitTask *task, PitReader *reader, PitWriter *writer, PitTally *tally,
                  const PitTap *tap, GError **stopped, GError **error);
