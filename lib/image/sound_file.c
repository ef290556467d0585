#include "config.h"

#include "image/sound_file.h"

#include "base/bytes.h"
#include "base/error.h"

gboolean pit_sound_has_magic(const guint8 *head, gsize size)
{
    return size >= 12 && (memcmp(head, "fLaC", 4) == 0 ||
                          (memcmp(head, "RIFF", 4) == 0 && memcmp(head + 8, "WAVE", 4) == 0) ||
                          (memcmp(head, "FORM", 4) == 0 && memcmp(head + 8, "AIF", 3) == 0));
}

#if HAVE_SNDFILE

#include <errno.h>
#include <sndfile.h>
#include <unistd.h>

#define CHUNK_SAMPLES (16 * PIT_SAMPLES_PER_SECTOR)

typedef struct {
    PitSource source;
    PitSource *file;
    sf_count_t file_position;
    GError *file_error;
    SNDFILE *sound;
    sf_count_t next_sample;
} SoundSource;

struct PitSoundWriter {
    SNDFILE *sound;
    PitFile *file;
    int error_number; /* of the first write that failed; libsndfile loses those of FLAC */
};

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

static gboolean read_samples(PitSource *source, guint64 offset, guint8 *into, gsize size,
                             GError **error)
{
    SoundSource *sound = (SoundSource *)source;
    guint16 chunk[2 * CHUNK_SAMPLES];

    while (size > 0) {
        const sf_count_t sample = (sf_count_t)(offset / PIT_SAMPLE_SIZE);
        const gsize skip = offset % PIT_SAMPLE_SIZE, part = MIN(size, sizeof chunk - skip);
        const sf_count_t count =
            (sf_count_t)((skip + part + PIT_SAMPLE_SIZE - 1) / PIT_SAMPLE_SIZE);
        const gboolean ok =
            (sample == sound->next_sample || sf_seek(sound->sound, sample, SEEK_SET) == sample) &&
            sf_readf_short(sound->sound, (short *)chunk, count) == count && !sf_error(sound->sound);

        sound->next_sample = ok ? sample + count : -1;
        if (sound->file_error) {
            g_propagate_error(error, g_steal_pointer(&sound->file_error));
            return FALSE;
        }
        if (!ok)
            return PIT_FAIL(error, CORRUPT,
                            "%s: the audio is corrupt or cut off near sample %" G_GINT64_FORMAT,
                            source->name, (gint64)sample);
        for (sf_count_t i = 0; G_BYTE_ORDER == G_BIG_ENDIAN && i < 2 * count; i++)
            chunk[i] = GUINT16_SWAP_LE_BE(chunk[i]);
        memcpy(into, (guint8 *)chunk + skip, part);
        offset += part;
        into += part;
        size -= part;
    }
    return TRUE;
}

static void finalize_source(PitSource *source)
{
    SoundSource *sound = (SoundSource *)source;

    g_clear_pointer(&sound->sound, sf_close);
    g_clear_error(&sound->file_error);
    pit_source_unref(sound->file);
}

static gboolean is_lossy(int format)
{
    const int coding = format & SF_FORMAT_SUBMASK;

    return coding == SF_FORMAT_VORBIS || coding == SF_FORMAT_OPUS ||
           (format & SF_FORMAT_TYPEMASK) == SF_FORMAT_MPEG;
}

/* libsndfile reads what there is of a file that was cut off, and says so only in its log. */
static gboolean is_cut_off(SNDFILE *sound)
{
    char log[4096] = "";

    sf_command(sound, SFC_GET_LOG_INFO, log, sizeof log);
    return g_regex_match_simple("^ *(data|SSND) : [0-9]+ \\(should be", log,
                                G_REGEX_MULTILINE | G_REGEX_RAW, 0);
}

PitSource *pit_sound_source_new(PitSource *file, const PitReader *reader, GError **error)
{
    static const PitSourceClass klass = { read_samples, finalize_source };
    SF_VIRTUAL_IO io = { input_length, input_seek, input_read, NULL, input_tell };
    g_autoptr(PitSource) source = pit_source_new(sizeof(SoundSource), &klass, file->name, 0);
    SoundSource *sound = (SoundSource *)source;
    SF_INFO info = { 0 };

    sound->file = pit_source_ref(file);
    sound->sound = sf_open_virtual(&io, SFM_READ, &info, sound);
    if (!sound->sound || info.frames < 0 || info.frames > G_MAXINT32) {
        g_set_error(error, PIT_ERROR, PIT_ERROR_UNSUPPORTED, "%s: cannot be read as audio: %s",
                    file->name, sound->sound ? "its length is unknown" : sf_strerror(NULL));
        return NULL;
    }
    if (info.samplerate != PIT_SAMPLE_RATE || info.channels != 2 ||
        ((info.format & SF_FORMAT_SUBMASK) != SF_FORMAT_PCM_16 && !is_lossy(info.format))) {
        g_set_error(error, PIT_ERROR, PIT_ERROR_UNSUPPORTED,
                    "%s: a CD needs 44100 Hz, 2 channels and 16 bits, but this has %d Hz, %d "
                    "channels and %s",
                    file->name, info.samplerate, info.channels,
                    (info.format & SF_FORMAT_SUBMASK) == SF_FORMAT_PCM_16 ? "16 bits"
                                                                          : "other samples");
        return NULL;
    }
    if (is_lossy(info.format))
        pit_reader_warn(reader, "%s is lossy, so the audio is not the disc's own", file->name);
    if (is_cut_off(sound->sound))
        pit_reader_warn(reader, "%s is shorter than its header says, and may have been cut off",
                        file->name);
    sf_command(sound->sound, SFC_SET_CLIPPING, NULL, SF_TRUE);
    source->size = (guint64)info.frames * PIT_SAMPLE_SIZE;
    return g_steal_pointer(&source);
}

