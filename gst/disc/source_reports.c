#include "disc/source_reports.h"

#include "common/messages.h"

#define PROGRESS_INTERVAL (100 * G_TIME_SPAN_MILLISECOND)

static void post(const GstOdiSrcReports *reports, GstStructure *structure)
{
    gst_element_post_message(reports->element,
                             gst_message_new_element(GST_OBJECT(reports->element), structure));
}

void gst_odi_src_reports_reset(GstOdiSrcReports *reports)
{
    reports->reader = NULL;
    reports->range.count = 0;
    reports->progress_due = 0;
    reports->has_drive_progress = FALSE;
    reports->drive = (PitDriveProgress){ 0 };
}

void gst_odi_src_report_warnings(GstOdiSrcReports *reports)
{
    gst_pit_post_report(reports->element, reports->reader->report);
}

static void end_range(GstOdiSrcReports *reports)
{
    const PitRange range = reports->range;

    if (range.count > 0 && range.status != PIT_STATUS_GOOD)
        post(reports,
             gst_structure_new(
                 "cd-range", "status", G_TYPE_STRING, pit_status_name(range.status), "lba",
                 G_TYPE_INT, range.lba, "count", G_TYPE_INT, range.count, "track", G_TYPE_INT,
                 pit_disc_track_near(reports->reader->disc, range.lba)->number, NULL));
    reports->range.count = 0;
}

static void post_progress(GstOdiSrcReports *reports, gboolean is_urgent)
{
    const PitReader *reader = reports->reader;

    if (!is_urgent && g_get_monotonic_time() < reports->progress_due)
        return;
    reports->progress_due = g_get_monotonic_time() + PROGRESS_INTERVAL;

    GstStructure *progress =
        gst_structure_new("cd-progress", "done", G_TYPE_INT,
                          pit_disc_count_track_sectors(reader->disc, reports->next), "total",
                          G_TYPE_INT, pit_disc_count_track_sectors(reader->disc, G_MAXINT),
                          "padded-samples", G_TYPE_INT, reader->padded_samples, NULL);
    if (reports->has_drive_progress)
        gst_structure_set(progress, "activity", G_TYPE_STRING,
                          pit_drive_activity_name(reports->drive.activity), "lba", G_TYPE_INT,
                          reports->drive.lba, "in-doubt", G_TYPE_INT, reports->drive.in_doubt,
                          NULL);
    post(reports, progress);
}

void gst_odi_src_report_batch(GstOdiSrcReports *reports, const PitSectors *batch)
{
    const PitDisc *disc = reports->reader->disc;
    PitRange *range = &reports->range;

    for (const PitSession *session = disc->sessions; session < disc->sessions + disc->n_sessions;
         session++) {
        const PitSectors part = pit_sectors_within(batch, session->start, session->lead_out);

        for (int i = 0; i < part.count; i++) {
            if (part.status[i] != range->status || part.lba + i != range->lba + range->count) {
                end_range(reports);
                *range = (PitRange){ part.lba + i, 0, part.status[i] };
            }
            range->count++;
        }
    }
    if (batch->count == 0)
        end_range(reports);
    else
        reports->next = batch->lba + batch->count;
    post_progress(reports, batch->count == 0);
}

void gst_odi_src_report_jump(GstOdiSrcReports *reports, int lba)
{
    end_range(reports);
    reports->next = lba;
}

void gst_odi_src_report_drive(gpointer data, const PitDriveProgress *progress)
{
    GstOdiSrcReports *reports = data;

    if (!reports->reader)
        return;
    /* The command to come may take seconds, so a change is not left to the next turn. */
    const gboolean has_changed = progress->activity != reports->drive.activity;
    reports->has_drive_progress = TRUE;
    reports->drive = *progress;
    post_progress(reports, has_changed);
}
