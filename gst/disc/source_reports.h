/* The messages that odisrc posts while it reads. */
#pragma once

#include <gst/gst.h>

#include "cd/reader.h"
#include "drive/options.h"

typedef struct {
    GstElement *element;
    PitReader *reader;
    int next;       /* the sector after the last batch */
    PitRange range; /* the run of one status that the last sector belongs to */
    gint64 progress_due;
    gboolean has_drive_progress;
    PitDriveProgress drive;
} GstOdiSrcReports;

/* Forgets all but the element. */
void gst_odi_src_reports_reset(GstOdiSrcReports *reports);
void gst_odi_src_report_warnings(GstOdiSrcReports *reports);
/* A batch without sectors is the end. */
void gst_odi_src_report_batch(GstOdiSrcReports *reports, const PitSectors *batch);
void gst_odi_src_report_jump(GstOdiSrcReports *reports, int lba);
/* For PitDriveOptions. `data` is the reports, which are passed over until they have a reader. */
void gst_odi_src_report_drive(gpointer data, const PitDriveProgress *progress);
