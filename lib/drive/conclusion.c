#include "drive/conclusion.h"

#include "base/bytes.h"
#include "cd/ecc.h"
#include "cd/protection.h"

static PitStatus confirmed(const PitEvidence *evidence)
{
    return pit_evidence_is_pieced(evidence) ? PIT_STATUS_CORRECTED : PIT_STATUS_GOOD;
}

static gsize edc_offset(const guint8 *sector)
{
    return pit_sector_user_data_offset(pit_sector_kind(sector)) + PIT_USER_DATA_SIZE;
}

/* What no read error leaves behind: parity that fits, filler, or SecuROM's mark. Beside a right
 * EDC, parity may also be left out, or take in the header as on PlayStation discs. */
static gboolean looks_mastered(const guint8 *sector, const PitCircumstances *where)
{
    const PitSectorKind kind = pit_sector_kind(sector);

    if (pit_sector_has_right_ecc(sector, kind) || pit_sector_is_filler(sector) ||
        pit_sector_is_securom_mark(where->track, where->lba, sector))
        return TRUE;
    return pit_sector_check_edc(sector, kind) == PIT_EDC_GOOD &&
           (pit_all_zero(sector + PIT_ECC_P_OFFSET, PIT_ECC_SIZE) ||
            pit_sector_has_right_ecc(sector, PIT_SECTOR_MODE1));
}

/* Whether there is evidence that a flaw on which the reads agree is on the disc itself. Agreement
 * is none: a drive can hide a scratch in the same way each time, even with clean C2. `mended` may
 * be NULL. */
static gboolean is_deliberate(const PitEvidence *evidence, const PitCircumstances *where,
                              const guint8 *mended)
{
    const guint8 *sector = evidence->data;
    const gboolean has_right_edc =
        pit_sector_check_edc(sector, pit_sector_kind(sector)) == PIT_EDC_GOOD;

    if (pit_evidence_is_pieced(evidence) || !pit_sector_has_sync(sector) ||
        !pit_sector_has_address(sector, where->lba))
        return FALSE;
    if (looks_mastered(sector, where))
        return TRUE;
    /* A scratch scatters its errors, and does not pick out the four bytes of the EDC. */
    if (mended && !has_right_edc) {
        const gsize edc = edc_offset(mended), rest = edc + sizeof(guint32);

        if (memcmp(sector, mended, edc) == 0 &&
            memcmp(sector + rest, mended + rest, PIT_SECTOR_SIZE - rest) == 0)
            return TRUE;
    }
    return evidence->saw_c2 && !where->cache_may_answer &&
           (has_right_edc || where->in_safedisc_gap);
}

/* Mending must not undo what may be on the disc. */
static gboolean may_take(const PitEvidence *evidence, const PitCircumstances *where,
                         const guint8 *mended)
{
    const guint8 *sector = evidence->data;
    const gboolean is_stable = evidence->saw_c2 && !where->cache_may_answer &&
                               pit_evidence_contradicts(evidence, mended, 2);

    if (where->is_cut_short || is_stable)
        return FALSE;
    return memcmp(sector, mended, edc_offset(mended)) != 0 || pit_evidence_has_wavered(evidence);
}

static PitStatus conclude_data(PitEvidence *evidence, gboolean agreed,
                               const PitCircumstances *where, PitFlaw *flaw)
{
    guint8 *sector = evidence->data, c2[PIT_C2_SIZE], mended[PIT_SECTOR_SIZE];
    const PitSectorKind kind = pit_sector_kind(sector);
    const gboolean addressed = pit_sector_has_address(sector, where->lba);
    const gboolean lacks_edc = pit_sector_check_edc(sector, kind) == PIT_EDC_ABSENT;

    /* Such a drive makes the header up as well, and QEMU's forgets that it is BCD. */
    if (where->drive_omits_edc && pit_sector_lacks_seal(sector, kind) &&
        (addressed || pit_msf_to_lba(sector + PIT_ADDRESS_OFFSET) == where->lba)) {
        pit_sector_frame(sector, where->lba, kind);
        /* An EDC over bytes in doubt would vouch for them. */
        if (agreed)
            pit_sector_seal(sector, kind);
        return agreed ? PIT_STATUS_GENERATED : PIT_STATUS_UNCONFIRMED;
    }
    if (lacks_edc)
        return agreed && addressed ? confirmed(evidence) : PIT_STATUS_UNCONFIRMED;

    pit_evidence_flag_unvouched(evidence, c2);
    memcpy(mended, sector, sizeof mended);
    const gboolean is_mendable = pit_sector_repair(mended, where->lba, c2);

    if (agreed && is_deliberate(evidence, where, is_mendable ? mended : NULL)) {
        *flaw = PIT_FLAW_DELIBERATE;
        return PIT_STATUS_GOOD;
    }
    if (is_mendable && may_take(evidence, where, mended)) {
        memcpy(sector, mended, sizeof mended);
        return PIT_STATUS_CORRECTED;
    }
    *flaw = agreed ? PIT_FLAW_UNEXPLAINED : PIT_FLAW_NONE;
    return PIT_STATUS_UNCONFIRMED;
}

PitStatus pit_conclude(PitEvidence *evidence, const PitDriveOptions *options,
                       const PitCircumstances *circumstances, PitFlaw *flaw)
{
    const gboolean agreed = pit_evidence_is_agreed(evidence, options);

    *flaw = PIT_FLAW_NONE;
    if (!evidence->has_data) {
        memset(evidence->data, 0, PIT_SECTOR_SIZE);
        return PIT_STATUS_UNREADABLE;
    }
    if (evidence->proven)
        return evidence->mended ? PIT_STATUS_CORRECTED : PIT_STATUS_GOOD;
    if (!evidence->is_audio)
        return conclude_data(evidence, agreed, circumstances, flaw);
    return agreed ? confirmed(evidence) : PIT_STATUS_UNCONFIRMED;
}
