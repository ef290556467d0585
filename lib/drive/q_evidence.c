#include "drive/q_evidence.h"

#include <string.h>

#define MAX_READS    4
#define Q_FRAME_BYTE 9

int pit_q_find_home(const guint8 *planar, int lba, int *lag)
{
    const guint8 *q = planar + PIT_Q_OFFSET;
    PitQPosition position;

    if (pit_q_get_position(q, &position)) {
        if (ABS(position.lba - lba) <= PIT_MAX_SUBCHANNEL_LAG)
            *lag = position.lba - lba;
    } else if (pit_q_is_valid(q)) {
        /* An ISRC or catalogue frame gives just the last field of its time. */
        for (int shift = -PIT_MAX_SUBCHANNEL_LAG; shift <= PIT_MAX_SUBCHANNEL_LAG; shift++) {
            if (q[Q_FRAME_BYTE] != 0 &&
                q[Q_FRAME_BYTE] ==
                    pit_to_bcd(pit_lba_to_frames(lba + shift) % PIT_SECTORS_PER_SECOND))
                return lba + shift;
        }
    }
    return lba + *lag;
}

void pit_q_evidence_add(PitQEvidence *evidence, const guint8 *planar)
{
    const guint8 *q = planar + PIT_Q_OFFSET, *last = evidence->planar + PIT_Q_OFFSET;

    if (evidence->settled)
        return;
    evidence->settled =
        pit_q_is_valid(q) || (evidence->reads > 0 && memcmp(q, last, PIT_CHANNEL_SIZE) == 0) ||
        (evidence->reads > 1 && memcmp(q, evidence->earlier_q, PIT_CHANNEL_SIZE) == 0);
    memcpy(evidence->earlier_q, last, PIT_CHANNEL_SIZE);
    memcpy(evidence->planar, planar, PIT_SUBCHANNEL_SIZE);
    evidence->reads += evidence->reads < G_MAXUINT8;
}

/* The commonest error by far, and no known protection changes so little. */
static gboolean mend_single_bit(guint8 *q, const PitDisc *disc, int lba)
{
    guint8 expected[PIT_CHANNEL_SIZE];
    char code[PIT_CATALOG_LENGTH + 1];

    pit_q_make_position(disc, lba, expected);
    for (int bit = 0; bit < 8 * PIT_CHANNEL_SIZE; bit++) {
        q[bit / 8] ^= (guint8)(1 << bit % 8);
        if (memcmp(q, expected, sizeof expected) == 0 ||
            (pit_q_get_isrc(q, code) && strcmp(code, pit_disc_track_near(disc, lba)->isrc) == 0) ||
            (pit_q_get_catalog(q, code) && strcmp(code, disc->catalog) == 0))
            return TRUE;
        q[bit / 8] ^= (guint8)(1 << bit % 8);
    }
    return FALSE;
}

gboolean pit_q_evidence_wants_more(const PitQEvidence *evidence, const PitDisc *disc, int lba)
{
    guint8 q[PIT_CHANNEL_SIZE];

    if (evidence->settled || evidence->reads == 0 || evidence->reads >= MAX_READS)
        return FALSE;
    memcpy(q, evidence->planar + PIT_Q_OFFSET, sizeof q);
    return !mend_single_bit(q, disc, lba);
}

void pit_q_evidence_conclude(const PitQEvidence *evidence, const PitDisc *disc, int lba,
                             gboolean q_alone, guint8 *planar)
{
    guint8 *q = planar + PIT_Q_OFFSET;

    if (evidence->reads == 0 || q_alone)
        pit_subchannel_generate(disc, lba, 1, planar);
    else
        memcpy(planar, evidence->planar, PIT_SUBCHANNEL_SIZE);
    if (evidence->reads == 0)
        return;
    memcpy(q, evidence->planar + PIT_Q_OFFSET, PIT_CHANNEL_SIZE);
    if (!evidence->settled && !mend_single_bit(q, disc, lba))
        pit_q_make_position(disc, lba, q);
}
