#include "drive/find_offset.h"

#include <string.h>

#include "base/error.h"
#include "drive/reader.h"

enum {
    SPOTS = 6,
    /* Spots that must agree. Another pressing or a scratch may spoil one. */
    QUORUM = 2,
    REACH = 20, /* sectors either way: six times the largest offset known */
    WINDOW = 2 * REACH + 1,
};

/* How often `needle` stands in the window at a whole sample; `*at` is the last place. */
static int count_matches(const PitSectors *window, const guint8 *needle, int *at)
{
    const guint8 *bytes = window->data[0];
    int matches = 0;

    for (int sample = 0; sample <= (window->count - 1) * PIT_SAMPLES_PER_SECTOR; sample++) {
        if (memcmp(bytes + (gsize)sample * PIT_SAMPLE_SIZE, needle, PIT_SECTOR_SIZE) == 0) {
            *at = sample - REACH * PIT_SAMPLES_PER_SECTOR;
            matches++;
        }
    }
    return matches;
}

/* Spreads the spots evenly over the audio, clear of the tracks' edges. */
static void choose_spots(const PitDisc *disc, GArray *ranges)
{
    int total = 0, passed = 0, spot = 0;

    for (int round = 0; round < 2; round++) {
        for (const PitTrack *track = disc->tracks; track < disc->tracks + disc->n_tracks; track++) {
            const int room = track->end - track->index[1] - WINDOW;

            if (track->mode != PIT_TRACK_AUDIO || room <= 0)
                continue;
            total += round == 0 ? room : 0;
            for (int at; round == 1 && spot < SPOTS &&
                         (at = total * (2 * spot + 1) / (2 * SPOTS) - passed) < room;
                 spot++)
                g_array_append_vals(ranges, &(PitRange){ track->index[1] + at, WINDOW, 0 }, 1);
            passed += round == 1 ? room : 0;
        }
    }
}

static gboolean have_same_audio_tracks(const PitDisc *a, const PitDisc *b)
{
    for (const PitTrack *track = a->tracks; track < a->tracks + a->n_tracks; track++) {
        const PitTrack *twin = pit_disc_track(b, track->number);

        if (track->mode == PIT_TRACK_AUDIO && (!twin || twin->index[1] != track->index[1]))
            return FALSE;
    }
    return TRUE;
}

gboolean pit_find_correction(PitReader *drive, PitReader *reference, int *correction,
                             GError **error)
{
    g_autoptr(GArray) spots = pit_ranges_new();
    g_autoptr(GByteArray) block = g_byte_array_sized_new(WINDOW * PIT_RECORD_SIZE);
    guint8 needle[PIT_SECTOR_SIZE];
    int agreeing = 0;

    if (!have_same_audio_tracks(drive->disc, reference->disc))
        return PIT_FAIL(error, ARGUMENT,
                        "%s is a different disc from the one in %s: the tracks differ",
                        reference->name, drive->name);
    choose_spots(drive->disc, spots);
    if (spots->len == 0)
        return PIT_FAIL(error, ARGUMENT, "%s: the disc has no audio to measure by", drive->name);
    pit_drive_restrict(drive, spots);

    for (guint i = 0; i < spots->len; i++) {
        const PitSectors window =
            pit_sectors_in_block(block->data, g_array_index(spots, PitRange, i).lba, WINDOW);
        int found = 0;

        if (!pit_reader_read_sectors(reference, &window, error))
            return FALSE;
        memcpy(needle, window.data[REACH], sizeof needle);
        /* Silence or a steady tone matches in many places. */
        if (pit_status_is_damage(window.status[REACH]) ||
            count_matches(&window, needle, &found) != 1)
            continue;
        if (!pit_reader_read_sectors(drive, &window, error))
            return FALSE;
        if (count_matches(&window, needle, &found) != 1)
            continue;
        if (agreeing++ > 0 && found != *correction)
            return PIT_FAIL(error, DRIVE,
                            "%s: the correction is %+d in one place but %+d at LBA %d", drive->name,
                            *correction, found, window.lba + REACH);
        *correction = found;
    }
    return agreeing >= QUORUM ||
           PIT_FAIL(error, ARGUMENT,
                    "%s: the audio of %s is not found within %d samples; is it the same disc?",
                    drive->name, reference->name, REACH * PIT_SAMPLES_PER_SECTOR);
}
