/* Moves a disc's sectors from a reader to a writer. One pool of workers unpacks, judges, sums and
 * packs each batch in one go, and the calling thread does all the reading and writing. */
#pragma once

#include "cd/tally.h"
#include "image/writer.h"
#include "tasks/task.h"

/* It also completes the reader's checksums. Where `stopped` is given, a drive that fails or is
 * cancelled is no error: what it holds is written too, and `*stopped` says why it is not all. */
gboolean pit_pump(PitTask *task, PitReader *reader, PitWriter *writer, PitTally *tally,
                  GError **stopped, GError **error);
