#include "drive/evidence.h"

#include "base/bytes.h"

enum {
    /* Without an EDC, no limit that the user sets makes one read a confirmation. */
    LEAST_AGREEMENT = 2,
    MAX_VARIANTS = 16,
};

struct PitDispute {
    /* How many reads gave each byte of the data, unflagged. */
    guint8 votes[PIT_SECTOR_SIZE];
    gboolean pieced; /* a flagged read is among them */
    gboolean wavered;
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

static int votes_for(const PitEvidence *evidence, int byte)
{
    return evidence->dispute && !evidence->proven ? evidence->dispute->votes[byte]
                                                  : evidence->copies;
}

static gboolean contradicts(const PitEvidence *evidence, const guint8 *data, const guint8 *c2,
                            int votes)
{
    for (int i = 0; i < PIT_SECTOR_SIZE; i++) {
        if (data[i] != evidence->data[i] && votes_for(evidence, i) >= votes &&
            !(c2 && pit_c2_is_set(c2, i)))
            return TRUE;
    }
    return FALSE;
}

gboolean pit_evidence_contradicts(const PitEvidence *evidence, const guint8 *data, int votes)
{
    return contradicts(evidence, data, NULL, votes);
}

/* Unflagged bytes that differ prove that C2 missed an error, and nobody knows in which read. Bytes
 * of such reads could agree by chance, so the count starts afresh. */
static void vote_by_byte(PitEvidence *evidence, const guint8 *data, const guint8 *c2)
{
    PitDispute *dispute = evidence->dispute;

    if (contradicts(evidence, data, c2, 1)) {
        if (evidence->copies)
            *find_variant(dispute, evidence->data) = evidence->copies;
        memset(dispute->votes, c2 ? 0 : MIN(*find_variant(dispute, data), G_MAXUINT8),
               sizeof dispute->votes);
        dispute->pieced = evidence->saw_c2 = FALSE;
        dispute->wavered = TRUE;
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

static void prove(PitEvidence *evidence, const guint8 *data, gboolean mended)
{
    const gboolean again = evidence->proven && memcmp(evidence->data, data, PIT_SECTOR_SIZE) == 0;

    memcpy(evidence->data, data, PIT_SECTOR_SIZE);
    evidence->copies = again ? evidence->copies + 1 : 1;
    evidence->mended = again ? evidence->mended && mended : mended;
    evidence->proven = evidence->has_data = TRUE;
}

void pit_evidence_flag_unvouched(const PitEvidence *evidence, guint8 *c2)
{
    memset(c2, 0, PIT_C2_SIZE);
    for (int i = 0; evidence->dispute && i < PIT_SECTOR_SIZE; i++)
        c2[i / 8] |= (guint8)((evidence->dispute->votes[i] == 0) << (7 - i % 8));
}

/* Changing only bytes that no read vouches for cannot undo a flaw that was put there on purpose. */
static void try_to_mend(PitEvidence *evidence, const guint8 *data, int lba, const guint8 *erasures)
{
    guint8 mended[PIT_SECTOR_SIZE];

    memcpy(mended, data, sizeof mended);
    if ((pit_sector_is_flawless(mended, lba) || pit_sector_repair(mended, lba, erasures)) &&
        !pit_evidence_contradicts(evidence, mended, 1))
        prove(evidence, mended, TRUE);
}

/* The ECC mends only so many erasures, so the flags of each place are also tried alone. */
static void try_to_mend_flagged_bytes(PitEvidence *evidence, const PitRead *read)
{
    guint8 unvouched[PIT_C2_SIZE];

    pit_evidence_flag_unvouched(evidence, unvouched);
    try_to_mend(evidence, evidence->data, read->lba, unvouched);
    for (int place = 0; read->c2_places && place < PIT_C2_PLACES && !evidence->proven; place++) {
        const guint8 *flags = read->c2_places[place];

        if (!pit_all_zero(flags, PIT_C2_SIZE) && memcmp(flags, unvouched, PIT_C2_SIZE) != 0)
            try_to_mend(evidence, read->data, read->lba, flags);
    }
}

static void find_wrong_bytes(const PitEvidence *evidence, const PitRead *read, guint8 *wrong)
{
    memset(wrong, 0, PIT_C2_SIZE);
    for (int i = 0; read->c2_places && i < PIT_SECTOR_SIZE; i++) {
        if (read->data[i] != evidence->data[i] && votes_for(evidence, i) > 0)
            wrong[i / 8] |= (guint8)(0x80 >> i % 8);
    }
}

/* For a read that proves nothing by itself. Returns whether it gives no cause for doubt. */
static gboolean count_read(PitEvidence *evidence, const PitRead *read)
{
    guint8 everything[PIT_C2_SIZE];
    const guint8 *c2 = read->c2 && !pit_all_zero(read->c2, PIT_C2_SIZE) ? read->c2 : NULL;

    /* Two reads without the drive's flags could agree on an error that it would have flagged. */
    if (read->lacks_c2 && evidence->has_data)
        return FALSE;
    if (read->outcome == PIT_READ_SUSPECT && !c2)
        c2 = memset(everything, 0xff, sizeof everything);
    vote(evidence, read->data, c2);
    evidence->has_data = TRUE;
    evidence->saw_c2 |= read->has_all_flags;
    if (evidence->is_audio)
        return !evidence->dispute;

    const PitSectorKind kind = pit_sector_kind(read->data);
    if (pit_evidence_is_pieced(evidence))
        try_to_mend_flagged_bytes(evidence, read);
    return !evidence->dispute && (pit_sector_check_edc(read->data, kind) != PIT_EDC_BAD ||
                                  pit_sector_lacks_seal(read->data, kind));
}

void pit_evidence_add(PitEvidence *evidence, const PitRead *read, guint8 *wrong)
{
    memset(wrong, 0, PIT_C2_SIZE);
    if (!evidence->has_data || (read->data && !read->is_audio))
        evidence->is_audio = read->is_audio;
    if (read->outcome == PIT_READ_SKIPPED)
        return;
    evidence->passes++;
    if (!read->data || read->outcome == PIT_READ_FAILED ||
        (read->outcome == PIT_READ_SUSPECT && read->is_audio)) {
        evidence->is_troubled = TRUE;
        return;
    }
    if (!evidence->is_audio && pit_sector_is_flawless(read->data, read->lba)) {
        prove(evidence, read->data, FALSE);
        return;
    }
    find_wrong_bytes(evidence, read, wrong);
    if (evidence->proven)
        return;
    evidence->is_troubled |= !count_read(evidence, read);
    if (evidence->proven)
        find_wrong_bytes(evidence, read, wrong);
}

void pit_evidence_start_over(PitEvidence *evidence)
{
    g_clear_pointer(&evidence->dispute, g_free);
    evidence->passes = evidence->copies = 0;
}

gboolean pit_evidence_is_pieced(const PitEvidence *evidence)
{
    return evidence->dispute && evidence->dispute->pieced;
}

gboolean pit_evidence_has_wavered(const PitEvidence *evidence)
{
    return evidence->dispute && evidence->dispute->wavered;
}

static int copies_needed(const PitEvidence *evidence, const PitDriveOptions *options)
{
    const PitEffort *effort = &options->effort[evidence->is_audio];

    return MAX(MAX(effort->max_copies, effort->min_copies), evidence->proven ? 1 : LEAST_AGREEMENT);
}

gboolean pit_evidence_is_agreed(const PitEvidence *evidence, const PitDriveOptions *options)
{
    return evidence->copies >= copies_needed(evidence, options);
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
