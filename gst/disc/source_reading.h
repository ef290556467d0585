/* How odisrc goes through an open disc: where to, what it leaves out, and how it ends. */
#pragma once

#include "cd/read_ahead.h"
#include "cd/track_set.h"
#include "disc/source_reports.h"

/* Bits of `cancel`. */
enum {
    GST_ODI_UNLOCKED = 1,
    GST_ODI_ENDED = 2, /* by the application, with an EOS */
    GST_ODI_SKIPPING = 4,
};

typedef struct {
    GstPad *pad;
    guint cancel;

    /* Held to read an image, which a query may do too. It comes before the object lock. */
    GMutex lock;

    /* Set under the element's object lock. */
    PitReader *reader;
    PitTrackSet tracks; /* that downstream needs, if `skips_tracks` */
    gboolean skips_tracks;
    int skip_to, skip_stop; /* while GST_ODI_SKIPPING */
    /* Downstream keeps an unfinished image, and the reader holds sectors back. */
    gboolean saves_rest;

    /* The streaming thread's. */
    PitReadAhead *ahead;
    int next, stop, stretch_end; /* the last is where the read-ahead was told to stop */
    GstOdiSrcReports reports;
    GError *failure; /* that waits until what the reader holds has gone out */
} GstOdiReading;

void gst_odi_reading_init(GstOdiReading *reading, GstPad *pad);
void gst_odi_reading_clear(GstOdiReading *reading);

/* Takes over the reader. */
void gst_odi_reading_start(GstOdiReading *reading, PitReader *reader);
/* Frees the reader too. */
void gst_odi_reading_stop(GstOdiReading *reading);
void gst_odi_reading_seek(GstOdiReading *reading, int lba, int stop);
/* Returns GST_FLOW_ERROR with an `error` that is still to be posted. */
GstFlowReturn gst_odi_reading_next(GstOdiReading *reading, GstBuffer **buffer, GError **error);
/* What a failure to open or read means for the flow. */
GstFlowReturn gst_odi_reading_flow_for(GstOdiReading *reading, const GError *error);

/* Any thread may call these. */
void gst_odi_reading_choose_tracks(GstOdiReading *reading, const PitTrackSet *tracks);
void gst_odi_reading_skip(GstOdiReading *reading, int lba, int stop);
gboolean gst_odi_reading_answer(GstOdiReading *reading, GstQuery *query);