static sf_count_t output_seek(sf_count_t offset, int whence, void *data)
{
    return lseek(pit_file_get_fd(((PitSoundWriter *)data)->file), offset, whence);
}

static sf_count_t output_tell(void *data)
{
    return output_seek(0, SEEK_CUR, data);
}

static sf_count_t output_length(void *data)
{
    const sf_count_t position = output_tell(data), length = output_seek(0, SEEK_END, data);

    output_seek(position, SEEK_SET, data);
    return length;
}

static sf_count_t output_write(const void *bytes, sf_count_t count, void *data)
{
    PitSoundWriter *writer = data;

    if (writer->error_number == 0 && !pit_file_append(writer->file, bytes, (gsize)count, NULL))
        writer->error_number = errno ? errno : EIO;
    return writer->error_number ? 0 : count;
}

static gboolean check_writing(const PitSoundWriter *writer, gboolean ok, GError **error)
{
    const char *path = pit_file_get_path(writer->file);

    if (writer->error_number)
        return PIT_FAIL_ERRNO(error, writer->error_number, path, "write");
    return ok || PIT_FAIL(error, IO, "%s: cannot write: %s", path, sf_strerror(writer->sound));
}

PitSoundWriter *pit_sound_writer_new(PitFile *file, PitAudioFormat format, GError **error)
{
    SF_VIRTUAL_IO io = { output_length, output_seek, NULL, output_write, output_tell };
    SF_INFO info = { .samplerate = PIT_SAMPLE_RATE,
                     .channels = 2,
                     .format = (format == PIT_AUDIO_FLAC ? SF_FORMAT_FLAC : SF_FORMAT_WAV) |
                               SF_FORMAT_PCM_16 };
    PitSoundWriter *writer = g_new0(PitSoundWriter, 1);

    writer->file = file;
    writer->sound = sf_open_virtual(&io, SFM_WRITE, &info, writer);
    if (check_writing(writer, writer->sound != NULL, error))
        return writer;
    pit_sound_writer_close(writer, NULL);
    return NULL;
}

gboolean pit_sound_writer_add(PitSoundWriter *writer, const PitSectors *sectors, GError **error)
{
    const gsize total = (gsize)sectors->count * 2 * PIT_SAMPLES_PER_SECTOR;
    short chunk[2 * CHUNK_SAMPLES];

    for (gsize done = 0; done < total; done += G_N_ELEMENTS(chunk)) {
        const gsize count = MIN(total - done, G_N_ELEMENTS(chunk));

        for (gsize i = 0; i < count; i++)
            chunk[i] = (short)pit_load_le16((const guint8 *)sectors->data + 2 * (done + i));
        if (!check_writing(writer,
                           sf_write_short(writer->sound, chunk, (sf_count_t)count) ==
                               (sf_count_t)count,
                           error))
            return FALSE;
    }
    return TRUE;
}

gboolean pit_sound_writer_close(PitSoundWriter *writer, GError **error)
{
    SNDFILE *sound = g_steal_pointer(&writer->sound);
    const gboolean ok = check_writing(writer, sound && sf_close(sound) == 0, error);

    g_free(writer);
    return ok;
}

#else

static gpointer fail_without_sndfile(const char *name, GError **error)
{
    g_set_error(error, PIT_ERROR, PIT_ERROR_UNSUPPORTED,
                "%s: this build of Pitland has no libsndfile, and so cannot use sound files", name);
    return NULL;
}

PitSource *pit_sound_source_new(PitSource *file, G_GNUC_UNUSED const PitReader *reader,
                                GError **error)
{
    return fail_without_sndfile(file->name, error);
}

PitSoundWriter *pit_sound_writer_new(PitFile *file, G_GNUC_UNUSED PitAudioFormat format,
                                     GError **error)
{
    return fail_without_sndfile(pit_file_get_path(file), error);
}

gboolean pit_sound_writer_add(G_GNUC_UNUSED PitSoundWriter *writer,
                              G_GNUC_UNUSED const PitSectors *sectors, G_GNUC_UNUSED GError **error)
{
    g_return_val_if_reached(FALSE);
}

gboolean pit_sound_writer_close(G_GNUC_UNUSED PitSoundWriter *writer, G_GNUC_UNUSED GError **error)
{
    g_return_val_if_reached(FALSE);
}

#endif
