#include "disc/source_reading.h"

#include "common/element.h"
#include "common/messages.h"
#include "disc/closing.h"
#include "disc/sector_stream.h"

static GstElement *element_of(const GstOdiReading *reading)
{
    return reading->reports.element;
}

void gst_odi_reading_init(GstOdiReading *reading, GstPad *pad)
{
    reading->pad = pad;
    reading->reports.element = GST_PAD_PARENT(pad);
    g_mutex_init(&reading->lock);
}

void gst_odi_reading_clear(GstOdiReading *reading)
{
    gst_odi_reading_stop(reading);
    g_mutex_clear(&reading->lock);
}

void gst_odi_reading_start(GstOdiReading *reading, PitReader *reader)
{
    GST_PIT_INFO(element_of(reading), "reads %s as %s: %d tracks, %d sectors", reader->name,
                 reader->format, reader->disc->n_tracks, pit_disc_lead_out(reader->disc));
    reader->cancel = (const gint *)&reading->cancel;
    GST_OBJECT_LOCK(element_of(reading));
    reading->reader = reader;
    GST_OBJECT_UNLOCK(element_of(reading));
    reading->reports.reader = reader;
    reading->ahead = pit_read_ahead_new(reader, 0);
    gst_odi_src_report_warnings(&reading->reports);
}

void gst_odi_reading_stop(GstOdiReading *reading)
{
    g_clear_pointer(&reading->ahead, pit_read_ahead_free);
    g_mutex_lock(&reading->lock);
    GST_OBJECT_LOCK(element_of(reading));
    PitReader *reader = g_steal_pointer(&reading->reader);
    reading->skips_tracks = reading->saves_rest = FALSE;
    GST_OBJECT_UNLOCK(element_of(reading));
    g_mutex_unlock(&reading->lock);
    gst_odi_src_reports_reset(&reading->reports);
    g_clear_error(&reading->failure);
    g_atomic_int_and(&reading->cancel, ~(guint)(GST_ODI_ENDED | GST_ODI_SKIPPING));
    pit_reader_free(reader);
}

void gst_odi_reading_seek(GstOdiReading *reading, int lba, int stop)
{
    GST_PIT_DEBUG(element_of(reading), "goes to LBA %d", lba);
    g_atomic_int_and(&reading->cancel, ~(guint)GST_ODI_SKIPPING);
    reading->next = lba;
    reading->stop = stop;
    reading->stretch_end = G_MININT;
    gst_odi_src_report_jump(&reading->reports, lba);
}

/* Aims the read-ahead at the next stretch that is needed, where that is news to it. */
static void aim(GstOdiReading *reading)
{
    int lba = reading->next;

    GST_OBJECT_LOCK(element_of(reading));
    if (g_atomic_int_and(&reading->cancel, ~(guint)GST_ODI_SKIPPING) & GST_ODI_SKIPPING) {
        lba = MAX(lba, reading->skip_to);
        reading->stop = MIN(reading->stop, reading->skip_stop);
    }
    const int end =
        reading->skips_tracks
            ? MIN(pit_track_set_next(&reading->tracks, reading->reader->disc, &lba), reading->stop)
            : reading->stop;
    GST_OBJECT_UNLOCK(element_of(reading));
    if (end != reading->stretch_end || lba != reading->next)
        pit_read_ahead_seek(reading->ahead, lba, end);
    if (lba != reading->next)
        GST_PIT_DEBUG(element_of(reading), "skips to LBA %d", lba);
    reading->reports.next = reading->next = lba;
    reading->stretch_end = end;
}

static gboolean try_batch(GstOdiReading *reading, PitSectors *batch, GError **error)
{
    if (g_atomic_int_get(&reading->cancel) & GST_ODI_ENDED && !reading->reader->outlasts_cancel &&
        !reading->failure)
        return PIT_FAIL(error, CANCELLED, "%s: interrupted", reading->reader->name);

    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&reading->lock);
    aim(reading);
    if (!pit_read_ahead_next(reading->ahead, batch, error))
        return FALSE;
    if (batch->count > 0)
        reading->next = batch->lba + batch->count;
    return batch->count > 0 || pit_reader_finish(reading->reader, error);
}

/* A skip interrupts the reader, which may be a drive at work on what nobody wants. */
static void read_batch(GstOdiReading *reading, PitSectors *batch, GError **error)
{
    while (!try_batch(reading, batch, error) &&
           g_error_matches(*error, PIT_ERROR, PIT_ERROR_CANCELLED) &&
           g_atomic_int_get(&reading->cancel) == GST_ODI_SKIPPING)
        g_clear_error(error);
}

