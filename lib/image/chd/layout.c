#include "image/chd/layout.h"

#include "cd/sector.h"
#include "cd/subchannel.h"

#define Q_SAMPLES 8

static gboolean read_frame(PitSource *frames, int number, guint8 *frame)
{
    return pit_source_read(frames, (guint64)number * PIT_CHD_FRAME_SIZE, frame, PIT_CHD_FRAME_SIZE,
                           NULL);
}

/* chdman closes the gap between sessions, but a data track's own addresses show where it was. */
static gboolean starts_session(const PitChdTrack *entry, PitSource *frames, int session_start)
{
    const int first_stored = session_start + (entry->layout.omits_pregap ? entry->pregap : 0);
    guint8 frame[PIT_CHD_FRAME_SIZE];

    return entry->mode != PIT_TRACK_AUDIO && read_frame(frames, entry->first_frame, frame) &&
           pit_sector_has_sync(frame) && pit_sector_has_address(frame, first_stored);
}

static void work_out_disc(const PitChdTracks *table, PitSource *frames, PitDisc *disc)
{
    int lba = 0;

    for (int i = 0; i < table->count; i++) {
        const PitChdTrack *entry = &table->tracks[i];
        const int next = i > 0 ? pit_disc_next_session_start(disc, disc->n_sessions - 1) : 0;

        if (i > 0 && starts_session(entry, frames, next)) {
            g_debug("%s: by its addresses, track %d starts a session at LBA %d", frames->name,
                    i + 1, next);
            lba = next;
            disc->n_sessions++;
        }
        PitTrack *track = pit_disc_add_track(disc, i + 1, entry->mode, lba + entry->pregap);
        PitSession *session = &disc->sessions[track->session];
        track->index[0] = lba;
        lba = pit_chd_first_stored(entry, track) + entry->frames + entry->layout.omitted_postgap;
        session->lead_out = track->end = lba;
        if (entry->mode == PIT_TRACK_MODE2)
            session->format = PIT_SESSION_XA;
    }
}

/* Programs disagree on what RW and RW_RAW mean, so a valid Q frame decides. */
static PitSubchannelStorage detect_subchannel(const PitChdTrack *entry, PitSource *frames)
{
    for (int i = 0; i < MIN(entry->frames, Q_SAMPLES); i++) {
        guint8 frame[PIT_CHD_FRAME_SIZE];
        PitQPosition position;

        if (read_frame(frames, entry->first_frame + i, frame) &&
            pit_q_get_position(frame + pit_storage_size(entry->layout.storage) + PIT_Q_OFFSET,
                               &position)) {
            g_debug("%s: by the Q in frame %d, the subchannel is not interleaved", frames->name,
                    entry->first_frame + i);
            return PIT_SUBCHANNEL_PLANAR;
        }
    }
    return PIT_SUBCHANNEL_INTERLEAVED;
}

static void add_gap(PitFragmentReader *image, const PitTrack *track, int start, int end)
{
    pit_fragment_reader_add(image, &(PitFragment){ .lba = start,
                                                   .count = end - start,
                                                   .mode = track->mode,
                                                   .storage = PIT_STORED_GAP });
}

static void add_track(PitFragmentReader *image, const PitTrack *track, const PitChdTrack *entry,
                      PitSource *frames)
{
    PitFragment fragment = {
        .lba = pit_chd_first_stored(entry, track),
        .count = entry->frames,
        .mode = track->mode,
        .storage = entry->layout.storage,
        .big_endian = track->mode == PIT_TRACK_AUDIO,
        .source = frames,
        .offset = (guint64)entry->first_frame * PIT_CHD_FRAME_SIZE,
    };

    if (entry->layout.has_subcode)
        fragment.subchannel =
            image->knows_disc ? PIT_SUBCHANNEL_INTERLEAVED : detect_subchannel(entry, frames);
    fragment.padding = PIT_CHD_FRAME_SIZE - pit_fragment_stride(&fragment);
    add_gap(image, track, track->index[0], fragment.lba);
    pit_fragment_reader_add(image, &fragment);
    add_gap(image, track, fragment.lba + fragment.count, track->end);
}

gboolean pit_chd_lay_out(const PitChdTracks *table, PitSource *frames, const PitDisc *described,
                         PitFragmentReader *image, GError **error)
{
    image->knows_disc = described != NULL;
    if (described) {
        pit_disc_unref(image->reader.disc);
        image->reader.disc = pit_disc_copy(described);
    } else {
        work_out_disc(table, frames, image->reader.disc);
    }
    for (int i = 0; i < table->count; i++)
        add_track(image, &image->reader.disc->tracks[i], &table->tracks[i], frames);
    return pit_fragment_reader_finish(image, error);
}
