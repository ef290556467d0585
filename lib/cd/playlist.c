#include "cd/playlist.h"

#include "base/error.h"

static void append(PitPlaylist *list, const PitTrack *track, int lba, int end)
{
    if (end > lba) {
        list->items[list->n_items++] = (PitPlaylistItem){ track, lba, end - lba, list->length };
        list->length += end - lba;
    }
}

/* A track runs on through the next one's pregap, if both are audio. */
static int end_of(const PitDisc *disc, const PitTrack *track)
{
    const PitTrack *next = pit_disc_track(disc, track->number + 1);

    return next && next->session == track->session && track->mode == PIT_TRACK_AUDIO &&
                   next->mode == PIT_TRACK_AUDIO
               ? next->index[1]
               : track->end;
}

gboolean pit_playlist_init(PitPlaylist *list, const PitDisc *disc, int number, GError **error)
{
    const PitTrack *first = &disc->tracks[0];

    list->n_items = list->length = 0;
    if (number <= PIT_PLAY_HIDDEN && first->mode == PIT_TRACK_AUDIO)
        append(list, NULL, first->index[0], first->index[1]);
    for (const PitTrack *track = first; track < first + disc->n_tracks; track++) {
        if (number == PIT_PLAY_ALL ? track->mode == PIT_TRACK_AUDIO : track->number == number)
            append(list, track, track->index[1], end_of(disc, track));
    }
    if (list->n_items > 0)
        return TRUE;
    if (number == PIT_PLAY_ALL)
        return PIT_FAIL(error, ARGUMENT,
                        "the disc has no audio; to get its data, use \"odidemux track=%d ! "
                        "filesink location=data.iso\"",
                        first->number);
    if (number == PIT_PLAY_HIDDEN)
        return PIT_FAIL(error, ARGUMENT, "the disc has no hidden audio before its first track");
    return PIT_FAIL(error, ARGUMENT, "the disc has no track %d, only %d to %d", number,
                    first->number, pit_disc_get_last_track(disc));
}

const PitPlaylistItem *pit_playlist_item_at(const PitPlaylist *list, int position)
{
    const PitPlaylistItem *item = list->items;

    while (item + 1 < list->items + list->n_items && position >= item[1].position)
        item++;
    return item;
}

int pit_playlist_stretch_end(const PitPlaylist *list, const PitPlaylistItem *item)
{
    while (item + 1 < list->items + list->n_items && item[1].lba == item->lba + item->count)
        item++;
    return item->lba + item->count;
}
