/* A CHD's table of tracks, which is a line of text for each in the metadata. */
#pragma once

#include "cd/disc.h"
#include "cd/storage.h"
#include "image/chd/header.h"

typedef struct {
    PitTrackMode mode;
    PitTrackLayout layout;
    int pregap, frames; /* the frames take in a stored pregap */
    int first_frame;
} PitChdTrack;

typedef struct {
    int count;
    PitChdTrack tracks[PIT_MAX_TRACKS];
} PitChdTracks;

/* `layouts` may be NULL. One that does not suit its track gives way to raw sectors. */
void pit_chd_tracks_plan(PitChdTracks *table, const PitDisc *disc, const GArray *layouts);
void pit_chd_tracks_write(const PitChdTracks *table, GArray *metadata);
/* Refuses what is no CD by name. */
gboolean pit_chd_tracks_read(PitChdTracks *table, const GArray *metadata, PitSource *file,
                             GError **error);
gboolean pit_chd_tracks_describe(const PitChdTracks *table, const PitDisc *disc);

/* The frame after the track's padding. */
int pit_chd_track_end(const PitChdTrack *entry);
/* The sectors of a track that have frames start here. */
static inline int pit_chd_first_stored(const PitChdTrack *entry, const PitTrack *track)
{
    return track->index[entry->layout.omits_pregap ? 1 : 0];
}

/* -1 for a sector of a gap that is left out. */
int pit_chd_frame_of(const PitChdTrack *entry, const PitTrack *track, int lba);
