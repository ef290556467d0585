#include "image/chd/tracks.h"

#include "image/gd_rom.h"

#define ALIGNMENT 4

PitChdTrack *pit_chd_tracks_add(PitChdTracks *table, const PitChdTrack *entry)
{
    const int alignment = table->medium->is_raw ? ALIGNMENT : 1;
    PitChdTrack *added = &table->tracks[table->count++];

    *added = *entry;
    added->first_frame = added > table->tracks ? added[-1].end_frame : 0;
    added->end_frame = added->first_frame + (added->frames + alignment - 1) / alignment * alignment;
    return added;
}

static PitTrackMode mode_of(const PitTrack *track)
{
    return track->mode == PIT_TRACK_MODE0 ? PIT_TRACK_MODE1 : track->mode;
}

static int first_stored(const PitChdTrack *entry, const PitTrack *track)
{
    return track->index[entry->layout.omits_pregap ? 1 : 0];
}

static PitChdTrack plan_track(const PitTrack *track, PitTrackLayout layout)
{
    PitChdTrack entry = { .mode = mode_of(track), .pregap = track->index[1] - track->index[0] };

    if (pit_chd_type_name(entry.mode, layout.storage) && layout.omitted_postgap >= 0 &&
        layout.omitted_postgap < track->end - track->index[1])
        entry.layout = layout;
    entry.lba = first_stored(&entry, track);
    entry.frames = track->end - entry.layout.omitted_postgap - entry.lba;
    return entry;
}

static void plan_gd_rom(PitChdTracks *table, const PitDisc *disc, const GArray *layouts)
{
    PitGdRun runs[PIT_MAX_TRACKS];

    pit_gd_rom_plan(disc, layouts, runs);
    for (int i = 0; i < disc->n_tracks; i++)
        pit_chd_tracks_add(table, &(PitChdTrack){ .mode = mode_of(&disc->tracks[i]),
                                                  .layout.storage = runs[i].storage,
                                                  .layout.has_subcode =
                                                      pit_layout_at(disc, layouts, i).has_subcode,
                                                  .frames = runs[i].count + runs[i].gap,
                                                  .padding = runs[i].gap,
                                                  .lba = runs[i].lba });
}

void pit_chd_tracks_plan(PitChdTracks *table, const PitDisc *disc, const GArray *layouts)
{
    *table = (PitChdTracks){ .medium = disc->medium };
    if (disc->medium == &pit_medium_gd_rom) {
        plan_gd_rom(table, disc, layouts);
        return;
    }
    for (int i = 0; i < disc->n_tracks; i++) {
        PitTrackLayout layout = pit_layout_at(disc, layouts, i);

        if (disc->medium == &pit_medium_dvd) {
            table->medium = layout.has_cd_frames ? &pit_medium_cd : &pit_medium_dvd;
            layout = (PitTrackLayout){ .storage = PIT_STORED_MODE1 };
        }
        const PitChdTrack entry = plan_track(&disc->tracks[i], layout);
        pit_chd_tracks_add(table, &entry);
    }
}

/* Each entry must start where its track's run does, and end before the next track proper. */
static gboolean describes_run(const PitChdTrack *entry, int lba, const PitDisc *disc,
                              const PitTrack *track)
{
    const PitSession *session = &disc->sessions[track->session];
    const int end = lba + pit_chd_count_stored(entry);

    return entry->mode == mode_of(track) &&
           lba == track->index[track->index[0] == session->start ? 0 : 1] && end >= track->end &&
           end <= (track->end == session->lead_out ? track->end : track[1].index[1]);
}

static gboolean describes_track(const PitChdTrack *entry, const PitTrack *track)
{
    const PitChdTrack planned = plan_track(track, entry->layout);

    return planned.mode == entry->mode && planned.pregap == entry->pregap &&
           planned.frames == entry->frames &&
           planned.layout.omitted_postgap == entry->layout.omitted_postgap;
}

gboolean pit_chd_tracks_describe(const PitChdTracks *table, const PitDisc *disc)
{
    const gboolean is_gd_rom = table->medium == &pit_medium_gd_rom;

    if (table->count != disc->n_tracks ||
        (table->medium != disc->medium && (is_gd_rom || disc->medium != &pit_medium_dvd)))
        return FALSE;
    for (int i = 0, lba = 0; i < table->count; lba += table->tracks[i++].frames) {
        if (is_gd_rom ? !describes_run(&table->tracks[i], lba, disc, &disc->tracks[i])
                      : !describes_track(&table->tracks[i], &disc->tracks[i]))
            return FALSE;
    }
    return TRUE;
}

void pit_chd_tracks_place(PitChdTracks *table, const PitDisc *disc)
{
    for (int i = 0, lba = 0; i < table->count; lba += table->tracks[i++].frames)
        table->tracks[i].lba = table->medium == &pit_medium_gd_rom
                                   ? lba
                                   : first_stored(&table->tracks[i], &disc->tracks[i]);
}
