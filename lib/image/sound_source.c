#include "config.h"

#include "image/sound_source.h"

#include "base/bytes.h"
#include "base/error.h"
#include "image/sound_header.h"

gboolean pit_is_sound_file(PitSource *file)
{
    guint8 head[12];

    return pit_source_read(file, pit_sound_skip_tag(file), head, sizeof head, NULL) &&
           (memcmp(head, "fLaC", 4) == 0 ||
            (memcmp(head, "RIFF", 4) == 0 && memcmp(head + 8, "WAVE", 4) == 0) ||
            (memcmp(head, "FORM", 4) == 0 && memcmp(head + 8, "AIF", 3) == 0));
}

#if HAVE_SNDFILE

#include <sndfile.h>

#define CHUNK_SAMPLES (16 * PIT_SAMPLES_PER_SECTOR)

typedef struct {
    PitSource source;
    PitSource *file;
    sf_count_t file_position;
    GError *file_error;
    SNDFILE *sound; /* NULL after it has failed */
    sf_count_t next_sample;

    guint64 present;   /* bytes, of a file that is cut off */
    GHashTable *holes; /* the sectors, counted from the start, that did not decode */
    GChecksum *md5;    /* NULL if there is nothing to learn from it */
    guint64 hashed;
    guint8 stated_md5[PIT_MD5_SIZE];
} SoundSource;

static sf_count_t input_length(void *data)
{
    return (sf_count_t)((SoundSource *)data)->file->size;
}

static sf_count_t input_tell(void *data)
{
    return ((SoundSource *)data)->file_position;
}

static sf_count_t input_seek(sf_count_t offset, int whence, void *data)
{
    const sf_count_t base = whence == SEEK_CUR   ? input_tell(data)
                            : whence == SEEK_END ? input_length(data)
                                                 : 0;

    return ((SoundSource *)data)->file_position =
               CLAMP(offset, -base, G_MAXINT64 / 2 - base) + base;
}

static sf_count_t input_read(void *into, sf_count_t count, void *data)
{
    SoundSource *sound = data;

    count = MIN(count, input_length(data) - sound->file_position);
    if (count <= 0 || sound->file_error ||
        !pit_source_read(sound->file, (guint64)sound->file_position, into, (gsize)count,
                         &sound->file_error))
        return 0;
    sound->file_position += count;
    return count;
}

static gboolean open_sound(SoundSource *sound, SF_INFO *info)
{
    SF_VIRTUAL_IO io = { input_length, input_seek, input_read, NULL, input_tell };

    sound->file_position = sound->next_sample = 0;
    sound->sound = sf_open_virtual(&io, SFM_READ, info, sound);
    if (sound->sound)
        sf_command(sound->sound, SFC_SET_CLIPPING, NULL, SF_TRUE);
    return sound->sound != NULL;
}

/* Takes up to a chunk. After an error, a decoder hands out silence as if nothing had happened, so
 * it is not used again. */
static gboolean decode(SoundSource *sound, guint64 offset, guint8 *into, gsize size)
{
    guint16 chunk[2 * (CHUNK_SAMPLES + 1)];
    const sf_count_t sample = (sf_count_t)(offset / PIT_SAMPLE_SIZE);
    const gsize skip = offset % PIT_SAMPLE_SIZE;
    const sf_count_t count = (sf_count_t)((skip + size + PIT_SAMPLE_SIZE - 1) / PIT_SAMPLE_SIZE);

    if (!sound->sound && !open_sound(sound, &(SF_INFO){ 0 }))
        return FALSE;
    if ((sample != sound->next_sample &&
         (sf_seek(sound->sound, sample, SEEK_SET) != sample || sf_error(sound->sound))) ||
        sf_readf_short(sound->sound, (short *)chunk, count) != count || sf_error(sound->sound)) {
        g_clear_pointer(&sound->sound, sf_close);
        return FALSE;
    }
    sound->next_sample = sample + count;
    for (sf_count_t i = 0; G_BYTE_ORDER == G_BIG_ENDIAN && i < 2 * count; i++)
        chunk[i] = GUINT16_SWAP_LE_BE(chunk[i]);
    memcpy(into, (guint8 *)chunk + skip, size);
    return TRUE;
}

static void decode_by_sector(SoundSource *sound, guint64 offset, guint8 *into, gsize size)
{
    for (gsize part; size > 0 && !sound->file_error; offset += part, into += part, size -= part) {
        part = MIN(size, PIT_SECTOR_SIZE - offset % PIT_SECTOR_SIZE);
        if (decode(sound, offset, into, part))
            continue;
        memset(into, 0, part);
        g_hash_table_add(sound->holes, GUINT_TO_POINTER(offset / PIT_SECTOR_SIZE));
        /* It would only tell of the damage that is known. */
        g_clear_pointer(&sound->md5, g_checksum_free);
    }
}

static void hash(SoundSource *sound, guint64 offset, const guint8 *bytes, gsize size)
{
    guint8 digest[PIT_MD5_SIZE];

    if (!sound->md5 || sound->hashed < offset || sound->hashed >= offset + size)
        return;
    g_checksum_update(sound->md5, bytes + (sound->hashed - offset),
                      (gssize)(offset + size - sound->hashed));
    sound->hashed = offset + size;
    if (sound->hashed < sound->source.size)
        return;
    g_checksum_get_digest(sound->md5, digest, &(gsize){ sizeof digest });
    if (memcmp(digest, sound->stated_md5, sizeof digest) != 0)
        sound->source.flaw =
            g_strdup_printf("%s: the audio does not match its MD5", sound->source.name);
}

