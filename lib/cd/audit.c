#include "cd/audit.h"

#include "base/bytes.h"
#include "cd/label.h"
#include "cd/sector.h"

/* How far a run of zeros is followed from a sector that was read at random. */
#define LONGEST_SEARCH 64

struct PitAudit {
    PitDisc *disc;
    guint8 *faults; /* by LBA */
    PitLabelCount labels[PIT_MAX_TRACKS];

    /* Of the sector that came last. */
    int lba;
    gboolean is_framed, ends_zeroed;
    gboolean is_other_mode; /* or, if it is damaged, the last sound one in the row */
    int unproven; /* it and so many in a row may have lost their ends to one run of zeros */
};

PitAudit *pit_audit_new(PitDisc *disc)
{
    PitAudit *audit = g_new0(PitAudit, 1);

    audit->disc = pit_disc_ref(disc);
    audit->lba = G_MININT;
    audit->faults = g_malloc0((gsize)pit_disc_lead_out(disc));
    return audit;
}

void pit_audit_free(PitAudit *audit)
{
    pit_disc_unref(audit->disc);
    g_free(audit->faults);
    g_free(audit);
}

static gboolean lacks_proof(const PitTrack *track, const guint8 *sector, PitFault fault)
{
    return track->mode != PIT_TRACK_AUDIO && !pit_fault_is_suspect(fault) &&
           pit_sector_has_sync(sector) && !pit_sector_has_proof(sector);
}

/* Where an image stores no header, zeros can fill whole sectors and still pass for Form 1. */
static gboolean is_wiped(const guint8 *sector, PitFault fault)
{
    return fault == PIT_FAULT_GENERATED && sector[PIT_MODE_OFFSET] == 2 &&
           pit_all_zero(sector + PIT_HEADER_END, PIT_MODE2_SIZE);
}

/* Whether it is damaged, and what the image stores of it starts with zeros. */
static gboolean starts_zeroed(const guint8 *sector, PitStatus status, PitFault fault)
{
    if (status == PIT_STATUS_GENERATED)
        return pit_fault_is_damage(fault) && pit_all_zero(sector + PIT_HEADER_END, 3);
    return fault == PIT_FAULT_FRAMING && pit_all_zero(sector, 2);
}

static gboolean ends_zeroed(const guint8 *sector, PitFault fault)
{
    return pit_fault_is_damage(fault) && fault != PIT_FAULT_UNREADABLE &&
           sector[PIT_SECTOR_SIZE - 1] == 0;
}

/* For what looked like SecuROM's mark, in a track that is Mode 2 and only called Mode 1. */
static PitFault judge_as_mode2(const PitDisc *disc, const PitTrack *track, int lba,
                               const guint8 *sector, PitStatus status)
{
    PitTrack relabelled = *track;

    relabelled.mode = PIT_TRACK_MODE2;

    const PitFault fault = pit_judge_sector(disc, &relabelled, lba, sector, status);
    return pit_fault_is_suspect(fault) ? fault : PIT_FAULT_OTHER_MODE;
}

static void add_sector(PitAudit *audit, const PitTrack *track, int lba, const guint8 *sector,
                       PitStatus status, PitFault fault)
{
    const gboolean follows = lba == audit->lba + 1;

    audit->is_other_mode &= follows;
    if (fault == PIT_FAULT_SECUROM && audit->is_other_mode)
        fault = judge_as_mode2(audit->disc, track, lba, sector, status);
    if (!pit_fault_is_suspect(fault))
        audit->is_other_mode = fault == PIT_FAULT_OTHER_MODE;
    /* A pregap turns from audio to data, and never back. */
    if (fault == PIT_FAULT_AUDIO_IN_GAP && follows && audit->is_framed && lba < track->index[1])
        fault = PIT_FAULT_FRAMING;
    audit->unproven *= follows;
    if (starts_zeroed(sector, status, fault))
        memset(audit->faults + lba - audit->unproven, PIT_FAULT_ZEROED, (gsize)audit->unproven);
    audit->unproven =
        is_wiped(sector, fault) ? audit->unproven + 1 : lacks_proof(track, sector, fault);
    if (follows && audit->ends_zeroed && is_wiped(sector, fault))
        fault = PIT_FAULT_ZEROED;
    audit->faults[lba] = (guint8)fault;
    if (lba >= track->index[1])
        pit_label_count(&audit->labels[track - audit->disc->tracks], sector);

    audit->lba = lba;
    audit->is_framed = track->mode != PIT_TRACK_AUDIO && pit_sector_has_sync(sector);
    audit->ends_zeroed = ends_zeroed(sector, fault);
}

static PitSectors part_in(const PitSectors *sectors, const PitTrack *track)
{
    return pit_sectors_within(sectors, MAX(track->index[0], 0), track->end);
}

