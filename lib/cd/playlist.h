/* What is played of a disc, as one gapless run. Positions count sectors from its start. */
#pragma once

#include "cd/disc.h"

enum {
    PIT_PLAY_ALL = -1,
    PIT_PLAY_HIDDEN = 0, /* the audio before the first track */
};

typedef struct {
    const PitTrack *track; /* NULL for hidden audio */
    int lba, count, position;
} PitPlaylistItem;

typedef struct {
    int n_items, length;
    PitPlaylistItem items[PIT_MAX_TRACKS + 1];
} PitPlaylist;

/* `number` is a track's, audio or data, or one of the above. `disc` must outlive the list. */
gboolean pit_playlist_init(PitPlaylist *list, const PitDisc *disc, int number, GError **error);
/* The item that holds `position`; the last one from the end on. */
const PitPlaylistItem *pit_playlist_item_at(const PitPlaylist *list, int position);
/* The LBA at which the unbroken stretch of disc that holds `item` ends. */
int pit_playlist_stretch_end(const PitPlaylist *list, const PitPlaylistItem *item);
