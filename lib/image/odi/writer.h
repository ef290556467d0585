/* Writes ODI as a stream of bytes. The header comes first as a placeholder that no reader
 * accepts; the caller puts the real one in its place at the end. */
#pragma once

#include "base/file.h"
#include "cd/audit.h"
#include "image/odi/block.h"

typedef struct PitOdiWriter PitOdiWriter;
typedef struct PitOdiBatch PitOdiBatch;

PitOdiWriter *pit_odi_writer_new(gboolean compress, int threads, PitEmitFunc emit,
                                 gpointer user_data);
void pit_odi_writer_free(PitOdiWriter *writer);

/* Adds sectors of `disc`, in rising order; any that are skipped count as unreadable. `owner`
 * keeps the sectors' memory alive, and the writer takes a reference to it. */
gboolean pit_odi_writer_add(PitOdiWriter *writer, const PitDisc *disc, const PitSectors *sectors,
                            GBytes *owner);
/* The same in two steps, for a caller with workers of its own. Any thread may pack up to
 * PIT_BATCH_SECTORS. */
PitOdiBatch *pit_odi_writer_pack(const PitOdiWriter *writer, const PitDisc *disc,
                                 const PitSectors *sectors);
gboolean pit_odi_writer_add_packed(PitOdiWriter *writer, const PitDisc *disc, PitOdiBatch *batch);
void pit_odi_batch_free(PitOdiBatch *batch);
/* The workers judge what is added in one step for `audit`, which must outlive the writer, and is
 * complete once that has finished. */
void pit_odi_writer_set_audit(PitOdiWriter *writer, PitAudit *audit);
/* Adds one sector whose data is compressed already, and generates its subchannel. */
gboolean pit_odi_writer_add_block(PitOdiWriter *writer, const PitDisc *disc, int lba,
                                  PitOdiBlock block, const guint8 *bytes, PitStatus status);

/* Emits the tables, and gives the real header. */
gboolean pit_odi_writer_finish(PitOdiWriter *writer, const PitDisc *disc,
                               guint8 header[ODI_HEADER_SIZE]);