void pit_audit_prepare(const PitAudit *audit, const PitSectors *sectors, guint8 *faults)
{
    const PitDisc *disc = audit->disc;

    for (const PitTrack *track = disc->tracks; track < disc->tracks + disc->n_tracks; track++) {
        const PitSectors part = part_in(sectors, track);

        for (int i = 0, lba = part.lba; i < part.count; i++, lba++)
            faults[lba - sectors->lba] =
                (guint8)pit_judge_sector(disc, track, lba, part.data[i], part.status[i]);
    }
}

void pit_audit_add_prepared(PitAudit *audit, const PitSectors *sectors, const guint8 *faults)
{
    const PitDisc *disc = audit->disc;

    for (const PitTrack *track = disc->tracks; track < disc->tracks + disc->n_tracks; track++) {
        const PitSectors part = part_in(sectors, track);

        for (int i = 0, lba = part.lba; i < part.count; i++, lba++)
            add_sector(audit, track, lba, part.data[i], part.status[i], faults[lba - sectors->lba]);
    }
}

void pit_audit_add(PitAudit *audit, const PitSectors *sectors)
{
    for (int lba = sectors->lba; lba < sectors->lba + sectors->count; lba += PIT_BATCH_SECTORS) {
        const PitSectors part = pit_sectors_within(sectors, lba, lba + PIT_BATCH_SECTORS);
        guint8 faults[PIT_BATCH_SECTORS] = { 0 };

        pit_audit_prepare(audit, &part, faults);
        pit_audit_add_prepared(audit, &part, faults);
    }
}

PitFault pit_audit_fault(const PitAudit *audit, int lba)
{
    return audit->faults[lba];
}

gboolean pit_audit_mend(PitAudit *audit, int lba, guint8 *sector, PitStatus status)
{
    if (!pit_fault_is_damage(audit->faults[lba]) ||
        pit_sector_may_be_cut(pit_disc_track_at(audit->disc, lba), lba, sector, status) ||
        !pit_mend_sector(sector, lba, status, NULL))
        return FALSE;
    audit->faults[lba] = PIT_FAULT_CORRECTED;
    return TRUE;
}

gboolean pit_audit_is_mislabelled(const PitAudit *audit, const PitTrack *track)
{
    return pit_label_is_wrong(&audit->labels[track - audit->disc->tracks], track);
}

GArray *pit_audit_findings(const PitAudit *audit)
{
    const PitDisc *disc = audit->disc;
    GArray *findings = pit_findings_new();

    for (const PitTrack *track = disc->tracks; track < disc->tracks + disc->n_tracks; track++) {
        const gboolean is_mislabelled = pit_audit_is_mislabelled(audit, track);

        for (int lba = MAX(track->index[0], 0); lba < track->end; lba++) {
            const PitFault fault = audit->faults[lba];

            if (is_mislabelled && lba >= track->index[1] && fault != PIT_FAULT_UNREADABLE &&
                fault != PIT_FAULT_UNCONFIRMED)
                pit_findings_add(findings, track, lba, PIT_FAULT_LABEL);
            else if (fault != PIT_FAULT_NONE &&
                     (fault != PIT_FAULT_GENERATED || disc->medium->is_raw))
                pit_findings_add(findings, track, lba, fault);
        }
    }
    return findings;
}

/* Whether zeros reach the sector from damage in the direction of `step`. */
static gboolean is_reached(PitReader *reader, const PitSectors *batch, int lba, int step)
{
    guint8 record[PIT_RECORD_SIZE];

    for (int left = LONGEST_SEARCH; left > 0 && pit_disc_track_at(reader->disc, lba += step);
         left--) {
        const gboolean is_held = step > 0 && lba < batch->lba + batch->count;
        const PitSectors other =
            is_held ? pit_sectors_slice(batch, lba, 1) : pit_sectors_in_block(record, lba, 1);

        if (!is_held && !pit_reader_read_sectors(reader, &other, NULL))
            return TRUE;

        const PitFault fault = pit_judge_sector(reader->disc, pit_disc_track_at(reader->disc, lba),
                                                lba, other.data[0], other.status[0]);
        if (!is_wiped(other.data[0], fault))
            return step > 0 ? starts_zeroed(other.data[0], other.status[0], fault)
                            : ends_zeroed(other.data[0], fault);
    }
    return FALSE;
}

PitFault pit_audit_one(PitReader *reader, const PitSectors *batch, int position)
{
    const int lba = batch->lba + position;
    const PitTrack *track = pit_disc_track_at(reader->disc, lba);
    const guint8 *sector = batch->data[position];
    const PitFault fault =
        pit_judge_sector(reader->disc, track, lba, sector, batch->status[position]);
    guint8 first[PIT_SECTOR_SIZE], status;

    if (fault == PIT_FAULT_SECUROM &&
        pit_reader_read(reader, track->index[1], 1, first, NULL, &status, NULL) &&
        first[PIT_MODE_OFFSET] == 2)
        return judge_as_mode2(reader->disc, track, lba, sector, batch->status[position]);
    return lacks_proof(track, sector, fault) &&
                   (is_reached(reader, batch, lba, 1) ||
                    (is_wiped(sector, fault) && is_reached(reader, batch, lba, -1)))
               ? PIT_FAULT_ZEROED
               : fault;
}
