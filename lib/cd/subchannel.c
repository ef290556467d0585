#include "cd/subchannel.h"

#include "base/bytes.h"
#include "base/crc16.h"
#include "cd/toc.h"

enum {
    Q_TRACK = 1,
    Q_INDEX = 2,
    Q_RELATIVE = 3,
    Q_ABSOLUTE = 7,
    Q_FRAME = 9,
    Q_CRC = 10,
    /* The Red Book wants each code at least once in 100 frames; this leaves room to move one.
     * Overdrive wants positions in a track's first ten. */
    CODE_PERIOD = 90,
    ISRC_PHASE = 30,
    CATALOG_PHASE = 61,
    SPARSE_PERIOD = 100,
    SPARSE_CATALOG_PHASE = 60,
};

/* Transposes eight bytes as a matrix of bits. */
static guint64 transpose(guint64 x)
{
    guint64 swap = (x ^ x >> 7) & 0x00aa00aa00aa00aaULL;

    x ^= swap ^ swap << 7;
    swap = (x ^ x >> 14) & 0x0000cccc0000ccccULL;
    x ^= swap ^ swap << 14;
    swap = (x ^ x >> 28) & 0x00000000f0f0f0f0ULL;
    return x ^ swap ^ swap << 28;
}

void pit_subchannel_interleave(const guint8 *planar, guint8 *interleaved)
{
    guint8 result[PIT_SUBCHANNEL_SIZE];

    for (gsize i = 0; i < PIT_CHANNEL_SIZE; i++) {
        guint64 channels = 0;

        for (gsize channel = 0; channel < 8; channel++)
            channels = channels << 8 | planar[channel * PIT_CHANNEL_SIZE + i];
        pit_store_be64(result + 8 * i, transpose(channels));
    }
    memcpy(interleaved, result, sizeof result);
}

void pit_subchannel_deinterleave(const guint8 *interleaved, guint8 *planar)
{
    guint8 result[PIT_SUBCHANNEL_SIZE];

    for (gsize i = 0; i < PIT_CHANNEL_SIZE; i++) {
        const guint64 channels = transpose(pit_load_be64(interleaved + 8 * i));

        for (gsize channel = 0; channel < 8; channel++)
            result[channel * PIT_CHANNEL_SIZE + i] = (guint8)(channels >> (56 - 8 * channel));
    }
    memcpy(planar, result, sizeof result);
}

guint16 pit_crc16(const guint8 *bytes, gsize size)
{
    return (guint16)~pit_crc16_update_c(0, bytes, size);
}

gboolean pit_q_is_valid(const guint8 *q)
{
    return pit_load_be16(q + Q_CRC) == pit_crc16(q, Q_CRC);
}

void pit_q_seal(guint8 *q)
{
    pit_store_be16(q + Q_CRC, pit_crc16(q, Q_CRC));
}

static gboolean is_valid_with_adr(const guint8 *q, int adr)
{
    return (q[0] & 15) == adr && pit_q_is_valid(q);
}

gboolean pit_q_get_position(const guint8 *q, PitQPosition *position)
{
    if (!is_valid_with_adr(q, PIT_ADR_POSITION) || q[Q_TRACK] == 0)
        return FALSE;
    *position = (PitQPosition){ q[0] >> 4, pit_from_bcd(q[Q_TRACK]), pit_from_bcd(q[Q_INDEX]),
                                pit_bcd_to_lba(q + Q_ABSOLUTE) };
    return TRUE;
}

/* Both codes fill bytes 1 to 8 with characters, counted from '0', of six or four bits. */
static int character_bits(int adr, int position)
{
    return adr == PIT_ADR_ISRC && position < 5 ? 6 : 4;
}

static int character_shift(int adr, int position)
{
    if (adr == PIT_ADR_CATALOG)
        return 60 - 4 * position;
    return position < 5 ? 58 - 6 * position : 48 - 4 * position;
}

