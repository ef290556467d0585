#include "image/gd_rom.h"

/* As Redump's sheets have it. */
int pit_gd_rom_usual_pregap(PitTrackMode mode)
{
    return (mode == PIT_TRACK_AUDIO ? 2 : 3) * PIT_SECTORS_PER_SECOND;
}

static gboolean starts_area(const PitDisc *disc, const PitTrack *track)
{
    return track == disc->tracks || track->session != track[-1].session;
}

void pit_gd_rom_plan(const PitDisc *disc, const GArray *layouts, PitGdRun *runs)
{
    for (int i = 0; i < disc->n_tracks; i++) {
        const PitTrack *track = &disc->tracks[i];
        const PitTrackLayout layout = pit_layout_at(disc, layouts, i);
        const int lba = track->index[starts_area(disc, track) ? 0 : 1];
        const gboolean is_cooked =
            track->mode == PIT_TRACK_MODE1 && layout.storage == PIT_STORED_MODE1;

        runs[i] = (PitGdRun){ lba, track->end - lba, .mode = track->mode,
                              .storage = is_cooked ? PIT_STORED_MODE1 : PIT_STORED_RAW };
        if (i == 0)
            continue;

        PitGdRun *before = &runs[i - 1];
        const int pregap = lba - track->index[0];
        const int stored = pregap - CLAMP(layout.omitted_lead, 0, pregap);
        before->count += stored;
        before->gap = lba - (before->lba + before->count);
        if (stored > 0)
            before->storage = PIT_STORED_RAW;
    }
}

static gboolean is_audio(const PitGdRun *run)
{
    return run->mode == PIT_TRACK_AUDIO;
}

/* How many sectors at the end of the run before are the pregap of `run`. */
static int count_borrowed(const PitGdRun *run)
{
    const PitGdRun *before = run - 1;
    const int count = pit_gd_rom_usual_pregap(run->mode) - before->gap;

    if (count <= 0 || count >= before->count || before->storage != PIT_STORED_RAW)
        return 0;
    /* The first second of a data track's pregap is of the track before. */
    if (is_audio(run) ? before->ends_in_data : !before->ends_in_data && before->gap == 0)
        return 0;
    return count;
}

/* It is the third, unless another starts at the very place. */
static int find_high_density_track(const PitGdRun *runs, int count)
{
    for (int i = 1; i < count; i++) {
        if (runs[i].lba == PIT_HIGH_DENSITY_LBA)
            return i;
    }
    return 2;
}

void pit_gd_rom_work_out(const PitGdRun *runs, int count, gboolean states_pregaps, PitDisc *disc)
{
    const int high = find_high_density_track(runs, count);
    /* In Redump's old GDIs each run starts with its own pregap, so the first is all data. */
    const gboolean borrows = !states_pregaps && !(count > 1 && runs->gap == 0 &&
                                                  runs->ends_in_data && is_audio(runs + 1));

    disc->medium = &pit_medium_gd_rom;
    for (int i = 0; i < count; i++) {
        const PitGdRun *run = &runs[i];

        disc->n_sessions += i == high;

        PitTrack *track = pit_disc_add_track(disc, i + 1, run->mode, run->lba + run->pregap);
        track->index[0] = i == 0 || i == high
                              ? run->lba
                              : run->lba - run[-1].gap - (borrows ? count_borrowed(run) : 0);
        disc->sessions[track->session].lead_out = run->lba + run->count;
    }
}
