/* Judges the sectors that pass, and adds what only their neighbours can show. */
#pragma once

#include "cd/findings.h"
#include "cd/judge.h"
#include "cd/reader.h"

typedef struct PitAudit PitAudit;

PitAudit *pit_audit_new(PitDisc *disc);
void pit_audit_free(PitAudit *audit);

/* Sectors outside the tracks are passed over. */
void pit_audit_add(PitAudit *audit, const PitSectors *sectors);
/* The same in two steps, of which any thread may take the first, which is nearly all the work.
 * `faults` has a byte for each sector. */
void pit_audit_prepare(const PitAudit *audit, const PitSectors *sectors, guint8 *faults);
void pit_audit_add_prepared(PitAudit *audit, const PitSectors *sectors, const guint8 *faults);
/* Of a sector that has been added. The sectors that follow may yet cast doubt on it. */
PitFault pit_audit_fault(const PitAudit *audit, int lba);
/* Corrects a data sector that has been added, if it needs that and can be. Returns whether it did.
 */
gboolean pit_audit_mend(PitAudit *audit, int lba, guint8 *sector, PitStatus status);

/* Whether the sectors that were added are audio though it is called data, or the other way. */
gboolean pit_audit_is_mislabelled(const PitAudit *audit, const PitTrack *track);
/* An array of PitFinding, oddities included. */
GArray *pit_audit_findings(const PitAudit *audit);

/* For one sector of a batch that was read at random, and lies in a track. It reads the neighbours
 * if it must; those that follow in the batch are taken from there. */
PitFault pit_audit_one(PitReader *reader, const PitSectors *batch, int position);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitAudit, pit_audit_free)
