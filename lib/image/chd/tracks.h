/* A CHD's table of tracks, and where their frames lie on the disc. */
#pragma once

#include "cd/storage.h"
#include "image/chd/header.h"

typedef struct {
    PitTrackMode mode;
    PitTrackLayout layout;
    int pregap, frames;         /* the frames take in a stored pregap, and the padding */
    int padding;                /* of a GD-ROM: frames of zeros for the gap up to the next track */
    int first_frame, end_frame; /* a few zeros may follow the frames */
    gboolean starts_session;
    int lba; /* of the first frame; see pit_chd_tracks_place() */
} PitChdTrack;

typedef struct {
    const PitMedium *medium; /* by the metadata's tags, so a DVD in a CD's frames is a CD */
    gboolean is_little_endian;
    int count;
    PitChdTrack tracks[PIT_MAX_TRACKS];
} PitChdTracks;

/* `layouts` may be NULL. One that does not suit its track gives way to raw sectors. */
void pit_chd_tracks_plan(PitChdTracks *table, const PitDisc *disc, const GArray *layouts);
/* Gives it frames after those of the others, and pads them as chdman does. */
PitChdTrack *pit_chd_tracks_add(PitChdTracks *table, const PitChdTrack *entry);
gboolean pit_chd_tracks_describe(const PitChdTracks *table, const PitDisc *disc);
/* Sets the entries' addresses, for a disc that they describe. */
void pit_chd_tracks_place(PitChdTracks *table, const PitDisc *disc);

/* The name of such a track in the metadata, or NULL if there is none. */
const char *pit_chd_type_name(PitTrackMode mode, PitStorage storage);
void pit_chd_tracks_write(const PitChdTracks *table, GArray *metadata);
/* Refuses what is no disc by name. */
gboolean pit_chd_tracks_read(PitChdTracks *table, const PitChdHeader *header,
                             const GArray *metadata, PitSource *file, GError **error);

static inline gsize pit_chd_unit_size(const PitChdTracks *table)
{
    return table->medium->is_raw ? PIT_CHD_FRAME_SIZE : table->medium->sector_size;
}

/* The frames that hold sectors. */
static inline int pit_chd_count_stored(const PitChdTrack *entry)
{
    return entry->frames - entry->padding;
}
