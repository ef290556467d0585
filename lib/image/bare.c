#include "image/bare.h"

#include <string.h>

#include "base/bytes.h"
#include "base/error.h"
#include "cd/sector.h"
#include "image/cue/reader.h"
#include "image/libcrypt.h"
#include "image/locate.h"
#include "image/medium_choice.h"
#include "image/sniff.h"
#include "image/sound_source.h"

enum {
    VOLUME_DESCRIPTOR = 16,
    VOLUME_SIZE = 80,
    SHORTEST_TRACK = 4 * PIT_SECTORS_PER_SECOND,
    PROBED_SECTORS = 64,
};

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
static gboolean recognise(const PitImageFile *file, const PitReader *reader, PitFragment *fragment)
{
    const guint64 size = file->source->size;

    if (pit_sniff_storage(fragment))
        return TRUE;
    if ((is_named(file, ".iso") || is_named(file, ".cso") || is_named(file, ".zso")) &&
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

/* Such a file has its list of tracks at the end, so a download that stopped has none. But the names
 * are also given to plain sectors, as .cdi is to those of a CD-i. */
static gboolean check_name(const PitImageFile *file, const PitReader *reader, gboolean is_whole,
                           GError **error)
{
    const char *format = is_named(file, ".nrg")   ? "Nero"
                         : is_named(file, ".cdi") ? "DiscJuggler"
                                                  : NULL;

    if (format && !is_whole)
        return PIT_FAIL(
            error, CORRUPT,
            "%s: it is named as a %s image, but lacks the list of tracks that ends one; "
            "it was probably cut short",
            reader->name, format);
    if (format)
        pit_reader_warn(
            reader,
            "it is named as a %s image, but has no list of tracks; taking it as bare sectors",
            format);
    return TRUE;
}

/* Only the audio has a byte order. */
static void add_sectors(PitFragmentReader *image, const PitFragment *all, int data_sectors,
                        gboolean swaps)
{
    PitFragment data = *all, audio = *all;

    data.count = audio.lba = data_sectors;
    audio.count -= data_sectors;
    audio.offset = (guint64)data_sectors * pit_fragment_stride(all);
    audio.mode = PIT_TRACK_AUDIO;
    audio.big_endian = swaps && !all->is_sound_file;
    pit_fragment_reader_add(image, &data);
    pit_fragment_reader_add(image, &audio);
}

static gboolean lay_out(PitFragmentReader *image, PitFragment fragment,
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

    const gboolean is_raw = fragment.storage == PIT_STORED_RAW && !fragment.is_sound_file;
    const int end =
        is_raw && fragment.mode != PIT_TRACK_AUDIO ? find_end_of_data(&fragment) : fragment.count;
    g_debug("%s: taken as sectors of %" G_GUINT64_FORMAT " bytes, with track 1 up to LBA %d of %d",
            reader->name, stride, end, fragment.count);
    add_sectors(image, &fragment, fragment.mode == PIT_TRACK_AUDIO ? 0 : end, options->swap_audio);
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
    pit_warn_of_byte_order(image);
    return TRUE;
}

static gboolean open_sound(const PitImageFile *file, PitFragmentReader *image, GError **error)
{
    PitReader *reader = &image->reader;
    g_autoptr(PitSource) decoded = pit_sound_source_new(file->source, reader, error);
    gboolean has_sheet = FALSE;

    reader->format = "sound";
    return decoded && pit_cue_open_embedded(file, decoded, image, &has_sheet, error) &&
           (has_sheet ||
            lay_out(
                image,
                (PitFragment){ .mode = PIT_TRACK_AUDIO, .source = decoded, .is_sound_file = TRUE },
                file->options, error));
}

static gboolean open_sectors(const PitImageFile *file, PitFragmentReader *image, GError **error)
{
    PitReader *reader = &image->reader;
    PitFragment fragment = { .mode = PIT_TRACK_MODE1, .source = file->source };
    const guint64 size = file->source->size;

    if (size == 0)
        return PIT_FAIL(error, UNKNOWN_FORMAT, "%s: the file is empty", reader->name);

    const gboolean is_known = recognise(file, reader, &fragment);
    const gboolean is_whole =
        size % MAX(pit_fragment_stride(&fragment), 1) == 0 || file->options->salvage;
    if (!check_name(file, reader, is_known && is_whole, error))
        return FALSE;
    if (!is_known)
        return PIT_FAIL(error, UNKNOWN_FORMAT,
                        "%s: not a disc image in any format that Pitland reads", reader->name);
    reader->format = fragment.storage == PIT_STORED_MODE1 ? "iso" : "bin";
    return lay_out(image, fragment, file->options, error) &&
           pit_libcrypt_apply_if_wanting(file, image, error);
}

PitReader *pit_bare_open(const PitImageFile *file, GError **error)
{
    PitFragmentReader *image = pit_fragment_reader_new("bin", file);
    g_autoptr(PitReader) reader = &image->reader;

    return (pit_is_sound_file(file->source) ? open_sound : open_sectors)(file, image, error)
               ? g_steal_pointer(&reader)
               : NULL;
}