static gboolean get_code(const guint8 *q, int adr, char *code, int length)
{
    char text[PIT_CATALOG_LENGTH + 1] = "";

    if (!is_valid_with_adr(q, adr))
        return FALSE;
    for (int i = 0; i < length; i++)
        text[i] = (char)('0' + (pit_load_be64(q + 1) >> character_shift(adr, i) &
                                ((1U << character_bits(adr, i)) - 1)));
    if (!(adr == PIT_ADR_ISRC ? pit_is_isrc(text) : pit_is_catalog(text)))
        return FALSE;
    memcpy(code, text, (gsize)length + 1);
    return TRUE;
}

gboolean pit_q_get_catalog(const guint8 *q, char catalog[PIT_CATALOG_LENGTH + 1])
{
    return get_code(q, PIT_ADR_CATALOG, catalog, PIT_CATALOG_LENGTH);
}

gboolean pit_q_get_isrc(const guint8 *q, char isrc[PIT_ISRC_LENGTH + 1])
{
    return get_code(q, PIT_ADR_ISRC, isrc, PIT_ISRC_LENGTH);
}

static void make_code(const PitTrack *track, int lba, int adr, const char *code, guint8 *q)
{
    guint64 bits = 0;

    for (int i = 0; code[i]; i++)
        bits |= (guint64)(code[i] - '0') << character_shift(adr, i);
    q[0] = (guint8)(track->control << 4 | adr);
    pit_store_be64(q + 1, bits);
    q[Q_FRAME] = pit_to_bcd(pit_lba_to_frames(lba) % PIT_SECTORS_PER_SECOND);
    pit_q_seal(q);
}

/* A lead-in repeats its session's TOC, three frames to a row. */
static void make_lead_in(const PitDisc *disc, const PitTrack *first, int lba, guint8 *q)
{
    const PitSession *session = &disc->sessions[first->session];
    const PitTrack *last = pit_disc_track_near(disc, session->lead_out - 1);
    const int elapsed = lba - (session->start - PIT_SESSION_HEAD_SECTORS);
    const int tracks = last->number - first->number + 1, row = elapsed / 3 % (tracks + 3);
    const PitTrack *track = row < tracks ? first + row : row == tracks ? first : last;

    memset(q, 0, PIT_CHANNEL_SIZE);
    q[0] = (guint8)(track->control << 4 | PIT_ADR_POSITION);
    q[Q_INDEX] =
        row < tracks ? pit_to_bcd(track->number) : (guint8)(PIT_POINT_FIRST_TRACK + row - tracks);
    pit_frames_to_bcd(elapsed, q + Q_RELATIVE);
    if (row < tracks || q[Q_INDEX] == PIT_POINT_LEAD_OUT) {
        pit_frames_to_bcd(pit_lba_to_frames(row < tracks ? track->index[1] : session->lead_out),
                          q + Q_ABSOLUTE);
    } else {
        q[Q_ABSOLUTE] = pit_to_bcd(track->number);
        q[Q_ABSOLUTE + 1] = row == tracks ? session->format : 0;
    }
    pit_q_seal(q);
}

static void make_position(const PitDisc *disc, const PitTrack *track, int lba, guint8 *q)
{
    const gboolean lead_out = lba >= track->end;

    if (lba < track->index[0] - PIT_PREGAP_SECTORS) {
        make_lead_in(disc, track, lba, q);
        return;
    }
    q[0] = (guint8)(track->control << 4 | PIT_ADR_POSITION);
    q[Q_TRACK] = lead_out ? 0xaa : pit_to_bcd(track->number);
    q[Q_INDEX] = lead_out ? 1 : pit_to_bcd(pit_track_index_at(track, lba));
    pit_frames_to_bcd(ABS(lba - (lead_out ? track->end : track->index[1])), q + Q_RELATIVE);
    q[Q_RELATIVE + 3] = 0;
    pit_frames_to_bcd(pit_lba_to_frames(lba), q + Q_ABSOLUTE);
    pit_q_seal(q);
}

