#include "image/chd/layout.h"

#include "cd/sector.h"
#include "cd/subchannel.h"
#include "image/chd/hunk_reader.h"
#include "image/gd_rom.h"
#include "image/medium_choice.h"
#include "image/sniff.h"

#define Q_SAMPLES 8

static gboolean read_frame(PitSource *frames, int number, guint8 *frame)
{
    return pit_source_read(frames, (guint64)number * PIT_CHD_FRAME_SIZE, frame, PIT_CHD_FRAME_SIZE,
                           NULL);
}

/* chdman closes the gap between sessions, but a data track's own addresses show where it was. */
static gboolean jumps_to(const PitChdTrack *entry, const PitFragment *stored, int session_start)
{
    const int first_stored = session_start + (entry->layout.omits_pregap ? entry->pregap : 0);

    if (!pit_fragment_starts_at(stored, 0, first_stored))
        return FALSE;
    g_debug("%s: by its addresses, a track starts a session at LBA %d", stored->source->name,
            session_start);
    return TRUE;
}

/* `fragments` may be NULL. */
static void work_out_cd(const PitChdTracks *table, const PitFragment *fragments, PitDisc *disc)
{
    int lba = 0;

    disc->medium = table->medium;
    for (int i = 0; i < table->count; i++) {
        const PitChdTrack *entry = &table->tracks[i];
        const int next = i > 0 ? pit_disc_next_session_start(disc, disc->n_sessions - 1) : 0;

        if (i > 0 &&
            (entry->starts_session || (fragments && jumps_to(entry, &fragments[i], next)))) {
            lba = next;
            disc->n_sessions++;
        }
        PitTrack *track = pit_disc_add_track(disc, i + 1, entry->mode, lba + entry->pregap);
        PitSession *session = &disc->sessions[track->session];
        track->index[0] = lba;
        lba += (entry->layout.omits_pregap ? entry->pregap : 0) + entry->frames +
               entry->layout.omitted_postgap;
        session->lead_out = track->end = lba;
        if (entry->mode == PIT_TRACK_MODE2)
            session->format = PIT_SESSION_XA;
    }
}

/* Releases of chdman after 0.289 state the pregaps, as for a CD. */
static void work_out_gd_rom(const PitChdTracks *table, const gboolean *ends_in_data, PitGdRun *runs,
                            PitDisc *disc)
{
    gboolean states_pregaps = FALSE;

    for (int i = 0, lba = 0; i < table->count; i++) {
        const PitChdTrack *entry = &table->tracks[i];
        const int omitted = entry->layout.omits_pregap ? entry->pregap : 0;
        const int end_before = i > 0 ? runs[i - 1].lba + runs[i - 1].count : 0;

        /* Whether or not the padding before it allows for gaps that are left out. */
        if (i == 2 && states_pregaps && end_before <= PIT_HIGH_DENSITY_LBA)
            lba = PIT_HIGH_DENSITY_LBA;
        states_pregaps |= entry->pregap > 0;
        runs[i] = (PitGdRun){
            lba + omitted,   pit_chd_count_stored(entry), 0, entry->mode, entry->layout.storage,
            ends_in_data[i], entry->pregap - omitted
        };
        if (i > 0)
            runs[i - 1].gap = runs[i].lba - end_before;
        lba += omitted + entry->frames + entry->layout.omitted_postgap;
    }
    pit_gd_rom_work_out(runs, table->count, states_pregaps, disc);
}

gboolean pit_chd_tracks_say_all(const PitChdTracks *table, const gboolean *ends_in_data,
                                const PitDisc *disc)
{
    g_autoptr(PitDisc) implied = pit_disc_new();
    PitGdRun runs[PIT_MAX_TRACKS];

    if (table->medium == &pit_medium_gd_rom)
        work_out_gd_rom(table, ends_in_data, runs, implied);
    else
        work_out_cd(table, NULL, implied);
    /* A DVD in a CD's frames is known by its size or its volume. */
    implied->medium = disc->medium;
    if (!pit_disc_finish(implied, NULL))
        return FALSE;

    g_autofree char *ours = pit_disc_to_json(disc), *theirs = pit_disc_to_json(implied);
    return g_str_equal(ours, theirs);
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

/* It lacks its address. */
static PitFragment to_fragment(const PitChdTracks *table, const PitChdTrack *entry,
                               PitSource *units, gboolean is_ours)
{
    PitFragment fragment = {
        .count = pit_chd_count_stored(entry),
        .mode = entry->mode,
        .storage = entry->layout.storage,
        .big_endian = entry->mode == PIT_TRACK_AUDIO && !table->is_little_endian,
        .source = units,
        .offset = (guint64)entry->first_frame * pit_chd_unit_size(table),
    };

    if (entry->layout.has_subcode)
        fragment.subchannel =
            is_ours ? PIT_SUBCHANNEL_INTERLEAVED : detect_subchannel(entry, units);
    fragment.padding = pit_chd_unit_size(table) - pit_fragment_stride(&fragment);
    return fragment;
}

static void guess_gd_rom(PitChdTracks *table, const PitFragment *fragments, PitDisc *disc)
{
    gboolean ends_in_data[PIT_MAX_TRACKS] = { 0 };
    PitGdRun runs[PIT_MAX_TRACKS];

    for (int i = 0; i + 1 < table->count; i++)
        ends_in_data[i] = pit_fragment_ends_in_data(&fragments[i]);
    work_out_gd_rom(table, ends_in_data, runs, disc);
    for (int i = 0; i < table->count; i++)
        table->tracks[i].lba = runs[i].lba;
}

static gboolean is_like_an_iso(const PitChdTracks *table)
{
    const PitChdTrack *entry = table->tracks;

    return table->medium != &pit_medium_gd_rom && table->count == 1 && entry->pregap == 0 &&
           entry->layout.storage == PIT_STORED_MODE1 && entry->layout.omitted_postgap == 0;
}

gboolean pit_chd_lay_out(PitChdTracks *table, PitSource *units, const PitDisc *described,
                         const PitOpenOptions *options, PitFragmentReader *image, GError **error)
{
    PitReader *reader = &image->reader;
    PitFragment fragments[PIT_MAX_TRACKS] = { 0 };

    image->knows_disc = described != NULL;
    image->has_cd_frames = table->medium->is_raw;
    for (int i = 0; i < table->count; i++)
        fragments[i] = to_fragment(table, &table->tracks[i], units, image->knows_disc);
    if (described) {
        pit_disc_unref(reader->disc);
        reader->disc = pit_disc_copy(described);
        pit_chd_tracks_place(table, described);
    } else if (table->medium == &pit_medium_gd_rom) {
        guess_gd_rom(table, fragments, reader->disc);
    } else {
        work_out_cd(table, fragments, reader->disc);
        pit_chd_tracks_place(table, reader->disc);
    }
    if (is_like_an_iso(table) &&
        (pit_wanted_medium(options) || (!described && table->medium->is_raw)))
        pit_choose_medium(image, fragments, options);
    for (int i = 0; i < table->count; i++) {
        const PitChdTrack *entry = &table->tracks[i];

        fragments[i].lba = entry->lba;
        fragments[i].big_endian ^= entry->mode == PIT_TRACK_AUDIO && options->swap_audio;
        pit_chd_units_add_filler(units, (guint)(entry->first_frame + fragments[i].count),
                                 (guint)entry->end_frame);
    }
    return pit_fragment_reader_finish_with(image, fragments, table->count, error);
}
