#include "check/mend.h"

#include "cd/judge.h"
#include "cd/repair.h"
#include "cd/subchannel.h"
#include "check/copy.h"
#include "check/lengthen.h"

/* Two valid frames differ in four bits or more. */
#define MAX_Q_BITS 1

typedef struct {
    PitReader reader;
    PitReader *original, *lengthened, *image; /* the last is one of the others */
    GPtrArray *copies;
    guint8 *is_bad, *has_bad_q; /* by LBA */
    GByteArray *outcomes;
} Mender;

/* Where two damaged copies differ, one of them is wrong. */
static gboolean combine(const PitSectors *ours, PitFetched *theirs)
{
    guint8 erasures[PIT_C2_SIZE] = { 0 };

    for (int i = 0; i < PIT_SECTOR_SIZE; i++)
        erasures[i / 8] |= (guint8)((ours->data[0][i] != theirs->data[i]) << (7 - i % 8));
    if (pit_mend_sector(ours->data[0], ours->lba, ours->status[0], erasures))
        return TRUE;
    if (!pit_mend_sector(theirs->data, ours->lba, theirs->status, erasures))
        return FALSE;
    memcpy(ours->data[0], theirs->data, PIT_SECTOR_SIZE);
    return TRUE;
}

static gboolean take_from(PitCopy *copy, const PitTrack *track, const PitSectors *ours,
                          gboolean *taken, GError **error)
{
    PitSurroundings around;
    PitFetched theirs;

    if (!pit_copy_compare_around(copy, ours->lba, &around, error))
        return FALSE;
    if (!around.agree)
        return TRUE;
    if (!pit_copy_fetch(copy, ours->lba, &theirs, error))
        return FALSE;
    if (pit_copy_is_believable(copy, ours, &theirs, &around)) {
        if (ours->status[0] == PIT_STATUS_UNREADABLE)
            memcpy(ours->subchannel[0], theirs.subchannel, PIT_SUBCHANNEL_SIZE);
        memcpy(ours->data[0], theirs.data, PIT_SECTOR_SIZE);
        ours->status[0] =
            theirs.status == PIT_STATUS_GENERATED ? theirs.status : PIT_STATUS_CORRECTED;
        *taken = TRUE;
    } else if (track->mode != PIT_TRACK_AUDIO && pit_fault_is_suspect(theirs.fault) &&
               combine(ours, &theirs)) {
        ours->status[0] = PIT_STATUS_CORRECTED;
        *taken = TRUE;
    }
    return TRUE;
}

/* Whether our own EDC, which is surer than any copy, vouches for other user data than the copy's.
 */
static gboolean overrules(const guint8 *corrected, const guint8 *copied)
{
    const gsize start = pit_sector_user_data_offset(pit_sector_kind(corrected));

    return memcmp(corrected + start, copied + start, PIT_USER_DATA_SIZE) != 0;
}

/* A copy comes first, since it also has the parity as it was mastered. */
static gboolean mend_data(const Mender *mender, const PitSectors *ours, guint8 *outcome,
                          GError **error)
{
    const PitTrack *track = pit_disc_track_at(mender->reader.disc, ours->lba);
    guint8 own[PIT_SECTOR_SIZE];
    const gboolean is_corrected =
        track->mode != PIT_TRACK_AUDIO &&
        !pit_sector_may_be_cut(track, ours->lba, ours->data[0], ours->status[0]) &&
        pit_mend_sector(memcpy(own, ours->data[0], sizeof own), ours->lba, ours->status[0], NULL);
    gboolean taken = FALSE;

    for (guint i = 0; i < mender->copies->len && !taken; i++) {
        if (!take_from(mender->copies->pdata[i], track, ours, &taken, error))
            return FALSE;
    }
    if (is_corrected &&
        (!taken || ours->status[0] == PIT_STATUS_GENERATED || overrules(own, ours->data[0]) ||
         !memcmp(own, ours->data[0], sizeof own))) {
        memcpy(ours->data[0], own, sizeof own);
        ours->status[0] = PIT_STATUS_CORRECTED;
        *outcome |= PIT_MENDED_BY_ECC;
    } else {
        *outcome |= taken ? PIT_MENDED_BY_COPY : PIT_STILL_BAD;
    }
    return TRUE;
}

static gboolean mend_q_alone(const PitDisc *disc, int lba, guint8 *q)
{
    guint8 expected[PIT_CHANNEL_SIZE];
    int bits = 0;

    pit_q_make_position(disc, lba, expected);
    for (int i = 0; i < PIT_CHANNEL_SIZE; i++)
        bits += __builtin_popcount(q[i] ^ expected[i]);
    if (bits <= MAX_Q_BITS)
        memcpy(q, expected, sizeof expected);
    return bits <= MAX_Q_BITS;
}

