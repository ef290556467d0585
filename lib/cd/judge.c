#include "cd/judge.h"

#include "base/bytes.h"
#include "cd/ecc.h"
#include "cd/protection.h"
#include "cd/repair.h"
#include "cd/subchannel.h"

enum {
    /* A recorder's run-out, link and run-in blocks are 7 (Orange Book, part II). */
    LINK_BLOCKS = 7,
    /* Sync bytes that may be wrong in what still is no audio. */
    MAX_SYNC_ERRORS = 4,
};

static gboolean resembles_data(const guint8 *sector)
{
    int wrong = 0;

    for (int i = 0; i < PIT_SYNC_SIZE; i++)
        wrong += sector[i] != pit_sync[i];
    return wrong <= MAX_SYNC_ERRORS;
}

/* Where data meets audio, part of the gap may be audio. */
static gboolean may_be_audio(const PitDisc *disc, const PitTrack *track, int lba,
                             const guint8 *sector)
{
    /* Redump's old GDIs of GD-ROMs count the pregap, whose first second is audio, to the track. */
    if (lba < track->index[1] + (disc->medium == &pit_medium_gd_rom &&
                                         track->index[0] == track->index[1] &&
                                         track->index[1] != disc->sessions[track->session].start
                                     ? PIT_SECTORS_PER_SECOND
                                     : 0))
        return track > disc->tracks && track[-1].mode == PIT_TRACK_AUDIO && !resembles_data(sector);
    return track + 1 < disc->tracks + disc->n_tracks &&
           pit_track_lacks_pregap_after_data(track + 1) && lba >= track->end - PIT_PREGAP_SECTORS &&
           pit_all_zero(sector, PIT_SECTOR_SIZE);
}

/* Recorders mark link blocks in the mode byte, which no check of Mode 2 covers. */
static gboolean has_stray_mode_bits(const PitTrack *track, int lba, const guint8 *sector,
                                    PitTrackMode mode)
{
    return sector[PIT_MODE_OFFSET] > 2 && mode != PIT_TRACK_MODE1 && lba >= track->index[1] &&
           lba < track->end - LINK_BLOCKS;
}

static PitFault judge_checks(const guint8 *sector, PitSectorKind kind)
{
    const PitEdcVerdict edc = pit_sector_check_edc(sector, kind);

    if (edc == PIT_EDC_BAD)
        return pit_sector_is_filler(sector) ? PIT_FAULT_FILLER : PIT_FAULT_EDC;
    if ((kind == PIT_SECTOR_MODE1 || kind == PIT_SECTOR_FORM1) &&
        !pit_sector_has_right_ecc(sector, kind))
        return pit_sector_has_right_ecc(sector, PIT_SECTOR_MODE1) ? PIT_FAULT_ECC_OVER_HEADER
                                                                  : PIT_FAULT_ECC;
    if (kind >= PIT_SECTOR_FORM1 &&
        memcmp(sector + PIT_HEADER_END, sector + PIT_HEADER_END + 4, 4) != 0)
        return edc == PIT_EDC_ABSENT ? PIT_FAULT_BROKEN_SUBHEADER : PIT_FAULT_SUBHEADER;
    return edc == PIT_EDC_ABSENT ? PIT_FAULT_NO_EDC : PIT_FAULT_NONE;
}

static PitFault judge_data(const PitDisc *disc, const PitTrack *track, int lba,
                           const guint8 *sector, PitStatus status)
{
    PitTrackMode mode;

    if (!pit_sector_track_mode(sector, &mode))
        return may_be_audio(disc, track, lba, sector) ? PIT_FAULT_AUDIO_IN_GAP : PIT_FAULT_FRAMING;
    if (has_stray_mode_bits(track, lba, sector, mode))
        return PIT_FAULT_FRAMING;
    if (!pit_sector_has_address(sector, lba))
        return PIT_FAULT_ADDRESS;
    if (pit_sector_is_securom_mark(track, lba, sector))
        return PIT_FAULT_SECUROM;

    /* No format stores the checks of Mode 1 without the rest, so these are our own. */
    const PitFault fault = status == PIT_STATUS_GENERATED && mode == PIT_TRACK_MODE1
                               ? PIT_FAULT_NONE
                               : judge_checks(sector, pit_sector_kind(sector));
    return !pit_fault_is_suspect(fault) && (mode != track->mode || sector[PIT_MODE_OFFSET] > 2)
               ? PIT_FAULT_OTHER_MODE
               : fault;
}

