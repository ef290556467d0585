#include "cd/track_set.h"

#include <string.h>

#include "base/error.h"

/* An end that is left open stays as it is. */
static gboolean parse_end(const char *text, guint64 *number)
{
    return !*text || g_ascii_string_to_unsigned(text, 10, 1, PIT_MAX_TRACKS, number, NULL);
}

gboolean pit_track_set_parse(PitTrackSet *set, const char *text, const PitDisc *disc,
                             GError **error)
{
    const guint64 lowest = disc ? (guint64)pit_disc_get_first_track(disc) : 1;
    const guint64 highest = disc ? (guint64)pit_disc_get_last_track(disc) : PIT_MAX_TRACKS;
    g_auto(GStrv) items = g_strsplit(!text ? ":" : *text ? text : ",", ",", -1);

    *set = (PitTrackSet){ 0 };
    for (char **item = items; *item; item++) {
        g_auto(GStrv) ends = g_strsplit(*item, ":", 2);
        guint64 first = 1, last = PIT_MAX_TRACKS;

        if (!ends[0] || !parse_end(ends[0], &first) || !parse_end(ends[ends[1] != NULL], &last) ||
            first > last)
            return PIT_FAIL(error, ARGUMENT,
                            "\"%s\" is not a list of tracks such as 1,3:5,7:", text);
        if (first > highest || last < lowest)
            return PIT_FAIL(error, ARGUMENT, "the disc has no track %s, only %d to %d", *item,
                            (int)lowest, (int)highest);
        for (guint64 number = MAX(first, lowest); number <= MIN(last, highest); number++)
            set->has[number] = TRUE;
    }
    return TRUE;
}

char *pit_track_set_to_string(const PitTrackSet *set)
{
    GString *text = g_string_new(NULL);

    for (int number = 1; number <= PIT_MAX_TRACKS; number++) {
        if (set->has[number])
            g_string_append_printf(text, "%s%d", text->len ? "," : "", number);
    }
    return g_string_free(text, FALSE);
}

int pit_track_set_next(const PitTrackSet *set, const PitDisc *disc, int *lba)
{
    int end = 0;

    for (const PitTrack *track = disc->tracks; track < disc->tracks + disc->n_tracks; track++) {
        if (!set->has[track->number] || track->end <= *lba || (end && track->index[0] != end))
            continue;
        if (!end)
            *lba = MAX(*lba, track->index[0]);
        end = track->end;
    }
    return end;
}
