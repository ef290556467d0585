#include "image/bare.h"

#include <string.h>

#include "base/bytes.h"
#include "base/error.h"
#include "cd/sector.h"
#include "cd/subchannel.h"
#include "image/fragments.h"
#include "image/locate.h"
#include "image/medium_choice.h"
#include "image/sound_source.h"

enum {
    VOLUME_DESCRIPTOR = 16,
    VOLUME_SIZE = 80,
    SHORTEST_TRACK = 4 * PIT_SECTORS_PER_SECOND,
    PROBED_SECTORS = 64,
    HEAD_SIZE = PROBED_SECTORS * (PIT_SECTOR_SIZE + PIT_SUBCHANNEL_SIZE),
};

typedef struct {
    guint8 bytes[HEAD_SIZE];
    gsize size;
} Head;

/* A few sectors may be damaged, and a short data track may give way to audio. */
static int count_syncs(const Head *head, gsize stride)
{
    int later = 0;

    for (gsize at = stride; at + PIT_HEADER_END <= head->size; at += stride)
        later += pit_sector_has_sync(head->bytes + at);
    return later + (head->size == stride && pit_sector_has_sync(head->bytes));
}

static PitSubchannelStorage find_subchannel_order(const Head *head)
{
    int planar_lead = 0;

    for (gsize at = PIT_SECTOR_SIZE; at + PIT_SUBCHANNEL_SIZE <= head->size;
         at += PIT_SECTOR_SIZE + PIT_SUBCHANNEL_SIZE) {
        guint8 planar[PIT_SUBCHANNEL_SIZE];

        pit_subchannel_deinterleave(head->bytes + at, planar);
        planar_lead +=
            pit_q_is_valid(head->bytes + at + PIT_Q_OFFSET) - pit_q_is_valid(planar + PIT_Q_OFFSET);
    }
    return planar_lead > 0 ? PIT_SUBCHANNEL_PLANAR : PIT_SUBCHANNEL_INTERLEAVED;
}

/* The strides meet now and then, so the one with the most syncs wins. */
static gboolean recognise_raw(const Head *head, PitFragment *fragment)
{
    const PitSubchannelStorage kinds[] = { PIT_SUBCHANNEL_NONE, PIT_SUBCHANNEL_Q,
                                           find_subchannel_order(head) };
    PitFragment tried = *fragment;
    int most = 0;

    for (gsize i = 0; i < G_N_ELEMENTS(kinds); i++) {
        tried.subchannel = kinds[i];

        const int syncs = count_syncs(head, pit_fragment_stride(&tried));
        if (syncs > most)
            *fragment = tried;
        most = MAX(most, syncs);
    }
    return most > 0;
}

/* ISO 9660, CD-i, UDF, or High Sierra, whose name stands further in. */
static gboolean has_volume_descriptor(const Head *head, gsize offset)
{
    const guint8 *name = head->bytes + offset + 1;

    return offset + PIT_HEADER_END <= head->size &&
           (memcmp(name, "CD001", 5) == 0 || memcmp(name, "CD-I ", 5) == 0 ||
            memcmp(name, "BEA01", 5) == 0 || memcmp(name + 8, "CDROM", 5) == 0);
}

static gboolean has_mode2_edc(const Head *head)
{
    for (gsize at = 0; at + PIT_MODE2_SIZE <= head->size; at += PIT_MODE2_SIZE) {
        guint8 sector[PIT_SECTOR_SIZE];

        pit_sector_frame(sector, 0, PIT_SECTOR_FORM1);
        memcpy(sector + PIT_HEADER_END, head->bytes + at, PIT_MODE2_SIZE);
        if (sector[PIT_SUBMODE_OFFSET] &&
            pit_sector_check_edc(sector, pit_sector_kind(sector)) == PIT_EDC_GOOD)
            return TRUE;
    }
    return FALSE;
}

static gboolean is_framed(const PitFragment *fragment, int lba)
{
    guint8 sync[PIT_SYNC_SIZE];

    return pit_source_read(fragment->source, (guint64)lba * pit_fragment_stride(fragment), sync,
                           sizeof sync, NULL) &&
           pit_sector_has_sync(sync);
}