void pit_q_make_position(const PitDisc *disc, int lba, guint8 *q)
{
    make_position(disc, pit_disc_track_near(disc, lba), lba, q);
}

/* Whether the code of that ADR goes at `lba`. */
typedef gboolean (*CodeSchedule)(const PitTrack *track, int lba, int adr);

/* A code never takes the first frame of an index. It moves back by two, so that an ISRC stays an
 * even number of frames from index 1, and a catalogue number an odd one. */
static int find_free_frame(const PitTrack *track, int slot)
{
    for (int i = track->last_index; i >= 0; i--)
        slot -= slot == track->index[i] ? 2 : 0;
    return slot;
}

static gboolean is_code_frame(const PitTrack *track, int lba, int adr)
{
    const int phase = adr == PIT_ADR_ISRC ? ISRC_PHASE : CATALOG_PHASE;
    const int first = track->index[1] + phase;
    const int next = first - pit_floor_div(first - lba, CODE_PERIOD) * CODE_PERIOD;
    /* The next track has a rhythm of its own, so the catalogue number comes once more at the end.
     * So does the ISRC of a very short track. */
    const gboolean closes = adr == PIT_ADR_CATALOG || first >= track->end;
    const int last = track->end - 1 - ((track->end - 1 - first) & 1);

    return lba >= track->index[0] && lba < track->end &&
           (lba == find_free_frame(track, next) || (closes && lba == find_free_frame(track, last)));
}

static gboolean is_sparse_code_frame(const PitTrack *track, int lba, int adr)
{
    const int length = track->end - track->index[1];
    int phase = adr == PIT_ADR_ISRC ? ISRC_PHASE : SPARSE_CATALOG_PHASE;

    if (lba <= track->index[1] || lba >= track->end)
        return FALSE;
    if (length <= SPARSE_CATALOG_PHASE)
        phase = length - (adr == PIT_ADR_ISRC ? 1 : 2);

    int slot = lba - (lba - track->index[1] + SPARSE_PERIOD - phase) % SPARSE_PERIOD;
    for (int i = 2; i <= track->last_index; i++)
        slot += slot == track->index[i];
    return slot == lba;
}

/* On a pressed disc P lags one sector behind Q. That is copied for the first track alone, where
 * mdf2iso looks for it. */
static gboolean is_pause(const PitDisc *disc, const PitTrack *track, int lba)
{
    return lba < track->index[1] + (track == disc->tracks) &&
           lba >= track->index[0] - PIT_PREGAP_SECTORS;
}

static void generate(const PitDisc *disc, int lba, int count, guint8 *planar, CodeSchedule has_code)
{
    const PitTrack *track = pit_disc_track_near(disc, lba);

    memset(planar, 0, (gsize)count * PIT_SUBCHANNEL_SIZE);
    for (; count > 0; count--, lba++, planar += PIT_SUBCHANNEL_SIZE) {
        guint8 *q = planar + PIT_Q_OFFSET;

        if (lba >= track->end)
            track = pit_disc_track_near(disc, lba);
        if (is_pause(disc, track, lba))
            memset(planar, 0xff, PIT_CHANNEL_SIZE);

        if (track->isrc[0] && has_code(track, lba, PIT_ADR_ISRC))
            make_code(track, lba, PIT_ADR_ISRC, track->isrc, q);
        else if (disc->catalog[0] && has_code(track, lba, PIT_ADR_CATALOG))
            make_code(track, lba, PIT_ADR_CATALOG, disc->catalog, q);
        else
            make_position(disc, track, lba, q);
    }
}

void pit_subchannel_generate(const PitDisc *disc, int lba, int count, guint8 *planar)
{
    generate(disc, lba, count, planar, is_code_frame);
}

void pit_subchannel_generate_sparse(const PitDisc *disc, int lba, int count, guint8 *planar)
{
    generate(disc, lba, count, planar, is_sparse_code_frame);
}
