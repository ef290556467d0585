#include "config.h"

#include "image/sound_file.h"

#include "base/bytes.h"
#include "base/error.h"

#if HAVE_SNDFILE

#include <errno.h>
#include <sndfile.h>
#include <unistd.h>

#define CHUNK_SAMPLES (16 * PIT_SAMPLES_PER_SECTOR)

struct PitSoundWriter {
    SNDFILE *sound;
    PitFile *file;
    int error_number; /* of the first write that failed; libsndfile loses those of FLAC */
};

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

PitSoundWriter *pit_sound_writer_new(PitFile *file, G_GNUC_UNUSED PitAudioFormat format,
                                     GError **error)
{
    g_set_error(error, PIT_ERROR, PIT_ERROR_UNSUPPORTED,
                "%s: this build of Pitland has no libsndfile, and so cannot use sound files",
                pit_file_get_path(file));
    return NULL;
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