/* For an image whose start is lost. */
static gboolean has_data_further_on(const PitFragment *fragment)
{
    const guint64 count = MIN(fragment->source->size / PIT_SECTOR_SIZE, PIT_LBA_LIMIT);

    for (guint64 spot = 1; spot <= PROBED_SECTORS; spot++) {
        if (is_framed(fragment, (int)((count - 1) * spot / PROBED_SECTORS)))
            return TRUE;
    }
    return FALSE;
}

static gboolean is_named(const PitImageFile *file, const char *extension)
{
    g_autofree char *lower = g_ascii_strdown(file->path, -1);
    g_autofree char *packed = g_strconcat(extension, ".ecm", NULL);

    return g_str_has_suffix(lower, extension) || g_str_has_suffix(lower, packed);
}

/* Where the content says nothing, the name and the size must agree. */
static gboolean recognise(const PitImageFile *file, const Head *head, const PitReader *reader,
                          PitFragment *fragment)
{
    const guint64 size = file->source->size;

    if (recognise_raw(head, fragment)) {
        if (fragment->subchannel != PIT_SUBCHANNEL_NONE)
            g_debug("%s: the syncs lie so far apart that subchannel is taken to lie between, %s",
                    reader->name,
                    fragment->subchannel == PIT_SUBCHANNEL_INTERLEAVED ? "interleaved"
                                                                       : "not interleaved");
        return TRUE;
    }
    if (has_volume_descriptor(head, VOLUME_DESCRIPTOR * PIT_USER_DATA_SIZE)) {
        fragment->storage = PIT_STORED_MODE1;
    } else if (has_volume_descriptor(head, VOLUME_DESCRIPTOR * PIT_MODE2_SIZE + 8) ||
               has_mode2_edc(head)) {
        fragment->storage = PIT_STORED_MODE2;
    } else if ((is_named(file, ".iso") || is_named(file, ".cso") || is_named(file, ".zso")) &&
               size % PIT_USER_DATA_SIZE == 0) {
        pit_reader_warn(reader,
                        "it has no ISO 9660 volume; taking it as 2048-byte sectors by its name");
        fragment->storage = PIT_STORED_MODE1;
    } else if (is_named(file, ".bin") && size % PIT_SECTOR_SIZE == 0) {
        if (has_data_further_on(fragment))
            return TRUE;
        pit_reader_warn(reader, "it has no data sectors; taking it as audio by its name");
        fragment->mode = PIT_TRACK_AUDIO;
    } else {
        return FALSE;
    }
    return TRUE;
}

/* Searches from the end, so that damage in the data cannot pass for the start of audio. */
static int find_last_sync(const PitFragment *fragment)
{
    int end = fragment->count;

    if (is_framed(fragment, end - 1) || is_framed(fragment, end - 2))
        return end;
    while (end > 1 && !is_framed(fragment, end - 1))
        end = MAX(end - PIT_SECTORS_PER_SECOND, 1);
    for (int lba = end, last = MIN(end + PIT_SECTORS_PER_SECOND, fragment->count); lba < last;
         lba++)
        end = is_framed(fragment, lba) ? lba + 1 : end;
    return end;
}

static gboolean read_sector(const PitFragment *fragment, int lba, guint8 *sector)
{
    return pit_source_read(fragment->source, (guint64)lba * pit_fragment_stride(fragment), sector,
                           PIT_SECTOR_SIZE, NULL);
}

static gboolean is_blank_from(const PitFragment *fragment, int lba)
{
    guint8 sector[PIT_SECTOR_SIZE];

    for (; lba < fragment->count && read_sector(fragment, lba, sector); lba++) {
        if (!pit_all_zero(sector, sizeof sector))
            return FALSE;
    }
    return TRUE;
}

static gboolean has_volume_before(const PitFragment *fragment, int end)
{
    guint8 sector[PIT_SECTOR_SIZE];

    if (!read_sector(fragment, VOLUME_DESCRIPTOR, sector))
        return FALSE;

    const guint8 *descriptor = sector + pit_sector_user_data_offset(pit_sector_kind(sector));
    return memcmp(descriptor + 1, "CD001", 5) == 0 &&
           pit_load_le32(descriptor + VOLUME_SIZE) <= (guint32)end;
}

