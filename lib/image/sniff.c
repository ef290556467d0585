#include "image/sniff.h"

#include "base/bytes.h"
#include "cd/sector.h"
#include "cd/subchannel.h"

enum {
    /* ECMA-119, 8.4 and 9.1. */
    VOLUME_DESCRIPTOR = 16,
    ROOT_RECORD = 156,
    RECORD_EXTENT = 2,
    RECORD_NAME = 33,

    PROBED_SECTORS = 64,
    TRACK_PROBES = 16,
    SPOTS = 8,
};

/* Reads `size` bytes from `at` in the sector as it is stored, or returns FALSE. */
static gboolean peek(const PitFragment *fragment, int sector, gsize at, void *into, gsize size)
{
    const guint64 start = fragment->offset + (guint64)sector * pit_fragment_stride(fragment);

    return sector >= 0 && sector < fragment->count &&
           pit_source_read(fragment->source, start + at, into, size, NULL);
}

static gboolean has_sync(const PitFragment *fragment, int sector)
{
    guint8 header[PIT_HEADER_END];

    return peek(fragment, sector, 0, header, sizeof header) && pit_sector_has_sync(header);
}

static int count_syncs(const PitFragment *fragment, int start, int end)
{
    int count = 0;

    for (int sector = start; sector < end; sector++)
        count += has_sync(fragment, sector);
    return count;
}

/* Drives interleave the eight channels, and some programs sort them. A valid Q shows which. */
static void find_subchannel_order(PitFragment *fragment, int start)
{
    guint8 stored[PIT_SUBCHANNEL_SIZE], planar[PIT_SUBCHANNEL_SIZE];
    int planar_lead = 0;

    if (fragment->subchannel != PIT_SUBCHANNEL_INTERLEAVED)
        return;
    for (int i = 0;
         i < PROBED_SECTORS && peek(fragment, start + i, PIT_SECTOR_SIZE, stored, sizeof stored);
         i++) {
        pit_subchannel_deinterleave(stored, planar);
        planar_lead +=
            pit_q_is_valid(stored + PIT_Q_OFFSET) - pit_q_is_valid(planar + PIT_Q_OFFSET);
    }
    if (planar_lead > 0)
        fragment->subchannel = PIT_SUBCHANNEL_PLANAR;
    g_debug("%s: subchannel is taken to lie between the sectors, %s", fragment->source->name,
            planar_lead > 0 ? "not interleaved" : "interleaved");
}

/* Where the user data lies in what is stored of a sector. */
static gsize user_data_offset(const PitFragment *fragment)
{
    const gsize in_sector = fragment->mode == PIT_TRACK_MODE1 ? PIT_HEADER_END : PIT_SUBHEADER_END;

    return in_sector - pit_storage_offset(fragment->storage);
}

/* ISO 9660, CD-i, UDF, or High Sierra, whose name stands further in. */
static gboolean has_volume_descriptor(const PitFragment *fragment, int start)
{
    guint8 head[16];
    const guint8 *name = head + 1;

    return peek(fragment, start + VOLUME_DESCRIPTOR, user_data_offset(fragment), head,
                sizeof head) &&
           (memcmp(name, "CD001", 5) == 0 || memcmp(name, "CD-I ", 5) == 0 ||
            memcmp(name, "BEA01", 5) == 0 || memcmp(name + 8, "CDROM", 5) == 0);
}

static gboolean has_mode2_edc(const PitFragment *fragment, int start)
{
    guint8 sector[PIT_SECTOR_SIZE];

    pit_sector_frame(sector, 0, PIT_SECTOR_FORM1);
    for (int i = 0; i < PROBED_SECTORS &&
                    peek(fragment, start + i, 0, sector + PIT_HEADER_END, PIT_MODE2_SIZE);
         i++) {
        if (sector[PIT_SUBMODE_OFFSET] &&
            pit_sector_check_edc(sector, pit_sector_kind(sector)) == PIT_EDC_GOOD)
            return TRUE;
    }
    return FALSE;
}

static gboolean bears_out_cooked(const PitFragment *fragment, int start)
{
    return has_volume_descriptor(fragment, start) ||
           (fragment->storage == PIT_STORED_MODE2 && has_mode2_edc(fragment, start));
}

static PitFragment with_stride(PitFragment fragment, gsize stride)
{
    if (stride == PIT_MODE2_SIZE)
        fragment.mode = PIT_TRACK_MODE2;
    pit_fragment_set_stride(&fragment, stride);
    return fragment;
}

