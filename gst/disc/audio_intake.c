#include "disc/audio_intake.h"

#include <gst/base/base.h>

#include "base/error.h"
#include "common/messages.h"
#include "disc/disc_tags.h"

struct GstCdAudioIntake {
    GstElement *element;
    PitAudioDisc *audio;
    GstAdapter *adapter;
    guint64 offset; /* of the adapter's first byte */
    gboolean has_toc;
    /* Held until the next frame: only then is it clear whether they are a track's or the album's.
     */
    GstTagList *tags;
};

GstCdAudioIntake *gst_cd_audio_intake_new(GstElement *element, PitOdiWriter *writer,
                                          gboolean compress)
{
    GstCdAudioIntake *intake = g_new(GstCdAudioIntake, 1);

    *intake = (GstCdAudioIntake){ .element = element,
                                  .audio = pit_audio_disc_new(writer, compress),
                                  .adapter = gst_adapter_new() };
    return intake;
}

void gst_cd_audio_intake_free(GstCdAudioIntake *intake)
{
    pit_audio_disc_free(intake->audio);
    g_object_unref(intake->adapter);
    gst_clear_tag_list(&intake->tags);
    g_free(intake);
}

gboolean gst_cd_audio_intake_take(GstCdAudioIntake *intake, GstBuffer *buffer, GError **error)
{
    PitFrame frame = { 0 };
    gboolean ok = TRUE;
    gsize used = 0;

    if (intake->tags)
        gst_cd_apply_tags(intake->audio,
                          intake->has_toc ? 0 : pit_audio_disc_current_track(intake->audio),
                          intake->tags);
    gst_clear_tag_list(&intake->tags);

    gst_adapter_push(intake->adapter, gst_buffer_ref(buffer));
    const gsize size = gst_adapter_available(intake->adapter);
    if (size == 0)
        return TRUE;
    const guint8 *bytes = gst_adapter_map(intake->adapter, size);
    do {
        ok = pit_frame_parse(bytes + used, size - used, &frame, error);
        if (!ok)
            g_prefix_error(error, "byte %" G_GUINT64_FORMAT ": ", intake->offset + used);
        ok = ok && (frame.size == 0 || pit_audio_disc_add(intake->audio, &frame, error));
        used += frame.size;
    } while (ok && frame.size > 0);
    gst_adapter_unmap(intake->adapter);
    gst_adapter_flush(intake->adapter, used);
    intake->offset += used;
    return ok;
}

static gboolean plan_entry(GstCdAudioIntake *intake, const GstTocEntry *entry, GError **error)
{
    g_autoptr(GError) failure = NULL;
    const GstTagList *tags = gst_toc_entry_get_tags(entry);
    gint64 start = -1;
    guint number = 0;

    gst_toc_entry_get_start_stop_times(entry, &start, NULL);
    if (start < 0)
        return TRUE;
    if (tags)
        gst_tag_list_get_uint(tags, GST_TAG_TRACK_NUMBER, &number);

    const guint64 sample =
        gst_util_uint64_scale_int_round((guint64)start, PIT_SAMPLE_RATE, GST_SECOND);
    const int track = pit_audio_disc_plan_track(intake->audio, sample, number == 1, &failure);
    if (failure) {
        g_propagate_error(error, g_steal_pointer(&failure));
        return FALSE;
    }
    if (!track)
        gst_pit_post_warning(intake->element, FALSE,
                             "the TOC entry at %" GST_TIME_FORMAT
                             " comes too late to start a track",
                             GST_TIME_ARGS(start));
    else if (sample % PIT_SAMPLES_PER_SECTOR)
        gst_pit_post_warning(intake->element, FALSE,
                             "track %d starts at the sector nearest to %" GST_TIME_FORMAT, track,
                             GST_TIME_ARGS(start));
    if (track && tags)
        gst_cd_apply_tags(intake->audio, track, tags);
    intake->has_toc |= sample > 0;
    return TRUE;
}

/* Chapters may sit inside an edition; of several editions, the first counts. */
static gboolean plan_tracks(GstCdAudioIntake *intake, GstEvent *event, GError **error)
{
    g_autoptr(GstToc) toc = NULL;

    gst_event_parse_toc(event, &toc, NULL);
    const GList *entries = gst_toc_get_entries(toc);
    while (entries && gst_toc_entry_is_alternative(entries->data))
        entries = gst_toc_entry_get_sub_entries(entries->data);
    for (; entries; entries = entries->next) {
        if (!plan_entry(intake, entries->data, error))
            return FALSE;
    }
    return TRUE;
}

static gboolean check_whole_frames(const GstCdAudioIntake *intake, GError **error)
{
    return gst_adapter_available(intake->adapter) == 0 ||
           PIT_FAIL(error, CORRUPT, "byte %" G_GUINT64_FORMAT ": the last audio frame is truncated",
                    intake->offset);
}

gboolean gst_cd_audio_intake_event(GstCdAudioIntake *intake, GstEvent *event, GError **error)
{
    GstTagList *tags = NULL;

    switch (GST_EVENT_TYPE(event)) {
    case GST_EVENT_TOC:
        return plan_tracks(intake, event, error);
    case GST_EVENT_TAG:
        gst_event_parse_tag(event, &tags);
        gst_tag_list_take(&intake->tags,
                          gst_tag_list_merge(intake->tags, tags, GST_TAG_MERGE_REPLACE));
        return TRUE;
    default:
        intake->has_toc = FALSE;
        gst_clear_tag_list(&intake->tags);
        return check_whole_frames(intake, error) && pit_audio_disc_end_stream(intake->audio, error);
    }
}

const PitDisc *gst_cd_audio_intake_finish(GstCdAudioIntake *intake, GError **error)
{
    g_autoptr(GError) text_error = NULL;
    const PitDisc *disc = check_whole_frames(intake, error)
                              ? pit_audio_disc_finish(intake->audio, &text_error, error)
                              : NULL;

    if (text_error)
        gst_pit_post_warning(intake->element, FALSE, "titles and names are not kept: %s",
                             text_error->message);
    return disc;
}