/* What follows the data may also be its own end, spoilt or never downloaded. So audio must be
 * longer than a pregap, and zeros must be as long as a track and lie beyond the volume. */
static int find_end_of_data(const PitFragment *fragment)
{
    const int end = find_last_sync(fragment), rest = fragment->count - end;
    const gboolean is_audio = is_blank_from(fragment, end)
                                  ? rest >= SHORTEST_TRACK && has_volume_before(fragment, end)
                                  : rest > PIT_PREGAP_SECTORS;

    return is_audio ? end : fragment->count;
}

static gboolean lay_out(PitFragmentReader *image, PitFragment fragment, gboolean is_sound_file,
                        const PitOpenOptions *options, GError **error)
{
    PitReader *reader = &image->reader;
    const guint64 size = fragment.source->size, stride = MAX(pit_fragment_stride(&fragment), 1);

    fragment.count = (int)MIN((size + stride - 1) / stride, PIT_LONGEST_DISC + 1);
    if (fragment.storage == PIT_STORED_MODE1)
        pit_choose_medium(image, &fragment, options);
    if (fragment.count > reader->disc->medium->lba_limit)
        return PIT_FAIL(error, UNSUPPORTED,
                        "%s: at %" G_GUINT64_FORMAT " bytes it is too large for a %s", reader->name,
                        size, reader->disc->medium->name);
    fragment.partial_status = is_sound_file ? PIT_STATUS_GENERATED : PIT_STATUS_UNCONFIRMED;
    pit_fragment_reader_add(image, &fragment);

    const gboolean is_raw = fragment.storage == PIT_STORED_RAW && !is_sound_file;
    const int end =
        is_raw && fragment.mode != PIT_TRACK_AUDIO ? find_end_of_data(&fragment) : fragment.count;
    g_debug("%s: taken as sectors of %" G_GUINT64_FORMAT " bytes, with track 1 up to LBA %d of %d",
            reader->name, stride, end, fragment.count);
    pit_disc_add_track(reader->disc, 1, fragment.mode, 0);
    if (end < fragment.count)
        pit_disc_add_track(reader->disc, 2, PIT_TRACK_AUDIO, end);
    if (is_raw && (end < fragment.count || fragment.mode == PIT_TRACK_AUDIO))
        pit_reader_warn(reader,
                        "without a sheet, the boundaries of audio tracks are unknown; all from LBA "
                        "%d on is one track",
                        end < fragment.count ? end : 0);
    reader->disc->sessions[0].lead_out = fragment.count;
    if (!pit_fragment_reader_finish(image, error) || !pit_reader_detect_modes(reader, error))
        return FALSE;
    if (reader->disc->tracks[0].mode == PIT_TRACK_MODE2)
        reader->disc->sessions[0].format = PIT_SESSION_XA;
    return TRUE;
}

PitReader *pit_bare_open(const PitImageFile *file, GError **error)
{
    PitFragmentReader *image = pit_fragment_reader_new("bin", file);
    g_autoptr(PitReader) reader = &image->reader;
    g_autoptr(PitSource) decoded = NULL;
    PitFragment fragment = { .mode = PIT_TRACK_MODE1, .source = file->source };
    Head head;

    head.size = MIN(file->source->size, sizeof head.bytes);
    if (!pit_source_read(file->source, 0, head.bytes, head.size, error))
        return NULL;
    if (pit_sound_has_magic(head.bytes, head.size)) {
        decoded = pit_sound_source_new(file->source, reader, error);
        if (!decoded)
            return NULL;
        fragment = (PitFragment){ .mode = PIT_TRACK_AUDIO, .source = decoded };
    } else if (head.size == 0 || !recognise(file, &head, reader, &fragment)) {
        g_set_error(error, PIT_ERROR, PIT_ERROR_UNKNOWN_FORMAT, "%s: %s", reader->name,
                    head.size ? "not a disc image in any format that Pitland reads"
                              : "the file is empty");
        return NULL;
    }
    reader->format = decoded ? "sound" : fragment.storage == PIT_STORED_MODE1 ? "iso" : "bin";
    return lay_out(image, fragment, decoded != NULL, file->options, error)
               ? g_steal_pointer(&reader)
               : NULL;
}