static const gsize raw_strides[] = { 2352, 2368, 2448 };
static const gsize cooked_strides[] = { PIT_USER_DATA_SIZE, PIT_MODE2_SIZE };

static gboolean find_cooked(PitFragment *fragment, int start)
{
    for (gsize i = 0; i < G_N_ELEMENTS(cooked_strides); i++) {
        const PitFragment tried = with_stride(*fragment, cooked_strides[i]);

        if (bears_out_cooked(&tried, start)) {
            *fragment = tried;
            return TRUE;
        }
    }
    return FALSE;
}

/* The strides meet now and then, so the one with the most syncs wins. The first sector proves
 * nothing, unless it is the only one. */
static gboolean find_raw(PitFragment *fragment, int start, int probes, int needed)
{
    PitFragment best = *fragment;
    int most = 0;

    for (gsize i = 0; i < G_N_ELEMENTS(raw_strides); i++) {
        const PitFragment tried = with_stride(*fragment, raw_strides[i]);
        const gboolean is_lone = tried.source->size - tried.offset == raw_strides[i];
        const int syncs = count_syncs(&tried, start + !is_lone, start + probes);

        if (syncs > most)
            best = tried;
        most = MAX(most, syncs);
    }
    if (most < needed)
        return FALSE;
    find_subchannel_order(&best, start);
    *fragment = best;
    return TRUE;
}

/* A few sectors may be damaged, and a short data track may give way to audio. So one sync will do.
 */
gboolean pit_sniff_storage(PitFragment *fragment)
{
    fragment->count = PROBED_SECTORS;
    return find_raw(fragment, 0, PROBED_SECTORS, 1) || find_cooked(fragment, 0);
}

static gboolean fills_file(const PitFragment *fragment)
{
    return (fragment->source->size - fragment->offset) % MAX(pit_fragment_stride(fragment), 1) == 0;
}

/* A track may have a piece of some raw image as its data. That piece would have no volume where
 * one belongs, and would not reach to the track's end in whole sectors. */
static gboolean is_whole_track(PitFragment raw, const PitFragment *stated, int pregap)
{
    for (int mode = 1; mode <= 2; mode++) {
        raw.mode = mode == 1 ? PIT_TRACK_MODE1 : PIT_TRACK_MODE2;
        if (has_volume_descriptor(&raw, pregap))
            return TRUE;
    }
    if (raw.count == G_MAXINT)
        return fills_file(&raw) || !fills_file(stated);
    return has_sync(&raw, raw.count - 1);
}

gboolean pit_correct_storage(PitFragment *fragment, int pregap, int track_number,
                             const PitReader *reader)
{
    const gsize stated = pit_fragment_stride(fragment);
    const gboolean is_raw = fragment->storage == PIT_STORED_RAW;
    PitFragment found = *fragment;

    if (fragment->mode == PIT_TRACK_AUDIO ||
        (is_raw ? has_sync(fragment, pregap + 1) : bears_out_cooked(fragment, pregap)))
        return FALSE;

    const guint64 present =
        (fragment->source->size - MIN(fragment->source->size, fragment->offset)) / raw_strides[2];
    const int probes =
        (int)CLAMP((gint64)MIN(present, (guint64)fragment->count) - pregap, 2, TRACK_PROBES);
    if (!(find_raw(&found, pregap, probes, probes / 2) || find_cooked(&found, pregap)) ||
        pit_fragment_stride(&found) == stated ||
        (!is_raw && found.storage == PIT_STORED_RAW && !is_whole_track(found, fragment, pregap)))
        return FALSE;
    *fragment = found;
    pit_reader_warn(reader,
                    "track %d is said to have sectors of %zu bytes, but those in %s are of %zu, "
                    "and are read so",
                    track_number, stated, fragment->source->name, pit_fragment_stride(fragment));
    return TRUE;
}

/* The root folder's first record is about itself, so it states its own address. */
static gboolean has_volume_at(const PitFragment *fragment, int pregap, int lba)
{
    const gsize data = user_data_offset(fragment);
    guint8 stated[RECORD_NAME + 1], found[RECORD_NAME + 1];

    if (!has_volume_descriptor(fragment, pregap) ||
        !peek(fragment, pregap + VOLUME_DESCRIPTOR, data + ROOT_RECORD, stated, sizeof stated))
        return FALSE;

    const guint32 root = pit_load_le32(stated + RECORD_EXTENT);
    return root > (guint32)lba && root < PIT_LBA_LIMIT &&
           peek(fragment, pregap + (int)root - lba, data, found, sizeof found) &&
           pit_load_le32(found + RECORD_EXTENT) == root && found[RECORD_NAME] == 0;
}