/* Downstream is linked by the time that the first sectors are asked for. */
static void ask_about_rest(GstOdiReading *reading)
{
    const gboolean saves_rest =
        reading->reader->klass->stop && gst_cd_query_keeps_partial(reading->pad);

    GST_OBJECT_LOCK(element_of(reading));
    reading->saves_rest = saves_rest;
    GST_OBJECT_UNLOCK(element_of(reading));
}

GstFlowReturn gst_odi_reading_flow_for(GstOdiReading *reading, const GError *error)
{
    const guint cancel = (guint)g_atomic_int_get(&reading->cancel);

    if (cancel & GST_ODI_UNLOCKED)
        return GST_FLOW_FLUSHING;
    return cancel & GST_ODI_ENDED && g_error_matches(error, PIT_ERROR, PIT_ERROR_CANCELLED)
               ? GST_FLOW_EOS
               : GST_FLOW_ERROR;
}

GstFlowReturn gst_odi_reading_next(GstOdiReading *reading, GstBuffer **buffer, GError **error)
{
    PitSectors batch = { 0 };

    if (reading->next == PIT_FIRST_LBA)
        ask_about_rest(reading);
    read_batch(reading, &batch, error);
    gst_odi_src_report_warnings(&reading->reports);
    if (*error && gst_odi_reading_flow_for(reading, *error) == GST_FLOW_FLUSHING)
        return GST_FLOW_FLUSHING;
    if (*error && reading->saves_rest && !reading->failure) {
        const int end = reading->reader->klass->stop(reading->reader);

        reading->failure = g_steal_pointer(error);
        reading->stop = MIN(reading->stop, end);
        read_batch(reading, &batch, error);
    }
    gst_odi_src_report_batch(&reading->reports, &batch);
    if (batch.count > 0) {
        GST_PIT_LOG(element_of(reading), "gives %d sectors from LBA %d", batch.count, batch.lba);
        *buffer = gst_cd_sectors_buffer_new(reading->reader->disc, &batch);
        return GST_FLOW_OK;
    }
    GST_PIT_INFO(element_of(reading), "ends before LBA %d", reading->next);
    if (reading->failure) {
        g_clear_error(error);
        *error = g_error_copy(reading->failure);
    }
    return *error ? gst_odi_reading_flow_for(reading, *error) : GST_FLOW_EOS;
}

void gst_odi_reading_choose_tracks(GstOdiReading *reading, const PitTrackSet *tracks)
{
    GST_OBJECT_LOCK(element_of(reading));
    reading->tracks = *tracks;
    reading->skips_tracks = FALSE;
    for (int i = 0; reading->reader && i < reading->reader->disc->n_tracks; i++)
        reading->skips_tracks |= !tracks->has[reading->reader->disc->tracks[i].number];
    GST_OBJECT_UNLOCK(element_of(reading));
}

void gst_odi_reading_skip(GstOdiReading *reading, int lba, int stop)
{
    GST_OBJECT_LOCK(element_of(reading));
    reading->skip_to = lba;
    reading->skip_stop = stop;
    g_atomic_int_or(&reading->cancel, GST_ODI_SKIPPING);
    GST_OBJECT_UNLOCK(element_of(reading));
}

/* The streaming thread may hold the lock for as long as a checksum over the whole image takes. */
static void answer_from_image(GstOdiReading *reading, GstQuery *query)
{
    g_autoptr(PitReport) report = pit_report_new();

    while (!g_mutex_trylock(&reading->lock)) {
        if (gst_cd_query_give_up_closing(query))
            return;
        g_usleep(G_TIME_SPAN_MILLISECOND);
    }
    if (reading->reader) {
        gst_cd_query_answer_closing(query, reading->reader);
        pit_report_move(report, reading->reader->report);
    }
    g_mutex_unlock(&reading->lock);
    gst_pit_post_report(element_of(reading), report);
}

gboolean gst_odi_reading_answer(GstOdiReading *reading, GstQuery *query)
{
    const gboolean is_closing = gst_cd_query_is_closing(query);
    gboolean answered = FALSE;

    GST_OBJECT_LOCK(element_of(reading));
    if (reading->reader && !is_closing) {
        answered = gst_cd_query_set_source_files(query, reading->reader);
    } else if (reading->reader && reading->reader->vouches) {
        /* A drive may be busy for a long time, and is not needed. */
        gst_cd_query_answer_closing(query, reading->reader);
        answered = TRUE;
    }
    GST_OBJECT_UNLOCK(element_of(reading));
    if (is_closing && !answered)
        answer_from_image(reading, query);
    return answered || is_closing;
}
