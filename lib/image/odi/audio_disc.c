#include "image/odi/audio_disc.h"

#include "base/error.h"

struct PitAudioDisc {
    PitOdiWriter *writer;
    gboolean compress;
    /* Its last track reaches to the longest a disc can be, until the end is known. It may hold
     * tracks that the audio has not reached. */
    PitDisc *disc;
    PitCdText *text;
    int lba, stream_start;
    /* After a short frame, samples straddle sectors and must be coded anew. */
    guint8 pcm[2 * PIT_SECTOR_SIZE];
    gsize pcm_size;
};

static PitTrack *last_track(const PitAudioDisc *audio)
{
    return &audio->disc->tracks[audio->disc->n_tracks - 1];
}

static int add_track(PitAudioDisc *audio, int lba, GError **error)
{
    PitDisc *disc = audio->disc;

    if (disc->n_tracks == PIT_MAX_TRACKS)
        return PIT_FAIL(error, UNSUPPORTED, "a disc holds at most %d tracks", PIT_MAX_TRACKS);
    if (disc->n_tracks > 0)
        last_track(audio)->end = lba;
    pit_disc_add_track(disc, disc->n_tracks + 1, PIT_TRACK_AUDIO, lba)->end = PIT_LBA_LIMIT;
    return disc->n_tracks;
}

PitAudioDisc *pit_audio_disc_new(PitOdiWriter *writer, gboolean compress)
{
    PitAudioDisc *audio = g_new0(PitAudioDisc, 1);

    audio->writer = writer;
    audio->compress = compress;
    audio->disc = pit_disc_new();
    audio->text = pit_cd_text_decode(NULL);
    add_track(audio, 0, NULL);
    return audio;
}

void pit_audio_disc_free(PitAudioDisc *audio)
{
    pit_disc_unref(audio->disc);
    pit_cd_text_free(audio->text);
    g_free(audio);
}

static gboolean put_block(PitAudioDisc *audio, PitOdiBlock block, const guint8 *bytes,
                          PitStatus status, GError **error)
{
    if (audio->lba == PIT_LBA_LIMIT)
        return PIT_FAIL(error, UNSUPPORTED, "the audio is longer than a disc can be: 159:58");
    return pit_odi_writer_add_block(audio->writer, audio->disc, audio->lba++, block, bytes, status);
}

/* Codes the first sector's worth of the samples that are held. */
static gboolean put_pcm(PitAudioDisc *audio, PitStatus status, GError **error)
{
    guint8 bytes[PIT_SECTOR_SIZE + PIT_BITS_PADDING];
    const PitOdiBlock block = audio->compress
                                  ? pit_odi_compress(audio->pcm, PIT_SECTOR_SIZE, TRUE, bytes)
                                  : pit_odi_store(audio->pcm, PIT_SECTOR_SIZE, bytes);

    audio->pcm_size -= PIT_SECTOR_SIZE;
    memmove(audio->pcm, audio->pcm + PIT_SECTOR_SIZE, audio->pcm_size);
    return put_block(audio, block, bytes, status, error);
}

gboolean pit_audio_disc_add(PitAudioDisc *audio, const PitFrame *frame, GError **error)
{
    if (audio->compress && audio->pcm_size == 0 && frame->samples == PIT_SAMPLES_PER_SECTOR)
        return put_block(audio, frame->block, frame->payload, PIT_STATUS_GOOD, error);
    if (!pit_frames_decode(frame, 1, audio->pcm + audio->pcm_size, error))
        return FALSE;
    audio->pcm_size += (gsize)frame->samples * PIT_SAMPLE_SIZE;
    return audio->pcm_size < PIT_SECTOR_SIZE || put_pcm(audio, PIT_STATUS_GOOD, error);
}

/* Pads the last sector, and drops the tracks that were planned but not reached. */
static gboolean close_tracks(PitAudioDisc *audio, GError **error)
{
    if (audio->pcm_size > 0) {
        memset(audio->pcm + audio->pcm_size, 0, PIT_SECTOR_SIZE - audio->pcm_size);
        audio->pcm_size = PIT_SECTOR_SIZE;
        if (!put_pcm(audio, PIT_STATUS_GENERATED, error))
            return FALSE;
    }
    for (; audio->disc->n_tracks > 1 && last_track(audio)->index[1] >= audio->lba;
         audio->disc->n_tracks--) {
        for (int field = 0; field < PIT_TEXT_FIELDS; field++)
            g_clear_pointer(&audio->text->fields[audio->disc->n_tracks][field], g_free);
    }
    return TRUE;
}

gboolean pit_audio_disc_end_stream(PitAudioDisc *audio, GError **error)
{
    if (audio->lba == audio->stream_start && audio->pcm_size == 0)
        return TRUE;
    if (!close_tracks(audio, error))
        return FALSE;
    audio->stream_start = audio->lba;
    return add_track(audio, audio->lba, error) != 0;
}

int pit_audio_disc_plan_track(PitAudioDisc *audio, guint64 sample, gboolean is_first,
                              GError **error)
{
    const guint64 sectors = (sample + PIT_SAMPLES_PER_SECTOR / 2) / PIT_SAMPLES_PER_SECTOR;
    const int lba = audio->stream_start + (int)MIN(sectors, PIT_LBA_LIMIT);

    if (is_first && audio->lba == 0 && audio->disc->n_tracks == 1)
        last_track(audio)->index[1] = lba;
    for (int i = 0; i < audio->disc->n_tracks; i++) {
        if (audio->disc->tracks[i].index[1] == lba)
            return i + 1;
    }
    return lba >= audio->lba && lba > last_track(audio)->index[1] ? add_track(audio, lba, error)
                                                                  : 0;
}

int pit_audio_disc_current_track(const PitAudioDisc *audio)
{
    return pit_disc_track_near(audio->disc, audio->lba)->number;
}

void pit_audio_disc_set_text(PitAudioDisc *audio, int track, PitTextField field, const char *text)
{
    g_free(audio->text->fields[track][field]);
    audio->text->fields[track][field] = g_strdup(text);
}

void pit_audio_disc_set_codes(PitAudioDisc *audio, int track, const char *isrc, gboolean emphasis)
{
    PitTrack *target = &audio->disc->tracks[track - 1];

    if (isrc && pit_is_isrc(isrc))
        g_strlcpy(target->isrc, isrc, sizeof target->isrc);
    if (emphasis)
        target->control |= PIT_FLAG_PRE_EMPHASIS;
}

const PitDisc *pit_audio_disc_finish(PitAudioDisc *audio, GError **text_error, GError **error)
{
    if (!close_tracks(audio, error))
        return NULL;
    if (audio->lba == 0) {
        g_set_error(error, PIT_ERROR, PIT_ERROR_CORRUPT, "the stream holds no audio");
        return NULL;
    }
    audio->disc->sessions[0].lead_out = audio->lba;
    if (!pit_disc_finish(audio->disc, error))
        return NULL;
    pit_cd_text_encode(audio->text, audio->disc, text_error);
    return audio->disc;
}
