/* application/x-cd-sectors, as docs/sector-stream.md defines it. */
#pragma once

#include <gst/gst.h>

#include "cd/reader.h"
#include "cd/track_set.h"

#define GST_CD_SECTORS_CAPS "application/x-cd-sectors"
#define GST_ODI_CAPS        "application/x-odi"
#define GST_LOSSLESS_CAPS   "audio/x-odi-lossless, rate = (int) 44100, channels = (int) 2"
#define GST_CD_AUDIO_CAPS                                                                          \
    "audio/x-raw, format = (string) S16LE, layout = (string) interleaved, rate = (int) 44100, "    \
    "channels = (int) 2"

/* 40 ms, as wavparse gives: short enough for level meters, visualisers and a prompt stop. */
#define GST_CD_PCM_SECTORS 3
/* In the caps: the one track that a player is to play. */
#define GST_CD_TRACK_FIELD "track"

GstFormat gst_cd_sector_format(void);
GstFormat gst_cd_track_format(void);
GstClockTime gst_cd_sectors_to_time(gint64 sectors);
/* The sector that `time` falls in, or with `round_up`, the first that starts no earlier. */
int gst_cd_time_to_sectors(GstClockTime time, gboolean round_up);

GstCaps *gst_cd_sectors_caps_new(const PitDisc *disc);
PitDisc *gst_cd_sectors_caps_get_disc(const GstCaps *caps, GError **error);

/* Takes over a batch from pit_read_ahead_next(). */
GstBuffer *gst_cd_sectors_buffer_new(const PitDisc *disc, const PitSectors *sectors);
/* Checks a buffer against the disc and points `sectors` into it. The result keeps it mapped. */
GBytes *gst_cd_sectors_buffer_map(GstBuffer *buffer, const PitDisc *disc, PitSectors *sectors,
                                  GError **error);

/* One consumer's seek would take sectors from the others, so the source counts them first. */
guint gst_cd_count_consumers(GstPad *source_pad);
/* Counts the caller if `query` is that one. Then leave it unanswered, so that a tee goes on. */
gboolean gst_cd_query_add_consumer(GstQuery *query);

/* Whether an element downstream makes use of a stream that an error cuts short. */
gboolean gst_cd_query_keeps_partial(GstPad *source_pad);
gboolean gst_cd_query_is_keeps_partial(GstQuery *query);

/* Tells upstream that the other tracks are not needed. */
GstEvent *gst_cd_tracks_event_new(const PitTrackSet *tracks);
gboolean gst_cd_event_parse_tracks(GstEvent *event, PitTrackSet *tracks);

/* Tells upstream that only the sectors from the buffer offset `offset` up to `stop` are needed. It
 * goes forward without a flush. The event is private to this plugin. */
GstEvent *gst_cd_skip_event_new(guint64 offset, guint64 stop);
gboolean gst_cd_event_parse_skip(GstEvent *event, int *lba, int *stop);

/* The files that upstream reads, so that a sink does not replace them; NULL if it does not say.
 * `layouts` then gets how they keep each track. */
char **gst_cd_query_source_files(GstPad *sink_pad, GArray **layouts);
/* Answers `query` if it is that one. */
gboolean gst_cd_query_set_source_files(GstQuery *query, const PitReader *reader);
