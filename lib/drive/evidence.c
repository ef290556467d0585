#include "drive/evidence.h"

#include "base/bytes.h"

enum {
    /* Without an EDC, no limit that the user sets makes one read a confirmation. */
    LEAST_AGREEMENT = 2,
    MAX_VARIANTS = 16,
    PLACEHOLDER_FILL = 0x55,
};

struct PitDispute {
    /* How many reads gave each byte of the data, unflagged. */
    guint8 votes[PIT_SECTOR_SIZE];
    gboolean pieced; /* a flagged read is among them */
    /* Whole reads that were set aside for one that contradicted them. */
    struct {
        guint64 hash;
        guint16 copies;
    } variants[MAX_VARIANTS];
    int n_variants;
};

void pit_evidence_clear(PitEvidence *evidence)
{
    g_free(evidence->dispute);
    memset(&evidence->dispute, 0, sizeof *evidence - offsetof(PitEvidence, dispute));
}

static guint64 hash_sector(const guint8 *data)
{
    g_autoptr(GChecksum) checksum = g_checksum_new(G_CHECKSUM_MD5);
    guint8 digest[16];
    gsize size = sizeof digest;

    g_checksum_update(checksum, data, PIT_SECTOR_SIZE);
    g_checksum_get_digest(checksum, digest, &size);
    return pit_load_le64(digest);
}

/* Returns where the count for these bytes is kept. */
static guint16 *find_variant(PitDispute *dispute, const guint8 *data)
{
    const guint64 hash = hash_sector(data);

    for (int i = 0; i < MIN(dispute->n_variants, MAX_VARIANTS); i++) {
        if (dispute->variants[i].hash == hash)
            return &dispute->variants[i].copies;
    }
    const int slot = dispute->n_variants++ % MAX_VARIANTS;
    dispute->variants[slot].hash = hash;
    dispute->variants[slot].copies = 0;
    return &dispute->variants[slot].copies;
}

static gboolean contradicts(const PitEvidence *evidence, const guint8 *data, const guint8 *c2)
{
    for (int i = 0; i < PIT_SECTOR_SIZE; i++) {
        if (evidence->dispute->votes[i] && data[i] != evidence->data[i] &&
            !(c2 && pit_c2_is_set(c2, i)))
            return TRUE;
    }
    return FALSE;
}

/* Unflagged bytes that differ prove that C2 missed an error, and nobody knows in which read. Bytes
 * of such reads could agree by chance, so the count starts afresh. */
static void vote_by_byte(PitEvidence *evidence, const guint8 *data, const guint8 *c2)
{
    PitDispute *dispute = evidence->dispute;

    if (contradicts(evidence, data, c2)) {
        if (evidence->copies)
            *find_variant(dispute, evidence->data) = evidence->copies;
        memset(dispute->votes, c2 ? 0 : MIN(*find_variant(dispute, data), G_MAXUINT8),
               sizeof dispute->votes);
        dispute->pieced = evidence->saw_c2 = FALSE;
    }
    dispute->pieced |= c2 != NULL;
    evidence->copies = G_MAXUINT8;
    for (int i = 0; i < PIT_SECTOR_SIZE; i++) {
        const gboolean flagged = c2 && pit_c2_is_set(c2, i);

        if (!flagged || dispute->votes[i] == 0)
            evidence->data[i] = data[i];
        dispute->votes[i] += !flagged && dispute->votes[i] < G_MAXUINT8;
        evidence->copies = MIN(evidence->copies, dispute->votes[i]);
    }
}

/* `c2` is NULL unless it flags something. A drive hides a flagged error the same way each time,
 * so flagged bytes never count, however often they agree. */