static gboolean read_samples(PitSource *source, guint64 offset, guint8 *into, gsize size,
                             GError **error)
{
    SoundSource *sound = (SoundSource *)source;
    const gsize present = MIN(size, sound->present - MIN(sound->present, offset));

    memset(into + present, 0, size - present);
    for (gsize done = 0, part; done < present && !sound->file_error; done += part) {
        part = MIN(present - done, (gsize)CHUNK_SAMPLES * PIT_SAMPLE_SIZE);
        if (!decode(sound, offset + done, into + done, part))
            decode_by_sector(sound, offset + done, into + done, part);
    }
    if (sound->file_error) {
        g_propagate_error(error, g_steal_pointer(&sound->file_error));
        return FALSE;
    }
    hash(sound, offset, into, size);
    return TRUE;
}

static gboolean check(PitSource *source, const gint *cancel, GError **error)
{
    const SoundSource *sound = (SoundSource *)source;

    return !sound->md5 || pit_source_read_rest(source, sound->hashed, cancel, error);
}

static gboolean has_hole(const PitSource *source, guint64 offset, gsize size)
{
    const SoundSource *sound = (const SoundSource *)source;
    const guint64 end = MIN(offset + size, source->size);

    return end > sound->present ||
           g_hash_table_contains(sound->holes, GUINT_TO_POINTER(offset / PIT_SECTOR_SIZE)) ||
           g_hash_table_contains(sound->holes, GUINT_TO_POINTER((end - 1) / PIT_SECTOR_SIZE));
}

static void finalize(PitSource *source)
{
    SoundSource *sound = (SoundSource *)source;

    g_clear_pointer(&sound->sound, sf_close);
    g_clear_pointer(&sound->md5, g_checksum_free);
    g_clear_error(&sound->file_error);
    g_hash_table_unref(sound->holes);
    pit_source_unref(sound->file);
}

static gboolean is_lossy(int format)
{
    const int coding = format & SF_FORMAT_SUBMASK;

    return coding == SF_FORMAT_VORBIS || coding == SF_FORMAT_OPUS ||
           (format & SF_FORMAT_TYPEMASK) == SF_FORMAT_MPEG;
}

static gboolean check_format(const PitSource *file, const SF_INFO *info, GError **error)
{
    const gboolean has_16_bits = (info->format & SF_FORMAT_SUBMASK) == SF_FORMAT_PCM_16;

    return (info->samplerate == PIT_SAMPLE_RATE && info->channels == 2 &&
            (has_16_bits || is_lossy(info->format))) ||
           PIT_FAIL(error, UNSUPPORTED,
                    "%s: a CD needs 44100 Hz, 2 channels and 16 bits, but this has %d Hz, %d "
                    "channels and %s",
                    file->name, info->samplerate, info->channels,
                    has_16_bits ? "16 bits" : "other samples");
}

PitSource *pit_sound_source_new(PitSource *file, PitReader *reader, GError **error)
{
    static const PitSourceClass klass = { read_samples, finalize, check, has_hole };
    g_autoptr(PitSource) source = pit_source_new(sizeof(SoundSource), &klass, file->name, 0);
    SoundSource *sound = (SoundSource *)source;
    SF_INFO info = { 0 };

    sound->file = pit_source_ref(file);
    sound->holes = g_hash_table_new(NULL, NULL);

    const gboolean is_open = open_sound(sound, &info);
    if (sound->file_error) {
        g_propagate_error(error, g_steal_pointer(&sound->file_error));
        return NULL;
    }
    if (!is_open || info.frames < 0 || info.frames > G_MAXINT32) {
        g_set_error(error, PIT_ERROR, PIT_ERROR_UNSUPPORTED, "%s: cannot be read as audio: %s",
                    file->name, sound->sound ? "its length is unknown" : sf_strerror(NULL));
        return NULL;
    }
    if (!check_format(file, &info, error))
        return NULL;
    if (is_lossy(info.format))
        pit_reader_warn(reader, "%s is lossy, so the audio is not the disc's own", file->name);

    const guint64 missing = pit_sound_count_missing(file);
    if (missing)
        pit_reader_warn(reader, "%s is %" G_GUINT64_FORMAT " bytes shorter than its header says",
                        file->name, missing);
    sound->present = (guint64)info.frames * PIT_SAMPLE_SIZE;
    source->size =
        sound->present + (missing + PIT_SAMPLE_SIZE - 1) / PIT_SAMPLE_SIZE * PIT_SAMPLE_SIZE;
    if (pit_sound_get_md5(file, sound->stated_md5))
        sound->md5 = g_checksum_new(G_CHECKSUM_MD5);
    pit_reader_watch(reader, source);
    return g_steal_pointer(&source);
}

#else

PitSource *pit_sound_source_new(PitSource *file, G_GNUC_UNUSED PitReader *reader, GError **error)
{
    g_set_error(error, PIT_ERROR, PIT_ERROR_UNSUPPORTED,
                "%s: this build of Pitland has no libsndfile, and so cannot use sound files",
                file->name);
    return NULL;
}

#endif