static gboolean mend_q(const Mender *mender, const PitSectors *ours, guint8 *outcome,
                       GError **error)
{
    guint8 *q = ours->subchannel[0] + PIT_Q_OFFSET;
    gboolean is_mended = mend_q_alone(mender->reader.disc, ours->lba, q);

    for (guint i = 0; i < mender->copies->len && !is_mended; i++) {
        PitFetched theirs;

        if (!pit_copy_fetch(mender->copies->pdata[i], ours->lba, &theirs, error))
            return FALSE;
        is_mended = pit_q_is_valid(theirs.subchannel + PIT_Q_OFFSET);
        if (is_mended)
            memcpy(q, theirs.subchannel + PIT_Q_OFFSET, PIT_CHANNEL_SIZE);
    }
    *outcome |= is_mended ? PIT_MENDED_Q : PIT_STILL_BAD;
    return TRUE;
}

static gboolean load(PitReader *reader, const PitSectors *sectors, G_GNUC_UNUSED GByteArray *packed,
                     GError **error)
{
    const Mender *mender = (Mender *)reader;
    const PitSectors inside = pit_sectors_within(sectors, 0, pit_disc_lead_out(reader->disc));

    if (!pit_reader_read_sectors(mender->image, sectors, error))
        return FALSE;
    for (int lba = inside.lba; lba < inside.lba + inside.count; lba++) {
        const PitSectors one = pit_sectors_slice(sectors, lba, 1);
        guint8 *outcome = &mender->outcomes->data[lba];

        if ((mender->is_bad[lba] && !mend_data(mender, &one, outcome, error)) ||
            (mender->has_bad_q[lba] && !mend_q(mender, &one, outcome, error)))
            return FALSE;
    }
    return TRUE;
}

static gboolean finish(PitReader *reader, GError **error)
{
    const Mender *mender = (Mender *)reader;

    for (guint i = 0; i < mender->copies->len; i++) {
        if (!pit_copy_finish(mender->copies->pdata[i], error))
            return FALSE;
    }
    return pit_reader_finish(mender->original, error);
}

static void finalize(PitReader *reader)
{
    Mender *mender = (Mender *)reader;

    g_ptr_array_unref(mender->copies);
    g_byte_array_unref(mender->outcomes);
    g_free(mender->is_bad);
    g_free(mender->has_bad_q);
    pit_reader_free(mender->lengthened);
}

/* A track that is only mislabelled has the right bytes. */
static void mark_needs(const Mender *mender, const GArray *findings)
{
    for (guint i = 0; i < findings->len; i++) {
        const PitFinding *finding = &g_array_index(findings, PitFinding, i);
        guint8 *marks = finding->fault == PIT_FAULT_Q ? mender->has_bad_q : mender->is_bad;

        if (!pit_fault_is_damage(finding->fault) || finding->fault == PIT_FAULT_LABEL ||
            finding->fault == PIT_FAULT_TRUNCATED)
            continue;
        for (int lba = MAX(finding->lba, 0); lba < finding->lba + finding->count; lba++)
            marks[lba] = TRUE;
    }
}

PitReader *pit_mend_open(PitReader *image, const PitVerdict *verdict, const GPtrArray *copies,
                         GByteArray *outcomes, GError **error)
{
    static const PitReaderClass klass = { .load = load, .finalize = finalize, .finish = finish };
    PitReader *lengthened = pit_lengthen(image, verdict->findings, copies);
    g_autoptr(PitReader) reader =
        pit_reader_new_over(sizeof(Mender), &klass, lengthened ? lengthened : image);
    const gsize count = (gsize)pit_disc_lead_out(reader->disc);
    Mender *mender = (Mender *)reader;

    mender->original = image;
    mender->lengthened = lengthened;
    mender->image = lengthened ? lengthened : image;
    mender->copies = g_ptr_array_new_with_free_func((GDestroyNotify)pit_copy_free);
    mender->is_bad = g_malloc0(count);
    mender->has_bad_q = g_malloc0(count);
    mender->outcomes = g_byte_array_ref(g_byte_array_set_size(outcomes, (guint)count));
    memset(outcomes->data, 0, count);

    /* The tracks after a cut one have moved, and their addresses may now be right. */
    g_autoptr(PitVerdict) anew =
        lengthened ? pit_verify(lengthened, FALSE, NULL, NULL, error) : NULL;
    if (lengthened && !anew)
        return NULL;
    mark_needs(mender, (anew ? anew : verdict)->findings);
    for (guint i = 0; i < copies->len; i++) {
        PitCopy *copy = pit_copy_new(copies->pdata[i], mender->image, mender->is_bad, error);

        if (!copy)
            return NULL;
        g_ptr_array_add(mender->copies, copy);
        pit_reader_add_paths(reader, copies->pdata[i]);
    }
    return g_steal_pointer(&reader);
}