static void vote(PitEvidence *evidence, const guint8 *data, const guint8 *c2)
{
    if (!evidence->dispute && !c2 &&
        (!evidence->has_data || memcmp(evidence->data, data, PIT_SECTOR_SIZE) == 0)) {
        memcpy(evidence->data, data, PIT_SECTOR_SIZE);
        evidence->copies++;
        return;
    }
    if (!evidence->dispute) {
        evidence->dispute = g_new0(PitDispute, 1);
        memset(evidence->dispute->votes, MIN(evidence->copies, G_MAXUINT8), PIT_SECTOR_SIZE);
    }
    vote_by_byte(evidence, data, c2);
}

static gboolean is_flawless(const guint8 *sector, int lba)
{
    return pit_sector_has_address(sector, lba) &&
           pit_sector_is_sealed(sector, pit_sector_kind(sector)) &&
           /* The EDC of Mode 2 leaves the mode byte out. */
           sector[PIT_MODE_OFFSET] <= 2;
}

static void prove(PitEvidence *evidence, const guint8 *data, gboolean mended)
{
    const gboolean again = evidence->proven && memcmp(evidence->data, data, PIT_SECTOR_SIZE) == 0;

    memcpy(evidence->data, data, PIT_SECTOR_SIZE);
    evidence->copies = again ? evidence->copies + 1 : 1;
    evidence->mended = again ? evidence->mended && mended : mended;
    evidence->proven = evidence->has_data = TRUE;
}

static void flag_unvouched(const PitEvidence *evidence, guint8 *c2)
{
    memset(c2, 0, PIT_C2_SIZE);
    for (int i = 0; evidence->dispute && i < PIT_SECTOR_SIZE; i++)
        c2[i / 8] |= (guint8)((evidence->dispute->votes[i] == 0) << (7 - i % 8));
}

/* Changing only bytes that no read vouches for cannot undo a flaw that was put there on purpose. */
static void try_to_mend_flagged_bytes(PitEvidence *evidence, int lba)
{
    guint8 c2[PIT_C2_SIZE], mended[PIT_SECTOR_SIZE];

    flag_unvouched(evidence, c2);
    memcpy(mended, evidence->data, sizeof mended);
    if ((is_flawless(mended, lba) || pit_sector_repair(mended, lba, c2)) &&
        !contradicts(evidence, mended, NULL))
        prove(evidence, mended, TRUE);
}

void pit_evidence_add(PitEvidence *evidence, const PitRead *read)
{
    guint8 everything[PIT_C2_SIZE];
    const guint8 *c2 = read->c2 && !pit_all_zero(read->c2, PIT_C2_SIZE) ? read->c2 : NULL;

    evidence->passes++;
    if (!evidence->has_data || !read->is_audio)
        evidence->is_audio = read->is_audio;
    if (read->outcome == PIT_READ_FAILED ||
        (read->outcome == PIT_READ_SUSPECT && (read->is_audio || !pit_sector_has_sync(read->data))))
        return;
    if (!evidence->is_audio && is_flawless(read->data, read->lba)) {
        prove(evidence, read->data, FALSE);
        return;
    }
    if (evidence->proven)
        return;

    if (read->outcome == PIT_READ_SUSPECT && !c2)
        c2 = memset(everything, 0xff, sizeof everything);
    vote(evidence, read->data, c2);
    evidence->has_data = TRUE;
    evidence->saw_c2 |= read->c2 != NULL;
    if (!evidence->is_audio && evidence->dispute && evidence->dispute->pieced)
        try_to_mend_flagged_bytes(evidence, read->lba);
}

static int copies_needed(const PitEvidence *evidence, const PitDriveOptions *options)
{
    const PitEffort *effort = &options->effort[evidence->is_audio];

    return MAX(MAX(effort->max_copies, effort->min_copies), evidence->proven ? 1 : LEAST_AGREEMENT);
}

gboolean pit_evidence_wants_more(const PitEvidence *evidence, const PitDriveOptions *options)
{
    const PitEffort *effort = &options->effort[evidence->is_audio];
    const int extra = evidence->is_audio || evidence->proven ? 0 : options->max_rereads;
    /* Whoever asks for one copy of audio gets one, though it stays unconfirmed. */
    const int enough = evidence->is_audio ? MAX(MAX(effort->max_copies, effort->min_copies), 1)
                                          : copies_needed(evidence, options);

    return evidence->passes < MAX(effort->max_passes, 1) + extra &&
           (evidence->passes < effort->min_passes || evidence->copies < enough);
}