PitFault pit_judge_sector(const PitDisc *disc, const PitTrack *track, int lba, const guint8 *sector,
                          PitStatus status)
{
    static const PitFault by_status[PIT_STATUS_COUNT] = {
        [PIT_STATUS_CORRECTED] = PIT_FAULT_CORRECTED,
        [PIT_STATUS_UNCONFIRMED] = PIT_FAULT_UNCONFIRMED,
        [PIT_STATUS_UNREADABLE] = PIT_FAULT_UNREADABLE,
        [PIT_STATUS_GENERATED] = PIT_FAULT_GENERATED,
    };

    if (track->mode == PIT_TRACK_AUDIO || pit_status_is_damage(status))
        return by_status[status];

    const PitFault fault = judge_data(disc, track, lba, sector, status);
    return fault != PIT_FAULT_NONE ? fault : by_status[status];
}

PitFault pit_judge_q(const PitDisc *disc, const PitTrack *track, int lba, const guint8 *q)
{
    guint8 expected[PIT_CHANNEL_SIZE];

    if (pit_q_is_valid(q))
        return PIT_FAULT_NONE;
    if (pit_all_zero(q, PIT_CHANNEL_SIZE))
        return PIT_FAULT_NO_Q;
    pit_q_make_position(disc, lba, expected);
    return pit_q_is_libcrypt_mark(track, lba, q, expected) ? PIT_FAULT_LIBCRYPT
           : pit_q_is_securom_mark(q, expected)            ? PIT_FAULT_SECUROM
                                                           : PIT_FAULT_Q;
}

gboolean pit_mend_sector(guint8 *sector, int lba, PitStatus status, const guint8 *erasures)
{
    guint8 mended[PIT_SECTOR_SIZE];

    memcpy(mended, sector, sizeof mended);
    if (status == PIT_STATUS_UNREADABLE || !pit_sector_repair(mended, lba, erasures))
        return FALSE;
    /* Checks that fit as they stand do not explain the doubt, and may be our own. */
    if (status == PIT_STATUS_UNCONFIRMED && memcmp(mended, sector, sizeof mended) == 0)
        return FALSE;
    memcpy(sector, mended, sizeof mended);
    return TRUE;
}

gboolean pit_sector_may_be_cut(const PitTrack *track, int lba, const guint8 *sector,
                               PitStatus status)
{
    return status == PIT_STATUS_UNCONFIRMED && lba == track->end - 1 &&
           sector[PIT_SECTOR_SIZE - 1] == 0;
}

/* Zeros pass every check of Mode 0 and Form 1, and Form 2 may leave its EDC zero. */
gboolean pit_sector_has_proof(const guint8 *sector)
{
    const PitSectorKind kind = pit_sector_kind(sector);
    const gsize checks =
        kind == PIT_SECTOR_FORM2 ? sizeof(guint32) : sizeof(guint32) + PIT_ECC_SIZE;

    return kind != PIT_SECTOR_UNFRAMED && !pit_all_zero(sector + PIT_SECTOR_SIZE - checks, checks);
}

static gboolean proves_itself(const guint8 *sector)
{
    return pit_sector_has_proof(sector) &&
           !pit_fault_is_suspect(judge_checks(sector, pit_sector_kind(sector)));
}

void pit_blame_sectors(const guint8 *first, gsize stride, int count, gboolean has_culprit,
                       guint8 *statuses)
{
    for (gsize i = 0; i < (gsize)count; i++)
        has_culprit |= !proves_itself(first + i * stride) &&
                       !pit_all_zero(first + i * stride, PIT_SECTOR_SIZE);
    for (gsize i = 0; i < (gsize)count; i++) {
        if (statuses[i] != PIT_STATUS_UNREADABLE &&
            !(has_culprit && proves_itself(first + i * stride)))
            statuses[i] = PIT_STATUS_UNCONFIRMED;
    }
}
