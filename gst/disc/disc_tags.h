/* A disc's metadata as GStreamer tags and a GstToc, and back. */
#pragma once

#include <gst/gst.h>

#include "cd/playlist.h"
#include "image/odi/audio_disc.h"

#define GST_TAG_CD_PRE_EMPHASIS "pre-emphasis"

void gst_cd_register_tags(void);

GstTagList *gst_cd_disc_tags(const PitDisc *disc, const PitCdText *text);
/* A NULL `track` is the hidden audio. */
GstTagList *gst_cd_track_tags(const PitDisc *disc, const PitCdText *text, const PitTrack *track);
/* An entry for each track of the list, with the uid "track-NN". */
GstToc *gst_cd_toc(const PitDisc *disc, const PitCdText *text, const PitPlaylist *list);

/* Takes what a CD can hold of `tags`. With a `track` of 0, only what is said of the album. */
void gst_cd_apply_tags(PitAudioDisc *audio, int track, const GstTagList *tags);