static gboolean differs_in_edc_alone(const guint8 *sector, const guint8 *mended)
{
    const gsize edc = pit_sector_user_data_offset(pit_sector_kind(mended)) + PIT_USER_DATA_SIZE;

    return memcmp(sector, mended, edc) == 0;
}

/* No read error leaves parity that fits, or the fill that mastering tools use. */
static gboolean looks_mastered(const guint8 *sector)
{
    return pit_sector_has_right_ecc(sector, pit_sector_kind(sector)) ||
           (sector[PIT_HEADER_END] == PLACEHOLDER_FILL &&
            memcmp(sector + PIT_HEADER_END, sector + PIT_HEADER_END + 1, PIT_MODE2_SIZE - 1) == 0);
}

static PitStatus conclude_data(PitEvidence *evidence, int lba, gboolean agreed,
                               const PitDriveLimits *drive, gboolean *is_odd)
{
    guint8 *sector = evidence->data, c2[PIT_C2_SIZE], mended[PIT_SECTOR_SIZE];
    const PitSectorKind kind = pit_sector_kind(sector);
    const gboolean addressed = pit_sector_has_address(sector, lba);
    const PitEdcVerdict edc = pit_sector_check_edc(sector, kind);

    /* Such a drive makes the header up as well, and QEMU's forgets that it is BCD. */
    if (drive->omits_edc && pit_sector_lacks_seal(sector, kind) &&
        (addressed || pit_msf_to_lba(sector + PIT_ADDRESS_OFFSET) == lba)) {
        pit_sector_frame(sector, lba, kind);
        /* An EDC over bytes in doubt would vouch for them. */
        if (agreed)
            pit_sector_seal(sector, kind);
        return agreed ? PIT_STATUS_GENERATED : PIT_STATUS_UNCONFIRMED;
    }
    flag_unvouched(evidence, c2);
    memcpy(mended, sector, sizeof mended);
    const gboolean mendable = edc != PIT_EDC_ABSENT && pit_sector_repair(mended, lba, c2);

    /* Without C2, or from a cache, a scratch too can give the same bytes every time. */
    if (agreed &&
        ((evidence->saw_c2 && !drive->may_repeat_itself) || (addressed && edc != PIT_EDC_BAD) ||
         looks_mastered(sector) || (mendable && differs_in_edc_alone(sector, mended)))) {
        *is_odd = edc != PIT_EDC_ABSENT || !addressed;
        return evidence->dispute && evidence->dispute->pieced ? PIT_STATUS_CORRECTED
                                                              : PIT_STATUS_GOOD;
    }
    if (!mendable)
        return PIT_STATUS_UNCONFIRMED;
    memcpy(sector, mended, sizeof mended);
    return PIT_STATUS_CORRECTED;
}

PitStatus pit_evidence_conclude(PitEvidence *evidence, int lba, const PitDriveOptions *options,
                                const PitDriveLimits *drive, gboolean *is_odd)
{
    const gboolean agreed = evidence->copies >= copies_needed(evidence, options);

    *is_odd = FALSE;
    if (!evidence->has_data) {
        memset(evidence->data, 0, PIT_SECTOR_SIZE);
        return PIT_STATUS_UNREADABLE;
    }
    if (evidence->proven)
        return evidence->mended ? PIT_STATUS_CORRECTED : PIT_STATUS_GOOD;
    if (!evidence->is_audio)
        return conclude_data(evidence, lba, agreed, drive, is_odd);
    if (!agreed)
        return PIT_STATUS_UNCONFIRMED;
    return evidence->dispute && evidence->dispute->pieced ? PIT_STATUS_CORRECTED : PIT_STATUS_GOOD;
}
