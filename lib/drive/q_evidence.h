/* Weighs the reads of one sector's subchannel. Q has a CRC but no correction, so some frames of
 * any disc arrive broken; copy protection breaks others on purpose. Only those repeat exactly. */
#pragma once

#include "cd/subchannel.h"

/* Start with all zeros. */
typedef struct {
    guint8 planar[PIT_SUBCHANNEL_SIZE];
    guint8 earlier_q[PIT_CHANNEL_SIZE];
    guint8 reads;
    gboolean settled; /* valid, or broken the same way twice */
} PitQEvidence;

/* The sector that a frame which came with `lba` belongs to. Keeps `*lag` up to date. */
int pit_q_find_home(const guint8 *planar, int lba, int *lag);

void pit_q_evidence_add(PitQEvidence *evidence, const guint8 *planar);
gboolean pit_q_evidence_wants_more(const PitQEvidence *evidence, const PitDisc *disc, int lba);
/* With `q_alone`, P and R to W are generated. */
void pit_q_evidence_conclude(const PitQEvidence *evidence, const PitDisc *disc, int lba,
                             gboolean q_alone, guint8 *planar);
