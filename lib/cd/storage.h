/* How much of a sector an image keeps. */
#pragma once

#include "cd/disc.h"

typedef enum {
    PIT_STORED_RAW,
    PIT_STORED_MODE1, /* user data alone */
    PIT_STORED_MODE2, /* all but the sync and header */
    PIT_STORED_FORM1, /* user data alone */
    PIT_STORED_FORM2, /* user data alone */
    PIT_STORED_GAP,   /* nothing: it is empty */
    PIT_STORED_LOST,  /* nothing: it is unreadable */
} PitStorage;

/* How an image keeps a track. Zeros say that all of it is there, raw. */
typedef struct {
    PitStorage storage;
    gboolean omits_pregap;
    int omitted_postgap;  /* sectors */
    int omitted_lead;     /* of a GD-ROM: the sectors right before index 1, instead of those two */
    gboolean has_subcode; /* a CHD's track table says that its frames hold the subchannel */
    gboolean has_cd_frames; /* of a DVD: a CHD holds it as a CD's track */
} PitTrackLayout;

/* That of the track at `position`. It is raw if `layouts` is NULL, or is another disc's. */
static inline PitTrackLayout pit_layout_at(const PitDisc *disc, const GArray *layouts, int position)
{
    return layouts && (int)layouts->len == disc->n_tracks
               ? g_array_index(layouts, PitTrackLayout, position)
               : (PitTrackLayout){ 0 };
}

gsize pit_storage_size(PitStorage storage);
/* Where in the sector the stored bytes lie. */
gsize pit_storage_offset(PitStorage storage);
/* Makes the whole sector from its stored bytes. */
void pit_storage_rebuild(PitStorage storage, const guint8 *stored, int lba, guint8 *sector);
/* Breaks the checks that were made for it, which would vouch for bytes that are in doubt. */
void pit_storage_unseal(PitStorage storage, guint8 *sector);