gboolean pit_fragment_starts_at(const PitFragment *fragment, int pregap, int lba)
{
    guint8 header[PIT_HEADER_END];

    if (fragment->mode == PIT_TRACK_AUDIO)
        return FALSE;
    if (fragment->storage != PIT_STORED_RAW)
        return has_volume_at(fragment, pregap, lba);
    return peek(fragment, pregap, 0, header, sizeof header) && pit_sector_has_sync(header) &&
           pit_sector_has_address(header, lba);
}

/* One sector of the stated mode settles it, since some discs do mix the two. */
static gboolean is_of_other_mode(PitReader *reader, const PitTrack *track, PitTrackMode other)
{
    const int length = track->end - track->index[1];
    int count = 0;

    for (int spot = 0; spot < SPOTS; spot++) {
        guint8 sector[PIT_SECTOR_SIZE], status;
        PitTrackMode mode;

        if (!pit_reader_read(reader, track->index[1] + length * spot / SPOTS, 1, sector, NULL,
                             &status, NULL))
            return FALSE;
        if (!pit_sector_track_mode(sector, &mode))
            continue;
        if (mode == track->mode)
            return FALSE;
        count +=
            mode == other && pit_sector_check_edc(sector, pit_sector_kind(sector)) != PIT_EDC_BAD;
    }
    return count > SPOTS / 2;
}

static void relabel(PitFragmentReader *image, PitTrack *track, PitTrackMode mode)
{
    PitDisc *disc = image->reader.disc;
    PitSession *session = &disc->sessions[track->session];
    gboolean has_mode2 = FALSE;

    for (guint i = 0; i < image->fragments->len; i++) {
        PitFragment *fragment = &g_array_index(image->fragments, PitFragment, i);

        if (fragment->mode == track->mode && pit_disc_track_at(disc, fragment->lba) == track)
            fragment->mode = mode;
    }
    track->mode = mode;
    for (int i = 0; i < disc->n_tracks; i++)
        has_mode2 |=
            disc->tracks[i].session == track->session && disc->tracks[i].mode == PIT_TRACK_MODE2;
    if (session->format != PIT_SESSION_CD_I)
        session->format = has_mode2 ? PIT_SESSION_XA : PIT_SESSION_CD;
}

void pit_correct_modes(PitFragmentReader *image)
{
    PitDisc *disc = image->reader.disc;

    for (PitTrack *track = disc->tracks; track < disc->tracks + disc->n_tracks; track++) {
        const gboolean is_mode1 = track->mode == PIT_TRACK_MODE1;
        const PitTrackMode other = is_mode1 ? PIT_TRACK_MODE2 : PIT_TRACK_MODE1;

        if (!(is_mode1 || track->mode == PIT_TRACK_MODE2) ||
            !is_of_other_mode(&image->reader, track, other))
            continue;
        pit_reader_warn(&image->reader,
                        "track %d is called Mode %d, but its sectors are Mode %d, and are read so",
                        track->number, is_mode1 ? 1 : 2, is_mode1 ? 2 : 1);
        relabel(image, track, other);
    }
}

static guint64 roughness(const guint8 *sector, guint16 (*load)(const guint8 *))
{
    guint64 sum = 0;

    for (int i = PIT_SAMPLE_SIZE; i < PIT_SECTOR_SIZE; i += 2)
        sum += (guint64)ABS((gint16)load(sector + i) - (gint16)load(sector + i - PIT_SAMPLE_SIZE));
    return sum;
}

/* cdrdao writes big-endian audio, and its sheets call that BINARY. Music is far smoother the right
 * way round, but that is only a hint. */
void pit_warn_of_byte_order(PitFragmentReader *image)
{
    guint64 as_read = 0, swapped = 0;

    for (guint i = 0, tried = 0; i < image->fragments->len && tried < SPOTS; i++) {
        const PitFragment *fragment = &g_array_index(image->fragments, PitFragment, i);
        guint8 sector[PIT_SECTOR_SIZE], status;

        if (fragment->mode != PIT_TRACK_AUDIO || !fragment->source || fragment->is_sound_file ||
            fragment->source->is_sequential ||
            !pit_reader_read(&image->reader, fragment->lba + fragment->count / 2, 1, sector, NULL,
                             &status, NULL))
            continue;
        as_read += roughness(sector, pit_load_le16);
        swapped += roughness(sector, pit_load_be16);
        tried++;
    }
    if (as_read > 4 * swapped)
        pit_reader_warn(&image->reader, "the audio looks like noise in this byte order; if it "
                                        "sounds so, try the swap-audio option");
}
